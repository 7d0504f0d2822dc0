//! The life of a job. `store` keeps jobs, `workers` runs them, and neither knows of HTTP.

mod job;
mod memory;
mod signals;
mod store;
mod upkeep;
mod workers;

pub use job::{Job, Status};
pub use memory::{MemoryPool, Reserved};
pub use signals::Watch;
pub use store::{Body, Filter, JOB_BYTES, NewJob, Solved, Store, StoreError, Submitted, root_certificate};
pub use upkeep::{Retention, keep_up};
pub use workers::{Direct, Work, WorkerSettings, Workers};
