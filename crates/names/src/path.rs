//! The one rule for when two names are the same path.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// The path that stands for standard input.
pub const STDIN: &[u8] = b"-";
/// No other name has this key, so standard input is never taken for a file called `-`.
const STDIN_KEY: &[u8] = b"./-";

/// A name as a path.
pub fn as_path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

/// A form that all spellings of one path share: without `.` components and doubled slashes.
///
/// `..` stays, since after a symbolic link it does not lead back. So does a final slash, which no
/// file's name has, but which tells two URLs apart.
pub fn path_key(name: &[u8]) -> Cow<'_, [u8]> {
    if name == STDIN {
        return STDIN_KEY.into();
    }
    let plain = name.strip_prefix(b"./").unwrap_or(name);
    let relative = name.strip_prefix(b"/").unwrap_or(plain);
    if !has_needless(relative) {
        return plain.into();
    }
    let kept: Vec<_> = components(name).filter(|component| !is_needless(component)).collect();
    let mut key = Vec::with_capacity(name.len());
    if name.starts_with(b"/") {
        key.push(b'/');
    }
    key.extend(kept.join(&b'/'));
    if name.ends_with(b"/") && !kept.is_empty() {
        key.push(b'/');
    }
    key.into()
}

fn is_needless(component: &[u8]) -> bool {
    component.is_empty() || component == b"."
}

/// An update asks this many times for each file, so most names are cleared in one pass without branches.
/// With the builder's quick table of names, an idle update of the Linux tree takes 17% less time.
fn has_needless(name: &[u8]) -> bool {
    let [first, rest @ ..] = name else { return true };
    let may_begin_one = |byte: u8| (byte == b'/') | (byte == b'.');
    let mut is_suspect = may_begin_one(*first) || name.ends_with(b"/");
    for (&byte, &next) in name.iter().zip(rest) {
        is_suspect |= (byte == b'/') & may_begin_one(next);
    }
    is_suspect && components(name).any(is_needless)
}

fn components(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|&byte| byte == b'/')
}

/// The key of a path that may name a folder. That of the working folder is empty.
pub fn folder_key(name: &[u8]) -> Vec<u8> {
    let mut key = path_key(name).into_owned();
    if key.len() > 1 && key.ends_with(b"/") {
        key.pop();
    }
    key
}

/// The keys of the folders that hold the path with this `key`, innermost first.
pub fn folders_of(key: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(folder_of(key), |folder| folder_of(folder))
}

/// `key` itself, and then [`folders_of`] it.
pub fn at_and_above(key: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::once(key).chain(folders_of(key))
}

fn folder_of(key: &[u8]) -> Option<&[u8]> {
    let (folder, last) = match key.iter().rposition(|&byte| byte == b'/') {
        Some(0) => key.split_at(1),
        Some(slash) => (&key[..slash], &key[slash + 1..]),
        None => (&key[..0], key),
    };
    // `a/..` is not inside `a`.
    if last == b".." || folder == key { None } else { Some(folder) }
}

/// Whether a path stands for whatever a process has open, and so for other data each time.
pub fn is_descriptor(name: &[u8]) -> bool {
    name == STDIN
        || name == b"/dev/stdin"
        || name.starts_with(b"/dev/fd/")
        || name.starts_with(b"/proc/self/fd/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_path_share_a_key() {
        let same = |a: &str, b: &str| path_key(a.as_bytes()) == path_key(b.as_bytes());
        for (a, b) in [("a/b", "./a//b"), ("a/b", "././a/./b"), ("/a", "//a"), (".", "./"), ("-/a", "./-/a")]
        {
            assert!(same(a, b), "{a} {b}");
        }
        for (a, b) in [("a", "/a"), ("a", "b/../a"), ("a", "a/"), ("-", "./-"), ("a", ".//../a")] {
            assert!(!same(a, b), "{a} {b}");
        }
    }

    #[test]
    fn the_quick_look_misses_no_needless_component() {
        for len in 0..7 {
            for number in 0..3usize.pow(len) {
                let name: Vec<_> = (0..len).map(|place| b"a./"[number / 3usize.pow(place) % 3]).collect();
                assert_eq!(has_needless(&name), components(&name).any(is_needless), "{name:?}");
            }
        }
    }

    #[test]
    fn a_folder_holds_only_what_lies_below_it() {
        let within = |name: &str, folder: &str| {
            folders_of(&path_key(name.as_bytes())).any(|key| key == folder_key(folder.as_bytes()))
        };
        for (name, folder) in [("a/b/c", "./a/"), ("a", "."), ("/a/b", "/"), ("../a", "..")] {
            assert!(within(name, folder), "{name} {folder}");
        }
        for (name, folder) in [("ab", "a"), ("/a", "."), ("../a", "."), ("a/../b", "a"), ("a", "/")] {
            assert!(!within(name, folder), "{name} {folder}");
        }
    }
}
