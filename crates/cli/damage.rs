//! The list of damage that `verify` and `extract --salvage` print.

use std::io::{self, Write};

use lzindex_query::Fault;

use crate::output::Stdout;

/// Lists faults, and then the names of documents, each after `label`.
pub fn write_damage(out: &mut Stdout, faults: &[Fault], label: &str, names: &[Vec<u8>]) -> io::Result<()> {
    for fault in faults {
        writeln!(out, "{fault}")?;
    }
    for name in names {
        write!(out, "{label}: ")?;
        out.write_terminal_safe(name)?;
        writeln!(out)?;
    }
    out.flush()
}
