//! The subcommands and their flags.

use super::duration::positive_duration;
#[cfg(feature = "server")]
use super::settings::{Health, Settings};
use crate::input::Hints;
use crate::solver::{Ablation, Relation};
use crate::task::{Algorithm, TableKind};
use clap::{Args, Parser, Subcommand};
use serde::de::DeserializeOwned;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "Examples:
  sboxeq                                  serve on 127.0.0.1:8080
  sboxeq check AES SM4                    are they affine equivalent?
  sboxeq check sbox.c - --relation ccz    a file against standard input
  sboxeq classify candidates.txt AES      which of these are the same?
  sboxeq analyze dump.hex --json          which known S-box is this?
  sboxeq scan firmware.bin src            which S-boxes are in these?

An S-box is a file, FILE:NAME for one of its tables, - for standard input, or a catalogue name.";

/// Decides whether two S-boxes are equivalent, and gives the maps. Alone, it serves the HTTP API.
#[cfg(feature = "server")]
#[derive(Parser)]
#[command(name = "sboxeq", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    settings: Settings,
}

// Without the server's settings, whose variables would be checked for every subcommand.
/// Decides whether two S-boxes are equivalent, and gives the maps.
#[derive(Parser)]
#[command(name = "sboxeq", version)]
struct SubcommandAlone {
    #[command(subcommand)]
    command: Command,
}

impl Command {
    pub fn of_process() -> Self {
        #[cfg(feature = "server")]
        if !std::env::args_os().nth(1).unwrap_or_default().to_str().is_some_and(Self::has_subcommand) {
            let arguments = Arguments::parse();
            return arguments.command.unwrap_or(Self::Serve(arguments.settings.into()));
        }
        SubcommandAlone::parse().command
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Serve the HTTP API and the web page, and run jobs
    #[command(after_help = "Example:\n  sboxeq serve --listen 0.0.0.0:8080 --api-keys-file keys.txt")]
    #[cfg(feature = "server")]
    Serve(Box<Settings>),
    /// Decide whether two S-boxes are equivalent; exits 0 if so, 1 if not, 2 for trouble
    #[command(
        after_help = "Examples:\n  sboxeq check GF256_inverse SM4\n  sboxeq check a.c b.csv --relation extended_affine --json"
    )]
    Check(Check),
    /// Sort S-boxes into classes; a file may hold several
    #[command(after_help = "Example:\n  sboxeq classify candidates.txt PRESENT GIFT")]
    Classify(Classify),
    /// Write the class id of each line of a list of any length; exits 2 if a line was bad or slow
    #[command(
        after_help = "Examples:\n  sboxeq ids all.txt --relation ccz > all.ids\n  sboxeq ids mine.txt --relation ccz --known all.ids"
    )]
    Ids(Ids),
    /// Say what an S-box is, and give its properties, class and self-equivalences
    #[command(after_help = "Example:\n  sboxeq analyze dump.hex --relation ccz")]
    Analyze(Analyze),
    /// Find the S-boxes in source files, dumps, lists and binaries; exits 0 if there are any, 1 if not, 2 for trouble
    #[command(after_help = "Examples:\n  sboxeq scan firmware.bin\n  sboxeq scan src --json")]
    Scan(Scan),
    /// List the extended-affine classes inside an S-box's CCZ class, and those with a permutation
    #[command(after_help = "Example:\n  sboxeq explore APN_6")]
    Explore(Explore),
    /// Give an S-box's standard orthogonal spatial matrix and its normal form
    #[command(after_help = "Example:\n  sboxeq sosm PRESENT --vectors 3,0x8")]
    Sosm(Sosm),
    /// Give an S-box's difference, linear and boomerang tables and its ANF, as SageMath does
    #[command(after_help = "Examples:\n  sboxeq tables PRESENT\n  sboxeq tables AES --tables ddt --csv")]
    Tables(Tables),
    /// Exit 0 if the server on this machine is ready, and 1 if not: a container's health check
    #[cfg(feature = "server")]
    Health(Health),
}

/// A value by its name in the API. `-` may stand for `_`.
fn named<T: DeserializeOwned>(name: &str) -> Result<T, serde::de::value::Error> {
    T::deserialize(serde::de::value::StringDeserializer::new(name.replace('-', "_")))
}

fn integer(text: &str) -> Result<u32, std::num::ParseIntError> {
    text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u32::from_str_radix(digits, 16))
}

