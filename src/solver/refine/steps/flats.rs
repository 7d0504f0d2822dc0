//! The flats that the root's cells span. Where a function is affine on pieces, as carries and tables
//! with few changes are, each piece is such a flat. Its directions are a subspace that every symmetry
//! keeps, so points that differ by one of them can share their colours.

use super::shared::{Scratch, add_to, zeroed};
use super::view::{firsts_alike, label, sums_by_first, values_of};
use crate::gf2::XorBasis;
use crate::gf2::kernels::combine;
use crate::solver::Cancelled;
use crate::solver::refine::{Colouring, Problem};
use std::cmp::Reverse;

/// The most cells that are looked at, and so the most subspaces.
pub const MOST_FLATS: usize = 16;

/// Keeps the cosets of the directions of the largest cells.
pub fn find_flats(problem: &Problem, colouring: &mut Colouring, _: &mut Scratch) -> Result<u32, Cancelled> {
    let mut members: Vec<(u32, u32)> = colouring.points.iter().copied().zip(0..).collect();
    members.sort_unstable_by_key(|&(colour, _)| colour);
    let mut cells: Vec<&[(u32, u32)]> =
        members.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() > 1).collect();
    cells.sort_by_key(|cell| Reverse(cell.len()));
    let bits = problem.graph_bits();
    let (mut subspaces, mut cosets) = (Vec::new(), Vec::new());
    for cell in cells.into_iter().take(MOST_FLATS) {
        problem.control.check()?;
        let origin = problem.graph_point(cell[0].1);
        let mut span = XorBasis::default();
        span.fill(cell.iter().map(|&(_, x)| problem.graph_point(x) ^ origin), bits);
        if span.rank() < bits && !subspaces.contains(&span.echelon()) {
            let masks = span.annihilator(bits);
            cosets.push(firsts_alike(&values_of(problem, |vector| label(&masks, vector >> 1))));
            subspaces.push(span.echelon());
        }
    }
    colouring.flats = (!cosets.is_empty()).then(|| cosets.into());
    Ok(subspaces.len() as u32)
}

/// Colours each point by the colours in its coset of each of those subspaces.
pub fn by_flats(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let Some(flats) = &colouring.flats else { return Ok(0) };
    let facts = zeroed(&mut scratch.facts, problem.size());
    for (firsts, salt) in flats.iter().zip(0..) {
        problem.control.check()?;
        let sums = sums_by_first(&colouring.points, firsts, &mut scratch.sums);
        facts
            .iter_mut()
            .zip(firsts)
            .for_each(|(fact, &first)| add_to(fact, combine(salt, sums[first as usize])));
    }
    Ok(problem.kernels.absorb(&mut colouring.points, facts))
}
