//! The `analyze` job: what one S-box is, with its properties, class and self-equivalences.

#[cfg(feature = "cli")]
mod command;
mod print;
mod request;
mod result;
mod structure;

pub use request::AnalyzeRequest;
pub use result::AnalyzeResult;

use super::cost::Needs;
use super::parts::{ENTRY_JSON_BYTES, witness_bytes};
use super::{Question, Request};
use crate::fault::Fault;
use crate::input::Read;
use crate::input::{Budget, json};
use crate::solver::{Control, Relation};

/// A result holds the canonical table, and either a repaired table or a layer's factors.
const RESULT_TABLES: u64 = 2;
/// A generous count of the group's generators and the catalogue's matches, each of which has a witness.
const RESULT_WITNESSES: u64 = 100;

pub struct Analyze {
    pub read: Read,
    pub relation: Relation,
}

impl Question for Analyze {
    type Result = AnalyzeResult;
    #[cfg(feature = "cli")]
    type Arguments = command::Arguments;

    fn read(body: &str, budget: &mut Budget) -> Result<Request<Self>, Fault> {
        json::object::<AnalyzeRequest>(body)?.read(budget)
    }

    #[cfg(feature = "cli")]
    fn run_command(arguments: Self::Arguments) -> Result<std::process::ExitCode, String> {
        arguments.run()
    }

    fn table_bytes(&self) -> u64 {
        self.read.bytes()
    }

    fn result_bytes(&self) -> u64 {
        let sbox = &self.read.sbox;
        ((RESULT_TABLES * ENTRY_JSON_BYTES) << sbox.input_bits())
            + RESULT_WITNESSES * witness_bytes(sbox, self.relation)
    }

    fn needs(&self) -> Needs {
        Needs::of_searches([&self.read.sbox], self.relation)
    }

    fn run(&self, control: &Control) -> Result<AnalyzeResult, Fault> {
        Ok(result::analyze(&self.read, self.relation, control)?)
    }
}
