//! The paper's baseline "Dinur": affine equivalence of permutations by rank tables (Dinur, *An Improved Affine
//! Equivalence Algorithm for Random Permutations*, Eurocrypt 2018).
//!
//! A nonzero mask h cuts the inputs into the halves h.x = 0 and h.x = 1. The symbolic rank of a function on a half is
//! the rank of its coordinates once the terms of degree below d are dropped. Affine maps keep these ranks and only
//! move the masks, linearly. So n independent masks that can each be told from all others give the input map.

use std::collections::BTreeMap;

/// The symbolic ranks on the two halves of a mask, with the greater first.
pub type Ranks = (u8, u8);

/// How often each pair of ranks occurs among some masks.
type Histogram = BTreeMap<Ranks, usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Equivalent,
    NotEquivalent,
    /// Too few masks can be told apart, so the algorithm has no answer.
    Failed,
}

/// A basis in which each vector is stored under its highest bit.
#[derive(Default)]
struct Basis([u32; 32]);

impl Basis {
    /// Adds the vector, and says whether it was outside the span.
    fn insert(&mut self, mut vector: u32) -> bool {
        while let Some(top) = vector.checked_ilog2() {
            let slot = &mut self.0[top as usize];
            if *slot == 0 {
                *slot = vector;
                return true;
            }
            vector ^= *slot;
        }
        false
    }
}

/// Gaussian elimination without branches, since this is where the algorithm spends its time.
fn rank(vectors: &mut [u32]) -> u8 {
    let (mut rank, mut rest) = (0, vectors);
    while let Some((&mut pivot, later)) = rest.split_first_mut() {
        let bit = pivot & pivot.wrapping_neg();
        later.iter_mut().for_each(|vector| *vector ^= if *vector & bit == 0 { 0 } else { pivot });
        rank += u8::from(pivot != 0);
        rest = later;
    }
    rank
}

pub struct RankTable {
    /// The symbolic rank on the halves h.x = 0 and h.x = 1 of each mask h. Mask 0 has no halves, and keeps [0, 0].
    pub halves: Vec<[u8; 2]>,
    /// The masks that have each pair of ranks.
    pub groups: BTreeMap<Ranks, Vec<u32>>,
}

impl RankTable {
    /// The table for the terms of degree at least `d`, which must be below the number of input bits.
    ///
    /// On a half, the coefficients of those terms span the same space as the sums of p(x) S(x) over the half, for the
    /// monomials p of degree at most n - 1 - d. Such a sum is linear in the mask, so no ANF is computed for any half.
    pub fn new(table: &[u32], d: u32) -> Self {
        let (size, n) = (table.len(), table.len().ilog2());
        // `moments[p]` is the sum of S(x) over the inputs where the monomial p is 1.
        let mut moments = table.to_vec();
        for bit in 0..n {
            for block in moments.chunks_exact_mut(2 << bit) {
                let (low, high) = block.split_at_mut(1 << bit);
                low.iter_mut().zip(high).for_each(|(low, high)| *low ^= *high);
            }
        }
        let monomials: Vec<usize> = (0..size).filter(|p| p.count_ones() < n - d).collect();
        let times = |factor: usize| -> Vec<u32> { monomials.iter().map(|p| moments[p | factor]).collect() };
        let (whole, by_bit) = (times(0), (0..n).map(|bit| times(1 << bit)).collect::<Vec<_>>());

        let mut result = Self { halves: vec![[0; 2]; size], groups: BTreeMap::new() };
        let [mut sums, mut lower, mut upper] = [(); 3].map(|()| vec![0; monomials.len()]);
        // The masks come in the order of a Gray code, so each differs from the last in one bit.
        for step in 1..size {
            let changes = &by_bit[step.trailing_zeros() as usize];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum ^= changes[i];
                (lower[i], upper[i]) = (*sum ^ whole[i], *sum);
            }
            result.halves[step ^ step >> 1] = [rank(&mut lower), rank(&mut upper)];
        }
        for mask in 1..size as u32 {
            let ranks = result.ranks(mask);
            result.groups.entry(ranks).or_default().push(mask);
        }
        result
    }

    fn ranks(&self, mask: u32) -> Ranks {
        let [lower, upper] = self.halves[mask as usize];
        (lower.max(upper), lower.min(upper))
    }

    pub fn histogram(&self) -> Histogram {
        self.groups.iter().map(|(&ranks, masks)| (ranks, masks.len())).collect()
    }

    /// Sorts the masks h of one group by the histogram of h + h', where h' runs through another group.
    fn split(&self, group: Ranks, other: Ranks) -> BTreeMap<Histogram, Vec<u32>> {
        let mut parts: BTreeMap<Histogram, Vec<u32>> = BTreeMap::new();
        for &mask in &self.groups[&group] {
            let mut histogram = Histogram::new();
            for &added in &self.groups[&other] {
                *histogram.entry(self.ranks(mask ^ added)).or_default() += 1;
            }
            parts.entry(histogram).or_default().push(mask);
        }
        parts
    }

    /// The S-box in new input coordinates, where bit k says whether x lies in the half of `masks[k]` of greater rank.
    fn in_coordinates(&self, table: &[u32], masks: &[u32]) -> Vec<u32> {
        let column = |bit: u32| (0..).zip(masks).map(|(k, mask)| (mask >> bit & 1) << k).sum::<u32>();
        let columns: Vec<u32> = (0..masks.len() as u32).map(column).collect();
        let is_lower_greater = |mask: u32| self.halves[mask as usize][0] > self.halves[mask as usize][1];
        let mut point: u32 = (0..).zip(masks).map(|(k, &mask)| u32::from(is_lower_greater(mask)) << k).sum();
        let mut moved = vec![table[0]; table.len()];
        for step in 1..table.len() {
            point ^= columns[step.trailing_zeros() as usize];
            moved[point as usize] = table[step ^ step >> 1];
        }
        moved
    }
}

