//! Work that is solved while its caller waits, without a stored job.

use super::Workers;
use super::pool::Refusal;
use super::work::{Work, panicked};
use crate::fault::{Code, Fault};
use crate::jobs::{Reserved, Solved};
use crate::lock::locked;
use crate::solver::Control;
use crate::task::{Kind, Memory};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use tokio::sync::OwnedMutexGuard;
use tokio::time::{sleep, timeout};

/// The time for a light job to get a worker and finish, before it is queued like any other.
const LIGHT_BUDGET: Duration = Duration::from_millis(20);
/// What is left to a search once the process is stopping.
const STOP_GRACE: Duration = Duration::from_secs(1);

pub struct Direct<'a> {
    pub tenant: &'a str,
    /// How many of the tenant's requests may wait for a worker.
    pub most_waiting: u64,
    pub kind: Kind,
    pub memory: Memory,
    /// For the wait and the search together.
    pub limit: Duration,
}

#[derive(Default)]
struct Search {
    control: Control,
    has_started: AtomicBool,
}

/// A search ends when its caller hangs up or runs out of time.
#[derive(Default)]
struct StopOnDrop(Arc<Search>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.control.cancel();
    }
}

impl Workers {
    /// The result comes with the memory that was reserved for the work.
    pub async fn solve_now(&self, direct: &Direct<'_>, work: Work) -> Result<(Solved, Reserved), Fault> {
        let search = StopOnDrop::default();
        let stopping = async {
            self.draining.cancelled().await;
            sleep(STOP_GRACE).await;
        };
        tokio::select! {
            biased;
            solved = timeout(direct.limit, self.solve_in_turn(direct, work, search.0.clone())) => {
                solved.unwrap_or_else(|_| Err(timed_out(direct.limit, search.0.has_started.load(Relaxed))))
            }
            () = stopping => Err(Code::Unavailable.fault("the server is stopping: try again")),
        }
    }

    /// Solves a light job before it is stored, which saves two commits. `None` if it must be queued.
    pub async fn solve_lightly(&self, direct: Direct<'_>, work: Work) -> Option<Solved> {
        let may_wait_long = self.pool.is_taken_by_queue() || self.has_unseen_job();
        if self.settings.count == 0 || direct.most_waiting == 0 || may_wait_long {
            return None;
        }
        let direct = Direct { limit: direct.limit.min(LIGHT_BUDGET), ..direct };
        let (solved, _) = self.solve_now(&direct, work).await.ok()?;
        self.metrics.queue_wait_seconds.observe(solved.waited.as_secs_f64());
        Some(solved)
    }

    async fn solve_in_turn(
        &self,
        direct: &Direct<'_>,
        work: Work,
        search: Arc<Search>,
    ) -> Result<(Solved, Reserved), Fault> {
        let arrival = Instant::now();
        let need = direct.memory.on(self.settings.cores);
        let gate = if need > 0 { Some(self.gate(direct.tenant).await) } else { None };
        let memory = self.memory.reserve(need).await;
        let solver = self.solver;
        let metrics = self.metrics.clone();
        let kind = direct.kind;
        let solving = self.pool.run(direct.tenant, direct.most_waiting, move || {
            drop(gate);
            search.has_started.store(true, Relaxed);
            let start = Instant::now();
            let _busy = metrics.busy(kind.name());
            let result = solver(work, &search.control)?;
            let progress = search.control.progress();
            Ok((Solved { result, progress, waited: start - arrival, took: start.elapsed() }, memory))
        });
        solving.await.map_err(|refusal| match refusal {
            Refusal::Panicked => panicked(),
            Refusal::LineFull => Code::QueueFull
                .fault(format!("{} of your requests wait for a worker: wait for some", direct.most_waiting)),
        })?
    }

    /// Only one request of each tenant stands in the line for memory, so that tenants take turns there too.
    async fn gate(&self, tenant: &str) -> OwnedMutexGuard<()> {
        let gate = {
            let mut gates = locked(&self.gates);
            gates.entry(tenant.to_owned()).or_default().clone()
        };
        gate.lock_owned().await
    }
}

fn timed_out(limit: Duration, has_started: bool) -> Fault {
    let what = if has_started { "the search did not end" } else { "no worker came free" };
    Code::TimedOut.fault(format!(
        "{what} within {} ms, so there is no verdict: submit it to /v1/jobs, where it can take longer",
        limit.as_millis()
    ))
}
