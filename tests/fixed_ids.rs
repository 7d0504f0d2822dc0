//! Users store the class ids of `affine`, `linear` and `extended_affine` for n and m up to 8, so
//! these never change. An id is the hash of the canonical table, so it pins that too.

#[path = "support/families.rs"]
mod families;
#[path = "support/gallery.rs"]
mod gallery;

use families::*;
use fastrand::Rng;
use gallery::{Function, SCALABLE, square};
use sboxeq::{Control, Relation, SBox, canonical_form};

fn functions() -> Vec<Function> {
    let (rng, mut all) = (&mut Rng::with_seed(21), Vec::new());
    for (n, m) in (1..=8).flat_map(|n| (1..=8).map(move |m| (n, m))) {
        all.extend((0..2 * n).map(|_| (assorted(n, m, rng), m)));
        all.extend([2, 3].map(|degree| (of_degree(n, m, degree, rng), m)));
    }
    for n in 3..=8 {
        all.extend((1..1 << n).step_by(2).map(|exponent| square(power(n, exponent))));
    }
    for n in [4, 6, 8] {
        for (_, family) in SCALABLE {
            let (table, m) = family(n, rng);
            all.extend([(near_miss(&table, m, rng), m), (table, m)]);
        }
    }
    let catalogue: std::collections::BTreeMap<String, serde_json::Value> =
        serde_json::from_str(include_str!("data/catalog-answers.json")).unwrap();
    let named = catalogue.keys().map(|name| SBox::named(name).unwrap());
    let small = named.filter(|sbox| sbox.input_bits().max(sbox.output_bits()) <= 8);
    all.extend(small.map(|sbox| (sbox.table().to_vec(), sbox.output_bits())));
    all
}

/// Each line has the first digits of one function's three ids.
#[test]
fn the_ids_of_small_sboxes_are_as_first_released() {
    let (functions, pins) = (functions(), include_str!("data/fixed-ids.txt"));
    assert_eq!(functions.len(), pins.lines().count());
    let rng = &mut Rng::with_seed(22);
    for ((table, m), line) in functions.into_iter().zip(pins.lines()) {
        let ids = [Relation::Affine, Relation::Linear, Relation::ExtendedAffine].map(|relation| {
            let sbox = SBox::new(disguise(&table, m, &relation.to_string(), rng), m).unwrap();
            canonical_form(&sbox, relation, &Control::new()).unwrap().class_id()[..14].to_owned()
        });
        assert_eq!(ids.join(" "), line, "{table:?}, m = {m}");
    }
}
