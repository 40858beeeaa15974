//! Reading a file that may be damaged, cut short, or have bytes inserted or removed.

mod blocks;
mod chain;
mod checkup;
mod content;
mod extent;
mod places;
mod realign;
mod sectors;
mod shifts;
mod source;

pub use blocks::{FoundBlock, find_blocks};
pub use checkup::Checkup;
pub use sectors::Sectors;
