mod catalog;
mod gf2;
mod sbox;
mod solver;

pub use gf2::AffineMap;
pub use sbox::{InvalidSBox, SBox};
pub use solver::{
    Ablation, CanonicalForm, Control, Reason, Relation, SosmDfs, Unsolved, Verdict, Witness, canonical_form,
    decide, decide_by_sosm_dfs,
};

#[cfg(test)]
#[path = "../tests/support/families.rs"]
mod families;
#[cfg(test)]
mod testing;
