//! A trie as balanced parentheses and letters, both in preorder.
//!
//! `view` has the stored parts, and each other file one operation on them.

mod build;
mod descend;
mod spell;
mod subtree;
mod verify;
mod view;

pub use build::TrieNode;
pub use descend::{Descent, Trail};
pub use spell::Spelled;
pub use subtree::Subtree;
pub use view::{MAX_CROWN_SIZE, MAX_DEPTH, NodeRun, Trie};
