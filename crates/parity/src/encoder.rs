//! Making the redundancy from one pass over the content.

use std::io::{self, Write};

use lzindex_common::map_parts;
use lzindex_format::{Label, SECTOR, TABLE_COPIES, encode_table, sector_checksum};

use crate::code::{self, LINES_PER_SECTOR, Line, Transforms};

/// Fewer groups than this are not worth a thread.
const MIN_GROUPS_PER_THREAD: usize = 16;

/// Takes the content as a [`Write`]. It holds about twice the parity in memory.
pub struct Encoder {
    label: Label,
    threads: usize,
    groups: Vec<Group>,
    /// Of each whole sector so far.
    checksums: Vec<u32>,
    /// The bytes so far of the sector after those.
    partial_len: usize,
    commits: Vec<u8>,
}

#[derive(Clone)]
struct Group {
    batch: Vec<Line>,
    sum: Vec<Line>,
}

impl Encoder {
    /// An encoder for the file with this `label`. Its result does not depend on the number of `threads`.
    pub fn new(label: Label, threads: usize) -> Self {
        let geometry = label.geometry;
        let zeros = vec![[0; size_of::<Line>()]; code::batch_len(&geometry) * LINES_PER_SECTOR];
        Encoder {
            label,
            threads: threads.min(geometry.groups() / MIN_GROUPS_PER_THREAD).max(1),
            groups: vec![Group { batch: zeros.clone(), sum: zeros }; geometry.groups()],
            checksums: Vec::with_capacity(geometry.sectors()),
            partial_len: 0,
            commits: Vec::new(),
        }
    }

    /// Gives it the bytes of the commit sectors, which it writes in their place but does not protect.
    #[must_use]
    pub fn with_commits(self, commits: Vec<u8>) -> Self {
        Encoder { commits, ..self }
    }

    /// Writes all that follows the content, which must have had the length that the label gives.
    pub fn finish(mut self, out: &mut dyn Write) -> io::Result<()> {
        let geometry = self.label.geometry;
        if (self.checksums.len() * SECTOR + self.partial_len) as u64 != geometry.content_len() {
            return Err(io::Error::other("the content does not have the length that was planned"));
        }
        let padding = &[0; SECTOR][..(SECTOR - self.partial_len) % SECTOR];
        out.write_all(padding)?;
        out.write_all(&self.commits)?;
        self.write_all(padding)?;
        while !self.checksums.len().is_multiple_of(self.sectors_per_round()) {
            self.write_all(&[0; SECTOR])?;
        }
        self.checksums.truncate(geometry.content_sectors());
        self.for_each_group(|transforms, group| transforms.finish(&mut group.sum));

        let mut parity = Vec::new();
        for row in 0..geometry.parity_rows() {
            for group in &self.groups {
                parity.push(&group.sum.as_flattened()[row * SECTOR..][..SECTOR]);
            }
        }
        self.checksums.extend(parity.iter().copied().map(sector_checksum));
        let table = encode_table(self.label, &self.checksums);
        out.write_all(&table)?;
        for sector in parity {
            out.write_all(sector)?;
        }
        for _ in 1..TABLE_COPIES {
            out.write_all(&table)?;
        }
        Ok(())
    }

    /// A round fills a batch of each group.
    fn sectors_per_round(&self) -> usize {
        self.groups.len() * code::batch_len(&self.label.geometry)
    }

    fn for_each_group(&mut self, work: impl Fn(&Transforms, &mut Group) + Sync) {
        let geometry = self.label.geometry;
        let shares = self.groups.chunks_mut(geometry.groups().div_ceil(self.threads));
        map_parts(self.threads, shares, |groups| {
            let transforms = Transforms::new(&geometry);
            for group in groups {
                work(&transforms, group);
            }
        });
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let round = self.checksums.len() / self.sectors_per_round();
        let in_round = self.checksums.len() % self.sectors_per_round();
        let row = in_round / self.groups.len();
        let group = in_round % self.groups.len();
        let sector = &mut self.groups[group].batch.as_flattened_mut()[row * SECTOR..][..SECTOR];
        let taken = bytes.len().min(SECTOR - self.partial_len);
        sector[self.partial_len..][..taken].copy_from_slice(&bytes[..taken]);
        self.partial_len += taken;
        if self.partial_len == SECTOR {
            self.partial_len = 0;
            self.checksums.push(sector_checksum(sector));
            if in_round + 1 == self.sectors_per_round() {
                self.for_each_group(|transforms, group| {
                    transforms.add(round, &mut group.batch, &mut group.sum)
                });
            }
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
