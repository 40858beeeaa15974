//! What the operator of a service may want to log.

use std::fmt;
use std::sync::Arc;

use lzindex_query::Error;

/// Something that happened to the index. It displays as a line for a log.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The index was replaced, and the new one is in use.
    #[non_exhaustive]
    Switched {
        /// How many documents the new one has.
        documents: usize,
    },
    /// The index was replaced or removed, and what is there now does not open.
    #[non_exhaustive]
    CannotSwitch {
        /// Why not.
        error: &'a Error,
        /// Whether the old index is still in use. It is not once its file has been written into.
        keeps_old: bool,
    },
}

pub(crate) type EventHandler = Arc<dyn Fn(&Event) + Send + Sync>;

impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Event::Switched { documents: 1 } => write!(f, "switched to a new index of 1 document"),
            Event::Switched { documents } => write!(f, "switched to a new index of {documents} documents"),
            Event::CannotSwitch { error, keeps_old: true } => {
                write!(f, "the old index stays in use, as the new one does not open: {error}")
            }
            Event::CannotSwitch { error, keeps_old: false } => {
                write!(f, "searches fail, as the index was overwritten in place and does not open: {error}")
            }
        }
    }
}
