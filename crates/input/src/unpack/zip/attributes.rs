//! The path, kind, mode and time of a zip member, each of which depends on the system that made it.

use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use encoding_rs::Encoding;

use super::fields::Fields;
use super::headers::Central;
use crate::unpack::member::{Kind, unix_time};

const FAT: u8 = 0;
/// FAT, OS/2, NTFS by both of its numbers, and VFAT.
const DOS_HOSTS: [u8; 5] = [FAT, 6, 10, 11, 14];

/// The upper half of the code page of DOS, which the format prescribes for unmarked names.
const CODE_PAGE_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                             └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

const UTF8_FLAG: u16 = 1 << 11;

const NTFS_FIELD: u16 = 0x000A;
const NTFS_TIMES: u16 = 1;
const EXTENDED_TIME_FIELD: u16 = 0x5455;
const HAS_MODIFIED_TIME: u8 = 1;
const OLD_UNIX_FIELD: u16 = 0x5855;
const UNICODE_PATH_FIELD: u16 = 0x7075;

const DOS_READ_ONLY: u32 = 1;
const FILE_TYPE_BITS: u32 = 0o170_000;
const FOLDER_TYPE: u32 = 0o040_000;
const SYMLINK_TYPE: u32 = 0o120_000;

const NTFS_TICKS_PER_SECOND: u64 = 10_000_000;
const SECONDS_FROM_1601_TO_1970: i64 = 11_644_473_600;
const DOS_FIRST_YEAR: u16 = 1980;
/// When a signed count of seconds runs out.
const YEAR_OF_OVERFLOW: u16 = 2038;

const USUAL_UMASK: u32 = 0o022;
/// The system call that tells it also sets it, which would race with other threads.
static UMASK: LazyLock<u32> = LazyLock::new(|| {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let digits = status.lines().find_map(|line| line.strip_prefix("Umask:")).unwrap_or_default();
    u32::from_str_radix(digits.trim(), 8).unwrap_or(USUAL_UMASK)
});

impl Central {
    /// The path, and whether its encoding is unknown. `encoding` is that of names with no mark of UTF-8.
    pub(super) fn path(&self, encoding: Option<&'static Encoding>) -> (Vec<u8>, bool) {
        let known = self.name_in_utf8(encoding);
        let is_unknown = known.is_none();
        let mut path = match known {
            Some(name) => name,
            None if self.is_from_dos() => from_code_page_437(&self.name).into(),
            None => self.name.clone(),
        };
        // Only now, since the same byte can be half of a character in Shift JIS.
        if self.is_from_dos() {
            path.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        (path, is_unknown)
    }

    fn name_in_utf8(&self, encoding: Option<&'static Encoding>) -> Option<Vec<u8>> {
        if self.packing.flags & UTF8_FLAG != 0 {
            return Some(self.name.clone());
        } else if let Some(name) = self.unicode_path() {
            return Some(name.into());
        }
        // Many tools write UTF-8 without saying so, above all on Unix.
        let as_utf8 = str::from_utf8(&self.name).ok().map(Into::into);
        let decoded = encoding
            .filter(|encoding| encoding.is_ascii_compatible())
            .and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(&self.name));
        let name = if self.is_from_dos() { decoded.or(as_utf8) } else { as_utf8.or(decoded) };
        name.map(|name| name.as_bytes().into())
    }

    /// The field has the checksum of the name that it stands for, in case a tool has renamed the member since.
    fn unicode_path(&self) -> Option<&[u8]> {
        let mut field = Fields::extra(UNICODE_PATH_FIELD, &self.extra)?;
        let _version = field.u8()?;
        let is_current = field.u32()? == crc32fast::hash(&self.name);
        (is_current && !field.0.is_empty()).then_some(field.0)
    }

