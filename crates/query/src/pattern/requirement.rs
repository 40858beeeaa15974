//! The literals that every match of an expression contains.
//!
//! Nothing is multiplied out here beyond [`MAX_CHOICES`]: case variants and small classes stay a sequence
//! of choices, of which the index later follows only those that occur.

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use crate::search::{Requirement, Step};

/// The most strings that one step may choose from: enough for the hexadecimal digits.
const MAX_CHOICES: usize = 22;
/// The most copies of a repeated part that are written out.
const MAX_COPIES: u32 = 32;

pub(super) fn of(hir: &Hir) -> Requirement {
    let mut concatenation = Concatenation::default();
    concatenation.append(hir);
    concatenation.end_run();
    Requirement::all_of(concatenation.finished)
}

/// A concatenation being read from left to right.
#[derive(Default)]
struct Concatenation {
    finished: Vec<Requirement>,
    /// The run of steps that follow one another directly, up to here.
    steps: Vec<Step>,
}

impl Concatenation {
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
            self.steps.push(choices);
            return;
        }
        match hir.kind() {
            HirKind::Repetition(repetition) if repetition.min > 0 => self.append_repetition(repetition),
            HirKind::Alternation(parts) => {
                self.append_separately(Requirement::one_of(parts.iter().map(of).collect()));
            }
            _ => self.end_run(),
        }
    }

    fn append_repetition(&mut self, repetition: &Repetition) {
        let Some(choices) = few_strings(&repetition.sub) else {
            self.append_separately(of(&repetition.sub));
            return;
        };
        let count = repetition.min.min(MAX_COPIES);
        let copies = vec![choices; count as usize];
        self.steps.extend(copies.clone());
        if repetition.max != Some(count) {
            // The first copies follow what came before, and the last precede what comes after.
            self.end_run();
            self.steps = copies;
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
