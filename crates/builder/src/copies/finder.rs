//! Going through a window, and choosing its copies greedily.

use std::io;
use std::ops::Range;

use lzindex_format::{Copies, Profile};
use lzindex_succinct::{Damaged, PREFETCH_DISTANCE};

use super::anchors::{AnchorTable, Key, Sampler};
use super::auto::{BLOCK_LEN, Judge, Verdict, have_paid, pays, saving};
use super::history::History;
use super::matching::{Comparer, Repeat};
use super::old_index::OldIndex;
use super::skimming::{Backoff, Skimmed};
use super::window::Match;
use crate::copy_tuning::CopyTuning;
use crate::packed::rough_share;
use crate::settings::Settings;

/// For so many bytes after a copy, the text is also tried against what follows its source.
const RESUME_WITHIN: u64 = 1024;
/// After a copy of this length, so much of what follows its source has its anchors entered. Text inside a
/// copy has none, and the version with all the earlier edits is the best source to go on with.
const LONG_COPY: u64 = 1024;
const ENTERED_AFTER_LONG_COPY: u64 = 512;

/// The window up to `end`, which can now be written.
pub(crate) struct Decided {
    /// In order.
    pub(crate) matches: Vec<Match>,
    pub(crate) end: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    CompareAll,
    /// Only blocks that may pay are compared. The others just have their anchors entered.
    SkimFirst,
}

pub(crate) struct Finder {
    /// What kept it from reading all that it wanted of the old index.
    pub(crate) old_damage: Option<Damaged>,
    tuning: CopyTuning,
    sampler: Sampler,
    table: AnchorTable,
    wants_every_copy: bool,
    judge: Judge,
    backoff: Backoff,
    /// How far before the last copy its source was.
    last_distance: u64,
    searched_to: u64,
    /// Those in the window, up to there.
    matches: Vec<Match>,
    /// Room to work in.
    offsets: Vec<u32>,
    keys: Vec<Key>,
    places: Vec<u64>,
}

impl Finder {
    /// Takes in the text of the `old_index`. `history` has the first window, which may be the last.
    pub(crate) fn new(
        settings: &Settings,
        history: &mut History,
        old_index: Option<OldIndex>,
        is_last_window: bool,
    ) -> io::Result<Self> {
        let mut tuning = settings.copy_tuning;
        if settings.profile() == Profile::Small {
            tuning = tuning.for_packed(rough_share(&history.window.text)?);
        }
        let mut text_len = history.window.text.len() as u64;
        let mut chosen = Vec::new();
        if let Some(old) = &old_index {
            chosen = old.choose(&history.list, text_len);
            text_len += chosen
                .iter()
                .map(|&number| old.documents[number].end - old.documents[number].start)
                .sum::<u64>();
        }
        let mut finder = Finder {
            old_damage: None,
            tuning,
            sampler: Sampler::new(&tuning),
            table: AnchorTable::new(&tuning, is_last_window.then_some(text_len)),
            wants_every_copy: settings.copies() == Copies::Always,
            judge: Judge::new(tuning, history.window.positions().start),
            backoff: Backoff::default(),
            last_distance: 0,
            searched_to: 0,
            matches: Vec::new(),
            offsets: Vec::new(),
            keys: Vec::new(),
            places: Vec::new(),
        };
        if let Some(old) = &old_index {
            finder.old_damage = old.read(&chosen, settings, history, |position, text| {
                finder.skim(position, text);
            })?;
        }
        Ok(finder)
    }

    /// The copies of the window. Unless it `is_last`, its end may be left to be decided with the next.
    pub(crate) fn find(&mut self, history: &mut History, is_last: bool) -> io::Result<Decided> {
        let window = history.window.positions();
        let unsearched = window.start.max(self.searched_to)..window.end;
        // A copy at the start of the next window may take over the grams that reach beyond this one.
        self.searched_to = if is_last { window.end } else { window.end - self.tuning.margin };
        if self.wants_every_copy || have_paid(&history.list) {
            self.search(history, unsearched, Effort::CompareAll)?;
            return Ok(self.take_matches(history));
        }

        self.search(history, unsearched, Effort::SkimFirst)?;
        match self.judge.judge(history, &self.matches) {
            Verdict::WithCopies => {
                // Its count will list anyway, so the blocks that were only skimmed get their copies too. That
                // saves 10% on the Django releases.
                if !pays(saving(&self.matches, self.tuning.margin), window.end - window.start) {
                    self.matches.clear();
                    self.search(history, window, Effort::CompareAll)?;
                }
            }
            Verdict::Undecided if !is_last && window.end - window.start <= self.tuning.window_len as u64 => {
                // The window grows, once, so that the second version of a text gets copies from its start. That
                // saves 26% on four versions of 25 MB.
                return Ok(Decided { matches: Vec::new(), end: window.start });
            }
            _ => self.matches.clear(),
        }
        Ok(self.take_matches(history))
    }

    fn take_matches(&mut self, history: &History) -> Decided {
        let end = self.searched_to.max(self.covered_to(history));
        Decided { matches: std::mem::take(&mut self.matches), end }
    }

    fn search(&mut self, history: &mut History, positions: Range<u64>, effort: Effort) -> io::Result<()> {
        let mut comparer = Comparer::new(history, self.tuning.margin);
        for start in positions.clone().step_by(BLOCK_LEN as usize) {
            let block = start..positions.end.min(start + BLOCK_LEN);
            let text = comparer.history.window.slice(block.clone());
            let is_promising = match effort {
                Effort::CompareAll => true,
                Effort::SkimFirst if self.backoff.is_paying() => true,
                Effort::SkimFirst => {
                    let skimmed = self.skim(start, text);
                    self.backoff.allows(&skimmed)
                }
            };
            if is_promising {
                self.compare_block(&mut comparer, block.clone())?;
                self.backoff.record(self.saved_in(&block), block.end - block.start);
            }
        }
        Ok(())
    }

