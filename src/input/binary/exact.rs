//! The catalogue's tables that are no permutation of 4 or 8 bits, as they stand. They have nothing else to
//! be known by.

use super::words::Words;
use crate::catalog::{Known, all_known};
use std::ops::Range;
use std::sync::LazyLock;

/// The shortest table has 32 bytes, so it holds eight that start at a multiple of this.
const STRIDE: usize = 24;

struct Layout {
    known: &'static Known,
    bytes: Vec<u8>,
    how: &'static str,
}

static LAYOUTS: LazyLock<Vec<Layout>> = LazyLock::new(|| {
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
    SAMPLES.iter().for_each(|sample| sampled[hash(sample.word)] = true);
    sampled
});

fn hash(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - u16::BITS)) as usize
}

/// Those that start in `range`.
pub fn tables(bytes: &[u8], range: Range<usize>) -> Vec<Words> {
    let (samples, sampled, mut tables) = (&SAMPLES[..], &SAMPLED[..], Vec::new());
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
    // Among zeros, small words fit both orders, a few bytes apart. The aligned one is meant.
    tables.sort_by_key(|words| !words.start.is_multiple_of(words.length / words.values.len()));
    let mut kept: Vec<Words> = Vec::new();
    for words in tables {
        if kept.iter().all(|other| other.start.abs_diff(words.start) >= 4) {
            kept.push(words);
        }
    }
    kept
}
