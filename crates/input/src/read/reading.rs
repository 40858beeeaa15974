//! The state of reading one file, and the first step for it and for each member: decompression.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::AtomicU64;

use lzindex_format::{Compression, Entry, Origin};
use lzindex_names::{Globs, folders_of, path_key};

use super::expansion::Expansion;
use crate::decompress::{Decompressor, format_name};
use crate::document::Visit;
use crate::limits::MAX_NESTING;
use crate::members::{BGZIP_HEAD_LEN, is_bgzip};
use crate::note::Notes;
use crate::source::Lookahead;
use crate::unpack::{Stored, zip};
use crate::{InputError, InputOptions, Note, Stat, foreign, signature};

pub(super) const PERMISSION_BITS: u32 = 0o777;
/// Any of the formats gives its first bytes from so many. bzip2 needs a whole block.
const TRIAL_LEN: usize = 5 << 20;

/// How much of what a file holds was given as documents.
#[derive(Debug, Default)]
pub struct Coverage {
    /// Something bad was left out whose name is not known, so any old record could be its old version.
    pub has_unnamed_gap: bool,
    /// The members that globs left out.
    pub left_out: HashSet<Vec<u8>>,
    /// The folders and links among the members.
    pub entries: Vec<Entry>,
    /// It was listed only for its members, and is no archive.
    pub was_passed_over: bool,
    /// That of the file when it was opened.
    pub stat: Option<Stat>,
}

/// The file, or a member of it.
#[derive(Clone)]
pub(super) struct Item<'i> {
    pub(super) path: &'i Path,
    pub(super) origin: Origin,
    /// Set if it can be read again.
    pub(super) file: Option<&'i File>,
    /// The archives that it lies within.
    pub(super) depth: usize,
    pub(super) is_only_for_members: bool,
    /// Whether a glob has matched an archive that it lies within.
    pub(super) is_asked_for: bool,
    /// See [`InputFile::expected`](crate::InputFile::expected).
    pub(super) expected: Option<(u64, u64)>,
}

impl<'i> Item<'i> {
    pub(super) fn new(path: &'i Path) -> Self {
        Item {
            path,
            origin: Origin::default(),
            file: None,
            depth: 0,
            is_only_for_members: false,
            is_asked_for: false,
            expected: None,
        }
    }

    /// The members that hold whatever it holds, outermost first.
    pub(super) fn members(&self) -> Vec<Vec<u8>> {
        let mut members = self.origin.members.clone();
        if self.depth > 0 {
            members.push(self.path.as_os_str().as_encoded_bytes().into());
        }
        members
    }

    /// The file, if its bytes are the content.
    pub(super) fn uncompressed_file(&self) -> Option<&'i File> {
        self.file.filter(|_| self.origin.compression.is_none())
    }

    pub(super) fn failed(&self) -> impl Fn(io::Error) -> InputError + Copy + use<'i> {
        let path = self.path;
        move |source| InputError::read(path, source)
    }
}

/// Bad input can be skipped, and the visitor's own errors cannot.
pub(crate) enum Failure<E> {
    Input(InputError),
    Visitor(E),
}

impl<E> From<InputError> for Failure<E> {
    fn from(error: InputError) -> Self {
        Failure::Input(error)
    }
}

pub(super) struct Reading<'a, E> {
    /// The file that its records and members are stored as coming from.
    pub(super) record_file: &'a [u8],
    pub(super) is_pipe: bool,
    pub(super) options: &'a InputOptions,
    /// Compiled for the first archive.
    pub(super) globs: Option<Globs>,
    pub(super) expansion: Expansion<'a>,
    pub(super) coverage: Coverage,
    /// The keys of the folders that the globs do not ask for, and of those that hold something that they do.
    pub(super) unwanted_folders: HashSet<Vec<u8>>,
    holding_folders: HashSet<Vec<u8>>,
    /// The records that have been given.
    pub(super) records: u64,
    pub(super) notes: Notes<'a>,
    pub(super) visit: &'a mut Visit<'a, E>,
}

impl<'a, E: From<InputError>> Reading<'a, E> {
    pub(super) fn new(
        record_file: &'a [u8],
        file_len: Option<u64>,
        options: &'a InputOptions,
        consumed: &'a AtomicU64,
        note: &'a mut dyn FnMut(Note),
        visit: &'a mut Visit<'a, E>,
    ) -> Self {
        Reading {
            record_file,
            is_pipe: file_len.is_none(),
            options,
            globs: None,
            expansion: Expansion::new(file_len, consumed),
            coverage: Coverage::default(),
            unwanted_folders: HashSet::new(),
            holding_folders: HashSet::new(),
            records: 0,
            notes: Notes::new(options, note),
            visit,
        }
    }

    pub(super) fn run(mut self, item: Item, input: &mut dyn Read) -> Result<Coverage, E> {
        match self.read(item, input) {
            Ok(()) => {
                let is_needless =
                    |name| self.unwanted_folders.contains(name) && !self.holding_folders.contains(name);
                let entries =
                    self.coverage.entries.iter().filter(|entry| !is_needless(&entry.name)).cloned().collect();
                Ok(Coverage { has_unnamed_gap: self.notes.has_unnamed_gap, entries, ..self.coverage })
            }
            Err(Failure::Input(error)) => Err(error.into()),
            Err(Failure::Visitor(error)) => Err(error),
        }
    }

