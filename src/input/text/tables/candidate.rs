//! What a run has been read as, before it is given its line and its standing.

use super::reading::Table;
use crate::input::findings::Standing;
use crate::input::text::word::{Miss, Row};

pub struct Candidate {
    pub table: Table,
    /// Where it starts, if that is not where its run does.
    pub start: Option<u32>,
    /// Where its form settles that.
    pub standing: Option<Standing>,
    pub output_bits: Option<u32>,
}

pub struct Unread {
    pub miss: Miss,
    pub name: Option<String>,
    pub start: Option<u32>,
    pub is_damaged: bool,
}

pub type Candidates = Vec<Result<Candidate, Unread>>;

impl Candidate {
    pub fn of(table: Table, row: Option<&Row>) -> Self {
        Self { table, start: row.and_then(|row| Some(row.first()?.start)), standing: None, output_bits: None }
    }

    pub fn new(values: Vec<u32>, read_as: String) -> Self {
        Self::of(Table { values, name: None, read_as, had_headers: false }, None)
    }
}

impl Unread {
    pub fn new(miss: impl Into<Miss>, is_damaged: bool) -> Self {
        Self { miss: miss.into(), name: None, start: None, is_damaged }
    }
}
