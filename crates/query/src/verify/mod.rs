//! Finding damage, and getting past it.

mod catalog;
mod checkup;
mod copies;
mod examination;
mod file;
mod parity;
mod remains;
mod report;
mod salvage;

pub use report::{Fault, Report};
pub use salvage::Salvage;
