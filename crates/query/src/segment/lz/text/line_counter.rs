//! Counting the lines of a frequent literal from the [effects](super::effects) of the phrases.

use std::ops::Range;

use lzindex_paging::ReadAhead;

use super::effects::{Effects, MAX_LITERAL_LEN, Progress};
use crate::Result;
use crate::base::Control;
use crate::segment::decoded::NoCache;
use crate::segment::lz::body::{Body, Part};
use crate::segment::lz::cost::{DECODING_START, SHORT_READ, STEPPED_PHRASE};
use crate::segment::lz::{Offset, PhraseId, Preorder};

/// Node is read so many phrases at a time.
const PHRASES_PER_ROUND: usize = 1024;

pub(crate) struct LineCounter<'a> {
    body: &'a Body<'a>,
    control: &'a Control,
    effects: Effects<'a>,
    text: Vec<u8>,
    nodes: Vec<Preorder>,
    _read_ahead: ReadAhead<'a>,
}

impl<'a> LineCounter<'a> {
    pub(in crate::segment) fn nanos(body: &Body, literal: &[u8], documents: u64) -> Option<u64> {
        let nanos = DECODING_START + STEPPED_PHRASE * body.lz.phrases() as u64 + 2 * SHORT_READ * documents;
        (1..=MAX_LITERAL_LEN).contains(&literal.len()).then_some(nanos)
    }

    pub(in crate::segment) fn new(
        body: &'a Body,
        literal: &'a [u8],
        control: &'a Control,
    ) -> Result<Option<Self>> {
        let _read_ahead = ReadAhead::over(body.bytes);
        let Some(effects) = Effects::new(&body.lz, literal, control)? else { return Ok(None) };
        let nodes = vec![Preorder(0); PHRASES_PER_ROUND];
        Ok(Some(LineCounter { body, control, effects, text: Vec::new(), nodes, _read_ahead }))
    }

    /// The matching lines at `offsets`, which start a line, or at least as many as are `wanted`.
    pub(crate) fn count(&mut self, offsets: Range<usize>, wanted: u64) -> Result<u64> {
        let mut progress = Progress::default();
        self.body.for_each_part(offsets, |part| {
            progress = match part {
                Part::Plain { stretches, range, .. } => {
                    self.effects.pass_text(progress, stretches.read(range)?)
                }
                Part::Indexed { offsets, .. } => self.pass(progress, offsets, wanted)?,
            };
            Ok(())
        })?;
        Ok(progress.lines.into())
    }

    /// Reads the first and the last phrase at `offsets`, which may stick out, and steps over those between.
    fn pass(&mut self, mut progress: Progress, offsets: Range<Offset>, wanted: u64) -> Result<Progress> {
        let index = &self.body.lz;
        let (first, last) = index.ends.phrases_over(offsets.clone())?;
        if first >= last {
            return self.pass_read(progress, offsets);
        }
        progress = self.pass_read(progress, offsets.start..index.ends.end(first)?)?;
        for round in (first.0 + 1..last.0).step_by(PHRASES_PER_ROUND) {
            self.control.check()?;
            let nodes = &mut self.nodes[..PHRASES_PER_ROUND.min((last.0 - round) as usize)];
            index.node_map.read_nodes(PhraseId(round), nodes)?;
            progress = self.effects.pass_phrases(progress, nodes)?;
            if u64::from(progress.lines) >= wanted {
                return Ok(progress);
            }
        }
        self.pass_read(progress, index.ends.start(last)?..offsets.end)
    }

    fn pass_read(&mut self, progress: Progress, offsets: Range<Offset>) -> Result<Progress> {
        self.text.clear();
        self.body.read_indexed(offsets, &mut NoCache, &mut self.text)?;
        Ok(self.effects.pass_text(progress, &self.text))
    }
}
