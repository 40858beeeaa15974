//! `/api/count`: how many lines match, and in how many documents.

use std::ops::ControlFlow;

use serde::Serialize;

use super::endpoint::Endpoint;
use super::path_filter::filtered_for_lines;
use super::pattern::PatternParams;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

pub struct Request {
    pattern: PatternParams,
    path: String,
}

#[derive(Default, Serialize)]
pub struct Totals {
    lines: u64,
    documents: u64,
}

impl Endpoint for Request {
    type Answer = Totals;

    const USES_THREADS: bool = true;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        Ok(Request {
            pattern: PatternParams::required(params)?,
            path: params.text("path")?.unwrap_or_default(),
        })
    }

    fn answer(&self, search: &Search) -> Result<Totals, Failure> {
        let pattern = self.pattern.compile(search)?;
        let index = &filtered_for_lines(search, &self.path)?;
        let mut totals = Totals::default();
        index.lines(&pattern).for_each_count(|_, count| {
            totals.lines += count;
            totals.documents += 1;
            ControlFlow::Continue(())
        })?;
        Ok(totals)
    }
}
