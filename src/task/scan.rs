//! The `scan` job: every table of a file that may be an S-box, with its class and what it is.

use super::classify::SkippedTable;
use super::{Maps, Stats, WitnessDocument};
use crate::catalog;
use crate::fault::Fault;
use crate::input::{self, Budget, Content, Findings, Found, Hints};
use crate::sbox::{SBox, bits_needed};
use crate::solver::{Cancelled, CanonicalForm, Control, Deadlines, Relation};
use serde::Serialize;
use std::time::{Duration, Instant};
use utoipa::ToSchema;

/// The most entries that one scan lists.
pub const MAX_SCANNED_ENTRIES: usize = 1 << 22;
/// The memory that a scan reserves covers searches of up to this many input bits.
pub const MAX_CLASSED_BITS: u32 = 10;
/// One hard table must not hold up the rest.
const CLASS_PATIENCE: Duration = Duration::from_secs(5);

pub enum File {
    Text(String),
    Bytes(Vec<u8>),
}

/// What a file holds, in its order.
#[derive(Serialize, ToSchema)]
pub struct ScanResult {
    pub tables: Vec<ScannedTable>,
    pub skipped: Vec<SkippedTable>,
    /// False if the lists were cut at their limits, so that the file may hold more.
    pub complete: bool,
    pub relation: Relation,
    pub stats: Stats,
}

/// A table that may be an S-box.
#[derive(Serialize, ToSchema)]
pub struct ScannedTable {
    #[schema(required)]
    pub name: Option<String>,
    /// From 1. Null in a binary.
    #[schema(required)]
    pub line: Option<usize>,
    /// In a binary, of its first entry, in bytes.
    #[schema(required)]
    pub offset: Option<u64>,
    pub read_as: String,
    #[schema(value_type = Vec<u64>)]
    pub table: Vec<u32>,
    pub input_bits: u32,
    pub output_bits: u32,
    /// Null beyond 10 input bits, or if it took over 5 s: `analyze` then gives it.
    #[schema(required)]
    pub class_id: Option<String>,
    #[schema(required)]
    pub identified: Option<Identified>,
}

/// The S-box of the catalogue that a table is.
#[derive(Serialize, ToSchema)]
pub struct Identified {
    #[schema(value_type = String)]
    pub name: &'static str,
    /// Whether it is that S-box's inverse.
    pub inverse: bool,
    /// `identical`, or a relation that holds between the two.
    #[schema(value_type = String, example = "affine")]
    pub how: &'static str,
    /// S1 is the catalogue's S-box or its inverse, with zeros for any further output bits.
    #[schema(value_type = WitnessDocument)]
    pub witness: Maps,
}

impl File {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Bytes(bytes) => bytes.len(),
        }
    }
}

fn identified(sbox: &SBox, relation: Relation, control: &Control) -> Result<Option<Identified>, Cancelled> {
    let is_within = |known: &&catalog::Known| relation != Relation::Linear || known.is(sbox);
    let Some(known) = catalog::identify(sbox, control)?.filter(is_within) else { return Ok(None) };
    Ok(known.witness(sbox, control)?.map(|witness| Identified {
        name: &known.entry.name,
        inverse: known.is_inverse,
        how: if known.is(sbox) { "identical" } else { "affine" },
        witness: Maps(witness),
    }))
}

fn described(
    found: Found,
    hints: Hints,
    relation: Relation,
    each: &Deadlines,
) -> Result<ScannedTable, Cancelled> {
    let output_bits = hints.output_bits.or(found.output_bits).unwrap_or_else(|| bits_needed(&found.values));
    let sbox = SBox::new(found.values, output_bits).expect("what is found fits its sizes");
    let identified = each.run(|control| identified(&sbox, relation, control))?.flatten();
    let class = |control: &Control| Ok(CanonicalForm::of(&sbox, relation, control)?.class_id());
    let class_id = if sbox.input_bits() <= MAX_CLASSED_BITS { each.run(class)? } else { None };
    let Found { name, line, offset, read_as, .. } = found;
    let input_bits = sbox.input_bits();
    Ok(ScannedTable {
        name,
        line,
        offset,
        read_as,
        table: sbox.into_table(),
        input_bits,
        output_bits,
        class_id,
        identified,
    })
}

impl ScanResult {
    /// `start` is when the search for the findings began.
    pub fn of(
        findings: Findings,
        hints: Hints,
        relation: Relation,
        start: Instant,
        control: &Control,
    ) -> Result<Self, Cancelled> {
        let (is_cut, _core) = (findings.is_cut, control.cores.occupy());
        let (mut found, skipped) = findings.listed();
        let (count, mut entries) = (found.len(), 0);
        found.retain(|table| {
            entries += table.values.len();
            entries <= MAX_SCANNED_ENTRIES
        });
        let complete = !is_cut && found.len() == count;
        control.expect_steps(found.len() as u64);
        let tables = Deadlines::during(control, (!found.is_empty()).then_some(CLASS_PATIENCE), |each| {
            control.map(found.len() > 16, found, |found| {
                described(found, hints, relation, each).inspect(|_| control.count_step())
            })
        })?;
        let skipped = skipped.iter().map(SkippedTable::from).collect();
        Ok(Self { tables, skipped, complete, relation, stats: Stats::since(start, control.progress().nodes) })
    }
}

pub fn run(file: &File, hints: Hints, relation: Relation, control: &Control) -> Result<ScanResult, Fault> {
    let start = Instant::now();
    let content = match file {
        File::Text(text) => Content::Text(text.into()),
        File::Bytes(bytes) => Content::of(bytes),
    };
    let findings = input::scan(&content, hints, &mut Budget::until_stopped(control))?;
    Ok(ScanResult::of(findings, hints, relation, start, control)?)
}
