//! An S-box, and the properties that need no search.

mod degree;
mod sosm;
mod spectra;
mod table;

pub use sosm::Sosm;
pub use spectra::Spectrum;
pub use table::{
    InvalidSBox, MAX_INPUT_BITS, MAX_OUTPUT_BITS, SBox, bits_needed, distinct_below, is_permutation,
};
