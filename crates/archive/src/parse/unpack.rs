//! Writing a parse's text on several threads (Farach and Muthukrishnan, section 4.2).
//!
//! The paper links every byte to the one that it copies, and looks for the literal at the root of each tree.
//! Here a link is a whole copy, and the text is made a *window* at a time. A link that leaves the window ends
//! in finished text, so threads follow those side by side. The others are followed afterwards, in order.

use std::io::{self, Write};
use std::ops::Range;

use super::{Entry, Parse, Phrase};
use crate::error::room_for;
use crate::parallel::Workers;

/// A thread's part of a window. Handing it over costs little, and few copies stay within it.
const PART_LEN: usize = 1 << 20;

/// A grammar takes at least so much memory for each phrase while it is made, so a text this short saves memory.
const GRAMMAR_BYTES_PER_PHRASE: u64 = 128;
/// Making a phrase's rules takes about as long as copying so many bytes into fresh memory.
const COPIED_BYTES_PER_PHRASE: u64 = 2048;
/// The most text that is held only to save time.
const MAX_HELD_LEN: u64 = 512 << 20;

/// A copy whose source is not finished when its window is begun.
struct Link {
    target: Range<usize>,
    distance: usize,
}

impl Parse {
    /// Whether [`Parse::unpack`], which holds all the text up to the end of `range`, beats making a grammar.
    pub(crate) fn is_worth_unpacking(&self, range: &Range<u64>) -> bool {
        let phrases = self.phrases.len() as u64;
        // A caller who reads many short ranges is better served by one grammar.
        let is_mostly_wanted = range.start <= range.end / 2;
        let saves_memory = range.end <= phrases * GRAMMAR_BYTES_PER_PHRASE;
        let saves_time = range.end <= MAX_HELD_LEN.min(phrases * COPIED_BYTES_PER_PHRASE);
        let has_room = || usize::try_from(range.end).is_ok_and(|len| room_for::<u8>(len).is_ok());
        is_mostly_wanted && (saves_memory || saves_time) && has_room()
    }

    /// Makes the text up to the end of `range` on so many `threads`, while the calling thread writes `range`.
    pub(crate) fn unpack(&self, range: Range<u64>, out: &mut impl Write, threads: usize) -> io::Result<()> {
        // Zeroed memory is mapped when it is first written, so the threads share that work too.
        let mut text = vec![0; range.end as usize];
        let threads = text.len().div_ceil(PART_LEN).clamp(1, threads);
        let workers = Workers::new(threads);
        let window_len = threads * PART_LEN;
        let mut cursor = Cursor { entries: &self.phrases, literals: &self.literals, used: 0 };
        let mut unwritten = range.start as usize;

        for window_start in (0..text.len()).step_by(window_len) {
            let (finished, rest) = text.split_at_mut(window_start);
            let mut jobs = Vec::new();
            for (number, part) in rest.chunks_mut(PART_LEN).take(threads).enumerate() {
                let len = part.len();
                jobs.push((cursor.clone(), window_start + number * PART_LEN, part));
                cursor.skip(len);
            }
            let (written, links) = workers.alongside(
                || out.write_all(finished.get(unwritten..).unwrap_or_default()),
                jobs,
                |(cursor, start, part)| fill(part, start, cursor, finished),
            );
            written?;
            unwritten = unwritten.max(window_start);
            for link in links.into_iter().flatten() {
                link.follow(&mut text);
            }
        }
        out.write_all(&text[unwritten..])
    }
}

/// Fills the `part` of a window that lies at `start` of the text, but for the links that it returns.
fn fill(part: &mut [u8], start: usize, mut cursor: Cursor, finished: &[u8]) -> Vec<Link> {
    let mut links = Vec::new();
    let mut filled = 0;
    while filled < part.len() {
        let phrase = cursor.take(part.len() - filled);
        let len = phrase.len() as usize;
        let target = &mut part[filled..filled + len];
        match phrase {
            Phrase::Literal(bytes) => target.copy_from_slice(bytes),
            Phrase::Copy { distance, .. } => {
                let distance = distance as usize;
                let position = start + filled;
                match finished.get(position - distance..position - distance + len) {
                    Some(source) => target.copy_from_slice(source),
                    None => links.push(Link { target: position..position + len, distance }),
                }
            }
        }
        filled += len;
    }
    links
}

impl Link {
    /// Makes the copy. All the `text` before it is finished.
    fn follow(self, text: &mut [u8]) {
        let source = self.target.start - self.distance;
        let mut end = self.target.start;
        // A copy that overlaps its source doubles each time.
        while end < self.target.end {
            let len = (end - source).min(self.target.end - end);
            text.copy_within(source..source + len, end);
            end += len;
        }
    }
}

/// A place in a parse, which may be inside a phrase.
#[derive(Clone)]
struct Cursor<'a> {
    entries: &'a [Entry],
    literals: &'a [u8],
    /// How many bytes of the first entry lie before it.
    used: u64,
}

impl<'a> Cursor<'a> {
    /// The rest of the phrase, or its next `max_len` bytes.
    fn take(&mut self, max_len: usize) -> Phrase<'a> {
        let entry = &self.entries[0];
        let len = (entry.len - self.used).min(max_len as u64);
        self.used += len;
        if self.used == entry.len {
            self.entries = &self.entries[1..];
            self.used = 0;
        }
        match entry.distance {
            0 => Phrase::Literal(self.literals.split_off(..len as usize).unwrap_or_default()),
            distance => Phrase::Copy { len, distance },
        }
    }

    fn skip(&mut self, mut len: usize) {
        while len > 0 {
            len -= self.take(len).len() as usize;
        }
    }
}
