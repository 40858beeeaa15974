use std::io;

/// What fell short although a file was written whole and is in place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Caveats {
    pub(crate) owner_changed: bool,
    pub(crate) group_changed: bool,
    pub(crate) acl_dropped: bool,
    /// The system's number for the error.
    pub(crate) folder_sync_error: Option<i32>,
}

impl Caveats {
    /// A sentence for each, to follow the file's name.
    pub fn describe(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.owner_changed {
            sentences.push("written, but its owner could not be kept, so it now belongs to you".into());
        }
        if self.group_changed {
            sentences.push("written, but its group could not be kept, so fewer may have access".into());
        }
        if self.acl_dropped {
            sentences.push("written, but its ACL could not be kept, so only its owner has access".into());
        }
        if let Some(number) = self.folder_sync_error {
            let cause = io::Error::from_raw_os_error(number);
            sentences.push(format!(
                "written, but a power cut could undo that: its folder cannot be synced: {cause}"
            ));
        }
        sentences
    }
}
