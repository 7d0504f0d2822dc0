//! The classes that an `explore` lists.

use crate::input::Read;
use crate::sbox::SBox;
use crate::solver::{self, Cancelled, Control, InnerClass, Relation};
use crate::task::parts::{Maps, Stats, Summary, WitnessDocument};
use serde::Serialize;
use std::time::Instant;
use utoipa::ToSchema;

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

pub fn explore(read: &Read, limit: u64, control: &Control) -> Result<ExploreResult, Cancelled> {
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
