//! The flags that shape the output, with ripgrep's names and order of precedence.

use std::env;

#[derive(clap::Args)]
pub struct Flags {
    /// Leave each document after NUM matching lines
    #[arg(short, long, value_name = "NUM", help_heading = "Selection")]
    pub(super) max_count: Option<u64>,
    /// Print the lines of binary documents too
    #[arg(short = 'a', long, help_heading = "Selection")]
    pub(super) text: bool,
    #[arg(long, hide = true, overrides_with = "text")]
    no_text: bool,
    /// Take CR LF as the end of a line
    #[arg(long, help_heading = "Selection")]
    pub crlf: bool,
    #[arg(long, hide = true, overrides_with = "crlf")]
    no_crlf: bool,

    /// Show NUM lines after each match
    #[arg(short = 'A', long, value_name = "NUM", help_heading = "Lines")]
    after_context: Option<u64>,
    /// Show NUM lines before each match
    #[arg(short = 'B', long, value_name = "NUM", help_heading = "Lines")]
    before_context: Option<u64>,
    /// Show NUM lines before and after each match
    #[arg(short = 'C', long, value_name = "NUM", help_heading = "Lines")]
    #[arg(overrides_with_all = ["after_context", "before_context"])]
    context: Option<u64>,
    /// Show line numbers [default on a terminal]
    #[arg(short = 'n', long, help_heading = "Lines")]
    line_number: bool,
    /// Show no line numbers
    #[arg(short = 'N', long, overrides_with = "line_number", help_heading = "Lines")]
    no_line_number: bool,
    /// Show the offset of each line in its document; with -o, of each match
    #[arg(short, long, help_heading = "Lines")]
    pub(super) byte_offset: bool,
    /// Print each match on a line of its own, without the text around it
    #[arg(short, long, help_heading = "Lines")]
    pub(super) only_matching: bool,
    /// Print a note in place of a line of more than NUM bytes
    #[arg(short = 'M', long, value_name = "NUM", help_heading = "Lines")]
    max_columns: Option<usize>,
    /// With -M, print the start of a long line too
    #[arg(long, help_heading = "Lines")]
    pub(super) max_columns_preview: bool,
    #[arg(long, hide = true, overrides_with = "max_columns_preview")]
    no_max_columns_preview: bool,
    /// In place of a long line, print each match with N bytes on each side
    #[arg(long, value_name = "N", conflicts_with_all = ["only_matching", "json"], help_heading = "Lines")]
    pub(super) window: Option<usize>,
    /// Show the column of each line's first match, in bytes from 1, and line numbers
    #[arg(long, help_heading = "Lines")]
    column: bool,
    #[arg(long, hide = true, overrides_with = "column")]
    no_column: bool,
    /// Print a line once for each match, with its name, number and column
    #[arg(long, help_heading = "Lines")]
    pub(super) vimgrep: bool,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Lines")]
    color: When,

    /// Show names [default if the index has several documents]
    #[arg(short = 'H', long, help_heading = "Names")]
    with_filename: bool,
    /// Show no names
    #[arg(short = 'I', long, overrides_with = "with_filename", help_heading = "Names")]
    no_filename: bool,
    /// Show a name once, above its lines [default on a terminal]
    #[arg(long, help_heading = "Names")]
    heading: bool,
    /// Show the name on every line
    #[arg(long, overrides_with = "heading", help_heading = "Names")]
    no_heading: bool,
    /// End each name with a zero byte, for xargs -0
    #[arg(short = '0', long, help_heading = "Names")]
    pub(super) null: bool,

    /// Print the number of matching lines of each document that has any
    #[arg(short, long, help_heading = "Other output")]
    count: bool,
    /// Print the number of matches of each document that has any
    #[arg(long, overrides_with = "count", help_heading = "Other output")]
    count_matches: bool,
    /// Print the names of the documents with a match
    #[arg(short = 'l', long, help_heading = "Other output")]
    files_with_matches: bool,
    /// Print the names of the documents without a match
    #[arg(long, overrides_with = "files_with_matches", help_heading = "Other output")]
    files_without_match: bool,
    /// Print JSON Lines in ripgrep's schema
    #[arg(long, help_heading = "Other output")]
    #[arg(conflicts_with_all = ["count", "count_matches", "files_with_matches", "files_without_match"])]
    json: bool,
    #[arg(long, hide = true, overrides_with = "json")]
    no_json: bool,
    /// Print the whole record of each document with a match; the index must be built with --keep-records
    #[arg(long, help_heading = "Other output")]
    #[arg(conflicts_with_all = ["count", "count_matches", "files_with_matches", "files_without_match", "json", "only_matching"])]
    records: bool,
    /// End with the numbers of matches, lines, documents and bytes
    #[arg(long, help_heading = "Other output")]
    pub(super) stats: bool,
    #[arg(long, hide = true, overrides_with = "stats")]
    no_stats: bool,
    /// Print nothing, and stop at the first match
    #[arg(short, long, help_heading = "Other output")]
    quiet: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum When {
    Never,
    Auto,
    #[value(alias = "ansi")]
    Always,
}

/// What is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Lines,
    Json,
    Records,
    CountLines,
    CountMatches,
    NamesWithMatch,
    NamesWithoutMatch,
    Quiet,
}

impl Flags {
    pub(super) fn mode(&self, inverted: bool) -> Mode {
        if self.quiet {
            Mode::Quiet
        } else if self.records {
            Mode::Records
        } else if self.json {
            Mode::Json
        } else if self.count_matches && inverted {
            // The lines that are selected have no matches to count.
            Mode::CountLines
        } else if self.count_matches || (self.count && self.only_matching) {
            Mode::CountMatches
        } else if self.count {
            Mode::CountLines
        } else if self.files_with_matches {
            Mode::NamesWithMatch
        } else if self.files_without_match {
            Mode::NamesWithoutMatch
        } else {
            Mode::Lines
        }
    }

    /// The lines of context before a match.
    pub(super) fn lines_before(&self) -> u64 {
        self.context.or(self.before_context).unwrap_or(0)
    }

    /// The lines of context after a match.
    pub(super) fn lines_after(&self) -> u64 {
        self.context.or(self.after_context).unwrap_or(0)
    }

    /// The longest line to print. `-M 0` lifts the limit.
    pub(super) fn max_line_len(&self) -> usize {
        match self.max_columns {
            None | Some(0) => usize::MAX,
            Some(len) => len,
        }
    }

    pub(super) fn line_numbers(&self, by_default: bool) -> bool {
        self.line_number || ((by_default || self.column || self.vimgrep) && !self.no_line_number)
    }

    pub(super) fn columns(&self) -> bool {
        self.column || (self.vimgrep && !self.no_column)
    }

    /// Whether printing nothing means that nothing matched.
    pub fn reports_matches(&self) -> bool {
        self.max_count != Some(0) && self.mode(false) != Mode::NamesWithoutMatch
    }

    pub(super) fn names(&self, by_default: bool) -> bool {
        self.with_filename || ((by_default || self.vimgrep) && !self.no_filename)
    }

    pub(super) fn headings(&self, by_default: bool) -> bool {
        !self.vimgrep && (self.heading || (by_default && !self.no_heading))
    }

    pub(super) fn colored(&self, is_terminal: bool) -> bool {
        match self.color {
            When::Never => false,
            When::Always => true,
            When::Auto => {
                is_terminal
                    && !self.vimgrep
                    && env::var_os("NO_COLOR").is_none()
                    && env::var_os("TERM").is_some_and(|term| term != "dumb")
            }
        }
    }
}
