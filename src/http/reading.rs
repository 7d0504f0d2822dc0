//! Runs the work that a request's body asks for before or without a search: unpacking it, reading its S-boxes,
//! and the routes that answer at once.
//!
//! What a body costs is known only once it has been read, so the work is tried with a growing `Budget`. Small
//! and large work have a gate each, so that small work never waits behind large work.

use super::body::Received;
use super::room::{ADMISSION_WAIT, SMALL_BYTES, busy, with_copies};
use super::{App, problem};
use crate::fault::Fault;
use crate::input::{Budget, BudgetTooSmall, SMALL_BUDGET_BYTES};
use crate::jobs::{Gate, Priority, Refusal, Stage, StopOnDrop};
use crate::solver::{Control, Cores};
use bytes::Bytes;

/// A body of up to this size is first tried on the async thread, which is quicker than waking a blocking one.
const TINY_BYTES: usize = 4 << 10;
/// How many of a tenant's requests may wait at each gate.
const MOST_WAITING: u64 = 1024;
/// Small work reserves nothing, so its threads are so few that it takes at most this part of the requests' share.
const SMALL_WORK_SHARE: u64 = 4;
/// While it is read, a body is held as it came and as up to two decoded strings.
const COPIES_WHILE_READ: u64 = 3;
/// The reservation of large work starts at this size, and grows by multiples of it.
const STEP_BYTES: u64 = 4 << 20;

pub struct Readers {
    small: Gate,
    large: Gate,
}

impl Readers {
    pub fn new(share: u64) -> Self {
        let affordable = (share / SMALL_WORK_SHARE / SMALL_BUDGET_BYTES) as usize;
        let threads = Cores::of_process().limit().min(affordable).max(2);
        Self { small: Gate::new(threads, Priority::Normal), large: Gate::new(threads, Priority::Normal) }
    }
}

/// Work on a body. It may be run several times, and only its last outcome counts.
pub trait Reading<T>: Fn(&Bytes, &mut Budget) -> Result<T, Fault> + Clone + Send + 'static {}

impl<T, W: Fn(&Bytes, &mut Budget) -> Result<T, Fault> + Clone + Send + 'static> Reading<T> for W {}

/// Runs `attempt` once the body's reservation is `need` and a thread is free.
async fn through<T: Send + 'static>(
    gate: &Gate,
    body: &Received,
    need: u64,
    attempt: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Fault> {
    let passage = gate.arrive(&body.tenant.0, MOST_WAITING);
    let mut running = std::pin::pin!(passage.run(&body.memory, need, attempt));
    let outcome = match tokio::time::timeout(ADMISSION_WAIT, &mut running).await {
        Ok(outcome) => outcome,
        Err(_) if passage.stage() == Stage::Started => running.await,
        Err(_) => return Err(busy()),
    };
    outcome.map_err(|refusal| match refusal {
        Refusal::TooManyWaiting => busy(),
        Refusal::Panicked => {
            tracing::error!("a request panicked");
            problem::internal()
        }
    })
}

impl App {
    pub async fn read<T: Send + 'static>(&self, body: &Received, work: impl Reading<T>) -> Result<T, Fault> {
        if body.bytes.len() <= TINY_BYTES
            && let Ok(outcome) = Budget::tiny().attempt(|budget| work(&body.bytes, budget))
        {
            return outcome;
        }
        if body.bytes.len() <= SMALL_BYTES {
            let (bytes, work) = (body.bytes.clone(), work.clone());
            let attempt = move || Budget::small().attempt(|budget| work(&bytes, budget));
            if let Ok(outcome) = through(&self.readers.small, body, 0, attempt).await? {
                return outcome;
            }
        }
        let mut bytes = STEP_BYTES;
        loop {
            match self.read_large(body, bytes, work.clone()).await? {
                Ok(outcome) => return outcome,
                // Doubling keeps the work that is thrown away smaller than the work that succeeds.
                Err(too_small) => bytes = 2 * too_small.bytes,
            }
        }
    }

    /// The work starts with `least` bytes, and takes more as long as that needs no wait. If it would have to
    /// wait, it gives up all that it has, so that no thread ever waits while it holds memory.
    async fn read_large<T: Send + 'static>(
        &self,
        body: &Received,
        least: u64,
        work: impl Reading<T>,
    ) -> Result<Result<Result<T, Fault>, BudgetTooSmall>, Fault> {
        let (own, size) = (with_copies(body.size), body.size as u64);
        let with_body = move |bytes: u64| own.max(COPIES_WHILE_READ * size + bytes);
        // The gate bounds the threads, so the work borrows no idle cores.
        let reading = StopOnDrop(Control::new().with_threads(0).into());
        let (bytes, memory, control) = (body.bytes.clone(), body.memory.clone(), reading.0.clone());
        let attempt = move || {
            let more_memory = |wanted: u64| {
                let granted = if wanted == 0 { 0 } else { wanted.next_multiple_of(STEP_BYTES).max(least) };
                memory.resize(with_body(granted));
                memory.is_granted().then_some(granted)
            };
            let outcome =
                Budget::until_stopped(&control).asking(&more_memory).attempt(|budget| work(&bytes, budget));
            memory.resize(own);
            outcome
        };
        through(&self.readers.large, body, with_body(least), attempt).await
    }
}
