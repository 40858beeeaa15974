//! The patterns of `count` and `locate`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lzindex_query::Needle;

use super::files::{read_file, read_lines};
use crate::output::Stdout;

/// Bytes to count or locate.
#[derive(clap::Args)]
pub struct NeedleArgs {
    #[command(flatten)]
    source: NeedleSource,
    /// Make each CHAR in a pattern match any one byte
    #[arg(long, value_name = "CHAR", value_parser = parse_byte)]
    hole: Option<u8>,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct NeedleSource {
    /// The bytes to find
    pattern: Option<OsString>,
    /// Take the whole content of FILE as the pattern, with any final line break; - is standard input
    #[arg(long, value_name = "FILE")]
    pattern_file: Option<PathBuf>,
    /// Answer for each line of FILE that is not empty, with that line and a tab before each answer
    #[arg(short, long, value_name = "FILE")]
    file: Option<PathBuf>,
}

impl NeedleArgs {
    /// The bytes of each pattern.
    pub fn read(&self) -> Result<Vec<Vec<u8>>> {
        if let Some(path) = &self.source.file {
            let mut lines = read_lines(path)?;
            lines.retain(|line| !line.is_empty());
            return Ok(lines);
        }
        if let Some(path) = &self.source.pattern_file {
            return Ok(vec![read_file(path)?]);
        }
        let pattern = self.source.pattern.clone().unwrap_or_default();
        Ok(vec![pattern.into_encoded_bytes()])
    }

    pub fn needles<'p>(&self, patterns: &'p [Vec<u8>]) -> Vec<Needle<'p>> {
        patterns.iter().map(|pattern| self.needle(pattern)).collect()
    }

    fn needle<'p>(&self, pattern: &'p [u8]) -> Needle<'p> {
        match self.hole {
            Some(hole) => Needle::new(pattern).hole(hole),
            None => Needle::new(pattern),
        }
    }

    /// Says which pattern an answer is for, if there is a list.
    pub fn write_label(&self, out: &mut Stdout, pattern: &[u8]) -> io::Result<()> {
        if self.source.file.is_some() {
            out.write_terminal_safe(pattern)?;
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
