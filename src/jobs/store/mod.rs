//! Jobs in SQLite or PostgreSQL, by one set of statements. A method that returns `Ok` has committed.
//!
//! A worker holds a job by a lease and a claim number, not by a transaction. Each of its writes
//! names that number, so a worker that has lost its job can change nothing.

mod batch;
mod error;
mod leases;
mod notify;
mod open;
mod queue;
mod read;
mod remove;
mod row;
mod shrink;
mod sql;

pub use batch::{Ending, NewJob, Solved, Submitted};
pub use error::StoreError;
pub use leases::Ticket;
pub use open::root_certificate;
pub use queue::{Claim, Lane, Room, Waiting};
pub use read::{Body, Filter};
pub use remove::JOB_BYTES;

use super::signals::{Signals, Watch};
use sql::Dialect;
use sqlx::{Any, AnyPool, Transaction};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

/// A database that neither answers nor refuses counts as away after this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// A body beyond this size is copied off the async threads, and is in no batch.
const LARGE_BYTES: usize = 256 << 10;

#[derive(Clone)]
pub struct Store {
    database: Database,
    writes: tokio::sync::mpsc::Sender<batch::Write>,
}

#[derive(Clone)]
struct Database {
    dialect: Dialect,
    readers: AnyPool,
    /// For SQLite, one connection: a read that turns into a write would ignore `busy_timeout`.
    writers: AnyPool,
    /// Held by statements that update many of this process's jobs, which could deadlock in PostgreSQL.
    many_rows: Arc<tokio::sync::Mutex<()>>,
    /// For SQLite: held from the write of a large body until it has left the log.
    large_writes: Arc<tokio::sync::Mutex<()>>,
    bytes_written: Arc<AtomicU64>,
    signals: Arc<Signals>,
    /// Tells other processes that a SQLite file is in use.
    _lock: Option<Arc<std::fs::File>>,
}

impl Database {
    async fn clock(&self) -> Result<i64, StoreError> {
        patiently(self.dialect.clock(&self.readers)).await
    }

    async fn begin(&self) -> Result<Transaction<'static, Any>, sqlx::Error> {
        self.writers
            .begin_with(if self.dialect == Dialect::Sqlite { "BEGIN IMMEDIATE" } else { "BEGIN" })
            .await
    }

    /// Gives the statements of this transaction the time that a large body takes.
    async fn allow_large_body(&self, transaction: &mut Transaction<'_, Any>) -> Result<(), sqlx::Error> {
        if self.dialect == Dialect::Postgres {
            sqlx::query("SET LOCAL statement_timeout = '110s'").execute(&mut **transaction).await?;
        }
        Ok(())
    }
}

async fn patiently<T>(work: impl Future<Output = Result<T, sqlx::Error>>) -> Result<T, StoreError> {
    Ok(tokio::time::timeout(PATIENCE, work).await.map_err(|_| StoreError::Silent)??)
}

/// Runs a statement that moves a large body on a blocking thread, since the driver copies it.
async fn with_large_body<T: Send + 'static>(
    work: impl Future<Output = Result<T, sqlx::Error>> + Send + 'static,
) -> Result<T, StoreError> {
    let runtime = tokio::runtime::Handle::current();
    let finished = tokio::task::spawn_blocking(move || {
        runtime.block_on(async { tokio::time::timeout(12 * PATIENCE, work).await })
    });
    Ok(finished.await.ok().and_then(Result::ok).ok_or(StoreError::Silent)??)
}

impl Store {
    pub fn watch(&self, id: &str) -> Watch {
        self.database.signals.watch(id)
    }

    /// Completes when a job may have been queued.
    pub async fn queue_signal(&self) {
        self.database.signals.queue.notified().await;
    }

    pub fn signal_queue(&self) {
        self.database.signals.queue.notify_one();
    }

    pub async fn close(&self) {
        self.database.readers.close().await;
        self.database.writers.close().await;
    }
}

#[cfg(test)]
pub(super) mod tests;
