//! The OpenAPI document. One registration gives each route and its entry.

use super::App;
use super::problem::{MEDIA_TYPE, Problem};
use super::routes::{catalog, events, health, jobs, list, sboxes, solve, submit, tables};
use axum::Router;
use std::sync::Arc;
use utoipa::OpenApi;
use utoipa::openapi::path::Operation;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder};
use utoipa_axum::{router::OpenApiRouter, routes};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "sboxeq",
        description = "Decides whether two S-boxes are equivalent, and gives the maps. A \"yes\" comes with a witness \
            that was checked on every input; a \"no\" is proven; a search that is cut short is neither.",
    ),
    components(schemas(Problem)),
    tags(
        (name = "jobs", description = "Questions that need a search."),
        (name = "sboxes", description = "Questions that are answered at once."),
        (name = "operation", description = "Probes and metrics. They need no key."),
    ),
)]
struct Api;

pub fn documented_routes() -> (Router<Arc<App>>, utoipa::openapi::OpenApi) {
    let (router, mut spec) = OpenApiRouter::with_openapi(Api::openapi())
        .routes(routes!(submit::submit_job, list::list_jobs))
        .routes(routes!(solve::solve))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(jobs::get_job_request))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(events::watch_job))
        .routes(routes!(sboxes::compute_sosm))
        .routes(routes!(sboxes::parse_sbox))
        .routes(routes!(tables::compute_tables))
        .routes(routes!(catalog::list_catalog))
        .routes(routes!(catalog::get_catalog_entry))
        .routes(routes!(health::health))
        .routes(routes!(health::readiness))
        .routes(routes!(health::metrics))
        .split_for_parts();
    spec.info.contact = None;
    spec.components
        .get_or_insert_default()
        .add_security_scheme("api_key", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    for (path, item) in &mut spec.paths.paths {
        for operation in [&mut item.get, &mut item.post, &mut item.delete].into_iter().flatten() {
            add_problems(path, operation);
        }
    }
    if let Some(list) = spec.paths.paths.get_mut("/v1/jobs").and_then(|item| item.get.as_mut()) {
        allow_blank_parameters(list);
    }
    (router, spec)
}

/// utoipa has no field for `allowEmptyValue`, but writes a parameter's extensions beside its other fields.
fn allow_blank_parameters(operation: &mut Operation) {
    for parameter in operation.parameters.iter_mut().flatten() {
        if let utoipa::openapi::RefOr::T(parameter) = parameter {
            parameter.extensions.get_or_insert_default().insert("allowEmptyValue".into(), true.into());
        }
    }
}

/// Adds the errors that follow from a route's shape, and gives every error its document.
fn add_problems(path: &str, operation: &mut Operation) {
    let has_body = operation.request_body.is_some();
    let is_versioned = path.starts_with("/v1");
    // Each error's status and description, and whether this route can give it.
    let problems = [
        (
            "400",
            "The JSON or the query cannot be read.",
            has_body || path == "/v1/jobs" || path == "/v1/jobs/{id}",
        ),
        ("401", "The server has keys, and none of them was sent.", is_versioned),
        ("404", "The caller has no such job.", path.contains("{id}")),
        ("408", "The body came too slowly.", has_body),
        ("413", "The body is over 64 MiB.", has_body),
        ("415", "The content type is wrong.", has_body),
        ("421", "The server has no keys, and does not answer to this `Host`.", true),
        ("422", "A field is at fault; `pointer` says which.", has_body),
        (
            "503",
            "The store is away, or the server is busy or stopping. See `Retry-After`.",
            has_body || path.starts_with("/v1/jobs"),
        ),
    ];
    let responses = &mut operation.responses.responses;
    for (status, description, applies) in problems {
        if applies {
            responses.insert(status.into(), ResponseBuilder::new().description(description).build().into());
        }
    }
    for (_, response) in responses.iter_mut().filter(|(status, _)| status.as_str() >= "400") {
        if let utoipa::openapi::RefOr::T(response) = response {
            response
                .content
                .insert(MEDIA_TYPE.into(), Content::new(Some(Ref::from_schema_name("Problem"))).into());
        }
    }
    if is_versioned {
        // The empty requirement makes the key optional, since a server may have none.
        operation.security =
            Some(vec![SecurityRequirement::default(), SecurityRequirement::new("api_key", [""; 0])]);
    }
}

#[cfg(test)]
mod tests {
    /// `UPDATE_OPENAPI=1 cargo test --lib spec` rewrites the file.
    #[test]
    fn the_committed_spec_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");
        let current = super::documented_routes().1.to_pretty_json().unwrap() + "\n";
        if std::env::var_os("UPDATE_OPENAPI").is_some() {
            std::fs::write(path, &current).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == current,
            "stale: run UPDATE_OPENAPI=1 cargo test --lib spec"
        );
    }
}
