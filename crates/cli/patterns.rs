//! Patterns from the command line and from files.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8};
use lzindex_query::{Case, Error, MAX_PATTERN_LEN, Needle, Pattern};

use crate::output::Stdout;

/// What a line must match.
#[derive(clap::Args)]
pub struct LinePatternArgs {
    /// The text to find; left out with -e or -f
    #[arg(required_unless_present_any = ["patterns", "files"], conflicts_with_all = ["patterns", "files"])]
    pattern: Option<OsString>,
    /// A pattern; may be repeated, and may start with -
    #[arg(
        short = 'e',
        long = "regexp",
        value_name = "PATTERN",
        allow_hyphen_values = true,
        help_heading = "Matching"
    )]
    patterns: Vec<OsString>,
    /// Take a pattern from each line of FILE; - is standard input. May be repeated
    #[arg(short, long = "file", value_name = "FILE", help_heading = "Matching")]
    files: Vec<PathBuf>,
    /// Take patterns as regular expressions, in the syntax of Rust's regex crate
    #[arg(short = 'E', long, help_heading = "Matching")]
    regex: bool,
    /// Take patterns literally; this is the default
    #[arg(short = 'F', long, overrides_with = "regex", help_heading = "Matching")]
    fixed_strings: bool,
    /// Ignore case
    #[arg(short, long, help_heading = "Matching")]
    ignore_case: bool,
    /// Ignore case unless a pattern has an upper-case letter
    #[arg(short = 'S', long, overrides_with = "ignore_case", help_heading = "Matching")]
    smart_case: bool,
    /// Heed case; this is the default
    #[arg(short = 's', long, overrides_with_all = ["ignore_case", "smart_case"], help_heading = "Matching")]
    case_sensitive: bool,
    /// Match only where no word character touches the match
    #[arg(short, long, help_heading = "Matching")]
    word_regexp: bool,
    /// Match only whole lines
    #[arg(short = 'x', long, overrides_with = "word_regexp", help_heading = "Matching")]
    line_regexp: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = "Matching")]
    pub invert_match: bool,
}

impl LinePatternArgs {
    pub fn compile(&self, crlf: bool) -> Result<Pattern> {
        let given = self.pattern.iter().chain(&self.patterns);
        let mut patterns: Vec<_> = given.map(|pattern| pattern.as_encoded_bytes().to_vec()).collect();
        // Each file, after the number of patterns that come before it.
        let mut files = Vec::new();
        for file in &self.files {
            files.push((patterns.len(), file));
            patterns.extend(read_lines(file)?);
        }
        let cases = [(self.ignore_case, Case::Insensitive), (self.smart_case, Case::Smart)];
        let case = cases.into_iter().find_map(|(given, case)| given.then_some(case)).unwrap_or_default();
        let builder = Pattern::builder().regex(self.regex).case(case).invert(self.invert_match).crlf(crlf);
        let builder = builder.whole_words(self.word_regexp).whole_lines(self.line_regexp);
        builder.build_many(&patterns).map_err(|error| match error {
            Error::Regex { pattern, .. } => match files.iter().rfind(|(before, _)| *before <= pattern) {
                Some((before, file)) => anyhow!("{}:{}: {error}", file.display(), pattern - before + 1),
                None => anyhow!("'{:.80}': {error}", patterns[pattern].to_str_lossy()),
            },
            _ => error.into(),
        })
    }
}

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

pub fn parse_byte(text: &str) -> Result<u8, &'static str> {
    let byte = match text.as_bytes() {
        &[byte] => Some(byte),
        [b'\\', b'x', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', _] => u8::from_str_radix(&text[2..], 16).ok(),
        _ => None,
    };
    byte.ok_or(r"expected one ASCII character, or any byte as \xHH")
}

impl NeedleArgs {
    pub fn read(&self) -> Result<Vec<Vec<u8>>> {
        Ok(match &self.source {
            NeedleSource { file: Some(path), .. } => {
                read_lines(path)?.into_iter().filter(|line| !line.is_empty()).collect()
            }
            NeedleSource { pattern_file: Some(path), .. } => vec![read_file(path)?],
            NeedleSource { pattern, .. } => vec![pattern.clone().unwrap_or_default().into_encoded_bytes()],
        })
    }

    pub fn needles<'p>(&self, patterns: &'p [Vec<u8>]) -> Vec<Needle<'p>> {
        patterns
            .iter()
            .map(|pattern| self.hole.into_iter().fold(Needle::new(pattern), Needle::hole))
            .collect()
    }

    /// Says which pattern an answer is for, if there is a list.
    pub fn write_label(&self, out: &mut Stdout, pattern: &[u8]) -> io::Result<()> {
        if self.source.file.is_some() {
            out.write_inert(pattern).and_then(|()| out.write_all(b"\t"))
        } else {
            Ok(())
        }
    }
}

/// The content of a file of patterns, or of standard input for `-`.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |input: &mut dyn Read| input.take(MAX_PATTERN_LEN as u64 + 1).read_to_end(&mut bytes);
    let read = if path == Path::new("-") {
        read(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut f| read(&mut f))
    };
    read.map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?;
    ensure!(
        bytes.len() <= MAX_PATTERN_LEN,
        "{} is over the limit of {MAX_PATTERN_LEN} bytes",
        path.display()
    );
    Ok(bytes)
}

/// The lines of a file, without their LF or CR LF, and as UTF-8 if it has a byte-order mark.
pub fn read_lines(path: &Path) -> Result<Vec<Vec<u8>>> {
    let bytes = read_file(path)?;
    let lines = |text: &[u8]| text.lines().map(Vec::from).collect();
    match Encoding::for_bom(&bytes) {
        Some((encoding, mark)) if encoding != UTF_8 => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            Ok(lines(
                text.ok_or_else(|| anyhow!("{} is not valid {}", path.display(), encoding.name()))?
                    .as_bytes(),
            ))
        }
        mark => Ok(lines(&bytes[mark.map_or(0, |(_, len)| len)..])),
    }
}
