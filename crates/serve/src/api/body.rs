//! An answer as JSON, which counts against the budget until the client has read it.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use lzindex_query::Error;
use serde::Serialize;

use crate::budget::Share;
use crate::failure::{Failure, Kind};

const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// Most answers fit in this.
const FIRST_CAPACITY: usize = 4 << 10;

struct Body {
    json: Vec<u8>,
    share: Arc<Share>,
}

/// This ends the search: its `share` shrinks to the size of the response.
pub fn respond(answer: impl Serialize, share: &Arc<Share>) -> Result<Response, Failure> {
    let mut body = Body { json: Vec::new(), share: share.clone() };
    match serde_json::to_writer(&mut body, &answer) {
        Ok(()) => drop(answer),
        Err(error) if error.is_io() => return Err(Error::OverBudget.into()),
        Err(error) => return Err(Failure::new(Kind::Internal, error)),
    }
    share.shrink_to(body.json.capacity());
    Ok(([(header::CONTENT_TYPE, JSON)], Bytes::from_owner(body)).into_response())
}

impl Body {
    #[cold]
    fn grow_to(&mut self, len: usize) -> io::Result<()> {
        let capacity = len.next_power_of_two().max(FIRST_CAPACITY);
        self.share.charge(capacity - self.json.capacity())?;
        self.json.reserve_exact(capacity - self.json.len());
        Ok(())
    }
}

impl Write for Body {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.json.len() + bytes.len();
        if len > self.json.capacity() {
            self.grow_to(len)?;
        }
        self.json.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl AsRef<[u8]> for Body {
    fn as_ref(&self) -> &[u8] {
        &self.json
    }
}
