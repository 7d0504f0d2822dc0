//! The plainest of the witnesses between two S-boxes. They are any one of them times each self-equivalence
//! of S2.

use super::{Cancelled, CanonicalForm, Control, Witness};
use crate::gf2::AffineMap;
use crate::sbox::SBox;

/// A larger group is not looked through. This takes in the power maps of up to 9 bits.
const MOST_SYMMETRIES: usize = 1 << 13;

/// An S-box S2 with its self-equivalences, which turn one witness from any S1 into all the others.
pub struct Witnesses<'a> {
    s2: &'a SBox,
    symmetries: Vec<AffineMap>,
}

/// How complicated a witness is. The fields are compared in order, and the least is the plainest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Intricacy {
    /// Of the inputs and the outputs, the sides whose linear part is not the identity.
    mixed_sides: u32,
    /// A row with k ones takes k - 1 XORs, so this orders by XORs.
    ones: u32,
    constant_ones: u32,
}

impl Intricacy {
    fn of(columns: impl Iterator<Item = u64>, constant: u64, input_bits: u32) -> Self {
        let (mut ones, mut is_mixed) = (0, [false; 2]);
        for (column, j) in columns.zip(0..) {
            ones += column.count_ones();
            is_mixed[usize::from(j >= input_bits)] |= column != 1 << j;
        }
        let mixed_sides = u32::from(is_mixed[0]) + u32::from(is_mixed[1]);
        Self { mixed_sides, ones, constant_ones: constant.count_ones() }
    }
}

impl<'a> Witnesses<'a> {
    pub fn to(form: &CanonicalForm<'a>, control: &Control) -> Result<Self, Cancelled> {
        let s2 = form.sbox();
        let group = form.symmetries_of_points(control)?;
        let count = match usize::try_from(&group.order) {
            Ok(order) if order <= MOST_SYMMETRIES => order,
            // Only the identity, which comes first.
            _ => 1,
        };
        let symmetries = group.coset(AffineMap::identity(s2.graph_bits())).take(count).collect();
        Ok(Self { s2, symmetries })
    }

    /// The plainest, from any `witness` in the form's relation, and on how many sides it mixes bits.
    pub fn plainest(&self, s1: &SBox, witness: &Witness) -> (Witness, u32) {
        let (map, n) = (witness.graph().lookup(), s1.input_bits());
        let origin = map.apply(0);
        let weighed = self.symmetries.iter().map(|symmetry| {
            let columns = symmetry.columns().iter().map(|&column| map.apply(column) ^ origin);
            (Intricacy::of(columns, map.apply(symmetry.constant()), n), symmetry)
        });
        let (intricacy, symmetry) = weighed.min_by(|a, b| a.0.cmp(&b.0)).expect("the identity is among them");
        let plainest = Witness::proven(witness.graph().after(symmetry), witness.relation(), s1, self.s2);
        (plainest, intricacy.mixed_sides)
    }
}
