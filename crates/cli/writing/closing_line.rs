use std::path::Path;
use std::time::Duration;

use indicatif::DecimalBytes;
use lzindex_builder::Summary;
use lzindex_query::{Index, Profile};

use crate::output::counted;

/// An index of less text is mostly tables and parity, with any profile.
const LEAST_ADVISED_LEN: u64 = 128 << 10;

/// What a finished write did, and how long it took.
pub fn closing_line(summary: &Summary, elapsed: Duration) -> String {
    let mut parts = Vec::new();
    if summary.files > 0 {
        parts.push(counted(summary.files, "file"));
    }
    // The number of documents says it all for a new index.
    let is_all_new = summary.added == summary.documents && summary.removed == 0;
    if !is_all_new {
        let changes = [
            (summary.added, "added"),
            (summary.replaced, "replaced"),
            (summary.unchanged, "unchanged"),
            (summary.kept, "kept under a dated name"),
            (summary.removed, "removed"),
        ];
        for (count, change) in changes {
            if count > 0 {
                parts.push(format!("{count} {change}"));
            }
        }
    }
    if summary.skipped > 0 {
        parts.push(format!("{} skipped as bad", summary.skipped));
    }
    if summary.ignored > 0 {
        parts.push(format!("{} left out by ignore rules", summary.ignored));
    }
    parts.push(counted(summary.documents, "document"));
    let text_size = DecimalBytes(summary.text_bytes);
    let index_size = DecimalBytes(summary.index_bytes);
    parts.push(format!("{text_size} of text in {index_size}"));
    if summary.text_bytes > 0 {
        parts.push(format!("ratio {:.2}", summary.index_bytes as f64 / summary.text_bytes as f64));
    }
    format!("{}, {:.1} s", parts.join(", "), elapsed.as_secs_f64())
}

/// The end of the closing line, if the default profile has compressed the text of `index` poorly.
pub fn advice_on_size(index: &Path) -> &'static str {
    let Ok(info) = Index::open(index).map(|index| index.info()) else { return "" };
    // No profile shrinks what was compressed already.
    let compressible = info.text_bytes.saturating_sub(info.plain_bytes);
    let is_worth_it = compressible >= LEAST_ADVISED_LEN.max(info.plain_bytes);
    let is_poor = info.index_bytes.saturating_sub(info.plain_bytes) > compressible / 2;
    if info.profile == Profile::Default && is_worth_it && is_poor {
        "; --small makes an index about the size of gzip"
    } else {
        ""
    }
}
