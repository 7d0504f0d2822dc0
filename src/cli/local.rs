//! The subcommands that need no server. They call the same code as the workers.
//!
//! They hold nothing that needs saving, so Ctrl-C keeps its default: the process ends at once.

use super::arguments::{Analyze, Check, Classify, Explore, Run, Sosm, Tables};
use super::files::Files;
use super::messages::in_flags;
use crate::fault::Fault;
use crate::input::{Budget, Reads, Several};
use crate::print::Printed;
use crate::solver::Control;
use crate::task::{Answer, ClassifyOptions, PairOptions, SosmResult, TablesResult, Task};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, BufWriter, StdoutLock, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// The exit code. As `diff` has it, 0 and 1 are answers.
pub const TROUBLE: u8 = 2;
const TICK: Duration = Duration::from_millis(100);
/// Work that ends sooner shows no bar.
const BAR_AFTER: Duration = Duration::from_millis(300);
/// Up to this n + m, a reason for a "no" costs under a second.
const EXPLAINED_BITS: u32 = 20;

pub fn check(check: Check) -> Result<ExitCode, String> {
    let Check { s1, s2, algorithm, enumerate, explain, ablate, search } = check;
    let mut files = Files::new(&search.run.common);
    let pair = [files.one(&s1)?, files.one(&s2)?];
    let explain = explain.unwrap_or_else(|| pair.iter().all(|read| read.sbox.graph_bits() <= EXPLAINED_BITS));
    let options = PairOptions { algorithm, enumerate, ablate, explain };
    answer(Task::equivalence(pair, search.relation, options), &search.run)
}

pub fn classify(classify: &Classify) -> Result<ExitCode, String> {
    let search = &classify.search;
    let mut all = Reads::default();
    let mut files = Files::new(&search.run.common);
    for argument in &classify.sboxes {
        let Reads { sboxes, skipped } = files.read(argument, Several::Take)?;
        all.sboxes.extend(sboxes);
        all.skipped.extend(skipped);
    }
    let options = ClassifyOptions {
        witnesses: classify.witnesses.unwrap_or(search.run.common.json),
        each_timeout: classify.each_timeout.or(classify.each_timeout_ms.map(Duration::from_millis)),
    };
    answer(Task::classify(all, search.relation, options), &search.run)
}

pub fn analyze(analyze: &Analyze) -> Result<ExitCode, String> {
    answer(
        Task::analyze(Files::new(&analyze.search.run.common).one(&analyze.sbox)?, analyze.search.relation),
        &analyze.search.run,
    )
}

pub fn explore(explore: &Explore) -> Result<ExitCode, String> {
    let sbox = Files::new(&explore.run.common).one(&explore.sbox)?;
    answer(Task::explore(sbox, explore.limit), &explore.run)
}

pub fn sosm(sosm: &Sosm) -> Result<ExitCode, String> {
    let vectors: Vec<u64> = sosm.vectors.iter().map(|&vector| vector.into()).collect();
    let result = SosmResult::new(
        &Files::new(&sosm.common).one(&sosm.sbox)?,
        Some(&vectors[..]).filter(|vectors| !vectors.is_empty()),
    );
    print(&result.map_err(|fault| in_flags(&fault))?, sosm.common.json).map(|()| ExitCode::SUCCESS)
}

pub fn tables(tables: &Tables) -> Result<ExitCode, String> {
    let read = Files::new(&tables.common).one(&tables.sbox)?;
    let result = TablesResult::new(&read, &tables.tables, &mut Budget::full());
    let result = result.map_err(|fault| in_flags(&fault))?;
    if tables.csv {
        let csv = result.to_csv().map_err(|fault| in_flags(&fault))?;
        write_out(|out| out.write_all(csv.as_bytes()))?;
    } else {
        print(&result, tables.common.json)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn answer(task: Result<Task, Fault>, run: &Run) -> Result<ExitCode, String> {
    let answer = solve(
        &task.map_err(|fault| in_flags(&fault))?,
        run.timeout.or(run.timeout_ms.map(Duration::from_millis)),
    )?;
    print(&answer, run.common.json)?;
    Ok(if matches!(&answer, Answer::Equivalence(result) if !result.equivalent) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    })
}

/// Solves on a thread of its own, while this one keeps the time and draws the bar.
fn solve(task: &Task, timeout: Option<Duration>) -> Result<Answer, String> {
    let control = &Control::new();
    let start = Instant::now();
    let (sender, answers) = mpsc::channel();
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

pub fn print(result: &(impl Printed + serde::Serialize), as_json: bool) -> Result<(), String> {
    write_out(|out| {
        if !as_json {
            return result.print(out);
        }
        serde_json::to_writer(&mut *out, result)?;
        writeln!(out)
    })
}

/// A closed pipe means that the reader has seen enough.
fn write_out(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), String> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}"))
        }
        _ => Ok(()),
    }
}
