//! Where in a packed segment a match may start, by the lists of its grams.
//!
//! Each step gives a set of frames, or `None` if it rules none out.

use std::collections::HashMap;
use std::ops::Range;

use lzindex_format::Alphabet;
use lzindex_format::packed::{Ending, FrameSet, GramLists, GramRule, OVERLAP, PartialGram, bucket_of};
use lzindex_succinct::ensure;

use super::body::Body;
use crate::Result;
use crate::base::{Control, Leased};
use crate::pattern::{Extent, Overlapping, Requirement, Step};
use crate::segment::decoded::NoCache;

/// Where more grams than this may start at one place of a pattern, that place is not used.
const MAX_GRAMS_AT_ONCE: usize = 64;
/// Reading a list takes so many nanoseconds, and one more for each frame of the segment.
const LIST_NANOS: u64 = 1000;
/// Finding one gram of a pattern, and uniting its list with others.
const GRAM_NANOS: u64 = 200;
/// Hits are not looked for if more than half of the text may have them, and that is more than so many bytes.
const FEW_BYTES: usize = 4 << 20;
/// Nor are more than so many held.
const MAX_FOUND: usize = 1 << 22;
/// Text is searched for them so many bytes at a time, or four lengths of the string.
const SEARCHED_LEN: usize = 128 << 10;

type Candidates = Option<FrameSet>;

impl Body<'_> {
    pub(crate) fn may_hold(
        &self,
        requirement: &Requirement,
        extent: Extent,
        control: &Control,
        nanos: u64,
    ) -> Result<Option<Vec<Range<usize>>>> {
        let Some((lists, alphabet)) = self.lists else { return Ok(None) };
        let mut narrower = Narrower {
            body: self,
            control,
            lists,
            rule: lists.rule()?,
            hash_bits: lists.hash_bits()?,
            alphabet: Alphabet::new(alphabet.as_bytes()?)?,
            extent,
            unlisted: lists.get(lists.buckets())?,
            known: HashMap::new(),
            nanos_left: nanos,
        };
        let Some(mut frames) = narrower.meeting(requirement, extent.longest <= OVERLAP)? else {
            return Ok(None);
        };
        // The lists know nothing of a match that runs out of the segment.
        narrower.reach_back(&mut frames, self.frames.count())?;

        let mut stretches: Vec<Range<usize>> = Vec::new();
        let mut free_from = 0;
        for number in frames.iter() {
            let frame = self.frames.get(number)?;
            let Range { start, mut end } = frame.offsets;
            ensure(free_from <= start && end <= self.text_len, "the frames are out of order")?;
            free_from = end;
            let is_followed = number + 1 < self.frames.count() && frames.contains(number + 1);
            if !is_followed && !crosses(extent, frame.ending) {
                // A scan would otherwise decode the next frame, for matches that cannot be.
                end = end.saturating_sub(extent.shortest - 1);
            }
            match stretches.last_mut() {
                Some(last) if last.end == start => last.end = end.max(start),
                _ if start < end => stretches.push(start..end),
                _ => {}
            }
        }
        Ok(Some(stretches))
    }

    /// The offsets of the occurrences of `string`, which may take a separator for a zero byte.
    pub(crate) fn find(
        &self,
        string: &[u8],
        control: &Control,
        nanos_left: &mut u64,
    ) -> Result<Option<Leased<Vec<u32>>>> {
        let stretches =
            self.may_hold(&Requirement::literal(string), Extent::of(string), control, *nanos_left)?;
        let stretches = stretches.unwrap_or_else(|| std::iter::once(0..self.text_len).collect());
        let len: usize = stretches.iter().map(Range::len).sum();
        let costs = self.costs();
        let nanos = (costs.lookup + len as u64 + costs.short_read * stretches.len() as u64).min(costs.scan);
        if nanos > *nanos_left || len > FEW_BYTES.max(self.text_len / 2) {
            return Ok(None);
        }
        *nanos_left -= nanos;
        if lzindex_paging::is_reading_disk() {
            stretches.iter().try_for_each(|stretch| self.prefetch(stretch.clone()))?;
        }

        let searcher = Overlapping::new(string);
        let stride = SEARCHED_LEN.max(4 * string.len());
        let mut lease = control.empty_lease();
        let mut found = Vec::new();
        let mut text = Vec::new();
        for starts in stretches {
            for start in starts.clone().step_by(stride) {
                control.check()?;
                text.clear();
                let end = self.text_len.min(starts.end.min(start + stride) + string.len() - 1);
                self.read(start..end, &mut NoCache, &mut text)?;
                for at in searcher.find(&text) {
                    lease.reserve(&mut found, 1)?;
                    found.push((start + at) as u32);
                }
                if found.len() > MAX_FOUND {
                    return Ok(None);
                }
            }
        }
        Ok(Some(lease.with(found)))
    }
}

/// Whether a match can go on past a frame that has this `ending`.
fn crosses(extent: Extent, ending: Ending) -> bool {
    ending == Ending::Open || (ending == Ending::Newline && extent.crosses_lines)
}

struct Narrower<'a> {
    body: &'a Body<'a>,
    control: &'a Control,
    lists: GramLists<'a>,
    rule: GramRule<'a>,
    hash_bits: u32,
    alphabet: Alphabet,
    extent: Extent,
    unlisted: FrameSet,
    /// The lists that have been read, by bucket.
    known: HashMap<usize, FrameSet>,
    /// Once this is used up, nothing more is ruled out.
    nanos_left: u64,
}

