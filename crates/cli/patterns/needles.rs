//! The patterns of `count` and `locate`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_query::{Index, Motif, Pattern};

use super::files::{read_file, read_lines};
use super::list::PatternList;
use crate::filter::FilterArgs;
use crate::hints;
use crate::output::Stdout;

// Bytes to count or locate, and where.
#[derive(clap::Args)]
pub struct NeedleArgs {
    /// The bytes to find; left out with -f or --pattern-file
    #[arg(required_unless_present_any = ["pattern_file", "file"])]
    pattern: Option<OsString>,
    /// Search only these documents or folders, as `lzindex list` names them
    #[arg(value_name = "PATH")]
    paths: Vec<OsString>,
    /// Take the whole content of FILE as the pattern, with any final line break; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "file", help_heading = "Matching")]
    pattern_file: Option<PathBuf>,
    /// Answer for each line of FILE that is not empty, or each FASTA record, with its name and a tab before each answer
    #[arg(short, long, value_name = "FILE", help_heading = "Matching")]
    file: Option<PathBuf>,
    /// Make each CHAR in a pattern match any one byte
    #[arg(long, value_name = "CHAR", value_parser = parse_byte, help_heading = "Matching")]
    hole: Option<u8>,
    /// Ignore the case of ASCII letters
    #[arg(short, long, help_heading = "Matching")]
    ignore_case: bool,
    /// Also find the reverse complement
    #[arg(long, help_heading = "Matching")]
    pub both_strands: bool,
    /// Make IUPAC codes, such as R and N, match the bases that they stand for
    #[arg(long, help_heading = "Matching")]
    iupac: bool,
    /// Let up to K bytes differ, for K up to 3
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true, help_heading = "Matching")]
    mismatches: u32,
    #[command(flatten)]
    filter: FilterArgs,
}

impl NeedleArgs {
    pub fn read(&self) -> Result<PatternList> {
        if let Some(path) = &self.file {
            return Ok(PatternList::of_lines(read_lines(path)?, self.hole));
        }
        if let Some(path) = &self.pattern_file {
            return Ok(PatternList::of_one(read_file(path)?));
        }
        Ok(PatternList::of_one(self.pattern.clone().unwrap_or_default().into_encoded_bytes()))
    }

    /// A handle on `index` that keeps to the paths and filters.
    pub fn filtered(&self, index: &Index) -> Result<Index> {
        let first = self.pattern.iter().filter(|_| self.file.is_some() || self.pattern_file.is_some());
        self.filter.apply(index, &first.chain(&self.paths).cloned().collect::<Vec<_>>())
    }

    pub fn motifs<'p>(&self, patterns: &'p [Vec<u8>]) -> Vec<Motif<'p>> {
        patterns.iter().map(|pattern| self.motif(pattern)).collect()
    }

    fn motif<'p>(&self, pattern: &'p [u8]) -> Motif<'p> {
        let motif = Motif::new(pattern)
            .ignore_case(self.ignore_case)
            .both_strands(self.both_strands)
            .iupac(self.iupac)
            .mismatches(self.mismatches);
        self.hole.map_or(motif, |hole| motif.hole(hole))
    }

    /// Says why `patterns` may not have been found.
    pub fn explain_miss(&self, index: &Index, patterns: &[Vec<u8>]) {
        hints::other_normal_form(patterns, |others| {
            Ok(index.count_motifs(&self.motifs(others))?.iter().any(|&count| count > 0))
        });
        if self.hole.is_none() && self.pattern_file.is_none() {
            hints::meant_as_regex(index, patterns, || Pattern::builder().regex(true).build_many(patterns));
        }
    }

    /// Says which pattern an answer is for, if there is a list.
    pub fn write_label(&self, out: &mut Stdout, label: &[u8]) -> io::Result<()> {
        if self.file.is_some() {
            out.write_terminal_safe(label)?;
            out.write_all(b"\t")?;
        }
        Ok(())
    }
}

/// Parses one ASCII character, or `\xHH`.
pub fn parse_byte(text: &str) -> Result<u8, &'static str> {
    const EXPECTED: &str = r"expected one ASCII character, or any byte as \xHH";
    if let &[byte] = text.as_bytes() {
        return Ok(byte);
    }
    let digits = text.strip_prefix(r"\x").ok_or(EXPECTED)?;
    // `from_str_radix` alone would take a sign.
    if digits.len() != 2 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(EXPECTED);
    }
    u8::from_str_radix(digits, 16).map_err(|_| EXPECTED)
}
