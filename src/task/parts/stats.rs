//! Which solver gave an answer, and what it cost.

use serde::{Deserialize, Serialize};
use std::time::Instant;
use utoipa::ToSchema;

/// Which solver decides a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    /// The default solver.
    #[default]
    Auto,
    /// The algorithm of Hu et al., for `affine` and `linear`. It takes about 2^(3n) steps.
    SosmDfs,
}

/// What the answer cost.
#[derive(Serialize, ToSchema)]
pub struct Stats {
    pub algorithm: Algorithm,
    /// All the wall time from parsed tables to the checked result, without queue and store.
    pub solve_micros: u64,
    /// Nodes of the search tree.
    pub nodes: u64,
    /// The paper's Count, for `sosm_dfs` alone: points added to C_L1 or C_L2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checkpoints: Option<u64>,
}

impl Stats {
    pub fn since(start: Instant, nodes: u64) -> Self {
        Self {
            algorithm: Algorithm::Auto,
            solve_micros: start.elapsed().as_micros() as u64,
            nodes,
            checkpoints: None,
        }
    }
}
