//! Results for a person to read.

mod analyze;
mod classify;
mod equivalence;
mod explore;
mod maps;
mod scan;
mod sosm;
mod tables;
mod words;

pub use words::name;

use crate::task::Answer;
use std::io::{Result, Write};

pub trait Printed {
    fn print(&self, out: &mut dyn Write) -> Result<()>;
}

impl Printed for Answer {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Equivalence(result) => result.print(out),
            Self::Classify(result) => result.print(out),
            Self::Analyze(result) => result.print(out),
            Self::Explore(result) => result.print(out),
            Self::Scan(result) => result.print(out),
        }
    }
}
