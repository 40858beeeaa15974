use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use lzindex_query::{DocumentId, Error, Index};

use super::verify::write_damage;
use crate::Outcome;
use crate::common::{IndexArgs, find_document, parse_range};
use crate::output::{FirstError, Stdout};
use crate::restore::Folder;

/// Write documents to standard output, or restore them into a folder
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lzindex extract src.lzi src/main.rs
  lzindex extract genomes.lzi chr1 --range 1000..2000
  lzindex extract src.lzi --to restored/
  lzindex extract damaged.lzi --to rescued/ --salvage")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// The documents to write [default: all, in order]
    #[arg(value_name = "NAME")]
    names: Vec<OsString>,
    /// Write only these bytes of one document's searched text; END is excluded, and either side may be left out
    #[arg(long, value_name = "START..END", value_parser = parse_range)]
    range: Option<(u64, Option<u64>)>,
    /// Restore the documents as files under DIR, with their modification times and permissions
    #[arg(long, value_name = "DIR", conflicts_with = "range")]
    to: Option<PathBuf>,
    /// Overwrite files that exist
    #[arg(long, requires = "to")]
    force: bool,
    /// Restore what can be read of a damaged index, and list the rest
    #[arg(long, requires = "to", conflicts_with = "names")]
    salvage: bool,
}

impl Args {
    fn salvage(&self, folder: &Path) -> Result<Outcome> {
        let salvage = self.index.name_errors(Index::salvage(&self.index.path).map_err(Into::into))?;
        let (documents, mut out): (Vec<_>, _) = (salvage.index.documents().collect(), Stdout::for_verdict());
        Folder::open(folder, self.force)?.restore(&self.index.threaded(&salvage.index), &documents)?;
        write_damage(&mut out, &salvage.faults, "lost", salvage.lost.iter().cloned())?;
        if salvage.faults.is_empty() {
            return Ok(Outcome::Success);
        }
        let lost = if salvage.has_names {
            format!("{} lost", salvage.lost.len())
        } else {
            "their names lost".into()
        };
        bail!(
            "{}: the index is damaged: {} documents restored, {lost}",
            self.index.path.display(),
            documents.len()
        )
    }

    pub fn run(self) -> Result<Outcome> {
        if let Some(folder) = self.to.as_ref().filter(|_| self.salvage) {
            return self.salvage(folder);
        }
        let mut out = Stdout::new();
        self.index.with_index(|index| {
            let documents: Vec<_> = match self.names.is_empty() {
                true => index.documents().collect(),
                false => self.names.iter().map(|name| find_document(index, name)).collect::<Result<_>>()?,
            };
            if let Some(folder) = &self.to {
                let documents: Vec<_> = BTreeSet::from_iter(documents).into_iter().collect();
                return Folder::open(folder, self.force)?.restore(index, &documents);
            }
            match (self.range, &documents[..]) {
                (Some((start, end)), &[document]) => write_range(index, document, start, end, &mut out),
                (Some(_), _) => bail!("--range needs the NAME of one document"),
                (None, _) => {
                    let mut error = FirstError::new();
                    index.restore(documents, |chunk| error.watch(out.write_all(chunk.text)))?;
                    Ok(error.finish()?)
                }
            }
        })?;
        out.flush()?;
        Ok(Outcome::Success)
    }
}

fn write_range(
    index: &Index,
    document: DocumentId,
    start: u64,
    end: Option<u64>,
    out: &mut Stdout,
) -> Result<()> {
    let len = index.document(document)?.len();
    let end = end.unwrap_or(len);
    if start > end || end > len {
        bail!(Error::OutOfRange { range: start..end, len });
    }
    let mut reader = index.reader(document)?;
    reader.seek(SeekFrom::Start(start))?;
    io::copy(&mut reader.take(end - start), out)?;
    Ok(())
}
