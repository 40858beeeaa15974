//! The records of a pax header, which override the fields of the header that follows.
//!
//! A record is `LENGTH KEY=VALUE\n`, where the length counts all of it. A value may hold any bytes.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::header::before_nul;
use super::sparse::Sparse;
use crate::unpack::account::is_zeros;

#[derive(Clone, Default)]
pub(super) struct Pax {
    pub(super) path: Option<Vec<u8>>,
    pub(super) link_target: Option<Vec<u8>>,
    pub(super) size: Option<u64>,
    pub(super) modified: Option<SystemTime>,
    /// A sparse member's own path. Its other one is for programs that know nothing of holes.
    pub(super) sparse_path: Option<Vec<u8>>,
    pub(super) sparse: Sparse,
}

impl Pax {
    /// Takes the `records` of one header. `None` if they are malformed.
    pub(super) fn add(&mut self, mut records: &[u8]) -> Option<()> {
        while !is_zeros(records) {
            let digits_len = memchr::memchr(b' ', records)?;
            let len = decimal(&records[..digits_len])?.try_into().ok()?;
            let (record, rest) = records.split_at_checked(len)?;
            let field = record.get(digits_len + " ".len()..)?.strip_suffix(b"\n")?;
            let key_len = memchr::memchr(b'=', field)?;
            self.set(&field[..key_len], &field[key_len + "=".len()..])?;
            records = rest;
        }
        Some(())
    }

    /// An empty value takes back that of a global header.
    fn set(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        let path = || (!value.is_empty()).then(|| before_nul(value).to_vec());
        match key {
            b"path" => self.path = path(),
            b"linkpath" => self.link_target = path(),
            b"size" if value.is_empty() => self.size = None,
            b"size" => self.size = Some(decimal(value)?),
            b"mtime" => self.modified = decimal_time(value),
            b"GNU.sparse.name" => self.sparse_path = path(),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse.real_len = Some(decimal(value)?),
            b"GNU.sparse.major" => self.sparse.has_map_in_data = decimal(value)? == 1,
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" => self.sparse.map.push(decimal(value)?),
            b"GNU.sparse.map" => {
                self.sparse.map = value.split(|&byte| byte == b',').map(decimal).collect::<Option<_>>()?;
            }
            _ => {}
        }
        Some(())
    }
}

fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Seconds since 1970, perhaps with a sign and a fraction.
fn decimal_time(value: &[u8]) -> Option<SystemTime> {
    let text = str::from_utf8(value).ok()?;
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (seconds, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let distance = Duration::new(seconds.parse().ok()?, format!("{fraction:0<9.9}").parse().ok()?);
    if text.starts_with('-') { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) }
}
