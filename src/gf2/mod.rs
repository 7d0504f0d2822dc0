//! Linear algebra over GF(2). A vector is an integer; bit 0 is its first coordinate.

mod affine;
mod basis;
mod bits;
pub mod field;
pub mod kernels;
mod matrix;
mod tagged;

pub use affine::{AffineMap, GraphImages, Lookup};
pub use basis::XorBasis;
pub use bits::{binomial, dot, label, low_mask, scattered, set_bits};
pub use matrix::Matrix;
pub use tagged::TaggedBasis;
