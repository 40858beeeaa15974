use super::text::CopiedText;
use crate::Result;
use crate::restriction::Spans;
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

    pub(crate) fn call(self) -> Call<'a> {
        match self {
            Target::Segment(scope) => scope.call,
            Target::Copied(text) => text.call,
        }
    }

    /// What a filter leaves of it. `None` if that is all.
    pub(crate) fn narrow(self) -> Result<Option<Spans>> {
        match self {
            Target::Segment(scope) => scope.call.narrow(&scope.positions()),
            Target::Copied(text) => text.call.narrow(&text.shard.positions()),
        }
    }
}
