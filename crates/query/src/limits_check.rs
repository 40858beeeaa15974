//! A handle's deadline and cancel flags, for a caller's own loops.

use crate::{Index, Result};

impl Index {
    /// Fails as a search would if this handle's [deadline](Index::with_deadline) has passed or a
    /// [cancel flag](Index::with_cancel_flag) is set. Calls that only describe documents never look at those.
    pub fn check_limits(&self) -> Result<()> {
        self.control.check()
    }
}
