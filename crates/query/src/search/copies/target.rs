use super::text::CopiedText;
use crate::search::planning::{Call, Scope};
use crate::store::Unit;

/// One of the store's units, ready to be searched.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Segment(Scope<'a>),
    Copied(CopiedText<'a>),
}

impl<'a> Target<'a> {
    pub(crate) fn new(call: Call<'a>, unit: usize) -> Self {
        match call.store.units[unit] {
            Unit::Segment { segment, first_position } => {
                Target::Segment(Scope::new(call, segment, first_position))
            }
            Unit::Shard(shard) => Target::Copied(CopiedText::new(call, shard)),
        }
    }
}
