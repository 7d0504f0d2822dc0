//! Colours on the whole space of n + m bits, for functions whose Walsh table is flat.
//!
//! With a point p fixed, a round trip colours each vector z by how many differences of graph points
//! equal z + p. With q fixed too, that colouring is compared with its own shift by p + q. For a
//! quadratic APN function this reads a row of the ortho-derivative's difference table, in a way
//! that CCZ maps respect.

use super::{Colouring, Problem, Scratch};
use crate::solver::Cancelled;
use std::sync::Arc;

/// Makes the colours that the node's children will shift.
pub fn colour_ambient(
    problem: &Problem,
    colouring: &mut Colouring,
    _: &mut Scratch,
) -> Result<u32, Cancelled> {
    let mut ambient = vec![0; problem.size() << problem.rank];
    for (&colour, x) in colouring.points.iter().zip(0..) {
        ambient[problem.graph_point(x) as usize] = colour;
    }
    problem.kernels.walsh(&mut ambient);
    problem.control.check()?;
    let checksum = problem.kernels.hash_spectrum(&mut ambient, 0);
    problem.kernels.walsh(&mut ambient);
    problem.control.check()?;
    problem.kernels.hash_values(&mut ambient);
    colouring.ambient = Some(Arc::new(ambient));
    Ok(checksum)
}

/// Leaves the hashed spectrum of the product of the colours and their shift in the scratch.
pub fn ambient_derivative_spectrum(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (Some(ambient), Some((p, q))) = (colouring.ambient.take(), colouring.frame.pair()) else {
        unreachable!("ambient colours are made only where a point is fixed");
    };
    let spectrum = &mut scratch.ambient;
    spectrum.resize(ambient.len(), 0);
    problem.kernels.translate(spectrum, &ambient, (problem.graph_point(p) ^ problem.graph_point(q)) as usize);
    problem.kernels.multiply(spectrum, &ambient);
    problem.kernels.walsh(spectrum);
    problem.control.check()?;
    Ok(problem.kernels.hash_spectrum(spectrum, 0))
}

/// Takes the spectrum that `ambient_derivative_spectrum` left back to the graph's points.
pub fn ambient_derivative_points(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    problem.kernels.walsh(&mut scratch.ambient);
    scratch.facts.clear();
    scratch
        .facts
        .extend((0..problem.size() as u32).map(|x| scratch.ambient[problem.graph_point(x) as usize]));
    Ok(problem.kernels.absorb(&mut colouring.points, &scratch.facts))
}
