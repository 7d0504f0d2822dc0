//! What can be asked and answered. Workers and the command line share one `Task::run`.

mod analyze;
mod checked;
mod classify;
mod cost;
mod equivalence;
mod evidence;
mod explore;
mod identified;
mod maps;
mod output;
mod question;
mod request;
mod scan;
mod sosm;
mod stats;
mod structure;
mod summary;
mod tables;
mod unsolved;
mod wording;

pub use analyze::AnalyzeResult;
pub use classify::{ClassifyOptions, ClassifyResult, SkippedTable};
pub use cost::{Cost, Memory};
pub use equivalence::{EquivalenceResult, PairOptions};
pub use evidence::InvariantValue;
pub use explore::ExploreResult;
pub use identified::{How, Near};
pub use maps::{Map, Maps, WitnessDocument};
pub use question::{Answer, MAX_SBOXES, Task};
pub use request::{JobRequest, Kind, Request};
pub use scan::{ScanResult, ScannedTable};
pub use sosm::{SosmRequest, SosmResult};
pub use stats::{Algorithm, Stats};
pub use structure::Structure;
pub use summary::Summary;
pub use tables::{TableKind, TablesRequest, TablesResult};

#[cfg(test)]
mod tests;
