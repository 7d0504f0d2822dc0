//! Removing finished jobs. Their bodies go with them.

use super::database::patiently;
use super::sql::{integer, statement};
use super::{Store, StoreError};
use sqlx::Row;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// The most jobs and bytes that one statement removes, so that other writes never wait long.
const CHUNK: usize = 200;
const CHUNK_BYTES: usize = 16 << 20;
/// What a job takes beside its request and result: its rows and their index entries.
pub const JOB_BYTES: u64 = 512;

/// In SQL, the bytes of the jobs that have not finished.
pub(super) fn unfinished_bytes() -> String {
    let of = |status: &str| {
        format!(
            "(SELECT CAST(COALESCE(SUM(request_bytes + {JOB_BYTES}), 0) AS BIGINT) FROM jobs WHERE status = '{status}')"
        )
    };
    format!("({} + {})", of("queued"), of("running"))
}

impl Store {
    /// False if the tenant has no such finished job.
    pub async fn delete(&self, tenant: &str, id: &str) -> Result<bool, StoreError> {
        let delete = sqlx::query(
            "DELETE FROM jobs WHERE id = $1 AND tenant || '' = $2 AND finished_at + 0 IS NOT NULL",
        )
        .bind(id)
        .bind(tenant);
        Ok(patiently(delete.execute(&self.database.writers)).await?.rows_affected() > 0)
    }

    /// Jobs that finished before this time are too old, or too many. Of those that finished at
    /// one instant, all are kept or none.
    pub async fn retention_cutoff(&self, age: Duration, count: u64) -> Result<i64, StoreError> {
        let text = format!(
            "SELECT {} - $1, (SELECT finished_at FROM jobs WHERE finished_at IS NOT NULL ORDER BY finished_at DESC LIMIT 1 OFFSET $2)",
            self.database.dialect.now()
        );
        let select = statement(text).bind(integer(age.as_micros())).bind(integer(count.saturating_sub(1)));
        let row = patiently(select.fetch_one(&self.database.readers)).await?;
        let (by_age, by_count): (i64, Option<i64>) = (row.try_get(0)?, row.try_get(1)?);
        Ok(by_age.max(by_count.unwrap_or(0)))
    }

    /// Jobs that finished before this time do not fit in `most` bytes. The newest always stays, so that
    /// its caller can read it.
    pub async fn cutoff_by_bytes(&self, most: u64) -> Result<i64, StoreError> {
        let bytes = format!("request_bytes + COALESCE(result_bytes, 0) + {JOB_BYTES}");
        let finished = "FROM jobs WHERE finished_at IS NOT NULL";
        let room = format!("$1 - {}", unfinished_bytes());
        // The plain sum is far quicker than the running one, and most often enough.
        let text = format!(
            "SELECT CASE WHEN (SELECT SUM({bytes}) {finished}) > {room} THEN (
                 SELECT MAX(finished_at) FROM (
                     SELECT finished_at, SUM({bytes}) OVER (ORDER BY finished_at DESC) AS with_newer {finished}
                 ) AS summed WHERE with_newer > {room}
             ) END, (SELECT MAX(finished_at) {finished})"
        );
        let row = patiently(statement(text).bind(integer(most)).fetch_one(&self.database.readers)).await?;
        let (last_too_many, newest): (Option<i64>, Option<i64>) = (row.try_get(0)?, row.try_get(1)?);
        Ok(last_too_many.zip(newest).map_or(0, |(last, newest)| newest.min(last + 1)))
    }

    /// The bytes of requests and results that this process has stored.
    pub fn bytes_written(&self) -> u64 {
        self.database.bytes_written.load(Relaxed)
    }

    /// Removes some of the jobs that finished before `cutoff`, and says how many.
    pub async fn remove_finished(&self, cutoff: i64) -> Result<u64, StoreError> {
        let text = format!(
            "WITH old AS MATERIALIZED (
                 SELECT id AS job, request_bytes + COALESCE(result_bytes, 0) AS bytes FROM jobs
                 WHERE finished_at IS NOT NULL AND finished_at < $1 ORDER BY finished_at LIMIT {CHUNK} {}
             ), summed AS MATERIALIZED (SELECT job, SUM(bytes) OVER (ORDER BY job) - bytes AS before_it FROM old)
             DELETE FROM jobs WHERE id IN (SELECT job FROM summed WHERE before_it < {CHUNK_BYTES})",
            self.database.dialect.skip_locked()
        );
        Ok(patiently(statement(text).bind(cutoff).execute(&self.database.writers)).await?.rows_affected())
    }
}
