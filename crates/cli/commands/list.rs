use std::collections::BTreeSet;
use std::io::Write;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use bstr::ByteSlice;
use lzindex_query::{Document, DocumentId, Error, Index, SelectionError};
use serde_json::{Value, json};

use crate::common::IndexArgs;
use crate::filter::SelectionArgs;
use crate::json_escape::{set_text, write_escaped};
use crate::outcome::Outcome;
use crate::output::Stdout;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex list src.lzi
  lzindex list src.lzi src/parser -g '*.rs'
  lzindex list --json src.lzi | jq -r '.[].name'")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    documents: SelectionArgs,
    /// Print a JSON array with an object for each document
    #[arg(long)]
    json: bool,
    /// Print only the names, each followed by a zero byte
    #[arg(short = '0', long, conflicts_with = "json")]
    null: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.index.with_index(|index| self.list(index))
    }

    fn list(&self, index: &Index) -> Result<Outcome> {
        let mut outcome = Outcome::Success;
        // The set puts them in the index's order, each once.
        let mut documents = BTreeSet::new();
        match index.select(&self.documents.selection()) {
            Ok(selected) => documents.extend(selected),
            Err(Error::Selection(SelectionError::NoMatch)) => outcome = Outcome::NoMatch,
            Err(error) => return Err(error.into()),
        }
        let mut out = Stdout::new();
        if self.json {
            write_json(index, &documents, &mut out)?;
        } else {
            for id in documents {
                self.write_plain(&index.document(id)?, &mut out)?;
            }
        }
        out.flush()?;
        Ok(outcome)
    }

    fn write_plain(&self, document: &Document, out: &mut Stdout) -> Result<()> {
        out.write_terminal_safe(&document.name()?)?;
        if self.null {
            out.write_all(b"\0")?;
        } else {
            writeln!(out, "\t{}", document.restored_len()?)?;
        }
        Ok(())
    }
}

/// An array with an object on each line.
fn write_json(index: &Index, documents: &BTreeSet<DocumentId>, out: &mut Stdout) -> Result<()> {
    write!(out, "[")?;
    for (number, &id) in documents.iter().enumerate() {
        let object = to_json(&index.document(id)?)?;
        if number > 0 {
            write!(out, ",")?;
        }
        writeln!(out)?;
        // serde_json escapes the rest, but leaves DEL and the C1 controls.
        write_escaped(out, &object.to_string(), char::is_control)?;
    }
    if !documents.is_empty() {
        writeln!(out)?;
    }
    writeln!(out, "]")?;
    Ok(())
}

fn seconds_since_epoch(time: SystemTime) -> f64 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    }
}

fn to_json(document: &Document) -> Result<Value> {
    let name = document.name()?;
    let description = document.description()?;
    let modified = document.modified()?.map(seconds_since_epoch);
    let mut object = json!({
        "name": name.to_str_lossy(),
        "description": (!description.is_empty()).then(|| description.to_str_lossy()),
        "size": document.restored_len()?,
        "text_size": document.len(),
        "modified": modified,
        "mode": document.mode()?,
        "encoding": document.encoding()?,
        "decompressed_from": document.compression()?.map(|format| format!("{format:?}").to_lowercase()),
    });
    set_text(&mut object, "name", &name);
    Ok(object)
}
