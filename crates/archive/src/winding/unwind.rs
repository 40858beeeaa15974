//! Unwinding (section 4): informers go back, *loaded* with as much of the text beside them as is a
//! substring of the pattern.
//!
//! Only some are kept loaded. Any other lies between two that are, of which one reaches across to the
//! other, so one look-up loads it. A move therefore costs the same however many informers it has.

use super::loaded::Loaded;
use super::subphrases::{Side, Source, Subphrase};
use super::substrings::{Substring, Substrings};
use super::treap::{End, Entry, List, Lists};
use super::wind::{Log, Move};
use crate::Result;

/// An informer's offset, as the key, with its load.
type Informer = Entry<Substring>;

struct Unwinding<'a> {
    side: Side,
    /// For the left side, the pattern is reversed: a load always reads away from its informer.
    pattern: &'a Substrings,
    lists: Lists<Substring>,
    /// The informers that are kept loaded, in the subphrases so far.
    loaded: Loaded,
}

/// The load of each subphrase's informer.
pub(super) fn unwind(
    subphrases: &[Subphrase],
    log: &Log,
    side: Side,
    pattern: &Substrings,
) -> Result<Vec<Substring>> {
    let loaded = Loaded::new(log.bucket_len, pattern.len() as u64);
    let mut unwinding = Unwinding { side, pattern, lists: Lists::new(), loaded };
    for (number, subphrase) in subphrases.iter().enumerate() {
        let mut returned = List::EMPTY;
        if let Source::Byte(byte) = subphrase.source {
            returned = unwinding.lists.push(returned, subphrase.start, pattern.letter(byte))?;
        }
        for &moved in log.moves(number).iter().rev() {
            let earlier = unwinding.take_back(moved)?;
            returned = unwinding.lists.join(earlier, returned);
        }
        match side {
            Side::Left => unwinding.attach_left(subphrase, returned)?,
            Side::Right => unwinding.attach_right(subphrase, returned)?,
        }
        unwinding.loaded.fill_buckets(&mut unwinding.lists, subphrase.end);
    }
    Ok(subphrases.iter().map(|subphrase| unwinding.load(subphrase.informer(side))).collect())
}

impl Unwinding<'_> {
    /// The load of the informer at `offset`.
    fn load(&self, offset: u64) -> Substring {
        let neighbours = self.loaded.neighbours(&self.lists, offset);
        let (Some(below), Some(above)) = (neighbours.at_or_below, neighbours.at_or_above) else {
            unreachable!("an informer is loaded, or lies between two that are");
        };
        let (reaching, reached) = match self.side {
            Side::Left => (above, below),
            Side::Right => (below, above),
        };
        if reaching.key == offset {
            return reaching.value;
        }
        let up_to_reached = reaching.value.part(reaching.key.abs_diff(offset), above.key - below.key);
        self.pattern.append(up_to_reached, reached.value)
    }

    /// Reverses a move, and returns its informers.
    fn take_back(&mut self, Move { first, last, distance }: Move) -> Result<List> {
        let first_load = self.load(first);
        let mut returned = self.lists.push(List::EMPTY, first + distance, first_load)?;
        if first == last {
            return Ok(returned);
        }
        let last_load = self.load(last);
        let list = self.loaded.list_at(first);
        let (up_to_first, rest) = self.lists.split(*list, first + 1);
        let (between, from_last) = self.lists.split(rest, last);
        self.lists.shift(between, distance);
        returned = self.lists.join(returned, between);

        // The two ends stay behind as well, since informers beyond them may have relied on those between.
        let (before_first, _) = self.lists.split(up_to_first, first);
        let (_, after_last) = self.lists.split(from_last, last + 1);
        *list = self.lists.push(before_first, first, first_load)?;
        *list = self.lists.push(*list, last, last_load)?;
        *list = self.lists.join(*list, after_last);

        self.lists.push(returned, last + distance, last_load)
    }

    /// Takes off one `end` of a list the informers whose loads reach `bound`, and returns the innermost.
    /// Its load spans the others, which need not be kept.
    fn unload(&mut self, list: &mut List, end: End, bound: u64) -> Option<Informer> {
        let reaches = |informer: Informer| match end {
            End::First => informer.key < bound + u64::from(informer.value.len),
            End::Last => informer.key + u64::from(informer.value.len) >= bound,
        };
        let mut innermost = None;
        while let Some(informer) = self.lists.pop_if(list, end, reaches) {
            innermost = Some(informer);
        }
        innermost
    }

    /// The load of the informer at one `end` of a list. An empty list gives an empty load.
    fn load_at(&self, list: List, end: End) -> Substring {
        self.lists.peek(list, end).map_or(Substring::EMPTY, |informer| informer.value)
    }

    /// A load that reaches the subphrase's start goes on into the text before that, not the source's.
    fn attach_left(&mut self, subphrase: &Subphrase, mut returned: List) -> Result<()> {
        if let Some(informer) = self.unload(&mut returned, End::First, subphrase.start) {
            let inside = informer.value.part(0, informer.key + 1 - subphrase.start);
            let load = self.pattern.append(inside, self.load_at(self.loaded.recent, End::Last));
            self.loaded.recent = self.lists.push(self.loaded.recent, informer.key, load)?;
        }
        self.loaded.recent = self.lists.join(self.loaded.recent, returned);
        Ok(())
    }

    /// Loads stop at the subphrase's end for now, and those that stopped at its start go on.
    fn attach_right(&mut self, subphrase: &Subphrase, mut returned: List) -> Result<()> {
        let inside = |informer: Informer| informer.value.part(0, subphrase.end - informer.key);
        if let Some(last) = self.lists.peek(returned, End::Last)
            && let Some(innermost) = self.unload(&mut returned, End::Last, subphrase.end)
        {
            returned = self.lists.push(returned, innermost.key, inside(innermost))?;
            if innermost.key < last.key {
                returned = self.lists.push(returned, last.key, inside(last))?;
            }
        }
        let mut earlier = self.loaded.recent;
        if let Some(informer) = self.unload(&mut earlier, End::Last, subphrase.start) {
            let load = self.pattern.append(informer.value, self.load_at(returned, End::First));
            earlier = self.lists.push(earlier, informer.key, load)?;
        }
        self.loaded.recent = self.lists.join(earlier, returned);
        Ok(())
    }
}
