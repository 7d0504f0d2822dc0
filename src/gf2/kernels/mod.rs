//! The vectorised inner loops. Each is written once and compiled for every instruction set;
//! all use wrapping integers alone, so every instruction set gives the same bits.

mod graph;
mod hash;
mod instruction_set;
mod moments;
mod packed;
mod peaks;
mod rank;
mod vetting;
mod walsh;

pub use hash::{combine, magnitude, mix, with_sign_of};
pub use instruction_set::Kernels;
pub use packed::PackedTable;
pub use rank::Pencil;
pub use walsh::plain_walsh;

#[cfg(test)]
mod tests;
