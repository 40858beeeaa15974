//! The members of a tar file, as a stream.
//!
//! ```text
//! [extension]... header data  [extension]... header data  ...  zeros zeros
//! ```
//!
//! Each part fills whole blocks. An *extension* has a header of its own, and data that adds to the next header:
//! a long name, or pax records. After the zeros of the *end mark*, another tar file may have been joined on.

mod header;
mod pax;
mod sparse;

use std::io::{self, Read};
use std::path::Path;

use super::account::{Account, is_zeros};
use super::member::{Found, Kind, Member, VisitFound, unix_time};
use crate::InputError;
use crate::cut::is_cut_short;
use crate::error::corrupt;
use crate::limits::MAX_TAR_HEADERS_LEN;
pub(crate) use header::{BLOCK_LEN, starts_tar_file};
use header::{Header, before_nul};
use pax::Pax;
use sparse::Sparse;

// The type flags. Any other is that of a file, as POSIX says.
const HARD_LINK: u8 = b'1';
const SYMLINK: u8 = b'2';
const CHARACTER_DEVICE: u8 = b'3';
const BLOCK_DEVICE: u8 = b'4';
const FOLDER: u8 = b'5';
const FIFO: u8 = b'6';
const PAX: u8 = b'x';
const PAX_GLOBAL: u8 = b'g';
const SOLARIS_PAX: u8 = b'X';
const GNU_LONG_NAME: u8 = b'L';
const GNU_LONG_LINK: u8 = b'K';
const GNU_SPARSE: u8 = b'S';
const GNU_LABEL: u8 = b'V';
/// A folder, with a list of what it holds as its data.
const GNU_DUMPDIR: u8 = b'D';
/// The rest of a file that starts in an earlier volume.
const GNU_CONTINUED: u8 = b'M';

const END_MARK_BLOCKS: u64 = 2;

/// Gives `visit` each member in turn.
pub(crate) fn read<E: From<InputError>>(
    path: &Path,
    account: &mut Account,
    visit: &mut VisitFound<E>,
) -> Result<(), E> {
    let failed = |source| InputError::read(path, source);
    let mut reader = Reader { account, global: Pax::default(), members: 0 };
    while reader.pass_end_mark().map_err(failed)? {
        let start = reader.account.position();
        match reader.read_headers().map_err(failed)? {
            Headers::Member(entry) => entry.visit(path, reader.account, visit)?,
            Headers::NoMember => {}
            Headers::Corrupt => {
                visit(Found::Damage(corrupt(format!("the member at byte {start} has a corrupt header"))))?;
                if !reader.pass_damage().map_err(failed)? {
                    break;
                }
            }
        }
    }
    Ok(())
}

struct Reader<'r, 'a> {
    account: &'r mut Account<'a>,
    global: Pax,
    members: usize,
}

enum Headers {
    Member(Box<Entry>),
    /// A label or a global header.
    NoMember,
    Corrupt,
}

/// A member whose data comes next.
struct Entry {
    member: Member,
    type_flag: u8,
    stored_len: u64,
    sparse: Sparse,
}

impl Reader<'_, '_> {
    /// Moves over any blocks of zeros. False if the archive has ended.
    fn pass_end_mark(&mut self) -> io::Result<bool> {
        let mut zero_blocks = 0;
        loop {
            let block = self.account.peek(BLOCK_LEN)?;
            if block.len() < BLOCK_LEN {
                return Ok(zero_blocks == 0);
            } else if !is_zeros(block) {
                // A lone block of zeros before something else is a header that was wiped.
                return Ok(zero_blocks < END_MARK_BLOCKS || Header::parse(block).is_some());
            }
            self.account.claim(BLOCK_LEN as u64)?;
            zero_blocks += 1;
        }
    }

    /// Moves to the next sound header. False if there is none.
    fn pass_damage(&mut self) -> io::Result<bool> {
        loop {
            let block = self.account.peek(BLOCK_LEN)?;
            if block.is_empty() || Header::parse(block).is_some() {
                return Ok(!block.is_empty());
            }
            self.account.pass_to(self.account.position() + BLOCK_LEN as u64)?;
        }
    }

