//! Decoding the documents of the index that is being updated only as they are asked for.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use lzindex_common::Draining;
use lzindex_names::path_key;

use crate::Result;
use crate::documents::{Documents, Source};
use crate::identity::record_file;
use crate::opened::OpenIndex;
use crate::settings::Settings;

/// Looking a name up costs as much as decoding so many documents in a row.
const DOCUMENTS_PER_LOOKUP: usize = 32;

/// Some documents of one layer, by their numbers there.
type Run = (usize, Range<usize>);

pub(crate) struct Fetcher {
    pub(crate) index: Arc<OpenIndex>,
    settings: Settings,
    /// The layers from this on have been fetched whole.
    whole_from: usize,
    /// Where the documents start that have been fetched from the others.
    fetched: HashSet<u64>,
    lookups_left: usize,
    /// By the key of their file, once a file has been asked for.
    records: Option<HashMap<Vec<u8>, Vec<Run>>>,
}

impl Fetcher {
    pub(crate) fn new(index: Arc<OpenIndex>, settings: Settings) -> Self {
        let has_odd_names = index.layers().iter().any(|layer| layer.catalog.manifest.hints.has_odd_names);
        Fetcher {
            whole_from: index.layers().len(),
            fetched: HashSet::new(),
            lookups_left: if has_odd_names { 0 } else { index.documents() / DOCUMENTS_PER_LOOKUP },
            records: None,
            settings,
            index,
        }
    }

    /// Fetches the layers from the `first` on.
    pub(crate) fn layers(&mut self, first: usize, documents: &mut Documents) -> Result<()> {
        if first >= self.whole_from {
            return Ok(());
        }
        let layers = first..self.whole_from;
        self.settings.ensure_memory_for(self.index.totals(layers.clone()).0, &self.index.path)?;
        let records = self.index.records(layers, &mut documents.descriptions)?;
        self.whole_from = first;
        documents.reserve(records.len());
        for record in Draining::new(records) {
            if !self.fetched.contains(&record.positions.start) {
                documents.insert(record, Source::Updated)?;
            }
        }
        Ok(())
    }

    /// Fetches the document with this `name`, and the whole file that has another spelling of it.
    pub(crate) fn name(&mut self, name: &[u8], documents: &mut Documents) -> Result<()> {
        if self.lookups_left == 0 || self.whole_from == 0 {
            return self.layers(0, documents);
        }
        self.lookups_left -= 1;
        let key = path_key(name);
        let mut spellings = vec![key.to_vec(), [b"./", &key[..]].concat()];
        if !spellings.iter().any(|spelling| spelling == name) {
            spellings.push(name.into());
        }
        for layer in 0..self.whole_from {
            for spelling in &spellings {
                let found =
                    self.index.layers()[layer].documents.find(spelling).map_err(self.index.failed())?;
                if let Some(number) = found {
                    self.one(layer, number, documents)?;
                }
            }
        }
        Ok(())
    }

    /// Fetches whatever came from `file`.
    pub(crate) fn file(&mut self, file: &[u8], documents: &mut Documents) -> Result<()> {
        self.name(file, documents)?;
        if self.whole_from == 0 {
            return Ok(());
        }
        let records = match &mut self.records {
            Some(records) => records,
            empty => empty.insert(records_by_file(&self.index)?),
        };
        for (layer, numbers) in records.remove(&path_key(file)[..]).unwrap_or_default() {
            // Reading the file looks each of them up.
            if numbers.len() > self.lookups_left {
                return self.layers(0, documents);
            }
            for number in numbers {
                self.one(layer, number, documents)?;
            }
        }
        Ok(())
    }

    /// Fetches the first document, if there is any.
    pub(crate) fn first(&mut self, documents: &mut Documents) -> Result<()> {
        match self.index.layers().iter().position(|layer| !layer.documents.is_empty()) {
            Some(layer) => self.one(layer, 0, documents),
            None => Ok(()),
        }
    }

    fn one(&mut self, layer: usize, number: usize, documents: &mut Documents) -> Result<()> {
        let record = self.index.record(layer, number, &mut documents.descriptions)?;
        if layer < self.whole_from && self.fetched.insert(record.positions.start) {
            documents.insert(record, Source::Updated)?;
        }
        Ok(())
    }
}

fn records_by_file(index: &OpenIndex) -> Result<HashMap<Vec<u8>, Vec<Run>>> {
    let mut runs: HashMap<Vec<u8>, Vec<Run>> = HashMap::new();
    for (number, layer) in index.layers().iter().enumerate() {
        if !layer.catalog.manifest.hints.has_records {
            continue;
        }
        let listed = layer.documents.for_each_record_file(|numbers, origin| {
            if let Some(file) = record_file(&origin) {
                runs.entry(path_key(file).into_owned()).or_default().push((number, numbers));
            }
        });
        listed.map_err(index.failed())?;
    }
    Ok(runs)
}
