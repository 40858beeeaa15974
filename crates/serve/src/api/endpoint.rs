//! What the routes that read the index have in common.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{RawQuery, State};
use axum::response::Response;
use serde::Serialize;

use super::body::respond;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::{Search, Searches};

/// The most results on a page, for any route.
const MAX_LIMIT: usize = 1000;

/// The request of one route.
pub trait Endpoint: Sized + Send + Sync + 'static {
    type Answer: Serialize;

    /// Whether it usually takes long enough to gain from starting threads.
    const USES_THREADS: bool = false;

    /// Takes its parameters. This runs on an async thread, so it must be quick.
    fn parse(params: &mut Params) -> Result<Self, Failure>;

    /// It charges the search's share for what it builds, and is called again if that was refused.
    fn answer(&self, search: &Search) -> Result<Self::Answer, Failure>;
}

pub async fn handle<E: Endpoint>(
    searches: State<Arc<Searches>>,
    query: RawQuery,
) -> Result<Response, Failure> {
    handle_within::<E>(Duration::MAX, searches, query).await
}

pub async fn handle_within<E: Endpoint>(
    mut timeout: Duration,
    State(searches): State<Arc<Searches>>,
    RawQuery(query): RawQuery,
) -> Result<Response, Failure> {
    let mut params = Params::parse(&query.unwrap_or_default());
    if let Some(millis) = params.number("timeout_ms")? {
        timeout = timeout.min(Duration::from_millis(millis));
    }
    let request = E::parse(&mut params)?;
    params.finish()?;

    let threads = if E::USES_THREADS { searches.share_of_threads() } else { 1 };
    searches.run(timeout, threads, move |search| respond(request.answer(search)?, &search.share)).await
}

/// How many results a page should have.
pub fn parse_limit(params: &mut Params, default: usize) -> Result<usize, Failure> {
    Ok(params.number("limit")?.unwrap_or(default).clamp(1, MAX_LIMIT))
}
