//! Finding damage, and getting past it.

mod catalog;
mod copies;
mod examination;
mod file;
mod plain;
mod remains;
mod report;
mod rev_trie;
mod salvage;
mod segment;

pub use report::{Fault, Report};
pub use salvage::Salvage;
