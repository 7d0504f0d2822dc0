//! `sboxeq ids`: one class id for each line of a list, in order, in memory that does not grow with it.

mod answer;
mod known;
mod lines;
mod report;

use super::arguments::Ids;
use super::files::open;
use super::messages::in_flags;
use crate::solver::{Control, Deadlines};
use answer::Answer;
use indicatif::{ProgressBar, ProgressStyle};
use known::KnownIds;
use lines::Batches;
use report::Report;
use std::io::{self, Write};
use std::mem::take;
use std::process::ExitCode;
use std::time::Duration;

/// indicatif draws nothing unless standard error is a terminal.
fn progress_bar(options: &Ids) -> ProgressBar {
    let file = options.file.metadata().ok().filter(std::fs::Metadata::is_file);
    let (bar, template) = match file {
        Some(file) => {
            (ProgressBar::new(file.len()), "{elapsed} [{wide_bar}] {bytes}/{total_bytes}, {eta} left")
        }
        None => (ProgressBar::no_length(), "{elapsed} {spinner} {bytes}"),
    };
    bar.with_style(
        ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> "),
    )
}

pub fn run(options: &Ids) -> Result<ExitCode, String> {
    let hints = options.common.hints().check().map_err(|fault| in_flags(&fault))?;
    let failed = |error: io::Error| format!("{}: {error}", options.file.display());
    let file = open(&options.file).map_err(failed)?;
    let known = if options.known.is_empty() { None } else { Some(KnownIds::read(&options.known)?) };
    let mut report = Report::new(known, options.common.json);
    let bar = progress_bar(options);
    let limit = options.each_timeout_ms.map_or(options.each_timeout, Duration::from_millis);
    let control = Control::new();
    let _core = control.cores.occupy();
    let outcome = Deadlines::during(&control, Some(limit), |each| {
        for batch in Batches::of(file).map_err(failed)? {
            let answers = control.map(true, batch.map_err(failed)?, |line| {
                Answer::of(&line, hints, options.relation, each).inspect(|_| bar.inc(line.len() as u64 + 1))
            });
            answers.expect("nothing cancels the whole").into_iter().for_each(|answer| report.add(answer));
            let written = bar.suspend(|| {
                _ = io::stderr().write_all(take(&mut report.notes).as_bytes());
                io::stdout().write_all(take(&mut report.out).as_bytes())
            });
            match written {
                Ok(()) => {}
                // The reader has seen enough.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                Err(error) => return Err(format!("cannot write the ids: {error}")),
            }
        }
        Ok(())
    });
    bar.finish_and_clear();
    outcome?;
    if report.all_are_new() {
        let relation = options.relation;
        _ = writeln!(
            io::stderr(),
            "sboxeq: none is known, provided that the known ids were made under {relation} too"
        );
    }
    match report.failures {
        0 => Ok(ExitCode::SUCCESS),
        failures => Err(format!("{failures} of {} lines got no id", report.lines)),
    }
}
