use std::time::Duration;

use indicatif::DecimalBytes;
use lzindex_builder::Summary;

use crate::output::counted;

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
