//! The packed kind of segment: text in small zstd frames, with lists of the frames that hold each gram.
//!
//! It cannot say where a string is without decoding. [`narrowing`] says where it may be, and [`reading`] keeps the
//! frames that were decoded last.

mod body;
mod codec;
mod narrowing;
mod reading;
mod verify;

pub(super) use body::{Body, TEXT_STRUCTURES};
pub use codec::decode_rests;
pub use reading::release_thread_cache;
