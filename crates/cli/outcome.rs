/// How a command ended, if not in an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Success,
    NoMatch,
}

impl Outcome {
    pub fn found(any: bool) -> Self {
        if any { Outcome::Success } else { Outcome::NoMatch }
    }
}

/// The exit statuses are those of grep.
pub const EXIT_NO_MATCH: u8 = 1;
pub const EXIT_ERROR: u8 = 2;
