//! A job's result, by its kind.

use super::Printed;
use crate::task::Answer;
use std::io::{Result, Write};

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
