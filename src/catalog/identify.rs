//! Which S-box of the catalogue a table is: itself or its inverse, as it stands or in an affine disguise,
//! and also where its outputs are spread over wider words, as in a T-table.

use super::{Entry, entries};
use crate::gf2::XorBasis;
use crate::sbox::SBox;
use crate::solver::{Cancelled, CanonicalForm, Control, Relation, Verdict, Witness, decide};
use std::collections::HashMap;
use std::sync::LazyLock;

/// No entry has more input bits.
const MOST_BITS: u32 = 9;

pub struct Known {
    pub entry: &'static Entry,
    pub is_inverse: bool,
    sbox: SBox,
}

/// Every entry, and then every inverse, so that an inverse is named only where no entry fits. Of entries that
/// fit alike, the shortest name is taken: ciphers that borrow a table tend to number it.
static KNOWN: LazyLock<Vec<Known>> = LazyLock::new(|| {
    let inverse = |entry: &'static Entry| {
        let mut table = entry.sbox.table().to_vec();
        entry.sbox.table().iter().zip(0..).for_each(|(&y, x)| table[y as usize] = x);
        Known {
            entry,
            is_inverse: true,
            sbox: SBox::new(table, entry.sbox.output_bits()).expect("it is a permutation"),
        }
    };
    let mut sorted: Vec<&'static Entry> = entries().iter().collect();
    sorted.sort_by_key(|entry| entry.name.len());
    let own =
        sorted.iter().copied().map(|entry| Known { entry, is_inverse: false, sbox: entry.sbox.clone() });
    own.chain(sorted.iter().copied().filter(|entry| entry.sbox.is_bijective()).map(inverse)).collect()
});

static BY_TABLE: LazyLock<HashMap<&[u32], &Known>> =
    LazyLock::new(|| KNOWN.iter().rev().map(|known| (known.sbox.table(), known)).collect());

static BY_CLASS: LazyLock<HashMap<String, &Known>> = LazyLock::new(|| {
    let control = Control::new();
    KNOWN.iter().rev().filter_map(|known| Some((class_of_span(&known.sbox, &control).ok()?, known))).collect()
});

pub fn with_table(table: &[u32]) -> Option<&'static Known> {
    BY_TABLE.get(table).copied()
}

fn span(sbox: &SBox) -> XorBasis {
    sbox.table().iter().map(|y| u64::from(y ^ sbox.table()[0])).collect()
}

/// The affine class of the S-box in coordinates of its outputs' span, which does not depend on their width.
fn class_of_span(sbox: &SBox, control: &Control) -> Result<String, Cancelled> {
    // The leading bits of a basis tell the vectors of its span apart.
    let leading: Vec<u32> = span(sbox).vectors().iter().map(|vector| vector.ilog2()).collect();
    let coordinates = |y: &u32| leading.iter().fold(0, |all, bit| all << 1 | (y >> bit & 1));
    let narrow = SBox::new(sbox.table().iter().map(coordinates).collect(), (leading.len() as u32).max(1));
    Ok(CanonicalForm::of(&narrow.expect("it has the same length"), Relation::Affine, control)?.class_id())
}

pub fn identify(sbox: &SBox, control: &Control) -> Result<Option<&'static Known>, Cancelled> {
    if let Some(known) = with_table(sbox.table()) {
        return Ok(Some(known));
    }
    if sbox.input_bits() > MOST_BITS || span(sbox).rank() > sbox.input_bits() {
        return Ok(None);
    }
    Ok(BY_CLASS.get(&class_of_span(sbox, control)?).copied())
}

impl Known {
    pub fn is(&self, sbox: &SBox) -> bool {
        self.sbox.table() == sbox.table()
    }

    /// It has this as S1, with zeros for any further output bits. `None` if `sbox` has fewer.
    pub fn witness(&self, sbox: &SBox, control: &Control) -> Result<Option<Witness>, Cancelled> {
        let own = self.sbox.clone().widened(sbox.output_bits());
        if own == *sbox {
            let identity = crate::gf2::AffineMap::identity(sbox.graph_bits());
            return Ok(Some(Witness::proven(identity, Relation::Affine, &own, sbox)));
        }
        let verdict = decide(&own, sbox, Relation::Affine, control);
        control.check()?;
        Ok(if let Ok(Verdict::Equivalent(witness)) = verdict { Some(witness) } else { None })
    }
}