    pub(super) fn kind(&self, path: &[u8]) -> Kind {
        let file_type = self.unix_mode().unwrap_or_default() & FILE_TYPE_BITS;
        if self.packing.len == 0 && (path.ends_with(b"/") || file_type == FOLDER_TYPE) {
            Kind::Folder
        } else if file_type == SYMLINK_TYPE {
            Kind::Symlink
        } else {
            Kind::File
        }
    }

    /// `None` leaves it to the umask of whoever restores the file.
    pub(super) fn mode(&self) -> Option<u32> {
        // A tool that knows no permissions leaves them all clear.
        let mode = self.unix_mode().filter(|mode| mode & 0o777 != 0);
        mode.or_else(|| self.is_read_only().then(|| 0o444 & !*UMASK))
    }

    fn unix_mode(&self) -> Option<u32> {
        let mode = self.attributes >> 16;
        // Some tools on Unix say FAT. unzip believes their modes if the owner's bits fit the DOS attributes.
        let owner_bits = if self.is_read_only() { 0o400 } else { 0o600 };
        let is_believed = !self.is_from_dos() || (self.host == FAT && mode & 0o700 == owner_bits);
        is_believed.then_some(mode)
    }

    fn is_read_only(&self) -> bool {
        self.attributes & DOS_READ_ONLY != 0
    }

    fn is_from_dos(&self) -> bool {
        DOS_HOSTS.contains(&self.host)
    }

    /// An exact time may be in the extra fields of either header.
    pub(super) fn modified(&self, local_extra: &[u8]) -> Option<SystemTime> {
        let exact_time = |extra| self.unix_field_time(extra).or_else(|| ntfs_time(extra));
        exact_time(local_extra).or_else(|| exact_time(&self.extra)).or_else(|| self.dos_time_as_utc())
    }

    fn unix_field_time(&self, extra: &[u8]) -> Option<SystemTime> {
        let seconds = if let Some(mut field) = Fields::extra(EXTENDED_TIME_FIELD, extra) {
            field.u8().filter(|flags| flags & HAS_MODIFIED_TIME != 0)?;
            field.u32()?
        } else {
            let mut field = Fields::extra(OLD_UNIX_FIELD, extra)?;
            let _accessed = field.u32()?;
            field.u32()?
        };
        unix_time(if self.dos_year() >= YEAR_OF_OVERFLOW {
            seconds.into()
        } else {
            seconds.cast_signed().into()
        })
    }

    fn dos_year(&self) -> u16 {
        DOS_FIRST_YEAR + (self.dos_date >> 9)
    }

    /// The time zone is not stored.
    fn dos_time_as_utc(&self) -> Option<SystemTime> {
        let bits = |field: u16, shift: u16, count: u16| (field >> shift & ((1 << count) - 1)) as u8;
        let month = bits(self.dos_date, 5, 4).try_into().ok()?;
        let date =
            time::Date::from_calendar_date(self.dos_year().into(), month, bits(self.dos_date, 0, 5)).ok()?;
        let (hour, minute) = (bits(self.dos_time, 11, 5), bits(self.dos_time, 5, 6));
        let second = 2 * bits(self.dos_time, 0, 5);
        Some(date.with_hms(hour, minute, second).ok()?.assume_utc().into())
    }
}

fn from_code_page_437(name: &[u8]) -> String {
    let upper = |byte: u8| CODE_PAGE_437.chars().nth(byte.checked_sub(0x80)?.into());
    name.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
}

fn ntfs_time(extra: &[u8]) -> Option<SystemTime> {
    let mut field = Fields::extra(NTFS_FIELD, extra)?;
    let _reserved = field.u32()?;
    let ticks = Fields::extra(NTFS_TIMES, field.0)?.u64().filter(|&ticks| ticks > 0)?;
    let seconds = (ticks / NTFS_TICKS_PER_SECOND).cast_signed() - SECONDS_FROM_1601_TO_1970;
    unix_time(seconds)?.checked_add(Duration::from_nanos(ticks % NTFS_TICKS_PER_SECOND * 100))
}
