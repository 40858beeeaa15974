//! A look at the files and at the documents that they may continue. It changes nothing.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use lzindex_format::{NO_STAMP, Origin};
use lzindex_input::{InputFile, InputOptions, Note, is_rotated_away, is_unfinished, removed_until};
use lzindex_names::{as_path, at_and_above, path_key};

use super::names::without_compression;
use super::scan::{Scan, scan};
use crate::documents::Slot;
use crate::files::offer::Input;
use crate::files::stamps::Stamper;
use crate::identity::disk_file_of;
use crate::prune::Presence;
use crate::tally::Digest;
use crate::{Builder, Error};

/// A compressed file that is shorter may not yet show its format.
const SIGNATURE_LEN: u64 = 10;

/// A document that a file may continue.
pub(super) struct Known {
    pub(super) slot: Slot,
    pub(super) name: Vec<u8>,
    pub(super) digest: Digest,
    pub(super) origin: Arc<Origin>,
    pub(super) first_nul: Option<u64>,
    stamp: u32,
}

/// A file.
pub(super) struct Log<'o> {
    pub(super) file: InputFile,
    pub(super) options: &'o InputOptions,
    pub(super) sight: Sight,
}

impl Log<'_> {
    pub(super) fn input(&self) -> Input<'_> {
        Input { file: &self.file, options: self.options }
    }

    pub(super) fn name(&self) -> &[u8] {
        self.input().name()
    }

    pub(super) fn text(&self) -> Option<&Text> {
        if let Sight::Text(text) = &self.sight { Some(text) } else { None }
    }
}

pub(super) enum Sight {
    Text(Text),
    /// It is not to have a document.
    LeftOut(Note),
    /// It cannot be read yet, so a document of its name stays.
    Postponed(Note),
    /// So it does here, if bad files are skipped.
    Bad(Error),
}

pub(super) struct Text {
    pub(super) scan: Scan,
    pub(super) stamp: u32,
    /// The place among the known documents of the one that has its stamp. It was then not read.
    pub(super) stamped: Option<usize>,
}

pub(super) struct Survey<'o> {
    pub(super) logs: Vec<Log<'o>>,
    pub(super) known: Vec<Known>,
    /// The keys of the files.
    pub(super) listed: HashSet<Vec<u8>>,
}

/// The key of a path that is followed, and its working folder.
pub(super) type Root<'o> = (Vec<u8>, &'o Path);

impl<'o> Survey<'o> {
    /// Of `files` that have just been listed. Where two have one name, the first counts.
    pub(super) fn of(
        builder: &Builder,
        roots: &[Root],
        mut files: Vec<(InputFile, &'o InputOptions)>,
    ) -> Self {
        let mut listed = HashSet::new();
        files.retain(|(file, _)| listed.insert(path_key(file.name().as_os_str().as_encoded_bytes()).into()));
        let known = known_documents(builder, roots, &listed);
        let mut looker = Looker::new(builder, &known);
        let mut logs = Vec::new();
        for (file, options) in files {
            let input = Input { file: &file, options };
            // A document may be longer than its file, so only the file can show that it repeats another.
            let plain = without_compression(input.name());
            let may_be_twin = plain != input.name() && listed.contains(&path_key(plain)[..]);
            let sight = looker.look(input, builder.settings.rescans || may_be_twin);
            logs.push(Log { file, options, sight });
        }
        Survey { logs, known, listed }
    }

    /// Whether each file is a document's by its stamp or is empty, and no other document awaits a file.
    pub(super) fn is_idle(&self) -> bool {
        let mut awaiting =
            self.known.iter().filter(|known| !known.origin.is_kept && known.digest.0 > 0).count();
        for log in &self.logs {
            match log.text() {
                Some(Text { stamped: Some(known), .. }) if self.known[*known].origin.is_kept => {}
                Some(Text { stamped: Some(_), .. }) => awaiting = awaiting.saturating_sub(1),
                Some(text) if text.scan.digest.0 == 0 => {}
                _ => return false,
            }
        }
        awaiting == 0
    }
}

/// Those that were kept, those that have the name of a `listed` file, and those whose files have left the `roots`.
fn known_documents(builder: &Builder, roots: &[Root], listed: &HashSet<Vec<u8>>) -> Vec<Known> {
    let mut folders: HashMap<&[u8], Vec<&Path>> = HashMap::new();
    for (key, folder) in roots {
        folders.entry(key).or_default().push(folder);
    }
    let has_left = |key: &[u8]| {
        let mut folders = at_and_above(key).filter_map(|root| folders.get(root)).flatten().peekable();
        let is_gone = |folder: &&Path| Presence::of(folder.join(as_path(key)).symlink_metadata()).is_gone();
        folders.peek().is_some() && folders.all(is_gone)
    };
    let mut known = Vec::new();
    for (slot, entry) in builder.documents.entries() {
        let record = &entry.record;
        if record.origin.record_of.is_some() {
            continue;
        }
        let key = path_key(&record.name);
        if record.origin.is_kept
            || listed.contains(&key[..])
            || (disk_file_of(record).is_some() && has_left(&key))
        {
            known.push(Known {
                slot,
                name: record.name.clone(),
                digest: (record.text_len(), record.checksum),
                origin: record.origin.clone(),
                first_nul: record.first_nul,
                stamp: record.stamp,
            });
        }
    }
    known
}

struct Looker<'a> {
    builder: &'a Builder,
    known: &'a [Known],
    texts: BTreeSet<Digest>,
    /// Places among the known documents. A kept one does not have its file's name.
    by_time: HashMap<SystemTime, Vec<usize>>,
    stamper: Stamper<'a>,
}

