//! A block: a table of sections, then the sections, end to end.

use std::io::{self, Write};
use std::ops::Range;

use lzindex_succinct::{Damaged, Guard, IntVec, Ints, LongSequence, ensure, stored_len};
use xxhash_rust::xxh3::xxh3_64;

use crate::wire::Fields;
use crate::{FormatError, Structure};

/// The size of a table's heading, and of each entry.
const ROW: usize = 32;
const ALIGNMENT: usize = 64;
const MAX_SECTIONS: usize = 1024;
/// A reader that does not know this section must refuse the file.
const REQUIRED: u16 = 1;

fn table_len(sections: usize) -> usize {
    (ROW * (1 + sections)).next_multiple_of(ALIGNMENT)
}

/// Collects the sections of a block.
#[derive(Default)]
pub struct BlockWriter {
    entries: Vec<u8>,
    sections: Vec<IntVec>,
    sections_len: u64,
    /// Each structure with the numbers of its sections.
    structures: Vec<(Structure, Range<usize>)>,
}

impl BlockWriter {
    /// Adds the parts of `structure`.
    pub fn push(&mut self, structure: Structure, parts: impl IntoIterator<Item = IntVec>) {
        let first = self.sections.len();
        for (part, number) in parts.into_iter().zip(0..) {
            let ints = part.view();
            for field in [structure as u16, number, REQUIRED, ints.width() as u16] {
                self.entries.extend(field.to_le_bytes());
            }
            for field in [ints.len() as u64, self.sections_len, xxh3_64(ints.stored())] {
                self.entries.extend(field.to_le_bytes());
            }
            self.sections_len += ints.stored().len() as u64;
            self.sections.push(part);
        }
        self.structures.push((structure, first..self.sections.len()));
    }

    /// Whether `stored` has the same sections, for each structure that this block has.
    pub fn agrees_with(&self, stored: &Block) -> Result<(), Structure> {
        for (structure, parts) in &self.structures {
            if !are_same(&self.sections[parts.clone()], stored.sections_of(*structure)) {
                return Err(*structure);
            }
        }
        Ok(())
    }

    /// The bytes that the block takes.
    pub fn stored_len(&self) -> u64 {
        table_len(self.sections.len()) as u64 + self.sections_len
    }

    /// The checksum of its table.
    pub fn checksum(&self) -> u64 {
        xxh3_64(&self.table())
    }

    fn table(&self) -> Vec<u8> {
        let mut table = [self.sections.len() as u64, self.sections_len, 0, 0].map(u64::to_le_bytes).concat();
        table.extend(&self.entries);
        table.resize(table_len(self.sections.len()), 0);
        table
    }

    /// Writes the block, and returns the checksum of its table.
    pub fn write_to(&self, out: &mut impl Write) -> io::Result<u64> {
        let table = self.table();
        out.write_all(&table)?;
        for section in &self.sections {
            out.write_all(section.view().stored())?;
        }
        Ok(xxh3_64(&table))
    }
}

fn are_same<'a>(built: &'a [IntVec], stored: impl Iterator<Item = Ints<'a>>) -> bool {
    fn content(ints: Ints<'_>) -> (usize, u32, &[u8]) {
        (ints.len(), ints.width(), ints.stored())
    }
    built.iter().map(|part| content(part.view())).eq(stored.map(content))
}

/// A stored block whose table is sound. Its sections have not been read.
pub struct Block<'a> {
    bytes: &'a [u8],
    sections: Vec<Section<'a>>,
}

/// One array of a block.
pub struct Section<'a> {
    structure: Structure,
    part: u16,
    ints: Ints<'a>,
    pub(crate) checksum: u64,
}

impl<'a> Block<'a> {
    /// The size of a table's heading, and of each entry.
    pub const ROW: usize = ROW;
    /// A block starts at a multiple of this.
    pub const ALIGNMENT: usize = ALIGNMENT;

    /// Reads the table at `offset` of `file`, which must have this `checksum`.
    pub fn open(file: &'a [u8], offset: u64, checksum: u64) -> Result<Self, FormatError> {
        Self::read(file, offset, Some(checksum))
    }

    /// Reads the table at `offset` of `file` where its checksum is lost.
    pub fn open_unchecked(file: &'a [u8], offset: u64) -> Result<Self, FormatError> {
        Self::read(file, offset, None)
    }

    /// The length that the heading at the start of `bytes` gives its block, if it can be a heading.
    pub fn claimed_len(bytes: &[u8]) -> Option<u64> {
        let mut heading = Fields::new(bytes, "");
        let count = heading.u64().ok().filter(|count| (1..=MAX_SECTIONS as u64).contains(count))?;
        heading.u64().ok()?.checked_add(table_len(count as usize) as u64)
    }

