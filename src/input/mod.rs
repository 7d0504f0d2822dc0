//! From what people keep to an S-box: one reader for every route and the command line.
//! It never guesses in silence, since a misread table becomes a confident wrong "no".
//!
//! A file's bytes become `Content`; `text` or `binary` finds all that it holds, as `Findings`; and `choice`
//! takes from those what was asked for.

mod binary;
mod budget;
mod choice;
mod content;
mod file;
mod findings;
mod formula;
mod given;
pub mod json;
mod likely;
mod packed;
mod read;
mod text;

pub use budget::Budget;
pub use choice::Pick;
pub use content::{Content, from_base64};
pub use file::{scan, scan_stream};
pub use findings::{Findings, Found, Skipped};
pub use given::{Given, GivenSchema, Hints, Several};
pub use packed::check_unpacked;
pub use read::{Read, Reads, UnreadableSBox, share_widths, unknown_name};

#[cfg(test)]
mod tests;
