//! Reading and scanning the text of a whole collection.
//!
//! A [`reader`] follows copies to the stored text, and its [`cache`] keeps what segments have decoded. The
//! [`driver`] runs every long scan.

mod cache;
mod call;
mod driver;
pub(crate) mod newlines;
mod reader;
mod spare;
mod stored_reader;
mod windows;

pub(crate) use cache::SharedTexts;
pub(crate) use call::Call;
pub(crate) use driver::{Output, drive, scan};
pub(crate) use reader::TextReader;
pub(crate) use spare::SpareBuffers;
pub(crate) use stored_reader::{READ_SIZE, StoredReader};
pub(crate) use windows::{StoredScanner, for_each_window};
