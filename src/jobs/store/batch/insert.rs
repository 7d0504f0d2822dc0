//! Queues new jobs, each with its turn in [the queue](crate::jobs::store::queue).

use super::{NewJob, Submitted};
use crate::jobs::store::Lane;
use crate::jobs::store::row::time;
use crate::jobs::store::sql::{Dialect, integer, placeholders, statement};
use crate::jobs::{Job, Status};
use crate::solver::Progress;
use sqlx::{AnyConnection, Row};
use std::collections::hash_map::{Entry, HashMap};

struct Backlog {
    queued: i64,
    /// By lane, the turn that its next job must come after.
    last_small: i64,
    last_large: i64,
    now: i64,
}

impl Backlog {
    /// Counts one more job, and gives its turn.
    fn add(&mut self, lane: Lane) -> i64 {
        let last = match lane {
            Lane::Small => &mut self.last_small,
            Lane::Large => &mut self.last_large,
        };
        *last += 1;
        self.queued += 1;
        *last
    }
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
        accepted.push(Accepted { job, turn: backlog.add(Lane::of(job.cost.memory)), now: backlog.now });
        outcomes.push(Submitted::Created(queued(job, backlog.now).into()));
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
    let served = |lane: Lane| format!("(SELECT served FROM lanes WHERE lane = '{}')", lane.name());
    let text = format!(
        "SELECT COUNT(*) AS queued, {} AS now, {} AS served_small, {} AS served_large,
             COALESCE(MAX(turn) FILTER (WHERE memory = 0), 0) AS own_small,
             COALESCE(MAX(turn) FILTER (WHERE memory > 0), 0) AS own_large
         FROM jobs {} WHERE status = 'queued' AND tenant = $1",
        dialect.now(),
        served(Lane::Small),
        served(Lane::Large),
        if dialect == Dialect::Sqlite { "INDEXED BY jobs_queued_by_tenant" } else { "" },
    );
    let row = statement(text).bind(tenant).fetch_one(connection).await?;
    let number = |column: &str| row.try_get::<i64, _>(column);
    Ok(Backlog {
        queued: number("queued")?,
        last_small: number("own_small")?.max(number("served_small")?),
        last_large: number("own_large")?.max(number("served_large")?),
        now: number("now")?,
    })
}

async fn insert_rows(connection: &mut AnyConnection, accepted: &[Accepted<'_>]) -> Result<(), sqlx::Error> {
    const COLUMNS: &str = "id, tenant, kind, label, status, created_at, timeout_ms, memory, core_memory, search_memory, more_searches, light, turn, request_bytes, idempotency_key, request_hash";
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
            .bind(integer(job.cost.memory.base))
            .bind(integer(job.cost.memory.per_core))
            .bind(integer(job.cost.memory.per_search))
            .bind(integer(job.cost.memory.more_searches))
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
