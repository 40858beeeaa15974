//! The literals that every match of an expression contains.
//!
//! Nothing is multiplied out here beyond [`MAX_CHOICES`]: case variants and small classes stay a row of
//! choices, of which the index later follows only those that occur.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::search::{Requirement, Step};

/// The most strings that one step may choose from: enough for the hexadecimal digits.
const MAX_CHOICES: usize = 22;
/// The most copies of a repeated part that are written out.
const MAX_COPIES: u32 = 32;

pub(super) fn of(hir: &Hir) -> Requirement {
    let mut row = Row::default();
    row.append(hir);
    row.interrupt();
    Requirement::all_of(row.finished)
}

/// A concatenation being read from left to right.
#[derive(Default)]
struct Row {
    finished: Vec<Requirement>,
    /// The steps that follow one another directly, up to here.
    steps: Vec<Step>,
}

impl Row {
    /// Something that the index cannot look up comes next.
    fn interrupt(&mut self) {
        self.finished.push(Requirement::run(std::mem::take(&mut self.steps)));
    }

    fn append(&mut self, hir: &Hir) {
        match (hir.kind(), few_strings(hir)) {
            (HirKind::Concat(parts), _) => parts.iter().for_each(|part| self.append(part)),
            (_, Some(choices)) => self.steps.push(choices),
            (HirKind::Repetition(repetition), _) if repetition.min > 0 => {
                match few_strings(&repetition.sub) {
                    // The first copies follow what came before, and the last precede what comes after.
                    Some(choices) => {
                        let copies = vec![choices; repetition.min.min(MAX_COPIES) as usize];
                        self.steps.extend(copies.clone());
                        if repetition.max != Some(copies.len() as u32) {
                            self.interrupt();
                            self.steps = copies;
                        }
                    }
                    None => self.set_apart(of(&repetition.sub)),
                }
            }
            (HirKind::Alternation(parts), _) => {
                self.set_apart(Requirement::one_of(parts.iter().map(of).collect()))
            }
            _ => self.interrupt(),
        }
    }

    fn set_apart(&mut self, requirement: Requirement) {
        self.interrupt();
        self.finished.push(requirement);
    }
}

/// Every string that `hir` can match, if they are few. Assertions are taken to hold.
fn few_strings(hir: &Hir) -> Option<Step> {
    let few = |strings: Step| (strings.len() <= MAX_CHOICES).then_some(strings);
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(vec![Vec::new()]),
        HirKind::Literal(literal) => Some(vec![literal.0.to_vec()]),
        HirKind::Class(Class::Unicode(class)) => {
            let characters = class.iter().flat_map(|range| range.start()..=range.end());
            few(characters.take(MAX_CHOICES + 1).map(|character| character.to_string().into()).collect())
        }
        HirKind::Class(Class::Bytes(class)) => {
            few(class.iter().flat_map(|range| range.start()..=range.end()).map(|byte| vec![byte]).collect())
        }
        HirKind::Repetition(optional) if (optional.min, optional.max) == (0, Some(1)) => {
            few([few_strings(&optional.sub)?, vec![Vec::new()]].concat())
        }
        HirKind::Repetition(_) => None,
        HirKind::Capture(capture) => few_strings(&capture.sub),
        HirKind::Alternation(parts) => {
            parts.iter().try_fold(Vec::new(), |all, part| few([all, few_strings(part)?].concat()))
        }
        HirKind::Concat(parts) => parts.iter().try_fold(vec![Vec::new()], |heads, part| {
            let tails = few_strings(part)?;
            few(heads
                .iter()
                .flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()))
                .collect())
        }),
    }
}