    fn read(file: &'a [u8], offset: u64, checksum: Option<u64>) -> Result<Self, FormatError> {
        const OUTSIDE: &str = "a block runs outside the file";
        ensure(offset.is_multiple_of(ALIGNMENT as u64), "a block is misaligned")?;
        let rest = file.get(offset as usize..).ok_or(Damaged(OUTSIDE))?;
        let mut heading = Fields::new(rest, OUTSIDE);
        let count = heading.u64()? as usize;
        let sections_len = heading.u64()? as usize;
        ensure(count <= MAX_SECTIONS, "a table of sections is too long")?;
        let mut block = Fields::new(rest, OUTSIDE);
        let table = block.bytes(table_len(count))?;
        ensure(
            checksum.is_none_or(|checksum| xxh3_64(table) == checksum),
            "a table of sections fails its checksum",
        )?;

        let mut stored = Fields::new(block.bytes(sections_len)?, "a section runs outside its block");
        let mut entries = Fields::new(&table[ROW..], OUTSIDE);
        let mut sections = Vec::with_capacity(count);
        for _ in 0..count {
            let number = entries.u16()?;
            let part = entries.u16()?;
            let flags = entries.u16()?;
            let width = entries.u16()?;
            let len = entries.u64()?;
            let start = entries.u64()?;
            let checksum = entries.u64()?;
            let structure = Structure::of_section(number, part);
            if flags & REQUIRED != 0 && structure == Structure::Unknown {
                return Err(FormatError::NewerFeature { structure: number });
            }
            ensure(start == (sections_len - stored.rest.len()) as u64, "a section is out of place")?;
            let bytes = stored.bytes(stored_len(len, width.into()).unwrap_or(u64::MAX) as usize)?;
            sections.push(Section { structure, part, ints: Ints::new(bytes, len, width.into())?, checksum });
        }
        ensure(stored.rest.is_empty(), "a block is longer than its sections")?;
        Ok(Block { bytes: &rest[..table.len() + sections_len], sections })
    }

    /// Makes every read of the sections pass `guard`, which is that of the block's file, if there is one.
    #[must_use]
    pub fn guarded(mut self, guard: Option<&'a Guard>) -> Self {
        if let Some(guard) = guard {
            for section in &mut self.sections {
                section.ints = section.ints.guarded(guard);
            }
        }
        self
    }

    /// The whole block. It can be copied to any aligned offset of any file.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The checksum of its table.
    pub fn checksum(&self) -> u64 {
        xxh3_64(&self.bytes[..table_len(self.sections.len())])
    }

    /// Each structure that fails a checksum.
    pub fn damaged_structures(&self) -> Vec<Structure> {
        let mut structures: Vec<_> =
            self.sections.iter().filter(|section| !section.is_intact()).map(Section::structure).collect();
        structures.dedup();
        structures
    }

    /// Whether `structure` is damaged by zeros that go on to the block's end, as if that had been cut off.
    pub fn is_cut_off(&self, structure: Structure) -> bool {
        let last_not_zero = self.bytes.iter().rposition(|&byte| byte != 0).unwrap_or(0) as u64;
        self.placed_sections(0).any(|(bytes, section)| {
            section.structure == structure && bytes.end > last_not_zero && !section.is_intact()
        })
    }

    /// Each section with its bytes in the file, in which the block starts at `offset`.
    pub fn placed_sections(&self, offset: u64) -> impl Iterator<Item = (Range<u64>, &Section<'a>)> {
        let mut end = offset + table_len(self.sections.len()) as u64;
        self.sections.iter().map(move |section| {
            end += section.stored_len();
            (end - section.stored_len()..end, section)
        })
    }

    /// Every section, in stored order.
    pub fn sections(&self) -> &[Section<'a>] {
        &self.sections
    }

    /// Whether the block holds `structure`.
    pub fn has(&self, structure: Structure) -> bool {
        self.sections.iter().any(|section| section.structure == structure)
    }

    /// The first `N` parts of `structure`.
    pub fn parts<const N: usize>(&self, structure: Structure) -> Result<[Ints<'a>; N], Damaged> {
        self.reader(structure).take()
    }

    /// Gives the parts of `structure` one after another.
    pub(crate) fn reader(&self, structure: Structure) -> PartReader<'_, 'a> {
        PartReader { block: self, structure, next: 0 }
    }

    /// The sections of `structure`, in stored order.
    pub fn sections_of(&self, structure: Structure) -> impl Iterator<Item = Ints<'a>> {
        self.sections.iter().filter(move |section| section.structure == structure).map(|section| section.ints)
    }
}

pub(crate) struct PartReader<'b, 'a> {
    block: &'b Block<'a>,
    structure: Structure,
    next: u16,
}

impl<'a> PartReader<'_, 'a> {
    pub(crate) fn ints(&mut self) -> Result<Ints<'a>, Damaged> {
        for section in &self.block.sections {
            if section.structure == self.structure && section.part == self.next {
                self.next += 1;
                return Ok(section.ints);
            }
        }
        Err(Damaged("a section is missing"))
    }

    pub(crate) fn sequence(&mut self) -> Result<LongSequence<'a>, Damaged> {
        LongSequence::new(self.take()?)
    }

    pub(crate) fn take<const N: usize>(&mut self) -> Result<[Ints<'a>; N], Damaged> {
        let mut parts = [self.ints()?; N];
        for part in &mut parts[1..] {
            *part = self.ints()?;
        }
        Ok(parts)
    }
}

impl Section<'_> {
    /// The structure that the section is a part of.
    pub fn structure(&self) -> Structure {
        self.structure
    }

    /// The bytes that the section takes.
    pub fn stored_len(&self) -> u64 {
        self.ints.stored().len() as u64
    }

    /// Reads the section and says whether its checksum holds.
    pub fn is_intact(&self) -> bool {
        self.has_checksum_of(self.ints.stored())
    }

    /// Whether `bytes` are those that the section was written with.
    pub fn has_checksum_of(&self, bytes: &[u8]) -> bool {
        xxh3_64(bytes) == self.checksum
    }
}
