//! Connects, migrates, and recovers from the last run.

use super::sql::Dialect;
use super::{Database, Store, StoreError, batch, notify};
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::migrate::Migrator;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AnyPool, ConnectOptions, Connection};
use std::fs::File;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("src/jobs/store/migrations/sqlite");
static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("src/jobs/store/migrations/postgres");

/// FULL syncs the log at each commit, so that an acknowledged job survives a power cut.
const SQLITE_SETUP: &str =
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864";
/// A stalled replica must not keep its rows locked. No statement here repays compiling, or a scan
/// chosen while the tables were still empty.
const POSTGRES_SETUP: &str =
    "SET idle_in_transaction_session_timeout = '30s'; SET jit = off; SET enable_seqscan = off";

fn setup_error(error: impl std::fmt::Display) -> StoreError {
    StoreError::Setup(error.to_string())
}

async fn pool(url: &str, size: u32, dialect: Dialect) -> Result<AnyPool, sqlx::Error> {
    let is_sqlite = dialect == Dialect::Sqlite;
    let setup = if is_sqlite { SQLITE_SETUP } else { POSTGRES_SETUP };
    AnyPoolOptions::new()
        .max_connections(size)
        .acquire_timeout(Duration::from_secs(if is_sqlite { 10 } else { 3 }))
        .test_before_acquire(!is_sqlite)
        // sqlx pings a returned connection without a timeout, so a silent server would keep its place.
        .after_release(move |connection, _| {
            Box::pin(async move {
                Ok(is_sqlite
                    || tokio::time::timeout(Duration::from_secs(3), connection.ping())
                        .await
                        .map_err(|_| sqlx::Error::PoolTimedOut)?
                        .is_ok())
            })
        })
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::raw_sql(setup).execute(connection).await.map(drop) })
        })
        .connect_with(AnyConnectOptions::from_str(url)?.disable_statement_logging())
        .await
}

impl StoreError {
    /// Whether a PostgreSQL server may just not be up yet.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Database(error) if matches!(**error, sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut))
    }
}

impl Store {
    pub async fn open(url: &str) -> Result<Self, StoreError> {
        sqlx::any::install_default_drivers();
        match url.split_once(':') {
            Some(("sqlite", _)) => Self::open_sqlite(url).await,
            Some(("postgres" | "postgresql", _)) => Self::open_postgres(url).await,
            _ => Err(setup_error("the URL must start with sqlite:// or postgres://")),
        }
    }

    async fn open_postgres(url: &str) -> Result<Self, StoreError> {
        let (readers, writers) =
            (pool(url, 4, Dialect::Postgres).await?, pool(url, 4, Dialect::Postgres).await?);
        // The migrator takes an advisory lock, so replicas may start together.
        POSTGRES_MIGRATIONS.run(&writers).await.map_err(setup_error)?;
        let store = Self::start(Dialect::Postgres, readers, writers, None);
        tokio::spawn(notify::listen(
            url.to_owned(),
            store.database.signals.clone(),
            store.database.readers.close_event(),
        ));
        Ok(store)
    }

    async fn open_sqlite(url: &str) -> Result<Self, StoreError> {
        if url.contains(":memory:") || url.contains("mode=memory") {
            return Err(setup_error(
                "a database in memory would lose acknowledged jobs: give a file, as in sqlite://sboxeq.db",
            ));
        }
        let path = SqliteConnectOptions::from_str(url)?.get_filename().display().to_string();
        let cannot_write = |error| setup_error(format!("cannot write beside {path}: {error}"));
        let lock = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(format!("{path}-lock"))
            .map_err(cannot_write)?;
        let alone = lock.try_lock().is_ok();
        if !alone {
            // This waits while the first process migrates.
            lock.lock_shared().map_err(cannot_write)?;
        }
        let url = if url.contains("mode=") {
            url.to_owned()
        } else {
            format!("{url}{}mode=rwc", if url.contains('?') { '&' } else { '?' })
        };
        let writers = pool(&url, 1, Dialect::Sqlite).await?;
        SQLITE_MIGRATIONS.run(&writers).await.map_err(setup_error)?;
        let lock = Arc::new(lock);
        let store =
            Self::start(Dialect::Sqlite, pool(&url, 4, Dialect::Sqlite).await?, writers, Some(lock.clone()));
        if alone {
            // No other process has the file, so every lease is a dead one's. On a full disk they are left to run out.
            if let Err(error) = store.expire_leases(true).await {
                tracing::warn!(%error, "the last run's jobs could not be put back yet");
            }
            lock.unlock().and_then(|()| lock.lock_shared()).map_err(cannot_write)?;
        }
        Ok(store)
    }

    fn start(dialect: Dialect, readers: AnyPool, writers: AnyPool, lock: Option<Arc<File>>) -> Self {
        let database = Database {
            dialect,
            readers,
            writers,
            many_rows: Arc::default(),
            signals: Arc::default(),
            _lock: lock,
        };
        Self { writes: batch::start(database.clone()), database }
    }
}
