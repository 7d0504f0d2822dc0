//! The outputs in coordinates that are sorted by algebraic degree.

use super::Problem;
use crate::gf2::{AffineMap, Matrix, XorBasis};
use crate::solver::Cancelled;

/// The components of degree up to d are the sums of the coordinates of degree up to d.
pub struct Graded {
    /// The degree of each coordinate, highest first, and at least 1.
    pub degrees: Vec<u32>,
    /// From the problem's outputs to these coordinates.
    pub map: AffineMap,
    /// The algebraic normal form, in the problem's coordinates.
    pub coefficients: Vec<u32>,
}

impl Graded {
    pub fn of(problem: &Problem) -> Result<Self, Cancelled> {
        let mut coefficients = problem.table.to_vec();
        problem.kernels.moebius(&mut coefficients);
        let (mut span, mut degrees) = (XorBasis::default(), Vec::new());
        for degree in (2..=problem.degree()).rev() {
            problem.control.check()?;
            let terms =
                coefficients.iter().zip(0_u32..).filter(|(_, monomial)| monomial.count_ones() == degree);
            span.fill(terms.map(|(&coefficient, _)| coefficient.into()), problem.rank);
            degrees.resize(span.rank() as usize, degree);
        }
        span.complete(0..problem.rank);
        degrees.resize(problem.rank as usize, 1);
        let basis = Matrix::new(problem.rank, span.vectors().to_vec());
        let map = AffineMap::new(basis.inverse().expect("a completed basis is invertible"), 0);
        Ok(Self { degrees, map, coefficients })
    }
}
