//! A *packed* segment: its text in small zstd frames, and for each of its grams one of the lists of the
//! frames that may hold it. This is block addressing (Navarro, Moura, Neubert, Ziviani and Baeza-Yates 2000).

mod frame_set;
mod frames;
mod grams;
mod lists;

pub use frame_set::FrameSet;
pub use frames::{Ending, Frame, Frames, FramesWriter};
pub use grams::{GramRule, MAX_GRAM_LEN, OVERLAP, PartialGram};
pub use lists::{GramLists, ListsWriter, bucket_of};
