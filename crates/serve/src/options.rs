//! The settings of a service.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::budget;
use crate::event::{Event, EventHandler};

/// Far beyond any search, and small enough to add to an instant.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// The settings of a [`Service`](crate::Service).
#[derive(Clone)]
#[must_use]
pub struct ServeOptions {
    pub(crate) timeout: Duration,
    pub(crate) max_searches: usize,
    pub(crate) memory: usize,
    pub(crate) threads: usize,
    pub(crate) checked: bool,
    pub(crate) auto_reload: bool,
    pub(crate) allowed_hosts: Vec<String>,
    pub(crate) on_event: EventHandler,
}

impl ServeOptions {
    /// The default of [`timeout`](Self::timeout).
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

    /// The default of [`max_searches`](Self::max_searches).
    pub const DEFAULT_MAX_SEARCHES: usize = 32;

    /// The default of [`memory`](Self::memory): 1 GiB.
    pub const DEFAULT_MEMORY: usize = budget::DEFAULT_LIMIT;

    /// The least [`memory`](Self::memory): 32 MiB.
    pub const LEAST_MEMORY: usize = budget::LEAST_LIMIT;

    /// The defaults.
    pub fn new() -> Self {
        ServeOptions {
            timeout: Self::DEFAULT_TIMEOUT,
            max_searches: Self::DEFAULT_MAX_SEARCHES,
            memory: Self::DEFAULT_MEMORY,
            threads: 0,
            checked: false,
            auto_reload: true,
            allowed_hosts: Vec::new(),
            on_event: Arc::new(|_| {}),
        }
    }

    /// The longest that a request may take. A request can ask for less.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(LONGEST_TIMEOUT), ..self }
    }

    /// How many requests may read the index at once. Any more get status 503 without waiting.
    pub fn max_searches(self, max_searches: usize) -> Self {
        Self { max_searches, ..self }
    }

    /// The most bytes that all requests may hold together. A search that finds too few free waits for them
    /// until its deadline. One that needs more than three quarters of them gets status 503 at once.
    ///
    /// It is lowered if the limit on the process's address space does not leave so much beside the index.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The threads that searches for lines share. 0, the default, means one for each core. Every search
    /// gets at least one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether to read the index as [`Index::checked`](lzindex_query::Index::checked) does. The default is no.
    pub fn checked(self, checked: bool) -> Self {
        Self { checked, ..self }
    }

    /// Whether to switch to a replaced index without waiting for `POST /reload`. The default is yes.
    pub fn auto_reload(self, auto_reload: bool) -> Self {
        Self { auto_reload, ..self }
    }

    /// Accepts this name or IP address in the `Host` header, with any port. Once one is given, every
    /// request must have one of them, `localhost` or a loopback address, wherever the service listens.
    pub fn allow_host(mut self, name: impl Into<String>) -> Self {
        self.allowed_hosts.push(name.into());
        self
    }

    /// Calls `handler` with each [`Event`]. Requests may be waiting for it, so it should be quick.
    pub fn on_event(self, handler: impl Fn(&Event) + Send + Sync + 'static) -> Self {
        Self { on_event: Arc::new(handler), ..self }
    }
}

impl Default for ServeOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ServeOptions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("ServeOptions")
            .field("timeout", &self.timeout)
            .field("max_searches", &self.max_searches)
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .field("checked", &self.checked)
            .field("auto_reload", &self.auto_reload)
            .field("allowed_hosts", &self.allowed_hosts)
            .finish_non_exhaustive()
    }
}
