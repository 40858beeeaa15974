//! Says why a search may have found too little.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::Result;
use lzindex_query::{Error, Index, Motif, NormalForm, Pattern, PatternList};

use crate::output::note;

/// Text with one of these is taken to look like a regular expression.
const REGEX_SIGNS: &[u8] = br"\.*+?|([{^$";
/// A hint is not worth a longer wait.
const TRIAL: Duration = Duration::from_secs(1);
/// Nor is it worth more memory than so many patterns take.
const MAX_TRIED: usize = 1 << 16;

/// Says so if any of `patterns` would match in another normal form, as `would_match` tells.
pub fn other_normal_form<'p>(
    patterns: impl Iterator<Item = &'p [u8]> + Clone,
    would_match: impl Fn(&[Vec<u8>]) -> Result<bool>,
) {
    for form in [NormalForm::Nfc, NormalForm::Nfd] {
        let mut others = Vec::new();
        for pattern in patterns.clone().filter(|pattern| !pattern.is_ascii()).take(MAX_TRIED) {
            others.extend(Some(form.of(pattern)).filter(|other| other != pattern));
        }
        // The search itself has succeeded, and a hint must not turn that into an error.
        if !others.is_empty() && would_match(&others).unwrap_or(false) {
            note(format_args!(
                "no match, but there is one for the same text in Unicode normal form {form}, which spells accents with other bytes"
            ));
            return;
        }
    }
}

/// On a terminal, says so if literal `patterns` may have been meant as regular expressions, which `compile` makes of them.
pub fn meant_as_regex(
    index: &Index,
    patterns: &PatternList,
    compile: impl FnOnce() -> Result<Pattern, Error>,
) {
    if !io::stdout().is_terminal() || !patterns.iter().flatten().any(|byte| REGEX_SIGNS.contains(byte)) {
        return;
    }
    let Ok(regex) = compile() else { return };
    let trial = index.with_deadline(Instant::now() + TRIAL);
    if matches!(has_line(&trial, &regex), Ok(true) | Err(Error::DeadlineExceeded)) {
        note(format_args!(
            "no match for this literal text; `lzindex query -E` takes it as a regular expression"
        ));
    }
}

/// On a terminal, says so if the index has sequences, and the `motifs` would be found more often in any case.
pub fn masked_sequences<'m>(index: &Index, motifs: impl FnOnce() -> Vec<Motif<'m>>) {
    if io::stdout().is_terminal() && matches!(finds_more_in_any_case(index, motifs), Ok(true)) {
        note(format_args!(
            "the sequences have both upper and lower case, as soft-masked genomes do; -i finds more"
        ));
    }
}

fn finds_more_in_any_case<'m>(index: &Index, motifs: impl FnOnce() -> Vec<Motif<'m>>) -> Result<bool, Error> {
    if index.sequences()? == 0 {
        return Ok(false);
    }
    let heeding = motifs();
    let ignoring: Vec<_> = heeding.iter().map(|motif| motif.ignore_case(true)).collect();
    let trial = index.with_deadline(Instant::now() + TRIAL);
    match trial.count_motifs(&ignoring).and_then(|more| Ok(more != trial.count_motifs(&heeding)?)) {
        // It is quick to tell whether there are both cases.
        Err(Error::DeadlineExceeded) => Ok(index.contains("a")? && index.contains("A")?),
        outcome => outcome,
    }
}

/// Whether any line matches.
pub fn has_line(index: &Index, pattern: &Pattern) -> Result<bool, Error> {
    let mut found = false;
    index.lines(pattern).max_per_document(1).for_each_count(|_, _| {
        found = true;
        ControlFlow::Break(())
    })?;
    Ok(found)
}
