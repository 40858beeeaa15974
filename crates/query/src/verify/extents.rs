//! What a file has besides its layers: headers, superseded blocks, commit sectors and parity.

use std::collections::HashSet;
use std::io::{self, Write};

use lzindex_format::{
    Below, Block, Catalog, HEADER_LEN, Header, SECTOR, Structure, Version, commit_sector, read_commit,
};
use lzindex_paging::ReadAhead;
use lzindex_parity::Encoder;
use lzindex_succinct::{Damaged, ensure};

use super::examination::CHECKSUM;
use crate::Result;
use crate::base::Control;
use crate::segment::Examination;
use crate::store::Shard;

/// The deadline is looked at after so many bytes.
const BYTES_BETWEEN_CHECKS: usize = 1 << 20;
const UNFILLED: &str = "the blocks do not fill the file";

/// The file has these `layers`, whose blocks have passed their checksums.
pub(super) fn check(layers: &[Shard], control: &Control, examination: &mut Examination) -> Result<()> {
    let Some(&Shard { file, version: Some(version), .. }) = layers.last() else { return Ok(()) };
    let mut live = HashSet::new();
    for Shard { catalog, .. } in layers {
        live.insert((catalog.block.bytes().as_ptr().addr() - file.as_ptr().addr()) as u64);
        live.extend(catalog.segments.iter().map(|segment| segment.offset));
    }
    examination.turn_to(Structure::Headers)?;
    let headers = read_headers(file, &version)?;
    let mut redundancy = 0;
    for header in &headers {
        let is_live = live.contains(&header.catalog_offset);
        examination.turn_to(if is_live { Structure::Segments } else { Structure::Superseded })?;
        let catalog =
            Catalog::read(Block::open(file, header.catalog_offset, header.catalog_checksum)?, file)?;
        check_blocks(file, header, &catalog, &live)?;
        examination.turn_to(Structure::Below)?;
        ensure(Below::read(&catalog.block)?.redundancy == redundancy, "the total of parity is wrong")?;
        redundancy += header.extent_len() - header.content_len();
    }
    examination.turn_to(Structure::Parity)?;
    check_commits(file, &version, &headers)?;
    headers.iter().try_for_each(|header| check_parity(file, header, control))
}

/// Each extent starts where the one before it ends.
fn read_headers(file: &[u8], version: &Version) -> Result<Vec<Header>, Damaged> {
    let mut headers = vec![version.base];
    let mut last = version.base;
    while last.file_len < version.last.file_len {
        let header = Header::read(&file[last.file_len as usize..]).ok();
        last = header
            .filter(|header| header.start() == last.file_len)
            .ok_or(Damaged("the header of an update is damaged"))?;
        headers.push(last);
    }
    ensure(last == version.last, "the commit is not that of the last update")?;
    Ok(headers)
}

/// The `catalog` of an extent lists all its blocks. Those that are not at `live` offsets are read here.
fn check_blocks(file: &[u8], header: &Header, catalog: &Catalog, live: &HashSet<u64>) -> Result<()> {
    let mut blocks: Vec<_> =
        catalog.segments.iter().map(|segment| (segment.offset, segment.checksum)).collect();
    blocks.retain(|&(offset, _)| header.start() <= offset);
    blocks.sort_unstable();
    blocks.push((header.catalog_offset, header.catalog_checksum));
    let mut end = header.start() + HEADER_LEN as u64;
    for (offset, checksum) in blocks {
        ensure(offset == end, UNFILLED)?;
        let block = Block::open(file, offset, checksum)?;
        ensure(live.contains(&offset) || block.damaged_structures().is_empty(), CHECKSUM)?;
        end += block.bytes().len() as u64;
    }
    Ok(ensure(end == header.start() + header.content_len(), UNFILLED)?)
}

/// A crash may have left one at an earlier version, and an update may have gone on to a later one.
fn check_commits(file: &[u8], version: &Version, headers: &[Header]) -> Result<(), Damaged> {
    for offset in version.base.commit_offsets() {
        let sector = file[offset as usize..][..SECTOR].to_vec();
        let is_sound = read_commit(&version.base, &sector).is_some_and(|last| {
            commit_sector(&last) == sector
                && (last.file_len > version.last.file_len || headers.contains(&last))
        });
        ensure(is_sound, "a commit sector is damaged")?;
    }
    Ok(())
}

/// Makes all that follows the content of an extent again, and compares.
fn check_parity(file: &[u8], header: &Header, control: &Control) -> Result<()> {
    let extent = &file[header.start() as usize..header.file_len as usize];
    let (content, rest) = extent.split_at(header.content_len() as usize);
    let padding_len = rest.len().min(content.len().next_multiple_of(SECTOR) - content.len());
    let (padding, rest) = rest.split_at(padding_len);
    let Some(label) = header.label() else {
        return Ok(ensure(padding.iter().all(|&byte| byte == 0), "the bytes after a catalog are not zeros")?);
    };
    let _read_ahead = ReadAhead::over(extent);
    let mut encoder = Encoder::new(label, control.threads);
    for part in content.chunks(BYTES_BETWEEN_CHECKS) {
        control.check()?;
        encoder.write_all(part)?;
    }
    let after_commits = &rest[header.commit_offsets().len() * SECTOR..];
    let agrees = encoder.finish(&mut Expected(io::Read::chain(padding, after_commits))).is_ok();
    Ok(ensure(agrees, "the parity is not that of the file")?)
}

/// Refuses any bytes but its own.
struct Expected<R>(R);

impl<R: io::BufRead> Write for Expected<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let own = self.0.fill_buf()?;
        let len = own.len().min(bytes.len());
        if own[..len] != bytes[..len] {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.0.consume(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
