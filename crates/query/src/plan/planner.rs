//! The one place that weighs the index against a scan, and that knows of a forced [`Plan`].

use crate::Plan;
use crate::base::Control;

/// The most hits that are held in memory to be sorted.
pub(crate) const MAX_HELD_HITS: u64 = 1 << 24;

/// One way to answer, and what it is estimated to take.
pub(crate) struct Offer<W> {
    way: W,
    uses_index: bool,
    nanos: u64,
}

impl<W> Offer<W> {
    pub(crate) fn index(way: W, nanos: u64) -> Self {
        Offer { way, uses_index: true, nanos }
    }

    /// A way that passes over all the text.
    pub(crate) fn scan(way: W, nanos: u64) -> Self {
        Offer { way, uses_index: false, nanos }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Planner(Plan);

impl Planner {
    pub(crate) fn of(control: &Control) -> Self {
        Planner(control.plan)
    }

    /// The cheapest of `offers` and `plain`, which is the way that always works. A forced plan takes the first
    /// offer of its kind, so that even a short text gets to that code.
    pub(crate) fn choose<W>(self, offers: impl IntoIterator<Item = Option<Offer<W>>>, plain: Offer<W>) -> W {
        let mut best = plain;
        for offer in offers.into_iter().flatten() {
            match (self.0, offer.uses_index) {
                (Plan::Index, true) | (Plan::Scan, false) => return offer.way,
                (Plan::Scan, true) => {}
                _ if offer.nanos <= best.nanos => best = offer,
                _ => {}
            }
        }
        best.way
    }

    /// [`Planner::choose`] between just two ways.
    pub(crate) fn prefers_index(self, index_nanos: u64, scan_nanos: u64) -> bool {
        self.choose([Some(Offer::index(true, index_nanos))], Offer::scan(false, scan_nanos))
    }

    /// For work in the index whose cost shows only as it is done: after how long it should give way to a scan.
    pub(crate) fn budget_nanos(self, scan_nanos: u64) -> u64 {
        match self.0 {
            Plan::Scan => 0,
            Plan::Index => u64::MAX,
            Plan::Cheapest => scan_nanos,
        }
    }

    /// Whether even a short text is to be scanned as a long one would be: in parts, on all threads.
    pub(crate) fn demands_scans(self) -> bool {
        self.0 == Plan::Scan
    }
}
