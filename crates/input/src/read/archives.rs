//! Telling tar and zip files from others, and going through them.

use std::io::{BufRead, Read};
use std::os::unix::ffi::OsStrExt;

use lzindex_names::Verdict;

use super::reading::{Failure, Item, Reading};
use crate::decompress::Decompressor;
use crate::error::corrupt;
use crate::foreign::{self, SPLIT_ZIP};
use crate::limits::{MAX_REPLAY_LEN, MAX_ZIP_PREFIX};
use crate::source::Lookahead;
use crate::unpack::zip::{Directory, Finding};
use crate::unpack::{Account, Found, Plan, Stored, Strays, VisitFound, tar, zip};
use crate::{InputError, Note};

impl<E: From<InputError>> Reading<'_, E> {
    /// Reads the members of `item` if it has any, and otherwise its text.
    pub(super) fn unpack(&mut self, item: Item, mut content: Lookahead) -> Result<(), Failure<E>> {
        let failed = item.failed();
        let head = content.peek(tar::BLOCK_LEN).map_err(failed)?;
        if tar::starts_tar_file(head) {
            return self.unpack_tar(item, content);
        }
        // Another kind of archive may end with a zip file that it holds.
        if foreign::unread_format(head).is_some_and(|format| format != SPLIT_ZIP) {
            return self.read_unopened(item, content, None);
        }
        if let Some(file) = item.uncompressed_file() {
            return self.unpack_if_zip(item, &Stored::file(file).map_err(failed)?, content);
        }

        let head = content.peek(MAX_ZIP_PREFIX).map_err(failed)?;
        let starts_as_zip = zip::starts_zip_file(head);
        let (copy, is_whole) = if starts_as_zip {
            (Stored::copy(item.path, &mut content)?, true)
        } else if memchr::memmem::find(head, zip::LOCAL_SIGNATURE).is_some() {
            let (copy, whole) = Stored::copy_start(&mut content, MAX_REPLAY_LEN).map_err(failed)?;
            (copy, whole.is_ok())
        } else {
            return self.read_unopened(item, content, None);
        };
        let is_cut_short = content.fill_buf().is_err();
        let mut again = copy.all().chain(content);
        if is_whole && !is_cut_short {
            self.unpack_if_zip(item, &copy, Lookahead::new(&mut again))
        } else {
            self.read_unopened(
                item,
                Lookahead::new(&mut again),
                starts_as_zip.then_some("a zip file without its end"),
            )
        }
    }

    /// `file` has the same bytes as `content`.
    fn unpack_if_zip(&mut self, item: Item, file: &Stored, content: Lookahead) -> Result<(), Failure<E>> {
        let path = item.path;
        let failed = item.failed();
        let ends = match zip::find(file).map_err(failed)? {
            Finding::Zips(ends) => ends,
            Finding::NoDirectory if !foreign::is_named_as_zip_part(path) => {
                let reason = "zip data is truncated or corrupt (the list of members at its end is missing)";
                return Err(failed(corrupt(reason)).into());
            }
            Finding::NoDirectory | Finding::LastPart => {
                return self.read_unopened(item, content, Some(SPLIT_ZIP));
            }
            Finding::Embedded => {
                return self.read_unopened(item, content, Some("a zip file between other bytes"));
            }
            Finding::Nothing => return self.read_unopened(item, content, None),
        };
        let directory = Directory::read(file, &ends, self.options.labelled_encoding()?).map_err(failed)?;
        let mut plan = Plan::default();
        for member in directory.members() {
            self.expansion.add_member(member).map_err(failed)?;
            plan.add(member);
        }
        if directory.has_legacy_names {
            self.notes.tell(Note::LegacyNames { path: path.into() });
        }
        if !item.is_only_for_members
            && foreign::is_document(path, directory.members().map(|member| &member.path[..]))
        {
            self.notes.tell(Note::DocumentUnpacked { path: path.into() });
        }
        let account = Account::of_stored(file.all());
        self.take_members(item, plan, account, |account, visit| zip::read(path, directory, account, visit))
    }

    /// Any member may be replaced or linked to later, so the headers are read once before the members are.
    fn unpack_tar(&mut self, item: Item, mut content: Lookahead) -> Result<(), Failure<E>> {
        let path = item.path;
        let failed = item.failed();
        let read = |account: &mut Account, visit: &mut VisitFound<_>| tar::read(path, account, visit);
        let Some(file) = item.file else {
            let (copy, whole) = Stored::copy_start(&mut content, MAX_REPLAY_LEN).map_err(failed)?;
            let plan = self.plan_tar(&item, Account::of_stored(copy.all()), whole.is_ok())?;
            return self.take_members(item, plan, Account::of_stream(&mut copy.all().chain(content)), read);
        };
        let file = Stored::file(file).map_err(failed)?;
        let plan = match item.origin.compression {
            Some(format) => {
                let mut compressed = file.all();
                let mut decompressor = Decompressor::new(format, &mut compressed).map_err(failed)?;
                self.plan_tar(&item, Account::of_stream(&mut decompressor), true)?
            }
            None => self.plan_tar(&item, Account::of_stored(file.all()), true)?,
        };
        self.take_members(item, plan, Account::of_stream(&mut content), read)
    }

    /// Unless `is_whole`, the `account` is of only the start of the tar file.
    fn plan_tar(&self, item: &Item, mut account: Account, is_whole: bool) -> Result<Plan, InputError> {
        let mut plan = Plan::default();
        let read = tar::read::<InputError>(item.path, &mut account, &mut |found| {
            if let Found::Member(member, _) = found {
                self.expansion.add_member(member).map_err(item.failed())?;
                plan.add(member);
            }
            Ok(())
        });
        match read {
            Err(error) if error.is_cut_short() && (self.options.keep_partial || !is_whole) => Ok(plan),
            read => read.map(|()| plan),
        }
    }

    /// Takes what `read` finds, and tells of any bytes that it has not accounted for.
    fn take_members(
        &mut self,
        mut archive: Item,
        mut plan: Plan,
        mut account: Account,
        read: impl FnOnce(&mut Account, &mut VisitFound<Failure<E>>) -> Result<(), Failure<E>>,
    ) -> Result<(), Failure<E>> {
        let globs = match &self.globs {
            Some(globs) => globs,
            None => self.globs.insert(self.options.compiled_globs()?),
        };
        archive.is_asked_for |=
            globs.last_match(archive.path.as_os_str().as_bytes(), false) == Verdict::Included;
        read(&mut account, &mut |found| match found {
            Found::Member(member, data) => self.take_member(&archive, &mut plan, member, data),
            Found::Damage(reason) => Ok(self.skip_member(archive.failed()(reason))?),
        })?;
        if let Some(Strays { offset, len }) = account.close().map_err(archive.failed())? {
            self.notes.tell(Note::StrayBytes { path: archive.path.into(), offset, len });
        }
        Ok(())
    }
}
