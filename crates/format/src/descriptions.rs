//! The descriptions of documents that are being laid out.

use lzindex_succinct::{IntVec, StringsBuilder};

/// A description's number in its [`Descriptions`]. The default is that of the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DescriptionId(Option<std::num::NonZeroUsize>);

/// Millions of reads have descriptions that differ in a few bytes, so they are kept coded in memory too.
#[derive(Default)]
pub struct Descriptions(StringsBuilder<true>);

impl Descriptions {
    /// Keeps `description`.
    pub fn add(&mut self, description: &[u8]) -> DescriptionId {
        if description.is_empty() {
            return DescriptionId::default();
        }
        DescriptionId((self.0.push(description) + 1).try_into().ok())
    }

    /// One that was added.
    pub fn get(&self, DescriptionId(number): DescriptionId) -> Vec<u8> {
        number.map(|number| self.0.get(number.get() - 1)).unwrap_or_default()
    }

    /// The parts for those with these `ids`, unless all are empty.
    pub(crate) fn build(&self, ids: impl Iterator<Item = DescriptionId> + Clone) -> Option<[IntVec; 2]> {
        ids.clone().find(|&id| id != DescriptionId::default())?;
        let mut strings = StringsBuilder::<true>::default();
        for id in ids {
            strings.push(&self.get(id));
        }
        Some(strings.finish())
    }
}
