//! Reading a file that may be damaged, cut short, or have bytes inserted or removed.

mod blocks;
mod checkup;
mod content;
mod realign;
mod sectors;
mod shifts;
mod source;

pub use blocks::{FoundBlock, find_blocks, find_catalog};
pub use checkup::Checkup;
pub use sectors::Sectors;
