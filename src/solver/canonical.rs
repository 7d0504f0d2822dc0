//! One representative for each class: equal forms mean equivalent, different forms inequivalent.

use super::ccz_table::function_coordinates;
use super::refine::{Canonised, Problem, canonise};
use super::{Cancelled, Control, Relation, SelfEquivalences, Unsolved, Witness};
use crate::gf2::{AffineMap, Matrix};
use crate::sbox::SBox;
use sha2::{Digest, Sha256};

/// Names the canonical form in class ids. Any change to the hashes, the refinement steps or the
/// rules that choose them changes the form, and takes a new name.
const SCHEME: &str = "ir2";

/// An S-box's place in its equivalence class.
pub struct CanonicalForm<'a> {
    sbox: &'a SBox,
    relation: Relation,
    found: Canonised,
}

/// Finds the canonical form of `sbox`, and its self-equivalences on the way.
pub fn canonical_form<'a>(
    sbox: &'a SBox,
    relation: Relation,
    control: &Control,
) -> Result<CanonicalForm<'a>, Unsolved> {
    relation.check_size(sbox)?;
    let _core = control.cores.occupy();
    Ok(CanonicalForm::of(sbox, relation, control)?)
}

impl<'a> CanonicalForm<'a> {
    /// For a thread that is counted already, and a size that is checked.
    pub(crate) fn of(sbox: &'a SBox, relation: Relation, control: &Control) -> Result<Self, Cancelled> {
        Ok(Self { sbox, relation, found: canonise(&Problem::new(sbox, relation, control)?)? })
    }

    /// `<scheme>:<hex>`. Under one scheme, two S-boxes have equal ids just when they are equivalent.
    pub fn class_id(&self) -> String {
        let (n, m) = (self.sbox.input_bits(), self.sbox.output_bits());
        let mut hash = Sha256::new_with_prefix(format!("{SCHEME} {} {n} {m}\n", self.relation));
        for words in self.found.form.chunks(1024) {
            let bytes: Vec<[u8; 4]> = words.iter().map(|word| word.to_le_bytes()).collect();
            hash.update(bytes.as_flattened());
        }
        format!("{SCHEME}:{}", hex::encode(hash.finalize()))
    }

    /// Takes the canonical graph onto the S-box's.
    pub(crate) fn chart(&self) -> &AffineMap {
        &self.found.chart
    }

    /// The class's representative, with a witness that has it as S1, and whether every S-box of
    /// the class gets the same one. That fails only under CCZ, where `ccz_table` gives up; the
    /// S-box then stands for itself.
    pub(crate) fn representative(&self, control: &Control) -> Result<(SBox, Witness, bool), Cancelled> {
        let size = self.sbox.graph_bits();
        let mut map = Some(self.chart().inverse().expect("a chart is invertible"));
        if !self.found.form_is_table {
            let rank = self.found.spanned - self.sbox.input_bits();
            let to_function = function_coordinates(&self.found.form, rank, size, control)?;
            map = to_function.zip(map).map(|(to_function, to_form)| to_function.after(&to_form));
        }
        let unique = map.is_some();
        let map = map.unwrap_or_else(|| AffineMap::new(Matrix::identity(size), 0));
        let table = self.sbox.moved(&map);
        let witness = Witness::proven(map, self.relation, &table, self.sbox);
        Ok((table, witness, unique))
    }

    pub(crate) fn self_equivalences(&self, control: &Control) -> Result<SelfEquivalences, Cancelled> {
        let on_points = (self.found.orbit_sizes.clone(), self.found.generators.clone());
        SelfEquivalences::new(
            self.sbox,
            self.relation,
            on_points,
            (self.chart(), self.found.spanned),
            control,
        )
    }
}

impl Witness {
    /// The witness between two S-boxes of one class, from their canonical charts.
    pub(crate) fn between(
        first: (&SBox, &AffineMap),
        second: (&SBox, &AffineMap),
        relation: Relation,
    ) -> Self {
        let map = first.1.after(&second.1.inverse().expect("a chart is invertible"));
        Self::proven(map, relation, first.0, second.0)
    }
}
