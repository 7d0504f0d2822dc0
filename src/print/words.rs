//! An S-box in a few words.

use crate::sbox::Spectrum;
use crate::task::Summary;

/// A name from a file must not drive the terminal.
pub fn name(name: Option<&str>) -> String {
    name.unwrap_or("unnamed").chars().map(|c| if c.is_control() { '?' } else { c }).collect()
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

pub fn described(sbox: &Summary) -> String {
    let Summary { input_bits, output_bits, sosm_rank, .. } = sbox;
    let bijective = if sbox.bijective { "bijective" } else { "not bijective" };
    let how = read_as(sbox.read_as.as_deref(), "\n    ", "");
    format!(
        "{}, {input_bits} bits to {output_bits}, {bijective}, SOSM rank {sosm_rank}{how}",
        title(sbox.name.as_deref(), sbox.alias)
    )
}
