//! S-boxes given by a formula: a polynomial over GF(2^n), or an algebraic normal form.

mod anf;
mod expression;
mod notation;
mod polynomial;

pub use anf::anf;
pub use polynomial::polynomial;