impl<'a> Looker<'a> {
    fn new(builder: &'a Builder, known: &'a [Known]) -> Self {
        let mut by_time: HashMap<_, Vec<_>> = HashMap::new();
        for (place, document) in known.iter().enumerate() {
            if let Some(time) = document.origin.modified {
                by_time.entry(time).or_default().push(place);
            }
        }
        let texts = known.iter().map(|known| known.digest).filter(|&(len, _)| len > 0).collect();
        Looker { builder, known, texts, by_time, stamper: Stamper::new() }
    }

    fn look(&mut self, input: Input, must_read: bool) -> Sight {
        let path = || input.file.name().to_owned();
        let holder = self.builder.documents.get(input.name()).map(|(_, entry)| &entry.record.origin);
        if holder.is_some_and(|origin| origin.is_kept || origin.record_of.is_some()) {
            let source = io::Error::other("a record or a kept log has its name");
            return Sight::Bad(Error::Read { name: input.name().into(), source });
        }
        let modified = input.file.stat.map(|stat| stat.modified);
        let of_same_time = modified.and_then(|time| self.by_time.get(&time));
        if is_expired(input) && of_same_time.is_none() {
            return Sight::LeftOut(Note::ExpiredLog { path: path() });
        }

        self.stamper.start_batch(input.options);
        let stamp = self.stamper.stamp_of_whole(input);
        let has_stamp =
            |&&place: &&usize| self.known[place].origin.is_log && self.known[place].stamp == stamp;
        let stamped = of_same_time.into_iter().flatten().find(has_stamp).filter(|_| stamp != NO_STAMP);
        if let Some(&place) = stamped
            && !must_read
        {
            let Known { digest, origin, .. } = &self.known[place];
            let scan = Scan { digest: *digest, origin: origin.clone(), ..Scan::default() };
            return Sight::Text(Text { scan, stamp, stamped: Some(place) });
        }

        let may_stamp = stamped.is_some() || (stamp != NO_STAMP && self.stamper.settles(self.builder, input));
        let scan = match scan(input, &self.texts) {
            Ok(scan) => scan,
            Err(error) => return sight_of_failure(input, error),
        };
        let is_named_as_compressed = without_compression(input.name()) != input.name();
        if is_named_as_compressed && scan.origin.compression.is_none() && scan.digest.0 < SIGNATURE_LEN {
            return Sight::Postponed(Note::UnfinishedLog { path: path() });
        }
        let stamp = if may_stamp && scan.stat == input.file.stat { stamp } else { NO_STAMP };
        Sight::Text(Text { scan, stamp, stamped: None })
    }
}

/// Whether logs of its age have been removed. It is then followed only if it still has a document.
pub(super) fn is_expired(input: Input) -> bool {
    input.file.stat.is_some_and(|stat| stat.len > 0 && Some(stat.modified) <= removed_until(input.options))
}

pub(super) fn sight_of_failure(input: Input, error: Error) -> Sight {
    let path = input.file.name().to_owned();
    match error.of_reading() {
        Some(cause) if is_rotated_away(cause) => Sight::Postponed(Note::RotatedMeanwhile { path }),
        Some(cause) if is_unfinished(cause) => Sight::Postponed(Note::UnfinishedLog { path }),
        _ => Sight::Bad(error),
    }
}
