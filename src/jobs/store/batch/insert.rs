//! Queues new jobs, fairly.
//!
//! A job's turn is one past its tenant's last, and no earlier than the turn now being served.
//! Workers take the lowest turn, so tenants alternate however long one's backlog is.

use super::{NewJob, Submitted};
use crate::jobs::store::row::time;
use crate::jobs::store::sql::{Dialect, integer, placeholders, statement};
use crate::jobs::{Job, Status};
use crate::solver::Progress;
use sqlx::{AnyConnection, Row};
use std::collections::hash_map::{Entry, HashMap};

struct Backlog {
    queued: i64,
    next_turn: i64,
    now: i64,
}

struct Accepted<'a> {
    job: &'a NewJob,
    turn: i64,
    now: i64,
}

pub async fn insert(
    connection: &mut AnyConnection,
    dialect: Dialect,
    jobs: &[NewJob],
) -> Result<Vec<Submitted>, sqlx::Error> {
    let (mut backlogs, mut accepted, mut outcomes) = (HashMap::new(), Vec::new(), Vec::new());
    for job in jobs {
        if let Some(outcome) = earlier_use_of_key(connection, job, &accepted).await? {
            outcomes.push(outcome);
            continue;
        }
        let backlog = match backlogs.entry(&job.tenant) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(backlog(connection, dialect, &job.tenant).await?),
        };
        if backlog.queued >= integer(job.max_queued) {
            outcomes.push(Submitted::QueueFull);
            continue;
        }
        accepted.push(Accepted { job, turn: backlog.next_turn, now: backlog.now });
        outcomes.push(Submitted::Created(queued(job, backlog.now).into()));
        backlog.queued += 1;
        backlog.next_turn += 1;
    }
    if !accepted.is_empty() {
        insert_rows(connection, &accepted).await?;
    }
    Ok(outcomes)
}

async fn earlier_use_of_key(
    connection: &mut AnyConnection,
    job: &NewJob,
    accepted: &[Accepted<'_>],
) -> Result<Option<Submitted>, sqlx::Error> {
    let Some((key, hash)) = &job.idempotency else { return Ok(None) };
    let in_batch =
        accepted.iter().map(|earlier| earlier.job).filter(|earlier| earlier.tenant == job.tenant).find_map(
            |earlier| {
                earlier
                    .idempotency
                    .as_ref()
                    .filter(|(known, _)| known == key)
                    .map(|(_, hash)| (earlier.id.clone(), hash.clone()))
            },
        );
    let stored =
        sqlx::query_as("SELECT id, request_hash FROM jobs WHERE tenant = $1 AND idempotency_key = $2")
            .bind(&job.tenant)
            .bind(key);
    let earlier: Option<(String, String)> = in_batch.or(stored.fetch_optional(connection).await?);
    Ok(earlier.map(|(id, known)| if known == *hash { Submitted::Repeated(id) } else { Submitted::Conflict }))
}

async fn backlog(
    connection: &mut AnyConnection,
    dialect: Dialect,
    tenant: &str,
) -> Result<Backlog, sqlx::Error> {
    let text = format!(
        "SELECT COUNT(*), COALESCE(MAX(turn), 0), COALESCE((SELECT MIN(turn) FROM jobs WHERE status = 'queued' AND turn > 0), 0), {}
         FROM jobs {} WHERE status = 'queued' AND tenant = $1",
        dialect.now(),
        if dialect == Dialect::Sqlite { "INDEXED BY jobs_queued_by_tenant" } else { "" },
    );
    let row = statement(text).bind(tenant).fetch_one(connection).await?;
    let (last, serving): (i64, i64) = (row.try_get(1)?, row.try_get(2)?);
    Ok(Backlog { queued: row.try_get(0)?, next_turn: serving.max(last + 1), now: row.try_get(3)? })
}

async fn insert_rows(connection: &mut AnyConnection, accepted: &[Accepted<'_>]) -> Result<(), sqlx::Error> {
    const COLUMNS: &str = "id, tenant, kind, label, status, created_at, timeout_ms, memory, light, turn, request_bytes, idempotency_key, request_hash";
    let mut jobs = statement(format!(
        "INSERT INTO jobs ({COLUMNS}) VALUES {}",
        placeholders(accepted.len(), COLUMNS.split(',').count())
    ));
    let mut requests =
        statement(format!("INSERT INTO requests (id, body) VALUES {}", placeholders(accepted.len(), 2)));
    for &Accepted { job, turn, now } in accepted {
        let (key, hash) = job.idempotency.clone().unzip();
        jobs = jobs
            .bind(&job.id)
            .bind(&job.tenant)
            .bind(job.kind.name())
            .bind(job.label.clone())
            .bind(Status::Queued.name())
            .bind(now);
        jobs = jobs
            .bind(integer(job.timeout_ms))
            .bind(integer(job.cost.memory))
            .bind(i64::from(job.cost.light))
            .bind(turn);
        jobs = jobs.bind(integer(job.request.len())).bind(key).bind(hash);
        requests = requests.bind(&job.id).bind(&job.request);
    }
    jobs.execute(&mut *connection).await?;
    requests.execute(connection).await.map(drop)
}

fn queued(job: &NewJob, now: i64) -> Job {
    Job {
        id: job.id.clone(),
        kind: job.kind,
        status: Status::Queued,
        label: job.label.clone(),
        created_at: time(now),
        started_at: None,
        finished_at: None,
        attempts: 0,
        progress: Progress::default(),
        error: None,
        request_bytes: job.request.len(),
        result_bytes: None,
        result: None,
    }
}