    /// Notes that the member with this `name` is taken.
    pub(super) fn hold(&mut self, name: &[u8]) {
        if !self.options.globs.is_empty() {
            self.holding_folders.extend(folders_of(&path_key(name)).map(<[u8]>::to_vec));
        }
    }

    pub(super) fn read(&mut self, item: Item, input: &mut dyn Read) -> Result<(), Failure<E>> {
        let path = item.path;
        match self.decompress(item, input) {
            // Each step has given all that came before the cut.
            Err(Failure::Input(error)) if self.options.keep_partial && error.is_cut_short() => {
                self.notes.has_unnamed_gap = true;
                self.notes.tell(Note::CutShort { path: path.into() });
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn decompress(&mut self, mut item: Item, input: &mut dyn Read) -> Result<(), Failure<E>> {
        let failed = item.failed();
        self.options.labelled_encoding()?;
        let mut input = Lookahead::new(input);
        if self.options.raw && (!self.options.unpack || item.depth > 0) {
            return self.read_text(item, input);
        }
        let mut compression = signature::compression(&mut input).map_err(failed)?;
        if compression.is_none() && self.options.unpack {
            compression = signature::optional_compression(&mut input, item.path).map_err(failed)?;
        }
        // Where only an archive is to be decompressed, the rest must still be there to be stored, and may be corrupt.
        let wants_only_archive = self.options.raw || item.is_only_for_members;
        if let Some(format) = compression
            && wants_only_archive
            && !holds_archive(format, input.peek(TRIAL_LEN).map_err(failed)?)
        {
            return self.read_text(item, input);
        }
        let Some(compression) = compression else { return self.read_content(item, input) };

        item.origin.compression = Some(compression);
        item.origin.is_bgzip =
            compression == Compression::Gzip && is_bgzip(input.peek(BGZIP_HEAD_LEN).map_err(failed)?);
        let path = item.path;
        let mut decompressor = Decompressor::new(compression, &mut input).map_err(failed)?;
        if item.depth == 0 {
            self.read_content(item, Lookahead::new(&mut decompressor))?;
        } else {
            self.read_content(item, Lookahead::new(&mut self.expansion.meter(&mut decompressor)))?;
        }
        if decompressor.lacks_end_marker() {
            self.notes.tell(Note::NoEndMarker { path: path.into() });
        }
        Ok(())
    }

    /// What decompression has left.
    fn read_content(&mut self, item: Item, content: Lookahead) -> Result<(), Failure<E>> {
        if self.options.unpack && item.depth < MAX_NESTING {
            self.unpack(item, content)
        } else {
            self.read_unopened(item, content, None)
        }
    }

    /// Reads content as text, and tells if it holds more than that shows. The caller may know the `unread` format.
    pub(super) fn read_unopened(
        &mut self,
        item: Item,
        mut content: Lookahead,
        unread: Option<&'static str>,
    ) -> Result<(), Failure<E>> {
        let path = item.path;
        let compression = item.origin.compression.filter(|_| !item.is_only_for_members);
        let note = match unread {
            Some(format) => Some(Note::UnreadFormat { path: path.into(), format }),
            None => self.packing_note(&item, &mut content).map_err(item.failed())?,
        };
        if let Some(Note::UnreadFormat { format, .. }) = note
            && self.options.records.is_some()
            && !item.is_only_for_members
        {
            return Err(item.failed()(io::Error::other(format!("it is {format}; unpack it first"))).into());
        }
        self.read_text(item, content)?;
        if let Some(compression) = compression {
            self.notes.tell(Note::Decompressed { path: path.into(), compression });
        }
        if let Some(note) = note {
            self.notes.tell(note);
        }
        Ok(())
    }

    /// What there is to say of `content` that is packed, and stays so.
    fn packing_note(&self, item: &Item, content: &mut Lookahead) -> io::Result<Option<Note>> {
        let mut archive = signature::archive(content)?;
        let head = content.peek(foreign::HEAD_LEN)?;
        let mut unread = foreign::unread_format(head);
        if foreign::is_named_as_zip_part(&self.options.on_disk(item.path)) && !head.is_empty() {
            unread = Some(foreign::SPLIT_ZIP);
        }
        if !self.options.unpack
            && foreign::starts_program(head)
            && let Some(file) = item.uncompressed_file()
            && matches!(zip::find(&Stored::file(file)?)?, zip::Finding::Zips(_))
        {
            archive = Some("zip");
        }
        if item.origin.compression.is_some() {
            unread = unread.or(signature::compression(content)?.map(|_| "a second layer of compression"));
        } else if !self.options.unpack && archive.is_none() {
            archive = signature::optional_compression(content, item.path)?.map(format_name);
        }
        let path = item.path.into();
        Ok(match (archive, unread) {
            (Some(_), _) if self.options.unpack => Some(Note::NestedTooDeep { path }),
            (Some(format), _) => Some(Note::NotUnpacked { path, format }),
            (None, unread) => unread.map(|format| Note::UnreadFormat { path, format }),
        })
    }
}

fn holds_archive(compression: Compression, mut start: &[u8]) -> bool {
    let Ok(mut content) = Decompressor::new(compression, &mut start) else { return false };
    matches!(signature::archive(&mut Lookahead::new(&mut content)), Ok(Some(_)))
}
