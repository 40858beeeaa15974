//! `lzindex._native`: plain values in and out, and no GIL while it works. The package's Python files
//! turn that into the API, and `_native.pyi` has its types.
#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod build;
mod errors;
mod filter;
mod fork;
mod index;
mod input;
mod interrupt;
mod repair;
mod restore;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::build::Writer;
    #[pymodule_export]
    use crate::fork::{after_fork_in_child, after_fork_in_parent, before_fork};
    #[pymodule_export]
    use crate::index::Index;
    #[pymodule_export]
    use crate::input::{Input, list_files};
    #[pymodule_export]
    use crate::repair::{check, repair};
    #[pymodule_export]
    use crate::restore::{entries, fasta, records, restore_to, search_records};
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
