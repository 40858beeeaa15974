//! Where a builder's new text goes.

use std::io::{self, BufRead, BufReader, Read};

use crate::held::HeldText;
use crate::reopened::Reopened;
use crate::settings::Settings;
use crate::text::{Failure, TextWriter};
use crate::windows::WrittenText;

pub(crate) enum Destination {
    Written(Box<TextWriter>),
    Held(Box<HeldText>),
    /// In a rehearsal, which needs only lengths and checksums.
    Discarded,
}

impl Destination {
    pub(crate) fn position(&self) -> u64 {
        match self {
            Destination::Written(writer) => writer.position(),
            Destination::Held(held) => held.position(),
            Destination::Discarded => 0,
        }
    }

    /// It may be too late for that, once there is text.
    pub(crate) fn set_settings(&mut self, settings: &Settings) {
        match self {
            Destination::Written(writer) => writer.set_settings(settings.clone()),
            Destination::Held(held) => held.settings = settings.clone(),
            Destination::Discarded => {}
        }
    }

    /// Whether this is an update that has no text yet.
    pub(crate) fn can_reopen(&self) -> bool {
        matches!(self, Destination::Held(held) if held.is_empty())
    }

    /// Only if it can.
    pub(crate) fn reopen(&mut self, reopened: Reopened) {
        if let Destination::Held(held) = self {
            held.reopened = reopened;
        }
    }

    /// `observe` sees all that is read from `content`.
    pub(crate) fn append(
        &mut self,
        content: &mut dyn Read,
        observe: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Failure> {
        if let Destination::Held(held) = self {
            if held.append(content, observe)? {
                return Ok(());
            }
            *self = Destination::Written(held.after_all().map_err(Failure::Write)?.into());
        }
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
            Destination::Written(writer) => return writer.separate(),
            Destination::Held(held) => held.separate(),
            Destination::Discarded => {}
        }
        Ok(())
    }

    /// Text that is still held continues only the layers from the `first` on, if that is given.
    pub(crate) fn finish(self, first: Option<usize>, may_grow: bool) -> io::Result<WrittenText> {
        match (self, first) {
            (Destination::Written(writer), _) => writer.finish(may_grow),
            (Destination::Held(held), Some(first)) => held.after_layers(first)?.finish(may_grow),
            (Destination::Held(held), None) => held.after_all()?.finish(may_grow),
            (Destination::Discarded, _) => Err(io::Error::other("a rehearsal writes nothing")),
        }
    }
}
