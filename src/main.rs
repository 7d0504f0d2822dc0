//! The `sboxeq` program.

/// The system's allocator takes a seventh of the service's time, and faults large tables in anew for each job.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    sboxeq::run_program()
}
