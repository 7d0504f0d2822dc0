//! A job as server-sent events. The stream is written here, since axum's would copy a large result
//! out of the memory that is reserved for it.

use super::Shared;
use crate::fault::{Code, Fault};
use crate::http::App;
use crate::http::auth::Tenant;
use crate::http::document::job_id;
use crate::jobs::{Job, Status, Watch};
use axum::Extension;
use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use std::sync::Arc;
use std::time::{Duration, Instant};

const WHILE_RUNNING: Duration = Duration::from_millis(200);
const WHILE_QUEUED: Duration = Duration::from_secs(1);
/// Proxies close a stream that stays silent.
const KEEP_ALIVE: Duration = Duration::from_secs(15);

struct Follower {
    app: Arc<App>,
    tenant: Tenant,
    watch: Watch,
    sent: Job,
}

/// Follow a job
///
/// Each event has the job as its data: the present state first, then each change of status or
/// progress, and the final state last. The stream ends early only if the server stops.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/events", tag = "jobs",
    params(("id" = String, Path, description = "The job's id.")),
    responses((status = 200, description = "Server-sent events.", content(("text/event-stream")))),
)]
pub async fn watch_job(
    State(app): Shared,
    Extension(tenant): Extension<Tenant>,
    Path(id): Path<String>,
) -> Result<Response, Fault> {
    let id = job_id(&id)?;
    let watch = app.store.watch(&id);
    let sent = app.job(&tenant, &id).await?;
    let first = event(app.job_json(sent.clone()).await?);
    let later = stream::unfold(Follower { app, tenant, watch, sent }, async |mut follower| {
        Some((follower.next().await?, follower))
    });
    let chunks =
        stream::iter([first]).chain(later).flat_map(stream::iter).map(Ok::<_, std::convert::Infallible>);
    let headers = [(header::CONTENT_TYPE, "text/event-stream"), (header::CACHE_CONTROL, "no-cache")];
    Ok((headers, Body::from_stream(chunks)).into_response())
}

fn event(job: Bytes) -> Vec<Bytes> {
    vec!["data: ".into(), job, "\n\n".into()]
}

impl Follower {
    async fn next(&mut self) -> Option<Vec<Bytes>> {
        let quiet_since = Instant::now();
        while !self.sent.status.is_finished() {
            if quiet_since.elapsed() > KEEP_ALIVE {
                return Some(vec![":\n\n".into()]);
            }
            let pause = if self.sent.status == Status::Running { WHILE_RUNNING } else { WHILE_QUEUED };
            let _ = self
                .app
                .draining
                .run_until_cancelled(tokio::time::timeout(pause, self.watch.changed()))
                .await?;
            match self.app.job(&self.tenant, &self.sent.id).await {
                Ok(job) if job != self.sent => {
                    if let Ok(json) = self.app.job_json(job.clone()).await {
                        self.sent = job;
                        return Some(event(json));
                    }
                }
                Err(fault) if fault.code == Code::NotFound => break,
                // The stream outlasts an outage of the store.
                Ok(_) | Err(_) => {}
            }
        }
        None
    }
}
