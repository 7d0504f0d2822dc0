mod catalog;
mod gf2;
mod sbox;
mod solver;

pub use gf2::AffineMap;
pub use sbox::{InvalidSBox, SBox};
pub use solver::{CanonicalForm, Control, Reason, Relation, Unsolved, Verdict, Witness, canonical_form, decide};

#[cfg(test)]
#[path = "../tests/support/families.rs"]
mod families;
#[cfg(test)]
mod testing;
