//! One S-box under one relation, with what every node of its search needs.

use super::outputs::{Outputs, span_coordinates};
use crate::gf2::kernels::Kernels;
use crate::gf2::{XorBasis, scattered};
use crate::sbox::SBox;
use crate::solver::{Cancelled, Control, Relation};
use std::borrow::Cow;
use std::sync::OnceLock;

pub struct Problem<'a> {
    pub sbox: &'a SBox,
    /// The relation that witnesses are made for.
    pub asked: Relation,
    /// The relation that is searched: a narrower one, where that has the same maps.
    pub relation: Relation,
    pub control: &'a Control,
    pub kernels: Kernels,
    pub n: u32,
    /// The S-box without the output bits that the relation can cancel.
    pub table: Cow<'a, [u32]>,
    /// The output bits of `table`.
    pub rank: u32,
    pub outputs: Outputs,
    degree: OnceLock<u32>,
    structure_bits: OnceLock<u32>,
}

impl<'a> Problem<'a> {
    pub fn new(sbox: &'a SBox, asked: Relation, control: &'a Control) -> Result<Self, Cancelled> {
        let (table, rank) = span_coordinates(sbox, asked, control)?;
        let n = sbox.input_bits();
        let narrows = asked == Relation::Ccz && rank < n && every_derivative_is_onto(&table, rank, control)?;
        let relation = if narrows { Relation::ExtendedAffine } else { asked };
        let outputs = Outputs::choose(&table, rank, relation);
        let (degree, structure_bits) = Default::default();
        let kernels = control.kernels;
        Ok(Self { sbox, asked, relation, control, kernels, n, table, rank, outputs, degree, structure_bits })
    }

    pub fn size(&self) -> usize {
        self.table.len()
    }

    /// The dimension of the outputs' span; for the wider relations, of the graph's.
    pub fn span_dimension(&self) -> u32 {
        self.rank + if self.relation.keeps_outputs_apart() { 0 } else { self.n }
    }

    /// Whether the relation's maps act on the inputs alone, as an affine space.
    pub fn has_input_space(&self) -> bool {
        self.relation != Relation::Ccz
    }

    pub fn graph_point(&self, x: u32) -> u64 {
        u64::from(x) | u64::from(self.table[x as usize]) << self.n
    }

    /// Where `x` lies in the space that a leaf must span.
    pub fn position(&self, x: u32) -> u64 {
        if self.has_input_space() { x.into() } else { self.graph_point(x) }
    }

    pub fn position_bits(&self) -> u32 {
        self.n + if self.has_input_space() { 0 } else { self.rank }
    }

    /// A cell this small is cheaper to branch on than to refine. The orbits of a field's
    /// automorphisms, which no step can split, have up to n points.
    pub fn few_points(&self) -> usize {
        self.n as usize
    }

    /// The algebraic degree, but at least 1: an invariant of all relations but CCZ.
    pub fn degree(&self) -> u32 {
        *self.degree.get_or_init(|| self.sbox.degree(self.kernels).max(1))
    }

    /// The dimension of the directions along which the graph is periodic. Each is a symmetry,
    /// so no step can split a cell along it.
    pub fn structure_bits(&self) -> u32 {
        *self.structure_bits.get_or_init(|| {
            let derivative = |a: u32, x: u32| self.table[x as usize] ^ self.table[(x ^ a) as usize];
            // Derivatives of nearly constant functions are refuted by the few points that differ.
            let mut refuters = vec![];
            let mut periods = XorBasis::default();
            for a in (1..self.size() as u32).take_while(|_| self.control.check().is_ok()) {
                let refutes = |x: &u32| derivative(a, *x) != derivative(a, 0);
                if refuters.iter().rev().any(refutes) || periods.contains(a.into()) {
                    continue;
                }
                match scattered(self.n).find(refutes) {
                    Some(x) => refuters.extend([x, x ^ a]),
                    None => _ = periods.insert(a.into()),
                }
            }
            periods.rank()
        })
    }
}

/// Then the vectors (0, y) are the only ones that are no difference of two graph points. Every CCZ
/// map keeps that set, and so is an extended-affine map. Bent functions are of this kind.
fn every_derivative_is_onto(table: &[u32], rank: u32, control: &Control) -> Result<bool, Cancelled> {
    let mut seen_for = vec![0; 1 << rank];
    for a in 1..table.len() {
        control.check()?;
        let values = scattered(table.len().ilog2()).map(|x| table[x as usize] ^ table[x as usize ^ a]);
        let mut new_values = values.filter(|&y| std::mem::replace(&mut seen_for[y as usize], a) != a);
        if new_values.nth((1 << rank) - 1).is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}
