//! The names that a server without keys answers to. A web page can point its own name at 127.0.0.1, and
//! the browser then lets it read this server's answers. Its requests still carry that name.

use super::App;
use crate::fault::{Code, quoted};
use axum::extract::{Request, State};
use axum::http::header;
use axum::http::uri::Authority;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::net::IpAddr;
use std::sync::Arc;

pub enum Hosts {
    Any,
    /// `localhost`, IP addresses, and these names.
    LocalAnd(Vec<String>),
}

/// `NAME` or `NAME:PORT` as it is compared: in lower case, without the port or a final dot.
pub fn host_name(authority: &str) -> Option<String> {
    let parsed: Authority = authority.parse().ok().filter(|_| !authority.contains('@'))?;
    Some(parsed.host().trim_end_matches('.').to_ascii_lowercase())
}

impl Hosts {
    fn allow(&self, authority: &str) -> bool {
        let Self::LocalAnd(names) = self else { return true };
        host_name(authority).is_some_and(|name| {
            name == "localhost"
                || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || names.contains(&name)
        })
    }
}

/// A request without a `Host` passes, since every browser sends one.
pub async fn require_known_host(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let unknown = request
        .headers()
        .get_all(header::HOST)
        .iter()
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
        .find(|host| !host.is_empty() && !app.settings.hosts.allow(host))
        .map(|host| quoted(&host));
    let Some(host) = unknown else { return next.run(request).await };
    super::body::discard(&app, request).await;
    Code::UnknownHost
        .fault(format!(
            "this server has no API keys, and does not answer to the host {host}: use localhost, or add the name to SBOXEQ_HOSTS"
        ))
        .into_response()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_and_addresses_pass() {
        let hosts = Hosts::LocalAnd(vec!["box.example".into()]);
        for host in ["localhost", "LOCALHOST.:80", "127.0.0.1:8080", "[::1]:8080", "Box.Example:443"] {
            assert!(hosts.allow(host), "{host}");
        }
        for host in ["localhost.example", "127.0.0.1.example", "a.box.example", "a@localhost", "a/localhost"]
        {
            assert!(!hosts.allow(host) && Hosts::Any.allow(host), "{host}");
        }
    }
}
