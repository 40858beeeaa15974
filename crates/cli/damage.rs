//! The list of damage that `verify`, `repair` and `extract --salvage` print.

use std::io::{self, Write};

use lzindex_query::{Checkup, Fault};

use crate::output::Stdout;

pub const SALVAGE_ADVICE: &str = "`lzindex extract --salvage` recovers what it can";

/// Lists the damaged bytes of a file after `prefix`, and then those that are beyond repair.
pub fn write_ranges(out: &mut Stdout, prefix: &str, checkup: &Checkup) -> io::Result<()> {
    for (label, ranges) in [("damaged", &checkup.damaged), ("beyond repair", &checkup.lost)] {
        for range in ranges {
            out.write_terminal_safe(prefix.as_bytes())?;
            writeln!(out, "{label}: bytes {range:?}")?;
        }
    }
    out.flush()
}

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
