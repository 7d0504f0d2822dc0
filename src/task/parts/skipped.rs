//! What a file holds beside its S-boxes.

use crate::input::Skipped;
use crate::print::{Printed, name};
use serde::Serialize;
use std::io::{Result, Write};
use utoipa::ToSchema;

/// What looked like a table and is none, or could not be read.
#[derive(Serialize, ToSchema)]
pub struct SkippedTable {
    #[schema(required)]
    pub name: Option<String>,
    /// The path within an archive, or the sheet or cell of a workbook or notebook.
    #[schema(required = false)]
    pub member: Option<String>,
    #[schema(required)]
    pub line: Option<usize>,
    pub reason: String,
}

impl From<&Skipped> for SkippedTable {
    fn from(skipped: &Skipped) -> Self {
        let Skipped { name, member, line, fault, .. } = skipped.clone();
        Self { name, member, line, reason: fault.to_string() }
    }
}

impl SkippedTable {
    /// The usual size of one, in memory or as JSON. Most of it is the reason.
    pub const BYTES: u64 = 500;
}

/// Where in an archive something stands, as the end of a phrase.
pub fn within(member: Option<&str>) -> String {
    member.map(|member| format!(" in {}", name(Some(member)))).unwrap_or_default()
}

impl Printed for SkippedTable {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let what = match (self.name.as_deref(), self.line) {
            (own, Some(line)) => format!(" {} on line {line}", name(own.or(Some("numbers")))),
            (Some(own), None) => format!(" {}", name(Some(own))),
            (None, None) => String::new(),
        };
        writeln!(out, "  Passed over{what}{}: {}", within(self.member.as_deref()), name(Some(&self.reason)))
    }
}
