//! `sboxeq scan`: files and folders, one result at a time. A binary is never held whole.

use super::arguments::Scan;
use super::files::open;
use super::local::{TROUBLE, print};
use super::messages::in_flags;
use crate::print::{Printed, name};
use crate::solver::Control;
use crate::task::ScanResult;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use walkdir::WalkDir;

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
    let source = open(path).map_err(|error| error.to_string())?;
    ScanResult::of_reader(bar.wrap_read(source), options.common.hints(), options.relation, &Control::new())
        .map_err(|fault| in_flags(&fault))
}

pub fn run(options: &Scan) -> Result<ExitCode, String> {
    options.common.hints().check().map_err(|fault| in_flags(&fault))?;
    // indicatif draws nothing unless standard error is a terminal.
    let style = ProgressStyle::with_template("{elapsed} {bytes} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::no_length().with_style(style);
    let mut has_found = false;
    let mut had_trouble = false;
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
    Ok(if had_trouble { TROUBLE } else { u8::from(!has_found) }.into())
}
