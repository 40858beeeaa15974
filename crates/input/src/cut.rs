//! Input that is cut short: it is sound as far as it goes, and more should have come.
//!
//! A reader gives all that it can and then fails with such an error, again on each later read. So a step that
//! only looks ahead may take the error for the end, and the step that reads the text still meets it.

use std::io::{self, Read};

#[derive(Debug, thiserror::Error)]
#[error("{0}; --keep-partial keeps its readable start")]
struct CutShort(String);

pub(crate) fn cut_short(reason: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, CutShort(reason))
}

pub(crate) fn is_cut_short(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<CutShort>())
}

/// The same error again, if it is that of input that is cut short.
pub(crate) fn copy_of_cut(error: &io::Error) -> Option<io::Error> {
    let CutShort(reason) = error.get_ref()?.downcast_ref()?;
    Some(cut_short(reason.clone()))
}

/// Ends where its input is cut short, and keeps the error.
pub(crate) struct UntilCut<'a> {
    input: &'a mut dyn Read,
    pub(crate) cut: Option<io::Error>,
}

impl<'a> UntilCut<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Self {
        UntilCut { input, cut: None }
    }
}

impl Read for UntilCut<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.input.read(buffer) {
            Err(error) if is_cut_short(&error) => {
                self.cut = Some(error);
                Ok(0)
            }
            outcome => outcome,
        }
    }
}
