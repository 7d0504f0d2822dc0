//! `sboxeq scan`: files and folders, one result at a time. A binary is never held whole.

use super::arguments::Scan;
use super::files::in_flags;
use super::local::print;
use super::print::{Printed, name};
use crate::input::{self, Budget, Content};
use crate::solver::Control;
use crate::task::ScanResult;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;
use walkdir::WalkDir;

/// So much of a file's start says whether it is a binary.
const SAMPLE_BYTES: u64 = 1 << 20;
const MAX_TEXT_BYTES: u64 = 64 << 20;

#[derive(Serialize)]
struct Scanned {
    file: String,
    #[serde(flatten)]
    result: ScanResult,
}

impl Printed for Scanned {
    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", name(Some(&self.file)))?;
        self.result.print(out)
    }
}

fn scan_file(path: &Path, options: &Scan, bar: &ProgressBar) -> Result<ScanResult, String> {
    let (start, hints, budget) = (Instant::now(), options.common.hints(), &mut Budget::full());
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin().lock()),
        _ => Box::new(std::fs::File::open(path).map_err(|error| error.to_string())?),
    };
    let (mut source, mut bytes) = (bar.wrap_read(source), Vec::new());
    let mut read_up_to = |length: u64, bytes: &mut Vec<u8>| {
        let more = source.by_ref().take(length - bytes.len() as u64).read_to_end(bytes);
        more.map(|_| bytes.len() as u64 == length).map_err(|error| error.to_string())
    };
    let goes_on = read_up_to(SAMPLE_BYTES, &mut bytes)?;
    let is_binary = |bytes: &[u8]| matches!(Content::of(bytes), Content::Binary(_));
    let findings = if goes_on && is_binary(&bytes) {
        input::scan_stream(bytes.chain(source), hints, budget)
    } else if goes_on && read_up_to(MAX_TEXT_BYTES, &mut bytes)? {
        if !is_binary(&bytes) {
            return Err("it is a text of over 64 MiB: split it".into());
        }
        input::scan_stream(bytes.chain(source), hints, budget)
    } else {
        input::scan(&Content::of(&bytes), hints, budget)
    };
    let findings = findings.map_err(|fault| in_flags(&fault))?;
    ScanResult::of(findings, hints, options.relation, start, &Control::new())
        .map_err(|_| "it was stopped".into())
}

pub fn run(options: &Scan) -> Result<ExitCode, String> {
    options.common.hints().check().map_err(|fault| in_flags(&fault))?;
    // indicatif draws nothing unless standard error is a terminal.
    let style = ProgressStyle::with_template("{elapsed} {bytes} {wide_msg}").expect("the template is valid");
    let (bar, mut has_found, mut had_trouble) = (ProgressBar::no_length().with_style(style), false, false);
    let mut complain = |path: &Path, problem: String| {
        had_trouble = true;
        bar.suspend(|| {
            _ = writeln!(io::stderr(), "sboxeq: {}: {problem}", name(Some(&path.to_string_lossy())))
        });
    };
    let mut report = |path: &Path, is_named: bool| {
        let file = path.to_string_lossy().into_owned();
        bar.set_message(name(Some(&file)));
        let mut result = scan_file(path, options, &bar)?;
        has_found |= !result.tables.is_empty();
        if !is_named && !options.skipped && !options.common.json {
            result.skipped.clear();
        }
        if is_named || !result.tables.is_empty() || (options.skipped && !result.skipped.is_empty()) {
            bar.suspend(|| print(&Scanned { file, result }, options.common.json))?;
        }
        Ok(())
    };
    for root in &options.paths {
        if !root.is_dir() {
            report(root, true).unwrap_or_else(|problem| complain(root, problem));
            continue;
        }
        // Links are not followed, and devices and pipes not opened.
        for entry in WalkDir::new(root).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    report(entry.path(), false).unwrap_or_else(|problem| complain(entry.path(), problem));
                }
                Ok(_) => {}
                Err(error) => complain(error.path().unwrap_or(root), error.to_string()),
            }
        }
    }
    bar.finish_and_clear();
    Ok(if had_trouble { super::TROUBLE } else { u8::from(!has_found) }.into())
}
