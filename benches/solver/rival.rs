//! What the default solver is timed against: an outside program, or another way of our own.

use crate::peer::{Answer, Peer};
use crate::{solve, support};
use sboxeq::{Control, Relation, SBox, Verdict};
use std::time::{Duration, Instant};

pub enum Rival {
    Outside(Peer),
    Threads(usize),
    /// Two copies of the job at once, each on one thread: what a second core is worth to work that
    /// shares nothing. Its time is that for one job.
    Copies,
    InstructionSet(String),
    SosmDfs,
    /// The canonical form of each S-box, which would settle any pair.
    Forms,
    /// Only reading the same tables as JSON arrays.
    Json,
}

impl Rival {
    /// Returns its name too.
    pub fn new(definition: &str) -> (String, Self) {
        let rival = match definition.split_once('=') {
            Some(("threads", count)) => Self::Threads(count.parse().expect("a number of threads")),
            Some((name, command)) => return (name.to_owned(), Self::Outside(Peer::new(command))),
            None if definition == "sosm_dfs" => Self::SosmDfs,
            None if definition == "copies" => Self::Copies,
            None if definition == "forms" => Self::Forms,
            None if definition == "json" => Self::Json,
            None => Self::InstructionSet(definition.to_owned()),
        };
        (definition.to_owned(), rival)
    }

    pub fn ask(&mut self, relation: Relation, sboxes: &[SBox], limit: Duration) -> Answer {
        let alone = Control::new().with_threads(1);
        let ours = |control: Control| {
            let (seconds, equivalent) = solve(sboxes, relation, &control);
            Answer::Timed { equivalent, seconds }
        };
        match (self, sboxes) {
            (Self::Outside(peer), _) => peer.ask(relation, sboxes, limit),
            (Self::Threads(count), _) => ours(alone.with_threads(*count)),
            (Self::Copies, _) => {
                let (start, copy) =
                    (Instant::now(), || solve(sboxes, relation, &Control::new().with_threads(1)));
                std::thread::scope(|scope| {
                    scope.spawn(copy);
                    copy();
                });
                Answer::Timed { equivalent: None, seconds: start.elapsed().as_secs_f64() / 2.0 }
            }
            (Self::InstructionSet(name), _) => alone.with_instruction_set(name).map_or(Answer::Skipped, ours),
            (Self::SosmDfs, [s1, s2]) => support::within(limit, &alone, || {
                let start = Instant::now();
                match sboxeq::decide_by_sosm_dfs(s1, s2, relation, &[], &alone) {
                    Ok(found) => Answer::Timed {
                        equivalent: Some(matches!(found.verdict, Verdict::Equivalent(_))),
                        seconds: start.elapsed().as_secs_f64(),
                    },
                    Err(sboxeq::Unsolved::Cancelled) => Answer::OutOfTime,
                    Err(_) => Answer::Skipped,
                }
            }),
            (Self::SosmDfs, _) => Answer::Skipped,
            (Self::Forms, _) => support::within(limit, &alone, || {
                let seconds = sboxes.chunks(1).map(|sbox| solve(sbox, relation, &alone).0).sum();
                if seconds < limit.as_secs_f64() {
                    Answer::Timed { equivalent: None, seconds }
                } else {
                    Answer::OutOfTime
                }
            }),
            (Self::Json, _) => {
                let text = serde_json::to_string(&sboxes.iter().map(SBox::table).collect::<Vec<_>>())
                    .expect("numbers are JSON");
                let start = Instant::now();
                std::hint::black_box(
                    serde_json::from_str::<Vec<Vec<u32>>>(&text).expect("it was just written"),
                );
                Answer::Timed { equivalent: None, seconds: start.elapsed().as_secs_f64() }
            }
        }
    }
}
