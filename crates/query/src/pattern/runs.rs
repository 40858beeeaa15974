//! Finding the runs of a requirement in text.

use regex_automata::Input;
use regex_automata::meta::Regex;
use regex_syntax::hir::Hir;

use super::requirement::Requirement;

/// A larger automaton would take longer to make than it can save.
const MAX_COMPILED_BYTES: usize = 1 << 20;

pub(crate) struct RunFinder(Regex);

impl RunFinder {
    /// For the runs of [`Requirement::by_first_parts`], unless there are none or too many.
    pub(crate) fn new(requirement: &Requirement) -> Option<Self> {
        let config = Regex::config().utf8_empty(false).nfa_size_limit(Some(MAX_COMPILED_BYTES));
        Regex::builder().configure(config).build_from_hir(&expression_of(requirement)?).ok().map(RunFinder)
    }

    /// Each offset of `text` at which one starts, in order.
    pub(crate) fn starts(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let first_from =
            |from: usize| Some(self.0.search(&Input::new(text).range(from.min(text.len())..))?.start());
        std::iter::successors(first_from(0), move |&start| first_from(start + 1).filter(|&next| next > start))
    }
}

fn expression_of(requirement: &Requirement) -> Option<Hir> {
    match requirement {
        Requirement::Nothing => None,
        Requirement::Run(steps) => {
            let choices = |step: &Vec<Vec<u8>>| {
                Hir::alternation(step.iter().map(|string| Hir::literal(&string[..])).collect())
            };
            Some(Hir::concat(steps.iter().map(choices).collect()))
        }
        Requirement::AllOf(parts) => expression_of(&parts[0]),
        Requirement::OneOf(parts) => {
            Some(Hir::alternation(parts.iter().map(expression_of).collect::<Option<_>>()?))
        }
    }
}
