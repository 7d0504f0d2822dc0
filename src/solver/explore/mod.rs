//! The extended-affine classes inside a CCZ class.
//!
//! The graph is a function of any n masks whose sums are all balanced on it, that is, of any n-dimensional space
//! among the zeros of the Walsh table. Two spaces give one extended-affine class just when a CCZ self-equivalence
//! takes one to the other. Where n = m, a class holds a permutation just when its space and another span all
//! masks: the other is then the outputs.

mod classes;
mod masks;
mod orbit;
mod permutations;
mod spaces;

pub use classes::InnerClass;

use super::{Cancelled, Control, Relation};
use crate::gf2::AffineMap;
use crate::sbox::SBox;
use classes::Classes;
use masks::Masks;
use permutations::Permutations;
use spaces::Search;

/// The orbits of the spaces are written out up to this many in all. That spares a canonical form for each space
/// that is met again, and a search for each complement.
const MOST_SPACES: usize = 1 << 16;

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
        masks.symmetries(sbox, &AffineMap::identity(sbox.graph_bits()), Relation::Ccz, control)?;
    let mut classes = Classes::new(sbox, &symmetries, limit, most_spaces, control);
    let mut next = classes.visit(&masks.inputs())?;
    if next.is_continue() {
        next = Search::new(&masks, control).visit_orbits(&symmetries, |space| classes.visit(space))?;
    }
    let is_complete = next.is_continue();
    if sbox.input_bits() == sbox.output_bits() {
        let are_all = is_complete && classes.spaces.len() < most_spaces;
        let permutations = Permutations { sbox, masks: &masks, listed: &classes.spaces, are_all, control };
        permutations.fill_in(&mut classes.found)?;
    }
    Ok((classes.found, is_complete))
}
