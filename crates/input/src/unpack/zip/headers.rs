//! The two headers of a zip member: the *central* one in the directory, and the *local* one before its data.

use std::io::{self, BufRead, Read};

use super::fields::Fields;
use crate::source::Peeking;
use crate::unpack::stored::Stored;

pub(super) const CENTRAL_SIGNATURE: &[u8] = b"PK\x01\x02";
const CENTRAL_LEN: usize = 46;
/// Where the lengths of its name, extra fields and comment are.
const CENTRAL_LENGTHS: usize = 28;
pub(crate) const LOCAL_SIGNATURE: &[u8] = b"PK\x03\x04";
const LOCAL_LEN: usize = 30;
/// Where the lengths of its name and extra fields are.
const LOCAL_LENGTHS: usize = 26;

const ZIP64_FIELD: u16 = 0x0001;

pub(super) struct Central {
    /// The kind of system that made the member.
    pub(super) host: u8,
    pub(super) packing: Packing,
    pub(super) dos_time: u16,
    pub(super) dos_date: u16,
    pub(super) attributes: u32,
    /// That of the local header.
    pub(super) offset: u64,
    pub(super) name: Vec<u8>,
    pub(super) extra: Vec<u8>,
}

/// How the data of a member is stored.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub(super) flags: u16,
    pub(super) method: u16,
    pub(super) crc: u32,
    pub(super) packed_len: u64,
    pub(super) len: u64,
}

impl Central {
    /// Reads the header that comes next in `directory`. If there is none, nothing is consumed.
    pub(super) fn read(directory: &mut Peeking<impl Read>) -> io::Result<Option<Central>> {
        let Some(len) = Self::len(directory.peek(CENTRAL_LEN)?) else { return Ok(None) };
        let header = directory.peek(len)?;
        let central = Self::parse(header).filter(|_| header.len() == len);
        if central.is_some() {
            directory.consume(len);
        }
        Ok(central)
    }

    fn len(header: &[u8]) -> Option<usize> {
        if !header.starts_with(CENTRAL_SIGNATURE) {
            return None;
        }
        let mut lengths = Fields(header.get(CENTRAL_LENGTHS..)?);
        let lengths = [lengths.u16()?, lengths.u16()?, lengths.u16()?];
        Some(CENTRAL_LEN + lengths.map(usize::from).iter().sum::<usize>())
    }

    fn parse(header: &[u8]) -> Option<Central> {
        let mut fields = Fields::after(CENTRAL_SIGNATURE, header)?;
        let _version = fields.u8()?;
        let host = fields.u8()?;
        let _version_needed = fields.u16()?;
        let flags = fields.u16()?;
        let method = fields.u16()?;
        let dos_time = fields.u16()?;
        let dos_date = fields.u16()?;
        let crc = fields.u32()?;
        let packed_len = fields.u32()?;
        let len = fields.u32()?;
        let name_len = fields.u16()?;
        let extra_len = fields.u16()?;
        let _comment_len = fields.u16()?;
        let _disk = fields.u16()?;
        let _internal_attributes = fields.u16()?;
        let attributes = fields.u32()?;
        let offset = fields.u32()?;
        let name = fields.bytes(name_len.into())?;
        let extra = fields.bytes(extra_len.into())?;

        // The zip64 field holds those of the three, in this order, that are at their maximum.
        let mut zip64 = Fields::extra(ZIP64_FIELD, extra).unwrap_or(Fields(&[]));
        let mut widen =
            |number: u32| if number == u32::MAX { zip64.u64() } else { None }.unwrap_or(number.into());
        let len = widen(len);
        let packed_len = widen(packed_len);
        let offset = widen(offset);
        let packing = Packing { flags, method, crc, packed_len, len };
        Some(Central {
            host,
            packing,
            dos_time,
            dos_date,
            attributes,
            offset,
            name: name.into(),
            extra: extra.into(),
        })
    }
}

pub(super) struct Local {
    pub(super) name: Vec<u8>,
    pub(super) extra: Vec<u8>,
}

impl Local {
    pub(super) fn at(file: &Stored, offset: u64) -> io::Result<Option<Local>> {
        let Some((name_len, extra_len)) = Self::lengths(&file.bytes(offset, LOCAL_LEN)?) else {
            return Ok(None);
        };
        let rest = file.bytes(offset + LOCAL_LEN as u64, name_len + extra_len)?;
        Ok(rest
            .split_at_checked(name_len)
            .map(|(name, extra)| Local { name: name.into(), extra: extra.into() }))
    }

    fn lengths(header: &[u8]) -> Option<(usize, usize)> {
        if !header.starts_with(LOCAL_SIGNATURE) {
            return None;
        }
        let mut lengths = Fields(header.get(LOCAL_LENGTHS..)?);
        Some((lengths.u16()?.into(), lengths.u16()?.into()))
    }

    pub(super) fn len(&self) -> u64 {
        (LOCAL_LEN + self.name.len() + self.extra.len()) as u64
    }

    /// Whether it may belong to `central`. Some writers spell the two names in different encodings.
    pub(super) fn agrees_with(&self, central: &Central) -> bool {
        let is_separator = |byte: &u8| matches!(byte, b'/' | b'\\');
        let are_ascii = self.name.is_ascii() && central.name.is_ascii();
        !are_ascii || self.name.split(is_separator).eq(central.name.split(is_separator))
    }
}
