//! Finding damage, and getting past it.

mod catalog;
mod checkup;
mod copies;
mod examination;
mod extents;
mod file;
mod found_layers;
mod layers;
mod remains;
mod report;
mod salvage;

pub use report::{Fault, Report};
pub use salvage::Salvage;
