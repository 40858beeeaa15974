//! Saying which way a search for lines takes.

use super::request::Request;
use super::ways::{CopiedWay, Way, is_left_out};
use crate::Result;
use crate::base::{Emit, or_stop};
use crate::plan::Literals;
use crate::scan::Call;
use crate::search::copies::{Place, Target};
use crate::search::strings::Scope;
use crate::store::Spans;

/// The most literals that are named for one segment.
const NAMED_LITERALS: usize = 8;

impl Request<'_> {
    pub(crate) fn explain(&self, call: Call, only_counts: bool) -> Result<Vec<String>> {
        call.collect(call.store.units.iter(), 1, |call, &unit, emit: &mut Emit<String>| {
            let text = match Target::new(call, unit) {
                Target::Segment(scope) => return Ok(emit(self.explain_segment(scope, only_counts)?)),
                Target::Copied(text) => text,
            };
            for region in text.regions() {
                if let Place::Direct(scope) = text.place(call, region) {
                    or_stop!(emit(self.explain_segment(scope, only_counts)?));
                }
            }
            let CopiedWay { literals, hits, spans } = CopiedWay::cheapest(text, &self.pattern.requirement)?;
            if let Some(spans) = spans {
                return Ok(emit(format!("copies: {}", describe_spans(&spans, text.copied_len()))));
            }
            let way = if hits.is_some() { "index" } else { "scan" };
            Ok(emit(format!("copies, estimated: {}", describe(way, hits.is_some(), literals.as_ref()))))
        })
    }

    fn explain_segment(&self, scope: Scope, only_counts: bool) -> Result<String> {
        let number = scope.call.store.segment_at(scope.segment.stored.start);
        if is_left_out(scope)? {
            return Ok(format!("segment {number}: skipped, by the filter"));
        }
        let leads = self.leads(scope)?;
        let (way, uses_index) = match self.cheapest_way(scope, &leads, only_counts)? {
            Way::Within(spans) => {
                return Ok(format!(
                    "segment {number}: {}",
                    describe_spans(spans, scope.segment.text_len() as u64)
                ));
            }
            Way::Index(_) => ("index", true),
            Way::Hits(_) => ("index, without reading the lines", true),
            Way::Counter(..) => ("scan without decoding", false),
            Way::Scan => ("scan", false),
        };
        Ok(format!("segment {number}: {}", describe(way, uses_index, leads.literals.as_ref())))
    }
}

fn describe<L>(way: &str, uses_index: bool, literals: Option<&Literals<L>>) -> String {
    let Some(literals) = literals else { return format!("{way}, as there are no literals worth looking up") };
    let reason = if uses_index { "" } else { ", as the literals are too common" };
    let mut text = format!("{way}{reason}: {} hits", literals.hits);
    for literal in literals.members.iter().take(NAMED_LITERALS) {
        text += &format!(", {} of \"{}\"", literal.hits, literal.bytes.escape_ascii());
    }
    if literals.members.len() > NAMED_LITERALS {
        text += &format!(" and those of {} more literals", literals.members.len() - NAMED_LITERALS);
    }
    text
}

fn describe_spans(spans: &Spans, text_len: u64) -> String {
    let percent = 100.0 * spans.len().min(text_len) as f64 / text_len.max(1) as f64;
    format!("index: {} stretches to scan, {percent:.2}% of the text", spans.0.len())
}
