//! A job's request, as JSON. Its S-boxes stay raw at first, and are read one at a time.

use super::scan::File;
use super::{Algorithm, ClassifyOptions, MAX_SBOXES, PairOptions, Question, Task};
use crate::fault::{Code, Fault};
use crate::input::json::{self, Bounded};
use crate::input::{Budget, GivenSchema, Hints, Read, Reads, Several, from_base64};
use crate::solver::{Ablation, Relation};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::time::Duration;
use utoipa::ToSchema;
use utoipa::openapi::{Object, ObjectBuilder, Type};

/// What a job asks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Whether two S-boxes are equivalent.
    #[default]
    Equivalence,
    /// Which of many S-boxes are equivalent.
    Classify,
    /// The properties, class and self-equivalences of one S-box.
    Analyze,
    /// The S-boxes in a file.
    Scan,
}

/// The schema of `kind` in the request of one kind.
fn only(kind: Kind) -> Object {
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some([kind.name()])).build()
}

fn only_equivalence() -> Object {
    only(Kind::Equivalence)
}

fn only_classify() -> Object {
    only(Kind::Classify)
}

fn only_analyze() -> Object {
    only(Kind::Analyze)
}

fn only_scan() -> Object {
    only(Kind::Scan)
}

/// Whether two S-boxes are equivalent, and by which maps.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"s1": "AES", "s2": "SM4"}))]
pub struct EquivalenceRequest<'a> {
    #[schema(schema_with = only_equivalence)]
    #[expect(dead_code, reason = "it is read first, on its own")]
    kind: Option<Kind>,
    #[serde(borrow)]
    #[schema(value_type = GivenSchema)]
    s1: &'a RawValue,
    #[serde(borrow)]
    #[schema(value_type = GivenSchema)]
    s2: &'a RawValue,
    relation: Option<Relation>,
    algorithm: Option<Algorithm>,
    /// Adds `witness_count`, and up to this many distinct `witnesses`.
    #[schema(maximum = 10_000)]
    enumerate: Option<u64>,
    /// Parts of `sosm_dfs` to leave out.
    #[schema(value_type = Option<Vec<Ablation>>, max_items = 16)]
    ablate: Option<Bounded<Ablation, 16>>,
    /// Any text, given back with the job.
    #[schema(max_length = 1024)]
    label: Option<String>,
    /// The most running time, in milliseconds.
    #[schema(minimum = 1)]
    timeout_ms: Option<u64>,
}

/// Which of these S-boxes are equivalent. Sizes may be mixed.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"kind": "classify", "sboxes": ["AES", "PRESENT", "SM4"]}))]
pub struct ClassifyRequest<'a> {
    #[schema(schema_with = only_classify)]
    #[expect(dead_code, reason = "it is read first, on its own")]
    kind: Kind,
    /// A text that holds several tables stands for all of them, in order.
    #[serde(borrow)]
    #[schema(value_type = Vec<GivenSchema>, min_items = 1, max_items = 100_000)]
    sboxes: Bounded<&'a RawValue, MAX_SBOXES>,
    relation: Option<Relation>,
    /// Whether members come with their maps. True by default; they are checked either way.
    witnesses: Option<bool>,
    /// The most milliseconds for one S-box. One that takes longer is listed in `unsolved`, and the job goes on.
    #[schema(minimum = 1)]
    each_timeout_ms: Option<u64>,
    /// Any text, given back with the job.
    #[schema(max_length = 1024)]
    label: Option<String>,
    /// The most running time, in milliseconds.
    #[schema(minimum = 1)]
    timeout_ms: Option<u64>,
}

/// One S-box's properties, canonical form, self-equivalences and matches in the catalogue.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"kind": "analyze", "sbox": "C56B90AD3EF84712"}))]
pub struct AnalyzeRequest<'a> {
    #[schema(schema_with = only_analyze)]
    #[expect(dead_code, reason = "it is read first, on its own")]
    kind: Kind,
    #[serde(borrow)]
    #[schema(value_type = GivenSchema)]
    sbox: &'a RawValue,
    relation: Option<Relation>,
    /// Any text, given back with the job.
    #[schema(max_length = 1024)]
    label: Option<String>,
    /// The most running time, in milliseconds.
    #[schema(minimum = 1)]
    timeout_ms: Option<u64>,
}

/// The S-boxes in a source file, a dump, a list or a binary. Give `text` or `base64`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"kind": "scan", "text": "u8 s[] = {12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2};"}))]
pub struct ScanRequest {
    #[schema(schema_with = only_scan)]
    #[expect(dead_code, reason = "it is read first, on its own")]
    kind: Kind,
    text: Option<String>,
    /// A file's bytes.
    base64: Option<String>,
    /// Only tables of this n; and the field of polynomials.
    #[schema(minimum = 1, maximum = 20)]
    input_bits: Option<u32>,
    /// m. By default each table keeps its own.
    #[schema(minimum = 1, maximum = 32)]
    output_bits: Option<u32>,
    /// 2, 10 or 16: how to read the numbers that have no prefix.
    radix: Option<u32>,
    /// The relation of the class ids.
    relation: Option<Relation>,
    /// Any text, given back with the job.
    #[schema(max_length = 1024)]
    label: Option<String>,
    /// The most running time, in milliseconds.
    #[schema(minimum = 1)]
    timeout_ms: Option<u64>,
}

