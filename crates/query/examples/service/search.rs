//! One page of results.

use std::time::{Duration, Instant};

use axum::http::StatusCode;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use lzindex_query::{DocumentId, Index, Occurrence};
use serde::{Deserialize, Serialize};

use crate::Failure;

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
        Instant::now() + Duration::from_millis(self.timeout_ms.unwrap_or(u64::MAX).min(MAX_TIMEOUT_MS))
    }

    pub fn answer(&self, index: &Index) -> Result<Page, Failure> {
        let limit = self.limit.unwrap_or(20).clamp(1, MAX_LIMIT);
        // One more than is shown tells where the next page starts.
        let mut found = match &self.cursor {
            Some(cursor) => {
                let from = decode_cursor(index, cursor)?;
                index.locate_from(&self.q, from.document, from.offset, limit + 1)?
            }
            None => index.locate_first(&self.q, limit + 1)?,
        };
        let next = found.get(limit).map(|&next| encode_cursor(index, next)).transpose()?;
        found.truncate(limit);
        let results = found.into_iter().map(|found| self.hit(index, found)).collect::<Result<_, _>>()?;
        Ok(Page { total: index.count(&self.q)?, results, next })
    }

    fn hit(&self, index: &Index, found: Occurrence) -> Result<Hit, Failure> {
        let context = index.context(found, self.q.len(), self.context.unwrap_or(40).min(MAX_CONTEXT))?;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ok(Hit {
            document: text(&index.document(found.document)?.name()?),
            offset: found.offset,
            before: text(&context.text[..context.matched.start]),
            after: text(&context.text[context.matched.end..]),
        })
    }
}

/// A rebuilt index numbers its documents anew, and shards may repeat a name, so a cursor has both.
fn encode_cursor(index: &Index, Occurrence { document, offset }: Occurrence) -> Result<String, Failure> {
    let name = BASE64_URL_SAFE_NO_PAD.encode(index.document(document)?.name()?);
    Ok(format!("{name}.{}.{offset}", document.number()))
}

fn decode_cursor(index: &Index, cursor: &str) -> Result<Occurrence, Failure> {
    let decode = || {
        let mut parts = cursor.splitn(3, '.');
        let name = BASE64_URL_SAFE_NO_PAD.decode(parts.next()?).ok()?;
        Some((name, DocumentId::new(parts.next()?.parse().ok()?), parts.next()?.parse().ok()?))
    };
    let (name, mut document, offset) =
        decode().ok_or(Failure(StatusCode::BAD_REQUEST, "the cursor is malformed".into()))?;
    if !index.document(document).and_then(|found| found.name()).is_ok_and(|found| found == name) {
        let gone = Failure(StatusCode::GONE, "the cursor's document is no longer in the index".into());
        document = index.find_document(name)?.ok_or(gone)?;
    }
    Ok(Occurrence { document, offset })
}
