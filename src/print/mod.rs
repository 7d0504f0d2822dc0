//! Results for a person to read.

mod analyze;
mod answer;
mod classify;
mod equivalence;
mod explore;
mod maps;
mod printed;
mod scan;
mod sosm;
mod tables;
mod words;

pub use printed::Printed;
pub use words::name;
