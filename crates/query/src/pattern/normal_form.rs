//! The two ways in which Unicode spells an accented letter.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

/// A Unicode normal form. Searches compare bytes, so text in one form does not find the same in the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NormalForm {
    /// `é` is one code point, as keyboards give it.
    Nfc,
    /// `é` is `e` and a combining accent, as in file names from macOS.
    Nfd,
}

impl NormalForm {
    /// `text` in this form. Bytes that are not UTF-8 stay as they are.
    ///
    /// ```
    /// # use lzindex_query::NormalForm;
    /// assert_eq!(NormalForm::Nfd.of("caf\u{e9}".as_bytes()), "cafe\u{301}".as_bytes());
    /// ```
    pub fn of(self, text: &[u8]) -> Vec<u8> {
        let mut normal = Vec::with_capacity(text.len());
        for chunk in text.utf8_chunks() {
            let valid: String = match self {
                NormalForm::Nfc => chunk.valid().nfc().collect(),
                NormalForm::Nfd => chunk.valid().nfd().collect(),
            };
            normal.extend(valid.as_bytes());
            normal.extend(chunk.invalid());
        }
        normal
    }
}

impl fmt::Display for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            NormalForm::Nfc => "NFC",
            NormalForm::Nfd => "NFD",
        })
    }
}
