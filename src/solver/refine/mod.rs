//! The default solver: individualisation and refinement. `docs/solver.md` derives it.
//!
//! Points are coloured by steps that commute with the relation's maps. Where the colours do not
//! single out an affine basis, each point of one cell is tried in turn. A leaf of that tree is a
//! basis, and so a change of coordinates. Hashes only steer: every answer compares tables exactly.

mod canonise;
mod census;
mod colouring;
mod leaf;
mod matching;
mod orbits;
mod outputs;
mod policy;
mod problem;
mod refiner;
mod root;
mod steps;
mod trace;
mod tree;

pub use canonise::{Canonised, canonise};
pub use matching::Matching;
pub use problem::Problem;
