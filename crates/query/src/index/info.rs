use lzindex_format::{Below, Block, HEADER_LEN, Recipe, Structure, VERSION, fingerprint, read_recipes};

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
    /// The length of the files, without what an unfinished update has left after their ends.
    pub index_bytes: u64,
    /// The bytes that each structure takes, by its name in the format. They add up to `index_bytes`.
    pub structures: Vec<(&'static str, u64)>,
}

impl Index {
    /// A checksum of the index's files, to tell whether two handles have the same version open. It
    /// covers every byte through the checksums that are stored, and reads none of the text.
    pub fn fingerprint(&self) -> u64 {
        fingerprint(self.top_layers().map(|shard| shard.catalog.block.checksum()))
    }

    /// Whether an update has been appended to one of its files since it was opened. A file's length and time do
    /// not tell that, and this does not tell whether a file was replaced.
    pub fn is_outdated(&self) -> bool {
        self.top_layers().any(|top| top.version.is_some_and(|version| version.is_outdated_in(top.file)))
    }

    /// Whether another index has been written into one of its files. None of those must have become shorter.
    #[doc(hidden)]
    pub fn is_overwritten(&self) -> bool {
        self.top_layers().any(|top| top.version.is_some_and(|version| !version.is_still_in(top.file)))
    }

    /// The paths that the index was made from, oldest first. Those of shards come shard by shard.
    pub fn recipes(&self) -> Result<Vec<Recipe>> {
        let mut recipes = Vec::new();
        for shard in self.top_layers() {
            recipes.extend(read_recipes(&shard.catalog.block)?);
        }
        Ok(recipes)
    }

    /// The top layer of each file. It has the file's options and recipes, and its checksum covers the layers beneath.
    fn top_layers(&self) -> impl Iterator<Item = &Shard<'_>> {
        let shards = &self.store().shards;
        let is_top =
            |&(number, shard): &(usize, &Shard)| shard.version.is_some() || number + 1 == shards.len();
        shards.iter().enumerate().filter(is_top).map(|(_, shard)| shard)
    }

    /// The index's totals. They are known from opening it.
    pub fn info(&self) -> Info {
        let store = self.store();
        let files: Vec<&Shard> = self.top_layers().collect();
        let manifest = files[0].catalog.manifest;
        let mut text_bytes: u64 = 0;
        let mut sizes = vec![(Structure::Headers.name(), (HEADER_LEN * files.len()) as u64)];
        for segment in &store.segments {
            add_sizes(&mut sizes, &segment.block);
        }
        for shard in &store.shards {
            add_sizes(&mut sizes, &shard.catalog.block);
            text_bytes = text_bytes.saturating_add(shard.text_bytes);
        }
        let file_len =
            |top: &&Shard| top.version.map_or(top.file.len() as u64, |version| version.last.file_len);
        let index_bytes: u64 = files.iter().map(file_len).sum();
        let parity_bytes = files.iter().map(|top| parity_bytes(top)).sum();
        if parity_bytes > 0 {
            sizes.push((Structure::Parity.name(), parity_bytes));
        }
        let superseded = index_bytes.saturating_sub(sizes.iter().map(|(_, bytes)| bytes).sum());
        if superseded > 0 {
            sizes.push((Structure::Superseded.name(), superseded));
        }
        let tables = store.shards.iter().flat_map(|shard| &shard.catalog.copies);
        Info {
            format_version: files[0].version.map_or(VERSION, |version| version.last.version),
            profile: manifest.options.profile,
            segment_size: manifest.options.segment_size,
            shards: files.len() as u64,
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
            index_bytes,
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

/// What the file with this `top` layer takes for parity, with its checksums and commit sectors.
fn parity_bytes(top: &Shard) -> u64 {
    let Some(last) = top.version.map(|version| version.last).filter(|last| last.geometry.is_some()) else {
        return 0;
    };
    // Opening the file has read it before.
    let earlier = Below::read(&top.catalog.block).map_or(0, |below| below.redundancy);
    earlier.min(last.start()) + (last.extent_len() - last.content_len())
}

fn removed_bytes(Shard { catalog, documents, text_bytes, .. }: &Shard) -> u64 {
    if catalog.copies.is_none() {
        return catalog.segments.iter().map(|segment| segment.removed).sum::<u64>() + documents.dropped_len();
    }
    catalog.text_end().saturating_sub(*text_bytes).saturating_sub(documents.len() as u64)
}
