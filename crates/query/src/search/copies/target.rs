use super::lazy::Lazy;
use super::text::{CopiedText, Place};
use crate::Result;
use crate::base::Flow;
use crate::scan::{Call, Output, drive};
use crate::search::strings::Scope;
use crate::store::{Spans, Unit};

/// One of the store's units, ready to be searched.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Segment(Scope<'a>),
    Copied(CopiedText<'a>),
}

impl<'a> Target<'a> {
    pub(crate) fn new(call: Call<'a>, unit: Unit) -> Self {
        match unit {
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

/// Drives `search` over every region, in order. Those of one file share a plan for its copies, of type `P`.
pub(crate) fn for_each_region<'v, P: Send + Sync, T: Send>(
    call: Call,
    backlog: usize,
    search: impl Fn(Place, &Lazy<P>, &mut Output<'_, 'v, T>) -> Result<Flow> + Sync,
    consume: impl FnMut(T) -> Result<Flow>,
) -> Result<Flow> {
    let search_unit = |call: Call, unit, out: &mut Output<'_, 'v, T>| {
        let plan = Lazy::new();
        match Target::new(call, unit) {
            Target::Segment(scope) => search(Place::Direct(scope), &plan, out),
            Target::Copied(text) => {
                out.in_order(call, text.regions().iter(), backlog, |call, region, out| {
                    search(text.place(call, region), &plan, out)
                })
            }
        }
    };
    drive(call, call.store.units.iter().copied(), backlog, search_unit, consume)
}
