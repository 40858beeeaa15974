use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

/// Whether both describe one file, under whatever names.
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.dev() == b.dev() && a.ino() == b.ino()
}
