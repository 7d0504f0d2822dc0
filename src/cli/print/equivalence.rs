//! A verdict, with its maps.

use super::Printed;
use super::maps::equation;
use super::words::described;
use crate::task::EquivalenceResult;
use std::io::{Result, Write};

impl Printed for EquivalenceResult {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "S1: {}\nS2: {}\n", described(&self.s1), described(&self.s2))?;
        writeln!(
            out,
            "{} ({}). {}",
            if self.equivalent { "Equivalent" } else { "Not equivalent" },
            self.relation,
            self.explanation
        )?;
        if let Some(count) = &self.witness_count {
            writeln!(out, "There are {count} witnesses.")?;
        }
        if self.equivalent {
            writeln!(out, "\n{}", equation(self.relation))?;
        }
        match self.witnesses.as_deref() {
            None | Some([]) => self.witness.iter().try_for_each(|witness| witness.print(out))?,
            Some(witnesses) => witnesses.iter().zip(1..).try_for_each(|(witness, place)| {
                writeln!(out, "\nWitness {place}").and_then(|()| witness.print(out))
            })?,
        }
        let checkpoints =
            self.stats.checkpoints.map(|count| format!(", {count} checkpoints")).unwrap_or_default();
        writeln!(
            out,
            "\nSolved in {} microseconds: {} nodes{checkpoints}.",
            self.stats.solve_micros, self.stats.nodes
        )
    }
}
