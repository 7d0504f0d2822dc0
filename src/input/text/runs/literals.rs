//! A table within one literal of a program.

use super::declaration::Declaration;
use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::Cell;
use crate::input::text::run::{Body, Run};
use crate::input::text::source::Source;
use crate::input::text::word::Word;
use crate::sbox::is_permutation;

fn memory(text: &str, place: std::ops::Range<usize>, bytes: Vec<u8>, how: &'static str) -> Run {
    let name = Declaration::before(&text[..place.start]).name;
    Run { place: Word::new(place), name, body: Body::Memory { bytes, width: 1, how } }
}

/// The bytes up to the closing quote, and the length through it. `None` for an escape that Python does not print.
fn unescaped(mut rest: &[u8], quote: u8) -> Option<(Vec<u8>, usize)> {
    let mut bytes = Vec::new();
    let whole = rest.len();
    loop {
        let (byte, length) = match *rest {
            [byte, ..] if byte == quote => return Some((bytes, whole - rest.len() + 1)),
            [b'\\', b'x', high, low, ..] => {
                (u8::from_str_radix(str::from_utf8(&[high, low]).ok()?, 16).ok()?, 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte @ (b'\\' | b'\'' | b'"'), ..] => (byte, 2),
            [byte @ b' '..=b'~', ..] if byte != b'\\' => (byte, 1),
            _ => return None,
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

/// Bytes as Python prints them: `b'c|w{\xf2ko...'`. They are read from the text as it was given, since they may
/// look like a comment. A string of escapes alone is left to the lists, which may join several.
pub fn byte_strings(source: &Source, text: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let mut runs = Vec::new();
    let given = source.original.as_bytes();
    // Where the next string may start. After a failure that is the next line, which keeps the time linear.
    let mut next = 0;
    for (start, _) in text.match_indices('b') {
        let Some(&quote @ (b'\'' | b'"')) = given.get(start + 1).filter(|_| start >= next) else { continue };
        budget.check()?;
        next = given[start..]
            .iter()
            .position(|&byte| byte == b'\n')
            .map_or(given.len(), |length| start + length);
        // A table has many escapes, unlike prose, and also letters that are neither hex digits nor the x of
        // `\x`.
        if let Some((bytes, length)) = unescaped(&given[start + 2..], quote)
            && bytes.len() >= 256
            && length > bytes.len() + 256
            && given[start..][..length].iter().any(|byte| (b'g'..=b'w').contains(byte))
        {
            next = start + 2 + length;
            runs.push(memory(text, start..next, bytes, "a string"));
        }
    }
    Ok(runs)
}

/// Hex digits, perhaps grouped by underscores, from the start of `text`: how many bytes they take, and their
/// values, if each sixteen are a permutation.
fn permutations_in_digits(text: &str) -> Option<(usize, Vec<u8>)> {
    let digits = text.split(|c: char| !c.is_ascii_hexdigit() && c != '_').next()?;
    let nibbles: Vec<u32> = digits.chars().filter_map(|c| c.to_digit(16)).collect();
    let is_table =
        !nibbles.is_empty() && nibbles.chunks(16).all(|row| row.len() == 16 && is_permutation(row));
    is_table.then(|| (digits.len(), nibbles.into_iter().map(|nibble| nibble as u8).collect()))
}

/// Verilog's `256'hE4D1...`.
pub fn wide(_: &Source, text: &str, _: &Budget) -> Result<Vec<Run>, Fault> {
    let literal = |(quote, _): (usize, &str)| {
        let (length, bytes) = permutations_in_digits(&text[quote + 2..])?;
        let start = text[..quote].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        Some(memory(text, start..quote + 2 + length, bytes, "one literal's digits, from the left"))
    };
    Ok(text.match_indices("'h").filter_map(literal).collect())
}

/// `"817D_6F32_0B59_ECA4"`. A string without underscores is left to the lists.
pub fn grouped(_: &Source, text: &str, _: &Budget) -> Result<Vec<Run>, Fault> {
    let string = |(quote, _): (usize, &str)| {
        let (length, bytes) = permutations_in_digits(&text[quote + 1..])?;
        let end = quote + 1 + length;
        let is_whole = length > bytes.len() && text[end..].starts_with('"');
        is_whole.then(|| memory(text, quote + 1..end, bytes, "one string's digits"))
    };
    Ok(text.match_indices('"').filter_map(string).collect())
}

/// 64-bit constants of a program whose sixteen hex digits all differ.
pub fn nibbles(text: &str) -> Vec<Run> {
    let literal = |(start, _): (usize, &str)| {
        let length = text[start..]
            .bytes()
            .take(32)
            .take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
            .count();
        let value = Cell::parse(&text[start..start + length]).filter(|_| length >= 18)?.wide_value(16)?;
        let digits = (0..16).fold(0_u16, |seen, x| seen | 1 << (value >> (4 * x) & 15));
        (digits == u16::MAX).then(|| Run {
            place: Word::new(start..start + length),
            name: Declaration::before(&text[..start]).name,
            body: Body::Nibbles(value),
        })
    };
    text.match_indices("0x").filter_map(literal).collect()
}