impl Narrower<'_> {
    /// The frames in which a match that meets `requirement` may start. Runs that `are_short` are listed in one frame.
    fn meeting(&mut self, requirement: &Requirement, are_short: bool) -> Result<Candidates> {
        match requirement {
            _ if self.nanos_left == 0 => Ok(None),
            Requirement::Nothing => Ok(None),
            Requirement::Run(_) if !are_short => self.meeting(&requirement.cut_to(OVERLAP), true),
            Requirement::Run(steps) => self.with_run(steps),
            Requirement::AllOf(parts) => {
                self.all_of(parts, |narrower, part| narrower.meeting(part, are_short))
            }
            Requirement::OneOf(parts) => {
                self.one_of(parts, |narrower, part| narrower.meeting(part, are_short))
            }
        }
    }

    fn with_run(&mut self, steps: &[Step]) -> Result<Candidates> {
        self.control.check()?;
        let found = self.all_of(0..steps.len(), |narrower, step| {
            narrower.one_of(&steps[step], |narrower, string| {
                narrower.all_of(0..string.len(), |narrower, start| {
                    narrower.with_gram(&string[start..], &steps[step + 1..])
                })
            })
        })?;
        let Some(mut frames) = found else { return Ok(None) };
        frames.unite(&self.unlisted);
        if self.extent.longest > OVERLAP {
            for number in frames.clone().iter() {
                self.reach_back(&mut frames, number)?;
            }
        }
        Ok(Some(frames))
    }

    /// The frames with any gram that starts with `head`, and goes on by the `later` steps.
    fn with_gram(&mut self, head: &[u8], later: &[Step]) -> Result<Candidates> {
        let mut hashes = Vec::new();
        let mut open = Vec::new();
        self.extend(PartialGram::default(), head, &mut hashes, &mut open);
        for step in later {
            if open.is_empty() || open.len() * step.len() + hashes.len() > MAX_GRAMS_AT_ONCE * step.len() {
                break;
            }
            for gram in std::mem::take(&mut open) {
                for string in step {
                    self.extend(gram, string, &mut hashes, &mut open);
                }
            }
            open.sort_unstable();
            open.dedup();
        }
        hashes.sort_unstable();
        hashes.dedup();
        self.spend(GRAM_NANOS * (1 + hashes.len() + open.len()) as u64);
        if !open.is_empty() || hashes.len() > MAX_GRAMS_AT_ONCE {
            return Ok(None);
        }
        self.one_of(hashes, Self::list_of)
    }

    /// Goes on from `gram` by `bytes`, to a whole gram or to one that is still `open`, unless the text lacks a byte.
    fn extend(
        &self,
        mut gram: PartialGram,
        bytes: &[u8],
        hashes: &mut Vec<u32>,
        open: &mut Vec<PartialGram>,
    ) {
        for &byte in bytes {
            if self.alphabet.letter(byte).is_none() {
                return;
            }
            gram = self.rule.extend(gram, byte);
            if let Some(hash) = gram.hash() {
                return hashes.push(hash);
            }
        }
        open.push(gram);
    }

    fn list_of(&mut self, hash: u32) -> Result<Candidates> {
        let bucket = bucket_of(hash, self.hash_bits, self.lists.buckets());
        if let Some(frames) = self.known.get(&bucket) {
            return Ok(Some(frames.clone()));
        }
        self.control.check()?;
        self.spend(LIST_NANOS + self.body.frames.count() as u64);
        let frames = self.lists.get(bucket)?;
        self.known.insert(bucket, frames.clone());
        Ok(Some(frames))
    }

    fn all_of<P>(
        &mut self,
        parts: impl IntoIterator<Item = P>,
        find: impl Fn(&mut Self, P) -> Result<Candidates>,
    ) -> Result<Candidates> {
        let mut common: Candidates = None;
        for part in parts {
            if self.nanos_left == 0 || common.as_ref().is_some_and(FrameSet::is_empty) {
                break;
            }
            match (find(self, part)?, &mut common) {
                (Some(frames), Some(common)) => common.intersect(&frames),
                (Some(frames), None) => common = Some(frames),
                (None, _) => {}
            }
        }
        Ok(common)
    }

    fn one_of<P>(
        &mut self,
        parts: impl IntoIterator<Item = P>,
        find: impl Fn(&mut Self, P) -> Result<Candidates>,
    ) -> Result<Candidates> {
        let mut all = FrameSet::empty(self.body.frames.count());
        for part in parts {
            let Some(frames) = find(self, part)? else { return Ok(None) };
            all.unite(&frames);
        }
        Ok(Some(all))
    }

    /// Adds the frames from which a match can reach the one with this `number`, or the segment's end.
    fn reach_back(&self, frames: &mut FrameSet, number: usize) -> Result<()> {
        let mut distance = 1;
        for earlier in (0..number).rev() {
            let frame = self.body.frames.get(earlier)?;
            if distance >= self.extent.longest || !crosses(self.extent, frame.ending) {
                break;
            }
            // Lines have no limit, so all that reaches a frame which is there already has been added too.
            if frames.contains(earlier) && self.extent.longest == usize::MAX {
                break;
            }
            frames.insert(earlier);
            distance += frame.offsets.len();
        }
        Ok(())
    }

    fn spend(&mut self, nanos: u64) {
        self.nanos_left = self.nanos_left.saturating_sub(nanos);
    }
}
