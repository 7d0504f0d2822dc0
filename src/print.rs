//! What the printed forms of all results share.

use crate::sbox::Spectrum;
use std::io::{Result, Write};

/// A result, or a part of one, as a person reads it.
pub trait Printed {
    fn print(&self, out: &mut dyn Write) -> Result<()>;
}

/// The text without control characters, since text from a file or its name must not drive the terminal.
pub fn inert(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { '?' } else { c }).collect()
}

pub fn name(name: Option<&str>) -> String {
    inert(name.unwrap_or("unnamed"))
}

/// The name that the user gave comes first.
pub fn title(own: Option<&str>, alias: Option<&str>) -> String {
    alias.map_or_else(|| name(own), |alias| format!("{alias} ({})", name(own)))
}

pub fn spectrum(counts: &Spectrum) -> String {
    counts.iter().map(|(value, count)| format!("{value}: {count}")).collect::<Vec<_>>().join(", ")
}

pub fn read_as(how: Option<&str>, before: &str, after: &str) -> String {
    how.map(|how| format!("{before}read as {how}{after}")).unwrap_or_default()
}
