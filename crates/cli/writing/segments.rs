use lzindex_builder::{BuildOptions, Copies, Profile};

use super::parity::ParityArgs;
use crate::common::parse_size;

#[derive(Clone, Copy, clap::ValueEnum)]
enum WhereCopies {
    /// In stretches of the input that are mostly repeats
    Auto,
    /// Wherever a repeat is found; counting is then slower on ordinary text too
    Always,
    /// Nowhere
    Never,
}

// The shape of new segments.
#[derive(clap::Args)]
pub struct SegmentArgs {
    /// Make an index about a quarter larger that locates several times faster
    #[arg(long, overrides_with = "no_fast", conflicts_with = "small")]
    fast: bool,
    /// Use the default profile if the index was built with --fast
    #[arg(long)]
    no_fast: bool,
    /// Make an index about the size of gzip, whose searches take milliseconds
    #[arg(long, overrides_with = "no_small")]
    small: bool,
    /// Use the default profile if the index was built with --small
    #[arg(long)]
    no_small: bool,
    /// The most text in one segment, up to 1G [default: the index's own, or 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    segment_size: Option<u64>,
    /// Where to store repeated text as a reference to its earlier occurrence [default: the index's own, or auto]
    #[arg(long, value_name = "WHERE")]
    copies: Option<WhereCopies>,
    #[command(flatten)]
    parity: ParityArgs,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl SegmentArgs {
    pub fn options(&self) -> BuildOptions {
        let mut options = self.parity.options().threads(self.threads.unwrap_or(0));
        if self.fast {
            options = options.profile(Profile::Fast);
        }
        if self.no_fast {
            options = options.decline_profile(Profile::Fast);
        }
        if self.small {
            options = options.profile(Profile::Small);
        }
        if self.no_small {
            options = options.decline_profile(Profile::Small);
        }
        if let Some(size) = self.segment_size {
            options = options.segment_size(size);
        }
        match self.copies {
            Some(WhereCopies::Auto) => options.copies(Copies::Auto),
            Some(WhereCopies::Always) => options.copies(Copies::Always),
            Some(WhereCopies::Never) => options.copies(Copies::Never),
            None => options,
        }
    }
}
