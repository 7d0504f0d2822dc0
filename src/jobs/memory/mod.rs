//! A share of memory that large work waits its turn for. `ledger` has the rules.

mod ledger;

use crate::lock::locked;
use ledger::Ledger;
use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::Poll;

#[derive(Clone)]
pub struct MemoryPool {
    ledger: Arc<Mutex<Ledger>>,
    exempt: u64,
}

/// Memory, or a place in the line for it. Either is given up when this is dropped.
pub struct Reserved {
    pool: MemoryPool,
    /// Its entry in the ledger. An exempt need has none.
    entry: Option<u64>,
}

impl MemoryPool {
    /// Needs of up to `exempt` bytes never wait. The number of connections or of workers bounds them instead.
    pub fn new(bytes: u64, exempt: u64) -> Self {
        Self { ledger: Mutex::new(Ledger::new(bytes)).into(), exempt }
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        locked(&self.ledger)
    }

    /// Joins the line for `bytes`, which may be granted at once.
    pub fn ask(&self, bytes: u64) -> Reserved {
        let mut reserved = Reserved { pool: self.clone(), entry: None };
        reserved.resize(bytes);
        reserved
    }

    pub async fn reserve(&self, bytes: u64) -> Reserved {
        let mut reserved = self.ask(bytes);
        reserved.granted().await;
        reserved
    }

    pub fn try_reserve(&self, bytes: u64) -> Option<Reserved> {
        let reserved = self.ask(bytes);
        reserved.is_granted().then_some(reserved)
    }

    /// The largest need that would not wait.
    pub fn room(&self) -> u64 {
        self.ledger().room()
    }
}

impl Reserved {
    /// Less is granted at once. For more it joins the line, and keeps what it has meanwhile.
    pub fn resize(&mut self, bytes: u64) {
        if self.entry.is_some() || bytes > self.pool.exempt {
            let mut ledger = self.pool.ledger();
            let entry = *self.entry.get_or_insert_with(|| ledger.open());
            ledger.want(entry, bytes);
        }
    }

    pub fn is_granted(&self) -> bool {
        self.entry.is_none_or(|entry| !self.pool.ledger().is_waiting(entry))
    }

    pub async fn granted(&mut self) {
        let Some(entry) = self.entry else { return };
        poll_fn(|context| {
            let is_waiting = self.pool.ledger().wake_when_granted(entry, context.waker());
            if is_waiting { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }
}

impl Drop for Reserved {
    fn drop(&mut self) {
        if let Some(entry) = self.entry {
            self.pool.ledger().close(entry);
        }
    }
}

#[cfg(test)]
mod tests;
