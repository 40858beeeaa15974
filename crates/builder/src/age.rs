//! Removing documents for their age.

use std::time::SystemTime;

use lzindex_names::Selection;

use crate::{Builder, Result};

impl Builder {
    /// Removes the documents of `selection` whose files were last modified before `time`, and says how many they
    /// were. An empty selection is of all documents. One that has no time, such as a pipe's, stays.
    ///
    /// Updates leave out [logs](crate::InputOptions::logs) of that age from then on. Other files come back.
    pub fn remove_older_than(&mut self, time: SystemTime, selection: &Selection) -> Result<u64> {
        self.fetch_all()?;
        let mut old = Vec::new();
        let mut newest_log = None;
        for slot in lzindex_names::select(selection, &self.documents)? {
            let Some(origin) = self.documents.at(slot).map(|entry| &entry.record.origin) else { continue };
            if origin.modified.is_some_and(|modified| modified < time) {
                old.push(slot);
                if origin.is_log {
                    newest_log = newest_log.max(origin.modified);
                }
            }
        }
        if let Some(time) = newest_log {
            self.recipes.expire_logs(time);
        }
        self.reclaim();
        Ok(self.remove_slots(old))
    }
}
