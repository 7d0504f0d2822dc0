//! Ranks from the leading terms of the components, which is where a function of low degree keeps its
//! structure. The terms of degree d of the components of degree d are alternating forms on the
//! inputs, and no extended-affine map changes them but by linear maps.
//!
//! Contracting the forms with a direction gives the leading terms of its derivative. Multiplying
//! them by a mask shows which of them vanish on its hyperplanes. Both are linear, so each is a pencil.

use super::derivatives::colour_masks;
use super::hyperplanes::member_ranks;
use super::{Colouring, Problem, Scratch};
use crate::gf2::binomial;
use crate::gf2::kernels::{Pencil, combine};
use crate::solver::Cancelled;
use crate::solver::refine::Graded;

/// A pencil with more rows than this has full rank nearly everywhere, since it is at most 32 wide.
const MOST_ROWS: u64 = 256;

/// The rows of each pencil that the step may take.
pub fn leading_form_rows(problem: &Problem) -> impl Iterator<Item = u64> {
    let orders = (2..=problem.degree()).flat_map(|degree| [degree - 1, degree + 1]);
    orders.map(|order| binomial(problem.n.into(), order)).filter(|&rows| rows <= MOST_ROWS)
}

pub fn leading_form_ranks(
    problem: &Problem,
    colouring: &mut Colouring,
    _: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (graded, mut checksum) = (Graded::of(problem)?, 0);
    let to_graded = graded.map.lookup();
    for degree in (2..=problem.degree()).filter(|degree| graded.degrees.contains(degree)) {
        let level = graded.degrees.iter().rev().fold(0, |level, &d| level << 1 | u64::from(d == degree));
        let term = |monomial: u32| {
            let coefficient = to_graded.apply(graded.coefficients[monomial as usize].into());
            if monomial.count_ones() == degree { coefficient & level } else { 0 }
        };
        for order in [degree - 1, degree + 1] {
            if !(1..=MOST_ROWS).contains(&binomial(problem.n.into(), order)) {
                continue;
            }
            let monomials = (0..problem.size() as u32).filter(|monomial| monomial.count_ones() == order);
            let rows =
                monomials.map(|monomial| (0..problem.n).map(|j| term(monomial ^ 1 << j)).collect()).collect();
            let ranks = member_ranks(problem, &Pencil { rows, width: problem.rank }, problem.size())?;
            let facts: Vec<u32> = ranks.into_iter().map(|rank| combine(degree, rank.into())).collect();
            let sum = if order < degree {
                colour_masks(problem, colouring, facts)
            } else {
                problem.kernels.absorb(&mut colouring.input_masks, &facts)
            };
            checksum = combine(checksum, sum);
        }
    }
    Ok(checksum)
}
