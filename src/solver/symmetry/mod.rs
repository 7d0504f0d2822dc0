//! Groups of self-equivalences, as they move the points of a graph.

mod chain;
mod element;
mod group;
mod orbits;

pub use chain::Chain;
pub use element::Symmetry;
pub use group::Group;
pub use orbits::Orbits;

#[cfg(test)]
mod tests;
