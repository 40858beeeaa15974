use std::path::PathBuf;

use anyhow::{Result, bail};
use lzindex_builder::InputOptions;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A document for each sequence, named by its id, without line breaks
    Fasta,
    /// A document for each read, named by its id, without qualities
    Fastq,
    /// A document for one field of each line or of each element of an array, named PATH:NUMBER
    #[value(alias = "json")]
    Jsonl,
}

// The files to read, and how.
#[derive(clap::Args)]
pub struct InputArgs {
    /// Files and folders to index; - is standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Take only files that match GLOB, or with ! only those that do not; may be repeated
    #[arg(short, long)]
    glob: Vec<String>,
    /// Apply .gitignore and .ignore files, and skip .git
    #[arg(long)]
    gitignore: bool,
    /// Follow the files through rotation by their content, and keep those that are gone; a new index is then --small
    #[arg(long)]
    logs: bool,
    /// Index the members of tar and zip files as ARCHIVE/MEMBER, and decode lz4, brotli and lzma
    #[arg(long)]
    unpack: bool,
    /// Store files as they are: no decompression and no change of encoding
    #[arg(long, conflicts_with = "encoding")]
    raw: bool,
    /// Search files without a byte-order mark as text in this encoding, such as latin1 or utf-16le
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Make a document of each record, not of each file
    #[arg(long)]
    format: Option<Format>,
    /// The field of each JSON record to index; a.b reaches into the object a
    #[arg(long, value_name = "NAME", required_if_eq_any([("format", "jsonl"), ("format", "json")]))]
    field: Option<String>,
    /// The field that names each JSON record
    #[arg(long, value_name = "NAME", requires = "field")]
    id_field: Option<String>,
    /// Name records PATH:ID, for files that share ids
    #[arg(long)]
    qualify_names: bool,
    /// Keep records whose ids repeat, and name the later ones ID#2, ID#3 and so on
    #[arg(long)]
    number_repeats: bool,
    /// Also keep what is not searched of each record, for extract --records and query --records
    #[arg(long, requires = "format")]
    keep_records: bool,
    /// The name for standard input, or for the one pipe among the paths
    #[arg(long)]
    name: Option<PathBuf>,
    /// Leave out unreadable or corrupt files and malformed records, with a note, and keep their old versions
    #[arg(long)]
    skip_bad: bool,
    /// Keep the readable start of a compressed file or tar file that is cut short, with a note
    #[arg(long)]
    keep_partial: bool,
}

impl InputArgs {
    pub fn options(&self) -> Result<InputOptions> {
        let mut options = InputOptions::new()
            .gitignore(self.gitignore)
            .logs(self.logs)
            .raw(self.raw)
            .unpack(self.unpack)
            .qualify_names(self.qualify_names)
            .number_repeats(self.number_repeats)
            .keep_records(self.keep_records)
            .skip_bad(self.skip_bad)
            .keep_partial(self.keep_partial);
        for glob in &self.glob {
            options = options.glob(glob);
        }
        if let Some(label) = &self.encoding {
            options = options.encoding(label);
        }
        if let Some(field) = &self.id_field {
            options = options.id_field(field);
        }
        if let Some(name) = &self.name {
            options = options.pipe_name(name);
        }
        Ok(match (self.format, &self.field) {
            (Some(Format::Jsonl), Some(field)) => options.jsonl(field),
            (_, Some(_)) => bail!("--field goes with --format jsonl"),
            (Some(Format::Fasta), _) => options.fasta(),
            (Some(Format::Fastq), _) => options.fastq(),
            _ => options,
        })
    }
}
