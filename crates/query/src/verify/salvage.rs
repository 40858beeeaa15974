//! Opening what is left of a damaged index, under a catalog made in memory.

use std::collections::HashSet;
use std::convert::Infallible;
use std::path::Path;
use std::sync::Arc;

use lzindex_common::thread_count;
use lzindex_format::limits::{MAX_NAME_LEN, MAX_SEGMENT_SIZE};
use lzindex_format::{
    Copies, Descriptions, DocumentRecord, Header, Map, Profile, Share, StoredOptions, Structure, Tree,
    read_tree, write_tree,
};
use lzindex_layout::{Layout, OldText};
use lzindex_parity::Sectors;
use lzindex_succinct::Damaged;

use super::examination::{WRONG_TEXT, digest};
use super::found_layers::FoundLayers;
use super::remains::{Labels, Remains};
use super::report::Fault;
use crate::base::GO_ON;
use crate::scan::TextReader;
use crate::{Document, DocumentId, Index, Result};

const LOST_UPDATES: &str = "the last updates, if there were any, are missing";
const EARLIER_VERSIONS: &str = "some are lost, and come back as they were before an update, as NAME.earlier";
const EARLIER_SUFFIX: &[u8] = b".earlier";

/// What [`Index::salvage`] recovered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Salvage {
    /// The documents that can be read. Take their text from it, but do not trust its searches.
    pub index: Index,
    /// The names of the documents that cannot. If the damage is in what an update appended, `index` has the
    /// version that such a document had before, with `.earlier` after its name.
    pub lost: Vec<Vec<u8>>,
    /// False if the catalog is gone. The text is then cut at its separators and called `unnamed-1`,
    /// `unnamed-2` and so on; it has no checksums to pass, and includes removed text that was still stored.
    /// A document with copies comes back as the pieces between them. If only the catalog's end is gone, such
    /// pieces follow the documents that are left, and this says whether any of those has its name.
    pub has_names: bool,
    /// Whether a catalog is gone, of those that updates have appended or of the one beneath them. Its documents
    /// are then not in `lost`, what is left of their text follows in such pieces, and what it removed is back.
    pub lacks_catalog: bool,
    /// The damage that was met.
    pub faults: Vec<Fault>,
}

impl Index {
    /// Opens as much as can be read of a damaged or truncated index. This decodes all of it.
    ///
    /// First, bytes that have moved are put back and what the parity can mend is mended, in a temporary copy
    /// of the file under `TMPDIR`. A missing end is taken as zeros.
    pub fn salvage(path: impl AsRef<Path>) -> Result<Salvage> {
        let sectors = Sectors::read(path.as_ref(), thread_count(0))?;
        let file = Arc::new(sectors.mended()?);
        let FoundLayers { layers, is_broken, listed, mut faults } =
            FoundLayers::of(&file, &sectors.headers())?;
        if sectors.loses_updates() {
            faults.push(Fault::new(None, Structure::Headers, LOST_UPDATES));
        }
        let lacks_catalog = is_broken || sectors.loses_updates();

        let mut labels = Labels::default();
        let mut tree = Tree::new();
        for block in layers.iter().map(|layer| &layer.catalog.block) {
            // A damaged link might point anywhere. The damage is told with the rest of the catalog's.
            let is_sound = !block.damaged_structures().contains(&Structure::Tree);
            if is_sound && let Err(Damaged(problem)) = read_tree(block, &mut tree) {
                faults.push(Fault::new(None, Structure::Tree, problem));
            }
        }
        // The newest document of a name gets it.
        let mut parts: Vec<_> =
            layers.into_iter().rev().map(|layer| Remains::of(&file, layer, &mut labels)).collect();
        parts.reverse();
        let mut has_names = !parts.is_empty();
        if !has_names {
            parts.push(Remains::in_pieces(&file, &HashSet::new()));
        }
        for remains in &mut parts {
            try_documents(&file, remains, &labels.descriptions)?;
        }
        if has_names && (lacks_catalog || parts.iter().any(|remains| remains.is_cut_off)) {
            add_pieces(&file, &mut parts, listed, lacks_catalog, &labels)?;
            let mut documents = parts.iter().flat_map(|remains| &remains.documents);
            has_names = documents.any(|document| labels.names.contains(&document.name));
        }
        let earlier = earlier_versions(&file, &sectors.headers(), &parts, &mut labels)?;
        if earlier.iter().any(|remains| !remains.documents.is_empty()) {
            faults.push(Fault::new(None, Structure::Documents, EARLIER_VERSIONS));
        }
        parts.extend(earlier);
        let index = open_remains(&file, &mut parts, &labels.descriptions, &tree)?;
        let mut lost = Vec::new();
        for remains in parts {
            lost.extend(remains.lost);
            faults.extend(remains.faults);
        }
        if sectors.has_moved() {
            faults.insert(0, Fault::new(None, Structure::Headers, "bytes were inserted or removed"));
        }
        if faults.is_empty() && !lost.is_empty() {
            faults.push(Fault::new(None, Structure::Documents, WRONG_TEXT));
        }
        if faults.is_empty() && sectors.has_damaged_sector() {
            faults.push(Fault::new(None, Structure::Parity, "some sectors are damaged, but cost no text"));
        }
        Ok(Salvage { index, lost, has_names, lacks_catalog, faults })
    }
}

