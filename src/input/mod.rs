//! From what people keep to an S-box: one reader for every route and the command line.
//! It never guesses in silence, since a misread table becomes a confident wrong "no".

mod budget;
mod encoding;
mod formula;
mod given;
pub mod json;
mod read;
mod text;

pub use budget::Budget;
pub use given::{Given, GivenSchema, Hints};
pub use read::{Read, Several, UnreadableSBox, share_widths, unknown_name};

#[cfg(test)]
mod tests;