    fn read_headers(&mut self) -> io::Result<Headers> {
        let start = self.account.position();
        let mut pax = self.global.clone();
        let mut long_name = None;
        let mut long_link = None;
        let mut is_sound = true;
        let header = loop {
            let is_first = self.account.position() == start;
            let Some(header) = Header::parse(&self.account.claim_bytes(BLOCK_LEN)?) else {
                return Ok(Headers::Corrupt);
            };
            match header.type_flag() {
                GNU_LONG_NAME => long_name = Some(before_nul(&self.extension(&header, start)?).to_vec()),
                GNU_LONG_LINK => long_link = Some(before_nul(&self.extension(&header, start)?).to_vec()),
                PAX | SOLARIS_PAX => is_sound &= pax.add(&self.extension(&header, start)?).is_some(),
                PAX_GLOBAL => {
                    let records = self.extension(&header, start)?;
                    is_sound &= self.global.add(&records).and(pax.add(&records)).is_some();
                    self.global.sparse = Sparse::default();
                    if is_first {
                        return Ok(if is_sound { Headers::NoMember } else { Headers::Corrupt });
                    }
                }
                GNU_LABEL => return self.extension(&header, start).map(|_| Headers::NoMember),
                _ => break header,
            }
        };
        if header.type_flag() == GNU_SPARSE {
            pax.sparse = Sparse::read_old(&header, self.account)?;
        }
        pax.path = pax.path.or(long_name);
        pax.link_target = pax.link_target.or(long_link);
        let entry = self.entry(&header, pax)?;
        if !is_sound {
            self.account.claim(padded(entry.stored_len))?;
            return Ok(Headers::Corrupt);
        }
        self.members += 1;
        Ok(Headers::Member(Box::new(entry)))
    }

    /// The data that follows `header`, among headers that begin at `start`.
    fn extension(&mut self, header: &Header, start: u64) -> io::Result<Vec<u8>> {
        if self.account.position() - start + header.size > MAX_TAR_HEADERS_LEN {
            let reason =
                format!("the member at byte {start} has more than {MAX_TAR_HEADERS_LEN} bytes of headers");
            return Err(corrupt(reason));
        }
        let mut data = self.account.claim_bytes(padded(header.size) as usize)?;
        data.truncate(header.size as usize);
        Ok(data)
    }

    fn entry(&mut self, header: &Header, pax: Pax) -> io::Result<Entry> {
        let type_flag = header.type_flag();
        let path = pax.sparse_path.or(pax.path).unwrap_or_else(|| header.path());
        let mut kind = match type_flag {
            HARD_LINK => Kind::HardLink,
            SYMLINK => Kind::Symlink,
            CHARACTER_DEVICE | BLOCK_DEVICE | FIFO => Kind::Special,
            FOLDER | GNU_DUMPDIR => Kind::Folder,
            // V7 has no type for folders.
            _ if path.ends_with(b"/") => Kind::Folder,
            _ => Kind::File,
        };
        let mut stored_len = pax.size.unwrap_or(header.size);
        // Some writers give a size to what has no data, and a few give it data too. Only the next block tells.
        if kind != Kind::File && type_flag != GNU_DUMPDIR && stored_len > 0 {
            let next = self.account.peek(BLOCK_LEN)?;
            if is_zeros(next) || Header::parse(next).is_some() {
                stored_len = 0;
            } else if matches!(type_flag, SYMLINK..=FIFO) {
                self.account.pass_to(self.account.position().saturating_add(padded(stored_len)))?;
                stored_len = 0;
            } else {
                kind = Kind::File;
            }
        }
        let link_target = match kind {
            Kind::HardLink | Kind::Symlink => pax.link_target.unwrap_or_else(|| header.link_target()),
            _ => Vec::new(),
        };
        let modified = pax.modified.or_else(|| unix_time(header.modified()?));
        let member = Member { number: self.members, path, kind, link_target, modified, mode: header.mode() };
        Ok(Entry { member, type_flag, stored_len, sparse: pax.sparse })
    }
}

impl Entry {
    /// Leaves `account` after the member's data, however much of that `visit` reads.
    fn visit<E: From<InputError>>(
        self,
        path: &Path,
        account: &mut Account,
        visit: &mut VisitFound<E>,
    ) -> Result<(), E> {
        let failed = |source| InputError::read(path, source);
        let start = account.position();
        match self.sparse.expand(account, self.stored_len) {
            _ if self.type_flag == GNU_CONTINUED => {
                let reason = corrupt("it is continued from another volume");
                visit(Found::Member(&self.member, Err(reason)))?;
            }
            Ok(mut data) => visit(Found::Member(&self.member, Ok(&mut data as &mut dyn Read)))?,
            Err(error) if is_cut_short(&error) => return Err(failed(error).into()),
            Err(error) => visit(Found::Member(&self.member, Err(error)))?,
        }
        let read_len = account.position() - start;
        Ok(account.claim(padded(self.stored_len) - read_len).map_err(failed)?)
    }
}

/// In whole blocks.
fn padded(len: u64) -> u64 {
    len.checked_next_multiple_of(BLOCK_LEN as u64).unwrap_or(u64::MAX)
}
