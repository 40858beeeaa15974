//! The hooks for `os.register_at_fork`. Python calls them all on the thread that forks.

use std::cell::Cell;

use lzindex_atomic::Fork;
use pyo3::prelude::*;

thread_local! {
    static PREPARED: Cell<Option<Fork>> = const { Cell::new(None) };
}

#[pyfunction]
pub fn before_fork() {
    PREPARED.set(Some(Fork::prepare()));
}

#[pyfunction]
pub fn after_fork_in_parent() {
    PREPARED.set(None);
}

#[pyfunction]
pub fn after_fork_in_child() {
    if let Some(fork) = PREPARED.take() {
        fork.disown();
    }
}
