//! From rows to jobs.

use crate::jobs::{Job, Status};
use crate::solver::Progress;
use crate::task::Kind;
use sqlx::Row;
use sqlx::any::AnyRow;
use std::time::{Duration, SystemTime};

/// A result of up to this size is read with its job.
pub const INLINE_BYTES: usize = 64 << 10;

pub const JOB_COLUMNS: &str = "id, kind, status, label, created_at, started_at, finished_at, attempts, nodes, done, total, error, request_bytes, result_bytes";

pub fn time(micros: i64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_micros(micros.max(0) as u64)
}

fn one_of<T: Copy>(
    row: &AnyRow,
    column: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, sqlx::Error> {
    let text: &str = row.try_get(column)?;
    all.iter()
        .copied()
        .find(|&value| name(value) == text)
        .ok_or_else(|| sqlx::Error::Decode(format!("unknown {column} {text:?}").into()))
}

pub fn kind(row: &AnyRow) -> Result<Kind, sqlx::Error> {
    one_of(row, "kind", Kind::ALL, Kind::name)
}

pub fn job(row: &AnyRow) -> Result<Job, sqlx::Error> {
    let number = |column: &str| row.try_get::<i64, _>(column);
    let optional = |column: &str| row.try_get::<Option<i64>, _>(column);
    let error = row.try_get::<Option<String>, _>("error")?.map(|json| serde_json::from_str(&json));
    let steps = optional("done")?.zip(optional("total")?).map(|(done, total)| (done as u64, total as u64));
    Ok(Job {
        id: row.try_get("id")?,
        kind: kind(row)?,
        status: one_of(row, "status", &Status::ALL, Status::name)?,
        label: row.try_get("label")?,
        created_at: time(number("created_at")?),
        started_at: optional("started_at")?.map(time),
        finished_at: optional("finished_at")?.map(time),
        attempts: number("attempts")? as u32,
        progress: Progress { nodes: number("nodes")? as u64, steps },
        error: error.transpose().map_err(|error| sqlx::Error::Decode(error.into()))?,
        request_bytes: number("request_bytes")? as usize,
        result_bytes: optional("result_bytes")?.map(|bytes| bytes as usize),
        result: None,
    })
}
