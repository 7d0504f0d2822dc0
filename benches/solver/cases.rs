//! The seeded cases.

use crate::families::*;
use crate::gallery::{Function, cyclic_code, edited, square, vectorial_bent};
use fastrand::Rng;
use sboxeq::Relation::{self, Affine, Ccz, ExtendedAffine, Linear};
use sboxeq::SBox;

pub type Maker = Box<dyn Fn(&mut Rng) -> Function>;
type Unedited = fn() -> Function;

pub struct Case {
    pub name: String,
    pub relation: Relation,
    /// What S1 is a disguise of.
    pub first: Maker,
    /// What S2 is a disguise of, in a pair that is not equivalent.
    pub other: Option<Maker>,
}

pub fn named(name: &str) -> Table {
    SBox::named(name).expect("the name is in the catalogue").table().to_vec()
}

fn fixed(table: impl Fn() -> Table + 'static) -> Maker {
    Box::new(move |_| square(table()))
}

/// A quadratic APN function of 7 bits that is no power map: x^3 + tr(x^9).
fn quadratic_apn() -> Table {
    let squares = power(7, 2);
    let trace = |y: u32| {
        std::iter::successors(Some(y), |&y| Some(squares[y as usize])).take(7).fold(0, |sum, y| sum ^ y)
    };
    power(7, 3).into_iter().zip(power(7, 9)).map(|(cube, ninth)| cube ^ trace(ninth)).collect()
}

#[derive(Default)]
struct Cases(Vec<Case>);

impl Cases {
    fn add(
        &mut self,
        relation: Relation,
        name: impl Into<String>,
        first: impl Fn(&mut Rng) -> Function + 'static,
    ) {
        self.0.push(Case { name: name.into(), relation, first: Box::new(first), other: None });
    }

    /// Two S-boxes that are similar but not equivalent.
    fn add_unequal(&mut self, relation: Relation, name: &str, first: Maker, other: Maker) {
        self.0.push(Case { name: name.into(), relation, first, other: Some(other) });
    }
}

pub fn all() -> Vec<Case> {
    let mut cases = Cases::default();
    for name in ["AES", "CLEFIA_S0", "CSS", "FLY", "SKINNY_8", "ZUC_S0", "ZUC_S1", "Kuznyechik", "Picaro"] {
        cases.add(Affine, name, move |_| square(named(name)));
    }
    for n in (4..=10).chain([12, 14, 16, 18, 20]) {
        cases.add(Affine, format!("permutation-{n}"), move |rng| square(permutation(n, rng)));
    }
    for (n, m) in [(4, 4), (8, 8), (12, 12), (16, 16), (20, 20), (12, 1), (8, 32), (16, 32)] {
        cases.add(Affine, format!("function-{n}-{m}"), move |rng| (function(n, m, rng), m));
    }
    for (n, degree) in [(8, 2), (12, 2), (12, 3)] {
        cases.add(Affine, format!("degree{degree}-{n}"), move |rng| square(of_degree(n, n, degree, rng)));
    }
    for n in [12, 16] {
        cases.add(Affine, format!("inversion-{n}"), move |_| square(inversion(n)));
    }
    for n in [9, 11] {
        cases.add(Affine, format!("cube-{n}"), move |_| square(power(n, 3)));
    }
    for n in [8, 12, 16] {
        cases.add(Affine, format!("identity-{n}"), move |_| square(identity(n)));
    }
    for n in [10, 12, 14] {
        cases.add(Affine, format!("bent-{n}"), move |rng| (bent(n, rng), 1));
    }
    for count in [3, 4] {
        cases.add(Affine, format!("layer-{count}xPRESENT"), move |_| {
            square(layer(&vec![&PRESENT[..]; count]))
        });
    }
    cases.add(Affine, "layer-2xAES", |_| square(layer(&[&named("AES"), &named("AES")])));
    cases.add(Affine, "layer-2xrandom", |rng| square(layer(&[&permutation(8, rng), &permutation(8, rng)])));
    for relation in [Linear, ExtendedAffine, Ccz] {
        cases.add(relation, "AES", |_| square(named("AES")));
        cases.add(relation, "function-6-1", |rng| (function(6, 1, rng), 1));
        for n in [4, 6, 8, 10, 16] {
            cases.add(relation, format!("permutation-{n}"), move |rng| square(permutation(n, rng)));
        }
        cases.add(relation, "cube-9", |_| square(power(9, 3)));
        cases.add(relation, "kasami-7", |_| square(power(7, 13)));
        cases.add(relation, "apn-7", |_| square(quadratic_apn()));
        cases.add(relation, "bent-10", |rng| (bent(10, rng), 1));
    }
    cases.add_unequal(Affine, "AES-Kuznyechik", fixed(|| named("AES")), fixed(|| named("Kuznyechik")));
    cases.add_unequal(Affine, "FLY-ZUC_S0", fixed(|| named("FLY")), fixed(|| named("ZUC_S0")));
    cases.add_unequal(
        Affine,
        "bent-12",
        Box::new(|rng| (bent(12, rng), 1)),
        Box::new(|rng| (bent(12, rng), 1)),
    );
    for relation in [Affine, Linear, ExtendedAffine, Ccz] {
        cases.add_unequal(relation, "gold3-gold5-9", fixed(|| power(9, 3)), fixed(|| power(9, 5)));
        cases.add_unequal(relation, "gold-apn-7", fixed(|| power(7, 3)), fixed(quadratic_apn));
    }
    add_relatives(&mut cases);
    cases.0
}

/// Two members of one family, and two different changes of one entry of a function.
fn add_relatives(cases: &mut Cases) {
    let code = |n: u32, exponents: [u64; 2]| -> Maker { Box::new(move |_| cyclic_code(n, &exponents)) };
    let bent = |k: u32, exponent: u64, m: u32| -> Maker { Box::new(move |_| vectorial_bent(k, exponent, m)) };
    for relation in [Affine, Linear, ExtendedAffine] {
        cases.add_unequal(relation, "code-3-5-code-3-11-7", code(7, [3, 5]), code(7, [3, 11]));
        cases.add_unequal(relation, "code-3-5-code-3-9-7", code(7, [3, 5]), code(7, [3, 9]));
        cases.add_unequal(relation, "vectorial-bent-18-6-10", bent(5, 18, 2), bent(5, 6, 2));
        cases.add_unequal(relation, "vectorial-bent-7-11-10", bent(5, 7, 3), bent(5, 11, 3));
    }
    let families: [(&str, Unedited); 4] = [
        ("inversion-12", || square(inversion(12))),
        ("kasami-9", || square(power(9, 13))),
        ("code-3-5-7", || cyclic_code(7, &[3, 5])),
        ("degree2-8-16", || (of_degree(8, 16, 2, &mut Rng::with_seed(1)), 16)),
    ];
    for (relation, (name, family)) in
        [Affine, Linear, ExtendedAffine].into_iter().flat_map(|by| families.map(|each| (by, each)))
    {
        let [first, other] =
            [1, 2].map(|seed| -> Maker { Box::new(move |_| edited(family(), &mut Rng::with_seed(seed))) });
        cases.add_unequal(relation, &format!("edited-{name}"), first, other);
    }
}
