//! The subcommands that need no server. They call the same code as the workers.
//!
//! They hold nothing that needs saving, so Ctrl-C keeps its default: the process ends at once.

use super::arguments::{Analyze, Check, Classify, Search, Sosm};
use super::files::{Files, in_flags};
use super::print::Printed;
use crate::fault::Fault;
use crate::input::{Reads, Several};
use crate::solver::Control;
use crate::task::{Answer, ClassifyOptions, PairOptions, SosmResult, Task};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(100);
/// Work that ends sooner shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(300);

pub fn check(check: Check) -> Result<ExitCode, String> {
    let mut files = Files::new(&check.search.common);
    let options =
        PairOptions { algorithm: check.algorithm, enumerate: check.enumerate, ablate: check.ablate };
    answer(
        Task::equivalence([files.one(&check.s1)?, files.one(&check.s2)?], check.search.relation, options),
        &check.search,
    )
}

pub fn classify(classify: &Classify) -> Result<ExitCode, String> {
    let (search, mut all) = (&classify.search, Reads::default());
    let mut files = Files::new(&search.common);
    for argument in &classify.sboxes {
        let Reads { sboxes, skipped } = files.read(argument, Several::Take)?;
        all.sboxes.extend(sboxes);
        all.skipped.extend(skipped);
    }
    let options = ClassifyOptions {
        witnesses: classify.witnesses.unwrap_or(search.common.json),
        each_timeout: classify.each_timeout.or(classify.each_timeout_ms.map(Duration::from_millis)),
    };
    answer(Task::classify(all, search.relation, options), search)
}

pub fn analyze(analyze: &Analyze) -> Result<ExitCode, String> {
    answer(
        Task::analyze(Files::new(&analyze.search.common).one(&analyze.sbox)?, analyze.search.relation),
        &analyze.search,
    )
}

pub fn sosm(sosm: &Sosm) -> Result<ExitCode, String> {
    let vectors: Vec<u64> = sosm.vectors.iter().map(|&vector| vector.into()).collect();
    let result = SosmResult::new(
        &Files::new(&sosm.common).one(&sosm.sbox)?,
        Some(&vectors[..]).filter(|vectors| !vectors.is_empty()),
    );
    print(&result.map_err(|fault| in_flags(&fault))?, sosm.common.json).map(|()| ExitCode::SUCCESS)
}

fn answer(task: Result<Task, Fault>, search: &Search) -> Result<ExitCode, String> {
    let answer = solve(
        &task.map_err(|fault| in_flags(&fault))?,
        search.timeout.or(search.timeout_ms.map(Duration::from_millis)),
    )?;
    print(&answer, search.common.json)?;
    Ok(if matches!(&answer, Answer::Equivalence(result) if !result.equivalent) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

/// Solves on a thread of its own, while this one keeps the time and draws the bar.
fn solve(task: &Task, timeout: Option<Duration>) -> Result<Answer, String> {
    let (control, start, (sender, answers)) = (&Control::new(), Instant::now(), mpsc::channel());
    // indicatif draws nothing unless standard error is a terminal.
    let bar = ProgressBar::no_length();
    let outcome = std::thread::scope(|scope| {
        let solver = scope.spawn(move || drop(sender.send(task.run(control))));
        let outcome = loop {
            let left = timeout.map_or(TICK, |timeout| timeout.saturating_sub(start.elapsed()));
            match answers.recv_timeout(left.min(TICK)) {
                Ok(answer) => break answer.map_err(|fault| in_flags(&fault)),
                Err(RecvTimeoutError::Disconnected) => {
                    break Err("the solver failed, which is a bug: please report these S-boxes".to_owned());
                }
                Err(RecvTimeoutError::Timeout) if left.is_zero() => {
                    break Err("the time ran out, so there is no verdict".to_owned());
                }
                Err(RecvTimeoutError::Timeout) if start.elapsed() > BAR_AFTER => draw(&bar, control),
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        control.cancel();
        drop(solver.join());
        outcome
    });
    bar.finish_and_clear();
    outcome
}

fn draw(bar: &ProgressBar, control: &Control) {
    let progress = control.progress();
    let template = if progress.steps.is_some() {
        "{elapsed} [{wide_bar}] {pos}/{len}, {msg}"
    } else {
        "{elapsed} {spinner} {msg}"
    };
    bar.set_style(
        ProgressStyle::with_template(template).expect("the templates are valid").progress_chars("=> "),
    );
    if let Some((done, total)) = progress.steps {
        bar.set_length(total);
        bar.set_position(done);
    }
    bar.set_message(format!("{} nodes", progress.nodes));
    bar.tick();
}

/// A closed pipe means that the reader has seen enough.
pub fn print(result: &(impl Printed + serde::Serialize), as_json: bool) -> Result<(), String> {
    let mut out = BufWriter::new(io::stdout().lock());
    let written = if as_json {
        serde_json::to_writer(&mut out, result).map_err(io::Error::from).and_then(|()| writeln!(out))
    } else {
        result.print(&mut out)
    };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}"))
        }
        _ => Ok(()),
    }
}
