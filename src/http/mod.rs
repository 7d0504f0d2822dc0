//! The REST API, its documentation and the web page.

mod answers;
mod auth;
mod body;
mod document;
mod guards;
mod gzip;
mod hosts;
mod observe;
mod problem;
mod query;
mod reading;
mod room;
mod router;
mod routes;
mod server;
mod spec;
mod state;
mod submission;
mod unread;

pub use auth::ApiKeys;
pub use hosts::{Hosts, host_name};
pub use server::serve;
pub use state::{ApiSettings, App};
