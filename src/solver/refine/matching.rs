//! A pair: one leaf of S1's tree, and a search of S2's tree for a leaf of the same form.
//!
//! If the S-boxes are equivalent, the maps carry S1's leaf to such a leaf. S2's own symmetries,
//! learnt on the way, prune its tree, so that a "no" is as quick as a canonical form.

use super::Problem;
use super::leaf::{self, Leaf};
use super::refiner::{Effort, Root};
use super::trace::Goal;
use super::tree::Visit;
use crate::solver::{Cancelled, Witness};

/// From this many input bits, one side's work repays a thread.
const PARALLEL_BITS: u32 = 12;

pub enum Matching<'a> {
    Found(Witness),
    Refuted,
    Open(OpenMatching<'a>),
}

pub struct OpenMatching<'a> {
    roots: Box<[Root<'a>; 2]>,
}

enum Outcome {
    Found(Witness),
    Exhausted,
    OutOfPatience,
}

impl<'a> Matching<'a> {
    /// Refines both roots and tries the light tree: a bounded amount of work.
    pub fn begin(problems: &'a [Problem<'a>; 2]) -> Result<Self, Cancelled> {
        let large = problems[0].n >= PARALLEL_BITS;
        let roots = problems[0].control.both(large, problems.each_ref(), Root::refine)?;
        if roots[0].trace() != roots[1].trace() {
            return Ok(Self::Refuted);
        }
        if roots[0].light_may_do() {
            // The full tree costs about 2^m / 16 more nodes at its root.
            let patience = 4 + (1 << problems[0].rank.min(problems[0].n) >> 4);
            match search(&roots, Effort::Light, patience)? {
                Outcome::Found(witness) => return Ok(Self::Found(witness)),
                Outcome::Exhausted => return Ok(Self::Refuted),
                Outcome::OutOfPatience => {}
            }
        }
        Ok(Self::Open(OpenMatching { roots: Box::new(roots) }))
    }
}

impl OpenMatching<'_> {
    /// Searches the full tree to its end.
    pub fn finish(self) -> Result<Option<Witness>, Cancelled> {
        match search(&self.roots, Effort::Full, u64::MAX)? {
            Outcome::Found(witness) => Ok(Some(witness)),
            Outcome::Exhausted => Ok(None),
            Outcome::OutOfPatience => Err(Cancelled),
        }
    }
}

fn search(roots: &[Root<'_>; 2], effort: Effort, patience: u64) -> Result<Outcome, Cancelled> {
    let [s1, s2] = roots.each_ref().map(|root| root.problem);
    let large =
        !roots[0].is_leaf() && (s1.n >= PARALLEL_BITS || effort == Effort::Full && s1.n + s1.rank >= 18);
    let [(_, target), (mut tree, first)] =
        s1.control.both(large, roots.each_ref(), |root| root.descend(effort))?;
    let matched = |leaf: &Leaf| {
        (leaf.trace == target.trace).then(|| leaf::witness((s1, &target.chart), (s2, &leaf.chart))).flatten()
    };
    if let Some(witness) = matched(&first) {
        return Ok(Outcome::Found(witness));
    }
    if !target.trace.starts_with(tree.root_trace(&first)) {
        return Ok(Outcome::Exhausted);
    }
    tree.refiner.trace.goal = Goal::Equal(target.trace.clone());
    let mut misses = 0;
    while misses < patience {
        match tree.next()? {
            Visit::Leaf(leaf) => match matched(&leaf) {
                Some(witness) => return Ok(Outcome::Found(witness)),
                None => misses += u64::from(!tree.learn(&first, &leaf)),
            },
            Visit::Pruned => misses += 1,
            Visit::Exhausted => return Ok(Outcome::Exhausted),
        }
    }
    Ok(Outcome::OutOfPatience)
}
