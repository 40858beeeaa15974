//! Folders and links.

use std::collections::HashMap;

use lzindex_format::{Entry, EntryKind, Tree, read_tree};
use lzindex_names::{Named, Selection, path_key, select_with};

use crate::{DocumentId, Index, Result};

impl Index {
    /// The folders and links of the trees that were indexed, in order of name. Where shards differ, the last counts.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        self.store().check_catalog()?;
        let mut all = Tree::new();
        let mut of_file = Tree::new();
        for shard in &self.store().shards {
            read_tree(&shard.catalog.block, &mut of_file)?;
            if shard.version.is_some() {
                all.extend(std::mem::take(&mut of_file));
            }
        }
        all.extend(of_file);
        Ok(all.into_values().collect())
    }

    /// As [`Index::select`], with the folders and symbolic links that `selection` takes, in order of name. A name may
    /// be that of a link, or of a folder with no documents. A glob takes a folder if it takes all that may be in it.
    pub fn select_with_entries(&self, selection: &Selection) -> Result<(Vec<DocumentId>, Vec<Entry>)> {
        let mut entries = self.entries()?;
        entries.retain(|entry| entry.kind != EntryKind::HardLink);
        let named =
            |entry: &Entry| Named::new(&entry.name, entry.kind == EntryKind::Folder, entry.origin.files());
        let (documents, places) =
            select_with(selection, self.store(), &Vec::from_iter(entries.iter().map(named)))?;
        let documents = documents.into_iter().map(DocumentId::new).collect();
        Ok((documents, places.into_iter().map(|place| entries[place].clone()).collect()))
    }

    /// Each of `documents` that was a hard link of an earlier one of them, with the first such. Two that an update
    /// has left with different text, times or modes are no longer one file.
    pub fn hard_links(&self, documents: &[DocumentId]) -> Result<Vec<(DocumentId, DocumentId)>> {
        let entries = self.entries()?.into_iter().filter(|entry| entry.kind == EntryKind::HardLink);
        let targets: HashMap<_, _> = entries.map(|entry| (entry.name, entry.target)).collect();
        let mut firsts = HashMap::new();
        let mut links = Vec::new();
        for &id in documents.iter().take_while(|_| !targets.is_empty()) {
            let document = self.document(id)?;
            let Some(target) = targets.get(&path_key(&document.name()?)[..]) else { continue };
            let origin = document.origin()?;
            let content = (document.restored_len()?, document.checksum()?, origin.compression.is_some());
            let first = *firsts.entry((target, content, origin.modified, origin.mode)).or_insert(id);
            if first != id {
                links.push((id, first));
            }
        }
        Ok(links)
    }
}
