//! The power map that an S-box is equivalent to, over the Conway field.
//!
//! x^d and x^2d differ by a linear map, so one exponent of each cyclotomic coset is tried. Every row of a power
//! map's difference table has the same spectrum, so one row rules most of them out.

use super::{Cancelled, CanonicalForm, Control, Relation, Witness, Witnesses, witness_of};
use crate::gf2::AffineMap;
use crate::gf2::field::{CONWAY, Field};
use crate::sbox::{SBox, Spectrum, tally};

const MAX_BITS: u32 = 12;

pub struct PowerMap {
    pub exponent: u64,
    /// It has the power map as S1. Its relation may be narrower than the one asked for.
    pub witness: Witness,
}

impl PowerMap {
    /// `spectrum` is the S-box's differential spectrum. An affine match is preferred to a wider one.
    pub fn of(
        sbox: &SBox,
        spectrum: &Spectrum,
        relation: Relation,
        control: &Control,
    ) -> Result<Option<Self>, Cancelled> {
        let (n, rows) = (sbox.input_bits(), sbox.table().len() as u64 - 1);
        if n != sbox.output_bits() || n > MAX_BITS || spectrum.values().any(|count| count % rows != 0) {
            return Ok(None);
        }
        let field = Field::new(CONWAY[n as usize - 1]).expect("a Conway polynomial is irreducible");
        let power = |exponent: u64| SBox::new(field.power_map(exponent), n).expect("it stays in the field");
        let exponent = field.exponent_of(sbox.table());
        if power(exponent) == *sbox {
            let witness = Witness::proven(AffineMap::identity(2 * n), Relation::Linear, sbox, sbox);
            return Ok(Some(Self { exponent, witness }));
        }
        let row: Spectrum = spectrum.iter().map(|(&value, count)| (value, count / rows)).collect();
        let powers = exponents(n).map(|exponent| (exponent, power(exponent)));
        let candidates: Vec<(u64, SBox)> = powers.filter(|(_, power)| first_row(power) == row).collect();
        let affine_first = (!relation.keeps_outputs_apart()).then_some(Relation::Affine);
        for tried in affine_first.into_iter().chain([relation]) {
            for (exponent, power) in &candidates {
                let Some(mut witness) = witness_of([power, sbox], tried, control)? else { continue };
                if tried.keeps_outputs_apart() {
                    let form = CanonicalForm::of(sbox, tried, control)?;
                    witness = Witnesses::to(&form, control)?.plainest(power, &witness).0;
                }
                return Ok(Some(Self { exponent: *exponent, witness }));
            }
        }
        Ok(None)
    }
}

/// The least exponent of each cyclotomic coset. Inversion alone goes by its usual exponent, 2^n - 2.
fn exponents(n: u32) -> impl Iterator<Item = u64> {
    let order = (1_u64 << n) - 1;
    // Exponents run from 1 to `order`, since x^0 and x^order differ at 0.
    let reduced = move |exponent: u64| (exponent - 1) % order + 1;
    let is_least = move |exponent: &u64| (1..n).all(|i| reduced(exponent << i) >= *exponent);
    let usual = move |exponent: u64| if n > 2 && exponent == order / 2 { order - 1 } else { exponent };
    (1..=order).filter(is_least).map(usual)
}

/// The spectrum of the difference table's row for 1.
fn first_row(sbox: &SBox) -> Spectrum {
    let mut row = vec![0; sbox.table().len()];
    sbox.table().chunks(2).for_each(|pair| row[(pair[0] ^ pair[1]) as usize] += 2);
    tally(row.into_iter(), sbox.table().len())
}
