//! Who may read an index after an update.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};

use libtest_mimic::Trial;
use rustix::fs::{XattrFlags, getxattr, setxattr};

use crate::harness::Need::{Root, System};
use crate::harness::test;
use crate::support::*;

const ACCESS_ACL: &str = "system.posix_acl_access";
const DEFAULT_ACL: &str = "system.posix_acl_default";

pub fn tests() -> Vec<Trial> {
    let acls = System("a TMPDIR with ACLs", || {
        setxattr(Folder::new().path("."), DEFAULT_ACL, &acl(NOBODY, 4), XattrFlags::empty()).is_ok()
    });
    vec![
        test!(owner_group_and_mode_carry_over_through_a_link_too, Root),
        test!(an_acl_carries_over_and_the_folders_default_is_not_gained, acls),
        test!(a_group_that_cannot_be_kept_does_not_pass_its_access_on, Root, acls),
        test!(a_folder_that_cannot_be_synced_is_a_note_and_no_failure),
        test!(a_failed_lock_is_named),
        test!(a_failed_rename_is_named, Root),
    ]
}

fn index_and_a_new_file() -> Folder {
    let folder = Folder::indexed(&[("a", b"one")]);
    folder.write("b", "two");
    folder.chmod("b", 0o644);
    folder
}

fn access(folder: &Folder, name: &str) -> (u32, u32, u32) {
    let metadata = fs::metadata(folder.path(name)).unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode() & 0o7777)
}

/// An ACL that lets one user read, with these permissions for the owning group.
fn acl(reader: u32, group: u16) -> Vec<u8> {
    let no_id = u32::MAX;
    let entries =
        [(0x01u16, 6u16, no_id), (0x02, 4, reader), (0x04, group, no_id), (0x10, 4, no_id), (0x20, 0, no_id)];
    let mut bytes = 2u32.to_le_bytes().to_vec();
    for (tag, permissions, id) in entries {
        bytes.extend([&tag.to_le_bytes()[..], &permissions.to_le_bytes(), &id.to_le_bytes()].concat());
    }
    bytes
}

fn set_acl(folder: &Folder, name: &str, attribute: &str, acl: &[u8]) {
    setxattr(folder.path(name), attribute, acl, XattrFlags::empty()).unwrap();
}

fn acl_of(folder: &Folder, name: &str) -> Option<Vec<u8>> {
    let mut bytes = [0; 256];
    let len = getxattr(folder.path(name), ACCESS_ACL, &mut bytes[..]).ok()?;
    Some(bytes[..len].to_vec())
}

fn owner_group_and_mode_carry_over_through_a_link_too() {
    let folder = index_and_a_new_file();
    chown(folder.path("i.lzi"), Some(1000), Some(2000)).unwrap();
    folder.chmod("i.lzi", 0o640);
    symlink("i.lzi", folder.path("link")).unwrap();
    for command in ["add i.lzi b", "remove link b", "compact link", "merge -o link link", "build -o link a"] {
        folder.line(command).ok();
        assert_eq!(access(&folder, "i.lzi"), (1000, 2000, 0o640), "{command}");
    }
    assert!(folder.path("link").is_symlink());
}

fn an_acl_carries_over_and_the_folders_default_is_not_gained() {
    let folder = index_and_a_new_file();
    folder.line("build -o plain.lzi a").ok();
    folder.chmod("plain.lzi", 0o640);
    set_acl(&folder, "i.lzi", ACCESS_ACL, &acl(1234, 0));
    set_acl(&folder, ".", DEFAULT_ACL, &acl(5678, 4));
    folder.line("add i.lzi b").ok();
    folder.line("add plain.lzi b").ok();
    assert_eq!(acl_of(&folder, "i.lzi"), Some(acl(1234, 0)));
    assert_eq!((acl_of(&folder, "plain.lzi"), access(&folder, "plain.lzi").2), (None, 0o640));
}

fn a_group_that_cannot_be_kept_does_not_pass_its_access_on() {
    for (old_mode, new_mode) in [(0o640, 0o600), (0o664, 0o644), (0o604, 0o600)] {
        let folder = index_and_a_new_file();
        chown(folder.path("i.lzi"), Some(NOBODY), Some(2000)).unwrap();
        folder.chmod("i.lzi", old_mode);
        let run = folder.unprivileged("add i.lzi b");
        assert!(run.code == 0 && run.err.contains("its group could not be kept"), "{run:?}");
        assert_eq!(access(&folder, "i.lzi"), (NOBODY, NOBODY, new_mode));
    }
    let folder = index_and_a_new_file();
    set_acl(&folder, "i.lzi", ACCESS_ACL, &acl(NOBODY, 4));
    assert!(folder.unprivileged("add i.lzi b").err.contains("its owner could not be kept"));
    assert_eq!(acl_of(&folder, "i.lzi"), Some(acl(NOBODY, 0)));
}

fn a_folder_that_cannot_be_synced_is_a_note_and_no_failure() {
    let folder = index_and_a_new_file();
    fs::create_dir(folder.path("drop")).unwrap();
    folder.chmod("drop", 0o333);
    for command in ["build -q -o drop/i.lzi b", "archive pack -q b -o drop/a.lza"] {
        let run = folder.unprivileged(command);
        assert!(run.code == 0 && run.err.contains("written, but") && run.err.contains("synced"), "{run:?}");
    }
    assert_eq!(folder.line("extract drop/i.lzi").ok(), "two");
    folder.chmod("drop", 0o700);
}

fn a_failed_lock_is_named() {
    let folder = index_and_a_new_file();
    folder.chmod("i.lzi", 0o000);
    folder.unprivileged("build -o i.lzi b").fails("opening it to lock it failed: Permission denied");
}

fn a_failed_rename_is_named() {
    let folder = index_and_a_new_file();
    folder.write("sticky/i.lzi", "");
    folder.chmod("sticky", 0o1777);
    folder.chmod("sticky/i.lzi", 0o666);
    folder.unprivileged("build -o sticky/i.lzi b").fails("renaming it into place failed");
    assert_eq!(fs::read_dir(folder.path("sticky")).unwrap().count(), 1);
}
