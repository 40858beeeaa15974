//! The index that is at a path now.
//!
//! Each request looks at the files' metadata first, so it never gets an index that was replaced or updated before it
//! came. It then keeps its handle, and so finishes on the index that it started with.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock, Weak};
use std::time::Duration;

use lzindex_query::{Error, Index};

use crate::event::Event;
use crate::failure::{Failure, Kind};
use crate::options::ServeOptions;
use crate::stamp::Stamp;

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

pub struct LiveIndex {
    path: PathBuf,
    options: ServeOptions,
    state: RwLock<Arc<State>>,
    /// Held while opening, so that an older file cannot win over a newer one.
    opening: Mutex<()>,
}

/// The outcome of the last attempt to open the path.
struct State {
    /// What was at the path then.
    stamp: Stamp,
    /// Why that did not open.
    problem: Option<String>,
    /// The last index that did open, while it can be read.
    in_use: Option<Opened>,
}

#[derive(Clone)]
struct Opened {
    index: Index,
    /// That of the index, which cannot be read from a file that has been overwritten.
    fingerprint: u64,
    stamp: Stamp,
}

impl LiveIndex {
    pub fn open(path: &Path, options: &ServeOptions) -> Result<Arc<Self>, Error> {
        let stamp = Stamp::of(path);
        let state = State::opened(open_index(path, options)?, stamp);
        let live = Arc::new(LiveIndex {
            path: path.into(),
            options: options.clone(),
            state: RwLock::new(Arc::new(state)),
            opening: Mutex::new(()),
        });
        if options.auto_reload {
            let watched = Arc::downgrade(&live);
            std::thread::Builder::new().spawn(move || watch(&watched))?;
        }
        Ok(live)
    }

    /// The index to answer a request from. This may wait for the disk.
    pub fn current(&self) -> Result<Index, Failure> {
        if self.options.auto_reload && self.has_changed() {
            let _one_at_a_time = self.opening.lock();
            // Another request may have done it meanwhile.
            if self.has_changed() {
                // The state keeps the error.
                let _ = self.open_again();
            }
        }
        match &self.state().in_use {
            Some(opened) => Ok(opened.index.clone()),
            None => Err(Failure::new(Kind::NoIndex, "the index is being overwritten, and does not open yet")),
        }
    }

    /// Opens the path again, changed or not.
    pub fn reload(&self) -> Result<Index, Error> {
        let _one_at_a_time = self.opening.lock();
        self.open_again()
    }

    /// The length of the files that are mapped.
    pub fn index_bytes(&self) -> u64 {
        self.state().in_use.as_ref().map_or(0, |opened| opened.index.info().index_bytes)
    }

    /// Why the index in use is not the one at the path, if it is not.
    pub fn problem(&self) -> Option<String> {
        self.state().problem.clone()
    }

    fn state(&self) -> Arc<State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn has_changed(&self) -> bool {
        let state = self.state();
        if Stamp::of(&self.path) != state.stamp {
            return true;
        }
        // A commit changes no length, and may come within the clock tick of the write before it.
        state.problem.is_none() && state.in_use.as_ref().is_some_and(|opened| opened.index.is_outdated())
    }

    fn open_again(&self) -> Result<Index, Error> {
        // Taken first: a change during the opening must show as a change afterwards.
        let stamp = Stamp::of(&self.path);
        let outcome = open_index(&self.path, &self.options);
        let old = self.state();
        let new = match &outcome {
            Ok(index) => State::opened(index.clone(), stamp),
            Err(error) => old.after_failure(error, stamp),
        };
        let is_news = new.differs_from(&old);
        let keeps_old = new.in_use.is_some();
        // `old` outlives this, so no file is unmapped under the lock.
        *self.state.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(new);
        if is_news {
            let event = match &outcome {
                Ok(index) => Event::Switched { documents: index.documents().len() },
                Err(error) => Event::CannotSwitch { error, keeps_old },
            };
            (self.options.on_event)(&event);
        }
        outcome
    }
}

impl State {
    fn opened(index: Index, stamp: Stamp) -> State {
        State {
            stamp: stamp.clone(),
            problem: None,
            in_use: Some(Opened { fingerprint: index.fingerprint(), index, stamp }),
        }
    }

    fn after_failure(&self, error: &Error, stamp: Stamp) -> State {
        // Reading a mapped file that has been cut short would kill the process.
        let is_whole =
            |opened: &Opened| !opened.stamp.has_shrunk_in(&stamp) && !opened.index.is_overwritten();
        let in_use = self.in_use.clone().filter(is_whole);
        State { stamp, problem: Some(error.to_string()), in_use }
    }

    /// An update that is under way writes to a file, and does not change its version yet.
    fn differs_from(&self, old: &State) -> bool {
        let version = |state: &State| state.in_use.as_ref().map(|opened| opened.fingerprint);
        !old.stamp.has_same_files(&self.stamp) || self.problem != old.problem || version(self) != version(old)
    }
}

fn open_index(path: &Path, options: &ServeOptions) -> Result<Index, Error> {
    let index = Index::open(path)?;
    if options.checked { index.checked() } else { Ok(index) }
}

/// Lets an idle service free a replaced file's disk space, and retries a file that did not open: its
/// permissions may have been mended. It ends with the service.
fn watch(watched: &Weak<LiveIndex>) {
    loop {
        std::thread::sleep(WATCH_INTERVAL);
        let Some(live) = watched.upgrade() else { return };
        if live.problem().is_some() || live.has_changed() {
            // The state keeps the error.
            let _ = live.reload();
        }
    }
}
