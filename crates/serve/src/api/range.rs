//! `/api/range`: exact bytes of a document.

use serde::Serialize;

use super::endpoint::Endpoint;
use super::naming::{Label, Wanted};
use super::text::Text;
use crate::costs;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

const MAX_LEN: u64 = 1 << 20;

pub struct Request {
    document: Wanted,
    start: u64,
    end: u64,
}

#[derive(Serialize)]
pub struct Stretch {
    #[serde(flatten)]
    label: Label,
    /// Of the whole document.
    size: u64,
    start: u64,
    end: u64,
    #[serde(flatten)]
    text: Text,
}

impl Endpoint for Request {
    type Answer = Stretch;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        let start = params.number("start")?.unwrap_or(0);
        let end = params.number("end")?.unwrap_or(u64::MAX);
        if start > end {
            return Err(Failure::bad_request("the range starts after it ends"));
        }
        Ok(Request { document: Wanted::parse(params)?, start, end })
    }

    fn answer(&self, search: &Search) -> Result<Stretch, Failure> {
        let index = &search.index;
        let document = self.document.find_in(index)?;
        let size = index.document(document)?.len();
        let start = self.start;
        if start > size {
            return Err(Failure::bad_request(format!(
                "the start {start} is past the document's {size} bytes"
            )));
        }
        let end = self.end.min(size).min(start + MAX_LEN);
        search.share.charge(costs::TEXT_BYTE * (end - start) as usize)?;
        let text = Text::new(&index.extract(document, start..end)?);
        Ok(Stretch { label: Label::of(search, document)?, size, start, end, text })
    }
}
