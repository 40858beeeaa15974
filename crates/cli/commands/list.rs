use std::collections::BTreeSet;
use std::io::Write;
use std::time::UNIX_EPOCH;

use anyhow::Result;
use bstr::ByteSlice;
use lzindex_query::{Document, Error, SelectionError};
use serde_json::{Value, json};

use crate::common::{IndexArgs, SelectionArgs};
use crate::json_escape::write_escaped;
use crate::outcome::Outcome;
use crate::output::Stdout;

/// Print each document's name and size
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
        self.index.with_index(|index| {
            let (documents, outcome) = match index.select(&self.documents.selection()) {
                Err(Error::Selection(SelectionError::NoMatch)) => (BTreeSet::new(), Outcome::NoMatch),
                selected => (BTreeSet::from_iter(selected?), Outcome::Success),
            };
            let mut out = Stdout::new();
            if self.json {
                write!(out, "[")?;
            }
            for (number, &id) in documents.iter().enumerate() {
                self.print(&index.document(id)?, number == 0, &mut out)?;
            }
            if self.json {
                writeln!(out, "{}]", if documents.is_empty() { "" } else { "\n" })?;
            }
            out.flush()?;
            Ok(outcome)
        })
    }

    fn print(&self, document: &Document, is_first: bool, out: &mut Stdout) -> Result<()> {
        if self.json {
            let json = to_json(document)?.to_string();
            out.write_all(if is_first { b"\n" } else { b",\n" })?;
            // serde_json has escaped the rest, but leaves DEL and the C1 controls.
            write_escaped(out, &json, char::is_control)?;
            return Ok(());
        }
        out.write_inert(&document.name()?)?;
        if self.null {
            out.write_all(b"\0")?;
        } else {
            writeln!(out, "\t{}", document.restored_len()?)?;
        }
        Ok(())
    }
}

fn to_json(document: &Document) -> Result<Value> {
    let name = document.name()?;
    let modified = document.modified()?.map(|time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    });
    let mut object = json!({
        "name": name.to_str_lossy(),
        "size": document.restored_len()?,
        "text_size": document.len(),
        "modified": modified,
        "mode": document.mode()?,
        "encoding": document.encoding()?,
        "decompressed_from": document.compression()?.map(|format| format!("{format:?}").to_lowercase()),
    });
    if !name.is_utf8() {
        object["name_bytes"] = base64::Engine::encode(&base64::prelude::BASE64_STANDARD, &name).into();
    }
    Ok(object)
}
