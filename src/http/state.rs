//! What the routes share, and how they keep heavy work off the async threads and within memory.

use super::{ApiKeys, Hosts};
use crate::fault::{Code, Fault};
use crate::input::Budget;
use crate::jobs::{Body, Job, MemoryPool, Reserved, Store, Workers};
use crate::metrics::Metrics;
use axum::http::HeaderValue;
use bytes::Bytes;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

/// Bodies and answers up to this size wait for nothing.
pub const SMALL_BYTES: usize = 64 << 10;
/// A request of up to this size is parsed on the async thread, which is quicker than waking a blocking one.
const TINY_BYTES: usize = 4 << 10;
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
    pub max_stored: Option<u64>,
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

/// Makes `memory` the room for a body of `bytes`, with its copies.
pub async fn make_room(memory: &mut Reserved, bytes: usize) -> Result<(), Fault> {
    memory.resize(COPIES * bytes as u64);
    admitted(memory.granted()).await
}

pub async fn off_thread<T: Send + 'static>(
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
        let exempt = COPIES * SMALL_BYTES as u64;
        let bodies = MemoryPool::new(settings.transfer_memory, exempt);
        let answers = MemoryPool::new(settings.transfer_memory, exempt);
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

    /// An empty reservation for a body that is about to be read. `make_room` grows it.
    pub fn body_memory(&self) -> Reserved {
        self.bodies.ask(0)
    }

    /// Room for tables that wait for a worker, if there is some now.
    pub fn room_for_tables(&self, bytes: u64) -> Option<Reserved> {
        self.bodies.try_reserve(bytes)
    }

    /// Makes an answer of a result, within the memory for answers. It waits for room only if the work's own
    /// `memory` accounts for the result meanwhile. Otherwise waiting results could pile up without bound.
    pub async fn sendable(&self, result: String, memory: Option<Reserved>) -> Result<Bytes, Fault> {
        let mut room = self.answers.ask(result.len() as u64);
        if memory.is_some() {
            admitted(room.granted()).await?;
        }
        if room.is_granted() { Ok(holding(result.into_bytes(), room)) } else { Err(busy()) }
    }

    /// Reads a stored body, and makes an answer of it on a blocking thread. The work runs on if the
    /// caller hangs up, so it has a task of its own that keeps the memory.
    pub async fn large_answer(
        &self,
        job: Job,
        which: Body,
        write: impl FnOnce(Job, Option<&str>) -> Result<Vec<u8>, Fault> + Send + 'static,
    ) -> Result<Bytes, Fault> {
        let size = match which {
            Body::Request => job.request_bytes,
            Body::Result => job.result_bytes.unwrap_or(0),
        };
        let mut memory = self.room_for_answer(size).await?;
        let store = self.store.clone();
        let fresh = match which {
            Body::Request => None,
            Body::Result => self.workers.fresh_ending(&job),
        };
        let task = tokio::spawn(async move {
            let answer = match fresh {
                Some(ending) => off_thread(move || write(job, ending.result.as_deref())).await?,
                None => {
                    let body = store.body(&job.id, which).await?;
                    off_thread(move || write(job, body.as_deref())).await?
                }
            };
            memory.resize(size as u64);
            Ok(holding(answer, memory))
        });
        task.await.map_err(|_| super::problem::internal())?
    }

    async fn room_for_answer(&self, bytes: usize) -> Result<Reserved, Fault> {
        admitted(self.answers.reserve(COPIES * bytes as u64)).await
    }

    /// Runs `work` with a growing budget until one is enough: a tiny one on this thread, a small one on a
    /// blocking thread, and then the full one, for which it waits its turn. So a small request never waits
    /// behind a large one.
    pub async fn parse<T, W>(&self, body: Bytes, work: W) -> Result<T, Fault>
    where
        T: Send + 'static,
        W: Fn(&Bytes, &mut Budget) -> Result<T, Fault> + Clone + Send + 'static,
    {
        if body.len() <= TINY_BYTES {
            match work(&body, &mut Budget::tiny()) {
                Err(fault) if fault.code == Code::LimitExceeded => {}
                outcome => return outcome,
            }
        }
        if let Some(parsed) = if_small(&body, &work).await? {
            return Ok(parsed);
        }
        let (parsed, _turn) = self.in_turn(move || work(&body, &mut Budget::full())).await?;
        Ok(parsed)
    }

    /// Runs the work of a large request on a blocking thread, and gives its turn to the caller.
    pub async fn in_turn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Fault> + Send + 'static,
    ) -> Result<(T, OwnedSemaphorePermit), Fault> {
        let turn = admitted(self.large_parsers.clone().acquire_owned()).await?.map_err(|_| busy())?;
        // The thread holds the turn, since it runs on if the caller hangs up.
        off_thread(move || Ok((work()?, turn))).await
    }

    /// Runs `work`, whose result is the answer, on a blocking thread.
    pub async fn answer<T, W>(&self, body: Bytes, work: W) -> Result<Bytes, Fault>
    where
        T: serde::Serialize,
        W: Fn(&Bytes, &mut Budget) -> Result<T, Fault> + Clone + Send + 'static,
    {
        let as_json = move |body: &Bytes, budget: &mut Budget| {
            serde_json::to_vec(&work(body, budget)?).map_err(|_| super::problem::internal())
        };
        self.answer_in_bytes(body, as_json).await
    }

    /// The same, for `work` that writes its answer.
    pub async fn answer_in_bytes<W>(&self, body: Bytes, work: W) -> Result<Bytes, Fault>
    where
        W: Fn(&Bytes, &mut Budget) -> Result<Vec<u8>, Fault> + Clone + Send + 'static,
    {
        if let Some(answer) = if_small(&body, &work).await?
            && let Some(memory) = self.answers.try_reserve(answer.len() as u64)
        {
            return Ok(holding(answer, memory));
        }
        // The turn is held while the answer waits for room, so that only a few can be waiting at once.
        let (answer, _turn) = self.in_turn(move || work(&body, &mut Budget::full())).await?;
        let memory = admitted(self.answers.reserve(answer.len() as u64)).await?;
        Ok(holding(answer, memory))
    }
}

/// Runs `work` on a blocking thread. `None` if the request proves to be large.
async fn if_small<T, W>(body: &Bytes, work: &W) -> Result<Option<T>, Fault>
where
    T: Send + 'static,
    W: Fn(&Bytes, &mut Budget) -> Result<T, Fault> + Clone + Send + 'static,
{
    if body.len() > SMALL_BYTES {
        return Ok(None);
    }
    let (body, work) = (body.clone(), work.clone());
    match off_thread(move || work(&body, &mut Budget::small())).await {
        Err(fault) if fault.code == Code::LimitExceeded => Ok(None),
        outcome => outcome.map(Some),
    }
}
