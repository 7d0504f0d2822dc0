//! A share of memory that large work waits its turn for.

use std::sync::Arc;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

const UNIT: u64 = 1024;

#[derive(Clone)]
pub struct MemoryPool {
    units: u32,
    free: Arc<Semaphore>,
    exempt: u64,
}

/// Gives its memory back when dropped.
#[derive(Default)]
pub struct Reserved(Option<OwnedSemaphorePermit>);

impl Reserved {
    /// Gives back all but `bytes`.
    pub fn shrunk_to(self, bytes: usize) -> Self {
        Self(self.0.and_then(|mut all| all.split(all.num_permits().min(bytes.div_ceil(UNIT as usize)))))
    }
}

impl MemoryPool {
    /// Needs of up to `exempt` bytes never wait behind larger ones. The number of connections or
    /// of workers bounds them instead.
    pub fn new(bytes: u64, exempt: u64) -> Self {
        let units = (bytes / UNIT).clamp(1, 1 << 28) as u32;
        Self { units, free: Arc::new(Semaphore::new(units as usize)), exempt }
    }

    /// A need beyond the whole pool takes the whole pool, and so runs alone.
    fn units_for(&self, bytes: u64) -> Option<u32> {
        (bytes > self.exempt).then(|| bytes.div_ceil(UNIT).min(self.units.into()) as u32)
    }

    pub async fn reserve(&self, bytes: u64) -> Reserved {
        let Some(units) = self.units_for(bytes) else { return Reserved(None) };
        Reserved(self.free.clone().acquire_many_owned(units).await.ok())
    }

    /// The largest need that would not wait.
    pub fn room(&self) -> u64 {
        Some(self.free.available_permits() as u64)
            .filter(|&free| free < self.units.into())
            .map_or(u64::MAX, |free| free * UNIT)
    }

    pub fn try_reserve(&self, bytes: u64) -> Option<Reserved> {
        self.units_for(bytes)
            .map(|units| self.free.clone().try_acquire_many_owned(units))
            .transpose()
            .ok()
            .map(Reserved)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures_util::FutureExt;

    #[test]
    fn large_needs_wait_and_small_ones_do_not() {
        let pool = MemoryPool::new(1 << 20, 100);
        let all = pool.reserve(1 << 40).now_or_never();
        assert!(all.is_some() && pool.reserve(100).now_or_never().is_some());
        assert!(pool.reserve(101).now_or_never().is_none() && pool.try_reserve(101).is_none());
        assert_eq!(pool.room(), 0);
        let rest = all.unwrap().shrunk_to(1024);
        assert_eq!(pool.room(), (1 << 20) - 1024);
        drop(rest);
        assert!(pool.reserve(101).now_or_never().is_some());
    }
}
