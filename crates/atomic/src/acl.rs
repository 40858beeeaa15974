//! POSIX access control lists, as Linux stores them in an extended attribute.

use std::fs::File;
use std::io;
use std::path::Path;

const VERSION_LEN: usize = 4;
/// An entry is a 16-bit tag, 16 bits of permissions and a 32-bit id.
const ENTRY_LEN: usize = 8;
const PERMISSIONS_AT: usize = 2;
const OWNING_GROUP: u8 = 0x04;
const OTHERS: u8 = 0x20;

pub(crate) struct Acl(Vec<u8>);

impl Acl {
    /// For a file that changes its group: the new group gets nothing. The old group's members now
    /// count as others, so those get no more than that group had under the `mask`.
    pub(crate) fn shut_out_owning_group(&mut self, mask: u8) {
        let entries = self.0.get_mut(VERSION_LEN..).unwrap_or_default();
        let mut old_group = 0;
        // Entries are sorted by tag, so the group comes before the others.
        for entry in entries.chunks_exact_mut(ENTRY_LEN) {
            match entry[0] {
                OWNING_GROUP => old_group = std::mem::take(&mut entry[PERMISSIONS_AT]) & mask,
                OTHERS => entry[PERMISSIONS_AT] &= old_group,
                _ => {}
            }
        }
    }
}

#[cfg(target_os = "linux")]
impl Acl {
    const ATTRIBUTE: &str = "system.posix_acl_access";
    /// The kernel's limit on an extended attribute.
    const MAX_LEN: usize = 64 << 10;

    pub(crate) fn read(path: &Path) -> io::Result<Option<Acl>> {
        let mut bytes = vec![0; Self::MAX_LEN];
        match rustix::fs::getxattr(path, Self::ATTRIBUTE, &mut bytes[..]) {
            Ok(len) => Ok(Some(Acl(bytes[..len].to_vec()))),
            Err(error) if is_absent(error) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// This sets the file's permission bits too.
    pub(crate) fn write(&self, file: &File) -> io::Result<()> {
        Ok(rustix::fs::fsetxattr(file, Self::ATTRIBUTE, &self.0, rustix::fs::XattrFlags::empty())?)
    }

    pub(crate) fn remove(file: &File) -> io::Result<()> {
        match rustix::fs::fremovexattr(file, Self::ATTRIBUTE) {
            Err(error) if !is_absent(error) => Err(error.into()),
            _ => Ok(()),
        }
    }
}

#[cfg(target_os = "linux")]
fn is_absent(error: rustix::io::Errno) -> bool {
    error == rustix::io::Errno::NODATA || error == rustix::io::Errno::NOTSUP
}

#[cfg(not(target_os = "linux"))]
impl Acl {
    pub(crate) fn read(_: &Path) -> io::Result<Option<Acl>> {
        Ok(None)
    }

    pub(crate) fn write(&self, _: &File) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(crate) fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}
