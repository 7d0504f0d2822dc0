//! A pair: one leaf of S1's tree, and a search of S2's tree for a leaf of the same form.
//!
//! If the S-boxes are equivalent, the maps carry S1's leaf to such a leaf. S2's own symmetries,
//! learnt on the way, prune its tree, so that a "no" is as quick as a canonical form.

use super::Problem;
use super::leaf::{self, Leaf};
use super::refiner::Effort;
use super::root::{Root, Seedling};
use super::trace::Goal;
use super::tree::{Tree, Visit};
use crate::solver::{Cancelled, Witness};

/// From this many input bits, one side's work repays a thread.
const PARALLEL_BITS: u32 = 12;
/// Below this many, it does so only if the quick seeds leave more to do.
const PARALLEL_SEED_BITS: u32 = 15;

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
        // Each side goes on to its first leaf, so that one thread serves it all the way.
        let start = |(problem, begun): (_, Option<Seedling<'a>>)| {
            let root = begun.map_or_else(|| Seedling::new(problem), Ok)?.refine()?;
            Ok((root.light_may_do().then(|| root.descend(Effort::Light)).transpose()?, root))
        };
        let (n, control) = (problems[0].n, problems[0].control);
        let begun = (PARALLEL_BITS..PARALLEL_SEED_BITS)
            .contains(&n)
            .then(|| Seedling::new(&problems[1]))
            .transpose()?;
        let large = n >= PARALLEL_BITS && !begun.as_ref().is_some_and(Seedling::is_leaf);
        // A helper starts late, and takes the side that has a start.
        let [(first, root1), (second, root2)] =
            control.both(large, [(&problems[0], None), (&problems[1], begun)], start)?;
        if root1.trace() != root2.trace() {
            return Ok(Self::Refuted);
        }
        if let (Some(first), Some(second)) = (first, second) {
            // The full tree costs about 2^m / 16 more nodes at its root.
            let patience = 4 + (1 << problems[0].rank.min(problems[0].n) >> 4);
            match search([first, second], patience)? {
                Outcome::Found(witness) => return Ok(Self::Found(witness)),
                Outcome::Exhausted => return Ok(Self::Refuted),
                Outcome::OutOfPatience => {}
            }
        }
        Ok(Self::Open(OpenMatching { roots: Box::new([root1, root2]) }))
    }
}

impl OpenMatching<'_> {
    /// Searches the full tree to its end.
    pub fn finish(self) -> Result<Option<Witness>, Cancelled> {
        let problem = self.roots[0].problem;
        let large = problem.n >= PARALLEL_BITS || problem.n + problem.rank >= 18;
        match search(
            problem.control.both(large, self.roots.each_ref(), |root| root.descend(Effort::Full))?,
            u64::MAX,
        )? {
            Outcome::Found(witness) => Ok(Some(witness)),
            Outcome::Exhausted => Ok(None),
            Outcome::OutOfPatience => Err(Cancelled),
        }
    }
}

/// Each side is a tree that has reached its first leaf.
fn search(
    [(other, target), (mut tree, first)]: [(Tree<'_>, Leaf); 2],
    patience: u64,
) -> Result<Outcome, Cancelled> {
    let (s1, s2) = (other.refiner.problem, tree.refiner.problem);
    drop(other);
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
