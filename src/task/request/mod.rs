//! A job's request, as JSON. Its S-boxes stay raw at first, and are read one at a time.

mod analyze;
mod classify;
mod equivalence;
mod explore;
mod kind;
mod scan;

pub use kind::Kind;

use super::Task;
use crate::fault::Fault;
use crate::input::{Budget, Read, json};
use analyze::AnalyzeRequest;
use classify::ClassifyRequest;
use equivalence::EquivalenceRequest;
use explore::ExploreRequest;
use scan::ScanRequest;
use serde::Deserialize;
use utoipa::ToSchema;

/// A job. Without `kind`, it is an `equivalence` job.
#[derive(Deserialize, ToSchema)]
#[serde(untagged)]
pub enum JobRequest<'a> {
    #[serde(borrow)]
    Equivalence(EquivalenceRequest<'a>),
    Classify(ClassifyRequest<'a>),
    Analyze(AnalyzeRequest<'a>),
    Scan(ScanRequest),
    Explore(ExploreRequest<'a>),
}

pub struct Request {
    pub task: Task,
    pub label: Option<String>,
    pub timeout_ms: Option<u64>,
}

impl Request {
    pub fn parse(body: &str, kind: Kind, budget: &mut Budget) -> Result<Self, Fault> {
        let request = match kind {
            Kind::Equivalence => JobRequest::Equivalence(json::object(body)?),
            Kind::Classify => JobRequest::Classify(json::object(body)?),
            Kind::Analyze => JobRequest::Analyze(json::object(body)?),
            Kind::Scan => JobRequest::Scan(json::object(body)?),
            Kind::Explore => JobRequest::Explore(json::object(body)?),
        };
        let (task, label, timeout_ms) = match request {
            JobRequest::Equivalence(mut job) => (job.task(budget)?, job.label, job.timeout_ms),
            JobRequest::Classify(job) => (job.task(budget)?, job.label, job.timeout_ms),
            JobRequest::Analyze(job) => (job.task(budget)?, job.label, job.timeout_ms),
            JobRequest::Explore(job) => (job.task(budget)?, job.label, job.timeout_ms),
            JobRequest::Scan(mut job) => (job.task()?, job.label, job.timeout_ms),
        };
        Read::check_label(label.as_deref())?;
        Ok(Self { task, label, timeout_ms })
    }
}
