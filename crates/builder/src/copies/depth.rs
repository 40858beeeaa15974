//! Keeping copies shallow: a source that is itself copied text is replaced by that text's sources.

use std::ops::Range;

use lzindex_format::{CopyEntry, CopyList, Source};

use crate::copy_tuning::CopyTuning;

/// A stretch of the text, with the line feeds before each end.
pub(crate) type Piece = Range<Source>;

/// Sources for one copy after another that together repeat `source`, none too deep.
pub(crate) fn shallow_pieces(list: &CopyList, mut source: Piece, tuning: &CopyTuning) -> Vec<Piece> {
    loop {
        let entry = &list.entries()[list.entry_at(source.start.start)];
        if source.end.start > entry.copy_end() {
            break;
        }
        source = in_source(entry, source);
    }
    let mut depth = list.depth_of(&(source.start.start..source.end.start));
    let mut pieces = vec![source];
    if depth < tuning.max_depth {
        return pieces;
    }
    // Going down further than needed leaves room for many more versions. Stopping where a level adds
    // half as many pieces again merges levels as a binary counter does, so each edit is paid for few times.
    while depth > 0 {
        let deeper = expand(list, &pieces, depth);
        if depth < tuning.max_depth && 2 * deeper.len() > 3 * (pieces.len() + 1) {
            break;
        }
        pieces = deeper;
        depth -= 1;
    }
    pieces
}

/// Appends a copy of each of `pieces`. The last may be one that `ends_document`.
pub(crate) fn push_pieces(list: &mut CopyList, pieces: &[Piece], ends_document: bool, tuning: &CopyTuning) {
    list.limit_margin(Some(tuning.margin));
    for (number, Range { start, end }) in pieces.iter().enumerate() {
        let is_end = ends_document && number + 1 == pieces.len();
        list.push_copy(*start, end.start - start.start, end.newlines - start.newlines, is_end);
    }
}

/// Replaces the parts of `pieces` that lie in copies of this `depth` by their sources.
fn expand(list: &CopyList, pieces: &[Piece], depth: u8) -> Vec<Piece> {
    let mut expanded = Vec::new();
    for piece in pieces {
        let mut rest = piece.clone();
        for entry in &list.entries()[list.entries_over(&(piece.start.start..piece.end.start))] {
            if entry.depth < depth || entry.copy_end() <= rest.start.start {
                continue;
            }
            let copy_start = Source { start: entry.start, newlines: entry.newlines };
            let copy_end = Source { start: entry.copy_end(), newlines: entry.newlines_at_copy_end() };
            let start = if entry.start > rest.start.start { copy_start } else { rest.start };
            let end = if entry.copy_end() < rest.end.start { copy_end } else { rest.end };
            push_joined(&mut expanded, rest.start..start);
            push_joined(&mut expanded, in_source(entry, start..end));
            rest.start = end;
        }
        push_joined(&mut expanded, rest);
    }
    expanded
}

/// What `piece`, which lies in the copy of `entry`, repeats.
fn in_source(entry: &CopyEntry, piece: Piece) -> Piece {
    let moved = |end: Source| Source {
        start: entry.source.start + (end.start - entry.start),
        newlines: entry.source.newlines + end.newlines.saturating_sub(entry.newlines),
    };
    moved(piece.start)..moved(piece.end)
}

fn push_joined(pieces: &mut Vec<Piece>, piece: Piece) {
    match pieces.last_mut() {
        _ if piece.start.start == piece.end.start => {}
        Some(last) if last.end.start == piece.start.start => last.end = piece.end,
        _ => pieces.push(piece),
    }
}
