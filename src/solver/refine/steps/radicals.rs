//! The components that a derivative leaves constant. Where each derivative has a few, as in a quadratic
//! function that is not APN, they tie the directions to the output masks by a relation of high degree.
//! It does for those functions what the ortho-derivative does for APN ones.

use super::derivatives::{span_image, spanning_inputs};
use super::shared::{Scratch, add_to, zeroed};
use crate::gf2::{Matrix, XorBasis};
use crate::solver::Cancelled;
use crate::solver::refine::{Colouring, Problem};

/// A direction with more than 2^this such components is passed over.
pub const MOST_RADICAL_BITS: u32 = 4;

/// Keeps each direction with each of those components.
pub fn find_radicals(
    problem: &Problem,
    colouring: &mut Colouring,
    _: &mut Scratch,
) -> Result<u32, Cancelled> {
    let inputs = spanning_inputs(problem);
    let mut span = XorBasis::default();
    let mut ties = Vec::new();
    for a in 1..problem.size() {
        problem.control.check()?;
        span_image(problem, &inputs, a, problem.rank, &mut span);
        if problem.rank - span.rank() <= MOST_RADICAL_BITS {
            let masks = Matrix::new(problem.rank, span.annihilator(problem.rank));
            ties.extend(
                (1..1 << masks.width()).map(|combination| [a as u32, masks.apply(combination) as u32]),
            );
        }
    }
    let count = ties.len() as u32;
    colouring.radicals = (count > 0).then(|| ties.into());
    Ok(count)
}

/// With p fixed, passes the colours from each x to the components of x + p, and back.
pub fn by_radicals(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (Some(ties), Some(&p)) = (&colouring.radicals, colouring.frame.points.first()) else { return Ok(0) };
    let (kernels, masks) = (problem.kernels, &mut colouring.output_masks);
    let sums = zeroed(&mut scratch.sums, 1 << problem.rank);
    for &[a, mask] in ties.iter() {
        add_to(&mut sums[mask as usize], colouring.points[(a ^ p) as usize]);
    }
    masks.resize(sums.len(), 0);
    kernels.absorb(masks, sums);
    sums.copy_from_slice(masks);
    kernels.walsh(sums);
    kernels.hash_values(sums);
    kernels.walsh(sums);
    let checksum = kernels.absorb(masks, sums);
    problem.control.check()?;
    let facts = zeroed(&mut scratch.facts, problem.size());
    for &[a, mask] in ties.iter() {
        add_to(&mut facts[(a ^ p) as usize], masks[mask as usize]);
    }
    Ok(checksum ^ kernels.absorb(&mut colouring.points, facts))
}
