//! The built-in S-boxes.

use crate::catalog::{self, Entry};
use crate::fault::{Code, Fault};
use crate::input::unknown_name;
use crate::task::Summary;
use axum::Json;
use axum::extract::Path;
use serde::Serialize;
use std::sync::LazyLock;
use utoipa::ToSchema;

/// An S-box of the catalogue.
#[derive(Serialize, ToSchema)]
pub struct CatalogSummary {
    #[serde(flatten)]
    summary: Summary,
    /// Other names that it answers to.
    #[schema(value_type = Vec<String>)]
    aliases: &'static [String],
}

/// Every S-box of the catalogue.
#[derive(Serialize, ToSchema)]
pub struct Catalog {
    sboxes: Vec<CatalogSummary>,
}

/// An S-box of the catalogue, with its table.
#[derive(Serialize, ToSchema)]
pub struct CatalogEntry {
    #[serde(flatten)]
    summary: CatalogSummary,
    #[schema(value_type = Vec<u32>)]
    table: &'static [u32],
}

fn summary(entry: &'static Entry) -> CatalogSummary {
    CatalogSummary { summary: Summary::new(&entry.sbox, Some(entry.name.clone())), aliases: &entry.aliases }
}

/// List the catalogue
///
/// Any of these names may stand wherever an S-box goes.
#[utoipa::path(get, path = "/v1/catalog", tag = "sboxes", responses((status = 200, description = "Their summaries.", body = Catalog)))]
pub async fn list_catalog() -> Json<&'static Catalog> {
    static LIST: LazyLock<Catalog> =
        LazyLock::new(|| Catalog { sboxes: catalog::entries().iter().map(summary).collect() });
    Json(&LIST)
}

/// Get an S-box of the catalogue
///
/// Case, spaces, `-` and `_` in the name are ignored.
#[utoipa::path(
    get, path = "/v1/catalog/{name}", tag = "sboxes",
    params(("name" = String, Path, description = "A name or an alias.", example = "AES")),
    responses(
        (status = 200, description = "Its summary and table.", body = CatalogEntry),
        (status = 404, description = "No S-box has this name; `detail` suggests near ones."),
    ),
)]
pub async fn get_catalog_entry(Path(name): Path<String>) -> Result<Json<CatalogEntry>, Fault> {
    let entry = catalog::find(&name).ok_or_else(|| Fault { code: Code::NotFound, ..unknown_name(&name) })?;
    Ok(Json(CatalogEntry { summary: summary(entry), table: entry.sbox.table() }))
}
