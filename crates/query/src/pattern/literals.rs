//! The literals that every match of an expression contains.
//!
//! Nothing is multiplied out here beyond [`MAX_CHOICES`]: case variants and small classes stay a sequence
//! of choices, of which the index later follows only those that occur.

use std::borrow::Borrow;

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::requirement::{Requirement, Step};

/// The most strings that one step may choose from: enough for the hexadecimal digits.
const MAX_CHOICES: usize = 22;
/// The most copies of a repeated part that are written out.
const MAX_COPIES: u32 = 32;
/// A requirement takes at most about so much memory. What does not fit is not required.
const MAX_BYTES: usize = 64 << 20;
/// What a string of a step takes besides its bytes.
const BYTES_PER_CHOICE: usize = 64;

/// What a match of any of `alternatives` contains.
pub(super) fn of_any(alternatives: impl Iterator<Item: Borrow<Hir>>) -> Requirement {
    one_of(alternatives, &mut { MAX_BYTES })
}

fn one_of(alternatives: impl Iterator<Item: Borrow<Hir>>, room: &mut usize) -> Requirement {
    let mut parts = Vec::new();
    for alternative in alternatives {
        match of(alternative.borrow(), room) {
            Requirement::Nothing => return Requirement::Nothing,
            part => parts.push(part),
        }
    }
    Requirement::one_of(parts)
}

fn of(hir: &Hir, room: &mut usize) -> Requirement {
    let mut concatenation = Concatenation { finished: Vec::new(), steps: Vec::new(), room };
    concatenation.append(hir);
    concatenation.end_run();
    Requirement::all_of(concatenation.finished)
}

/// A concatenation being read from left to right.
struct Concatenation<'r> {
    finished: Vec<Requirement>,
    /// The run of steps that follow one another directly, up to here.
    steps: Vec<Step>,
    /// What is left of [`MAX_BYTES`].
    room: &'r mut usize,
}

impl Concatenation<'_> {
    fn push(&mut self, step: &Step, times: u32) {
        let bytes = times as usize * step.iter().map(|choice| BYTES_PER_CHOICE + choice.len()).sum::<usize>();
        if bytes > *self.room {
            return self.end_run();
        }
        *self.room -= bytes;
        self.steps.extend(std::iter::repeat_n(step.clone(), times as usize));
    }

    /// Something that the index cannot look up comes next.
    fn end_run(&mut self) {
        self.finished.push(Requirement::run(std::mem::take(&mut self.steps)));
    }

    fn append(&mut self, hir: &Hir) {
        if let HirKind::Concat(parts) = hir.kind() {
            for part in parts {
                self.append(part);
            }
            return;
        }
        if let Some(choices) = few_strings(hir) {
            self.push(&choices, 1);
            return;
        }
        match hir.kind() {
            HirKind::Repetition(repetition) if repetition.min > 0 => self.append_repetition(repetition),
            HirKind::Alternation(parts) => {
                let requirement = one_of(parts.iter(), self.room);
                self.append_separately(requirement);
            }
            _ => self.end_run(),
        }
    }

    fn append_repetition(&mut self, repetition: &Repetition) {
        let Some(choices) = few_strings(&repetition.sub) else {
            let requirement = of(&repetition.sub, self.room);
            self.append_separately(requirement);
            return;
        };
        let count = repetition.min.min(MAX_COPIES);
        self.push(&choices, count);
        if repetition.max != Some(count) {
            // The first copies follow what came before, and the last precede what comes after.
            self.end_run();
            self.push(&choices, count);
        }
    }

    /// Adds what a match contains somewhere, though not directly after the steps so far.
    fn append_separately(&mut self, requirement: Requirement) {
        self.end_run();
        self.finished.push(requirement);
    }
}

/// Every string that `hir` can match, if they are few. Assertions are taken to hold.
fn few_strings(hir: &Hir) -> Option<Step> {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(vec![Vec::new()]),
        HirKind::Literal(literal) => Some(vec![literal.0.to_vec()]),
        HirKind::Class(Class::Unicode(class)) => {
            let characters = class.iter().flat_map(|range| range.start()..=range.end());
            // A class can be huge, and one more than the limit is enough to fail.
            let characters = characters.take(MAX_CHOICES + 1);
            if_few(characters.map(|character| character.to_string().into()).collect())
        }
        HirKind::Class(Class::Bytes(class)) => {
            let bytes = class.iter().flat_map(|range| range.start()..=range.end());
            if_few(bytes.map(|byte| vec![byte]).collect())
        }
        HirKind::Repetition(Repetition { min: 0, max: Some(1), sub, .. }) => {
            let mut strings = few_strings(sub)?;
            strings.push(Vec::new());
            if_few(strings)
        }
        HirKind::Repetition(_) => None,
        HirKind::Capture(capture) => few_strings(&capture.sub),
        HirKind::Alternation(parts) => {
            let mut strings = Vec::new();
            for part in parts {
                strings.extend(few_strings(part)?);
                strings = if_few(strings)?;
            }
            Some(strings)
        }
        HirKind::Concat(parts) => {
            let mut strings = vec![Vec::new()];
            for part in parts {
                strings = if_few(each_joined(&strings, &few_strings(part)?))?;
            }
            Some(strings)
        }
    }
}

fn if_few(strings: Step) -> Option<Step> {
    if strings.len() <= MAX_CHOICES { Some(strings) } else { None }
}

/// Each of `heads` followed by each of `tails`.
fn each_joined(heads: &[Vec<u8>], tails: &[Vec<u8>]) -> Step {
    let mut joined = Vec::new();
    for head in heads {
        for tail in tails {
            joined.push([head.as_slice(), tail].concat());
        }
    }
    joined
}
