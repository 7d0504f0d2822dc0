//! An S-box as smaller ones side by side.
//!
//! The reductions give a basis of the inputs in which each factor has variables of its own. The ANF in that
//! basis says which: variables are in one factor if they share a monomial, or if the outputs that they
//! change are dependent.

use super::refine::Problem;
use super::structure::Reduction;
use super::{Cancelled, Control, Relation, Witness};
use crate::gf2::{AffineMap, Matrix, TaggedBasis, XorBasis, low_mask, set_bits};
use crate::sbox::SBox;

pub struct Layer {
    /// Two or more. An affine one comes last, and the last takes the output bits that never change.
    pub factors: Vec<Factor>,
    /// It has the factors side by side as S1, the first in the low bits. It is linear, since the factors take the
    /// constants; or extended-affine, if the relation allows that and it gives more factors.
    pub witness: Witness,
}

pub struct Factor {
    pub table: Vec<u32>,
    /// 0 for inputs that change nothing.
    pub output_bits: u32,
    pub is_affine: bool,
}

/// The variables of one factor, and the span of their coefficients.
#[derive(Default)]
struct Block {
    variables: u64,
    outputs: XorBasis,
    is_nonlinear: bool,
}

/// The factors that show in one basis of the inputs.
struct Split {
    inputs: Matrix,
    /// For each variable, the linear term that is taken out of the layer.
    slopes: Vec<u64>,
    blocks: Vec<Block>,
}

impl Layer {
    pub fn of(sbox: &SBox, relation: Relation, control: &Control) -> Result<Option<Self>, Cancelled> {
        let mut split = Split::finest(sbox, Relation::Affine, control)?;
        if !relation.keeps_outputs_apart() {
            let wider = Split::finest(sbox, Relation::ExtendedAffine, control)?;
            if wider.blocks.len() > split.blocks.len() {
                split = wider;
            }
        }
        control.check()?;
        Ok((split.blocks.len() > 1).then(|| split.layer(sbox)))
    }
}

impl Split {
    /// The split into most factors. It keeps the S-box's own basis if that shows factors of the same sizes,
    /// so that a plain layer gives back its own tables.
    fn finest(sbox: &SBox, relation: Relation, control: &Control) -> Result<Self, Cancelled> {
        let frame = Reduction::separating_frame(&Problem::new(sbox, relation, control)?)?;
        let found = Self::in_basis(sbox, frame.linear().clone(), relation, control);
        if found.blocks.len() < 2 {
            return Ok(found);
        }
        let given = Self::in_basis(sbox, Matrix::identity(sbox.input_bits()), relation, control);
        Ok(if given.sizes() == found.sizes() { given } else { found })
    }

    fn in_basis(sbox: &SBox, inputs: Matrix, relation: Relation, control: &Control) -> Self {
        let n = sbox.input_bits();
        let lookup = AffineMap::new(inputs.clone(), 0).lookup();
        let mut anf: Vec<u32> = (0..1 << n).map(|z| sbox.table()[lookup.apply(z) as usize]).collect();
        control.kernels.moebius(&mut anf);
        let mut slopes = vec![0; n as usize];
        if relation == Relation::ExtendedAffine {
            slopes = (0..n).map(|j| std::mem::take(&mut anf[1 << j]).into()).collect();
        }
        let mut blocks: Vec<Block> =
            (0..n).map(|j| Block { variables: 1 << j, ..Block::default() }).collect();
        for (monomial, &outputs) in (0_u64..).zip(&anf).skip(1).filter(|&(_, &outputs)| outputs != 0) {
            let block = join(&mut blocks, monomial);
            block.outputs.fill([outputs.into()], sbox.output_bits());
            block.is_nonlinear |= !monomial.is_power_of_two();
        }
        while let Some(variables) = dependent(&blocks) {
            join(&mut blocks, variables);
        }
        let affine = blocks.iter().filter(|block| !block.is_nonlinear).fold(0, |all, b| all | b.variables);
        if affine != 0 {
            join(&mut blocks, affine);
        }
        blocks.sort_by_key(|block| (!block.is_nonlinear, block.variables.trailing_zeros()));
        Self { inputs, slopes, blocks }
    }

