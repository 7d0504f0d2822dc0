//! From one line of a list to its class id.

use super::lines::MAX_LINE_BYTES;
use crate::fault::{Code, Fault};
use crate::input::{Budget, Hints, Read, Several};
use crate::solver::{Cancelled, CanonicalForm, Deadlines, Relation};

const MOST_REMARKS: usize = 6;

pub enum Answer {
    /// The line is empty, a comment, or a bracket around the whole list.
    Blank,
    Class {
        id: String,
        name: Option<String>,
        bits: (u32, u32),
    },
    Unreadable(Fault),
    Unsolved,
}

impl Answer {
    pub fn of(line: &[u8], hints: Hints, relation: Relation, each: &Deadlines) -> Result<Self, Cancelled> {
        let text = without_remarks(line.trim_ascii());
        if matches!(text, b"" | b"[" | b"]") || starts_comment(text) {
            return Ok(Self::Blank);
        }
        if line.len() > MAX_LINE_BYTES {
            let detail = format!("it is over {} MiB long: give one S-box a line", MAX_LINE_BYTES >> 20);
            return Ok(Self::Unreadable(Code::LimitExceeded.fault(detail)));
        }
        let outcome = read(text, hints).or_else(|fault| match bare(text) {
            bare if bare.len() < text.len() => read(bare, hints).map_err(|_| fault),
            _ => Err(fault),
        });
        let Read { sbox, name, .. } = match outcome {
            Ok(read) => read,
            Err(fault) => return Ok(Self::Unreadable(fault)),
        };
        let id = each.run(|control| Ok(CanonicalForm::of(&sbox, relation, control)?.class_id()))?;
        let bits = (sbox.input_bits(), sbox.output_bits());
        Ok(id.map_or(Self::Unsolved, |id| Self::Class { id, name, bits }))
    }
}

fn starts_comment(text: &[u8]) -> bool {
    text.starts_with(b"#") || text.starts_with(b"//")
}

/// Without a comment, a last comma and quotes. The reader passes those over around numbers, but not around a
/// name or a JSON object.
fn bare(line: &[u8]) -> &[u8] {
    let is_comment = |&place: &usize| line[place].is_ascii_whitespace() && starts_comment(&line[place + 1..]);
    let code = line[..(0..line.len()).find(is_comment).unwrap_or(line.len())].trim_ascii();
    match code.strip_suffix(b",").unwrap_or(code) {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] | inner => inner,
    }
}

/// Published lists often follow a hex string with a few short columns, such as a group's order or a name.
fn without_remarks(line: &[u8]) -> &[u8] {
    let mut words = line.split(|byte| b" \t,;".contains(byte)).filter(|word| !word.is_empty());
    let Some(first) = words.next() else { return line };
    let is_table =
        first.len() >= 16 && first.len().is_power_of_two() && first.iter().all(u8::is_ascii_hexdigit);
    let remarks: Vec<&[u8]> = words.take(MOST_REMARKS + 1).collect();
    // Words that bring the digits to another power of two may be the rest of the table.
    let digits = first.len() + remarks.iter().map(|word| word.len()).sum::<usize>();
    let are_remarks = remarks.len() <= MOST_REMARKS
        && remarks.iter().all(|word| word.len() < first.len())
        && !digits.is_power_of_two();
    if is_table && are_remarks { first } else { line }
}

/// Most long lists are JSON arrays, which need no search for a layout.
fn read(text: &[u8], hints: Hints) -> Result<Read, Fault> {
    let budget = &mut Budget::full();
    match hints.radix.is_none().then(|| serde_json::from_slice(text.strip_suffix(b",").unwrap_or(text))) {
        Some(Ok(table)) => Read::of_table(table, hints, budget),
        _ => Ok(Read::from_file(text, None, hints, Several::Refuse, budget)?.first()),
    }
}
