use lzindex_format::{Block, HEADER_LEN, Recipe, Structure, VERSION, fingerprint, read_recipes};

use crate::store::Shard;
use crate::{Copies, Index, Profile, Result};

/// The totals of an index. Of several shards, the first gives the version and the options.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub format_version: u32,
    /// The profile that the index was built with.
    pub profile: Profile,
    /// The most text in a new segment.
    pub segment_size: u64,
    /// The number of files.
    pub shards: u64,
    /// The number of segments.
    pub segments: u64,
    /// The number of documents.
    pub documents: u64,
    /// The number of LZ78 phrases.
    pub phrases: u64,
    /// The sum of the documents' lengths.
    pub text_bytes: u64,
    /// Text of removed documents that the file still holds, with a byte for each one's end. A copy counts
    /// at its full length.
    pub removed_bytes: u64,
    /// Where an update stores repeated text as copies.
    pub copies: Copies,
    /// The number of copies.
    pub copy_count: u64,
    /// How much less text the segments hold because of them.
    pub saved_bytes: u64,
    /// Text that was compressed already, and is stored as it is.
    pub plain_bytes: u64,
    /// What the parity and the checksums of sectors take. Without them the files cannot be repaired.
    pub parity_bytes: u64,
    /// The length of the files.
    pub index_bytes: u64,
    /// The bytes that each structure takes, by its name in the format. They add up to `index_bytes`.
    pub structures: Vec<(&'static str, u64)>,
}

impl Index {
    /// A checksum of the index's files, to tell whether two handles have the same version open. It
    /// covers every byte through the checksums that are stored, and reads none of the text.
    pub fn fingerprint(&self) -> u64 {
        fingerprint(self.store().shards.iter().map(|shard| shard.catalog.block.checksum()))
    }

    /// The paths that the index was made from, oldest first. Those of shards come shard by shard.
    pub fn recipes(&self) -> Result<Vec<Recipe>> {
        let mut recipes = Vec::new();
        for shard in &self.store().shards {
            recipes.extend(read_recipes(&shard.catalog.block)?);
        }
        Ok(recipes)
    }

    /// The index's totals. They are known from opening it.
    pub fn info(&self) -> Info {
        let store = self.store();
        let manifest = store.shards[0].catalog.manifest;
        let mut text_bytes: u64 = 0;
        let mut sizes = vec![(Structure::Headers.name(), (HEADER_LEN * store.shards.len()) as u64)];
        for segment in &store.segments {
            add_sizes(&mut sizes, &segment.block);
        }
        for shard in &store.shards {
            add_sizes(&mut sizes, &shard.catalog.block);
            text_bytes = text_bytes.saturating_add(shard.catalog.manifest.text_bytes);
        }
        let parity_bytes =
            store.shards.iter().map(|shard| shard.file.len() as u64 - shard.content_len()).sum();
        if parity_bytes > 0 {
            sizes.push((Structure::Parity.name(), parity_bytes));
        }
        let tables = store.shards.iter().flat_map(|shard| &shard.catalog.copies);
        Info {
            format_version: store.shards[0].header.map_or(VERSION, |header| header.version),
            profile: manifest.options.profile,
            segment_size: manifest.options.segment_size,
            shards: store.shards.len() as u64,
            segments: store.segments.len() as u64,
            documents: store.documents().len() as u64,
            phrases: store.segments.iter().map(|segment| segment.totals().0).sum(),
            text_bytes,
            removed_bytes: store.shards.iter().map(removed_bytes).sum(),
            copies: manifest.options.copies,
            copy_count: tables.fold(0, |sum, table| table.copies().saturating_add(sum)),
            saved_bytes: store.text_end().saturating_sub(store.stored_end().0),
            plain_bytes: store.segments.iter().map(|segment| segment.totals().1).sum(),
            parity_bytes,
            index_bytes: store.shards.iter().map(|shard| shard.file.len() as u64).sum(),
            structures: sizes,
        }
    }
}

/// Adds what each structure of `block` takes to `sizes`, and its table to the first entry.
fn add_sizes(sizes: &mut Vec<(&'static str, u64)>, block: &Block) {
    let mut table_len = block.bytes().len() as u64;
    for section in block.sections() {
        table_len -= section.stored_len();
        let name = section.structure().name();
        match sizes.iter_mut().find(|(known, _)| *known == name) {
            Some((_, bytes)) => *bytes += section.stored_len(),
            None => sizes.push((name, section.stored_len())),
        }
    }
    sizes[0].1 += table_len;
}

fn removed_bytes(Shard { catalog, .. }: &Shard) -> u64 {
    if catalog.copies.is_none() {
        return catalog.segments.iter().map(|segment| segment.removed).sum();
    }
    catalog
        .text_end()
        .saturating_sub(catalog.manifest.text_bytes)
        .saturating_sub(catalog.documents.len() as u64)
}
