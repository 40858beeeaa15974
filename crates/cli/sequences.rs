//! The flags of `extract` that give FASTA.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use lzindex_query::{Index, Selection};
use lzindex_restore::{Error, FastaOptions, Note};

use crate::filter::SelectionArgs;
use crate::output::Stdout;

#[derive(clap::Args)]
#[group(id = "sequences", multiple = true, conflicts_with_all = ["range", "to"])]
#[command(next_help_heading = "Sequences")]
pub struct SequenceArgs {
    /// Write sequences as FASTA, with their headers
    #[arg(long)]
    fasta: bool,
    /// Write this region, counted from 1 with both ends, as samtools faidx does. May be repeated
    #[arg(long = "region", value_name = "ID:START-END", conflicts_with_all = SelectionArgs::IDS)]
    regions: Vec<OsString>,
    /// Write the features of a BED file, as bedtools getfasta does; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "regions", conflicts_with_all = SelectionArgs::IDS)]
    bed: Option<PathBuf>,
    /// Write each feature from its own strand
    #[arg(short, long, requires = "bed")]
    strand: bool,
    /// Write the other strand
    #[arg(long)]
    reverse_complement: bool,
    /// The bases in a line, or 0 for all [default: 60, and 0 with --bed]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
}

impl SequenceArgs {
    pub fn are_given(&self) -> bool {
        self.fasta
            || !self.regions.is_empty()
            || self.bed.is_some()
            || self.reverse_complement
            || self.width.is_some()
    }

    pub fn write(
        &self,
        index: &Index,
        selection: &Selection,
        out: &mut Stdout,
        note: &mut dyn FnMut(Note),
    ) -> Result<()> {
        let options = FastaOptions::new().reverse_complement(self.reverse_complement).strand(self.strand);
        let options = self.width.map_or(options, |width| options.width(width));
        let regions: Vec<_> = self.regions.iter().map(|region| region.as_encoded_bytes()).collect();
        let written = match &self.bed {
            Some(path) if path == Path::new("-") => options.write_bed(index, io::stdin().lock(), out, note),
            Some(path) => {
                let bed = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
                options.write_bed(index, BufReader::new(bed), out, note)
            }
            None if regions.is_empty() => options.write(index, &index.select(selection)?, out),
            None => options.write_regions(index, &regions, out, note),
        };
        written.map_err(|error| match error {
            Error::Index(error) => error.into(),
            Error::Output(error) => error.into(),
            _ => error.into(),
        })
    }
}
