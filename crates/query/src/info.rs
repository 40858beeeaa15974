use lzindex_format::{HEADER_LEN, VERSION};

use crate::{Index, Profile};

/// The totals of an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub format_version: u32,
    /// The profile that the index was built with.
    pub profile: Profile,
    /// The most text in a new segment.
    pub segment_size: u64,
    /// The number of segments.
    pub segments: u64,
    /// The number of documents.
    pub documents: u64,
    /// The number of LZ78 phrases.
    pub phrases: u64,
    /// The sum of the documents' lengths.
    pub text_bytes: u64,
    /// Text of removed documents that the file still holds, with a byte for each one's end.
    pub removed_bytes: u64,
    /// The length of the file.
    pub index_bytes: u64,
    /// The bytes that each structure takes, by its name in the format. They add up to `index_bytes`.
    pub structures: Vec<(&'static str, u64)>,
}

impl Index {
    /// The index's totals. They are known from opening it.
    pub fn info(&self) -> Info {
        let store = self.store();
        let manifest = store.catalog.manifest;
        let mut structures = vec![("headers", HEADER_LEN as u64)];
        for block in store.segments.iter().map(|segment| &segment.block).chain([&store.catalog.block]) {
            structures[0].1 += block.bytes().len() as u64;
            for section in block.sections() {
                structures[0].1 -= section.stored_len();
                match structures.iter_mut().find(|(name, _)| *name == section.name()) {
                    Some((_, bytes)) => *bytes += section.stored_len(),
                    None => structures.push((section.name(), section.stored_len())),
                }
            }
        }
        Info {
            format_version: VERSION,
            profile: manifest.profile,
            segment_size: manifest.segment_size,
            segments: store.segments.len() as u64,
            documents: store.documents().len() as u64,
            phrases: store.segments.iter().map(|segment| segment.phrases() as u64 - 1).sum(),
            text_bytes: manifest.text_bytes,
            removed_bytes: store.segments.iter().map(|segment| segment.removed).sum(),
            index_bytes: store.file_len,
            structures,
        }
    }
}
