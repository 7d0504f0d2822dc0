//! The worker pool: a fixed number of loops, each of which runs one job at a time on a blocking thread.

mod attempt;
mod ending;
mod held;
mod threads;

use super::store::Ticket;
use super::{MemoryPool, Status, Store};
use crate::fault::Fault;
use crate::input::Budget;
use crate::metrics::Metrics;
use crate::solver::{Control, Progress};
use crate::task::{Kind, Request};
use attempt::Outcome;
use held::{Held, Registry};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;
use tokio::task::JoinSet;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

/// How often an idle worker looks at the queue unasked.
const POLL: Duration = Duration::from_millis(500);
/// A light job that runs longer gives back those claimed with it.
const OVERRUN: Duration = Duration::from_millis(20);
/// Results that one worker may have on their way to the store.
const MAX_UNSTORED: usize = 128;

#[derive(Clone, Copy)]
pub struct WorkerSettings {
    pub count: usize,
    pub lease: Duration,
    pub memory: u64,
}

/// From a stored request to its result as JSON.
type Solver = fn(&str, Kind, &Control) -> Result<String, Fault>;

fn solve(request: &str, kind: Kind, control: &Control) -> Result<String, Fault> {
    Request::parse(request, kind, &mut Budget::until_stopped(control))?.task.run(control)?.to_json(control)
}

pub struct Workers {
    store: Store,
    settings: WorkerSettings,
    /// Locked from looking at the room to taking it.
    memory: tokio::sync::Mutex<MemoryPool>,
    metrics: Arc<Metrics>,
    draining: CancellationToken,
    registry: Arc<Registry>,
    solver: Solver,
}

impl Workers {
    pub fn new(
        store: Store,
        settings: WorkerSettings,
        metrics: Arc<Metrics>,
        draining: CancellationToken,
    ) -> Self {
        let memory = MemoryPool::new(settings.memory, 0).into();
        Self { store, settings, memory, metrics, draining, registry: Arc::default(), solver: solve }
    }

    /// Fresher than the store's, for a job that runs in this process.
    pub fn progress(&self, id: &str) -> Option<Progress> {
        self.registry.progress_of(id)
    }

    /// Works until the process drains, and then puts its jobs back.
    pub async fn run(self: Arc<Self>) {
        let workers: JoinSet<()> = (0..self.settings.count).map(|_| self.clone().work()).collect();
        tokio::select! {
            _ = workers.join_all() => {}
            () = self.registry.keep_leases(&self.store, self.settings.lease) => {}
        }
    }

    async fn work(self: Arc<Self>) {
        let mut storing = JoinSet::new();
        while !self.draining.is_cancelled() {
            let claims = self.claim().await;
            if claims.is_empty() {
                let woken = self.draining.run_until_cancelled(self.store.queue_signal());
                let _ = tokio::time::timeout(POLL, woken).await;
            } else {
                self.store.wake_another_worker();
                self.run_claims(claims, &mut storing).await;
            }
            while storing.try_join_next().is_some() {}
            while storing.len() > MAX_UNSTORED {
                storing.join_next().await;
            }
        }
        storing.join_all().await;
    }

    async fn claim(&self) -> VecDeque<Held> {
        let (memory, mut held) = (self.memory.lock().await, VecDeque::new());
        let claims = self.store.claim(self.settings.lease, memory.room()).await;
        for claim in
            claims.inspect_err(|error| tracing::warn!(%error, "no job could be claimed")).unwrap_or_default()
        {
            let reserved = memory.reserve(claim.memory).await;
            held.push_back(self.registry.hold(claim, reserved, &self.store));
        }
        held
    }

    async fn run_claims(self: &Arc<Self>, mut waiting: VecDeque<Held>, storing: &mut JoinSet<()>) {
        self.metrics.busy_workers.inc();
        while let Some(mut held) = waiting.pop_front() {
            let outcome = {
                let mut attempt = std::pin::pin!(self.attempt(&mut held));
                tokio::select! {
                    outcome = &mut attempt => outcome,
                    () = sleep(OVERRUN), if !waiting.is_empty() => tokio::join!(attempt, self.put_back(waiting.drain(..).collect())).0,
                }
            };
            match outcome {
                Outcome::Ended(ending) => {
                    let workers = self.clone();
                    storing.spawn(async move {
                        workers.store_ending(held, ending).await;
                        workers.store.wake_another_worker();
                    });
                }
                Outcome::Interrupted => self.put_back(waiting.drain(..).chain([held]).collect()).await,
                Outcome::Lost => {}
            }
        }
        self.metrics.busy_workers.dec();
    }

    async fn put_back(&self, jobs: Vec<Held>) {
        let tickets: Vec<Ticket> = jobs.iter().map(|held| held.claim.ticket.clone()).collect();
        if let Err(error) = self.store.release(&tickets).await {
            tracing::warn!(%error, "jobs could not be put back; their leases will run out");
        }
    }

    pub fn note_finished(&self, job_id: &str, kind: Kind, status: Status) {
        tracing::info!(job_id, kind = kind.name(), status = status.name(), "job finished");
        self.metrics.count_outcome(kind.name(), status.name());
    }
}

#[cfg(test)]
mod tests;
