//! Tables written one input at a time: Verilog's and VHDL's case statements and assignments, and C's switch.

use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::Cell;
use crate::input::text::run::{Body, Run};
use crate::input::text::source::Source;
use crate::input::text::word::Word;

/// Fewer cases are a program's own.
const LEAST_CASES: usize = 8;
/// Of a statement that is longer, only the end can be a case.
const LONGEST: usize = 200;

struct Case<'a> {
    /// `None` for the default.
    input: Option<u32>,
    output: u32,
    target: Option<&'a str>,
}

fn literal(text: &str) -> Option<u32> {
    let text = text.trim_matches(|c: char| c.is_whitespace() || "()".contains(c));
    match text.trim_start_matches(['b', 'B']).strip_prefix('"') {
        Some(bits) => u32::from_str_radix(bits.strip_suffix('"')?, 2).ok(),
        None => Cell::parse(text).filter(|cell| !cell.is_negative() && !cell.has_letter())?.value(10),
    }
}

fn last_word(text: &str) -> &str {
    text.trim_end()
        .rsplit(|c: char| c.is_whitespace() || "()=".contains(c))
        .find(|word| !word.is_empty())
        .unwrap_or_default()
}

/// A literal, or `None` within for the words that mean every other input.
fn selector(word: &str) -> Option<Option<u32>> {
    if word.eq_ignore_ascii_case("default") || word.eq_ignore_ascii_case("others") {
        Some(None)
    } else {
        literal(word).map(Some)
    }
}

fn name(text: &str) -> Option<&str> {
    let name = last_word(text.split(['[', '(']).next()?.trim_end_matches([' ', '<', ':']));
    Some(name).filter(|name| name.starts_with(char::is_alphabetic))
}

/// `4'h0: y = 4'hc`, `when x"0" => y <= x"C"` and `case 0: return 12`.
fn branch(statement: &str) -> Option<Case<'_>> {
    let (left, value) = statement.rsplit_once("return ").or_else(|| statement.rsplit_once('='))?;
    let output = literal(value)?;
    // A colon within brackets is a range of bits.
    let ends_label = |&(place, sign): &(usize, &str)| {
        sign == "=>"
            || !(left[place + 1..].is_empty()
                || left[place + 1..].trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(']'))
    };
    let (place, sign) = left.rmatch_indices("=>").chain(left.rmatch_indices(':')).find(ends_label)?;
    let target = name(&left[place + sign.len()..]);
    (target.is_some() || statement.contains("return")).then_some(Case {
        input: selector(last_word(&left[..place]))?,
        output,
        target,
    })
}

/// `x"C" when x"0"` and `x"C" when a = x"0"`.
fn selection(statement: &str) -> Option<Case<'_>> {
    let (value, condition) = statement.rsplit_once("when").or_else(|| statement.rsplit_once("WHEN"))?;
    let target = value.rsplit_once("<=").and_then(|(target, _)| name(target));
    Some(Case { input: selector(last_word(condition))?, output: literal(last_word(value))?, target })
}

/// `assign sbox[8'h00] = 8'h63`. With bare numbers on both sides it is a line of a plain list.
fn assignment(statement: &str) -> Option<Case<'_>> {
    let (left, value) = statement.rsplit_once('=')?;
    let (target, index) = left.trim_end_matches([' ', '\t', '<']).strip_suffix(']')?.rsplit_once('[')?;
    Cell::parse(value.trim()).filter(|cell| cell.has_prefix() && value.contains('\''))?;
    Some(Case { input: Some(literal(index)?), output: literal(value)?, target: name(last_word(target)) })
}

#[derive(Default)]
struct Open<'a> {
    place: Option<Word>,
    target: Option<&'a str>,
    pairs: Vec<(u32, u32)>,
    inputs: std::collections::HashSet<u32>,
    default: Option<u32>,
}

impl Open<'_> {
    fn close(&mut self) -> Option<Run> {
        let Self { place, target, pairs, default, .. } = std::mem::take(self);
        let place = place.filter(|_| pairs.len() + 1 >= LEAST_CASES)?;
        Some(Run { place, name: target.map(str::to_owned), body: Body::Cases { pairs, default } })
    }
}

pub fn find(_: &Source, text: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let (mut runs, mut open, mut end) = (Vec::new(), Open::default(), 0);
    if !text.contains(';') {
        return Ok(runs);
    }
    for piece in text.split_inclusive([';', ',']).flat_map(|piece| piece.split_inclusive("else")) {
        budget.check()?;
        end += piece.len();
        let statement = piece.trim_end_matches([';', ',']).trim_end_matches("else");
        let statement = &statement[statement.ceil_char_boundary(statement.len().saturating_sub(LONGEST))..];
        let Some(case) = branch(statement).or_else(|| selection(statement)).or_else(|| assignment(statement))
        else {
            // The last value of a chain of conditions has none of its own.
            if text[..end - piece.len()].ends_with("else") && piece.ends_with(';') {
                open.default = literal(statement);
            }
            if !matches!(statement.trim(), "break" | "") {
                runs.extend(open.close());
            }
            continue;
        };
        let is_other_target = case.target.zip(open.target).is_some_and(|(own, other)| own != other);
        if is_other_target || case.input.is_some_and(|x| open.inputs.contains(&x)) {
            runs.extend(open.close());
        }
        let start = text[end - piece.len()..end].trim_end().rfind('\n').map_or(0, |place| place + 1) + end
            - piece.len();
        open.place.get_or_insert(Word::new(start..end)).end = end as u32;
        open.target = open.target.or(case.target);
        match case.input {
            Some(input) => {
                open.inputs.insert(input);
                open.pairs.push((input, case.output));
            }
            None => open.default = Some(case.output),
        }
    }
    runs.extend(open.close());
    Ok(runs)
}
