//! Where a builder's new text goes.

use std::io::{self, BufRead, BufReader, Read};

use crate::text::{Failure, TextWriter};
use crate::windows::WrittenText;

pub(crate) enum Destination {
    Written(Box<TextWriter>),
    /// In a rehearsal, which needs only lengths and checksums.
    Discarded,
}

impl Destination {
    pub(crate) fn position(&self) -> u64 {
        match self {
            Destination::Written(writer) => writer.position(),
            Destination::Discarded => 0,
        }
    }

    /// `observe` sees all that is read from `content`.
    pub(crate) fn append(
        &mut self,
        content: &mut dyn Read,
        observe: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Failure> {
        if let Destination::Written(writer) = self {
            return writer.append(content, observe);
        }
        let mut content = BufReader::new(content);
        loop {
            let bytes = content.fill_buf().map_err(Failure::Read)?;
            if bytes.is_empty() {
                return Ok(());
            }
            observe(bytes);
            let len = bytes.len();
            content.consume(len);
        }
    }

    pub(crate) fn separate(&mut self) -> io::Result<()> {
        match self {
            Destination::Written(writer) => writer.separate(),
            Destination::Discarded => Ok(()),
        }
    }

    pub(crate) fn finish(self) -> io::Result<WrittenText> {
        match self {
            Destination::Written(writer) => writer.finish(),
            Destination::Discarded => Err(io::Error::other("a rehearsal writes nothing")),
        }
    }
}
