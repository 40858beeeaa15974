use std::sync::{Mutex, OnceLock, PoisonError};

use crate::Result;

/// A value that the first thread to need it makes, while any others wait.
pub(crate) struct Lazy<T> {
    value: OnceLock<T>,
    turn: Mutex<()>,
}

impl<T> Lazy<T> {
    pub(crate) fn new() -> Self {
        Lazy { value: OnceLock::new(), turn: Mutex::new(()) }
    }

    pub(crate) fn get_or_try(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let value = make()?;
        Ok(self.value.get_or_init(|| value))
    }
}
