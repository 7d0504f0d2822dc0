//! Results for a person to read.

use crate::sbox::Spectrum;
use crate::solver::Relation;
use crate::task::{
    AnalyzeResult, Answer, ClassifyResult, EquivalenceResult, Map, Maps, ScanResult, ScannedTable,
    SkippedTable, SosmResult, Summary, WitnessDocument,
};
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
            Self::Scan(result) => result.print(out),
        }
    }
}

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

impl Printed for ClassifyResult {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let count: usize = self.classes.iter().map(|class| class.members.len()).sum();
        writeln!(out, "S-boxes: {count}. Classes ({}): {}.", self.relation, self.classes.len())?;
        if !self.unsolved.is_empty() {
            let indexes: Vec<String> = self.unsolved.iter().map(usize::to_string).collect();
            writeln!(out, "Further S-boxes that ran out of time, by index: {}.", indexes.join(", "))?;
        }
        self.skipped.iter().try_for_each(|skipped| skipped.print(out))?;
        for (class, place) in self.classes.iter().zip(1..) {
            writeln!(out, "\nClass {place}: {}", class.class_id)?;
            for (member, place) in class.members.iter().zip(0..) {
                writeln!(
                    out,
                    "  {:>5}  {}{}",
                    member.index,
                    name(member.name.as_deref()),
                    read_as(member.read_as.as_deref(), "  (", ")")
                )?;
                if let Some(witness) = member.witness.as_ref().filter(|_| place > 0) {
                    writeln!(out, "\nWith the first member as S1: {}", equation(self.relation))?;
                    witness.print(out)?;
                }
            }
        }
        Ok(())
    }
}

impl Printed for SkippedTable {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let line = self.line.map(|line| format!(" on line {line}")).unwrap_or_default();
        writeln!(
            out,
            "  Passed over {}{line}: {}",
            name(self.name.as_deref().or(Some("numbers"))),
            name(Some(&self.reason))
        )
    }
}

impl Printed for ScanResult {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        for (table, number) in self.tables.iter().zip(1..) {
            let ScannedTable { input_bits, output_bits, read_as, .. } = table;
            let place = match (table.line, table.offset) {
                (Some(line), _) => format!("line {line}"),
                (None, offset) => format!("offset {:#x}", offset.unwrap_or(0)),
            };
            let what = table.identified.as_ref().map_or("not in the catalogue".into(), |known| {
                let inverse = if known.inverse { "the inverse of " } else { "" };
                format!(
                    "{}{inverse}{}",
                    if known.how == "identical" { "" } else { "affine equivalent to " },
                    known.name
                )
            });
            let own_name =
                table.name.as_deref().map(|own| format!("{}, ", name(Some(own)))).unwrap_or_default();
            writeln!(out, "  {number}. {own_name}{place}, {input_bits} bits to {output_bits}: {what}")?;
            writeln!(out, "     read as {read_as}")?;
            table.class_id.iter().try_for_each(|id| writeln!(out, "     class {id}"))?;
        }
        if self.tables.is_empty() {
            writeln!(out, "  No S-box was found.")?;
        }
        self.skipped.iter().try_for_each(|skipped| skipped.print(out))?;
        if self.complete {
            Ok(())
        } else {
            writeln!(out, "  The list was cut at its limit: the file may hold more.")
        }
    }
}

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

impl Printed for SosmResult {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let invariance =
            if self.rank_is_invariant { "which affine maps keep" } else { "which is no invariant here" };
        writeln!(out, "{}\n\nThe matrix has rank {}, {invariance}.", described(&self.sbox), self.rank)?;
        print_matrix(out, &self.matrix, "v", "y")?;
        let Some(normal) = &self.normal_form else { return Ok(()) };
        writeln!(out, "\nIts normal form, as S2:")?;
        let digits = self.sbox.output_bits.div_ceil(4) as usize;
        for row in normal.table.chunks(16) {
            writeln!(out, " {}", row.iter().map(|y| format!(" {y:0digits$x}")).collect::<String>())?;
        }
        writeln!(out, "\n{}", equation(Relation::Linear))?;
        normal.witness.print(out)
    }
}

impl Printed for Maps {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let WitnessDocument { a, b, b_inverse, c, graph } = self.clone().into();
        let maps = [
            ("A", a, "x", "x'"),
            ("B", b, "y", "y'"),
            ("B^-1", b_inverse, "y'", "y"),
            ("C", c, "x", "y'"),
            ("G", graph, "z", "z'"),
        ];
        for (name, map, from, to) in maps {
            let Some(Map { matrix, constant, gfni, .. }) = map else { continue };
            let (digits, gfni) = (
                matrix.len().div_ceil(4),
                gfni.map(|operand| format!(", GFNI matrix {operand}")).unwrap_or_default(),
            );
            writeln!(out, "\n{name}: constant 0x{constant:0digits$x}{gfni}")?;
            print_matrix(out, &matrix, from, to)?;
        }
        Ok(())
    }
}

fn equation(relation: Relation) -> &'static str {
    match relation {
        Relation::Affine | Relation::Linear => "S1(A(x)) = B(S2(x)), with bit 0 the least significant",
        Relation::ExtendedAffine => "S1(A(x)) = B(S2(x)) + C(x), with bit 0 the least significant",
        Relation::Ccz => "G takes each z = x | S2(x) << n to a point z' of the graph of S1",
    }
}

/// A column for each input bit, and a row for each output bit.
fn print_matrix(out: &mut dyn Write, rows: &[Vec<u8>], from: &str, to: &str) -> Result<()> {
    let columns = rows.first().map_or(0, Vec::len);
    let width = from.len() + if columns > 10 { 3 } else { 2 };
    writeln!(
        out,
        "{:6}{}",
        "",
        (0..columns).map(|j| format!("{:>width$}", format!("{from}{j}"))).collect::<String>()
    )?;
    for (i, row) in rows.iter().enumerate() {
        writeln!(
            out,
            "  {:<4}{}",
            format!("{to}{i}"),
            row.iter().map(|&bit| format!("{bit:>width$}")).collect::<String>()
        )?;
    }
    Ok(())
}

/// A name from a file must not drive the terminal.
pub fn name(name: Option<&str>) -> String {
    name.unwrap_or("unnamed").chars().map(|c| if c.is_control() { '?' } else { c }).collect()
}

fn read_as(how: Option<&str>, before: &str, after: &str) -> String {
    how.map(|how| format!("{before}read as {how}{after}")).unwrap_or_default()
}

fn described(sbox: &Summary) -> String {
    let Summary { input_bits, output_bits, sosm_rank, .. } = sbox;
    let bijective = if sbox.bijective { "bijective" } else { "not bijective" };
    let how = read_as(sbox.read_as.as_deref(), "\n    ", "");
    format!(
        "{}, {input_bits} bits to {output_bits}, {bijective}, SOSM rank {sosm_rank}{how}",
        name(sbox.name.as_deref())
    )
}
