//! L1 or L2 while it is being guessed, with the paper's sets C, N and V and an undo trail.
//! Every buffer has its full size from the start, so the search allocates nothing.

use crate::gf2::{Matrix, XorBasis, dot};

const ASSIGNED: u32 = 1 << 31;
const CHECKED: u32 = 1 << 30;
const VALUE: u32 = CHECKED - 1;

pub struct PartialMap {
    /// For each point, its value and the two flags.
    values: Vec<u32>,
    /// V: the values in use. A map that repeats none is invertible, with no elimination.
    used: Vec<bool>,
    /// The assigned points, in order. Those from `waiting` on that are not checked are N.
    trail: Vec<u32>,
    waiting: usize,
    /// C: a subspace on which the map is known to be linear, as (point, value).
    pub checked: Vec<(u32, u32)>,
    /// A basis of the checked points whose suffix function is 1, as `point << 32 | value`.
    suffix_basis: XorBasis,
    rank: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Mark {
    assigned: usize,
    checked: usize,
    suffix_rank: u32,
}

impl PartialMap {
    pub fn new(bits: u32, rank: u32) -> Self {
        let size = 1 << bits;
        let (trail, checked) = (Vec::with_capacity(size), Vec::with_capacity(size));
        Self {
            values: vec![0; size],
            used: vec![false; size],
            trail,
            waiting: 0,
            checked,
            suffix_basis: XorBasis::default(),
            rank,
        }
    }

    pub fn size(&self) -> u32 {
        self.values.len() as u32
    }

    /// Definition 3: whether every bit from the r-th on is 0.
    #[inline]
    pub fn suffix(&self, vector: u32) -> bool {
        vector >> self.rank == 0
    }

    /// Gives `point` a value, and says whether that agrees with what is known. By Theorem 2 a
    /// point and its value have the same suffix function.
    #[inline]
    pub fn assign(&mut self, point: u32, value: u32) -> bool {
        let known = self.values[point as usize];
        if known != 0 {
            return known & VALUE == value;
        }
        if self.used[value as usize] || self.suffix(point) != self.suffix(value) {
            return false;
        }
        self.values[point as usize] = value | ASSIGNED;
        self.used[value as usize] = true;
        self.trail.push(point);
        true
    }

    /// Moves an assigned point into C.
    #[inline]
    pub fn add_checked(&mut self, point: u32, value: u32) {
        self.values[point as usize] |= CHECKED;
        self.checked.push((point, value));
    }

    /// Takes a point from N, with its value.
    #[inline]
    pub fn next_waiting(&mut self) -> Option<(u32, u32)> {
        while let Some(&point) = self.trail.get(self.waiting) {
            self.waiting += 1;
            let known = self.values[point as usize];
            if known & CHECKED == 0 {
                return Some((point, known & VALUE));
            }
        }
        None
    }

    /// The least point without a value. With N empty it is a unit vector, since C is a subspace.
    pub fn least_free_point(&self) -> Option<u32> {
        (0..self.size().ilog2()).map(|bit| 1 << bit).find(|&point| self.values[point as usize] == 0)
    }

    /// INSERT, for a point with suffix 1 that is new to the span.
    pub fn insert_suffix_point(&mut self, point: u32, value: u32) {
        self.suffix_basis.insert(u64::from(point) << 32 | u64::from(value));
    }

    /// CHECK: Lemma 3 between a suffix point of the other map and this map's XOR basis.
    #[inline]
    pub fn check(&self, point: u32, value: u32) -> bool {
        // One inner product over both halves is x.y + L1(x).L2(y).
        let pair = u64::from(point) << 32 | u64::from(value);
        self.suffix_basis.vectors().iter().all(|&basis| !dot(basis, pair))
    }

    /// The state to come back to. N must be empty.
    pub fn mark(&self) -> Mark {
        Mark {
            assigned: self.trail.len(),
            checked: self.checked.len(),
            suffix_rank: self.suffix_basis.rank(),
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for &point in &self.trail[mark.assigned..] {
            let known = std::mem::take(&mut self.values[point as usize]);
            self.used[(known & VALUE) as usize] = false;
        }
        self.trail.truncate(mark.assigned);
        self.checked.truncate(mark.checked);
        self.suffix_basis.truncate(mark.suffix_rank);
        self.waiting = mark.assigned;
    }

    /// An invertible matrix that agrees with the map on C.
    pub fn completed(&self) -> Matrix {
        let bits = self.size().ilog2();
        let basis = (0..self.checked.len().ilog2()).map(|i| self.checked[1 << i]);
        let (points, values): (Vec<u64>, Vec<u64>) =
            basis.map(|(point, value)| (u64::from(point), u64::from(value))).unzip();
        let [from, to] = [points, values].map(|mut columns| {
            columns.extend(columns.iter().copied().collect::<XorBasis>().complete(0..bits));
            Matrix::new(bits, columns)
        });
        to.after(&from.inverse().expect("a completed basis is invertible"))
    }
}
