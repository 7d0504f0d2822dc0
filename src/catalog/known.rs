//! The tables that the catalogue knows: its entries, and their inverses.

use super::entry::{Entry, entries};
use crate::sbox::SBox;
use std::collections::HashMap;
use std::sync::LazyLock;

pub struct Known {
    pub entry: &'static Entry,
    pub is_inverse: bool,
    pub sbox: SBox,
}

/// In order of preference, for when several match a table equally well: entries before inverses, then an
/// original before the entries that borrow its table, then the shortest name.
static KNOWN: LazyLock<Vec<Known>> = LazyLock::new(|| {
    let own = |entry: &'static Entry| Known { entry, is_inverse: false, sbox: entry.sbox.clone() };
    let inverse =
        |entry: &'static Entry| Some(Known { entry, is_inverse: true, sbox: entry.sbox.inverse()? });
    let mut all: Vec<Known> = entries().iter().map(own).chain(entries().iter().filter_map(inverse)).collect();
    all.sort_by_key(|known| (known.is_inverse, !known.entry.is_original, known.entry.name.len()));
    all
});

/// Filled in reverse, so that of equal tables the preferred one is inserted last, and stays.
static BY_TABLE: LazyLock<HashMap<&[u32], &Known>> =
    LazyLock::new(|| KNOWN.iter().rev().map(|known| (known.sbox.table(), known)).collect());

pub fn all_known() -> &'static [Known] {
    &KNOWN
}

pub fn with_table(table: &[u32]) -> Option<&'static Known> {
    BY_TABLE.get(table).copied()
}

/// The known tables with as many input bits as `sbox`, and at most as many output bits.
pub fn fitting(sbox: &SBox) -> impl Iterator<Item = &'static Known> {
    let (n, m) = (sbox.input_bits(), sbox.output_bits());
    KNOWN.iter().filter(move |known| known.sbox.input_bits() == n && known.sbox.output_bits() <= m)
}

impl Known {
    /// With zeros for the further output bits of `sbox`.
    pub fn as_wide_as(&self, sbox: &SBox) -> SBox {
        self.sbox.clone().widened(sbox.output_bits())
    }
}
