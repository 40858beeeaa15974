//! Reads fixtures with the query crate alone, as a program without a C compiler does: `without-c INDEX...`.
//!
//! The crate's own tests cannot show that, since they use the builder, which turns the C decoder on.

use lzindex_query::{Error, Index, Plan};

fn main() -> Result<(), Error> {
    for path in std::env::args().skip(1) {
        // This decodes every document, and holds it to its checksum.
        let index = Index::open_verified(&path)?;
        let found = index.with_plan(Plan::Index).locate("cabana nab")?;
        assert!(!found.is_empty() && found == index.with_plan(Plan::Scan).locate("cabana nab")?, "{path}");
    }
    Ok(())
}
