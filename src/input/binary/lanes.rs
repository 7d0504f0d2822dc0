//! Permutations among every first, second, fourth or eighth byte.

use std::ops::Range;

/// The bytes `stride` apart that would hold a permutation of `size` entries.
#[derive(Clone, Copy)]
pub struct Lane {
    pub stride: usize,
    pub size: usize,
}

impl Lane {
    pub fn values(self, bytes: &[u8], start: usize) -> Vec<u32> {
        bytes[start..].iter().step_by(self.stride).take(self.size).map(|&byte| byte.into()).collect()
    }

    /// Whether `count` entries from `start` on are there, fit, and all differ.
    fn all_differ(self, bytes: &[u8], start: usize, count: usize) -> bool {
        let mut seen = [0_u64; 4];
        let is_new = |&byte: &u8| {
            let (word, bit) = (&mut seen[usize::from(byte >> 6)], 1 << (byte & 63));
            let is_new = usize::from(byte) < self.size && *word & bit == 0;
            *word |= bit;
            is_new
        };
        let span = bytes.get(start..=start + (count - 1) * self.stride);
        span.is_some_and(|span| span.iter().step_by(self.stride).all(is_new))
    }

    /// If the entry after a permutation equals its first, another permutation starts one entry later. Gives
    /// `first` and each start that follows from it in this way, `size` of them at most.
    pub fn starts_from(self, bytes: &[u8], first: usize) -> Vec<usize> {
        let goes_on = |&start: &usize| {
            (bytes.get(start + self.size * self.stride) == Some(&bytes[start])).then_some(start + self.stride)
        };
        std::iter::successors(Some(first), goes_on).take(self.size).collect()
    }

    /// Where a permutation starts within `range`, and none starts one entry earlier.
    ///
    /// Every permutation covers a half-size block that starts at a multiple of its length. Most such blocks
    /// repeat a value within their first few, so most bytes are never read.
    pub fn firsts(self, bytes: &[u8], range: Range<usize>) -> Vec<usize> {
        let mut firsts = Vec::new();
        let half = self.size / 2;
        let reach = half * self.stride;
        let blocks =
            (range.start..range.end + reach).step_by(reach).flat_map(|block| block..block + self.stride);
        for block in blocks.filter(|&block| self.all_differ(bytes, block, half)) {
            let earliest = block - (block / self.stride).min(half - 1) * self.stride;
            firsts.extend(self.firsts_between(bytes, earliest, block).filter(|start| range.contains(start)));
        }
        firsts
    }

    fn firsts_between(self, bytes: &[u8], earliest: usize, latest: usize) -> impl Iterator<Item = usize> {
        // A sliding window over the entries. For each value, how many had been read at its last occurrence.
        let mut through_last = [0_u16; 256];
        // The window's start: the entries from here on all fit and all differ.
        let mut distinct_from = 0;
        let entries =
            bytes[earliest..].iter().step_by(self.stride).take((latest - earliest) / self.stride + self.size);
        entries.zip(1_u16..).filter_map(move |(&byte, count)| {
            let last = std::mem::replace(&mut through_last[usize::from(byte)], count);
            distinct_from = distinct_from.max(if usize::from(byte) < self.size { last } else { count });
            let start = earliest + usize::from(distinct_from) * self.stride;
            let is_whole = usize::from(count - distinct_from) == self.size;
            (is_whole && start.checked_sub(self.stride).is_none_or(|before| bytes[before] != byte))
                .then_some(start)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::permutation;
    use crate::sbox::is_permutation;

    #[test]
    fn firsts_vs_every_window() {
        let (rng, mut found) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..300 {
            let (n, stride) = (rng.choice([4, 8]).unwrap(), 1 << rng.u32(..4));
            let lane = Lane { stride, size: 1 << n };
            let mut bytes: Vec<u8> = (0..rng.usize(1..=3) * stride * lane.size)
                .map(|_| rng.u8(..=lane.size.min(255) as u8))
                .collect();
            let (table, start) = (permutation(n, rng), rng.usize(..bytes.len() / 2));
            let entries = table.iter().cycle().take(lane.size + rng.usize(..3));
            bytes[start..].iter_mut().step_by(stride).zip(entries).for_each(|(byte, &y)| *byte = y as u8);
            let holds = |start| {
                Some(lane.values(&bytes, start)).is_some_and(|t| t.len() == lane.size && is_permutation(&t))
            };
            let range = rng.usize(..20)..bytes.len();
            let expected: Vec<usize> = range
                .clone()
                .filter(|&start| holds(start) && !(start >= stride && holds(start - stride)))
                .collect();
            let mut firsts = lane.firsts(&bytes, range);
            firsts.sort_unstable();
            found += firsts.len();
            assert_eq!(firsts, expected);
        }
        assert!(found > 100);
    }
}
