//! What an index has of each path.

use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lzindex_format::{Descriptions, Origin, Recipe, Tree, read_recipes};
use lzindex_input::{InputOptions, from_flags};
use lzindex_names::path_key;
use lzindex_query::{DocumentId, Index};

use crate::identity::{file_of, is_record};
use crate::opened::OpenIndex;
use crate::recipes::Recipes;
use crate::tally::{Digest, Tally};
use crate::tree::Entries;
use crate::{Error, Result};

/// What was made of one file.
pub(super) struct Held {
    /// That of its first document.
    pub(super) origin: Arc<Origin>,
    pub(super) texts: HashSet<Digest>,
    /// Those of the bytes that come back in one piece, if any do.
    pub(super) bytes: Option<Digest>,
}

#[derive(Default)]
pub(super) struct Holdings {
    /// By the key of the file.
    pub(super) files: HashMap<Vec<u8>, Held>,
    pub(super) tree: Tree,
    /// The remembered paths, newest first.
    pub(super) roots: Vec<(PathBuf, InputOptions)>,
    pub(super) index_files: Vec<Metadata>,
}

impl Holdings {
    /// Adds those of one index file. All its text is decoded, and must pass its checksums.
    pub(super) fn add(&mut self, path: &Path, prepare: impl Fn(Index) -> Index) -> Result<()> {
        let index = OpenIndex::open(path)?;
        let reader = prepare(index.reader().map_err(index.failed())?);
        self.index_files.push(path.metadata().map_err(index.failed())?);
        self.tree.extend(Entries::of(&index)?.tree);
        let recipes = Recipes::new(path);
        for recipe in read_recipes(&index.top().block).map_err(index.failed())? {
            let options = from_flags(&recipe.flags, recipes.folder_of(&recipe))?;
            let Recipe { paths, .. } = recipe;
            self.roots.splice(..0, paths.into_iter().map(|path| (path, options.clone())));
        }

        let records = index.records(0..index.layers().len(), &mut Descriptions::default())?;
        let mut restored = Vec::with_capacity(records.len());
        let mut tally = Tally::default();
        let read = reader.restore(reader.documents(), |chunk| {
            tally.add(chunk.text);
            if chunk.is_last {
                restored.push(std::mem::take(&mut tally).digest());
            }
            ControlFlow::Continue(())
        });
        read.map_err(index.failed())?;

        let mut kept_records: HashMap<Vec<u8>, Vec<DocumentId>> = HashMap::new();
        for ((record, id), restored) in records.iter().zip(reader.documents()).zip(restored) {
            let Some(key) = file_of(record).map(|file| path_key(file).into_owned()) else { continue };
            if is_record(&record.origin) && record.description.rest.is_some() {
                kept_records.entry(key.clone()).or_default().push(id);
            }
            let bytes = record.origin.record_of.is_none().then_some(restored);
            let new = || Held { origin: record.origin.clone(), texts: HashSet::new(), bytes };
            self.files.entry(key).or_insert_with(new).texts.insert((record.text_len(), record.checksum));
        }
        for (key, documents) in kept_records {
            let mut tally = Tally::default();
            let read = reader.for_each_record(&documents, |_, record| {
                tally.add(record);
                ControlFlow::Continue(())
            });
            read.map_err(|error| Error::index(path, error))?;
            self.files.entry(key).and_modify(|held| held.bytes = Some(tally.digest()));
        }
        Ok(())
    }
}
