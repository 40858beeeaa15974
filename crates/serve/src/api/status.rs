//! `/api/health` and `/reload`. They are no searches, so a busy service still answers them.

use std::sync::Arc;
use std::time::Instant;

use axum::Json;
use axum::extract::State;
use serde::Serialize;

use crate::failure::Failure;
use crate::searches::{Searches, blocking};

#[derive(Serialize)]
pub struct Health {
    status: &'static str,
    /// Why the index is stale.
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<String>,
    documents: u64,
    text_bytes: u64,
    index_bytes: u64,
    shards: u64,
    /// In hexadecimal, since a number in JavaScript has only 53 bits.
    fingerprint: String,
    searches: usize,
    max_searches: usize,
    timeout_ms: u128,
}

#[derive(Serialize)]
pub struct Reloaded {
    documents: usize,
}

pub async fn health(State(searches): State<Arc<Searches>>) -> Result<Json<Health>, Failure> {
    blocking(Instant::now() + searches.timeout, move || {
        let index = searches.index.current()?;
        let problem = searches.index.problem();
        let info = index.info();
        Ok(Json(Health {
            status: if problem.is_some() { "stale" } else { "ok" },
            problem,
            documents: info.documents,
            text_bytes: info.text_bytes,
            index_bytes: info.index_bytes,
            shards: info.shards,
            fingerprint: format!("{:016x}", index.fingerprint()),
            searches: searches.running(),
            max_searches: searches.limit,
            timeout_ms: searches.timeout.as_millis(),
        }))
    })
    .await
}

pub async fn reload(State(searches): State<Arc<Searches>>) -> Result<Json<Reloaded>, Failure> {
    blocking(Instant::now() + searches.timeout, move || {
        let documents = searches.index.reload()?.documents().len();
        Ok(Json(Reloaded { documents }))
    })
    .await
}
