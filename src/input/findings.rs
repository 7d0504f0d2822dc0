//! All that a file holds: its tables, and what looked like one and was passed over.

use crate::fault::Fault;

/// Whether a table is taken for an S-box when nobody says which is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Likely,
    /// It shows no sign of being one, but the file is nothing else.
    Alone,
    /// With the reason, as the end of a sentence.
    Unlikely(&'static str),
}

#[derive(Clone, Debug)]
pub struct Found {
    pub values: Vec<u32>,
    pub name: Option<String>,
    /// From 1. `None` in a binary.
    pub line: Option<usize>,
    /// Of its first entry, in a binary.
    pub offset: Option<u64>,
    pub read_as: String,
    /// m, if the table's form states it, as a formula does.
    pub output_bits: Option<u32>,
    pub standing: Standing,
}

#[derive(Clone, Debug)]
pub struct Skipped {
    pub name: Option<String>,
    pub line: Option<usize>,
    pub fault: Fault,
    /// It looks like an S-box with a slip in it, so another table must not be taken in its place.
    pub is_damaged: bool,
}

/// Both lists are in the file's order.
#[derive(Debug, Default)]
pub struct Findings {
    pub tables: Vec<Found>,
    pub skipped: Vec<Skipped>,
    /// The search stopped at a limit, so the file may hold more.
    pub is_cut: bool,
}

impl Found {
    pub fn new(values: Vec<u32>, read_as: String, standing: Standing) -> Self {
        Self { values, name: None, line: None, offset: None, read_as, output_bits: None, standing }
    }

    pub fn is_listed(&self) -> bool {
        !matches!(self.standing, Standing::Unlikely(_))
    }
}
