//! Finding damage, and getting past it.

mod catalog;
mod checkup;
mod copies;
mod examination;
mod file;
mod parity;
mod plain;
mod remains;
mod report;
mod rev_trie;
mod salvage;
mod segment;

pub use report::{Fault, Report};
pub use salvage::Salvage;
