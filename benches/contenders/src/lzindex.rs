use std::fs::File;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use lzindex_builder::{BuildOptions, Profile};
use lzindex_query::{DocumentId, Index};

use crate::contender::{Contender, Tally};

pub struct LzIndex(Index);

impl Contender for LzIndex {
    /// Includes reading the text, and writing and syncing the file.
    fn build(kind: &str, text: &Path, stored: &Path) -> Result<f64> {
        let profile = match kind {
            "fast" => Profile::Fast,
            #[cfg(feature = "small")]
            "small" => Profile::Small,
            _ => Profile::Default,
        };
        let start = Instant::now();
        let mut builder = BuildOptions::new().profile(profile).threads(1).create(stored)?;
        builder.add_document("text", File::open(text)?)?;
        builder.finish()?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// Only into the page cache: the faults that map each page count against lzindex.
    fn load(stored: &Path) -> Result<Self> {
        std::io::copy(&mut File::open(stored)?, &mut std::io::sink())?;
        Ok(LzIndex(Index::open(stored)?))
    }

    fn locate(&self, pattern: &[u8], tally: &mut Tally) -> Result<()> {
        Ok(self.0.for_each_occurrence(pattern, |occurrence| {
            tally.add(occurrence.offset);
            ControlFlow::Continue(())
        })?)
    }

    fn count(&self, pattern: &[u8]) -> Result<u64> {
        Ok(self.0.count(pattern)?)
    }

    fn count_each(&self, patterns: &[&[u8]]) -> Result<u64> {
        Ok(self.0.count_each(patterns)?.iter().sum())
    }

    fn extract(&self, offset: u64, len: u64) -> Result<Option<Vec<u8>>> {
        Ok(Some(self.0.extract(DocumentId::new(0), offset..offset + len)?))
    }
}
