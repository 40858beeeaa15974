use std::fmt;
use std::path::PathBuf;

/// Something on disk that extracting an index would not give back exactly.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Difference {
    /// Its path, as the index would name it.
    pub path: PathBuf,
    /// One thing that would be lost. A path may have several.
    pub reason: Reason,
}

/// Why something would not come back exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// The index has other content for it.
    Changed,
    /// The index has nothing for it.
    NeverTaken,
    /// It cannot be read, so nobody can tell.
    Unreadable,
    /// It comes back decompressed, or compressed anew.
    Decompressed,
    /// It is an archive, of which the members come back.
    Unpacked,
    /// It is a file of records, of which some part is not kept.
    Split,
    /// It is a device, a named pipe or a socket.
    Device,
    /// The index has other permissions for it.
    ChangedMode,
    /// The index has another modification time for it.
    ChangedTime,
    /// The index does not have it as a hard link of the same files.
    ChangedLinks,
    /// It is a file with a set-id or sticky bit.
    SetId,
    /// Its user or group is not that of this process.
    Owner,
    /// It has extended attributes, such as an ACL.
    Attributes,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Reason::Changed => "changed",
            Reason::NeverTaken => "never taken",
            Reason::Unreadable => "unreadable",
            Reason::Decompressed => "decompressed",
            Reason::Unpacked => "unpacked",
            Reason::Split => "split into records",
            Reason::Device => "a device, pipe or socket",
            Reason::ChangedMode => "changed mode",
            Reason::ChangedTime => "changed time",
            Reason::ChangedLinks => "changed hard links",
            Reason::SetId => "set-id bits",
            Reason::Owner => "another owner",
            Reason::Attributes => "extended attributes",
        })
    }
}
