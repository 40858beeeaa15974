//! Text that is kept to be compared with: in a file without a name, behind a cache of bounded size.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use lzindex_common::count_newlines;

const PAGE_LEN: usize = 8 << 10;
/// 64 MiB. Each page has one place in the cache, by its number.
const CACHED_PAGES: usize = 8192;
/// Text is written once so much has gathered. Less never needs a file.
const MAX_UNWRITTEN: usize = 4 << 20;

pub(super) struct Spool {
    folder: PathBuf,
    file: Option<File>,
    written_pages: usize,
    /// By page: the line feeds before it.
    newlines: Vec<u64>,
    /// What follows the file's pages.
    unwritten: Vec<u8>,
    cache: Vec<Option<CachedPage>>,
}

struct CachedPage {
    number: usize,
    text: Vec<u8>,
}

impl Spool {
    pub(super) fn new(folder: PathBuf) -> Self {
        Spool {
            folder,
            file: None,
            written_pages: 0,
            newlines: vec![0],
            unwritten: Vec::new(),
            cache: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> u64 {
        (self.written_pages * PAGE_LEN + self.unwritten.len()) as u64
    }

    pub(super) fn append(&mut self, text: &[u8]) -> io::Result<()> {
        for text in text.chunks(MAX_UNWRITTEN) {
            self.unwritten.extend_from_slice(text);
            let counted = (self.newlines.len() - 1 - self.written_pages) * PAGE_LEN;
            for page in self.unwritten[counted..].chunks_exact(PAGE_LEN) {
                self.newlines.push(self.newlines[self.newlines.len() - 1] + count_newlines(page));
            }
            if self.unwritten.len() >= MAX_UNWRITTEN {
                self.write_pages()?;
            }
        }
        Ok(())
    }

    fn write_pages(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.folder)?),
        };
        let pages = self.unwritten.len() / PAGE_LEN;
        file.write_all(&self.unwritten[..pages * PAGE_LEN])?;
        self.unwritten.drain(..pages * PAGE_LEN);
        self.written_pages += pages;
        self.cache.resize_with(CACHED_PAGES, || None);
        Ok(())
    }

    /// Appends the text at `offsets` to `out`.
    pub(super) fn read(&mut self, mut offsets: Range<u64>, out: &mut Vec<u8>) -> io::Result<()> {
        while !offsets.is_empty() {
            let rest = &self.page(offsets.start as usize / PAGE_LEN)?[offsets.start as usize % PAGE_LEN..];
            let len = rest.len().min((offsets.end - offsets.start) as usize);
            assert!(len > 0, "only text that was appended is read");
            out.extend_from_slice(&rest[..len]);
            offsets.start += len as u64;
        }
        Ok(())
    }

    pub(super) fn newlines_before(&mut self, offset: u64) -> io::Result<u64> {
        let number = offset as usize / PAGE_LEN;
        Ok(self.newlines[number] + count_newlines(&self.page(number)?[..offset as usize % PAGE_LEN]))
    }

    /// The text from the start of a page on, which is at least that page unless it is the last.
    fn page(&mut self, number: usize) -> io::Result<&[u8]> {
        let Some(file) = self.file.as_ref().filter(|_| number < self.written_pages) else {
            return Ok(&self.unwritten[(number - self.written_pages) * PAGE_LEN..]);
        };
        let slot = &mut self.cache[number % CACHED_PAGES];
        let page = match slot.take() {
            Some(page) if page.number == number => page,
            other => {
                let mut text = other.map_or_else(|| vec![0; PAGE_LEN], |page| page.text);
                file.read_exact_at(&mut text, (number * PAGE_LEN) as u64)?;
                CachedPage { number, text }
            }
        };
        Ok(&slot.insert(page).text)
    }
}
