//! Chooses the job that a free worker claims.
//!
//! The first large job of the queue stands in the line for memory, so the pool's rules say when it starts and
//! which later ones may pass it. Of a small and a large job that could both start the older does, but no lane
//! is passed over twice in a row.

use crate::jobs::store::{Claim, Lane, Room, Waiting};
use crate::jobs::{MemoryPool, Reserved, Store, StoreError};
use std::time::Duration;

pub enum Choice {
    Small,
    /// The first large job, with the bytes that have been granted for it.
    Large(u64),
    /// A later large job that fits while the first waits, with its bytes and their reservation.
    Passing(u64, Reserved),
}

pub struct Intake {
    store: Store,
    memory: MemoryPool,
    cores: usize,
    lease: Duration,
    /// The first large job's memory, or its place in the line for it.
    saving: Option<Reserved>,
    /// The lane that had a job ready at the last choice, but was not chosen.
    runner_up: Option<Lane>,
    /// The lane that was passed over at the last claim, and so wins the next choice. A choice may be dropped
    /// without a claim, which is why this is kept apart from `runner_up`.
    overdue: Option<Lane>,
}

impl Intake {
    pub fn new(store: Store, memory: MemoryPool, cores: usize, lease: Duration) -> Self {
        Self { store, memory, cores, lease, saving: None, runner_up: None, overdue: None }
    }

    fn room(&self, bytes: u64) -> Room {
        Room { cores: self.cores, bytes }
    }

    /// `None` if no job can start.
    pub async fn choose(&mut self) -> Result<Option<Choice>, StoreError> {
        let front = self.store.front(self.room(u64::MAX)).await;
        // Memory is not kept for a job that cannot be reached.
        let [small, first_large] = front.inspect_err(|_| self.saving = None)?;
        let (choice, runner_up) = match (small, self.large_choice(first_large).await?) {
            (Some(small), Some((id, large))) => {
                let is_older = id < small.id;
                if self.overdue.map_or(is_older, |lane| lane == Lane::Large) {
                    (Some(large), Some(Lane::Small))
                } else {
                    (Some(Choice::Small), Some(Lane::Large))
                }
            }
            (Some(_), None) => (Some(Choice::Small), None),
            (None, large) => (large.map(|(_, choice)| choice), None),
        };
        self.runner_up = runner_up;
        Ok(choice)
    }

    /// The large job that could start now, with its id: the first, or else one that may pass it.
    async fn large_choice(&mut self, first: Option<Waiting>) -> Result<Option<(String, Choice)>, StoreError> {
        let Some(first) = first else {
            self.saving = None;
            return Ok(None);
        };
        let saving = self.saving.get_or_insert_with(|| self.memory.ask(0));
        saving.resize(first.memory);
        if saving.is_granted() {
            return Ok(Some((first.id, Choice::Large(first.memory))));
        }
        let [_, fitting] = self.store.front(self.room(self.memory.room())).await?;
        let Some(Waiting { id, memory }) = fitting else { return Ok(None) };
        Ok(self.memory.try_reserve(memory).map(|reserved| (id, Choice::Passing(memory, reserved))))
    }

    /// The jobs with their memory. There are none if another replica was quicker.
    pub async fn claim(&mut self, choice: Choice) -> Result<Vec<(Claim, Reserved)>, StoreError> {
        self.overdue = self.runner_up;
        let (lane, bytes, mut reserved) = match choice {
            Choice::Small => (Lane::Small, 0, None),
            Choice::Large(bytes) => (Lane::Large, bytes, self.saving.take()),
            Choice::Passing(bytes, reserved) => (Lane::Large, bytes, Some(reserved)),
        };
        let claims = self.store.claim(lane, self.room(bytes), self.lease).await?;
        let with_memory = |claim: Claim| {
            let memory = reserved.take().unwrap_or_else(|| self.memory.ask(0));
            memory.resize(claim.memory);
            (claim, memory)
        };
        Ok(claims.into_iter().map(with_memory).collect())
    }

    /// Completes when a job may have been queued, or the first large one has got its memory.
    pub async fn news(&mut self) {
        match self.saving.as_ref().filter(|saving| !saving.is_granted()) {
            Some(saving) => tokio::select! {
                () = saving.granted() => {}
                () = self.store.queue_signal() => {}
            },
            None => self.store.queue_signal().await,
        }
    }
}
