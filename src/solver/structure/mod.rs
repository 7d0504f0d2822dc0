//! Structure that is split off before the search, since it makes large groups and deep trees.
//!
//! Each reduction turns a problem into smaller parts, and any frames of the parts into one of the
//! whole. The parts are facts about the class, so canonical frames give a canonical one.

mod dual;
mod inputs;
mod moments;
mod part;
mod periods;
mod reduction;
mod reed_muller;
mod rows;
mod summands;

pub use part::Part;
pub use reduction::Reduction;

#[cfg(test)]
mod tests;
