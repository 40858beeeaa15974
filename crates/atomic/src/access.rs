//! Handing a file's owner, group, ACL and permissions on to the file that replaces it.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use crate::Caveats;
use crate::acl::Acl;
use crate::operation::during;

const PERMISSION_BITS: u32 = 0o7777;
const OWNER_BITS: u32 = 0o700;
const GROUP_SHIFT: u32 = 3;
const READ_WRITE_RUN: u32 = 0o7;

/// Gives `new` the access of the `old` file at `path`. What cannot be kept narrows it, and never widens it.
pub(crate) fn carry_over(path: &Path, old: &Metadata, new: &File) -> io::Result<Caveats> {
    let acl = Acl::read(path).map_err(during("reading its ACL"))?;
    let mut caveats = Caveats::default();
    let ours = new.metadata()?;
    if ours.gid() != old.gid() {
        caveats.group_changed = fchown(new, None, Some(old.gid())).is_err();
    }

    let mut mode = old.mode() & PERMISSION_BITS;
    let group_bits = (mode >> GROUP_SHIFT) & READ_WRITE_RUN;
    if let Some(mut acl) = acl {
        if caveats.group_changed {
            // Beside an ACL, the group's bits are the mask.
            acl.shut_out_owning_group(group_bits as u8);
        }
        caveats.acl_dropped = acl.write(new).is_err();
        if caveats.acl_dropped {
            set_mode(new, mode & OWNER_BITS)?;
        }
    } else {
        // The folder's default ACL may have given the new file one.
        Acl::remove(new).map_err(during("removing the folder's default ACL from it"))?;
        if caveats.group_changed {
            // People move between "group" and "others", so both get only what both had.
            let common = group_bits & mode;
            mode = (mode & OWNER_BITS) | (common << GROUP_SHIFT) | common;
        }
        set_mode(new, mode)?;
    }

    // This comes last: only its owner may change a file's permissions.
    if ours.uid() != old.uid() {
        caveats.owner_changed = fchown(new, Some(old.uid()), None).is_err();
    }
    Ok(caveats)
}

fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    // Some file systems give every file one mode, and refuse even to set that.
    if file.metadata()?.mode() & PERMISSION_BITS == mode {
        return Ok(());
    }
    file.set_permissions(Permissions::from_mode(mode)).map_err(during("setting its permissions (chmod)"))
}
