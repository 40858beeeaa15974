//! The page, the API and their guard, put together.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::middleware::from_fn_with_state;
use lzindex_query::Error;
use tokio::net::TcpListener;

use crate::budget::Budget;
use crate::connections::Connections;
use crate::failure::{Failure, Kind};
use crate::guard::guard;
use crate::hosts::Hosts;
use crate::live_index::LiveIndex;
use crate::options::ServeOptions;
use crate::searches::Searches;
use crate::{api, page};

/// When a service stops, clients have this long after the last deadline to read their answers.
const READING_TIME: Duration = Duration::from_secs(5);

/// An open index with the routes that search it. Clones share the index and the limits.
#[derive(Clone)]
pub struct Service {
    searches: Arc<Searches>,
    allowed_hosts: Vec<String>,
}

impl ServeOptions {
    /// Opens the index at `path`, which is a file or a folder of shards.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Service, Error> {
        let index = LiveIndex::open(path.as_ref(), self)?;
        let memory = self.memory.min(Budget::room_beside(index.index_bytes()));
        Ok(Service {
            searches: Arc::new(Searches::new(index, Budget::new(memory), self)),
            allowed_hosts: self.allowed_hosts.clone(),
        })
    }
}

impl Service {
    /// The page and the API, to merge into an application or to nest under any path. They need a tokio
    /// runtime with its timer.
    ///
    /// A router cannot know where it is served, so it checks the `Host` header only after
    /// [`ServeOptions::allow_host`]. Limits on connections are also left to the application.
    pub fn router<S: Clone + Send + Sync + 'static>(&self) -> Router<S> {
        self.routes().route_layer(from_fn_with_state(self.hosts(false), guard))
    }

    /// Answers the connections of `listener` until this future is dropped. On loopback it refuses a
    /// foreign `Host` header, and it closes connections that stall.
    pub async fn serve(&self, listener: TcpListener) -> io::Result<()> {
        self.serve_until(listener, std::future::pending()).await
    }

    /// [Serves](Service::serve) until `stop` is ready. It then stops listening, answers the requests that
    /// have come, and returns. That takes no longer than the [timeout](ServeOptions::timeout) and 5 seconds.
    pub async fn serve_until(
        &self,
        mut listener: TcpListener,
        stop: impl Future<Output = ()>,
    ) -> io::Result<()> {
        let is_loopback = listener.local_addr()?.ip().to_canonical().is_loopback();
        let router = self
            .routes()
            .fallback(async || Failure::new(Kind::NotFound, "there is no such route"))
            .layer(from_fn_with_state(self.hosts(is_loopback), guard));
        let mut connections = Connections::new(router, self.searches.budget.clone());
        tokio::select! {
            () = connections.accept_all(&mut listener) => {}
            () = stop => {}
        }
        connections.finish(listener, self.searches.timeout + READING_TIME).await
    }

    /// The most bytes that all requests may hold together: see [`ServeOptions::memory`].
    pub fn memory(&self) -> usize {
        self.searches.budget.limit
    }

    fn routes<S: Clone + Send + Sync + 'static>(&self) -> Router<S> {
        api::routes().merge(page::routes()).with_state(self.searches.clone())
    }

    fn hosts(&self, is_loopback: bool) -> Hosts {
        if is_loopback || !self.allowed_hosts.is_empty() {
            Hosts::loopback_and(&self.allowed_hosts)
        } else {
            Hosts::Any
        }
    }
}

impl std::fmt::Debug for Service {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}
