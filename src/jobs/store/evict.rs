//! Keeps the store within its bounds on jobs and on bytes. The tenant that holds the most loses its oldest
//! finished job, again and again, until the rest fit. So one tenant cannot push out the few jobs of another.

use super::database::patiently;
use super::remove::{CHUNK, CHUNK_BYTES, JOB_BYTES, unfinished_bytes};
use super::sql::{Dialect, integer, statement};
use super::{Store, StoreError};
use sqlx::{AnyConnection, Row};
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::time::Duration;

/// The job that finished last stays at least this long, so that its caller can read it.
const NEWEST_STAYS: Duration = Duration::from_secs(60);
/// The most jobs that are chosen at once.
const MOST_CHOSEN: usize = 100_000;

/// What a bound counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    FinishedJobs,
    /// The requests and results of all jobs.
    Bytes,
}

struct Finished {
    id: String,
    finished_at: i64,
    bytes: i64,
}

struct Tenant {
    name: String,
    held: i64,
    /// Of two tenants that hold the same, the one with the older first job loses.
    first_id: String,
    /// The next of its finished jobs, oldest first, and the last one that has been read.
    page: VecDeque<Finished>,
    last_read: (i64, String),
}

fn job_bytes() -> String {
    format!("request_bytes + COALESCE(result_bytes, 0) + {JOB_BYTES}")
}

impl Measure {
    /// The statement for the whole store's total. Indexes cover it, so it is far quicker than `by_tenant`.
    fn total(self) -> String {
        let finished = "FROM jobs WHERE finished_at IS NOT NULL";
        match self {
            Self::FinishedJobs => format!("SELECT COUNT(*) {finished}"),
            Self::Bytes => format!(
                "SELECT CAST(COALESCE(SUM({}), 0) AS BIGINT) + {} {finished}",
                job_bytes(),
                unfinished_bytes()
            ),
        }
    }

    fn by_tenant(self) -> String {
        let (sum, counted) = match self {
            Self::FinishedJobs => ("COUNT(*)".into(), "WHERE status NOT IN ('queued', 'running')"),
            Self::Bytes => (format!("CAST(SUM({}) AS BIGINT)", job_bytes()), ""),
        };
        format!("SELECT tenant, {sum} AS held, MIN(id) AS first_id FROM jobs {counted} GROUP BY tenant")
    }
}

impl Tenant {
    async fn next_oldest(&mut self, connection: &mut AnyConnection) -> Result<Option<Finished>, StoreError> {
        if self.page.is_empty() {
            // The index on `finished_at` gives the order, so all the pages together take one pass over it.
            let text = format!(
                "SELECT id, finished_at, {} AS bytes FROM jobs
                 WHERE finished_at >= $1 AND (finished_at > $1 OR id || '' > $2) AND tenant || '' = $3
                 ORDER BY finished_at, id LIMIT {CHUNK}",
                job_bytes()
            );
            let select = statement(text).bind(self.last_read.0).bind(&self.last_read.1).bind(&self.name);
            for row in patiently(select.fetch_all(connection)).await? {
                let job =
                    Finished { id: row.try_get(0)?, finished_at: row.try_get(1)?, bytes: row.try_get(2)? };
                self.last_read = (job.finished_at, job.id.clone());
                self.page.push_back(job);
            }
        }
        Ok(self.page.pop_front())
    }
}

impl Store {
    /// The jobs that must go for the store to be within `most`. `remove` takes them.
    pub async fn excess(&self, measure: Measure, most: u64) -> Result<Excess, StoreError> {
        // All of this reads one snapshot. Otherwise two replicas that evict at once could each remove the excess.
        let is_postgres = self.database.dialect == Dialect::Postgres;
        let begin = if is_postgres { "BEGIN ISOLATION LEVEL REPEATABLE READ" } else { "BEGIN" };
        let mut snapshot = patiently(self.database.readers.begin_with(begin)).await?;
        let total: i64 = patiently(statement(measure.total()).fetch_one(&mut *snapshot)).await?.try_get(0)?;
        let over = total - integer(most);
        let jobs = if over > 0 { self.choose(&mut snapshot, measure, over).await? } else { Vec::new() };
        patiently(snapshot.commit()).await?;
        Ok(Excess(jobs))
    }

    async fn choose(
        &self,
        snapshot: &mut AnyConnection,
        measure: Measure,
        mut over: i64,
    ) -> Result<Vec<Finished>, StoreError> {
        let mut tenants = Vec::new();
        for row in patiently(statement(measure.by_tenant()).fetch_all(&mut *snapshot)).await? {
            let (name, held, first_id) = (row.try_get(0)?, row.try_get(1)?, row.try_get(2)?);
            tenants.push(Tenant {
                name,
                held,
                first_id,
                page: VecDeque::new(),
                last_read: Default::default(),
            });
        }
        let newest = format!(
            "SELECT id FROM jobs WHERE finished_at > {} - {} ORDER BY finished_at DESC, id DESC LIMIT 1",
            self.database.dialect.now(),
            NEWEST_STAYS.as_micros()
        );
        let newest = patiently(statement(newest).fetch_optional(&mut *snapshot)).await?;
        let newest: Option<String> = newest.map(|row| row.try_get(0)).transpose()?;
        let mut chosen = Vec::new();
        while over > 0
            && chosen.len() < MOST_CHOSEN
            && let Some(largest) = (0..tenants.len())
                .max_by_key(|&place| (tenants[place].held, Reverse(&tenants[place].first_id)))
        {
            let Some(job) = tenants[largest].next_oldest(snapshot).await? else {
                tenants.swap_remove(largest);
                continue;
            };
            let freed = if measure == Measure::Bytes { job.bytes } else { 1 };
            tenants[largest].held -= freed;
            // The newest job counts as gone even while it stays, so that no other tenant pays for it.
            over -= freed;
            if newest.as_ref() != Some(&job.id) {
                chosen.push(job);
            }
        }
        Ok(chosen)
    }

    /// Removes the jobs a few at a time, and says how many were still there.
    pub async fn remove(&self, Excess(jobs): Excess) -> Result<u64, StoreError> {
        let (mut rest, mut removed) = (&jobs[..], 0);
        while !rest.is_empty() {
            let mut bytes = 0;
            let has_room = |job: &&Finished| {
                bytes += job.bytes as usize;
                bytes - (job.bytes as usize) < CHUNK_BYTES
            };
            let chunk;
            (chunk, rest) = rest.split_at(rest.iter().take(CHUNK).take_while(has_room).count());
            let text = format!(
                "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE id IN {} {})",
                self.database.dialect.placeholders(0, 1, chunk.len()),
                self.database.dialect.skip_locked()
            );
            let delete = chunk.iter().fold(statement(text), |delete, job| delete.bind(&job.id));
            removed += patiently(delete.execute(&self.database.writers)).await?.rows_affected();
        }
        Ok(removed)
    }
}

/// Finished jobs that have been chosen for removal.
pub struct Excess(Vec<Finished>);

impl Excess {
    /// False if so many had to go that only the first were chosen.
    pub fn is_all(&self) -> bool {
        self.0.len() < MOST_CHOSEN
    }
}
