//! Puts the routes together with their middleware. A request passes the layers from the last to the first.

use super::{App, guards, observe, problem, routes, spec, unread};
use axum::Router;
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::{from_fn, from_fn_with_state};
use std::sync::Arc;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::cors::{AllowOrigin, CorsLayer};
use tower_http::trace::TraceLayer;

pub fn router(app: Arc<App>) -> Router {
    let (api, spec) = spec::documented_routes();
    // Below this size, compressing costs more than sending.
    let worth_compressing = DefaultPredicate::new().and(SizeAbove::new(4096));
    let router = api
        .merge(routes::docs::routes(&spec))
        .merge(routes::page::routes())
        .layer(from_fn_with_state(app.clone(), guards::require_key))
        .layer(from_fn_with_state(app.clone(), guards::require_known_host))
        .layer(CatchPanicLayer::new())
        .layer(from_fn(problem::for_framework_errors))
        .layer(from_fn_with_state(app.clone(), unread::drain_afterwards))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest).compress_when(worth_compressing));
    let router = if app.settings.cors_origins.is_empty() {
        router
    } else {
        router.layer(cors(&app.settings.cors_origins))
    };
    let tracing = TraceLayer::new_for_http()
        .make_span_with(observe::span)
        .on_response(observe::log_response)
        .on_failure(());
    router.layer(tracing).layer(from_fn_with_state(app.clone(), observe::identify_and_count)).with_state(app)
}

fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let name = HeaderName::from_static;
    CorsLayer::new()
        .allow_origin(if origins.iter().any(|origin| origin == "*") {
            AllowOrigin::any()
        } else {
            AllowOrigin::list(origins.to_vec())
        })
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers([
            header::AUTHORIZATION,
            header::CONTENT_ENCODING,
            header::CONTENT_TYPE,
            name("idempotency-key"),
            name("last-event-id"),
            name("prefer"),
            observe::REQUEST_ID,
        ])
        .expose_headers([header::LOCATION, header::RETRY_AFTER, observe::REQUEST_ID])
}
