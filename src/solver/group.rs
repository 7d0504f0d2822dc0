//! The group of self-equivalences: the witnesses from an S-box to itself.

use super::refine::{Labelling, leaf};
use super::{Cancelled, Control, Relation, Witness};
use crate::gf2::{AffineMap, Matrix};
use crate::sbox::SBox;
use num_bigint::BigUint;
use std::collections::HashSet;

/// The search finds how the group moves the graph's points. Where the graph does not span its
/// space, more maps fix every point; they are added here.
#[derive(Clone, Debug)]
pub struct SelfEquivalences {
    pub order: BigUint,
    pub generators: Vec<Witness>,
}

impl SelfEquivalences {
    /// The graph spans `spanned` dimensions.
    pub(super) fn new(
        sbox: &SBox,
        relation: Relation,
        labelling: &Labelling,
        spanned: u32,
        control: &Control,
    ) -> Result<Self, Cancelled> {
        let size = sbox.graph_bits();
        // A free column may go to any vector, or any output vector, outside the span of those before.
        let lowest = if relation == Relation::Ccz { 0 } else { sbox.input_bits() };
        let choices = (spanned..size).map(|i| (1_u64 << (size - lowest)) - (1 << (i - lowest)));
        let order = choices.map(BigUint::from).product::<BigUint>() * &labelling.order;
        let chart_of = |frame: &AffineMap| leaf::chart_of(sbox, relation, spanned, frame);
        let chart = chart_of(&labelling.frame);
        let inverse = chart.inverse().expect("a chart is invertible");
        let point_fixing = point_fixing_generators(lowest, spanned, size).into_iter();
        let point_fixing = point_fixing.map(|in_chart| chart.after(&AffineMap::new(in_chart, 0)));
        let mut generators = Vec::new();
        for other_chart in labelling.twins.iter().map(chart_of).chain(point_fixing) {
            control.check()?;
            generators.push(Witness::proven(other_chart.after(&inverse), relation, sbox, sbox));
        }
        Ok(Self { order, generators })
    }

    /// `start` times each element of the group, without repeats, made only as they are asked for.
    pub fn coset(&self, start: AffineMap) -> impl Iterator<Item = AffineMap> {
        let mut seen = HashSet::from([start.clone()]);
        let mut found = vec![start];
        let (mut given, mut expanded) = (0, 0);
        std::iter::from_fn(move || {
            while given == found.len() {
                let element = found.get(expanded)?.clone();
                let neighbours = self.generators.iter().map(|generator| element.after(generator.graph()));
                found.extend(neighbours.filter(|neighbour| seen.insert(neighbour.clone())));
                expanded += 1;
            }
            given += 1;
            Some(found[given - 1].clone())
        })
    }
}

/// Generators of the invertible matrices that fix the first `spanned` unit vectors and keep the
/// others clear of the `lowest` first coordinates. A cycle of the free columns conjugates the
/// additions to the first free column into additions to any.
fn point_fixing_generators(lowest: u32, spanned: u32, size: u32) -> Vec<Matrix> {
    let edited = |edit: &dyn Fn(&mut [u64])| {
        let mut columns = Matrix::identity(size).columns().to_vec();
        edit(&mut columns[spanned as usize..]);
        Matrix::new(size, columns)
    };
    let addends = (lowest..size.min(spanned + 2)).filter(|&i| i != spanned && spanned < size);
    let additions = addends.map(|i| edited(&|free| free[0] ^= 1 << i));
    additions.chain((size - spanned > 1).then(|| edited(&|free| free.rotate_left(1)))).collect()
}
