//! Getting the text of an LZ-index back: a little by [`spelling`], and much by the [`decoder`].

mod block;
mod decoder;
mod effects;
mod fetching;
mod line_counter;
mod newlines;
mod reading;
mod spelling;

pub(crate) use decoder::Decoder;
pub(crate) use line_counter::LineCounter;
