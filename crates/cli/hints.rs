//! Says why a search may have found nothing.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::Result;
use lzindex_query::{Error, Index, NormalForm, Pattern};

use crate::output::note;

/// Text with one of these is taken to look like a regular expression.
const REGEX_SIGNS: &[u8] = br"\.*+?|([{^$";
/// A hint is not worth a longer wait.
const REGEX_TRIAL: Duration = Duration::from_secs(1);

/// Says so if any of `patterns` would match in another normal form, as `would_match` tells.
pub fn other_normal_form(patterns: &[Vec<u8>], would_match: impl Fn(&[Vec<u8>]) -> Result<bool>) {
    for form in [NormalForm::Nfc, NormalForm::Nfd] {
        let mut others = Vec::new();
        for pattern in patterns.iter().filter(|pattern| !pattern.is_ascii()) {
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
pub fn meant_as_regex(index: &Index, patterns: &[Vec<u8>], compile: impl FnOnce() -> Result<Pattern, Error>) {
    if !io::stdout().is_terminal() || !patterns.iter().flatten().any(|byte| REGEX_SIGNS.contains(byte)) {
        return;
    }
    let Ok(regex) = compile() else { return };
    let trial = index.with_deadline(Instant::now() + REGEX_TRIAL);
    if matches!(has_line(&trial, &regex), Ok(true) | Err(Error::DeadlineExceeded)) {
        note(format_args!(
            "no match for this literal text; `lzindex query -E` takes it as a regular expression"
        ));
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
