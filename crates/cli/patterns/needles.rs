//! The patterns of `count` and `locate`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_query::{Index, Motif, Pattern, PatternList};

use super::files::{ListFileArgs, read_file};
use super::list::Labelled;
use crate::filter::FilterArgs;
use crate::hints;
use crate::output::Stdout;

/// A longer list is given to the index in parts, so that its motifs and their counts take little memory.
const MOTIFS_PER_PART: usize = 1 << 20;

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
    /// Answer for each line of FILE that is not empty, or each FASTA or FASTQ record, with its name and a tab before each answer
    #[arg(short, long, value_name = "FILE", help_heading = "Matching")]
    file: Option<PathBuf>,
    #[command(flatten)]
    list_file: ListFileArgs,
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
    /// The patterns to look for in `index`.
    pub fn read(&self, index: &Index) -> Result<Labelled> {
        let list = if let Some(path) = &self.file {
            Labelled::of_text(path, &self.list_file.read(path)?, self.hole)?
        } else if let Some(path) = &self.pattern_file {
            return Labelled::of_one(&read_file(path)?);
        } else {
            Labelled::of_one(self.pattern.as_deref().unwrap_or_default().as_encoded_bytes())?
        };
        // No sequence has a space.
        let has_spaces =
            self.hole != Some(b' ') && list.patterns.iter().any(|pattern| pattern.contains(&b' '));
        if has_spaces && index.sequences()? == index.documents().len() {
            return list.without_spaces();
        }
        Ok(list)
    }

    /// A handle on `index` that keeps to the paths and filters.
    pub fn filtered(&self, index: &Index) -> Result<Index> {
        let first = self.pattern.iter().filter(|_| self.file.is_some() || self.pattern_file.is_some());
        self.filter.apply(index, &first.chain(&self.paths).cloned().collect::<Vec<_>>())
    }

    /// The motifs of `patterns` in parts, each with the number of its first.
    pub fn motifs<'p>(&self, patterns: &'p PatternList) -> impl Iterator<Item = (usize, Vec<Motif<'p>>)> {
        (0..patterns.len()).step_by(MOTIFS_PER_PART).map(move |first| {
            let numbers = first..patterns.len().min(first + MOTIFS_PER_PART);
            (first, numbers.map(|number| self.motif(&patterns[number])).collect())
        })
    }

    fn motif<'p>(&self, pattern: &'p [u8]) -> Motif<'p> {
        let motif = Motif::new(pattern)
            .ignore_case(self.ignore_case)
            .both_strands(self.both_strands)
            .iupac(self.iupac)
            .mismatches(self.mismatches);
        self.hole.map_or(motif, |hole| motif.hole(hole))
    }

    /// Says why `patterns` may have been found too seldom, or not at all.
    pub fn give_hints(&self, index: &Index, patterns: &PatternList, found: bool) {
        if !self.ignore_case {
            hints::masked_sequences(index, || {
                self.motifs(patterns).next().map_or(Vec::new(), |(_, motifs)| motifs)
            });
        }
        if found {
            return;
        }
        hints::other_normal_form(patterns.iter(), |others| {
            let motifs: Vec<_> = others.iter().map(|other| self.motif(other)).collect();
            Ok(index.count_motifs(&motifs)?.iter().any(|&count| count > 0))
        });
        if self.hole.is_none() && self.pattern_file.is_none() {
            hints::meant_as_regex(index, patterns, || {
                Pattern::builder().regex(true).build_many(patterns.iter())
            });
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
