//! The search that buys dearer steps as it grows dear. It decides every pair, and gives every
//! canonical form but the fixed ones.

mod branch;
mod canonise;
mod costs;
mod descent;
mod dive;
mod explorer;
mod ladder;
mod lessons;
mod level;
mod matching;
mod memory;
mod offers;
mod purchases;
mod refiner;
mod seeds;
mod ties;

pub use canonise::Canoniser;
pub use ladder::Ladder;
pub use matching::{Match, Matcher, Outcome};
pub use memory::search_bytes;

#[cfg(test)]
mod tests;
