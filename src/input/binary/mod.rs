//! Finds S-boxes in bytes, whatever holds them, a piece at a time.

mod exact;
mod lanes;
mod words;

use super::findings::{Findings, Found, Standing};
use super::{Budget, likely};
use crate::catalog;
use crate::fault::{Code, Fault};
use crate::sbox::SBox;
use crate::solver::{CanonicalForm, Control, Relation};
use lanes::Lane;
use std::io::Read;
use std::ops::Range;
use std::sync::LazyLock;
use words::Words;
pub use words::little_endian;

const PIECE: usize = 256 << 10;
/// What is kept on either side of a piece: a table of 64-bit words, twice over.
const MARGIN: usize = 8 << 10;
/// Among up to this many overlapping places, each is tested for equivalence to an S-box of the catalogue.
const FEW_PLACES: usize = 4;

/// Whether a permutation is worth listing, by what it is or how nonlinear.
fn is_sbox(values: &[u32]) -> bool {
    if catalog::with_table(values).is_some() {
        return true;
    }
    if likely::counts(values) {
        return false;
    }
    match (values.len(), likely::weakness(values)) {
        // Shuffles of 16 bytes are common, and many are equivalent to some weak entry of the catalogue.
        (16, (linearity, uniformity)) => linearity <= 8 && uniformity <= 6,
        // A random permutation of 8 bits has a linearity of about 70, and a uniformity of about 12.
        (_, (..=112, ..=24)) => true,
        (_, weakness) => KNOWN_WEAKNESSES.contains(&weakness) && is_in_disguise(values),
    }
}

/// The linearity and uniformity of the catalogue's 8-bit permutations. Affine maps and inversion keep both,
/// so a table with any other pair is none of those in disguise. That spares classifying weak tables, which is
/// slow.
static KNOWN_WEAKNESSES: LazyLock<Vec<(u32, u32)>> = LazyLock::new(|| {
    let sboxes = catalog::entries().iter().map(|entry| &entry.sbox);
    sboxes
        .filter(|sbox| sbox.input_bits() == 8 && sbox.is_bijective())
        .map(|sbox| likely::weakness(sbox.table()))
        .collect()
});

fn is_in_disguise(values: &[u32]) -> bool {
    let sbox = SBox::new(values.to_vec(), values.len().ilog2()).expect("it is a permutation");
    let control = Control::new();
    let form = CanonicalForm::of(&sbox, Relation::Affine, &control);
    form.and_then(|form| catalog::equivalents(&form, &control)).is_ok_and(|known| !known.is_empty())
}

/// Of the overlapping places from `first` on, the one that is most likely meant.
fn best_start(bytes: &[u8], lane: Lane, first: usize) -> usize {
    let starts = lane.starts_from(bytes, first);
    if starts.len() == 1 || likely::counts(&lane.values(bytes, first)) {
        return first;
    }
    // The catalogue's own table wins, then an equivalent of one, then alignment up to 16 bytes.
    let merit = |&start: &usize| {
        let values = lane.values(bytes, start);
        let is_known = starts.len() <= FEW_PLACES && lane.size == 256 && is_in_disguise(&values);
        (catalog::with_table(&values).is_some(), is_known, start.trailing_zeros().min(4))
    };
    starts.iter().copied().rev().max_by_key(merit).unwrap_or(first)
}

/// Sixteen nibbles in eight bytes. One place in a million holds a permutation by chance, so only the
/// catalogue's own tables count.
fn packed_nibbles(bytes: &[u8], range: Range<usize>) -> impl Iterator<Item = Words> {
    // A nibble v weighs 2^v. Sixteen such weights sum to 0xffff only if all the nibbles differ.
    let weight = |byte: u8| (1_u32 << (byte & 15)) + (1 << (byte >> 4));
    let mut sum: u32 = bytes[range.start..].iter().take(7).map(|&byte| weight(byte)).sum();
    bytes[range.start..].array_windows::<8>().zip(range).filter_map(move |(word, start)| {
        let whole = sum + weight(word[7]);
        sum = whole - weight(word[0]);
        if whole != 0xffff {
            return None;
        }
        let orders = [u64::from_le_bytes(*word), u64::from_be_bytes(*word)].map(|word| {
            let low_first: Vec<u32> = (0..16).map(|x| (word >> (4 * x) & 15) as u32).collect();
            [low_first.iter().rev().copied().collect(), low_first]
        });
        let values = orders.into_iter().flatten().find(|values| catalog::with_table(values).is_some())?;
        Some(Words { start, length: 8, values, how: "nibbles packed in 8 bytes".into() })
    })
}

/// Each table that starts in `range`, in order.
fn tables_in(bytes: &[u8], range: Range<usize>, budget: &Budget) -> Result<Vec<Words>, Fault> {
    let mut tables: Vec<_> = packed_nibbles(bytes, range.clone()).collect();
    tables.extend(exact::tables(bytes, range.clone()));
    for lane in [256, 16].into_iter().flat_map(|size| [1, 2, 4, 8].map(|stride| Lane { stride, size })) {
        for first in lane.firsts(bytes, range.clone()) {
            budget.check()?;
            let start = best_start(bytes, lane, first);
            if is_sbox(&lane.values(bytes, start)) {
                tables.extend(words::around(bytes, lane, start));
            }
        }
    }
    tables.sort_by_key(|words| words.start);
    Ok(tables)
}

/// It stops after `most` tables. Memory does not grow with the input.
pub fn find(mut input: impl Read, most: usize, budget: &Budget) -> Result<Findings, Fault> {
    let mut findings = Findings::default();
    let mut bytes = Vec::new();
    // The offset in the input of `bytes[0]`.
    let mut base = 0_u64;
    // The first place in `bytes` that has not been searched.
    let mut from = 0;
    // The offset in the input at which the last table ends.
    let mut covered = 0_u64;
    loop {
        budget.check()?;
        let wanted = from + PIECE + MARGIN - bytes.len();
        let got = input.by_ref().take(wanted as u64).read_to_end(&mut bytes);
        let is_last = got.map_err(|error| Code::InvalidSbox.fault(error.to_string()))? < wanted;
        let to = if is_last { bytes.len() } else { from + PIECE };
        for words in tables_in(&bytes, from..to, budget)? {
            let offset = base + words.start as u64;
            // Several lanes of one T-table are permutations, and the table is listed only once.
            if offset < covered {
                continue;
            }
            if findings.tables.len() == most {
                return Ok(Findings { is_cut: true, ..findings });
            }
            covered = offset + words.length as u64;
            let read_as = format!("{} entries: {}", words.values.len(), words.how);
            findings
                .tables
                .push(Found { offset: Some(offset), ..Found::new(words.values, read_as, Standing::Likely) });
        }
        if is_last {
            return Ok(findings);
        }
        bytes.drain(..to - MARGIN);
        base += (to - MARGIN) as u64;
        from = MARGIN;
    }
}
