//! `/api/count`: how many lines match, and in how many documents.

use std::ops::ControlFlow;

use lzindex_query::Index;
use serde::Serialize;

use super::endpoint::Endpoint;
use super::path_filter::filtered;
use super::pattern::PatternParams;
use crate::failure::Failure;
use crate::params::Params;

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

    fn answer(self, index: &Index) -> Result<Totals, Failure> {
        let pattern = self.pattern.compile()?;
        let index = &filtered(index, &self.path)?;
        let mut totals = Totals::default();
        index.lines(&pattern).for_each_count(|_, lines| {
            totals.lines += lines;
            totals.documents += 1;
            ControlFlow::Continue(())
        })?;
        Ok(totals)
    }
}
