//! An HTTP search service: `service INDEX [ADDRESS]`.
//!
//! `GET /search?q=TEXT` answers with a page of occurrences in their context, and `POST /reload` switches to
//! whatever is at INDEX now. There is no authentication, so it listens on loopback unless told otherwise.

mod cursor;
mod failure;
mod search;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, PoisonError, RwLock};

use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use lzindex_query::{Error, Index};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use failure::Failure;

const DEFAULT_ADDRESS: &str = "127.0.0.1:8080";

struct Service {
    path: PathBuf,
    /// A request clones the handle, so it finishes on the index that it started with.
    index: RwLock<Index>,
    /// Held while reloading, so that an older file cannot win over a newer one.
    reloading: std::sync::Mutex<()>,
}

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("service: {error}");
            ExitCode::from(2)
        }
    }
}

async fn run() -> Result<(), Box<dyn std::error::Error>> {
    let mut args = std::env::args_os().skip(1);
    let path = PathBuf::from(args.next().ok_or("usage: service INDEX [ADDRESS]")?);
    let router = router(path.clone()).map_err(|error| format!("{}: {error}", path.display()))?;
    let address = args.next().unwrap_or(DEFAULT_ADDRESS.into());
    let listener = TcpListener::bind(&*address.to_string_lossy()).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, router).await?)
}

fn router(path: PathBuf) -> Result<Router, Error> {
    let service = Service { index: RwLock::new(Index::open(&path)?), path, reloading: Default::default() };
    Ok(Router::new()
        .route("/search", get(search))
        .route("/reload", post(reload))
        .with_state(Arc::new(service)))
}

async fn search(
    State(service): State<Arc<Service>>,
    request: Result<Query<search::Request>, QueryRejection>,
) -> Result<Json<search::Page>, Failure> {
    let Query(request) = request.map_err(|error| Failure::new(StatusCode::BAD_REQUEST, error.body_text()))?;
    // The deadline starts now, so time spent waiting for a thread counts.
    let deadline = request.deadline();
    let index = service.index.read().unwrap_or_else(PoisonError::into_inner).with_deadline(deadline);
    blocking(move || request.answer(&index)).await.map(Json)
}

/// If the new file does not open, the old one stays in use.
async fn reload(State(service): State<Arc<Service>>) -> Result<Json<Value>, Failure> {
    blocking(move || {
        let _one_at_a_time = service.reloading.lock();
        let mut index = Index::open(&service.path)?;
        let documents = index.documents().len();
        // The old file is unmapped after the lock is let go.
        std::mem::swap(&mut index, &mut service.index.write().unwrap_or_else(PoisonError::into_inner));
        Ok(Json(json!({"documents": documents})))
    })
    .await
}

/// Runs `work` off the async threads: a query computes, and may wait for the disk.
async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.map_err(|error| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, error))?
}
