use std::ffi::OsStr;
use std::fmt::{self, Write};

/// Shows a name on one line, with no byte that a terminal would act on.
pub(crate) fn escaped(name: &(impl AsRef<OsStr> + ?Sized)) -> impl fmt::Display {
    Escaped(name.as_ref().as_encoded_bytes())
}

struct Escaped<'a>(&'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() {
                    write!(f, "{}", character.encode_utf8(&mut [0; 4]).as_bytes().escape_ascii())?;
                } else {
                    f.write_char(character)?;
                }
            }
            write!(f, "{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}
