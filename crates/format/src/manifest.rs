//! The options and totals of a whole file.

use bincode::config::{Config, standard};
use lzindex_succinct::{Damaged, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::geometry::Share;
use crate::limits::MAX_SEGMENT_SIZE;

const MAX_MANIFEST_LEN: usize = 4096;
const UNREADABLE: Damaged = Damaged("the manifest is unreadable");

/// The trade between an index's size and the speed of locating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Profile {
    /// An LZ-index, which counts and locates in microseconds.
    #[default]
    Default,
    /// About a quarter larger, and several times faster at listing occurrences.
    Fast,
    /// About the size of gzip. Searches decode the few parts of the text that may match, so they take
    /// milliseconds, and the more occurrences the longer.
    Small,
}

impl Profile {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Profile::Default => "default",
            Profile::Fast => "fast",
            Profile::Small => "small",
        }
    }
}

/// Where repeated text is stored as a reference to its earlier occurrence, a *copy*.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Copies {
    /// In stretches of the input that are mostly repeats.
    #[default]
    Auto,
    /// Wherever a repeat is found. The index is smallest, but counting slows down on ordinary text too.
    Always,
    /// Nowhere.
    Never,
}

/// The options that an index passes on to its updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredOptions {
    /// The profile that new segments get.
    pub profile: Profile,
    /// The size that new segments get.
    pub segment_size: u64,
    /// Where new text gets copies.
    pub copies: Copies,
    /// How much parity a new file gets.
    pub parity: Share,
}

/// Options and totals of a whole file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Manifest {
    /// The options.
    pub options: StoredOptions,
    /// The sum of the documents' lengths.
    pub text_bytes: u64,
}

fn coding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_MANIFEST_LEN>()
}

impl Manifest {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let StoredOptions { profile, segment_size, copies, parity } = self.options;
        bincode::serde::encode_to_vec((profile, segment_size, self.text_bytes, copies, parity.0), coding())
            .expect("a manifest is plain data")
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self> {
        let ((profile, segment_size, text_bytes), len) =
            bincode::serde::decode_from_slice(bytes, coding()).map_err(|_| UNREADABLE)?;
        ensure((1..=MAX_SEGMENT_SIZE).contains(&segment_size), "the manifest's segment size is impossible")?;
        // Version 1 ends here.
        let mut copies = Copies::Auto;
        let mut parity = Share::DEFAULT;
        if len < bytes.len() {
            ((copies, parity.0), _) =
                bincode::serde::decode_from_slice(&bytes[len..], coding()).map_err(|_| UNREADABLE)?;
        }
        ensure(parity.0 <= Share::WHOLE.0, "the manifest's share of parity is impossible")?;
        Ok(Manifest { options: StoredOptions { profile, segment_size, copies, parity }, text_bytes })
    }
}
