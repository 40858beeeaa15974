//! What verifying finds.

use std::fmt;
use std::path::PathBuf;

use lzindex_format::Structure;

use crate::DocumentId;

/// What [`Index::verify`](crate::Index::verify) found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Empty if the index is sound.
    pub faults: Vec<Fault>,
    /// The documents whose text, search results or description the faults put in doubt, in order.
    pub documents: Vec<DocumentId>,
}

/// One thing that is wrong with an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The file, if the index is a collection.
    pub shard: Option<PathBuf>,
    /// The segment of that file, unless the fault is in a catalog, in superseded bytes or in the parity.
    pub segment: Option<usize>,
    /// The structure's name in the format; `headers` for the header and the tables of sections.
    pub structure: &'static str,
    /// What is wrong with it.
    pub problem: &'static str,
}

impl Fault {
    pub(super) fn new(segment: Option<usize>, structure: Structure, problem: &'static str) -> Self {
        Fault { shard: None, segment, structure: structure.name(), problem }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(shard) = &self.shard {
            write!(f, "{}, ", shard.display())?;
        }
        match self.segment {
            Some(segment) => write!(f, "segment {segment}, {}: {}", self.structure, self.problem),
            None if [Structure::Parity.name(), Structure::Superseded.name()].contains(&self.structure) => {
                write!(f, "{}: {}", self.structure, self.problem)
            }
            None => write!(f, "catalog, {}: {}", self.structure, self.problem),
        }
    }
}
