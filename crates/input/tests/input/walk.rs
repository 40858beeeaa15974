use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, UNIX_EPOCH};

use lzindex_format::{Compression, Origin};
use lzindex_input::{InputError, InputFile, InputOptions, Note, list_files, read_file, walk};
use tempfile::TempDir;

use crate::support::*;

struct Tree(TempDir);

impl Tree {
    fn new(files: &[&str]) -> Self {
        let tree = Tree(tempfile::tempdir().unwrap());
        files.iter().for_each(|name| tree.write(name, "text"));
        tree
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn list(
        &self,
        names: &[&str],
        options: &InputOptions,
    ) -> Result<(Vec<InputFile>, Vec<Note>), InputError> {
        let paths: Vec<_> = names.iter().map(|name| self.path(name)).collect();
        let mut notes = Vec::new();
        let files = list_files(&paths, options, &self.path("out.lzi"), &mut |note| notes.push(note))?;
        Ok((files, notes))
    }

    fn names(&self, names: &[&str], options: &InputOptions) -> Vec<String> {
        let (files, _) = self.list(names, options).unwrap();
        files.iter().map(|file| file.path.strip_prefix(&self.0).unwrap().display().to_string()).collect()
    }
}

fn read_listed(file: &InputFile) -> (Document, u64) {
    let (consumed, mut found) = (AtomicU64::new(0), None);
    read_file::<AnyError>(file, &InputOptions::new(), &consumed, &mut |_| {}, &mut |document| {
        found = Some(collect(document)?);
        Ok(())
    })
    .unwrap();
    (found.unwrap(), consumed.into_inner())
}

#[test]
fn the_order_is_stable_and_a_path_is_listed_once() {
    let tree = Tree::new(&["d/b", "d/a.c", "d/a/z", "d/B", "d/.hidden", "z"]);
    let names = tree.names(&["z", "d/b", "d", "./d/a/", "./z"], &InputOptions::new());
    assert_eq!(names, ["z", "d/b", "d/.hidden", "d/B", "d/a/z", "d/a.c"]);
    let files =
        list_files(&["-".into(), "-".into()], &InputOptions::new(), Path::new(""), &mut |_| {}).unwrap();
    assert_eq!(
        files.iter().map(|file| (file.path.to_str(), file.len)).collect::<Vec<_>>(),
        [(Some("-"), None)]
    );
}

#[test]
fn globs_filter_folders_but_not_named_files() {
    let tree = Tree::new(&["a.c", "a.h", "b.c", "old/c.c", "src/d.c"]);
    let options = InputOptions::new().glob("*.c").glob("!b.*").glob("!old");
    assert_eq!(tree.names(&["", "a.h"], &options), ["a.c", "src/d.c", "a.h"]);
    let error = tree.list(&[], &InputOptions::new().glob("a{")).unwrap_err();
    assert!(error.to_string().starts_with("invalid glob 'a{': unclosed"), "{error}");
    assert!(matches!(
        tree.list(&[], &InputOptions::new().encoding("?")),
        Err(InputError::UnknownEncoding { .. })
    ));
}

#[test]
fn ignore_files_apply_only_when_asked() {
    let tree = Tree::new(&["a.o", "b.tmp", "c", "repo/d.o", "repo/e", "repo/src/f", "repo/src/g"]);
    tree.write(".gitignore", "*.o\n[a\n");
    tree.write(".ignore", "*.tmp\n");
    tree.write("repo/.gitignore", "f\n");
    tree.write("repo/.git/info/exclude", "e\n");
    assert_eq!(tree.names(&[""], &InputOptions::new()).len(), 11);
    let options = InputOptions::new().gitignore(true);
    assert_eq!(tree.names(&[""], &options), [".gitignore", ".ignore", "c", "repo/.gitignore", "repo/src/g"]);
    assert_eq!(tree.names(&["repo"], &options), ["repo/.gitignore", "repo/d.o", "repo/src/g"]);
    assert_eq!(tree.names(&["repo/src"], &options), ["repo/src/g"]);
    let (_, notes) = tree.list(&[""], &options).unwrap();
    assert!(
        matches!(&notes[..], [Note::BadIgnoreRule { path, .. }] if *path == tree.path(".gitignore")),
        "{notes:?}"
    );
}

#[test]
fn links_sockets_and_the_index_are_left_out_with_notes() {
    let tree = Tree::new(&["d/file", "out.lzi"]);
    fs::hard_link(tree.path("out.lzi"), tree.path("d/alias")).unwrap();
    symlink("file", tree.path("d/link")).unwrap();
    symlink(".", tree.path("d/self")).unwrap();
    UnixListener::bind(tree.path("d/socket")).unwrap();
    let (files, notes) = tree.list(&["d", "d"], &InputOptions::new()).unwrap();
    assert_eq!(files.len(), 1);
    assert_eq!(
        notes,
        [
            Note::SkippedIndex { path: tree.path("d/alias") },
            Note::SkippedSpecial { path: tree.path("d/socket") },
            Note::SkippedSymlink { path: tree.path("d/link") },
            Note::SkippedSymlink { path: tree.path("d/self") },
        ]
    );
    let names = tree.names(&["d", "d/link", "d/self", "out.lzi"], &InputOptions::new());
    assert_eq!(names, ["d/file", "d/link", "d/self/file"]);
}

#[test]
fn missing_and_unreadable_paths_are_errors() {
    let tree = Tree::new(&["a", "d/locked/b"]);
    let message = |name, cause| format!("cannot read {}: {cause}", tree.path(name).display());
    let error = tree.list(&["a", "missing"], &InputOptions::new()).unwrap_err();
    assert_eq!(error.to_string(), message("missing", "No such file or directory (os error 2)"));

    fs::set_permissions(tree.path("d/locked"), Permissions::from_mode(0o000)).unwrap();
    let (listed, is_superuser) =
        (tree.list(&["d"], &InputOptions::new()), fs::read_dir(tree.path("d/locked")).is_ok());
    fs::set_permissions(tree.path("d/locked"), Permissions::from_mode(0o700)).unwrap();
    if !is_superuser {
        assert_eq!(listed.unwrap_err().to_string(), message("d/locked", "Permission denied (os error 13)"));
    }
}

#[test]
fn a_document_has_its_files_name_time_and_mode() {
    let (tree, name) = (Tree::new(&[]), OsStr::from_bytes(b"a\n:\x1B[0m\xFF"));
    let (packed, modified) =
        (compress(Compression::Gzip, b"text"), UNIX_EPOCH + Duration::from_secs(1_000_000));
    tree.write(name, &packed);
    File::open(tree.path(name)).unwrap().set_modified(modified).unwrap();
    fs::set_permissions(tree.path(name), Permissions::from_mode(0o640)).unwrap();
    let (files, _) = tree.list(&[""], &InputOptions::new()).unwrap();
    let (document, consumed) = read_listed(&files[0]);
    assert_eq!(
        (&document.name[..], &document.text[..]),
        (tree.path(name).as_os_str().as_bytes(), &b"text"[..])
    );
    assert_eq!((document.origin.modified, document.origin.mode), (Some(modified), Some(0o640)));
    assert_eq!((files[0].len, consumed), (Some(packed.len() as u64), packed.len() as u64));
    let note = Note::SkippedSymlink { path: name.into() };
    assert_eq!(note.to_string(), r"a\n:\x1b[0m\xff: left out: a symbolic link");
}

#[test]
fn a_named_pipe_is_read_when_it_is_an_argument() {
    let tree = Tree::new(&[]);
    assert!(Command::new("mkfifo").arg(tree.path("pipe")).status().unwrap().success());
    let (files, _) = tree.list(&["pipe"], &InputOptions::new()).unwrap();
    assert_eq!(files[0].len, None);
    std::thread::scope(|scope| {
        scope.spawn(|| tree.write("pipe", "piped"));
        let (document, _) = read_listed(&files[0]);
        assert_eq!((&document.text[..], &*document.origin), (&b"piped"[..], &Origin::default()));
    });
}

#[test]
fn threads_change_neither_files_nor_notes_nor_errors() {
    let tree = Tree::new(&[]);
    for number in 0..600 {
        tree.write(format!("flat/{number}"), "");
    }
    for number in 0..40 {
        let folder = format!("deep/{}/{number}", number % 9);
        tree.write(format!("{folder}/.gitignore"), format!("{}\n[", number % 2));
        tree.write(format!("{folder}/0"), "");
        tree.write(format!("{folder}/1"), "");
        symlink("0", tree.path(format!("{folder}/link"))).unwrap();
    }
    // Rules that cannot be read are an error.
    for folder in ["deep/3/30", "deep/7"] {
        fs::create_dir_all(tree.path(format!("{folder}/bad/.gitignore"))).unwrap();
    }
    let outcome = |skip_bad, threads| {
        let options = InputOptions::new().gitignore(true).skip_bad(skip_bad);
        let paths = [tree.path("deep"), tree.path("")];
        let mut notes = Vec::new();
        let listing = walk(&paths, &options, Path::new(""), threads, &mut |note| notes.push(note));
        (
            listing
                .map(|listing| (listing.files, listing.entries, listing.ignored))
                .map_err(|error| error.to_string()),
            notes,
        )
    };
    let (files, entries, ignored) = outcome(true, 1).0.unwrap();
    assert_eq!((files.len(), ignored), (680, 40));
    assert_eq!(entries.iter().filter(|entry| entry.target == b"0").count(), 40);
    assert!(files.is_sorted_by_key(|file| &file.path));
    assert!(outcome(false, 1).0.unwrap_err().contains("deep/3/30/bad"));
    for threads in [2, 3, 16] {
        assert_eq!(outcome(true, threads), outcome(true, 1));
        assert_eq!(outcome(false, threads), outcome(false, 1));
    }
}
