//! The steps of one rest.

use lzindex_succinct::{Damaged, Result, ensure};

use super::escapes::Escapes;
use crate::limits::MAX_RESTS_LEN;
use crate::wire::{Fields, push_counted, push_varint};

const END: u8 = 0;
const MARKS: u8 = 1;
const BYTES: u8 = 2;
const GAP: u8 = 3;
const NAME: u8 = 4;
const DESCRIPTION: u8 = 5;
const LINES: u8 = 6;
const ESCAPED: u8 = 7;
const SKIP: u8 = 8;

/// So few bytes, such as a line's end, go among the steps. Between qualities they would cost bytes for each read.
const MAX_MARKS_LEN: usize = 4;
/// In place of a length or a count: as much as the text has left.
const ALL: usize = 0;
pub(super) const UNREADABLE: &str = "the rest of a record is unreadable";

/// A rest being written.
#[derive(Clone, Debug, Default)]
pub struct Rest {
    steps: Vec<u8>,
    bytes: Vec<u8>,
}

/// A finished rest, without the step that ends it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RestView<'a> {
    pub(super) steps: &'a [u8],
    pub(super) bytes: &'a [u8],
}

/// What a record has besides its rest.
pub struct Parts<'a> {
    /// Its document's name.
    pub name: &'a [u8],
    /// Its description.
    pub description: &'a [u8],
    /// Its text.
    pub text: &'a [u8],
}

impl Rest {
    /// The longest end of a line that [`Rest::lines`] takes.
    pub const MAX_ENDING_LEN: usize = MAX_MARKS_LEN;

    /// Starts the next.
    pub fn clear(&mut self) {
        self.steps.clear();
        self.bytes.clear();
    }

    /// What has been written.
    pub fn view(&self) -> RestView<'_> {
        RestView { steps: &self.steps, bytes: &self.bytes }
    }

    fn push(&mut self, step: u8, numbers: &[usize]) {
        self.steps.push(step);
        for &number in numbers {
            push_varint(&mut self.steps, number);
        }
    }

    /// Bytes as they are.
    pub fn bytes(&mut self, bytes: &[u8]) {
        if bytes.len() > MAX_MARKS_LEN {
            self.push(BYTES, &[bytes.len()]);
            self.bytes.extend(bytes);
        } else if !bytes.is_empty() {
            self.push(MARKS, &[]);
            push_counted(&mut self.steps, bytes);
        }
    }

    /// Bytes that lie between this record and the one before, such as blank lines.
    pub fn gap(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.push(GAP, &[]);
            push_counted(&mut self.steps, bytes);
        }
    }

    /// So many bytes of the name's start.
    pub fn name(&mut self, len: usize) {
        self.push(NAME, &[len]);
    }

    /// The description.
    pub fn description(&mut self) {
        self.push(DESCRIPTION, &[]);
    }

    /// A `count` of lines, each with `width` bytes of the text and then `ending`. Without a width there is one line
    /// with all that is left. Without a count they go on to the text's end, and the last may be shorter.
    pub fn lines(&mut self, width: Option<usize>, count: Option<usize>, ending: &[u8]) {
        self.push(LINES, &[width.unwrap_or(ALL), count.unwrap_or(ALL)]);
        push_counted(&mut self.steps, ending);
    }

    /// So many bytes of the text, or all that are left, as they stand in a JSON string.
    pub fn escaped(&mut self, len: Option<usize>, escapes: Escapes) {
        if len != Some(0) {
            self.push(ESCAPED, &[len.unwrap_or(ALL), escapes.0.into()]);
        }
    }

    /// Passes over so many bytes of the text.
    pub fn skip(&mut self, len: usize) {
        self.push(SKIP, &[len]);
    }
}

enum Step<'a> {
    End,
    Bytes(&'a [u8]),
    Gap(&'a [u8]),
    Name(usize),
    Description,
    Lines { width: usize, count: usize, ending: &'a [u8] },
    Escaped(usize, Escapes),
    Skip(usize),
}

/// Reads steps, and the bytes that they take.
pub(super) struct Steps<'a> {
    steps: Fields<'a>,
    bytes: Fields<'a>,
}

impl<'a> Steps<'a> {
    pub(super) const END: u8 = END;

    pub(super) fn new(RestView { steps, bytes }: RestView<'a>) -> Self {
        Steps { steps: Fields::new(steps, UNREADABLE), bytes: Fields::new(bytes, UNREADABLE) }
    }

    /// Moves over a rest with its end, and says how many steps' bytes and other bytes are left.
    pub(super) fn pass_rest(&mut self) -> Result<(usize, usize)> {
        while !matches!(self.next()?, Step::End) {}
        Ok((self.steps.rest.len(), self.bytes.rest.len()))
    }

    fn next(&mut self) -> Result<Step<'a>> {
        let steps = &mut self.steps;
        Ok(match steps.u8()? {
            END => Step::End,
            MARKS => Step::Bytes(steps.counted()?),
            BYTES => Step::Bytes(self.bytes.bytes(steps.varint()?)?),
            GAP => Step::Gap(steps.counted()?),
            NAME => Step::Name(steps.varint()?),
            DESCRIPTION => Step::Description,
            LINES => Step::Lines { width: steps.varint()?, count: steps.varint()?, ending: steps.counted()? },
            ESCAPED => Step::Escaped(steps.varint()?, Escapes(steps.u8()?)),
            SKIP => Step::Skip(steps.varint()?),
            _ => return Err(Damaged(UNREADABLE)),
        })
    }
}

impl RestView<'_> {
    /// Appends the record to `out`, after what lay before it if that is to be `with_gap`.
    pub fn rebuild(
        self,
        Parts { name, description, text }: Parts,
        with_gap: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        // Nothing else makes a record much longer than its parts.
        let mut repeats_left = MAX_RESTS_LEN / name.len().max(description.len()).max(1);
        let mut text = Fields::new(text, UNREADABLE);
        let mut steps = Steps::new(self);
        while !steps.steps.rest.is_empty() {
            let or_all = |len| if len == ALL { text.rest.len() } else { len };
            let step = steps.next()?;
            if matches!(step, Step::Name(_) | Step::Description) {
                repeats_left = repeats_left.checked_sub(1).ok_or(Damaged(UNREADABLE))?;
            }
            match step {
                Step::End => return Err(Damaged(UNREADABLE)),
                Step::Bytes(bytes) => out.extend(bytes),
                Step::Gap(bytes) => out.extend(if with_gap { bytes } else { &[] }),
                Step::Name(len) => out.extend(name.get(..len).ok_or(Damaged(UNREADABLE))?),
                Step::Description => out.extend(description),
                Step::Lines { width, count, ending } => {
                    ensure(ending.len() <= MAX_MARKS_LEN, UNREADABLE)?;
                    let len =
                        if width == ALL { text.rest.len() } else { or_all(width.saturating_mul(count)) };
                    let lines = text.bytes(len)?;
                    for line in lines.chunks(if width == ALL { usize::MAX } else { width }) {
                        out.extend(line);
                        out.extend(ending);
                    }
                }
                Step::Escaped(len, escapes) => escapes.spell(text.bytes(or_all(len))?, out),
                Step::Skip(len) => drop(text.bytes(len)?),
            }
        }
        ensure(text.rest.is_empty(), UNREADABLE)
    }
}
