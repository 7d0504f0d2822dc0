//! Whether a table is likely to be an S-box, or one of the other tables that stand beside S-boxes.

use super::findings::Standing::{self, Likely, Unlikely};
use crate::catalog;
use crate::gf2::XorBasis;
use crate::gf2::kernels::Kernels;
use crate::sbox::{SBox, bits_needed, is_permutation};

/// Parts of the names that programs give their other tables.
const OTHER_NAMES: [&str; 22] = [
    "const", "crc", "exp", "gfmul", "idx", "index", "key", "log", "mask", "order", "p_box", "pbox", "perm",
    "plain", "player", "pow", "rcon", "rot", "round", "shift", "shuf", "sigma",
];

pub fn is_named_as_sbox(name: &str) -> bool {
    let name = name.split('[').next().unwrap_or(name).to_lowercase().replace('_', "");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    ["sbox", "lut", "apn", "subst"].iter().any(|part| name.contains(part))
        || ["s", "sb", "box"].contains(&stem)
}

fn is_named_as_other(name: &str) -> bool {
    let lower = name.to_lowercase();
    let is_round_constants =
        lower.split(|c: char| !c.is_alphabetic()).any(|word| word == "rc" || word == "iv");
    !is_named_as_sbox(name) && (is_round_constants || OTHER_NAMES.iter().any(|part| lower.contains(part)))
}

pub fn distinct(values: impl Iterator<Item = u32>) -> usize {
    let mut values: Vec<u32> = values.collect();
    values.sort_unstable();
    values.dedup();
    values.len()
}

fn is_affine(values: &[u32]) -> bool {
    (1..values.len()).all(|x| {
        let lowest_bit = 1 << x.trailing_zeros();
        values[x] ^ values[x ^ lowest_bit] == values[lowest_bit] ^ values[0]
    })
}

/// Whether the table is too regular for an S-box: affine, sorted, or with only a few distinct steps from one
/// entry to the next, as counters, rotations, transposes and tables of upper and lower case have.
pub fn counts(values: &[u32]) -> bool {
    let modulus = 1_u64 << bits_needed(values);
    let steps = values.windows(2).map(|pair| (u64::from(pair[1].wrapping_sub(pair[0])) % modulus) as u32);
    is_affine(values) || values.is_sorted() || distinct(steps) <= (values.len() / 4).min(8)
}

/// Linearity and differential uniformity, for a small table.
pub fn weakness(values: &[u32]) -> (u32, u32) {
    let sbox = SBox::new(values.to_vec(), bits_needed(values)).expect("the length is a power of two");
    let kernels = Kernels::best();
    let go_on = || Ok::<(), std::convert::Infallible>(());
    let Ok(walsh) = sbox.walsh_spectrum(kernels, go_on);
    let Ok(differences) = sbox.differential_spectrum(kernels, go_on);
    (walsh.into_keys().max().unwrap_or(0), differences.into_keys().max().unwrap_or(0))
}

/// Whether it is a permutation followed by an affine map into wider words, as a T-table is. Its 2^n outputs
/// then all differ, and span only n dimensions.
fn is_spread_permutation(values: &[u32]) -> bool {
    let span: XorBasis = values.iter().map(|&y| u64::from(y ^ values[0])).collect();
    1 << span.rank() == values.len() && distinct(values.iter().copied()) == values.len()
}

/// `declared` is the name of a table in source code, whose end is certain.
pub fn standing(values: &[u32], declared: Option<&str>) -> Standing {
    let (length, n, m) = (values.len(), values.len().ilog2(), bits_needed(values));
    if length < 8 {
        return Unlikely("it is very short");
    }
    if catalog::with_table(values).is_some() {
        return Likely;
    }
    if counts(values) {
        return Unlikely("it counts, or is affine");
    }
    // Of the other tables, only a field's logarithms and powers permute 256 entries.
    let is_of_field =
        |name: &str| ["log", "exp", "pow"].iter().any(|part| name.to_lowercase().contains(part));
    if declared.is_some_and(|name| {
        is_named_as_other(name) && (length < 256 || is_of_field(name) || !is_permutation(values))
    }) {
        return Unlikely("its name is that of another kind of table");
    }
    let is_des = length == 64 && values.chunks(16).all(is_permutation);
    let uniformity = || {
        let (_, uniformity) = weakness(values);
        uniformity
    };
    let is_strong = || n == m && (5..=8).contains(&n) && uniformity() <= 4;
    let is_varied = || length >= 256 && m >= n && 2 * distinct(values.iter().copied()) >= length;
    let is_declared_so = declared.is_some_and(|name| is_named_as_sbox(name) || is_varied());
    if is_permutation(values) || is_des || is_declared_so || is_spread_permutation(values) || is_strong() {
        Likely
    } else {
        Unlikely("it looks like constants: it is no permutation, and is not named as an S-box")
    }
}

/// Whether numbers that are no table may be an S-box with entries lost, gained or mistyped.
pub fn looks_damaged(values: &[u32], name: Option<&str>) -> bool {
    let count = values.len();
    if count < 8 || values.is_sorted() || name.is_some_and(is_named_as_other) {
        return false;
    }
    // The length that it would have had, allowing for an eighth too many entries. It looks damaged if it
    // holds seven eighths of a permutation of that length.
    let nearest = (count - count / 8).next_power_of_two();
    let fitting = distinct(values.iter().copied().filter(|&y| (y as usize) < nearest));
    name.is_some_and(is_named_as_sbox) || (nearest >= 16 && 8 * fitting >= 7 * nearest)
}

/// What a permutation that has lost a few entries lacks, as the end of a message.
pub fn missing_values(values: &[u32]) -> String {
    let whole = values.len().next_power_of_two();
    let is_short = whole >= 8 && (1..=(whole / 4).min(32)).contains(&(whole - values.len()));
    if !is_short || !crate::sbox::distinct_below(values.iter().copied(), whole) {
        return String::new();
    }
    let mut is_there = vec![false; whole];
    for &y in values {
        is_there[y as usize] = true;
    }
    let missing: Vec<String> =
        (0..whole).filter(|&y| !is_there[y]).map(|y| format!("{y} ({y:#x})")).collect();
    format!("; to be a permutation it lacks {}", missing.join(", "))
}