    /// Enters the anchors of `text`, which is at `position`.
    fn skim(&mut self, position: u64, text: &[u8]) -> Skimmed {
        self.sampler.all_anchors(text, &mut self.offsets);
        if self.offsets.is_empty() && text.len() >= self.sampler.reach() {
            // A run of one byte or a short period may have no anchor.
            self.offsets.push(0);
        }
        self.keys.clear();
        self.keys.extend(self.offsets.iter().map(|&offset| self.sampler.key(&text[offset as usize..])));
        let mut skimmed = Skimmed { anchors: self.keys.len() as u64, ..Skimmed::default() };
        for (number, (&key, &offset)) in self.keys.iter().zip(&self.offsets).enumerate() {
            if let Some(&later) = self.keys.get(number + PREFETCH_DISTANCE) {
                self.table.prefetch(later);
            }
            let is_known = self.table.insert(key, position + u64::from(offset));
            skimmed.known += u64::from(is_known);
            skimmed.lasting += u64::from(key.is_lasting());
            skimmed.lasting_known += u64::from(key.is_lasting() & is_known);
        }
        skimmed
    }

    /// How much the matches so far save in `block`.
    fn saved_in(&self, block: &Range<u64>) -> u64 {
        let mut saved = 0;
        for found in self.matches.iter().rev().take_while(|found| found.end() > block.start) {
            saved +=
                found.end().min(block.end).saturating_sub(block.start.max(found.start + self.tuning.margin));
        }
        saved
    }

    /// The position after the last match, or the start of the window.
    fn covered_to(&self, history: &History) -> u64 {
        self.matches.last().map_or(history.window.positions().start, Match::end)
    }

    fn compare_block(&mut self, comparer: &mut Comparer, block: Range<u64>) -> io::Result<()> {
        let mut position = block.start.max(self.covered_to(comparer.history));
        while position < block.end
            && let Some(document) = comparer.history.document_around(position)
        {
            self.compare_document(comparer, &document, position..block.end)?;
            position = document.end + 1;
        }
        Ok(())
    }

    /// Tries the anchors among `probes` that are in `document`. The first of them and the position after
    /// each copy count as anchors too: a later version with the same edit will try just that place.
    fn compare_document(
        &mut self,
        comparer: &mut Comparer,
        document: &Range<u64>,
        probes: Range<u64>,
    ) -> io::Result<()> {
        let reach = self.sampler.reach() as u64;
        let searched_end = document.end.min(probes.end + reach - 1);
        let mut position = probes.start;
        while position + reach <= searched_end {
            if let Some(repeat) = self.longest_repeat(comparer, position, document)? {
                self.take(comparer, repeat, document)?;
                let end = self.covered_to(comparer.history);
                if end > position {
                    position = end;
                    continue;
                }
            }
            let rest = comparer.history.window.slice(position + 1..searched_end);
            let Some(offset) = self.sampler.first_anchor(rest) else { break };
            position += 1 + offset as u64;
        }
        Ok(())
    }

    /// Of the repeats around `position` that are long enough, the one that reaches furthest.
    fn longest_repeat(
        &mut self,
        comparer: &mut Comparer,
        position: u64,
        document: &Range<u64>,
    ) -> io::Result<Option<Repeat>> {
        let key = self.sampler.key(comparer.history.window.slice(position..document.end));
        let floor = document.start.max(self.covered_to(comparer.history));
        self.places.clear();
        // Going on as the last copy did comes first: if that reaches the document's end, nothing else is read.
        if position - floor < RESUME_WITHIN
            && let Some(resumed) = position.checked_sub(self.last_distance)
        {
            self.places.push(resumed);
        }
        self.table.places(key, &mut self.places);
        self.table.insert(key, position);

        let mut best: Option<Repeat> = None;
        for &source in self.places.iter().filter(|&&source| source < position) {
            let to_beat = best.as_ref().map_or(position, |best| best.positions.end);
            if let Some(mut repeat) = comparer.forwards(position, source, document.end, to_beat)? {
                comparer.backwards(&mut repeat, floor)?;
                if repeat.len() >= self.tuning.min_len {
                    best = Some(repeat);
                }
            }
        }
        Ok(best)
    }

    /// Adds `repeat` to the matches, in place of any earlier ones that it also covers.
    fn take(&mut self, comparer: &mut Comparer, mut repeat: Repeat, document: &Range<u64>) -> io::Result<()> {
        comparer.backwards(&mut repeat, document.start.max(comparer.history.window.positions().start))?;
        while self.matches.last().is_some_and(|last| last.start >= repeat.positions.start) {
            self.matches.pop();
        }
        repeat.positions.start = repeat.positions.start.max(self.covered_to(comparer.history));
        self.matches.push(repeat.as_match(self.tuning.margin));
        self.last_distance = repeat.distance;

        let source_end = repeat.positions.end - repeat.distance;
        if repeat.len() >= LONG_COPY
            && repeat.positions.end < document.end
            && let Some(source_document) = comparer.history.document_around(source_end)
        {
            let following = source_end..source_document.end.min(source_end + ENTERED_AFTER_LONG_COPY);
            let mut text = Vec::new();
            if comparer.history.read(following, &mut text)? {
                self.skim(source_end, &text);
            }
        }
        Ok(())
    }
}