    fn sizes(&self) -> Vec<(bool, u32)> {
        let mut sizes: Vec<_> =
            self.blocks.iter().map(|b| (b.is_nonlinear, b.variables.count_ones())).collect();
        sizes.sort_unstable();
        sizes
    }

    /// Takes the layer's graph onto the S-box's.
    fn chart(&self, n: u32, m: u32) -> AffineMap {
        let variables = self.blocks.iter().flat_map(|block| set_bits(block.variables));
        let mut columns: Vec<u64> =
            variables.map(|j| self.inputs.columns()[j] | self.slopes[j] << n).collect();
        let mut outputs: Vec<u64> = self.blocks.iter().flat_map(|block| block.outputs.echelon()).collect();
        outputs.extend(outputs.iter().copied().collect::<XorBasis>().complete(0..m));
        columns.extend(outputs.iter().map(|output| output << n));
        AffineMap::new(Matrix::new(n + m, columns), 0)
    }

    fn layer(&self, sbox: &SBox) -> Layer {
        let m = sbox.output_bits();
        let map = self.chart(sbox.input_bits(), m).inverse().expect("the blocks are independent");
        let whole = sbox.moved(&map);
        let mut factors = Vec::new();
        let (mut first_input, mut first_output) = (0, 0);
        for block in &self.blocks {
            let is_last = factors.len() + 1 == self.blocks.len();
            let output_bits = if is_last { m - first_output } else { block.outputs.rank() };
            let value = |z: usize| u64::from(whole.table()[z << first_input]) >> first_output;
            let inputs = 0..1 << block.variables.count_ones();
            let table = inputs.map(|z| (value(z) & low_mask(output_bits)) as u32).collect();
            factors.push(Factor { table, output_bits, is_affine: !block.is_nonlinear });
            first_input += block.variables.count_ones();
            first_output += output_bits;
        }
        let is_linear = self.slopes.iter().all(|&slope| slope == 0);
        let relation = if is_linear { Relation::Linear } else { Relation::ExtendedAffine };
        let witness = Witness::proven(map, relation, &side_by_side(&factors), sbox);
        Layer { factors, witness }
    }
}

/// Makes one block of all that have any of `variables`.
fn join(blocks: &mut Vec<Block>, variables: u64) -> &mut Block {
    let meets = |block: &Block| block.variables & variables != 0;
    let first = blocks.iter().position(meets).expect("every variable has a block");
    while let Some(last) = blocks.iter().rposition(meets).filter(|&last| last != first) {
        let other = blocks.remove(last);
        let block = &mut blocks[first];
        block.variables |= other.variables;
        block.outputs.fill(other.outputs.vectors().iter().copied(), u32::BITS);
        block.is_nonlinear |= other.is_nonlinear;
    }
    &mut blocks[first]
}

/// Finds blocks whose outputs are linearly dependent, and gives all their variables.
fn dependent(blocks: &[Block]) -> Option<u64> {
    let (mut independent, mut owners) = (TaggedBasis::default(), Vec::new());
    for block in blocks {
        for &output in block.outputs.vectors() {
            let tag = 1 << owners.len();
            owners.push(block.variables);
            if let Some(circuit) = independent.insert(output, tag) {
                return Some(set_bits(circuit).fold(0, |all, i| all | owners[i]));
            }
        }
    }
    None
}

fn side_by_side(factors: &[Factor]) -> SBox {
    let (mut table, mut bits) = (vec![0], 0);
    for factor in factors {
        let raised = factor.table.iter().map(|&y| (u64::from(y) << bits) as u32);
        table = raised.flat_map(|high| table.iter().map(move |low| low | high)).collect();
        bits += factor.output_bits;
    }
    SBox::new(table, bits).expect("the factors have the S-box's bits between them")
}
