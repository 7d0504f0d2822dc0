//! An S-box in a few words.

use crate::task::Summary;

/// A name from a file must not drive the terminal.
pub fn name(name: Option<&str>) -> String {
    name.unwrap_or("unnamed").chars().map(|c| if c.is_control() { '?' } else { c }).collect()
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
        name(sbox.name.as_deref())
    )
}
