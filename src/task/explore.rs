//! The `explore` job.

use super::{Maps, Stats, Summary, WitnessDocument};
use crate::fault::{Code, Fault};
use crate::input::Read;
use crate::sbox::SBox;
use crate::solver::{self, Cancelled, Control, InnerClass, Relation};
use serde::Serialize;
use std::time::Instant;
use utoipa::ToSchema;

pub const DEFAULT_LIMIT: u64 = 1000;
const MAX_LIMIT: u64 = 20_000;
/// The most n and m. The search lists the 2^(n+m) masks.
const MAX_BITS: u32 = 10;

/// The extended-affine classes inside an S-box's CCZ class, its own first.
#[derive(Serialize, ToSchema)]
pub struct ExploreResult {
    pub sbox: Summary,
    pub classes: Vec<ExploredClass>,
    /// False if `limit` cut the list short.
    pub complete: bool,
    pub relation: Relation,
    pub stats: Stats,
}

/// An extended-affine class.
#[derive(Serialize, ToSchema)]
pub struct ExploredClass {
    /// Under `extended_affine`.
    pub class_id: String,
    /// Its canonical table.
    #[schema(value_type = Vec<u64>)]
    pub table: Vec<u32>,
    /// That of `table`. Every member has it, unless it is 0 or 1.
    pub algebraic_degree: u32,
    /// The CCZ map, with `table` as S1.
    #[schema(value_type = WitnessDocument)]
    pub witness: Maps,
    /// A bijection in the class. Null if it holds none.
    #[schema(required, value_type = Option<Vec<u64>>)]
    pub permutation: Option<Vec<u32>>,
}

pub fn check(sbox: &SBox, limit: u64) -> Result<(), Fault> {
    let (n, m) = (sbox.input_bits(), sbox.output_bits());
    if n.max(m) > MAX_BITS {
        let detail =
            format!("the S-box maps {n} bits to {m}, but explore takes at most {MAX_BITS} on each side");
        return Err(Code::LimitExceeded.fault(detail).under("sbox"));
    }
    if !(1..=MAX_LIMIT).contains(&limit) {
        let code = if limit == 0 { Code::InvalidRequest } else { Code::LimitExceeded };
        return Err(code
            .fault(format!("limit is {limit}, but must be from 1 to {MAX_LIMIT}"))
            .under("limit"));
    }
    Ok(())
}

pub fn run(read: &Read, limit: u64, control: &Control) -> Result<ExploreResult, Cancelled> {
    let start = Instant::now();
    let _core = control.cores.occupy();
    let (classes, complete) = solver::explore(&read.sbox, limit as usize, control)?;
    let described = |InnerClass { class_id, sbox, witness, permutation, .. }| ExploredClass {
        class_id,
        algebraic_degree: sbox.degree(control.kernels),
        table: sbox.into_table(),
        witness: Maps(witness),
        permutation: permutation.map(SBox::into_table),
    };
    Ok(ExploreResult {
        sbox: Summary::of(read),
        classes: classes.into_iter().map(described).collect(),
        complete,
        relation: Relation::Ccz,
        stats: Stats::since(start, control.progress().nodes),
    })
}
