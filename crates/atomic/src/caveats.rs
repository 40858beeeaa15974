use std::io;

/// What fell short although a file was written whole and is in place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Caveats {
    pub(crate) owner_changed: bool,
    pub(crate) group_changed: bool,
    pub(crate) acl_dropped: bool,
    /// The system's number for the error.
    pub(crate) folder_sync_error: Option<i32>,
    pub(crate) commit_error: Option<i32>,
}

impl Caveats {
    /// Those of this write and of a `later` one of the same file.
    #[must_use]
    pub fn and(self, later: Caveats) -> Self {
        Caveats {
            owner_changed: self.owner_changed || later.owner_changed,
            group_changed: self.group_changed || later.group_changed,
            acl_dropped: self.acl_dropped || later.acl_dropped,
            folder_sync_error: self.folder_sync_error.or(later.folder_sync_error),
            commit_error: self.commit_error.or(later.commit_error),
        }
    }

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
        if let Some(number) = self.commit_error {
            let cause = io::Error::from_raw_os_error(number);
            sentences.push(format!("written, but a power cut could undo that: it cannot be synced: {cause}"));
        }
        sentences
    }
}
