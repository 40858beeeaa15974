//! `/api/documents`: a page of the list of documents.

use lzindex_query::DocumentId;
use serde::Serialize;

use super::cursor::Cursor;
use super::endpoint::{Endpoint, parse_limit};
use super::naming::Label;
use super::path_filter::filtered;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

const DEFAULT_LIMIT: usize = 100;

/// Reading names does not look at the deadline, so that is done once for so many of them.
const NAMES_PER_CHECK: usize = 1024;

pub struct Request {
    path: String,
    limit: usize,
    cursor: Option<Cursor>,
}

#[derive(Serialize)]
pub struct Page {
    total: usize,
    results: Vec<Entry>,
    next: Option<String>,
}

#[derive(Serialize)]
struct Entry {
    #[serde(flatten)]
    label: Label,
    size: u64,
}

impl Endpoint for Request {
    type Answer = Page;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        Ok(Request {
            path: params.text("path")?.unwrap_or_default(),
            limit: parse_limit(params, DEFAULT_LIMIT)?,
            cursor: Cursor::parse(params)?,
        })
    }

    fn answer(&self, search: &Search) -> Result<Page, Failure> {
        let index = &filtered(search, &self.path)?;
        let first = match &self.cursor {
            Some(cursor) => cursor.find_in(index)?.document,
            None => DocumentId::new(0),
        };
        let mut page = Page { total: 0, results: Vec::new(), next: None };
        for document in index.documents() {
            if document.number() % NAMES_PER_CHECK == 0 {
                index.check_limits()?;
            }
            if !index.searches(document) {
                continue;
            }
            page.total += 1;
            if document < first || page.next.is_some() {
                continue;
            }
            if page.results.len() < self.limit {
                let size = index.document(document)?.len();
                page.results.push(Entry { label: Label::of(search, document)?, size });
            } else {
                page.next = Some(Cursor::encode(index, document, 0)?);
            }
        }
        Ok(page)
    }
}
