//! Sequences as FASTA.

use std::io::{self, BufRead, Write};
use std::ops::Range;

use lzindex_query::{Document, DocumentId, Index, reverse_complement};

use crate::regions::{Feature, OPEN_END, Region};
use crate::{Error, Note, Result};

/// That of samtools.
const DEFAULT_WIDTH: usize = 60;
const UNWRAPPED: usize = 0;
const REVERSED_MARK: &[u8] = b"/rc";
/// So much of a sequence is held at a time.
const PART_LEN: u64 = 16 << 20;

/// How to write sequences, which are the records of FASTA and FASTQ files.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct FastaOptions {
    width: Option<usize>,
    reverses: bool,
    follows_strand: bool,
}

impl FastaOptions {
    /// The defaults, which are those of `samtools faidx` and of `bedtools getfasta`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bases in a line, or with 0 puts them all in one. The default is 60, and 0 for a BED file.
    pub fn width(self, bases: usize) -> Self {
        Self { width: Some(bases), ..self }
    }

    /// Writes the other strand, and `/rc` after each id.
    pub fn reverse_complement(self, yes: bool) -> Self {
        Self { reverses: yes, ..self }
    }

    /// Writes each feature of a BED file from its own strand, as `bedtools getfasta -s` does.
    pub fn strand(self, yes: bool) -> Self {
        Self { follows_strand: yes, ..self }
    }

    /// Writes whole sequences, each under its id and description.
    pub fn write(&self, index: &Index, documents: &[DocumentId], out: &mut dyn Write) -> Result<()> {
        documents.iter().try_for_each(|&id| sequence(index, id).map(drop))?;
        let mut lines = self.lines(DEFAULT_WIDTH, out);
        if self.reverses {
            for &id in documents {
                let document = index.document(id)?;
                lines.header(&document.name()?, &document.description()?)?;
                lines.stretch(index, id, 0..document.len(), true)?;
            }
            return Ok(());
        }
        index.try_for_each_chunk(documents.iter().copied(), |chunk| {
            if chunk.offset == 0 {
                let document = index.document(chunk.document)?;
                lines.header(&document.name()?, &document.description()?)?;
            }
            lines.bases(chunk.text, chunk.is_last).map_err(Error::Output)
        })?
    }

    /// Writes `regions` such as `chr1:100-200`, as `samtools faidx` does. If one is malformed, nothing is written.
    pub fn write_regions(
        &self,
        index: &Index,
        regions: &[impl AsRef<[u8]>],
        out: &mut dyn Write,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        let mut parsed = Vec::new();
        for text in regions.iter().map(AsRef::as_ref) {
            let region = Region::parse(index, text)?;
            parsed.push((text, sequence(index, region.document)?.len(), region));
        }
        let mut lines = self.lines(DEFAULT_WIDTH, out);
        for (text, len, Region { document, range }) in parsed {
            if range.start > len || (range.end > len && range.end != OPEN_END) {
                note(Note::RegionCut { region: text.into(), len });
            }
            lines.header(text, b"")?;
            lines.stretch(index, document, range.start.min(len)..range.end.min(len), self.reverses)?;
        }
        Ok(())
    }

    /// Writes the features of a `bed` file, as `bedtools getfasta` does. One that is not within a sequence is left
    /// out, with a note.
    pub fn write_bed(
        &self,
        index: &Index,
        bed: impl BufRead,
        out: &mut dyn Write,
        mut note: impl FnMut(Note),
    ) -> Result<()> {
        let mut lines = self.lines(UNWRAPPED, out);
        let mut has_told_of_strand = self.follows_strand;
        for (text, line) in bed.split(b'\n').zip(1..) {
            let text = text.map_err(|error| Error::Bed { line, reason: error.to_string() })?;
            let parsed =
                Feature::parse(&text).map_err(|reason| Error::Bed { line, reason: reason.into() })?;
            let Some(Feature { id, range, strand }) = parsed else { continue };
            let document = index.find_document(id)?.map(|document| sequence(index, document)).transpose()?;
            let document = match document {
                None => Err("no sequence has that id"),
                Some(document) if range.end > document.len() => Err("it ends beyond its sequence"),
                Some(_) if range.is_empty() => Err("it is empty"),
                Some(document) => Ok(document.id()),
            };
            let mut label = [id, format!(":{}-{}", range.start, range.end).as_bytes()].concat();
            let document = match document {
                Ok(document) => document,
                Err(reason) => {
                    note(Note::SkippedFeature { feature: label, line, reason });
                    continue;
                }
            };
            if self.follows_strand {
                label.extend([b"(", strand, b")"].concat());
            }
            if strand == b"-" && !std::mem::replace(&mut has_told_of_strand, true) {
                note(Note::StrandIgnored { line });
            }
            lines.header(&label, b"")?;
            lines.stretch(
                index,
                document,
                range,
                self.reverses != (self.follows_strand && strand == b"-"),
            )?;
        }
        Ok(())
    }

    fn lines<'o>(&self, default_width: usize, out: &'o mut dyn Write) -> Lines<'o> {
        let width = self.width.unwrap_or(default_width);
        let mark = if self.reverses { REVERSED_MARK } else { b"" };
        Lines { out, width: if width == UNWRAPPED { usize::MAX } else { width }, mark, column: 0 }
    }
}

fn sequence(index: &Index, id: DocumentId) -> Result<Document<'_>> {
    let document = index.document(id)?;
    if document.is_sequence()? { Ok(document) } else { Err(Error::NotASequence { name: document.name()? }) }
}

struct Lines<'o> {
    out: &'o mut dyn Write,
    width: usize,
    /// What follows each id.
    mark: &'static [u8],
    column: usize,
}

impl Lines<'_> {
    fn header(&mut self, id: &[u8], description: &[u8]) -> Result<()> {
        let blank: &[u8] = if description.is_empty() { b"" } else { b" " };
        self.out.write_all(&[b">", id, self.mark, blank, description, b"\n"].concat()).map_err(Error::Output)
    }

    fn stretch(
        &mut self,
        index: &Index,
        document: DocumentId,
        mut range: Range<u64>,
        is_reversed: bool,
    ) -> Result<()> {
        while !range.is_empty() {
            let len = PART_LEN.min(range.end - range.start);
            let part = if is_reversed { range.end - len..range.end } else { range.start..range.start + len };
            range = if is_reversed { range.start..part.start } else { part.end..range.end };
            let mut bases = index.extract(document, part)?;
            if is_reversed {
                reverse_complement(&mut bases);
            }
            self.bases(&bases, range.is_empty()).map_err(Error::Output)?;
        }
        Ok(())
    }

    fn bases(&mut self, mut bases: &[u8], are_last: bool) -> io::Result<()> {
        while !bases.is_empty() {
            if self.column == self.width {
                self.out.write_all(b"\n")?;
                self.column = 0;
            }
            let (fitting, rest) = bases.split_at(bases.len().min(self.width - self.column));
            self.out.write_all(fitting)?;
            self.column += fitting.len();
            bases = rest;
        }
        if are_last && std::mem::take(&mut self.column) > 0 {
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }
}
