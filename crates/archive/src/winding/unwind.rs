//! Unwinding (section 4): informers go back, *loaded* with as much of the text beside them as is a
//! substring of the pattern.
//!
//! Only some are kept loaded. Any other lies between two that are, of which one reaches across to the
//! other, so one look-up loads it. A move therefore costs the same however many informers it has.

use super::Side;
use super::steps::{Source, Step};
use super::substrings::{Substring, Substrings};
use super::treap::{End, List, Lists};
use super::wind::{Log, Move};
use crate::Result;

struct Loaded<'a> {
    side: Side,
    /// For the left side, the pattern is reversed: a load always reads away from its informer.
    pattern: &'a Substrings,
    lists: Lists<Substring>,
    /// The loaded informers of the steps so far.
    known: List,
}

/// The load of each step's informer.
pub(super) fn unwind(steps: &[Step], log: &Log, side: Side, pattern: &Substrings) -> Result<Vec<Substring>> {
    let mut loaded = Loaded { side, pattern, lists: Lists::new(), known: List::EMPTY };
    for (number, step) in steps.iter().enumerate() {
        let mut returned = List::EMPTY;
        if let Source::Byte(byte) = step.source {
            returned = loaded.lists.push(returned, step.start, pattern.letter(byte))?;
        }
        for &moved in log.moves(number).iter().rev() {
            let earlier = loaded.take_back(moved)?;
            returned = loaded.lists.join(earlier, returned);
        }
        match side {
            Side::Left => loaded.attach_left(step, returned)?,
            Side::Right => loaded.attach_right(step, returned)?,
        }
    }
    Ok(steps.iter().map(|step| loaded.load(side.informer(step))).collect())
}

impl Loaded<'_> {
    fn load(&self, offset: u64) -> Substring {
        let [Some(below), Some(above)] = self.lists.around(self.known, offset) else {
            unreachable!("an informer is loaded, or lies between two that are");
        };
        let (reaching, reached) = if self.side == Side::Left { (above, below) } else { (below, above) };
        if reaching.0 == offset {
            return reaching.1;
        }
        self.pattern.append(reaching.1.part(reaching.0.abs_diff(offset), above.0 - below.0), reached.1)
    }

    /// Reverses a move, and returns its informers.
    fn take_back(&mut self, Move { first, last, distance }: Move) -> Result<List> {
        let first_load = self.load(first);
        let mut returned = self.lists.push(List::EMPTY, first + distance, first_load)?;
        if first == last {
            return Ok(returned);
        }
        let last_load = self.load(last);
        let (below, rest) = self.lists.split(self.known, first + 1);
        let (inner, above) = self.lists.split(rest, last);
        self.lists.shift(inner, distance);
        returned = self.lists.join(returned, inner);
        // The two ends stay behind as well, since informers beyond them may have relied on those between.
        self.known = self.lists.split(below, first).0;
        self.known = self.lists.push(self.known, first, first_load)?;
        self.known = self.lists.push(self.known, last, last_load)?;
        let above = self.lists.split(above, last + 1).1;
        self.known = self.lists.join(self.known, above);
        self.lists.push(returned, last + distance, last_load)
    }

    /// Takes off one `end` of a list the informers whose loads reach `bound`, and returns the innermost.
    /// Its load spans the others, which need not be kept.
    fn unload(&mut self, list: &mut List, end: End, bound: u64) -> Option<(u64, Substring)> {
        let reaches = |offset: u64, load: Substring| match end {
            End::First => offset < bound + u64::from(load.len),
            End::Last => offset + u64::from(load.len) >= bound,
        };
        std::iter::from_fn(|| self.lists.pop_if(list, end, reaches)).last()
    }

    /// A load that reaches the step's start goes on into the text before that, not the source's.
    fn attach_left(&mut self, step: &Step, mut returned: List) -> Result<()> {
        if let Some((offset, load)) = self.unload(&mut returned, End::First, step.start) {
            let before = self.lists.end(self.known, End::Last).unwrap_or_default().1;
            let load = self.pattern.append(load.part(0, offset + 1 - step.start), before);
            self.known = self.lists.push(self.known, offset, load)?;
        }
        self.known = self.lists.join(self.known, returned);
        Ok(())
    }

    /// Loads stop at the step's end for now, and those that stopped at its start go on.
    fn attach_right(&mut self, step: &Step, mut returned: List) -> Result<()> {
        let last = self.lists.end(returned, End::Last);
        let innermost = self.unload(&mut returned, End::Last, step.end);
        let last = last.filter(|last| innermost.is_some_and(|innermost| innermost.0 < last.0));
        for (offset, load) in innermost.into_iter().chain(last) {
            returned = self.lists.push(returned, offset, load.part(0, step.end - offset))?;
        }
        let mut known = self.known;
        if let Some((offset, load)) = self.unload(&mut known, End::Last, step.start) {
            let after = self.lists.end(returned, End::First).unwrap_or_default().1;
            known = self.lists.push(known, offset, self.pattern.append(load, after))?;
        }
        self.known = self.lists.join(known, returned);
        Ok(())
    }
}
