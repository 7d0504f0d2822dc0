//! Connects, migrates, and recovers from the last run.

mod migrations;
mod postgres;
mod sqlite;

pub use postgres::Authorities;

use super::database::{Database, LARGE_TRANSFERS};
use super::error::setup_error;
use super::sql::Dialect;
use super::{Store, StoreError, batch};
use sqlx::AnyPool;
use std::fs::File;
use std::sync::Arc;
use tokio::sync::Semaphore;

impl Store {
    pub async fn open(url: &str) -> Result<Self, StoreError> {
        sqlx::any::install_default_drivers();
        match url.split_once(':') {
            Some(("sqlite", _)) => Self::open_sqlite(url).await,
            Some(("postgres" | "postgresql", _)) => Self::open_postgres(url).await,
            _ => Err(setup_error("the URL must start with sqlite:// or postgres://")),
        }
    }

    fn start(dialect: Dialect, readers: AnyPool, writers: AnyPool, lock: Option<Arc<File>>) -> Self {
        let database = Database {
            dialect,
            readers,
            writers,
            many_rows: Arc::default(),
            large_writes: Arc::default(),
            uploads: Semaphore::new(LARGE_TRANSFERS).into(),
            downloads: Semaphore::new(LARGE_TRANSFERS).into(),
            bytes_written: Arc::default(),
            signals: Arc::default(),
            _lock: lock,
        };
        Self { writes: batch::start(database.clone()), database }
    }
}
