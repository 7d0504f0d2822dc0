//! Finds an S-box in the catalogue by its class id. The ids of one size and relation are computed
//! when a job first needs them, and kept.

use crate::catalog::{self, Entry};
use crate::gf2::AffineMap;
use crate::sbox::SBox;
use crate::solver::{Cancelled, CanonicalForm, Control, Relation, Witness};
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// Entries with their canonical charts, by class id.
type Index = HashMap<String, Vec<(&'static Entry, AffineMap)>>;
type Key = (Relation, u32, u32);

static INDEXES: LazyLock<Mutex<HashMap<Key, Arc<Index>>>> = LazyLock::new(Mutex::default);

/// Each witness has the catalogue's S-box as S1.
pub fn matches(
    sbox: &SBox,
    form: &CanonicalForm,
    relation: Relation,
    control: &Control,
) -> Result<Vec<(&'static str, Witness)>, Cancelled> {
    let index = index((relation, sbox.input_bits(), sbox.output_bits()), control)?;
    let witnessed = |(entry, chart): &(&'static Entry, AffineMap)| {
        (entry.name.as_str(), Witness::between((&entry.sbox, chart), (sbox, form.chart()), relation))
    };
    Ok(index.get(&form.class_id()).into_iter().flatten().map(witnessed).collect())
}

fn index(key: Key, control: &Control) -> Result<Arc<Index>, Cancelled> {
    let indexes = || INDEXES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(index) = indexes().get(&key) {
        return Ok(index.clone());
    }
    // No lock is held meanwhile, so that this job can be cancelled and no other waits for it.
    let mut index = Index::new();
    for entry in catalog::entries()
        .iter()
        .filter(|entry| (entry.sbox.input_bits(), entry.sbox.output_bits()) == (key.1, key.2))
    {
        let form = CanonicalForm::of(&entry.sbox, key.0, control)?;
        index.entry(form.class_id()).or_default().push((entry, form.chart().clone()));
    }
    Ok(indexes().entry(key).or_insert(index.into()).clone())
}
