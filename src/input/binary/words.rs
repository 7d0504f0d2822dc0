//! The words that a permutation's bytes lie in.

use super::lanes::Lane;
use crate::gf2::XorBasis;

pub struct Words {
    pub start: usize,
    /// The bytes from there on that no other table can start in.
    pub length: usize,
    pub values: Vec<u32>,
    pub how: String,
}

/// The value of a word of at most eight bytes.
pub fn little_endian(word: &[u8]) -> u64 {
    word.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The table of words that has the permutation at `start` as one of its bytes: padded entries, or a T-table.
/// If the other bytes are unrelated, it is the permutation alone; or `None` for 4 bits, which chance gives
/// too often.
pub fn around(bytes: &[u8], lane: Lane, start: usize) -> Option<Words> {
    let Lane { stride, size } = lane;
    let own = lane.values(bytes, start);
    if stride == 1 {
        return Some(Words { start, length: size, values: own, how: "bytes".into() });
    }
    // The words, if each has `before` bytes ahead of the lane's.
    let words_from = |before: usize| {
        let span = bytes.get(start.checked_sub(before)?..)?.get(..size * stride)?;
        Some((before, span.chunks(stride).map(little_endian).collect::<Vec<u64>>()))
    };
    // In a T-table every byte is an affine function of any that is a permutation.
    let follows_lane = |(_, words): &(usize, Vec<u64>)| {
        1 << words.iter().map(|word| word ^ words[0]).collect::<XorBasis>().rank() == size
    };
    let is_padded = |(before, words): &(usize, Vec<u64>)| {
        let is_sign_extended =
            |word: u64, y: u32| word == (i64::from(y as i8) as u64) & (u64::MAX >> (64 - 8 * stride));
        [0, stride - 1].contains(before)
            && words
                .iter()
                .zip(&own)
                .all(|(&word, &y)| word == u64::from(y) << (8 * before) || is_sign_extended(word, y))
    };
    let fitting = (0..stride).filter_map(words_from).filter(|words| is_padded(words) || follows_lane(words));
    // Zeros beside a table fit several alignments. Tables are most often aligned, and little-endian.
    let best = fitting.min_by_key(|words| (!(start - words.0).is_multiple_of(stride), !is_padded(words)));
    let Some(best) = best else {
        // Two tables may be interleaved. More lanes are the bytes of one table's words.
        let length = if stride == 2 { 1 } else { (size - 1) * stride };
        return (size == 256).then(|| Words {
            start,
            length,
            values: own,
            how: format!("one byte of every {stride}"),
        });
    };
    let bits = 8 * stride;
    let start = start - best.0;
    let (values, how) = match &best {
        (0, _) if is_padded(&best) => (own, format!("{bits}-bit little-endian words")),
        _ if is_padded(&best) => (own, format!("{bits}-bit big-endian words")),
        (before, _) if stride == 8 => (own, format!("byte {before} of each 64-bit word of a T-table")),
        (_, words) => (
            words.iter().map(|&word| word as u32).collect(),
            format!("a T-table of {bits}-bit words, taken as little-endian"),
        ),
    };
    Some(Words { start, length: (size - 1) * stride + 1, values, how })
}
