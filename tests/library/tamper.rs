//! What the mutation test and the fuzzer share: repairing a changed file's checksums, and then
//! making every kind of call on it.

use std::io::Read;
use std::ops::{ControlFlow, Range};
use std::path::Path;

use lzindex_builder::{BuildOptions, Copies, CopyTuning};
use lzindex_query::{Index, Needle, Occurrence, Pattern, Plan};
use xxhash_rust::xxh3::xxh3_64;

const GO_ON: ControlFlow<()> = ControlFlow::Continue(());

fn word(file: &[u8], at: usize) -> Option<usize> {
    Some(u64::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize)
}

fn store_checksum(file: &mut [u8], of: Range<usize>, at: usize) -> Option<()> {
    let checksum = xxh3_64(file.get(of)?);
    *file.get_mut(at..)?.first_chunk_mut()? = checksum.to_le_bytes();
    Some(())
}

/// A section of a block: its structure and part, where its checksum is, and its bytes without and with padding.
pub struct Section {
    pub kind: (u16, u16),
    checksum_at: usize,
    pub content: Range<usize>,
    stored: Range<usize>,
}

/// The bytes of a block's table, and its sections.
pub fn block(file: &[u8], offset: usize) -> Option<(Range<usize>, Vec<Section>)> {
    let count = word(file, offset).filter(|&count| count < 100)?;
    let table = offset..offset + (32 + 32 * count).next_multiple_of(64);
    let section = |entry: usize| {
        let (fields, len) = (word(file, entry)?, word(file, entry + 8)? as u32 as usize);
        let (start, bytes) =
            (table.end + word(file, entry + 16)? as u32 as usize, (len * (fields >> 48)).div_ceil(8));
        let (content, stored) = (start..start + bytes, start..start + (bytes + 32).next_multiple_of(64));
        Some(Section {
            kind: (fields as u16, (fields >> 16) as u16),
            checksum_at: entry + 24,
            content,
            stored,
        })
    };
    let sections = (1..=count).filter_map(|number| section(offset + 32 * number)).collect();
    Some((table, sections))
}

/// Where each extent starts.
pub fn extents(file: &[u8]) -> Vec<usize> {
    let next = |&start: &usize| {
        let end = word(file, start + 16).filter(|&end| start < end && file.get(54) == Some(&2))?;
        file.get(end..)?.starts_with(b"\x89LZINDEX").then_some(end)
    };
    std::iter::successors(Some(0), next).collect()
}

/// The offset of each segment's block, and then the catalog's.
pub fn blocks(file: &[u8]) -> Option<Vec<usize>> {
    blocks_of_extent(file, 0)
}

/// The same for the catalog of the extent at `start`.
pub fn blocks_of_extent(file: &[u8], start: usize) -> Option<Vec<usize>> {
    let catalog = word(file, start + 24)?;
    let offsets = section_of(file, catalog, (2, 0))?;
    Some(offsets.step_by(8).take(16).filter_map(|at| word(file, at)).chain([catalog]).collect())
}

fn section_of(file: &[u8], offset: usize, kind: (u16, u16)) -> Option<Range<usize>> {
    Some(block(file, offset)?.1.into_iter().find(|section| section.kind == kind)?.content)
}

/// Makes every checksum of the container hold, as far as its structure can still be followed, and commits the last
/// extent.
pub fn repair_checksums(file: &mut [u8]) -> Option<()> {
    let mut last = Vec::new();
    for start in extents(file) {
        repair_extent(file, start)?;
        last = file[start..start + 64].to_vec();
    }
    if file[54] == 2 {
        let first = word(file, 40)?.checked_next_multiple_of(4096)?;
        for sector in file.get_mut(first..)?.chunks_exact_mut(4096).take(2) {
            sector[..64].copy_from_slice(&last);
        }
    }
    Some(())
}

fn repair_extent(file: &mut [u8], start: usize) -> Option<()> {
    let blocks = blocks_of_extent(file, start)?;
    let catalog = word(file, start + 24)?;
    let listed = section_of(file, catalog, (2, 1))?.start;
    if let Some(below) = section_of(file, catalog, (13, 0))
        && let Some((table, _)) = word(file, below.start).and_then(|beneath| block(file, beneath))
    {
        store_checksum(file, table, below.start + 8);
    }
    for (number, &offset) in blocks.iter().enumerate() {
        let Some((table, sections)) = block(file, offset) else { continue };
        for section in sections {
            store_checksum(file, section.stored, section.checksum_at);
        }
        store_checksum(
            file,
            table,
            if number + 1 == blocks.len() { start + 32 } else { listed + 8 * number },
        );
    }
    store_checksum(file, start..start + 56, start + 56)
}

