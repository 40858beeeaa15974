//! The descriptions and rests of documents that are being laid out.

use std::num::NonZeroUsize;

use lzindex_succinct::{IntVec, StringsBuilder};

use crate::{RestId, RestPool};

/// What a record has in its [`Descriptions`]. The default is an empty description, and no rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DescriptionId {
    number: Option<NonZeroUsize>,
    /// Its rest, if that is kept.
    pub rest: Option<RestId>,
}

/// Millions of reads have descriptions that differ in a few bytes, so they are kept coded in memory too.
#[derive(Default)]
pub struct Descriptions {
    strings: StringsBuilder<true>,
    /// The blocks of rests.
    pub rests: RestPool,
}

impl Descriptions {
    /// Keeps `description`.
    pub fn add(&mut self, description: &[u8]) -> DescriptionId {
        if description.is_empty() {
            return DescriptionId::default();
        }
        DescriptionId { number: (self.strings.push(description) + 1).try_into().ok(), rest: None }
    }

    /// One that was added.
    pub fn get(&self, id: DescriptionId) -> Vec<u8> {
        id.number.map(|number| self.strings.get(number.get() - 1)).unwrap_or_default()
    }

    /// The parts for those with these `ids`, unless all are empty.
    pub(crate) fn build(&self, ids: impl Iterator<Item = DescriptionId> + Clone) -> Option<[IntVec; 2]> {
        ids.clone().find(|id| id.number.is_some())?;
        let mut strings = StringsBuilder::<true>::default();
        for id in ids {
            strings.push(&self.get(id));
        }
        Some(strings.finish())
    }
}
