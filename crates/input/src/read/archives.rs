//! Taking each member of an archive through the steps of a file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::time::SystemTime;

use lzindex_format::Origin;
use lzindex_format::limits::MAX_NAME_LEN;
use lzindex_names::{Verdict, as_path};

use super::reading::{Failure, Item, PERMISSION_BITS, Reading};
use crate::decompress::Decompressor;
use crate::signature::ArchiveFormat;
use crate::source::Watched;
use crate::unpack::{Choice, Content, Member, Replay, member_name, spool, tar, zip};
use crate::{InputError, Note};

struct HardLink {
    path: Vec<u8>,
    modified: Option<SystemTime>,
    mode: Option<u32>,
}

/// By the name of the member that has their text.
type HardLinks = BTreeMap<Vec<u8>, Vec<HardLink>>;

impl<E: From<InputError>> Reading<'_, E> {
    pub(super) fn unpack(
        &mut self,
        mut archive: Item,
        format: ArchiveFormat,
        content: &mut dyn Read,
    ) -> Result<(), Failure<E>> {
        let globs = match &self.globs {
            Some(globs) => globs,
            None => self.globs.insert(self.options.compiled_globs()?),
        };
        archive.is_asked_for |=
            globs.last_match(archive.path.as_os_str().as_bytes(), false) == Verdict::Included;
        let mut links = HardLinks::new();
        let mut take = |member: Member| self.take_member(&archive, member, &mut links);
        if format == ArchiveFormat::Zip {
            return match archive.file.filter(|_| archive.origin.compression.is_none()) {
                Some(file) => zip::read(archive.path, file, &mut take),
                None => zip::read(archive.path, spool(archive.path, content)?, &mut take),
            };
        }
        let mut replay = Replay::new(content, archive.file.is_none());
        tar::read(archive.path, &mut BufReader::new(&mut replay), &mut take)?;
        if !links.is_empty() {
            match (archive.file, replay.into_copy()) {
                (Some(file), _) => self.take_links_from(&archive, file, &mut links)?,
                (None, Some(mut copy)) => self.take_links(&archive, &mut copy, &mut links)?,
                (None, None) => {}
            }
        }
        for link in links.into_values().flatten() {
            self.notes.has_unnamed_gap = true;
            self.notes.tell(Note::SkippedHardLink { path: as_path(&name_in(&archive, &link.path)).into() });
        }
        Ok(())
    }

    fn take_links_from(
        &mut self,
        archive: &Item,
        mut file: &File,
        links: &mut HardLinks,
    ) -> Result<(), Failure<E>> {
        file.rewind().map_err(archive.failed())?;
        match archive.origin.compression {
            Some(format) => self.take_links(
                archive,
                &mut Decompressor::new(format, &mut file).map_err(archive.failed())?,
                links,
            ),
            None => self.take_links(archive, &mut file, links),
        }
    }

    /// Reads a tar file a second time, and takes off `links` those whose text it finds.
    fn take_links(
        &mut self,
        archive: &Item,
        input: &mut dyn Read,
        links: &mut HardLinks,
    ) -> Result<(), Failure<E>> {
        tar::read(archive.path, &mut BufReader::new(input), &mut |target| {
            let Content::File(text) = target.content else { return Ok(()) };
            let Some(own) = links.remove(&name_in(archive, &target.path)) else {
                return Ok(io::copy(text, &mut io::sink()).map(drop).map_err(archive.failed())?);
            };
            let mut copy = spool(archive.path, text)?;
            for HardLink { path, modified, mode } in own {
                copy.rewind().map_err(archive.failed())?;
                self.take_member(
                    archive,
                    Member { path, modified, mode, content: Content::File(&mut copy) },
                    links,
                )?;
            }
            Ok(())
        })
    }

    fn take_member(
        &mut self,
        archive: &Item,
        member: Member,
        links: &mut HardLinks,
    ) -> Result<(), Failure<E>> {
        self.expansion.add_member().map_err(archive.failed())?;
        let name = name_in(archive, &member.path);
        let path = as_path(&name);
        let choose = |globs| Choice::of(globs, &name, archive.path.as_os_str().len(), archive.is_asked_for);
        let choice = self.globs.as_ref().map_or(Choice::Taken, choose);
        let Member { modified, mode, .. } = member;
        match member.content {
            Content::File(text) => {
                let mut origin = Origin::default();
                origin.modified = modified.or(archive.origin.modified);
                origin.mode = mode.map(|mode| mode & PERMISSION_BITS);
                origin.is_piped_member = self.is_pipe;
                let is_only_for_members = choice == Choice::OnlyForMembers;
                let item = Item {
                    path,
                    origin,
                    file: None,
                    depth: archive.depth + 1,
                    is_only_for_members,
                    ..archive.clone()
                };
                return self.read_member(item, text, choice);
            }
            _ if choice != Choice::Taken => drop(self.coverage.left_out.insert(name)),
            Content::HardLink(target) => {
                links.entry(name_in(archive, &target)).or_default().push(HardLink {
                    path: member.path,
                    modified,
                    mode,
                });
            }
            Content::Symlink => self.notes.tell(Note::SkippedSymlink { path: path.into() }),
            Content::Special => self.notes.tell(Note::SkippedSpecial { path: path.into() }),
            Content::Unreadable(source) => self.skip_member(InputError::read(path, source))?,
        }
        Ok(())
    }

    fn read_member(&mut self, item: Item, text: &mut dyn Read, choice: Choice) -> Result<(), Failure<E>> {
        let failed = item.failed();
        let name = item.path.as_os_str().as_bytes();
        let mut metered = self.expansion.meter(text);
        let mut text = Watched { input: &mut metered, failure: None };
        let records_before = self.records;
        let outcome = if choice == Choice::LeftOut {
            self.coverage.left_out.insert(name.into());
            Ok(())
        } else if name.len() > MAX_NAME_LEN {
            Err(failed(io::Error::other(format!("its name has more than {MAX_NAME_LEN} bytes"))).into())
        } else {
            self.read(item, &mut text)
        };
        match outcome {
            // If the archive itself is at fault, its next read fails too.
            Err(Failure::Input(error)) if self.records == records_before && !self.expansion.is_exceeded() => {
                self.skip_member(error)?;
            }
            outcome => outcome?,
        }
        if text.failure.is_none() {
            io::copy(&mut text, &mut io::sink())
                .map(drop)
                .or_else(|source| self.skip_member(failed(source)))?;
        }
        Ok(())
    }

    /// Fails, unless bad input is to be skipped.
    fn skip_member(&mut self, error: InputError) -> Result<(), InputError> {
        self.notes.has_unnamed_gap = true;
        self.notes.skip_if_allowed(Err(error))
    }
}

fn name_in(archive: &Item, member: &[u8]) -> Vec<u8> {
    member_name(archive.path.as_os_str().as_bytes(), member)
}
