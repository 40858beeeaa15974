//! The JSON routes. Each has a file, beside those for the parameters and results that they share.

mod body;
mod count;
mod cursor;
mod documents;
mod endpoint;
mod excerpt;
mod lines;
mod marked_line;
mod naming;
mod occurrences;
mod path_filter;
mod pattern;
mod range;
mod status;
mod text;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::routing::{get, post};

use crate::searches::Searches;
use endpoint::{handle, handle_within};

/// `/search` promises an answer within this time, whatever the service allows.
const SEARCH_TIMEOUT: Duration = Duration::from_secs(2);

pub fn routes() -> Router<Arc<Searches>> {
    let search = |searches, query| handle_within::<occurrences::Request>(SEARCH_TIMEOUT, searches, query);
    Router::new()
        .route("/api/lines", get(handle::<lines::Request>))
        .route("/api/count", get(handle::<count::Request>))
        .route("/api/occurrences", get(handle::<occurrences::Request>))
        .route("/api/range", get(handle::<range::Request>))
        .route("/api/excerpt", get(handle::<excerpt::Request>))
        .route("/api/documents", get(handle::<documents::Request>))
        .route("/api/health", get(status::health))
        .route("/search", get(search))
        .route("/reload", post(status::reload))
}
