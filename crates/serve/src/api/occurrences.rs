//! `/api/occurrences` and `/search`: a page of the places where a string occurs.

use lzindex_query::Occurrence;
use serde::Serialize;

use super::cursor::Cursor;
use super::endpoint::{Endpoint, parse_limit};
use super::naming::Label;
use crate::costs;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

const DEFAULT_LIMIT: usize = 20;
const DEFAULT_CONTEXT: usize = 40;
const MAX_CONTEXT: usize = 1000;

pub struct Request {
    needle: Vec<u8>,
    limit: usize,
    /// Bytes on each side.
    context: usize,
    cursor: Option<Cursor>,
}

#[derive(Serialize)]
pub struct Page {
    total: u64,
    results: Vec<Hit>,
    next: Option<String>,
}

/// JSON has no bytes, so what is not UTF-8 becomes U+FFFD.
#[derive(Serialize)]
struct Hit {
    #[serde(flatten)]
    label: Label,
    offset: u64,
    before: String,
    after: String,
}

impl Endpoint for Request {
    type Answer = Page;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        Ok(Request {
            needle: params.required("q")?,
            limit: parse_limit(params, DEFAULT_LIMIT)?,
            context: params.number("context")?.unwrap_or(DEFAULT_CONTEXT).min(MAX_CONTEXT),
            cursor: Cursor::parse(params)?,
        })
    }

    fn answer(&self, search: &Search) -> Result<Page, Failure> {
        let index = &search.index;
        search.share.charge(costs::literal_source(&self.needle))?;
        // One more than is shown tells where the next page starts.
        let mut found = match &self.cursor {
            Some(cursor) => {
                let from = cursor.find_in(index)?;
                index.locate_from(&self.needle, from.document, from.offset, self.limit + 1)?
            }
            None => index.locate_first(&self.needle, self.limit + 1)?,
        };
        let next = match found.get(self.limit) {
            Some(next) => Some(Cursor::encode(index, next.document, next.offset)?),
            None => None,
        };
        found.truncate(self.limit);
        let is_only_page = self.cursor.is_none() && next.is_none();
        let total = if is_only_page { found.len() as u64 } else { index.count(&self.needle)? };
        Ok(Page { total, results: self.hits(search, &found)?, next })
    }
}

impl Request {
    fn hits(&self, search: &Search, found: &[Occurrence]) -> Result<Vec<Hit>, Failure> {
        search.share.charge(found.len() * costs::TEXT_BYTE * 2 * self.context)?;
        let mut hits = Vec::new();
        for in_document in found.chunk_by(|one, other| one.document == other.document) {
            let label = Label::of_several(search, in_document[0].document, in_document.len())?;
            for &occurrence in in_document {
                let context = search.index.context(occurrence, self.needle.len(), self.context)?;
                hits.push(Hit {
                    label: label.clone(),
                    offset: occurrence.offset,
                    before: String::from_utf8_lossy(&context.text[..context.matched.start]).into_owned(),
                    after: String::from_utf8_lossy(&context.text[context.matched.end..]).into_owned(),
                });
            }
        }
        Ok(hits)
    }
}
