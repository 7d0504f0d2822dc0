//! The command line: arguments, subcommands and start-up.

mod arguments;
mod duration;
mod files;
#[cfg(feature = "server")]
mod health;
mod ids;
mod local;
#[cfg(feature = "server")]
mod logging;
mod messages;
mod scan;
#[cfg(feature = "server")]
mod serve;
#[cfg(feature = "server")]
mod settings;

use arguments::Command;
use std::io::Write;
use std::process::ExitCode;

/// Runs the `sboxeq` program on the process's arguments.
pub fn run() -> ExitCode {
    let outcome = match Command::of_process() {
        #[cfg(feature = "server")]
        Command::Serve(settings) => serve::run(&settings),
        #[cfg(feature = "server")]
        Command::Health(target) => health::run(target.listen),
        Command::Check(check) => local::check(check),
        Command::Classify(classify) => local::classify(&classify),
        Command::Analyze(analyze) => local::analyze(&analyze),
        Command::Scan(scan) => scan::run(&scan),
        Command::Explore(explore) => local::explore(&explore),
        Command::Ids(list) => ids::run(&list),
        Command::Sosm(sosm) => local::sosm(&sosm),
        Command::Tables(tables) => local::tables(&tables),
    };
    outcome.unwrap_or_else(|message| {
        let _ = writeln!(std::io::stderr(), "sboxeq: {message}");
        local::TROUBLE.into()
    })
}
