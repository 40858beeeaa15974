//! Keeps many notes of one kind from burying the others.

use std::fmt::Display;
use std::mem::{Discriminant, discriminant};

use crate::output::note;

/// How many notes of a kind are shown before the rest are only counted.
pub const FEW: u64 = 5;

// How many notes to show.
#[derive(clap::Args)]
pub struct NoteArgs {
    /// Show every note, not only the first few of each kind
    #[arg(long)]
    verbose: bool,
}

impl NoteArgs {
    pub fn notes<N: Display>(&self) -> Notes<N> {
        Notes { shows_all: self.verbose, kinds: Vec::new() }
    }
}

/// Writes notes to standard error. The last that is shown of a kind waits for [`Notes::finish`], and
/// then says how many more there were.
pub struct Notes<N: Display> {
    shows_all: bool,
    kinds: Vec<Kind<N>>,
}

struct Kind<N> {
    variant: Discriminant<N>,
    seen: u64,
    last_shown: Option<N>,
    hidden: u64,
}

impl<N: Display> Notes<N> {
    /// Returns `event` if it is to be shown now. At most `shown` of its kind are shown.
    pub fn admit(&mut self, event: N, shown: u64) -> Option<N> {
        if self.shows_all {
            return Some(event);
        }
        let variant = discriminant(&event);
        let place = self.kinds.iter().position(|kind| kind.variant == variant).unwrap_or(self.kinds.len());
        if place == self.kinds.len() {
            self.kinds.push(Kind { variant, seen: 0, last_shown: None, hidden: 0 });
        }
        let kind = &mut self.kinds[place];
        kind.seen += 1;
        if kind.seen < shown {
            return Some(event);
        }
        if kind.seen == shown {
            kind.last_shown = Some(event);
        } else {
            kind.hidden += 1;
        }
        None
    }

    pub fn finish(self) {
        for Kind { last_shown, hidden, .. } in &self.kinds {
            match last_shown {
                Some(last) if *hidden == 0 => note(format_args!("{last}")),
                Some(last) => note(format_args!("{last} (and {hidden} more like it; --verbose shows all)")),
                None => {}
            }
        }
    }
}
