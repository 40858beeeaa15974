//! A path of its own within the folder for every document and link.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use lzindex_names::{folders_of, path_key};
use lzindex_query::Entry;

use crate::folder::Folder;
use crate::folders::Folders;
use crate::{Note, Result};

/// The longest file name on the usual file systems.
const MAX_COMPONENT_LEN: usize = 255;
/// What is kept of a longer name. It leaves room for [`CLASH_SUFFIX`] and a number.
const SHORTENED_LEN: usize = 230;
const CLASH_SUFFIX: &str = ".clash-";
/// For a name of which nothing is left.
const UNNAMED: &[u8] = b"unnamed";

/// How a document's path differs from its name. Of two that want one path, the less altered gets it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Alteration {
    None,
    KeptInside,
    UnfitName,
    Clash,
}

struct Target {
    path: Vec<u8>,
    alteration: Alteration,
}

/// Where everything goes.
pub(crate) struct Targets<'e> {
    /// For each name.
    pub(crate) paths: Vec<Vec<u8>>,
    pub(crate) folders: Folders<'e>,
    /// On what differs from how it was.
    pub(crate) notes: Vec<Note>,
}

/// Finds a path for each of `names`. Of two that want one, the earlier gets it. The `chosen` folders are made even
/// if they stay empty, and any of the `stored` that is made gets its mode and time.
pub(crate) fn assign<'e>(
    names: &[Vec<u8>],
    chosen: &[&Entry],
    stored: &[&'e Entry],
    folder: &Folder,
) -> Result<Targets<'e>> {
    let mut targets: Vec<_> = names.iter().map(|name| target_of(name)).collect();
    let mut folders: BTreeSet<_> = chosen.iter().map(|entry| folder_of(&entry.name).path).collect();
    let paths = targets.iter().map(|target| &target.path).chain(&folders);
    let above: HashSet<_> = paths.flat_map(|path| folders_of(path)).collect();
    let above: Vec<_> = above.into_iter().map(<[u8]>::to_vec).collect();
    folders.extend(above);
    // A folder keeps its name: changing it would move all that is inside.
    let mut taken: HashSet<_> = folders.iter().cloned().collect();

    let mut by_path: Vec<_> = stored.iter().map(|&entry| (folder_of(&entry.name), entry)).collect();
    by_path.sort_by_key(|(target, _)| Reverse(target.alteration));
    let by_path = by_path.into_iter().map(|(target, entry)| (target.path, entry)).collect();
    let mut notes = Vec::new();
    let folders =
        Folders::plan(folder, folders, targets.iter().map(|target| &target.path[..]), &by_path, &mut notes)?;
    let mut claim = |path: &[u8]| -> Result<bool> { Ok(taken.insert(path.to_vec()) && folder.admits(path)?) };

    let mut by_right: Vec<&mut Target> = targets.iter_mut().collect();
    by_right.sort_by_key(|target| target.alteration);
    let mut losers = Vec::new();
    for target in by_right {
        if !claim(&target.path)? {
            losers.push(target);
        }
    }
    let mut last_numbers = HashMap::new();
    for target in losers {
        let last_number: &mut u64 = last_numbers.entry(target.path.clone()).or_default();
        target.path = loop {
            *last_number += 1;
            let numbered = with_suffix(&target.path, *last_number);
            if claim(&numbered)? {
                break numbered;
            }
        };
        target.alteration = Alteration::Clash;
    }

    notes.extend(notes_on(names, &targets, folder));
    Ok(Targets { paths: targets.into_iter().map(|target| target.path).collect(), folders, notes })
}

fn target_of(name: &[u8]) -> Target {
    match folder_of(name) {
        Target { path, .. } if path.is_empty() => {
            Target { path: UNNAMED.into(), alteration: Alteration::UnfitName }
        }
        target => target,
    }
}

/// The path is empty for the target folder itself.
fn folder_of(name: &[u8]) -> Target {
    let key = path_key(name);
    let mut alteration = if key.starts_with(b"/") { Alteration::KeptInside } else { Alteration::None };
    let mut components = Vec::new();
    for component in key.split(|&byte| byte == b'/') {
        if component == b".." {
            alteration = alteration.max(Alteration::KeptInside);
        } else if component.len() > MAX_COMPONENT_LEN || component.contains(&0) {
            alteration = Alteration::UnfitName;
            components
                .push(shortened(component).iter().map(|&byte| if byte == 0 { b'_' } else { byte }).collect());
        } else if !component.is_empty() && component != b"." {
            components.push(component.to_vec());
        }
    }
    Target { path: components.join(&b'/'), alteration }
}

/// Cuts between characters, if the name is UTF-8.
fn shortened(component: &[u8]) -> &[u8] {
    let mut len = component.len().min(SHORTENED_LEN);
    if let Ok(text) = str::from_utf8(component) {
        while !text.is_char_boundary(len) {
            len -= 1;
        }
    }
    &component[..len]
}

fn with_suffix(path: &[u8], number: u64) -> Vec<u8> {
    let (folder, name) =
        path.split_at(path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1));
    [folder, shortened(name), format!("{CLASH_SUFFIX}{number}").as_bytes()].concat()
}

fn notes_on(names: &[Vec<u8>], targets: &[Target], folder: &Folder) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut has_noted_inside = false;
    for (name, target) in names.iter().zip(targets) {
        let name = || name.clone();
        let path = || folder.shown(&target.path);
        match target.alteration {
            Alteration::KeptInside if !has_noted_inside => {
                has_noted_inside = true;
                notes.push(Note::KeptInside { name: name(), path: path() });
            }
            Alteration::UnfitName => notes.push(Note::UnfitName { name: name(), path: path() }),
            Alteration::Clash => notes.push(Note::Clash { name: name(), path: path() }),
            Alteration::None | Alteration::KeptInside => {}
        }
    }
    notes
}
