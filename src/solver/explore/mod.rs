//! The extended-affine classes inside a CCZ class.
//!
//! The graph is a function of any n masks whose sums are all balanced on it, that is, of any n-dimensional space
//! among the zeros of the Walsh table. Two spaces give one extended-affine class just when a CCZ self-equivalence
//! takes one to the other. Where n = m, a class holds a permutation just when its space and another span all
//! masks: the other is then the outputs.

mod masks;
mod orbit;
mod spaces;

use super::ccz_table::with_inputs;
use super::{Cancelled, CanonicalForm, Control, Relation, Witness, witness_of};
use crate::gf2::{AffineMap, XorBasis, dot};
use crate::sbox::SBox;
use masks::Masks;
use spaces::{Next, Search};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// The orbits of the spaces are written out up to this many in all. That spares a canonical form for each space
/// that is met again, and a search for each complement.
const MOST_SPACES: usize = 1 << 16;

pub struct InnerClass {
    /// Under extended-affine equivalence.
    pub class_id: String,
    /// The class's canonical table.
    pub sbox: SBox,
    /// Under CCZ, with that as S1.
    pub witness: Witness,
    pub permutation: Option<SBox>,
    space: XorBasis,
}

struct Explorer<'a> {
    sbox: &'a SBox,
    control: &'a Control,
    symmetries: &'a [AffineMap],
    limit: usize,
    most_spaces: usize,
    classes: Vec<InnerClass>,
    class_ids: BTreeSet<String>,
    /// In echelon form.
    spaces: BTreeSet<Vec<u64>>,
}

/// Up to `limit` classes, the S-box's own first, and whether those are all.
pub fn explore(sbox: &SBox, limit: usize, control: &Control) -> Result<(Vec<InnerClass>, bool), Cancelled> {
    explore_keeping(MOST_SPACES, sbox, limit, control)
}

pub(super) fn explore_keeping(
    most_spaces: usize,
    sbox: &SBox,
    limit: usize,
    control: &Control,
) -> Result<(Vec<InnerClass>, bool), Cancelled> {
    let masks = Masks::of(sbox, control);
    let symmetries =
        &masks.symmetries(sbox, &AffineMap::identity(sbox.graph_bits()), Relation::Ccz, control)?;
    let (classes, class_ids, spaces) = Default::default();
    let mut explorer = Explorer { sbox, control, symmetries, limit, most_spaces, classes, class_ids, spaces };
    let is_complete = explorer.visit(&masks.inputs())?.is_continue()
        && Search::new(&masks, control)
            .visit_orbits(symmetries, |space| explorer.visit(space))?
            .is_continue();
    let mut classes = std::mem::take(&mut explorer.classes);
    if sbox.input_bits() == sbox.output_bits() {
        let has_all_spaces = is_complete && explorer.spaces.len() < most_spaces;
        let permutations = control.map(classes.len() > 64 || !has_all_spaces, &classes, |class| {
            let mut outputs = explorer.listed_complement(&class.space, &masks);
            if outputs.is_none() && !has_all_spaces {
                let keeping = masks.symmetries(
                    &class.sbox,
                    class.witness.graph(),
                    Relation::ExtendedAffine,
                    control,
                )?;
                outputs = Search::new(&masks, control).complement(&class.space, &keeping)?;
            }
            outputs.map(|outputs| explorer.permutation(class, &outputs)).transpose()
        })?;
        classes.iter_mut().zip(permutations).for_each(|(class, found)| class.permutation = found);
    }
    Ok((classes, is_complete))
}

impl Explorer<'_> {
    fn visit(&mut self, space: &XorBasis) -> Next {
        if self.spaces.contains(&space.echelon()) {
            return Ok(ControlFlow::Continue(()));
        }
        self.list_orbit(space)?;
        let to_function = with_inputs(space.vectors().to_vec(), self.sbox.graph_bits());
        let function = self.sbox.moved(&to_function);
        let form = CanonicalForm::of(&function, Relation::ExtendedAffine, self.control)?;
        if self.class_ids.insert(form.class_id()) {
            if self.classes.len() == self.limit {
                return Ok(ControlFlow::Break(()));
            }
            let (sbox, to_canonical, _) = form.representative(self.control)?;
            let witness =
                Witness::proven(to_canonical.graph().after(&to_function), Relation::Ccz, &sbox, self.sbox);
            let (class_id, space) = (form.class_id(), space.clone());
            self.classes.push(InnerClass { class_id, sbox, witness, permutation: None, space });
        }
        Ok(ControlFlow::Continue(()))
    }

    fn list_orbit(&mut self, space: &XorBasis) -> Result<(), Cancelled> {
        let mut list =
            |basis: &Vec<u64>| self.spaces.len() < self.most_spaces && self.spaces.insert(basis.clone());
        let mut open: Vec<Vec<u64>> = Some(space.echelon()).into_iter().filter(&mut list).collect();
        while let Some(basis) = open.pop() {
            self.control.check()?;
            let image = |symmetry: &AffineMap| {
                basis.iter().map(|&mask| symmetry.apply(mask)).collect::<XorBasis>().echelon()
            };
            open.extend(self.symmetries.iter().map(image).filter(&mut list));
        }
        Ok(())
    }

    fn listed_complement(&self, space: &XorBasis, masks: &Masks) -> Option<XorBasis> {
        let mut sum = space.clone();
        let spans_all = |other: &&Vec<u64>| {
            sum.truncate(space.rank());
            sum.fill(other.iter().copied(), masks.graph_bits);
            sum.rank() == masks.used_bits.count_ones()
        };
        self.spaces.iter().find(spans_all).map(|other| other.iter().copied().collect())
    }

    /// It is checked like any other "yes".
    fn permutation(&self, class: &InnerClass, outputs: &XorBasis) -> Result<SBox, Cancelled> {
        let coordinates = |space: &XorBasis, point: u64| {
            space.vectors().iter().rev().fold(0, |word, &mask| word << 1 | u32::from(dot(mask, point)))
        };
        let mut table = vec![0; self.sbox.table().len()];
        for point in (0..table.len() as u32).map(|x| self.sbox.graph_point(x)) {
            table[coordinates(&class.space, point) as usize] = coordinates(outputs, point);
        }
        let permutation = SBox::new(table, self.sbox.output_bits()).expect("there are n masks");
        let witness = witness_of([&class.sbox, &permutation], Relation::ExtendedAffine, self.control)?;
        assert!(permutation.is_bijective() && witness.is_some(), "a derived permutation failed its check");
        Ok(permutation)
    }
}
