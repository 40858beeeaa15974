//! Taking a member of an archive through the steps of a file, under each name that it is left with.

use std::io::{self, BufReader, Read};
use std::os::unix::ffi::OsStrExt;

use lzindex_format::limits::{FOLDER_MODE_BITS, MAX_NAME_LEN};
use lzindex_format::{Entry, EntryKind, Origin, RecordFormat};
use lzindex_names::{as_path, folder_key};

use super::reading::{Failure, Item, PERMISSION_BITS, Reading};
use crate::cut::UntilCut;
use crate::error::copy_of;
use crate::source::Watched;
use crate::unpack::{Choice, Kind, Member, Plan, Stored, member_name};
use crate::{InputError, Note};

impl<E: From<InputError>> Reading<'_, E> {
    pub(super) fn take_member(
        &mut self,
        archive: &Item,
        plan: &mut Plan,
        member: &Member,
        mut data: io::Result<&mut dyn Read>,
    ) -> Result<(), Failure<E>> {
        let own_name = name_in(archive, &member.path);
        let path = as_path(&own_name);
        let mut is_lost_link = plan.is_broken_link(member);
        if !plan.has(member) {
            is_lost_link = self.plan_late(archive, plan, member)?;
        }
        if is_lost_link && self.choose(archive, &own_name) == Choice::Taken {
            self.notes.has_unnamed_gap = true;
            self.notes.tell(Note::SkippedHardLink { path: path.into() });
        }
        if plan.is_replaced(member) && self.choose(archive, &own_name) == Choice::Taken {
            self.notes.tell(Note::ReplacedMember { path: path.into() });
        }

        let mut link_target = member.link_target.clone();
        // A zip file has the text of a link as its data.
        if member.kind == Kind::Symlink
            && link_target.is_empty()
            && let Ok(text) = &mut data
            && let Err(error) = text.take(MAX_NAME_LEN as u64 + 1).read_to_end(&mut link_target)
        {
            data = Err(error);
        }
        let keeps_tree = self.options.records.is_none();
        let can_be_link =
            keeps_tree && (1..=MAX_NAME_LEN).contains(&link_target.len()) && !link_target.contains(&0);

        let mut wanted = Vec::new();
        for name in plan.paths_of(member).into_iter().map(|path| name_in(archive, path)) {
            let path = as_path(&name);
            match (self.choose(archive, &name), member.kind, &data) {
                (choice, Kind::Folder, Ok(_)) => {
                    // One that the globs do not ask for is kept if it turns out to hold something.
                    if keeps_tree {
                        self.keep_entry(archive, member, &name, EntryKind::Folder, Vec::new());
                        self.unwanted_folders.extend((choice != Choice::Taken).then(|| folder_key(&name)));
                    }
                }
                (Choice::Taken, Kind::Symlink, Ok(_)) if can_be_link => {
                    self.keep_entry(archive, member, &name, EntryKind::Symlink, link_target.clone());
                    self.hold(&name);
                }
                (Choice::Taken, Kind::Symlink, Err(reason)) => {
                    self.skip_member(InputError::read(path, copy_of(reason)))?
                }
                (choice @ (Choice::Taken | Choice::OnlyForMembers), Kind::File, Ok(_)) => {
                    wanted.push((name, choice))
                }
                (Choice::LeftOut | Choice::OnlyForMembers, ..) => drop(self.coverage.left_out.insert(name)),
                (_, Kind::Symlink, _) => self.notes.tell(Note::SkippedSymlink { path: path.into() }),
                (_, _, Err(reason)) => self.skip_member(InputError::read(path, copy_of(reason)))?,
                _ => self.notes.tell(Note::SkippedSpecial { path: path.into() }),
            }
        }
        let Ok(data) = data else { return Ok(()) };
        match &wanted[..] {
            [] => {}
            [(name, choice)] => self.read_member(self.item_of(archive, member, name, *choice), data)?,
            _ => {
                let copy = Stored::copy(path, &mut BufReader::new(self.expansion.meter(data)))?;
                for (name, choice) in &wanted {
                    if keeps_tree && *choice == Choice::Taken {
                        self.keep_entry(archive, member, name, EntryKind::HardLink, folder_key(&wanted[0].0));
                    }
                    // What follows the copy is the end, or the error of an archive that is cut short.
                    let mut text = copy.all().chain(&mut *data);
                    self.read_member(self.item_of(archive, member, name, *choice), &mut text)?;
                }
            }
        }
        Ok(())
    }

    fn keep_entry(&mut self, archive: &Item, member: &Member, name: &[u8], kind: EntryKind, target: Vec<u8>) {
        if name.len().max(target.len()) > MAX_NAME_LEN {
            return self.notes.tell(Note::SkippedSpecial { path: as_path(name).into() });
        }
        let mut origin = self.item_of(archive, member, name, Choice::Taken).origin;
        origin.record_of = Some((RecordFormat::Member, self.record_file.to_vec()));
        origin.mode = member.mode.filter(|_| kind == EntryKind::Folder).map(|mode| mode & FOLDER_MODE_BITS);
        self.coverage.entries.push(Entry::new(folder_key(name), kind, target, origin));
    }

    /// For a member beyond what could be looked at beforehand. Says whether it is a link to a text that has gone by.
    fn plan_late(&mut self, archive: &Item, plan: &mut Plan, member: &Member) -> Result<bool, InputError> {
        self.expansion.add_member(member).map_err(archive.failed())?;
        let name = name_in(archive, &member.path);
        if plan.add(member) {
            // A document gives way to a later one of its name. Nothing else can be taken back.
            if member.kind != Kind::File || self.options.records.is_some() {
                let reason = "it replaces a member that has been taken already; give the tar file as a file of its own";
                return Err(InputError::read(as_path(&name), io::Error::other(reason)));
            }
            self.coverage.entries.retain(|entry| entry.name != folder_key(&name));
            self.notes.tell(Note::ReplacedMember { path: as_path(&name).into() });
        }
        Ok(member.kind == Kind::HardLink && name != name_in(archive, &member.link_target))
    }

    fn choose(&self, archive: &Item, name: &[u8]) -> Choice {
        let choose = |globs| Choice::of(globs, name, archive.path.as_os_str().len(), archive.is_asked_for);
        self.globs.as_ref().map_or(Choice::Taken, choose)
    }

    fn item_of<'n>(&self, archive: &Item, member: &Member, name: &'n [u8], choice: Choice) -> Item<'n> {
        let mut origin = Origin::default();
        origin.modified = member.modified.or(archive.origin.modified);
        origin.mode = member.mode.map(|mode| mode & PERMISSION_BITS);
        origin.is_piped_member = self.is_pipe;
        origin.members = archive.members();
        Item {
            path: as_path(name),
            origin,
            file: None,
            depth: archive.depth + 1,
            is_only_for_members: choice == Choice::OnlyForMembers,
            is_asked_for: archive.is_asked_for,
            expected: None,
        }
    }

    fn read_member(&mut self, item: Item, text: &mut dyn Read) -> Result<(), Failure<E>> {
        let failed = item.failed();
        if item.path.as_os_str().len() > MAX_NAME_LEN {
            let reason = format!("its name has more than {MAX_NAME_LEN} bytes");
            return Ok(self.skip_member(failed(io::Error::other(reason)))?);
        }
        let is_taken = !item.is_only_for_members;
        let mut metered = self.expansion.meter(text);
        let mut text = Watched { input: &mut metered, failure: None };
        let records_before = self.records;
        match self.read(item, &mut text) {
            // If the archive itself is at fault, its next read fails too.
            Err(Failure::Input(error)) if self.records == records_before && !self.expansion.is_exceeded() => {
                return Ok(self.skip_member(error)?);
            }
            outcome => outcome?,
        }
        // A zip member is checked at its end, which the visitor need not have reached.
        if is_taken && text.failure.is_none() {
            let drained = io::copy(&mut UntilCut::new(&mut text), &mut io::sink());
            drained.map(drop).or_else(|source| self.skip_member(failed(source)))?;
        }
        Ok(())
    }

    /// Fails, unless bad input is to be skipped.
    pub(super) fn skip_member(&mut self, error: InputError) -> Result<(), InputError> {
        self.notes.has_unnamed_gap = true;
        self.notes.skip_if_allowed(Err(error))
    }
}

fn name_in(archive: &Item, member: &[u8]) -> Vec<u8> {
    member_name(archive.path.as_os_str().as_bytes(), member)
}
