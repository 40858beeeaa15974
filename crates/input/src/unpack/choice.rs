//! What members are called, and which of them the globs take.

use lzindex_names::{Globs, Verdict, folders_of, path_key};

/// `ARCHIVE/MEMBER`. Any `..` stays, so that two members never become one. A restore drops it.
pub(crate) fn member_name(archive: &[u8], member: &[u8]) -> Vec<u8> {
    let mut name = archive.to_vec();
    for component in
        member.split(|&byte| byte == b'/').filter(|component| !matches!(**component, [] | [b'.']))
    {
        if !name.ends_with(b"/") {
            name.push(b'/');
        }
        name.extend_from_slice(component);
    }
    name
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    Taken,
    /// The globs ask for other files, which it may hold.
    OnlyForMembers,
    LeftOut,
}

impl Choice {
    /// For the member with this `name`, of which the first `archive_len` bytes are its archive's. A glob can match the
    /// whole name, or the path within the archive. `is_archive_asked_for` if one has matched the archive itself.
    pub(crate) fn of(globs: &Globs, name: &[u8], archive_len: usize, is_archive_asked_for: bool) -> Self {
        if globs.is_empty() {
            return Choice::Taken;
        }
        let (archive, within) = name.split_at(archive_len);
        let within = within.strip_prefix(b"/").unwrap_or(within);
        let verdicts = |path: &[u8], is_folder| {
            [globs.last_match(path, is_folder), globs.last_match(&member_name(archive, path), is_folder)]
        };
        let key = path_key(within);
        let mut folders = folders_of(&key).filter(|folder| !folder.is_empty());
        let own = verdicts(within, false);
        if own.contains(&Verdict::Excluded)
            || folders.any(|folder| verdicts(folder, true).contains(&Verdict::Excluded))
        {
            Choice::LeftOut
        } else if own.contains(&Verdict::Included) || is_archive_asked_for || !globs.asks_for_some() {
            Choice::Taken
        } else {
            Choice::OnlyForMembers
        }
    }
}
