//! Which steps a node gets. Every choice here depends on invariants alone.

use super::census::{Census, Target};
use super::colouring::Colouring;
use super::leaf::Leaf;
use super::outputs::Outputs;
use super::steps::{self, Scratch, Step};
use super::trace::{Halt, Trace};
use super::tree::Tree;
use super::Problem;
use crate::solver::{Cancelled, Relation};

/// The widest graph space that gets a colour for each of its vectors.
const MAX_AMBIENT_BITS: u32 = 22;
/// Up to this n + m, the Walsh table is cheaper than the ranks of the derivatives.
const CHEAP_WALSH_BITS: u32 = 18;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Only steps of about n 2^n operations.
    Light,
    /// Dearer steps too, at nodes that the light ones leave flat.
    Full,
}

/// The cell to branch on, or `None` at a leaf.
type Refined = Result<Option<Target>, Halt>;

pub struct Refiner<'a> {
    pub problem: &'a Problem<'a>,
    pub trace: Trace,
    effort: Effort,
    scratch: Scratch,
    census: Census,
}

/// The root after the light steps, from which the trees of both efforts grow.
pub struct Root<'a> {
    pub problem: &'a Problem<'a>,
    trace: Trace,
    colouring: Colouring,
    target: Option<Target>,
}

impl<'a> Root<'a> {
    pub fn refine(problem: &'a Problem<'a>) -> Result<Self, Cancelled> {
        let mut refiner = Refiner::new(problem, Effort::Light, Trace::default());
        let mut colouring = Colouring::root(problem);
        problem.control.count_nodes(1);
        let target = refiner.seed(&mut colouring).map_err(|_| Cancelled)?;
        Ok(Self { problem, trace: refiner.trace, colouring, target })
    }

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
        if self.is_leaf() {
            let frame = self.colouring.frame.clone();
            return Tree::descend(refiner, Colouring { frame, ..Colouring::default() }, None);
        }
        let mut colouring = self.colouring.clone();
        let target = refiner.escalate(&mut colouring, self.target, true).map_err(|_| Cancelled)?;
        Tree::descend(refiner, colouring, target)
    }
}

impl<'a> Refiner<'a> {
    fn new(problem: &'a Problem<'a>, effort: Effort, trace: Trace) -> Self {
        Self { problem, trace, effort, scratch: Scratch::default(), census: Census::default() }
    }

    pub fn child(&mut self, colouring: &mut Colouring, point: u32) -> Refined {
        self.problem.control.count_nodes(1);
        colouring.individualise(self.problem, point);
        if colouring.is_leaf(self.problem) {
            self.problem.control.check()?;
            return Ok(None);
        }
        if colouring.ambient.is_some() {
            // Its spectrum alone tells most siblings apart, for half the step's cost.
            self.run(steps::ambient_derivative_spectrum, colouring)?;
            if self.apply(steps::ambient_derivative_points, colouring)? {
                return Ok(None);
            }
        }
        let target = self.settle(colouring)?;
        self.escalate(colouring, target, false)
    }

    fn seed(&mut self, colouring: &mut Colouring) -> Refined {
        let problem = self.problem;
        if (self.sosm_seeds() && self.apply(steps::hyperplane_sosm_ranks, colouring)?)
            || (self.gram_seeds() && self.apply(steps::hyperplane_gram_ranks, colouring)?)
            || (problem.has_input_space() && problem.rank > problem.n && self.apply(steps::input_fourier, colouring)?)
        {
            return Ok(None);
        }
        self.settle(colouring)
    }

    /// Shifting the outputs changes a hyperplane's sums when n < 3.
    fn sosm_seeds(&self) -> bool {
        self.problem.relation.keeps_outputs_apart() && self.problem.n >= 3 && self.problem.rank > 1
    }

    /// The SOSM of a hyperplane has full rank when m is well above n, and is no invariant under EA.
    fn gram_seeds(&self) -> bool {
        self.problem.relation == Relation::ExtendedAffine || (self.sosm_seeds() && self.problem.rank > self.problem.n + 2)
    }

