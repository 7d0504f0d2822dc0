//! The root of the search, which the trees of both efforts share.

use super::Problem;
use super::census::Target;
use super::colouring::Colouring;
use super::leaf::Leaf;
use super::policy::{QUICK_SEEDS, SEEDS};
use super::refiner::{Effort, Refiner};
use super::trace::Trace;
use super::tree::Tree;
use crate::solver::Cancelled;

/// The root after the quick seeds, which settle a random S-box.
pub struct Seedling<'a> {
    refiner: Refiner<'a>,
    colouring: Colouring,
}

impl<'a> Seedling<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Result<Self, Cancelled> {
        let mut refiner = Refiner::new(problem, Effort::Light, Trace::default());
        let mut colouring = Colouring::root(problem);
        problem.control.count_nodes(1);
        refiner.seed(&QUICK_SEEDS, &mut colouring).map_err(|_| Cancelled)?;
        Ok(Self { refiner, colouring })
    }

    pub fn is_leaf(&self) -> bool {
        self.colouring.is_leaf(self.refiner.problem)
    }

    pub fn refine(self) -> Result<Root<'a>, Cancelled> {
        let (is_leaf, Self { mut refiner, mut colouring }) = (self.is_leaf(), self);
        let target = if is_leaf || refiner.seed(&SEEDS, &mut colouring).map_err(|_| Cancelled)? {
            None
        } else {
            refiner.settle(&mut colouring).map_err(|_| Cancelled)?
        };
        if target.is_none() {
            // A leaf needs only its frame, and the other side can use the memory.
            colouring = Colouring { frame: colouring.frame, ..Colouring::default() };
        }
        Ok(Root { problem: refiner.problem, trace: refiner.trace, colouring, target })
    }
}

/// The root after the light steps, from which the trees of both efforts grow.
pub struct Root<'a> {
    pub problem: &'a Problem<'a>,
    trace: Trace,
    colouring: Colouring,
    target: Option<Target>,
}

impl<'a> Root<'a> {
    pub fn trace(&self) -> &[u32] {
        &self.trace.words
    }

    pub fn is_leaf(&self) -> bool {
        self.target.is_none()
    }

    /// Whether the light steps have found anything to build on.
    pub fn light_may_do(&self) -> bool {
        self.is_leaf() || (self.problem.has_input_space() && self.colouring.cells > 1)
    }

    pub fn descend(&self, effort: Effort) -> Result<(Tree<'a>, Leaf), Cancelled> {
        let mut refiner = Refiner::new(self.problem, effort, self.trace.clone());
        let mut colouring = self.colouring.clone();
        let target = refiner.escalate(&mut colouring, self.target, true).map_err(|_| Cancelled)?;
        Tree::descend(refiner, colouring, target)
    }
}