impl ScanRequest {
    fn task(&mut self) -> Result<Task, Fault> {
        let Self { input_bits, output_bits, radix, .. } = *self;
        let hints = Hints { input_bits, output_bits, radix, modulus: None }.check()?;
        let file = match (self.text.take(), self.base64.take()) {
            (Some(text), None) => File::Text(text),
            (None, Some(encoded)) => {
                File::Bytes(from_base64(&encoded).map_err(|fault| fault.under("base64"))?)
            }
            _ => return Err(Code::InvalidRequest.fault("give the file as exactly one of text and base64")),
        };
        Ok(Task { relation: self.relation.unwrap_or_default(), question: Question::Scan(file, hints) })
    }
}

/// A job. Without `kind`, it is an `equivalence` job.
#[derive(Deserialize, ToSchema)]
#[serde(untagged)]
pub enum JobRequest<'a> {
    #[serde(borrow)]
    Equivalence(EquivalenceRequest<'a>),
    Classify(ClassifyRequest<'a>),
    Analyze(AnalyzeRequest<'a>),
    Scan(ScanRequest),
}

pub struct Request {
    pub task: Task,
    pub label: Option<String>,
    pub timeout_ms: Option<u64>,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Equivalence, Self::Classify, Self::Analyze, Self::Scan];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equivalence => "equivalence",
            Self::Classify => "classify",
            Self::Analyze => "analyze",
            Self::Scan => "scan",
        }
    }

    pub fn of(body: &str) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        struct OnlyKind {
            kind: Option<Kind>,
        }
        // Most pairs name no kind, and a search for the word is far quicker than a pass over their tables.
        if !body.contains("kind") && !body.contains('\\') {
            return Ok(Self::default());
        }
        Ok(json::object::<OnlyKind>(body)?.kind.unwrap_or_default())
    }
}

impl Request {
    pub fn parse(body: &str, kind: Kind, budget: &mut Budget) -> Result<Self, Fault> {
        let mut one =
            |sbox: &RawValue, field: &str| Read::one(sbox.get(), budget).map_err(|fault| fault.under(field));
        let request = match kind {
            Kind::Equivalence => JobRequest::Equivalence(json::object(body)?),
            Kind::Classify => JobRequest::Classify(json::object(body)?),
            Kind::Scan => JobRequest::Scan(json::object(body)?),
            Kind::Analyze => JobRequest::Analyze(json::object(body)?),
        };
        let (task, label, timeout_ms) = match request {
            JobRequest::Equivalence(job) => {
                let (algorithm, ablate) =
                    (job.algorithm.unwrap_or_default(), job.ablate.map_or_else(Vec::new, |list| list.0));
                let options = PairOptions { algorithm, enumerate: job.enumerate, ablate };
                (
                    Task::equivalence(
                        [one(job.s1, "s1")?, one(job.s2, "s2")?],
                        job.relation.unwrap_or_default(),
                        options,
                    ),
                    job.label,
                    job.timeout_ms,
                )
            }
            JobRequest::Scan(mut job) => (job.task(), job.label, job.timeout_ms),
            JobRequest::Analyze(job) => (
                Task::analyze(one(job.sbox, "sbox")?, job.relation.unwrap_or_default()),
                job.label,
                job.timeout_ms,
            ),
            JobRequest::Classify(job) => {
                let sboxes = read_all(&job.sboxes.0, budget).map_err(|fault| fault.under("sboxes"))?;
                let options = ClassifyOptions {
                    witnesses: job.witnesses.unwrap_or(true),
                    each_timeout: job.each_timeout_ms.map(Duration::from_millis),
                };
                (Task::classify(sboxes, job.relation.unwrap_or_default(), options), job.label, job.timeout_ms)
            }
        };
        Read::check_label(label.as_deref())?;
        Ok(Self { task: task?, label, timeout_ms })
    }
}

fn read_all(given: &[&RawValue], budget: &mut Budget) -> Result<Reads, Fault> {
    let mut all = Reads { sboxes: Vec::with_capacity(given.len()), skipped: Vec::new() };
    for (index, sbox) in given.iter().enumerate() {
        let reads = Read::from_json(sbox.get(), Hints::default(), Several::Take, budget);
        let Reads { sboxes, skipped } = reads.map_err(|fault| fault.under(index))?;
        all.sboxes.extend(sboxes);
        all.skipped.extend(skipped);
        if all.sboxes.len().max(all.skipped.len()) > MAX_SBOXES {
            return Err(
                Code::LimitExceeded.fault(format!("the texts hold over {MAX_SBOXES} S-boxes: split the job"))
            );
        }
    }
    Ok(all)
}
