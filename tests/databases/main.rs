//! The program against databases that are set up badly, locked, failed over, or left by an earlier release.
#![cfg(target_os = "linux")]

#[path = "../support/families.rs"]
mod families;
#[path = "../support/requests.rs"]
mod requests;
#[path = "../support/server.rs"]
mod server;

mod cluster;
mod connections;
mod formats;
mod postgres;
mod slow_link;
mod sqlite;

use requests::*;
use serde_json::json;
use server::*;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};

/// A connection of the test's own.
struct Session(AnyConnection, tokio::runtime::Runtime);

impl Session {
    fn new(url: &str) -> Self {
        sqlx::any::install_default_drivers();
        let runtime = tokio::runtime::Runtime::new().unwrap();
        Self(runtime.block_on(AnyConnection::connect(url)).unwrap(), runtime)
    }

    fn run(&mut self, statements: &str) {
        self.1.block_on(sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut self.0)).unwrap();
    }

    fn number(&mut self, select: &str) -> i64 {
        self.1.block_on(sqlx::query_scalar(AssertSqlSafe(select)).fetch_one(&mut self.0)).unwrap()
    }
}

/// A job that is too large to be solved as it is submitted.
fn queued_job() -> serde_json::Value {
    json!({"s1": {"polynomial": "x^3", "input_bits": 9}, "s2": {"polynomial": "x^6", "input_bits": 9}})
}
