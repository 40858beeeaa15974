//! Turns one thread's matches into hits or counts, and hands them on in batches.

use std::ops::Range;

use lzindex_succinct::with_wide_vectors;

use super::candidates::Match;
use super::motif::Hit;
use super::probe::Probe;
use super::scan::{Block, LANES, Scanner};
use crate::Result;
use crate::base::{Emit, Flow, GO_ON, or_stop};
use crate::scan::{Call, TextReader, for_each_window};
use crate::store::DocumentFinder;

const HITS_PER_BATCH: usize = 1024;

/// Results, each with the number of its motif.
#[derive(Default)]
pub(super) struct Batch {
    pub(super) hits: Vec<(usize, Hit)>,
    pub(super) counts: Vec<(usize, u64)>,
}

/// What all threads of one search share.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// By motif, and then by strand.
    pub(super) probes: &'a [Vec<Probe>],
    pub(super) only_counts: bool,
}

pub(super) struct Gatherer<'a> {
    job: Job<'a>,
    call: Call<'a>,
    finder: DocumentFinder<'a>,
    batch: Batch,
    emit: &'a mut Emit<'a, Batch>,
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(job: Job<'a>, call: Call<'a>, emit: &'a mut Emit<'a, Batch>) -> Self {
        Gatherer { job, call, finder: DocumentFinder::new(call.store), batch: Batch::default(), emit }
    }

    /// Takes a match of `motif`, unless it lies in no one document.
    pub(super) fn take(&mut self, motif: usize, (position, strand, mismatches): Match) -> Result<Flow> {
        let found = self.finder.find(position, self.job.probes[motif][0].len())?;
        let Some(occurrence) = found else { return Ok(GO_ON) };
        if self.job.only_counts {
            self.tally(motif, 1);
            return Ok(GO_ON);
        }
        self.batch.hits.push((motif, Hit { occurrence, strand, mismatches: mismatches as u32 }));
        Ok(if self.batch.hits.len() < HITS_PER_BATCH { GO_ON } else { self.flush() })
    }

    pub(super) fn tally(&mut self, motif: usize, more: u64) {
        match self.batch.counts.last_mut() {
            Some((last, count)) if *last == motif => *count += more,
            _ => self.batch.counts.push((motif, more)),
        }
    }

    pub(super) fn flush(&mut self) -> Flow {
        let is_empty = self.batch.hits.is_empty() && self.batch.counts.is_empty();
        if is_empty { GO_ON } else { (self.emit)(std::mem::take(&mut self.batch)) }
    }

    /// Takes the matches of `motifs` that start within `stretches`, by reading the text once.
    pub(super) fn scan(
        &mut self,
        reader: TextReader,
        motifs: &[usize],
        stretches: &[Range<u64>],
    ) -> Result<Flow> {
        let probes = self.job.probes;
        let longest = motifs.iter().map(|&motif| probes[motif][0].len()).max().unwrap_or(1);
        for_each_window(reader, stretches, longest, |window| {
            for &motif in motifs {
                self.call.control.check()?;
                let len = window.text.len().min(window.starts + probes[motif][0].len() - 1);
                or_stop!(with_wide_vectors(
                    #[inline(always)]
                    || self.scan_text(motif, window.position, &window.text[..len], window.starts)
                )?);
            }
            Ok(self.flush())
        })
    }

    #[inline(always)]
    fn scan_text(&mut self, motif: usize, position: u64, text: &[u8], starts: usize) -> Result<Flow> {
        let probes = &self.job.probes[motif];
        let mut forward = Scanner::new(&probes[0], text);
        let is_palindrome = probes.get(1).is_some_and(|reverse| reverse.classes == probes[0].classes);
        let mut reverse = probes.get(1).filter(|_| !is_palindrome).map(|probe| Scanner::new(probe, text));
        for first in (0..starts).step_by(LANES) {
            let mut blocks = [forward.block(first), None];
            if let Some(reverse) = &mut reverse {
                blocks[1] = reverse.block(first);
            } else if is_palindrome {
                blocks[1] = blocks[0];
            }
            if blocks.iter().any(Option::is_some) {
                or_stop!(self.take_blocks(motif, position + first as u64, &blocks)?);
            }
        }
        Ok(GO_ON)
    }

    /// `blocks` has one for each strand.
    #[inline(always)]
    fn take_blocks(&mut self, motif: usize, first: u64, blocks: &[Option<Block>]) -> Result<Flow> {
        let probes = &self.job.probes[motif];
        let allowed = probes[0].mismatches as u8;
        if self.job.only_counts && self.finder.find(first, LANES + probes[0].len() - 1)?.is_some() {
            let mut count: u8 = 0;
            for block in blocks.iter().flatten() {
                for &missed in block {
                    count += u8::from(missed <= allowed);
                }
            }
            self.tally(motif, count.into());
            return Ok(GO_ON);
        }
        for lane in 0..LANES {
            for (probe, block) in probes.iter().zip(blocks) {
                if let Some(missed) =
                    block.as_ref().map(|block| block[lane]).filter(|&missed| missed <= allowed)
                {
                    or_stop!(self.take(motif, (first + lane as u64, probe.strand, missed.into()))?);
                }
            }
        }
        Ok(GO_ON)
    }
}
