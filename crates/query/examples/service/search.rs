//! One page of results.

use std::time::{Duration, Instant};

use lzindex_query::{Index, Occurrence};
use serde::{Deserialize, Serialize};

use crate::cursor::Cursor;
use crate::failure::Failure;

const DEFAULT_LIMIT: usize = 20;
const DEFAULT_CONTEXT: usize = 40;

// These bound what one request can cost.
const MAX_LIMIT: usize = 1000;
const MAX_CONTEXT: usize = 1000;
const MAX_TIMEOUT_MS: u64 = 2000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    q: String,
    limit: Option<usize>,
    /// Bytes on each side.
    context: Option<usize>,
    timeout_ms: Option<u64>,
    /// The `next` of the page before.
    cursor: Option<String>,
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
    document: String,
    offset: u64,
    before: String,
    after: String,
}

impl Request {
    pub fn deadline(&self) -> Instant {
        let timeout_ms = self.timeout_ms.unwrap_or(MAX_TIMEOUT_MS).min(MAX_TIMEOUT_MS);
        Instant::now() + Duration::from_millis(timeout_ms)
    }

    pub fn answer(&self, index: &Index) -> Result<Page, Failure> {
        let limit = self.limit.unwrap_or(DEFAULT_LIMIT).clamp(1, MAX_LIMIT);
        // One more than is shown tells where the next page starts.
        let mut found = match &self.cursor {
            Some(cursor) => {
                let from = Cursor::decode(cursor)?.find_in(index)?;
                index.locate_from(&self.q, from.document, from.offset, limit + 1)?
            }
            None => index.locate_first(&self.q, limit + 1)?,
        };
        let next = match found.get(limit) {
            Some(&next) => Some(Cursor::at(index, next)?.encode()),
            None => None,
        };
        found.truncate(limit);
        let results = found.into_iter().map(|found| self.hit(index, found)).collect::<Result<_, _>>()?;
        Ok(Page { total: index.count(&self.q)?, results, next })
    }

    fn hit(&self, index: &Index, found: Occurrence) -> Result<Hit, Failure> {
        let around = self.context.unwrap_or(DEFAULT_CONTEXT).min(MAX_CONTEXT);
        let context = index.context(found, self.q.len(), around)?;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ok(Hit {
            document: text(&index.document(found.document)?.name()?),
            offset: found.offset,
            before: text(&context.text[..context.matched.start]),
            after: text(&context.text[context.matched.end..]),
        })
    }
}
