//! The options and totals of a whole file.

use bincode::config::{Config, standard};
use lzindex_succinct::{Damaged, Result, ensure};
use serde::de::DeserializeOwned;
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
    /// What spares an update from looking at everything.
    pub hints: Hints,
}

/// Facts about a catalog that follow from the rest of it. No answer depends on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hints {
    /// The stored positions that no document of its own needs.
    pub unneeded_text: u64,
    /// Whether some document is a record or a member.
    pub has_records: bool,
    /// Whether some other document's name has a `.` or an empty component, other than a leading `./`.
    pub has_odd_names: bool,
}

/// What is safe to assume of a catalog that does not tell.
impl Default for Hints {
    fn default() -> Self {
        Hints { unneeded_text: 0, has_records: true, has_odd_names: true }
    }
}

fn coding() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<MAX_MANIFEST_LEN>()
}

impl Manifest {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let StoredOptions { profile, segment_size, copies, parity } = self.options;
        let fields = (profile, segment_size, self.text_bytes, copies, parity.0, self.hints);
        bincode::serde::encode_to_vec(fields, coding()).expect("a manifest is plain data")
    }

    pub(crate) fn decode(mut bytes: &[u8]) -> Result<Self> {
        let (profile, segment_size, text_bytes) = take(&mut bytes)?.ok_or(UNREADABLE)?;
        ensure((1..=MAX_SEGMENT_SIZE).contains(&segment_size), "the manifest's segment size is impossible")?;
        // Version 1 ends here.
        let (copies, parity) = take(&mut bytes)?.unwrap_or((Copies::Auto, Share::DEFAULT.0));
        ensure(parity <= Share::WHOLE.0, "the manifest's share of parity is impossible")?;
        // And version 2 here.
        let hints = take(&mut bytes)?.unwrap_or_default();
        let options = StoredOptions { profile, segment_size, copies, parity: Share(parity) };
        Ok(Manifest { options, text_bytes, hints })
    }
}

/// The next fields of `bytes`, unless those have ended.
fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<Option<T>> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let (fields, len) = bincode::serde::decode_from_slice(bytes, coding()).map_err(|_| UNREADABLE)?;
    *bytes = &bytes[len..];
    Ok(Some(fields))
}
