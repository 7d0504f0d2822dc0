//! The one finder behind every route: all that a text or a binary holds.

use super::content::Content;
use super::findings::{Findings, Found, Skipped, Standing};
use super::{Budget, Hints, Several, binary, check_unpacked, text};
use crate::fault::{Code, Fault};
use std::io::Read;

/// So much of a file's start says whether it is a binary.
const SAMPLE_BYTES: u64 = 1 << 20;
const MAX_TEXT_BYTES: u64 = 64 << 20;
/// The most tables that a scan lists, and the most that it lists as passed over.
const MOST_SCANNED: usize = 10_000;
/// As many as one job takes.
const MOST_READ: usize = 100_000;

pub fn find(
    content: &Content,
    hints: Hints,
    several: Several,
    budget: &mut Budget,
) -> Result<Findings, Fault> {
    let mut findings = at_most(MOST_READ, content, hints, several, budget)?;
    if matches!(content, Content::Binary(_)) && findings.tables.is_empty() {
        findings.skipped.push(whole_file(Code::InvalidSbox.fault(
            "the file is a binary, and no S-box was found in it: if it is a bare table, set input_bits",
        )));
    }
    Ok(findings)
}

pub fn scan(content: &Content, hints: Hints, budget: &mut Budget) -> Result<Findings, Fault> {
    let mut findings = at_most(MOST_SCANNED, content, hints.check()?, Several::Scan, budget)?;
    // Code and prose are full of two or four numbers in a row, which nobody takes for a table.
    findings.tables.retain(|table| table.is_listed() || table.values.len() >= 8);
    Ok(findings)
}

/// As `scan`, from a reader. A text is read into memory whole. A large binary is searched a piece at a time,
/// so it may have any size.
pub fn scan_stream(mut input: impl Read, hints: Hints, budget: &mut Budget) -> Result<Findings, Fault> {
    let mut bytes = Vec::new();
    for length in [SAMPLE_BYTES, MAX_TEXT_BYTES + 1] {
        let read = input.by_ref().take(length - bytes.len() as u64).read_to_end(&mut bytes);
        read.map_err(|error| Code::InvalidSbox.fault(error.to_string()))?;
        let content = Content::of(&bytes);
        if (bytes.len() as u64) < length {
            return scan(&content, hints, budget);
        }
        if matches!(content, Content::Binary(_)) {
            return Ok(of_stated_size(in_binary(&bytes, input, MOST_SCANNED, budget)?, hints.check()?));
        }
    }
    Err(Code::LimitExceeded.fault("it is a text of over 64 MiB: split it"))
}

fn at_most(
    most: usize,
    content: &Content,
    hints: Hints,
    several: Several,
    budget: &mut Budget,
) -> Result<Findings, Fault> {
    let findings = match content {
        Content::Text(text) => text::find(text, hints, several, most, budget)?,
        Content::Binary(bytes) => match bare_table(bytes, hints) {
            Some(table) => Findings { tables: vec![table], ..Findings::default() },
            None => in_binary(bytes, std::io::empty(), most, budget)?,
        },
    };
    Ok(of_stated_size(findings, hints))
}

/// The binary is `start`, and then `rest`.
fn in_binary(start: &[u8], rest: impl Read, most: usize, budget: &Budget) -> Result<Findings, Fault> {
    let mut findings = binary::find(start.chain(rest), most, budget)?;
    if let Err(fault) = check_unpacked(start) {
        findings.skipped.push(whole_file(fault));
    }
    Ok(findings)
}

fn whole_file(fault: Fault) -> Skipped {
    Skipped { name: None, line: None, fault, is_damaged: false }
}

/// A file that is one table and nothing else: a permutation of bytes, or as many words as `input_bits` says.
fn bare_table(bytes: &[u8], hints: Hints) -> Option<Found> {
    let width = match hints.input_bits {
        Some(n) => [1, 2, 4].into_iter().find(|width| width << n == bytes.len())?,
        None => 1,
    };
    let is_small = (8..=256).contains(&bytes.len()) && bytes.len().is_power_of_two();
    if !is_small && hints.input_bits.is_none() {
        return None;
    }
    let word = |word: &[u8]| binary::little_endian(word) as u32;
    let values: Vec<u32> = bytes.chunks(width).map(word).collect();
    let how = if width == 1 { "bytes".into() } else { format!("{}-bit little-endian words", 8 * width) };
    let read_as = format!("{} entries: the whole file, as {how}", values.len());
    // Big-endian words are left to the search, which tells the two orders apart.
    let is_big_endian = width > 1 && values.iter().all(|y| y.trailing_zeros() as usize >= 8 * (width - 1));
    let is_as_stated = hints.input_bits.is_some() && !is_big_endian && check_unpacked(bytes).is_ok();
    let is_table = is_as_stated || crate::sbox::is_permutation(&values);
    is_table.then(|| Found { offset: Some(0), ..Found::new(values, read_as, Standing::Alone) })
}

/// Tables of another size than the stated one are passed over.
fn of_stated_size(mut findings: Findings, hints: Hints) -> Findings {
    let misfits = |table: &mut Found| {
        hints.input_bits.is_some_and(|n| table.values.len() != 1 << n)
            || hints.output_bits.is_some_and(|m| crate::sbox::bits_needed(&table.values) > m)
    };
    for table in findings.tables.extract_if(.., misfits) {
        let fault = Code::InvalidSbox
            .fault(format!("{}, which does not fit input_bits and output_bits: mend either", table.read_as));
        findings.skipped.push(Skipped { name: table.name, line: table.line, fault, is_damaged: false });
    }
    findings
}
