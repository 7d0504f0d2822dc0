//! The jobs in process, for the Python package. No other program may rely on this module: it changes with
//! that package.

use crate::input::{Budget, Hints, Read, Reads, json};
use crate::print::Printed;
use crate::solver::{Control, Relation};
use crate::task::{
    Answer, ClassifyOptions, Kind, MAX_SBOXES, PairOptions, Request, ScanResult, SosmResult, TablesResult,
    Task,
};
use serde::{Deserialize, Serialize};

pub use crate::fault::{Code, Fault};

/// What a route or a job gives.
#[derive(Serialize)]
#[serde(untagged)]
enum Reply {
    Job(Answer),
    Sosm(Box<SosmResult>),
    Tables(Box<TablesResult>),
}

/// A result, which is written out only if it is asked for.
pub struct Outcome(Reply);

impl Outcome {
    /// As the API gives it.
    pub fn json(&self) -> String {
        serde_json::to_string(&self.0).expect("a result is JSON")
    }

    /// As the command line prints it.
    pub fn text(&self) -> String {
        let mut text = Vec::new();
        let printed = match &self.0 {
            Reply::Job(answer) => answer.print(&mut text),
            Reply::Sosm(result) => result.print(&mut text),
            Reply::Tables(result) => result.print(&mut text),
        };
        printed.expect("a vector takes any text");
        String::from_utf8_lossy(&text).into_owned()
    }

    /// Whether it is a pair's "yes".
    pub fn is_equivalent(&self) -> bool {
        matches!(&self.0, Reply::Job(Answer::Equivalence(result)) if result.equivalent)
    }

    /// The first class of a `classify`.
    pub fn first_class_id(&self) -> Option<&str> {
        let Reply::Job(Answer::Classify(result)) = &self.0 else { return None };
        result.classes.first().map(|class| class.class_id.as_str())
    }

    /// The answer to the JSON of a job; or of `sosm` or `tables`; or with `class_id`, the class of an `analyze`.
    pub fn of_request(call: &str, body: &str, control: &Control) -> Result<Self, Fault> {
        let budget = &mut Budget::until_stopped(control);
        Ok(Self(match call {
            "sosm" => Reply::Sosm(SosmResult::for_request(body, budget)?.into()),
            "tables" => Reply::Tables(TablesResult::for_request(body, budget)?.into()),
            _ => {
                let task = Request::parse(body, Kind::of(body)?, budget)?.task;
                Reply::Job(if call == "class_id" { task.only_class()? } else { task }.run(control)?)
            }
        }))
    }

    /// A `scan` of a file of any size. `options` has the job's other fields, as JSON.
    pub fn of_file(file: impl std::io::Read, options: &str, control: &Control) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        struct Options {
            input_bits: Option<u32>,
            output_bits: Option<u32>,
            radix: Option<u32>,
            relation: Relation,
        }
        let Options { input_bits, output_bits, radix, relation } = json::object(options)?;
        let hints = Hints { input_bits, output_bits, radix, modulus: None }.check()?;
        Ok(Self(Reply::Job(Answer::Scan(ScanResult::of_reader(file, hints, relation, control)?))))
    }
}

/// A job on plain tables, which need no JSON. Where one cannot be made, the same request as JSON says why.
pub struct PlainJob(Task);

impl PlainJob {
    /// An `equivalence` with no options.
    pub fn pair([s1, s2]: [Vec<u32>; 2], relation: &str) -> Option<Self> {
        let budget = &mut Budget::full();
        let pair = [read(s1, budget)?, read(s2, budget)?];
        Task::equivalence(pair, named(relation)?, PairOptions::default()).ok().map(Self)
    }

    /// A `classify`.
    pub fn list(tables: Vec<Vec<u32>>, relation: &str, witnesses: bool) -> Option<Self> {
        let budget = &mut Budget::full();
        if tables.len() > MAX_SBOXES {
            return None;
        }
        let sboxes = tables.into_iter().map(|table| read(table, budget)).collect::<Option<_>>()?;
        let options = ClassifyOptions { witnesses, each_timeout: None };
        Task::classify(Reads { sboxes, skipped: Vec::new() }, named(relation)?, options).ok().map(Self)
    }

    /// Solves it.
    pub fn run(&self, control: &Control) -> Result<Outcome, Fault> {
        Ok(Outcome(Reply::Job(self.0.run(control)?)))
    }
}

fn read(table: Vec<u32>, budget: &mut Budget) -> Option<Read> {
    Read::of_table(table, Hints::default(), budget).ok()
}

fn named(relation: &str) -> Option<Relation> {
    Relation::NARROWEST_FIRST.into_iter().find(|known| known.name() == relation)
}
