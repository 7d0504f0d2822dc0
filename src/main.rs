//! The `sboxeq` program.

fn main() -> std::process::ExitCode {
    sboxeq::run_program()
}
