//! What one S-box is.

use super::Printed;
use super::maps::equation;
use super::words::described;
use crate::sbox::Spectrum;
use crate::task::AnalyzeResult;
use std::io::{Result, Write};

impl Printed for AnalyzeResult {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let skipped = || "not computed, since n + m > 24".to_owned();
        let largest = |value: Option<u32>| value.map_or_else(skipped, |value| value.to_string());
        let spectrum = |spectrum: &Option<Spectrum>| {
            spectrum.as_ref().map_or_else(skipped, |counts| {
                counts.iter().map(|(value, count)| format!("{value}: {count}")).collect::<Vec<_>>().join(", ")
            })
        };
        let matches: Vec<&str> = self.catalog_matches.iter().map(|found| found.name).collect();
        writeln!(out, "{}\n", described(&self.sbox))?;
        for (label, value) in [
            ("Algebraic degree", self.algebraic_degree.to_string()),
            ("Differential uniformity", largest(self.differential_uniformity)),
            ("Linearity", largest(self.linearity)),
            ("Differential spectrum", spectrum(&self.differential_spectrum)),
            ("Walsh spectrum", spectrum(&self.walsh_spectrum)),
            ("Relation", self.relation.to_string()),
            ("Class", self.class_id.clone()),
            ("Self-equivalences", self.self_equivalences.count.clone()),
            (
                "In the catalogue",
                if matches.is_empty() { "nothing equivalent".into() } else { matches.join(", ") },
            ),
        ] {
            writeln!(out, "{label:<25}{value}")?;
        }
        if let Some(found) = self.catalog_matches.first() {
            writeln!(out, "\nWith {} as S1 and this as S2: {}", found.name, equation(self.relation))?;
            found.witness.print(out)?;
        }
        Ok(())
    }
}
