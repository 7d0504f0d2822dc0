//! The algebraic degree: the most variables in one monomial of the algebraic normal form.

use super::SBox;
use crate::gf2::kernels::Kernels;

impl SBox {
    /// Constant functions have degree 0.
    pub(crate) fn degree(&self, kernels: Kernels) -> u32 {
        let mut coefficients = self.table().to_vec();
        kernels.moebius(&mut coefficients);
        let monomials = coefficients.iter().zip(0_u32..).filter(|(coefficient, _)| **coefficient != 0);
        monomials.map(|(_, monomial)| monomial.count_ones()).max().unwrap_or(0)
    }
}
