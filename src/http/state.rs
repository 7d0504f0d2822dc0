//! What the routes share, and how they keep heavy work off the async threads and within memory.

use super::{ApiKeys, Hosts};
use crate::fault::{Code, Fault};
use crate::input::Budget;
use crate::jobs::{Body, MemoryPool, Reserved, Store, Workers};
use crate::metrics::Metrics;
use axum::http::HeaderValue;
use bytes::Bytes;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

/// Bodies and answers up to this size wait for nothing.
pub const SMALL_BYTES: usize = 64 << 10;
/// A body is copied this often between the socket and the database.
const COPIES: u64 = 5;
/// Large requests that are parsed at once. One may take 400 MiB.
const LARGE_PARSERS: usize = 2;
/// How long a request waits for memory or for a parser before it is told to come back.
const ADMISSION_WAIT: Duration = Duration::from_secs(10);

pub struct ApiSettings {
    pub keys: ApiKeys,
    pub hosts: Hosts,
    pub max_queued: u64,
    pub default_timeout: Duration,
    pub max_timeout: Duration,
    pub header_timeout: Duration,
    pub body_timeout: Duration,
    pub cors_origins: Vec<HeaderValue>,
    /// For bodies in flight; and as much again for answers.
    pub transfer_memory: u64,
}

pub struct App {
    pub settings: ApiSettings,
    pub store: Store,
    pub workers: Arc<Workers>,
    pub metrics: Arc<Metrics>,
    pub draining: CancellationToken,
    bodies: MemoryPool,
    answers: MemoryPool,
    large_parsers: Arc<Semaphore>,
}

fn busy() -> Fault {
    Code::Unavailable.fault("the server is busy with other large requests: try again shortly")
}

async fn admitted<T>(turn: impl Future<Output = T>) -> Result<T, Fault> {
    tokio::time::timeout(ADMISSION_WAIT, turn).await.map_err(|_| busy())
}

async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
) -> Result<T, Fault> {
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|panic| {
        tracing::error!(%panic, "a request panicked");
        Err(super::problem::internal())
    })
}

/// Bytes that keep their memory reserved until the last of them has been sent.
pub fn holding(bytes: Vec<u8>, memory: Reserved) -> Bytes {
    struct Holding(Vec<u8>, #[expect(dead_code, reason = "it is held, not read")] Reserved);
    impl AsRef<[u8]> for Holding {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }
    Bytes::from_owner(Holding(bytes, memory))
}

impl App {
    pub fn new(
        settings: ApiSettings,
        store: Store,
        workers: Arc<Workers>,
        metrics: Arc<Metrics>,
        draining: CancellationToken,
    ) -> Self {
        let [bodies, answers] =
            [(); 2].map(|()| MemoryPool::new(settings.transfer_memory, COPIES * SMALL_BYTES as u64));
        Self {
            settings,
            store,
            workers,
            metrics,
            draining,
            bodies,
            answers,
            large_parsers: Semaphore::new(LARGE_PARSERS).into(),
        }
    }

    pub async fn room_for_body(&self, bytes: usize) -> Result<Reserved, Fault> {
        admitted(self.bodies.reserve(COPIES * bytes as u64)).await
    }

    /// For a body whose length shows only as it is read: room for one copy of the longest.
    pub async fn room_for_unknown_body(&self, most: usize) -> Result<Reserved, Fault> {
        admitted(self.bodies.reserve(most as u64)).await
    }

    /// A body that has been read may not wait for room.
    pub fn room_for_copies(&self, bytes: usize) -> Result<Reserved, Fault> {
        self.bodies.try_reserve(COPIES * bytes as u64).ok_or_else(busy)
    }

    /// Reads a stored body, and makes an answer of it on a blocking thread. The work runs on if the
    /// caller hangs up, so it has a task of its own that keeps the memory.
    pub async fn large_answer(
        &self,
        (id, which, size): (String, Body, usize),
        write: impl FnOnce(Option<String>) -> Result<Vec<u8>, Fault> + Send + 'static,
    ) -> Result<Bytes, Fault> {
        let (memory, store) = (self.room_for_answer(size).await?, self.store.clone());
        let task = tokio::spawn(async move {
            let body = store.body(&id, which).await?;
            Ok(holding(off_thread(|| write(body)).await?, memory.shrunk_to(size)))
        });
        task.await.map_err(|_| super::problem::internal())?
    }

    async fn room_for_answer(&self, bytes: usize) -> Result<Reserved, Fault> {
        admitted(self.answers.reserve(COPIES * bytes as u64)).await
    }

    /// Runs `work` on a blocking thread. A request that proves to be large waits for its turn,
    /// and one that is small never waits behind it.
    pub async fn parse<T, W>(&self, body: Bytes, work: W) -> Result<T, Fault>
    where
        T: Send + 'static,
        W: Fn(&[u8], &mut Budget) -> Result<T, Fault> + Clone + Send + 'static,
    {
        if body.len() <= SMALL_BYTES {
            let (body, work) = (body.clone(), work.clone());
            match off_thread(move || work(&body, &mut Budget::small())).await {
                Err(fault) if fault.code == Code::LimitExceeded => {}
                outcome => return outcome,
            }
        }
        let turn = admitted(self.large_parsers.clone().acquire_owned()).await?;
        // The thread holds the turn, since it runs on if the caller hangs up.
        off_thread(move || (work(&body, &mut Budget::full()), drop(turn)).0).await
    }

    /// As `parse`, for work whose result is the answer.
    pub async fn answer<T, W>(&self, body: Bytes, work: W) -> Result<Bytes, Fault>
    where
        T: serde::Serialize,
        W: Fn(&[u8], &mut Budget) -> Result<T, Fault> + Clone + Send + 'static,
    {
        let as_json = move |body: &[u8], budget: &mut Budget| {
            serde_json::to_vec(&work(body, budget)?).map_err(|_| super::problem::internal())
        };
        let json = self.parse(body, as_json).await?;
        // The answer exists already, so it may not wait for room.
        let memory = self.answers.try_reserve(json.len() as u64).ok_or_else(busy)?;
        Ok(holding(json, memory))
    }
}
