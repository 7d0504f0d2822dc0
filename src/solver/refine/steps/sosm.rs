//! A seed from the SOSM M itself: Boolean functions of x that it singles out. Their Fourier round
//! trips cost far less than the ranks of all hyperplanes, and settle a random S-box as well.
//!
//! The masks b with b.M = 0 and b.(the sum of all outputs) = 0 are the components of degree below
//! n - 1. Most random permutations have one or three.
//!
//! If there are none and M is square, N = M^-1 turns outputs into masks of the inputs. Let
//! g(x) = N S(x).x, and t the sum of the x with g(x) = 1. Shifting the outputs leaves t alone, and
//! shifting the inputs by c adds (n + 1) c to it. So for odd n it is a fixed direction, and
//! singles out the component N S(x).t. For even n it is a fixed point, and can be g's origin.

use super::walsh_table::by_components;
use super::{Colouring, Problem, Scratch, input_fourier};
use crate::gf2::{AffineMap, Matrix, dot};
use crate::solver::Cancelled;

/// More components of low degree than 2^this are a sign of structure, which this step does not split.
const MAX_COMPONENT_BITS: u32 = 3;

pub fn sosm_components(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (n, m) = (problem.n, problem.rank);
    let mut moments = problem.kernels.second_moments(&problem.table, &mut scratch.facts);
    let first_moments = Matrix::new(m, moments.pop().unwrap_or_default());
    let components = first_moments.transpose().kernel();
    if components.width() > MAX_COMPONENT_BITS {
        return Ok(0);
    } else if components.width() > 0 {
        let count = (1 << components.width()) - 1;
        return by_components(problem, &problem.table, colouring, count, |index| {
            components.apply(index as u64 + 1) as u32
        });
    }
    let is_even = first_moments.columns()[n as usize] == 0;
    let Some(inverse) = first_moments.block(0..m, 0..n).inverse().filter(|_| is_even) else { return Ok(0) };
    let rows = inverse.transpose();
    let trace =
        |moments: &[u64]| rows.columns().iter().zip(moments).fold(0, |sum, (row, moment)| sum ^ row & moment);
    let t =
        moments.iter().zip(0..).fold(0, |t, (moments, i)| t | u64::from(dot(trace(moments), u64::MAX)) << i);
    if n % 2 == 1 {
        return by_components(problem, &problem.table, colouring, 1, |_| rows.apply(t) as u32);
    } else if !problem.relation.keeps_outputs_apart() {
        // An added affine map would add a quadratic form to g.
        return Ok(0);
    }
    let origin = inverse.apply(problem.table[t as usize].into());
    let to_sides = AffineMap::new(Matrix::identity(n), t).beside(&AffineMap::new(inverse, origin));
    scratch.facts.clear();
    to_sides.on_graph(&problem.table).for_each(|points| {
        scratch.facts.extend(points.iter().map(|&point| u32::from(dot(point, point >> n))));
    });
    problem.kernels.absorb(&mut colouring.points, &scratch.facts);
    problem.control.check()?;
    input_fourier(problem, colouring, scratch)
}
