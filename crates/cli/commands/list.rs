use std::io::Write;
use std::time::UNIX_EPOCH;

use anyhow::Result;
use bstr::ByteSlice;
use lzindex_query::Document;
use serde_json::{Value, json};

use crate::Outcome;
use crate::common::IndexArgs;
use crate::output::Stdout;

/// Print each document's name and size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex list src.lzi
  lzindex list --json src.lzi | jq -r '.[].name'")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Print a JSON array with an object for each document
    #[arg(long)]
    json: bool,
    /// Print only the names, each followed by a zero byte
    #[arg(short = '0', long, conflicts_with = "json")]
    null: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let mut out = Stdout::new();
        self.index.with_index(|index| {
            let mut before = "[";
            for id in index.documents() {
                let document = index.document(id)?;
                if self.json {
                    write!(
                        out,
                        "{}\n{}",
                        std::mem::replace(&mut before, ","),
                        without_controls(to_json(&document)?.to_string())
                    )?;
                } else {
                    out.write_inert(&document.name()?)?;
                    if self.null {
                        out.write_all(b"\0")
                    } else {
                        writeln!(out, "\t{}", document.restored_len()?)
                    }?;
                }
            }
            if self.json {
                writeln!(out, "{}]", if before == "[" { "[" } else { "\n" })?;
            }
            Ok(out.flush()?)
        })?;
        Ok(Outcome::Success)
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

/// JSON may hold DEL and the C1 controls as they are, and a terminal would obey them.
fn without_controls(json: String) -> String {
    if !json.contains(char::is_control) {
        return json;
    }
    json.chars().map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() }).collect()
}
