//! The members that the directories of a file list, each matched with its place in the file.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use encoding_rs::Encoding;

use super::end::End;
use super::headers::{Central, Local, Packing};
use crate::error::corrupt;
use crate::source::Peeking;
use crate::unpack::member::{Kind, Member};
use crate::unpack::stored::Stored;

/// No system has a longer one.
const MAX_LINK_LEN: u64 = 4096;
/// The count in an end record without zip64 wraps at this.
const COUNT_MODULUS: u64 = 1 << 16;

/// What the directories of one or more joined zip files say.
#[derive(Default)]
pub(crate) struct Directory {
    /// In the order of the members' numbers.
    pub(super) entries: Vec<Entry>,
    /// The directories themselves and the end records.
    pub(super) structure: Vec<Range<u64>>,
    /// Why members may be missing from the `entries`.
    pub(super) damage: Vec<io::Error>,
    /// Whether some name is neither UTF-8 nor in the encoding that was given.
    pub(crate) has_legacy_names: bool,
}

pub(super) struct Entry {
    pub(super) member: Member,
    pub(super) packing: Packing,
    /// From its local header to the end of its data. `None` if that header is not where the directory says.
    pub(super) extent: Option<Range<u64>>,
}

impl Directory {
    /// `encoding` is that of the names that are not marked as UTF-8.
    pub(crate) fn read(file: &Stored, ends: &[End], encoding: Option<&'static Encoding>) -> io::Result<Self> {
        let mut directory = Directory::default();
        for end in ends {
            directory.add_zip(file, end, encoding)?;
            directory.structure.extend([end.directory.clone(), end.records.clone()]);
        }
        Ok(directory)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = &Member> {
        self.entries.iter().map(|entry| &entry.member)
    }

    /// The directory's length says where it ends. Its count of members is only a check.
    fn add_zip(&mut self, file: &Stored, end: &End, encoding: Option<&'static Encoding>) -> io::Result<()> {
        let mut headers = Peeking::new(BufReader::new(file.window(end.directory.clone())));
        let mut count = 0;
        let mut is_sound = true;
        while !headers.peek(1)?.is_empty() {
            if let Some(central) = Central::read(&mut headers)? {
                self.add_member(file, end.base, &central, encoding)?;
                count += 1;
            } else {
                is_sound = false;
                headers.consume(1);
            }
        }
        let is_count_saturated = end.count == u64::from(u16::MAX) && count > end.count;
        if !is_sound || (count % COUNT_MODULUS != end.count % COUNT_MODULUS && !is_count_saturated) {
            let start = end.directory.start;
            self.damage
                .push(corrupt(format!("a member has a corrupt header in the directory at byte {start}")));
        }
        Ok(())
    }

    fn add_member(
        &mut self,
        file: &Stored,
        base: u64,
        central: &Central,
        encoding: Option<&'static Encoding>,
    ) -> io::Result<()> {
        let packing = central.packing;
        let start = base.saturating_add(central.offset);
        let local = Local::at(file, start)?.filter(|local| local.agrees_with(central));
        let data = local.as_ref().map(|local| {
            let data_start = start + local.len();
            data_start..data_start.saturating_add(packing.packed_len)
        });
        let (path, is_legacy) = central.path(encoding);
        self.has_legacy_names |= is_legacy;
        let kind = central.kind(&path);
        let mut link_target = Vec::new();
        if let (Kind::Symlink, Some(data)) = (kind, &data) {
            link_target = read_link(file, data.clone(), packing).unwrap_or_default();
        }
        let modified = central.modified(local.as_ref().map_or(&[], |local| &local.extra));
        let member =
            Member { number: self.entries.len(), path, kind, link_target, modified, mode: central.mode() };
        self.entries.push(Entry { member, packing, extent: data.map(|data| start..data.end) });
        Ok(())
    }
}

/// The data of a symbolic link is its target.
fn read_link(file: &Stored, data: Range<u64>, packing: Packing) -> io::Result<Vec<u8>> {
    let mut target = Vec::new();
    packing.open(&mut BufReader::new(file.window(data)))?.take(MAX_LINK_LEN).read_to_end(&mut target)?;
    Ok(target)
}
