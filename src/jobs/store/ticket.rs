//! The ticket that a worker shows with each write, to prove that the job is still its own.

use super::sql::{Statement, integer};
use crate::solver::Progress;
use sqlx::Row;
use sqlx::any::AnyRow;

/// Joins `jobs` to the tickets in `given` that still hold their jobs. Appending `''` to a column stops the
/// query planner from using that column's index, so that it finds the rows by the primary key.
pub(super) const HELD: &str = "id = job AND claims = claim AND status || '' = 'running'";

/// One claim of one job.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub id: String,
    claim: i64,
}

pub(super) fn bind_ticket(statement: Statement, ticket: &Ticket) -> Statement {
    statement.bind(&ticket.id).bind(ticket.claim)
}

pub(super) fn bind_progress(statement: Statement, progress: Progress) -> Statement {
    let (done, total) = progress.steps.unzip();
    statement.bind(integer(progress.nodes)).bind(done.map(integer)).bind(total.map(integer))
}

pub(super) fn ticket(row: &AnyRow) -> Result<Ticket, sqlx::Error> {
    Ok(Ticket { id: row.try_get("id")?, claim: row.try_get("claims")? })
}

pub(super) fn tickets(rows: &[AnyRow]) -> Result<Vec<Ticket>, sqlx::Error> {
    rows.iter().map(ticket).collect()
}