/// Makes every kind of call, and checks that a file which passes verification answers as its own text
/// says. Returns whether it passed.
pub fn exercise(path: &Path, needles: &[&[u8]]) -> bool {
    if let Ok(salvage) = Index::salvage(path) {
        salvage
            .index
            .for_each_chunk(salvage.index.documents(), |_| GO_ON)
            .expect("what was salvaged can be read");
    }
    let checkups = Index::check_files(path, 1);
    let Ok(index) = Index::open(path) else { return false };
    let _ = index.checked().map(|checked| checked.locate(needles[0]));
    assert!(index.info().segments <= index.info().index_bytes);
    let is_sound = index.verify().unwrap().faults.is_empty();
    assert!(!is_sound || checkups.unwrap()[0].is_sound());
    let _ = index.restore(index.documents(), |_| GO_ON);
    let mut texts = Vec::new();
    for id in index.documents() {
        let text = index.document(id).and_then(|document| {
            let _ = (
                document.restored_len(),
                document.modified(),
                document.name().map(|name| index.find_document(name)),
            );
            let _ = index.reader(id).map(|reader| reader.take(5000).read_to_end(&mut Vec::new()));
            let _ = index.extract(id, document.len() / 2..document.len().min(document.len() / 2 + 40));
            index.extract(id, 0..document.len())
        });
        assert!(text.is_ok() || !is_sound);
        texts.push(text.unwrap_or_default());
    }
    for (needle, plan) in
        needles.iter().flat_map(|needle| [Plan::Index, Plan::Scan].map(|plan| (needle, plan)))
    {
        let (index, mut lines) = (index.with_plan(plan), 0);
        let (count, located) = (index.count(needle), index.locate(needle));
        let _ = (
            index.for_each_occurrence(needle, |_| GO_ON),
            index.count_each(&[Needle::new(needle).hole(b'a')]),
        );
        let searched = Pattern::literal(needle).map(|pattern| {
            index.lines(&pattern).context(1, 1).for_each(|line| {
                lines += usize::from(line.is_match);
                GO_ON
            })
        });
        if is_sound {
            let found = |text: &[u8]| {
                (0..text.len()).filter(|&at| text[at..].starts_with(needle)).collect::<Vec<_>>()
            };
            let in_document = |(document, text): (_, &Vec<u8>)| {
                found(text).into_iter().map(move |at| Occurrence { document, offset: at as u64 })
            };
            let expected: Vec<_> = index.documents().zip(&texts).flat_map(in_document).collect();
            assert_eq!((count.unwrap(), located.unwrap()), (expected.len() as u64, expected));
            if let Ok(searched) = searched {
                searched.unwrap();
                let all_lines = texts.iter().flat_map(|text| text.split(|&byte| byte == b'\n'));
                assert_eq!(lines, all_lines.filter(|line| !found(line).is_empty()).count());
            }
        }
    }
    is_sound
}

/// The name and text of each document of a sound index.
pub fn named_texts(index: &Index) -> Vec<(Vec<u8>, Vec<u8>)> {
    let named_text = |id| {
        let document = index.document(id).unwrap();
        (document.name().unwrap().to_vec(), index.extract(id, 0..document.len()).unwrap())
    };
    index.documents().map(named_text).collect()
}

/// Removes the first document and adds `text`, as copies where it can. That must work on a file that
/// `is_sound`, and give a sound one with the right documents. On any other it may fail.
pub fn exercise_update(path: &Path, text: &[u8], is_sound: bool) {
    const ADDED: &[u8] = b"added";
    let Ok(old) = Index::open(path) else { return };
    let first = old.documents().next().and_then(|id| Some(old.document(id).ok()?.name().ok()?.to_vec()));
    let removed = first.unwrap_or_default();
    let tuning = CopyTuning::new(8, 3, 64, 1000);
    let options = BuildOptions::new().threads(1).copies(Copies::Always).copy_tuning(tuning);
    let updated = options.update(path).and_then(|mut builder| {
        builder.remove(&removed);
        builder.remove(ADDED);
        builder.add_document(ADDED, text)?;
        builder.finish()
    });
    let new = Index::open_verified(path);
    if is_sound {
        updated.unwrap();
        let mut expected = named_texts(&old);
        expected.retain(|(name, _)| *name != removed && name != ADDED);
        expected.push((ADDED.into(), text.into()));
        assert!(named_texts(&new.unwrap()) == expected);
    }
}
