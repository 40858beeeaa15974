use std::io::{self, Write};

use anyhow::Result;
use lzindex_query::{Index, Overlap};
use serde_json::json;

use crate::common::IndexArgs;
use crate::json_escape::{set_text, write_line};
use crate::notes::NoteArgs;
use crate::outcome::Outcome;
use crate::output::{Stdout, note};
use crate::writing::{InputArgs, admit};

/// Documents are gathered until they have so many bytes, so that one pass over the index can serve them all.
const BATCH_BYTES: usize = 30 << 20;

#[derive(clap::Args)]
#[command(mut_arg("paths", |paths| paths.value_name("FILE").help("Files and folders to check; - is standard input")))]
#[command(after_help = "\
A stretch is printed as FILE:START..END, a tab, and NAME:OFFSET of the first place where its start occurs.
The exit status is 0 if anything is covered, and 1 if nothing is.

Examples:
  lzindex overlap corpus.lzi essay.txt
  lzindex overlap --json --format jsonl --field question corpus.lzi benchmark.jsonl")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    input: InputArgs,
    /// Count only matches of at least N bytes
    #[arg(long, value_name = "N", default_value_t = Index::DEFAULT_MIN_OVERLAP)]
    min_length: usize,
    /// Print a JSON object for each stretch, and then one for its file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    notes: NoteArgs,
}

#[derive(Default)]
struct Batch {
    names: Vec<Vec<u8>>,
    texts: Vec<Vec<u8>>,
    bytes: usize,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.index.with_index(|index| self.check_all(index))
    }

    fn check_all(&self, index: &Index) -> Result<Outcome> {
        let mut out = Stdout::new();
        let mut notes = self.notes.notes();
        let on_note = |event| {
            if let Some(event) = admit(&mut notes, event) {
                note(format_args!("{event}"));
            }
        };
        let mut found = false;
        let mut batch = Batch::default();
        self.input.options()?.for_each_document(&self.input.paths, on_note, |name, text| -> Result<()> {
            batch.bytes += name.len() + text.len();
            batch.names.push(name);
            batch.texts.push(text);
            if batch.bytes >= BATCH_BYTES {
                found |= self.check(index, &std::mem::take(&mut batch), &mut out)?;
            }
            Ok(())
        })?;
        notes.finish();
        found |= self.check(index, &batch, &mut out)?;
        Ok(Outcome::found(found))
    }

    /// Says whether anything is covered.
    fn check(&self, index: &Index, batch: &Batch, out: &mut Stdout) -> Result<bool> {
        let overlaps = index.overlap_each(&batch.texts, self.min_length)?;
        for (name, overlap) in batch.names.iter().zip(&overlaps) {
            for stretch in &overlap.stretches {
                let source = index.document(stretch.source.document)?.name()?;
                if self.json {
                    let mut object = json!({ "type": "stretch" });
                    set_text(&mut object, "name", name);
                    object["start"] = stretch.range.start.into();
                    object["end"] = stretch.range.end.into();
                    set_text(&mut object, "document", &source);
                    object["offset"] = stretch.source.offset.into();
                    write_line(out, &object)?;
                } else {
                    out.write_terminal_safe(name)?;
                    write!(out, ":{:?}\t", stretch.range)?;
                    out.write_terminal_safe(&source)?;
                    writeln!(out, ":{}", stretch.source.offset)?;
                }
            }
            self.write_summary(out, name, overlap)?;
        }
        out.flush()?;
        Ok(overlaps.iter().any(|overlap| !overlap.stretches.is_empty()))
    }

    fn write_summary(&self, out: &mut Stdout, name: &[u8], overlap: &Overlap) -> io::Result<()> {
        if !self.json {
            out.write_terminal_safe(name)?;
            return writeln!(
                out,
                ": {:.1}% covered, {} of {} bytes",
                100.0 * overlap.share(),
                overlap.covered(),
                overlap.len
            );
        }
        let mut object = json!({ "type": "summary" });
        set_text(&mut object, "name", name);
        object["size"] = overlap.len.into();
        object["covered"] = overlap.covered().into();
        object["share"] = overlap.share().into();
        write_line(out, &object)
    }
}
