use std::collections::HashMap;
use std::io::Write;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use bstr::ByteSlice;
use lzindex_query::{Document, Entry, EntryKind, Error, Index, SelectionError};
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
    /// Also list folders and symbolic links, and say which files are hard links
    #[arg(short, long)]
    all: bool,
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
        let selection = self.documents.selection();
        let chosen = if self.all {
            index.select_with_entries(&selection)
        } else {
            index.select(&selection).map(|documents| (documents, Vec::new()))
        };
        let (outcome, (mut documents, entries)) = match chosen {
            Err(Error::Selection(SelectionError::NoMatch)) => (Outcome::NoMatch, Default::default()),
            chosen => (Outcome::Success, chosen?),
        };
        documents.sort_unstable();
        documents.dedup();
        let hard_links =
            HashMap::<_, _>::from_iter(if self.all { index.hard_links(&documents)? } else { Vec::new() });

        let mut out = Listing { out: Stdout::new(), args: self, len: 0 };
        for id in documents {
            let first = hard_links.get(&id).map(|&first| index.document(first)?.name()).transpose()?;
            out.document(&index.document(id)?, first)?;
        }
        for entry in &entries {
            out.entry(entry)?;
        }
        out.finish()?;
        Ok(outcome)
    }
}

/// Lines, or a JSON array with an object on each line.
struct Listing<'a> {
    out: Stdout,
    args: &'a Args,
    len: usize,
}

impl Listing<'_> {
    /// `first` is the name of the document that it is a hard link of.
    fn document(&mut self, document: &Document, first: Option<Vec<u8>>) -> Result<()> {
        if !self.args.json {
            let mut facts = document.restored_len()?.to_string().into_bytes();
            facts.extend(first.map(|first| [b"\thard link of ", &first[..]].concat()).unwrap_or_default());
            return self.line(&document.name()?, &facts);
        }
        let mut object = to_json(document)?;
        if self.args.all {
            object["type"] = "file".into();
        }
        if let Some(first) = first {
            set_text(&mut object, "hard_link_of", &first);
        }
        self.object(&object)
    }

    fn entry(&mut self, entry: &Entry) -> Result<()> {
        let name: &[u8] = if entry.name.is_empty() { b"." } else { &entry.name };
        let is_folder = entry.kind == EntryKind::Folder;
        if !self.args.json && is_folder {
            return self.line(&[name.strip_suffix(b"/").unwrap_or(name), b"/"].concat(), b"folder");
        } else if !self.args.json {
            return self.line(name, &[b"-> ", &entry.target[..]].concat());
        }
        let mut object = json!({
            "name": null,
            "modified": entry.modified().map(seconds_since_epoch),
            "mode": entry.mode(),
            "type": if is_folder { "folder" } else { "symlink" },
        });
        set_text(&mut object, "name", name);
        if !is_folder {
            set_text(&mut object, "target", &entry.target);
        }
        self.object(&object)
    }

    fn line(&mut self, name: &[u8], facts: &[u8]) -> Result<()> {
        self.out.write_terminal_safe(name)?;
        if self.args.null {
            return Ok(self.out.write_all(b"\0")?);
        }
        for fact in facts.split_str("\t") {
            write!(self.out, "\t")?;
            self.out.write_terminal_safe(fact)?;
        }
        Ok(writeln!(self.out)?)
    }

    fn object(&mut self, object: &Value) -> Result<()> {
        writeln!(self.out, "{}", if self.len == 0 { "[" } else { "," })?;
        self.len += 1;
        // serde_json escapes the rest, but leaves DEL and the C1 controls.
        Ok(write_escaped(&mut self.out, &object.to_string(), char::is_control)?)
    }

    fn finish(mut self) -> Result<()> {
        if self.args.json {
            writeln!(self.out, "{}]", if self.len == 0 { "[" } else { "\n" })?;
        }
        Ok(self.out.flush()?)
    }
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
