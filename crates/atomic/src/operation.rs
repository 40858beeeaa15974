//! Errors that name the step which failed.

use std::{fmt, io};

#[derive(Debug)]
struct Failed {
    operation: &'static str,
    source: io::Error,
}

/// Wraps an error so that it names `operation`. Its kind stays, and its source is the system's error.
pub(crate) fn during(operation: &'static str) -> impl Fn(io::Error) -> io::Error {
    move |source| io::Error::new(source.kind(), Failed { operation, source })
}

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} failed: {}", self.operation, self.source)
    }
}

impl std::error::Error for Failed {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.source)
    }
}