/// Finds n independent masks of each S-box that every equivalence must match in order, or the reason for having none.
fn unique_masks(tables: &[RankTable; 2], n: usize) -> Result<[Vec<u32>; 2], Outcome> {
    let sizes = tables[0].histogram();
    if sizes != tables[1].histogram() {
        return Err(Outcome::NotEquivalent);
    }
    // Only a mask whose halves differ in rank says which half goes to which, and so gives a bit of the constant.
    let groups = sizes.keys().filter(|(greater, lesser)| greater > lesser);
    let mut choices: Vec<(usize, Ranks, Ranks)> = groups
        .flat_map(|group| sizes.iter().map(|(other, size)| (sizes[group] * size, *group, *other)))
        .collect();
    choices.sort_unstable();

    let (mut masks, mut bases) = ([Vec::new(), Vec::new()], [Basis::default(), Basis::default()]);
    // The cheapest choices go first, and none may exceed the algorithm's bound of n^3 2^n steps.
    for &(_, group, other) in choices.iter().take_while(|choice| choice.0 <= n.pow(3) << n) {
        let [first, second] = tables.each_ref().map(|table| table.split(group, other));
        let shape = |(histogram, part): (&Histogram, &Vec<u32>)| (histogram.clone(), part.len());
        if !first.iter().map(shape).eq(second.iter().map(shape)) {
            return Err(Outcome::NotEquivalent);
        }
        for (first, second) in first.values().zip(second.values()).filter(|(part, _)| part.len() == 1) {
            match [bases[0].insert(first[0]), bases[1].insert(second[0])] {
                [true, true] => masks.iter_mut().zip([first, second]).for_each(|(all, new)| all.extend(new)),
                [false, false] => {}
                _ => return Err(Outcome::NotEquivalent),
            }
        }
        if masks[0].len() == n {
            return Ok(masks);
        }
    }
    Err(Outcome::Failed)
}

/// Decides two permutations of one size from their terms of degree at least `d`. Dinur takes d = n - 2.
pub fn decide(s1: &[u32], s2: &[u32], d: u32) -> Outcome {
    let tables = [s1, s2].map(|table| RankTable::new(table, d));
    let masks = match unique_masks(&tables, s1.len().ilog2() as usize) {
        Ok(masks) => masks,
        Err(outcome) => return outcome,
    };
    // The input map is the identity in these coordinates, which leaves one candidate for the output map.
    let mut b = vec![0; s1.len()];
    let (s1, s2) = (tables[0].in_coordinates(s1, &masks[0]), tables[1].in_coordinates(s2, &masks[1]));
    s1.iter().zip(s2).for_each(|(&from, to)| b[from as usize] = to);
    let is_affine = (1..b.len()).all(|y| b[y] == b[y & (y - 1)] ^ b[1 << y.trailing_zeros()] ^ b[0]);
    if is_affine { Outcome::Equivalent } else { Outcome::NotEquivalent }
}