    fn run(&mut self, step: Step, colouring: &mut Colouring) -> Result<(), Halt> {
        self.problem.control.check()?;
        let checksum = step(self.problem, colouring, &mut self.scratch)?;
        self.trace.note(checksum)
    }

    /// Runs a step, and says whether the node is now seen to be a leaf.
    fn apply(&mut self, step: Step, colouring: &mut Colouring) -> Result<bool, Halt> {
        self.run(step, colouring)?;
        Ok(self.census.sample(self.problem, colouring))
    }

    /// Repeats the relation's basic steps until they split nothing more.
    fn settle(&mut self, colouring: &mut Colouring) -> Refined {
        let round: &[Step] = match (&self.problem.outputs, self.problem.has_input_space()) {
            (Outputs::None, false) => &[steps::walsh_table],
            (Outputs::None, true) => &[steps::input_fourier],
            (Outputs::Fibres(_), _) => &[steps::wide_outputs, steps::input_fourier],
            (_, false) => &[steps::output_fourier],
            (_, true) => &[steps::output_fourier, steps::input_fourier],
        };
        loop {
            let before = (colouring.cells, colouring.frame.points.len());
            for &step in round {
                if self.apply(step, colouring)? {
                    return Ok(None);
                }
            }
            self.problem.control.check()?;
            let target = self.census.count(self.problem, colouring);
            self.trace.note(colouring.cells as u32)?;
            if target.is_none() || (colouring.cells <= before.0 && colouring.frame.points.len() == before.1) {
                return Ok(target);
            }
        }
    }

    /// Pays for each dearer step whose cost is near that of visiting the node's children.
    fn escalate(&mut self, colouring: &mut Colouring, mut target: Option<Target>, at_root: bool) -> Refined {
        if self.effort == Effort::Light {
            return Ok(target);
        }
        let problem = self.problem;
        for (step, least_children) in self.dear_steps(at_root).into_iter().flatten() {
            if self.children(target) >= least_children.max(8) {
                if self.apply(step, colouring)? {
                    return Ok(None);
                }
                target = self.settle(colouring)?;
            }
        }
        let has_ambient = !problem.relation.keeps_outputs_apart() && problem.n + problem.rank <= MAX_AMBIENT_BITS;
        if has_ambient && !colouring.frame.points.is_empty() && self.children(target) >= (problem.size() / 8).max(16) {
            self.run(steps::colour_ambient, colouring)?;
        }
        Ok(target)
    }

    /// At most how many children the node has that are not copies of each other by a period.
    fn children(&self, target: Option<Target>) -> usize {
        target.filter(|target| target.size >= 8).map_or(0, |target| target.size >> self.problem.structure_bits())
    }

    /// The dearer steps, cheapest first, each with the fewest children that justify it.
    fn dear_steps(&self, at_root: bool) -> [Option<(Step, usize)>; 6] {
        let problem = self.problem;
        let (n, m) = (problem.n, problem.rank);
        if !problem.has_input_space() || m == 0 || matches!(problem.outputs, Outputs::Dual { .. }) {
            return [None; 6];
        }
        let wanted = |step: Step, condition: bool, least: usize| condition.then_some((step, least));
        let wide = !matches!(problem.outputs, Outputs::Space);
        let cheap_walsh = n + m <= CHEAP_WALSH_BITS;
        // With many outputs a light round costs 2^m as well, which makes the table dearer in proportion.
        let walsh_least = 1 << if wide { m } else { m.min(n) } >> if at_root { 5 } else { 1 };
        [
            wanted(steps::hyperplane_gram_ranks, at_root && !self.gram_seeds(), 0),
 wanted(steps::coloured_gram_ranks, wide, 0),
            wanted(steps::walsh_table, cheap_walsh, walsh_least),
            wanted(steps::derivative_ranks, at_root && m > 1, 32),
            wanted(steps::walsh_table, !cheap_walsh, walsh_least),
            wanted(steps::derivative_spectra, at_root && m <= 4 && 2 * m <= n && 2 * n + m <= 34, problem.size() / 16),
        ]
    }
}
