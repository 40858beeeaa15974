//! Options as the command's flags, which is how an index remembers them.

use std::path::PathBuf;

use lzindex_names::{format_date, parse_date};

use crate::options::Records;
use crate::{InputError, InputOptions};

/// The flags for `options`, but for the name of a pipe.
pub fn flags_of(options: &InputOptions) -> Vec<String> {
    let mut flags: Vec<_> = options.globs.iter().map(|glob| format!("--glob={glob}")).collect();
    let switches = [
        (options.gitignore, "--gitignore"),
        (options.raw, "--raw"),
        (options.unpack, "--unpack"),
        (options.qualify_names, "--qualify-names"),
        (options.skip_bad, "--skip-bad"),
        (options.keep_partial, "--keep-partial"),
        (options.number_repeats, "--number-repeats"),
        (options.keep_records, "--keep-records"),
        (options.logs, "--logs"),
    ];
    for (is_set, flag) in switches {
        if is_set {
            flags.push(flag.into());
        }
    }
    if let Some(label) = &options.encoding {
        flags.push(format!("--encoding={label}"));
    }
    match &options.records {
        None => {}
        Some(Records::Fasta) => flags.push("--format=fasta".into()),
        Some(Records::Fastq) => flags.push("--format=fastq".into()),
        Some(Records::Jsonl { field }) => flags.extend(["--format=jsonl".into(), format!("--field={field}")]),
    }
    if let Some(field) = &options.id_field {
        flags.push(format!("--id-field={field}"));
    }
    if let Some(time) = options.removed_until {
        flags.push(format!("--removed-until={}", format_date(time)));
    }
    flags
}

/// The flags that decide which documents a sound file becomes.
pub fn shaping_flags(options: &InputOptions) -> Vec<String> {
    flags_of(&InputOptions {
        raw: options.raw,
        encoding: options.encoding.clone(),
        unpack: options.unpack,
        records: options.records.clone(),
        id_field: options.id_field.clone(),
        qualify_names: options.qualify_names,
        keep_records: options.keep_records,
        ..InputOptions::new()
    })
}

/// The options of `flags`, for paths that start from `folder`.
pub fn from_flags(flags: &[String], folder: PathBuf) -> Result<InputOptions, InputError> {
    let mut options = InputOptions { folder: Some(folder), ..InputOptions::new() };
    for flag in flags {
        options = match flag.split_once('=').unwrap_or((flag, "")) {
            ("--glob", glob) => options.glob(glob),
            ("--gitignore", _) => options.gitignore(true),
            ("--raw", _) => options.raw(true),
            ("--unpack", _) => options.unpack(true),
            ("--qualify-names", _) => options.qualify_names(true),
            ("--skip-bad", _) => options.skip_bad(true),
            ("--keep-partial", _) => options.keep_partial(true),
            ("--number-repeats", _) => options.number_repeats(true),
            ("--keep-records", _) => options.keep_records(true),
            ("--logs", _) => options.logs(true),
            ("--removed-until", date) => InputOptions { removed_until: parse_date(date), ..options },
            ("--encoding", label) => options.encoding(label),
            ("--format", "fasta") => options.fasta(),
            ("--format", "fastq") => options.fastq(),
            ("--format", "jsonl") => options,
            ("--field", field) => options.jsonl(field),
            ("--id-field", field) => options.id_field(field),
            _ => return Err(InputError::UnknownFlag { flag: flag.clone() }),
        };
    }
    Ok(options)
}
