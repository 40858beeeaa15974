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
