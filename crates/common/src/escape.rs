//! Showing users' text with no byte that a terminal would act on.

use std::ffi::OsStr;
use std::fmt;

/// Displays bytes with control characters and invalid UTF-8 written as escapes, such as `\x1b`.
#[derive(Clone, Copy)]
pub struct Escaped<'a> {
    bytes: &'a [u8],
    keeps_tabs: bool,
}

/// A path or a string, shown on one line.
pub fn escaped(text: &(impl AsRef<OsStr> + ?Sized)) -> Escaped<'_> {
    Escaped::new(text.as_ref().as_encoded_bytes())
}

impl<'a> Escaped<'a> {
    /// Any bytes, shown on one line.
    pub fn new(bytes: &'a [u8]) -> Self {
        Escaped { bytes, keeps_tabs: false }
    }

    /// Lets tabs through, as suits a line of a document.
    #[must_use]
    pub fn keeping_tabs(self) -> Self {
        Escaped { keeps_tabs: true, ..self }
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let needs_escape =
            |character: char| character.is_control() && !(self.keeps_tabs && character == '\t');
        for chunk in self.bytes.utf8_chunks() {
            let text = chunk.valid();
            let mut written = 0;
            for (start, control) in text.match_indices(needs_escape) {
                write!(f, "{}{}", &text[written..start], control.as_bytes().escape_ascii())?;
                written = start + control.len();
            }
            write!(f, "{}{}", &text[written..], chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_controls_and_invalid_bytes_are_escaped() {
        let text = Escaped::new(b"\xc3\xa9\t\x1b[0m\xc2\x9b\xff\n");
        assert_eq!(text.to_string(), r"é\t\x1b[0m\xc2\x9b\xff\n");
        assert!(text.keeping_tabs().to_string().starts_with("é\t\\x1b"));
    }
}
