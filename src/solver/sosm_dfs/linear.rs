//! LE_SOSM_DFS (Algorithm 2) and WORK: a search for linear L1 and L2 with S1(L1(x)) = L2(S2(x)).

use super::partial_map::{Mark, PartialMap};
use crate::gf2::Matrix;
use crate::sbox::SBox;
use crate::solver::Cancelled;

/// A table with its preimages.
pub struct Indexed {
    table: Vec<u32>,
    /// For each output, how many inputs give it, and one of them.
    preimages: Vec<(u32, u32)>,
}

impl Indexed {
    pub fn new(sbox: SBox) -> Self {
        let mut preimages = vec![(0, 0); 1 << sbox.output_bits()];
        for (&y, x) in sbox.table().iter().zip(0..) {
            preimages[y as usize] = (preimages[y as usize].0 + 1, x);
        }
        Self { table: sbox.into_table(), preimages }
    }

    pub fn at(&self, x: u32) -> u32 {
        self.table[x as usize]
    }

    /// The function x -> S(x + input) + output.
    pub fn shifted(&self, input: u32, output: u32) -> Shifted<'_> {
        Shifted { table: &self.table, preimages: &self.preimages, input, output }
    }
}

#[derive(Clone, Copy)]
pub struct Shifted<'a> {
    table: &'a [u32],
    preimages: &'a [(u32, u32)],
    input: u32,
    output: u32,
}

impl Shifted<'_> {
    #[inline]
    fn at(self, x: u32) -> u32 {
        self.table[(x ^ self.input) as usize] ^ self.output
    }

    #[inline]
    fn preimage(self, y: u32) -> (u32, u32) {
        let (size, x) = self.preimages[(y ^ self.output) as usize];
        (size, x ^ self.input)
    }
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Counts {
    /// Points added to C_L1 or C_L2: the paper's Count.
    pub checkpoints: u64,
    pub guesses: u64,
}

const L1: usize = 0;
const L2: usize = 1;

pub struct LinearSearch {
    maps: [PartialMap; 2],
    pub counts: Counts,
}

/// Asked now and then, with the guesses made since; an error ends the search.
pub type Poll<'a> = &'a dyn Fn(u64) -> Result<(), Cancelled>;

/// Checkpoints and guesses between two polls.
const POLL_INTERVAL: u64 = 1 << 16;

struct Run<'a> {
    maps: &'a mut [PartialMap; 2],
    counts: Counts,
    polled: Counts,
    s1: Shifted<'a>,
    s2: Shifted<'a>,
    poll: Poll<'a>,
}

impl LinearSearch {
    /// Both S-boxes must have the SOSM [I_rank 0; 0 0]; with `rank` 0 any will do.
    pub fn new(n: u32, m: u32, rank: u32) -> Self {
        Self { maps: [PartialMap::new(n, rank), PartialMap::new(m, rank)], counts: Counts::default() }
    }

    pub fn solve(&mut self, s1: Shifted, s2: Shifted, poll: Poll) -> Result<Option<[Matrix; 2]>, Cancelled> {
        for map in &mut self.maps {
            map.undo(Mark::default());
            map.assign(0, 0);
            map.add_checked(0, 0);
        }
        let mut run = Run { maps: &mut self.maps, counts: self.counts, polled: self.counts, s1, s2, poll };
        let [l1, l2] = &mut *run.maps;
        let found =
            deduce::<L1>(l2, s1, s2, 0, 0) && deduce::<L2>(l1, s1, s2, 0, 0) && run.work() && run.search()?;
        poll(run.counts.guesses - run.polled.guesses)?;
        self.counts = run.counts;
        Ok(found.then(|| self.maps.each_ref().map(PartialMap::completed)))
    }
}

/// Carries one value of the map `SIDE` through the S-boxes to the `other` map. Preimages must be
/// of one size, and force a value only where they are single points.
#[inline(always)]
fn deduce<const SIDE: usize>(
    other: &mut PartialMap,
    s1: Shifted,
    s2: Shifted,
    point: u32,
    value: u32,
) -> bool {
    if SIDE == L1 {
        return other.assign(s2.at(point), s1.at(value));
    }
    let ((size2, x), (size1, image)) = (s2.preimage(point), s1.preimage(value));
    size1 == size2 && (size1 != 1 || other.assign(x, image))
}

impl Run<'_> {
    /// Picks a point without a value, those with suffix 1 first (Remark 3), and tries every value.
    fn search(&mut self) -> Result<bool, Cancelled> {
        let [l1, l2] = &*self.maps;
        // Where the image does not span, L2 never fills up; L1 alone decides.
        let Some(x) = l1.least_free_point() else { return Ok(true) };
        let (side, point) = match l2.least_free_point() {
            Some(y) if !l1.suffix(x) && l2.suffix(y) => (L2, y),
            _ => (L1, x),
        };
        let (marks, is_suffix) = ([l1.mark(), l2.mark()], l1.suffix(point));
        for value in 1..self.maps[side].size() {
            if is_suffix && !self.maps[side].suffix(value) {
                break;
            }
            if (is_suffix && !self.maps[1 - side].check(point, value))
                || !self.maps[side].assign(point, value)
            {
                continue;
            }
            self.counts.guesses += 1;
            if self.counts.checkpoints + self.counts.guesses - self.polled.checkpoints - self.polled.guesses
                > POLL_INTERVAL
            {
                (self.poll)(self.counts.guesses - self.polled.guesses)?;
                self.polled = self.counts;
            }
            if self.work() && self.search()? {
                return Ok(true);
            }
            self.maps[L1].undo(marks[L1]);
            self.maps[L2].undo(marks[L2]);
        }
        Ok(false)
    }

    /// WORK: empties N_L1 and N_L2. False is the paper's Reject.
    fn work(&mut self) -> bool {
        loop {
            while let Some((x, value)) = self.maps[L1].next_waiting() {
                if !self.extend::<L1>(x, value) {
                    return false;
                }
            }
            let mut idle = true;
            while let Some((y, value)) = self.maps[L2].next_waiting() {
                idle = false;
                if !self.extend::<L2>(y, value) {
                    return false;
                }
            }
            if idle {
                return true;
            }
        }
    }

    /// Doubles C by the coset of `point`, on which linearity gives every value.
    #[inline(always)]
    fn extend<const SIDE: usize>(&mut self, point: u32, value: u32) -> bool {
        let [l1, l2] = &mut *self.maps;
        let (this, other) = if SIDE == L1 { (l1, l2) } else { (l2, l1) };
        let mut suffix_checked = false;
        for known in 0..this.checked.len() {
            let (point, value) = (this.checked[known].0 ^ point, this.checked[known].1 ^ value);
            // The coset's other suffix points differ from its first by ones already checked.
            if !suffix_checked && this.suffix(point) {
                if !other.check(point, value) {
                    return false;
                }
                this.insert_suffix_point(point, value);
                suffix_checked = true;
            }
            if !this.assign(point, value) {
                return false;
            }
            this.add_checked(point, value);
            self.counts.checkpoints += 1;
            if !deduce::<SIDE>(other, self.s1, self.s2, point, value) {
                return false;
            }
        }
        true
    }
}
