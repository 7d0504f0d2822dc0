//! Counts the busy cores, so that a search borrows only those that are idle.

use crate::lock::Lazy;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Debug)]
pub struct Cores {
    limit: usize,
    busy: Arc<AtomicUsize>,
}

/// Counts one core as busy while it lives.
pub struct Occupied<'a>(&'a Cores);

impl Drop for Occupied<'_> {
    fn drop(&mut self) {
        self.0.busy.fetch_sub(1, Relaxed);
    }
}

impl Cores {
    pub fn new(limit: usize) -> Self {
        Self { limit, busy: Arc::default() }
    }

    pub fn of_process() -> Self {
        static SHARED: Lazy<Cores> =
            Lazy::new(|| Cores::new(std::thread::available_parallelism().map_or(1, usize::from)));
        SHARED.clone()
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Counts the calling thread as busy, even if no core is idle.
    pub fn occupy(&self) -> Occupied<'_> {
        self.busy.fetch_add(1, Relaxed);
        Occupied(self)
    }

    /// Takes a core for a helper, if one is idle.
    pub(super) fn borrow(&self) -> Option<Occupied<'_>> {
        let taken = self.busy.fetch_update(Relaxed, Relaxed, |busy| (busy < self.limit).then_some(busy + 1));
        taken.is_ok().then(|| Occupied(self))
    }

    /// Whether more threads are busy than there are cores, so that helpers should leave.
    pub(super) fn oversubscribed(&self) -> bool {
        self.busy.load(Relaxed) > self.limit
    }
}
