//! Keeping a forked child out of its parent's writes.

use std::fs::File;
use std::sync::MutexGuard;

use crate::lock::holders;
use crate::temporary::NamesHeld;

/// Held across a fork, so that the child finds no list of this crate in another thread's hands.
/// The parent then drops it.
pub struct Fork {
    lock_holders: MutexGuard<'static, Vec<File>>,
    temporary_names: NamesHeld,
}

impl Fork {
    /// Call it just before the fork.
    pub fn prepare() -> Self {
        Fork { lock_holders: holders(), temporary_names: NamesHeld::new() }
    }

    /// Call it in the child. Its parent's locks then end with the parent, however that ends.
    pub fn disown(mut self) {
        self.lock_holders.clear();
        self.temporary_names.forget_all();
    }
}
