use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::Result;
use lzindex_common::Escaped;
use lzindex_query::{Hit, Index};
use serde_json::json;

use crate::common::IndexArgs;
use crate::first_error::FirstError;
use crate::json_escape::{set_text, write_line};
use crate::outcome::Outcome;
use crate::output::Stdout;
use crate::patterns::{Labelled, NeedleArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex locate genomes.lzi GATTACA
  lzindex locate --context 30 books.lzi whale
  lzindex locate --hole N genomes.lzi ACGTNNACGT
  lzindex locate -i --both-strands --mismatches 2 --bed -f primers.fa genomes.lzi")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    #[command(flatten)]
    pattern: NeedleArgs,
    /// Add the occurrence and N bytes on each side, with control bytes escaped
    #[arg(long, value_name = "N")]
    context: Option<usize>,
    /// Print BED: name, start, end, pattern, 0 and strand
    #[arg(long, conflicts_with_all = ["json", "context"])]
    bed: bool,
    /// Print a JSON object on each line
    #[arg(long)]
    json: bool,
    /// Print at most NUM occurrences of a pattern in each document
    #[arg(short, long, value_name = "NUM")]
    max_count: Option<u64>,
}

/// A hit, ready to be printed.
struct Row<'a> {
    hit: Hit,
    name: &'a [u8],
    label: &'a [u8],
    end: u64,
    context: Option<Vec<u8>>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.index.with_index(|index| {
            let index = self.pattern.filtered(index)?;
            let list = self.pattern.read(&index)?;
            if self.max_count == Some(0) {
                return Ok(Outcome::NoMatch);
            }
            let found = self.print(&index, &list)?;
            self.pattern.give_hints(&index, &list.patterns, found);
            Ok(Outcome::found(found))
        })
    }

    fn print(&self, index: &Index, list: &Labelled) -> Result<bool> {
        let mut out = Stdout::new();
        let mut named_document = None;
        let mut name = Vec::new();
        let mut print = |number: usize, hit: Hit| -> Result<()> {
            if named_document.replace(hit.occurrence.document) != Some(hit.occurrence.document) {
                name = index.document(hit.occurrence.document)?.name()?;
            }
            let len = list.patterns[number].len();
            let context =
                self.context.map(|around| index.context(hit.occurrence, len, around)).transpose()?;
            let end = hit.occurrence.offset + len as u64;
            let row = Row {
                hit,
                name: &name,
                label: list.label(number),
                end,
                context: context.map(|context| context.text),
            };
            Ok(self.write(&mut out, &row)?)
        };
        let limit = self.max_count.unwrap_or(u64::MAX);
        let last = (list.patterns.len().wrapping_sub(1), index.documents().next_back());
        let mut current = None;
        let mut printed = 0;
        for (first, motifs) in self.pattern.motifs(&list.patterns) {
            let mut error = FirstError::new();
            index.for_each_hit(&motifs, |number, hit| {
                let number = first + number;
                let place = (number, Some(hit.occurrence.document));
                if current.replace(place) != Some(place) {
                    printed = 0;
                }
                if printed < limit {
                    printed += 1;
                    error.watch(print(number, hit))?;
                }
                if printed == limit && place == last {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            error.finish()?;
        }
        out.flush()?;
        Ok(current.is_some())
    }

    fn write(&self, out: &mut Stdout, row: &Row) -> io::Result<()> {
        if self.bed {
            return write_bed(out, row);
        } else if self.json {
            return write_json(out, row);
        }
        self.pattern.write_label(out, row.label)?;
        out.write_terminal_safe(row.name)?;
        write!(out, ":{}", row.hit.occurrence.offset)?;
        if self.pattern.both_strands {
            write!(out, ":{}", row.hit.strand.sign())?;
        }
        if let Some(context) = &row.context {
            write!(out, ":{}", Escaped::new(context))?;
        }
        out.write_all(b"\n")
    }
}

/// A tab or a line feed in a name would break the columns, so names are always escaped.
fn write_bed(out: &mut Stdout, Row { hit, name, label, end, .. }: &Row) -> io::Result<()> {
    let start = hit.occurrence.offset;
    writeln!(out, "{}\t{start}\t{end}\t{}\t0\t{}", Escaped::new(name), Escaped::new(label), hit.strand.sign())
}

fn write_json(out: &mut Stdout, row: &Row) -> io::Result<()> {
    let mut object = json!({});
    set_text(&mut object, "name", row.name);
    object["start"] = row.hit.occurrence.offset.into();
    object["end"] = row.end.into();
    object["strand"] = row.hit.strand.sign().to_string().into();
    object["mismatches"] = row.hit.mismatches.into();
    set_text(&mut object, "pattern", row.label);
    if let Some(context) = &row.context {
        set_text(&mut object, "context", context);
    }
    write_line(out, &object)
}
