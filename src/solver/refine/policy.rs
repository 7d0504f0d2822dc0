//! When each step is worth its price. Every choice here depends on invariants alone, never on
//! time or threads, and any change to one changes the canonical form.

use super::Problem;
use super::colouring::Colouring;
use super::outputs::Outputs;
use super::steps::{self, Step};
use crate::gf2::kernels::PackedTable;
use crate::solver::Relation;

/// The widest graph space that gets a colour for each of its vectors.
const MAX_AMBIENT_BITS: u32 = 22;
/// Up to this n + m, the Walsh table is cheaper than the ranks of the derivatives.
const CHEAP_WALSH_BITS: u32 = 18;

pub type Seed = (Step, fn(&Problem) -> bool);

/// The root's first steps.
pub const QUICK_SEEDS: [Seed; 2] =
    [(steps::walsh_table, walsh_seeds), (steps::sosm_components, components_seed)];

/// Its next ones.
pub const SEEDS: [Seed; 3] = [
    (steps::hyperplane_sosm_ranks, |p| ranks_seed(p) && !walsh_seeds(p)),
    (steps::hyperplane_gram_ranks, gram_seeds),
    (steps::input_fourier, |p| p.has_input_space() && p.rank > p.n),
];

/// A table this small costs less than any ranks.
fn walsh_seeds(problem: &Problem) -> bool {
    problem.relation.keeps_outputs_apart()
        && matches!(problem.outputs, Outputs::Space)
        && problem.rank >= PackedTable::LANE_BITS
        && problem.n + problem.rank <= 10
}

/// Below 8 bits the ranks of the hyperplanes cost no more. With many more outputs than inputs, too
/// many components have a low degree; with two fewer, there is seldom one.
fn components_seed(problem: &Problem) -> bool {
    problem.has_input_space() && problem.n >= 8 && (problem.n - 1..=problem.n + 3).contains(&problem.rank)
}

/// Shifting the outputs changes a hyperplane's sums when n < 3.
fn ranks_seed(problem: &Problem) -> bool {
    problem.relation.keeps_outputs_apart() && problem.n >= 3 && problem.rank > 1
}

/// The SOSM of a hyperplane has full rank when m is well above n, and is no invariant under EA.
fn gram_seeds(problem: &Problem) -> bool {
    problem.relation == Relation::ExtendedAffine || (ranks_seed(problem) && problem.rank > problem.n + 2)
}

/// A node that the light steps have left with many children.
pub struct Situation<'a> {
    pub problem: &'a Problem<'a>,
    pub colouring: &'a Colouring,
    /// Children that are copies of each other by a period count once.
    pub children: usize,
    pub at_root: bool,
}

type Condition = fn(&Situation) -> bool;

/// Cheapest first.
pub const DEAR_STEPS: [(Step, Condition); 9] = [
    (steps::hyperplane_gram_ranks, |s| s.at_root && !gram_seeds(s.problem)),
    (steps::hyperplane_moment_ranks, |s| {
        s.at_root && s.is_wide() && ranks_seed(s.problem) && s.problem.n <= 10
    }),
    (steps::coloured_gram_ranks, |s| s.is_wide()),
    (steps::walsh_table, |s| s.walsh_is_cheap() && s.repays_walsh()),
    (steps::derivative_ranks, |s| {
        s.at_root && s.problem.rank > 1 && s.children >= 16 && !s.walsh_says_enough()
    }),
    (steps::rare_components, |s| s.at_root && !s.is_wide() && !s.walsh_is_cheap()),
    (steps::walsh_table, |s| {
        !s.walsh_is_cheap() && s.repays_walsh() && s.colouring.ortho_derivative.is_none()
    }),
    (steps::derivative_spectra, |s| s.at_root && s.may_be_bent()),
    (steps::direction_lookahead, |s| s.at_root && !s.is_wide() && !s.walsh_says_enough()),
];

impl Situation<'_> {
    /// Under CCZ the Walsh table is the basic step already, and the dual code says all that it would.
    pub fn takes_dear_steps(&self) -> bool {
        self.problem.has_input_space()
            && self.problem.rank > 0
            && !matches!(self.problem.outputs, Outputs::Dual { .. })
    }

    pub fn wants_ambient(&self) -> bool {
        let problem = self.problem;
        !problem.relation.keeps_outputs_apart()
            && problem.n + problem.rank <= MAX_AMBIENT_BITS
            && !self.colouring.frame.points.is_empty()
            && self.colouring.ortho_derivative.is_none()
            && self.children >= (problem.size() / 8).max(16)
    }

    fn is_wide(&self) -> bool {
        !matches!(self.problem.outputs, Outputs::Space)
    }

    /// A quadratic function's table says little that the ranks of its derivatives do not.
    fn walsh_is_cheap(&self) -> bool {
        self.problem.n + self.problem.rank <= if self.problem.degree() <= 2 { 12 } else { CHEAP_WALSH_BITS }
    }

    /// Where the table is cheap, it has run if the cell was large. If the points are split by now,
    /// the cells that are left are most often orbits. With few components it says too little.
    fn walsh_says_enough(&self) -> bool {
        self.walsh_is_cheap()
            && self.problem.degree() > 2
            && self.problem.rank >= self.problem.n.min(5)
            && self.colouring.cells > 2
    }

    /// The table costs about 2^m / 4 light rounds, or 2^n / 4 where those are dominated by 2^m.
    /// The root may pay more, since it pays once; wide outputs have nothing else to try.
    fn repays_walsh(&self) -> bool {
        let (n, m) = (self.problem.n, self.problem.rank);
        match (self.is_wide(), self.at_root) {
            (false, true) => self.children >= 1 << m.min(n) >> 5,
            (false, false) => self.children >= 1 << m.min(n) >> 1,
            (true, at_root) => at_root && n + m <= 34 && self.children >= 1 << n >> 2,
        }
    }

    fn may_be_bent(&self) -> bool {
        let (n, m) = (self.problem.n, self.problem.rank);
        m <= 4 && 2 * m <= n && 2 * n + m <= 34 && self.children >= 1 << n >> 4
    }
}
