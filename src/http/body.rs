//! Reads a request's body, within a size, a time and a share of memory.

use super::state::{SMALL_BYTES, holding, make_room};
use super::{App, gzip};
use crate::fault::{Code, Fault, quoted};
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderMap, header};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};

const MAX_BODY_BYTES: usize = 64 << 20;
/// A client that is still sending may never read the refusal, so this much is read and dropped.
const MAX_DISCARDED_BYTES: usize = 4 * MAX_BODY_BYTES;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Media {
    Json,
    Text,
}

fn media(headers: &HeaderMap, accepted: &[Media]) -> Result<Media, Fault> {
    let given = headers.get(header::CONTENT_TYPE).map(|value| String::from_utf8_lossy(value.as_bytes()));
    let essence = given
        .as_ref()
        .and_then(|given| given.split(';').next())
        .map(|essence| essence.trim().to_ascii_lowercase());
    let media = match essence.as_deref() {
        Some("application/json") => Some(Media::Json),
        Some("text/plain" | "text/csv" | "application/octet-stream") => Some(Media::Text),
        _ => None,
    };
    media.filter(|media| accepted.contains(media)).ok_or_else(|| {
        let given = given.map_or_else(|| "missing".to_owned(), |given| quoted(&given));
        let for_files = if accepted.contains(&Media::Text) { ", or \"Content-Type: text/plain\" with a file" } else { "" };
        Code::UnsupportedMediaType.fault(format!("the content type is {given}: send the header \"Content-Type: application/json\" (curl --json does){for_files}"))
    })
}

fn check_encoding(headers: &HeaderMap) -> Result<(), Fault> {
    let given = headers.get(header::CONTENT_ENCODING).and_then(|value| value.to_str().ok());
    match given.map(str::to_ascii_lowercase).as_deref() {
        Some(encoding @ ("br" | "compress" | "deflate" | "zstd")) => Err(Code::UnsupportedMediaType
            .fault(format!("the content encoding is {encoding}: send the body as it is, or in gzip"))),
        _ => Ok(()),
    }
}

fn too_large() -> Fault {
    Code::BodyTooLarge.fault(format!(
        "the body is over {} MiB: split the job, or send tables as hex strings",
        MAX_BODY_BYTES >> 20
    ))
}

/// The length that the request's headers give, if they do.
fn declared_length(body: &Body) -> Option<usize> {
    body.size_hint().exact().map(|length| usize::try_from(length).unwrap_or(usize::MAX))
}

/// Refuses what can be refused without reading any of the body.
fn check_head(request: &Request, accepted: &[Media]) -> Result<Media, Fault> {
    check_encoding(request.headers())?;
    let media = media(request.headers(), accepted)?;
    if declared_length(request.body()).is_some_and(|length| length > MAX_BODY_BYTES) {
        return Err(too_large());
    }
    Ok(media)
}

/// Reads the body, if its type is `accepted`. Its memory stays reserved until the bytes are dropped.
pub async fn read(app: &App, request: Request, accepted: &[Media]) -> Result<(Media, Bytes), Fault> {
    let media = match check_head(&request, accepted) {
        Ok(media) => media,
        Err(fault) => {
            discard(app, request).await;
            return Err(fault);
        }
    };
    let mut body = request.into_body();
    let collected = collect(app, &mut body).await;
    // The first read gave the consent that `Expect` asks for, so any client is sending by now.
    if collected.as_ref().is_err_and(|fault| fault.code != Code::RequestTimeout) {
        drain(app, body).await;
    }
    Ok((media, collected?))
}

async fn collect(app: &App, body: &mut Body) -> Result<Bytes, Fault> {
    let declared = declared_length(body);
    let mut bytes = Vec::new();
    let mut memory = app.body_memory();
    let mut room = SMALL_BYTES;
    let mut deadline = Instant::now() + app.settings.body_timeout;
    let too_slow = |_| {
        Code::RequestTimeout.fault(format!(
            "the body did not arrive within {}: send it at once",
            humantime::format_duration(app.settings.body_timeout)
        ))
    };
    while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(too_slow)? {
        let frame = frame.map_err(|_| Code::MalformedJson.fault("the body was cut off: send it again"))?;
        let data = frame.into_data().unwrap_or_default();
        let length = bytes.len() + data.len();
        if length > MAX_BODY_BYTES {
            return Err(too_large());
        }
        if length > room {
            // A body of unknown length doubles its room, so that a small one holds little.
            room = declared.unwrap_or(2 * length).min(MAX_BODY_BYTES);
            let asked = Instant::now();
            make_room(&mut memory, room).await?;
            // The wait for memory is the server's, and does not count against the client.
            deadline += asked.elapsed();
            bytes.reserve_exact(room.saturating_sub(bytes.len()));
        }
        bytes.extend_from_slice(&data);
    }
    make_room(&mut memory, bytes.len()).await?;
    if gzip::is_gzip(&bytes) {
        (bytes, memory) = gzip::unpack(app, (bytes, memory), MAX_BODY_BYTES).await?.ok_or_else(too_large)?;
    }
    Ok(holding(bytes, memory))
}

/// Reads a refused request to its end, unless its client waits for consent to send it.
pub async fn discard(app: &App, request: Request) {
    if !request.headers().contains_key(header::EXPECT) {
        drain(app, request.into_body()).await;
    }
}

async fn drain(app: &App, mut body: Body) {
    let mut left = MAX_DISCARDED_BYTES;
    let deadline = Instant::now() + app.settings.body_timeout;
    while let Ok(Some(Ok(frame))) = timeout_at(deadline, body.frame()).await
        && let Some(rest) = left.checked_sub(frame.data_ref().map_or(0, Bytes::len))
    {
        left = rest;
    }
}
