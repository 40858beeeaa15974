//! What is left when all the members of an archive are extracted in turn.
//!
//! A member takes its path from any earlier one. A hard link gives one more path to the member that has its
//! target at that point. So a member may be left with any number of paths, and none is known until the end.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::choice::member_name;
use super::member::{Kind, Member};

#[derive(Default)]
pub(crate) struct Plan {
    /// By the key of the path.
    holders: HashMap<Vec<u8>, Holder>,
    /// The paths that hard links are left with, by the numbers of the member that they lead to and of the link.
    links: BTreeMap<(usize, usize), Vec<u8>>,
    broken_links: HashSet<usize>,
    len: usize,
}

/// What is at one path.
#[derive(Clone, Copy)]
struct Holder {
    /// The number of the member that put it there.
    number: usize,
    /// The same, or for a hard link the number of the member that it leads to.
    source: usize,
    is_folder: bool,
}

impl Plan {
    /// Takes the members in the order of their numbers. Says whether this one replaces anything but a folder.
    pub(crate) fn add(&mut self, member: &Member) -> bool {
        let number = member.number;
        self.len = number + 1;
        let mut source = number;
        if member.kind == Kind::HardLink {
            let target = self.holders.get(&key(&member.link_target));
            let Some(target) = target.filter(|target| !target.is_folder) else {
                self.broken_links.insert(number);
                return false;
            };
            source = target.source;
            self.links.insert((source, number), key(&member.path));
        }
        let holder = Holder { number, source, is_folder: member.kind == Kind::Folder };
        let Some(old) = self.holders.insert(key(&member.path), holder) else { return false };
        self.links.remove(&(old.source, old.number));
        !old.is_folder && old.source != source
    }

    /// Whether `member` has been added.
    pub(crate) fn has(&self, member: &Member) -> bool {
        member.number < self.len
    }

    /// The paths at which `member` is left. A hard link's path is among those of its target.
    pub(crate) fn paths_of<'p>(&'p self, member: &'p Member) -> Vec<&'p [u8]> {
        let number = member.number;
        let mut paths = Vec::new();
        if member.kind != Kind::HardLink
            && self.holder_of(member).is_some_and(|holder| holder.number == number)
        {
            paths.push(&member.path[..]);
        }
        for (_, path) in self.links.range((number, 0)..(number + 1, 0)) {
            paths.push(path);
        }
        paths
    }

    /// Whether `member` is a file whose path is left with something else.
    pub(crate) fn is_replaced(&self, member: &Member) -> bool {
        member.kind == Kind::File
            && self.holder_of(member).is_some_and(|holder| holder.source != member.number)
    }

    /// Whether `member` is a hard link to nothing that came before it.
    pub(crate) fn is_broken_link(&self, member: &Member) -> bool {
        self.broken_links.contains(&member.number)
    }

    fn holder_of(&self, member: &Member) -> Option<&Holder> {
        self.holders.get(&key(&member.path))
    }
}

/// The same for all paths that give a document the same name.
fn key(path: &[u8]) -> Vec<u8> {
    member_name(b"", path)
}
