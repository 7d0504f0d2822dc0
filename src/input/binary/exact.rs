//! Finds the catalogue's other tables, those that are no permutation of 4 or 8 bits, by their exact bytes.
//! Nothing else would tell them from the data around them.

use super::words::Words;
use crate::catalog::{Known, all_known};
use std::ops::Range;
use std::sync::LazyLock;

/// The input is probed for eight bytes at every multiple of this. The shortest table has 32 bytes, so
/// wherever it lies, one probe falls wholly within it.
const STRIDE: usize = 24;

struct Layout {
    known: &'static Known,
    bytes: Vec<u8>,
    how: &'static str,
}

static LAYOUTS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
    // The bytes of a word, whether it is big-endian, and how to say so.
    let ways = [
        (1, false, "bytes"),
        (2, false, "16-bit little-endian words"),
        (2, true, "16-bit big-endian words"),
        (4, false, "32-bit little-endian words"),
        (4, true, "32-bit big-endian words"),
    ];
    let is_wanted = |known: &&Known| match known.sbox.input_bits() {
        8 => !known.sbox.is_bijective(),
        n => n > 4,
    };
    let mut layouts = Vec::new();
    for known in all_known().iter().filter(is_wanted) {
        for (width, is_big_endian, how) in ways {
            if known.sbox.output_bits() <= 8 * width as u32 {
                let mut bytes: Vec<u8> =
                    known.sbox.table().iter().flat_map(|y| y.to_le_bytes().into_iter().take(width)).collect();
                if is_big_endian {
                    bytes.chunks_mut(width).for_each(<[u8]>::reverse);
                }
                layouts.push(Layout { known, bytes, how });
            }
        }
    }
    layouts
});

/// Eight bytes of a layout, and how far into it they are.
struct Sample {
    word: u64,
    layout: &'static Layout,
    offset: usize,
}

/// Sorted by their words.
static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let samples_of = |layout: &'static Layout| {
        let words = layout.bytes.array_windows().take(STRIDE).enumerate();
        words.map(move |(offset, word)| Sample { word: u64::from_le_bytes(*word), layout, offset })
    };
    let mut samples: Vec<Sample> = LAYOUTS.iter().flat_map(samples_of).collect();
    samples.sort_by_key(|sample| sample.word);
    samples
});

/// For each 16-bit hash, whether a sample has it. This spares most places the search.
static SAMPLED: LazyLock<Vec<bool>> = LazyLock::new(|| {
    let mut sampled = vec![false; 1 << u16::BITS];
    for sample in SAMPLES.iter() {
        sampled[hash(sample.word)] = true;
    }
    sampled
});

/// Fibonacci hashing: the top 16 bits of the product with 2^64 over the golden ratio.
fn hash(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - u16::BITS)) as usize
}

/// The tables that start in `range`.
pub fn tables(bytes: &[u8], range: Range<usize>) -> Vec<Words> {
    let (samples, sampled) = (&SAMPLES[..], &SAMPLED[..]);
    let mut tables = Vec::new();
    for place in (range.start..range.end + STRIDE).step_by(STRIDE) {
        let Some(word) = bytes.get(place..).and_then(<[u8]>::first_chunk) else { break };
        let word = u64::from_le_bytes(*word);
        if !sampled[hash(word)] {
            continue;
        }
        let first = samples.partition_point(|sample| sample.word < word);
        for &Sample { layout, offset, .. } in samples[first..].iter().take_while(|sample| sample.word == word)
        {
            let start = place.checked_sub(offset).filter(|start| range.contains(start));
            if let Some(start) = start.filter(|&start| bytes[start..].starts_with(&layout.bytes)) {
                let values = layout.known.sbox.table().to_vec();
                tables.push(Words { start, length: layout.bytes.len(), values, how: layout.how.into() });
            }
        }
    }
    // With zeros around it, a table of small words matches in both byte orders, a few bytes apart. The match
    // that is aligned to its words is the one meant, so those are sorted first and kept.
    tables.sort_by_key(|words| !words.start.is_multiple_of(words.length / words.values.len()));
    let mut kept: Vec<Words> = Vec::new();
    for words in tables {
        if kept.iter().all(|other| other.start.abs_diff(words.start) >= 4) {
            kept.push(words);
        }
    }
    kept
}
