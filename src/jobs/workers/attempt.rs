//! One attempt at one job.

use super::threads::spawn_solver;
use super::{Held, POLL, Workers};
use crate::fault::Code;
use crate::jobs::store::Ending;
use crate::jobs::{Body, Status};
use std::time::{Duration, Instant};
use tokio::time::{sleep, timeout};

/// A cancellation between the claim and the worker's watch sends it no signal. A job that is still
/// running after this long asks the store once.
const RECHECK: Duration = Duration::from_millis(25);

/// A blocking task cannot be aborted. The search sees its flag sooner than this; a pass over 64 MiB
/// of JSON may not, and then ends on its own while the worker goes on.
const STOP_WAIT: Duration = Duration::from_millis(50);

pub enum Outcome {
    Ended(Ending),
    /// The process is stopping.
    Interrupted,
    /// The job is no longer this worker's.
    Lost,
}

impl Workers {
    pub(super) async fn attempt(&self, held: &mut Held) -> Outcome {
        let (id, kind, limit, control) =
            (held.claim.ticket.id.clone(), held.claim.kind, held.claim.timeout, held.control.clone());
        let request = self.request(&id, held.claim.request.take());
        let request = tokio::select! {
            biased;
            () = self.draining.cancelled() => return Outcome::Interrupted,
            () = held.lost() => return Outcome::Lost,
            request = request => request,
        };
        self.metrics.queue_wait_seconds.observe(held.claim.waited.as_secs_f64());
        let (start, solver, ticket) = (Instant::now(), self.solver, held.claim.ticket.clone());
        let mut solving = spawn_solver({
            let (control, memory) = (control.clone(), held.memory.clone());
            move || (solver(&request, kind, &control), drop(memory)).0
        });
        let found_cancelled = async {
            sleep(RECHECK).await;
            if !self
                .store
                .renew(&[(ticket, control.progress())], self.settings.lease)
                .await
                .is_ok_and(|held| held.is_empty())
            {
                std::future::pending::<()>().await;
            }
        };
        let solved = tokio::select! {
            solved = timeout(limit, &mut solving) => solved.map_err(|_| None),
            () = self.draining.cancelled() => Err(Some(Outcome::Interrupted)),
            () = held.lost() => Err(Some(Outcome::Lost)),
            () = found_cancelled => Err(Some(Outcome::Lost)),
        };
        if solved.is_err() {
            control.cancel();
            let _ = timeout(STOP_WAIT, solving).await;
        }
        self.metrics
            .solve_seconds
            .get_or_create(&[("kind", kind.name().into())])
            .observe(start.elapsed().as_secs_f64());
        let (status, result, error) =
            match solved {
                Ok(Ok(Ok(result))) => (Status::Succeeded, Some(result), None),
                Ok(Ok(Err(fault))) => (Status::Failed, None, Some(fault)),
                Ok(Err(panic)) => {
                    tracing::error!(job_id = id, %panic, "the solver panicked");
                    (
                        Status::Failed,
                        None,
                        Some(Code::Internal.fault(
                            "the solver failed on this job, which is a bug: please report its request",
                        )),
                    )
                }
                Err(None) => (Status::TimedOut, None, None),
                Err(Some(outcome)) => return outcome,
            };
        Outcome::Ended(Ending {
            ticket: held.claim.ticket.clone(),
            status,
            progress: control.progress(),
            result,
            error,
        })
    }

    /// Outlasts an outage of the store. The job's clock has not started.
    async fn request(&self, id: &str, mut request: Option<String>) -> String {
        loop {
            if let Some(request) = request {
                return request;
            }
            request = self
                .store
                .body(id, Body::Request)
                .await
                .inspect_err(|error| tracing::warn!(job_id = id, %error, "the request could not be read"))
                .ok()
                .flatten();
            if request.is_none() {
                sleep(POLL).await;
            }
        }
    }
}
