//! `/api/lines`: a page of matching lines, by document.

use std::ops::ControlFlow;

use lzindex_query::{DocumentId, Line, Pattern};
use serde::Serialize;

use super::cursor::Cursor;
use super::endpoint::{Endpoint, parse_limit};
use super::marked_line::{LineText, MarkedLine};
use super::naming::Label;
use super::path_filter::filtered_for_lines;
use super::pattern::PatternParams;
use super::text::next_boundary;
use crate::costs;
use crate::failure::Failure;
use crate::params::Params;
use crate::searches::Search;

const DEFAULT_LIMIT: usize = 100;

/// Of a longer line, about so many bytes are shown, from a little before its first match.
const SHOWN_LEN: usize = 500;
const SHOWN_BEFORE_MATCH: usize = 100;

pub struct Request {
    pattern: PatternParams,
    path: String,
    limit: usize,
    cursor: Option<Cursor>,
}

#[derive(Serialize)]
pub struct Page {
    results: Vec<Group>,
    next: Option<String>,
}

#[derive(Serialize)]
struct Group {
    #[serde(flatten)]
    label: Label,
    lines: Vec<MarkedLine>,
}

impl Endpoint for Request {
    type Answer = Page;

    const USES_THREADS: bool = true;

    fn parse(params: &mut Params) -> Result<Self, Failure> {
        Ok(Request {
            pattern: PatternParams::required(params)?,
            path: params.text("path")?.unwrap_or_default(),
            limit: parse_limit(params, DEFAULT_LIMIT)?,
            cursor: Cursor::parse(params)?,
        })
    }

    fn answer(&self, search: &Search) -> Result<Page, Failure> {
        let pattern = self.pattern.compile(search)?;
        let index = &filtered_for_lines(search, &self.path)?;
        let mut lines = index.lines(&pattern);
        if let Some(cursor) = &self.cursor {
            let from = cursor.find_in(index)?;
            lines = lines.starting_at(from.document, from.offset)?;
        }

        search.share.charge(self.limit * (costs::RESULT + costs::MARKED_BYTE * SHOWN_LEN))?;
        let mut found = Vec::new();
        let mut next = None;
        lines.for_each(|line| {
            if found.len() == self.limit {
                next = Some(Cursor::encode(index, line.document, line.offset));
                return ControlFlow::Break(());
            }
            found.push((line.document, shorten(&line, &pattern)));
            ControlFlow::Continue(())
        })?;
        Ok(Page { results: group(search, found)?, next: next.transpose()? })
    }
}

fn shorten(line: &Line, pattern: &Pattern) -> MarkedLine {
    let bytes = line.text.strip_suffix(b"\n").unwrap_or(line.text);
    let mut matches = pattern.find_iter(bytes).peekable();
    let mut start = 0;
    if bytes.len() > SHOWN_LEN
        && let Some(first) = matches.peek()
        && first.start > SHOWN_BEFORE_MATCH
    {
        start = next_boundary(bytes, first.start - SHOWN_BEFORE_MATCH);
    }
    let end = next_boundary(bytes, start + SHOWN_LEN);
    LineText { number: line.number, offset: line.offset, bytes }.mark(start..end, matches)
}

fn group(search: &Search, found: Vec<(DocumentId, MarkedLine)>) -> Result<Vec<Group>, Failure> {
    let mut groups: Vec<Group> = Vec::new();
    let mut last_document = None;
    for (document, line) in found {
        match groups.last_mut() {
            Some(group) if last_document == Some(document) => group.lines.push(line),
            _ => groups.push(Group { label: Label::of(search, document)?, lines: vec![line] }),
        }
        last_document = Some(document);
    }
    Ok(groups)
}