#[derive(Args)]
pub struct Common {
    /// Print the API's result
    #[arg(long)]
    pub json: bool,
    /// n, where a text can be read at several lengths
    #[arg(long, value_name = "N")]
    pub input_bits: Option<u32>,
    /// m, where it is wider than the values
    #[arg(long, value_name = "M")]
    pub output_bits: Option<u32>,
    /// 2, 10 or 16, for numbers without a prefix
    #[arg(long)]
    pub radix: Option<u32>,
}

impl Common {
    pub fn hints(&self) -> Hints {
        Hints { input_bits: self.input_bits, output_bits: self.output_bits, radix: self.radix, modulus: None }
    }
}

#[derive(Args)]
pub struct Scan {
    /// Files, folders, or - for standard input
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    /// The relation of the class ids
    #[arg(short, long, default_value = "affine", value_parser = named::<Relation>)]
    pub relation: Relation,
    /// Also print what was passed over in the files of a folder
    #[arg(long)]
    pub skipped: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Search {
    /// affine, linear, extended_affine, ccz, xor or permutation_xor
    #[arg(short, long, default_value = "affine", value_parser = named::<Relation>)]
    pub relation: Relation,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Args)]
pub struct Run {
    /// Give up after this long, as in 30s or 5m [default: never]
    #[arg(long, value_name = "DURATION", value_parser = positive_duration)]
    pub timeout: Option<Duration>,
    /// The same, in milliseconds
    #[arg(long, value_name = "MS", conflicts_with = "timeout", value_parser = clap::value_parser!(u64).range(1..))]
    pub timeout_ms: Option<u64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Check {
    /// A file, - or a catalogue name
    pub s1: OsString,
    /// The same; the maps make it into S1
    pub s2: OsString,
    /// auto, or sosm_dfs for the paper's
    #[arg(long, default_value = "auto", value_parser = named::<Algorithm>)]
    pub algorithm: Algorithm,
    /// Count the witnesses, and list up to N
    #[arg(long, value_name = "N")]
    pub enumerate: Option<u64>,
    /// Look for a classical invariant that shows a "no" [default: true if n + m is at most 20]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub explain: Option<bool>,
    /// Parts of sosm_dfs to leave out: sosm, zeroization
    #[arg(long, value_name = "PARTS", value_delimiter = ',', value_parser = named::<Ablation>)]
    pub ablate: Vec<Ablation>,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Classify {
    /// Files, - or catalogue names
    #[arg(required = true)]
    pub sboxes: Vec<OsString>,
    /// Whether members come with their maps [default: true with --json]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub witnesses: Option<bool>,
    /// List an S-box as unsolved after this long, and go on
    #[arg(long, value_name = "DURATION", value_parser = positive_duration)]
    pub each_timeout: Option<Duration>,
    /// The same, in milliseconds
    #[arg(long, value_name = "MS", conflicts_with = "each_timeout", value_parser = clap::value_parser!(u64).range(1..))]
    pub each_timeout_ms: Option<u64>,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Ids {
    /// A file with one S-box a line, or - for standard input
    pub file: PathBuf,
    /// affine, linear, extended_affine, ccz, xor or permutation_xor
    #[arg(short, long, default_value = "affine", value_parser = named::<Relation>)]
    pub relation: Relation,
    /// Mark each id as known or new, by the output of an earlier run under the same relation
    #[arg(long, value_name = "FILE")]
    pub known: Vec<PathBuf>,
    /// Report a line as unsolved after this long, and go on
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = positive_duration)]
    pub each_timeout: Duration,
    /// The same, in milliseconds
    #[arg(long, value_name = "MS", conflicts_with = "each_timeout", value_parser = clap::value_parser!(u64).range(1..))]
    pub each_timeout_ms: Option<u64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Analyze {
    /// A file, - or a catalogue name
    pub sbox: OsString,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Explore {
    /// A file, - or a catalogue name
    pub sbox: OsString,
    /// The most classes to list [default: 1000]
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Args)]
pub struct Sosm {
    /// A file, - or a catalogue name
    pub sbox: OsString,
    /// Independent masks, for their k-OSM
    #[arg(long, value_name = "MASKS", value_delimiter = ',', value_parser = integer)]
    pub vectors: Vec<u32>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Tables {
    /// A file, - or a catalogue name
    pub sbox: OsString,
    /// Any of ddt, lat, bct and anf [default: all]
    #[arg(long, alias = "table", value_name = "TABLES", value_delimiter = ',', value_parser = named::<TableKind>)]
    pub tables: Vec<TableKind>,
    /// Print one table as CSV
    #[arg(long, conflicts_with = "json", requires = "tables")]
    pub csv: bool,
    #[command(flatten)]
    pub common: Common,
}
