use lzindex_builder::BuildOptions;

// The redundancy of a new file.
#[derive(clap::Args)]
pub struct ParityArgs {
    /// How much larger the file may get for the parity that `repair` needs; 0 stores none [default: the index's own, or 1.5]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, allow_negative_numbers = true)]
    parity: Option<f64>,
}

impl ParityArgs {
    pub fn options(&self) -> BuildOptions {
        match self.parity {
            Some(percent) => BuildOptions::new().parity(percent),
            None => BuildOptions::new(),
        }
    }
}

fn parse_percent(text: &str) -> Result<f64, &'static str> {
    text.strip_suffix('%').unwrap_or(text).parse().map_err(|_| "expected a number of percent, such as 1.5")
}
