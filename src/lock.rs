//! Locking without poison.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic fails its own job, and must not fail every later one that takes the same lock.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