/// Adds to `parts` the text that no catalog leads to. The catalogs list the segments at the `listed` offsets.
fn add_pieces(
    file: &Arc<Map>,
    parts: &mut Vec<Remains>,
    mut listed: HashSet<u64>,
    lacks_catalog: bool,
    labels: &Labels,
) -> Result<()> {
    let mut has_loose_text = lacks_catalog;
    for remains in parts.iter_mut() {
        if remains.is_cut_off && !remains.lost.is_empty() {
            has_loose_text = true;
            for segment in &remains.segments {
                listed.remove(&segment.offset);
            }
        }
        // To call `unnamed-1` lost would mislead, when a piece comes back under that name.
        remains.lost.retain(|name| labels.names.contains(name));
    }
    if has_loose_text {
        let mut pieces = Remains::in_pieces(file, &listed);
        try_documents(file, &mut pieces, &labels.descriptions)?;
        pieces.keep_apart_from(parts);
        parts.push(Remains { lost: Vec::new(), faults: Vec::new(), ..pieces });
    }
    Ok(())
}

/// The documents that `parts` have lost, as they were before the first appended extent that has a damaged segment.
/// Otherwise the loss of a few new lines would be that of a whole log.
fn earlier_versions(
    file: &Arc<Map>,
    headers: &[Header],
    parts: &[Remains],
    labels: &mut Labels,
) -> Result<Vec<Remains>> {
    let lost: HashSet<&[u8]> = parts.iter().flat_map(|remains| &remains.lost).map(Vec::as_slice).collect();
    let damaged = parts.iter().flat_map(|remains| remains.suspects.iter().chain(&remains.unreadable));
    let extents_before = |&offset: &u64| headers.partition_point(|header| header.file_len <= offset);
    let mut earlier = Vec::new();
    let Some(sound) = damaged.map(extents_before).filter(|&extents| extents > 0).min() else {
        return Ok(earlier);
    };
    let taken = std::mem::take(&mut labels.names);
    for mut layer in FoundLayers::of(file, &headers[..sound])?.layers {
        for (entry, is_dropped) in layer.is_dropped.iter_mut().enumerate() {
            *is_dropped |= !layer.catalog.documents.name(entry).is_ok_and(|name| lost.contains(&name[..]));
        }
        if !layer.is_dropped.contains(&false) {
            continue;
        }
        let mut remains = Remains::of(file, layer, labels);
        for document in &mut remains.documents {
            document.name.extend(EARLIER_SUFFIX);
        }
        remains
            .documents
            .retain(|document| document.name.len() <= MAX_NAME_LEN && !taken.contains(&document.name));
        try_documents(file, &mut remains, &labels.descriptions)?;
        earlier.push(Remains { lost: Vec::new(), faults: Vec::new(), ..remains });
    }
    Ok(earlier)
}

/// Gives up the documents of `remains` that cannot be restored.
fn try_documents(file: &Arc<Map>, remains: &mut Remains, descriptions: &Descriptions) -> Result<()> {
    let trial = open_remains(file, std::slice::from_mut(remains), descriptions, &Tree::new())?;
    let mut reader = TextReader::new(trial.call());
    for (id, mut record) in trial.documents().zip(std::mem::take(&mut remains.documents)) {
        if try_document(&trial, &mut reader, id, &mut record, remains.has_checksums) {
            remains.documents.push(record);
        } else {
            remains.lost.push(record.name);
        }
    }
    Ok(())
}

/// Whether a document can be restored. Brings its `record` into line with its text.
fn try_document(
    index: &Index,
    reader: &mut TextReader,
    id: DocumentId,
    record: &mut DocumentRecord,
    has_checksum: bool,
) -> bool {
    let store = index.store();
    let Ok(Document { positions, .. }) = index.document(id) else { return false };
    let is_suspect = |segment: usize| store.segments[segment].is_suspect;
    if store.touches(positions.start..positions.end + 1, is_suspect).unwrap_or(true) {
        if index.for_each_chunk([id], |_| GO_ON).is_err() {
            return false;
        }
    } else {
        let Ok(found) = digest(reader, positions) else { return false };
        if has_checksum && found.checksum != record.checksum {
            return false;
        }
        record.checksum = found.checksum;
        record.first_nul = found.first_nul;
    }
    if record.origin.transcoding.is_some() && index.restore([id], |_| GO_ON).is_err() {
        Arc::make_mut(&mut record.origin).transcoding = None;
    }
    true
}

/// An index of the remaining documents of all `parts`. Gives up those that need an unreadable segment.
fn open_remains(
    file: &Arc<Map>,
    parts: &mut [Remains],
    descriptions: &Descriptions,
    tree: &Tree,
) -> Result<Index> {
    let mut layout = Layout::default();
    for remains in parts.iter_mut().filter(|remains| !remains.documents.is_empty()) {
        let text = OldText::new(remains.segments.clone(), remains.copies.clone(), remains.documents.clone());
        let Ok(()) = layout.append(text, |segment, needed| {
            let is_kept = needed && !remains.unreadable.contains(&segment.offset);
            Ok::<_, Infallible>(is_kept.then_some(segment.offset))
        });
        let starts: HashSet<u64> = layout.lost.drain(..).map(|document| document.positions.start).collect();
        let lost = remains.documents.extract_if(.., |document| starts.contains(&document.positions.start));
        remains.lost.extend(lost.map(|document| document.name));
    }

    let options = StoredOptions {
        profile: Profile::Default,
        segment_size: MAX_SEGMENT_SIZE,
        copies: Copies::Auto,
        parity: Share::NONE,
    };
    let mut catalog = Vec::new();
    let mut block = layout.catalog(options, descriptions);
    write_tree(&mut block, tree, &Vec::from_iter(tree.keys().map(Vec::as_slice)));
    block.write_to(&mut catalog)?;
    let suspects: Vec<u64> = parts.iter().flat_map(|remains| &remains.suspects).copied().collect();
    Index::from_map(file.clone(), catalog.into(), &suspects)
}
