//! An outside program, timed through a line protocol.
//!
//! It reads `pair RELATION N M S1... S2...` or `form RELATION N M S...`, in decimal, and answers
//! `yes SECONDS`, `no SECONDS`, `done SECONDS` (for a form) or `skip`, timing itself.

use sboxeq::{Relation, SBox};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

pub enum Answer {
    Timed { equivalent: Option<bool>, seconds: f64 },
    Skipped,
    OutOfTime,
}

pub struct Peer {
    command: String,
    running: Option<(Child, Receiver<String>)>,
}

impl Peer {
    /// `command` is a program and its arguments, without a shell.
    pub fn new(command: &str) -> Self {
        Self { command: command.into(), running: None }
    }

    pub fn ask(&mut self, relation: Relation, sboxes: &[SBox], limit: Duration) -> Answer {
        let (child, lines) = self.running.get_or_insert_with(|| start(&self.command));
        let kind = if sboxes.len() == 2 { "pair" } else { "form" };
        let values: String = sboxes.iter().flat_map(SBox::table).map(|value| format!(" {value}")).collect();
        let request =
            format!("{kind} {relation} {} {}{values}\n", sboxes[0].input_bits(), sboxes[0].output_bits());
        child.stdin.as_mut().expect("stdin is piped").write_all(request.as_bytes()).expect("the peer reads");
        let line = match lines.recv_timeout(limit) {
            Ok(line) => line,
            Err(RecvTimeoutError::Disconnected) => panic!("{} ended without an answer", self.command),
            Err(RecvTimeoutError::Timeout) => {
                self.stop();
                return Answer::OutOfTime;
            }
        };
        let Some((word, seconds)) = line.split_once(' ') else { return Answer::Skipped };
        let seconds = seconds.trim().parse().expect("the peer gives seconds");
        Answer::Timed { equivalent: (word != "done").then_some(word == "yes"), seconds }
    }

    fn stop(&mut self) {
        if let Some((mut child, _)) = self.running.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.stop();
    }
}

fn start(command: &str) -> (Child, Receiver<String>) {
    let mut words = command.split_whitespace();
    let mut program = Command::new(words.next().expect("a peer needs a command"));
    let mut child =
        program.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the peer starts");
    let (sender, lines) = channel();
    let output = BufReader::new(child.stdout.take().expect("stdout is piped"));
    std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    (child, lines)
}
