//! `/api/health` and `/reload`. They are no searches, so a busy service still answers them.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Serialize;

use crate::failure::Failure;
use crate::searches::Searches;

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
    profile: &'static str,
    /// In hexadecimal, since a number in JavaScript has only 53 bits.
    fingerprint: String,
    searches: usize,
    waiting: usize,
    memory_bytes: usize,
    max_searches: usize,
    max_memory_bytes: usize,
    timeout_ms: u128,
}

#[derive(Serialize)]
pub struct Reloaded {
    documents: usize,
}

pub async fn health(State(searches): State<Arc<Searches>>) -> Result<Json<Health>, Failure> {
    let runner = searches.clone();
    let errand = move || {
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
            profile: info.profile.name(),
            fingerprint: format!("{:016x}", index.fingerprint()),
            searches: searches.running(),
            waiting: searches.waiting(),
            memory_bytes: searches.budget.taken(),
            max_searches: searches.limit,
            max_memory_bytes: searches.budget.limit,
            timeout_ms: searches.timeout.as_millis(),
        }))
    };
    runner.run_errand(errand).await
}

pub async fn reload(State(searches): State<Arc<Searches>>) -> Result<Json<Reloaded>, Failure> {
    let runner = searches.clone();
    let errand = move || {
        let documents = searches.index.reload()?.documents().len();
        Ok(Json(Reloaded { documents }))
    };
    runner.run_errand(errand).await
}
