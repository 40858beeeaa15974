//! Sorted lists that are cut, joined and shifted in logarithmic time: treaps with relative keys.

use crate::Result;
use crate::error::at_most;

const MAX_NODES: u64 = 1 << 28;

/// A list in some [`Lists`]. An operation that takes one uses it up.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct List(u32);

#[derive(Clone, Copy, Default)]
struct Node<T> {
    /// Less its parent's key, wrapping.
    key: u64,
    children: [List; 2],
    value: T,
}

pub(super) struct Lists<T> {
    /// The first stands for the empty list.
    nodes: Vec<Node<T>>,
}

/// An end of a list, and the child that leads to it.
#[derive(Clone, Copy)]
pub(super) enum End {
    First,
    Last,
}

impl List {
    pub(super) const EMPTY: List = List(0);

    /// Looks random, which keeps the depth logarithmic.
    fn priority(self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes())
    }
}

impl<T: Copy + Default> Lists<T> {
    pub(super) fn new() -> Self {
        Lists { nodes: vec![Node::default()] }
    }

    /// Adds an entry after the last of `list`.
    pub(super) fn push(&mut self, list: List, key: u64, value: T) -> Result<List> {
        at_most(self.nodes.len() as u64, MAX_NODES, "informers")?;
        self.nodes.push(Node { key, children: [List::EMPTY; 2], value });
        Ok(self.join(list, List(self.nodes.len() as u32 - 1)))
    }

    /// Adds `amount` to every key, wrapping.
    pub(super) fn shift(&mut self, list: List, amount: u64) {
        let key = &mut self.nodes[list.0 as usize].key;
        *key = key.wrapping_add(amount);
    }

    fn detach(&mut self, parent: List, side: usize) -> List {
        let Node { key, children, .. } = self.nodes[parent.0 as usize];
        self.shift(children[side], key);
        children[side]
    }

    fn attach(&mut self, parent: List, side: usize, child: List) -> List {
        self.shift(child, self.nodes[parent.0 as usize].key.wrapping_neg());
        self.nodes[parent.0 as usize].children[side] = child;
        parent
    }

    /// The entries below `key`, and the others.
    pub(super) fn split(&mut self, list: List, key: u64) -> (List, List) {
        if list == List::EMPTY {
            return (list, list);
        }
        let side = usize::from(self.nodes[list.0 as usize].key < key);
        let child = self.detach(list, side);
        let (below, others) = self.split(child, key);
        if side == 1 { (self.attach(list, 1, below), others) } else { (below, self.attach(list, 0, others)) }
    }

    /// Joins two lists, of which the first has the lower keys.
    pub(super) fn join(&mut self, low: List, high: List) -> List {
        if low == List::EMPTY || high == List::EMPTY {
            List(low.0 | high.0)
        } else if low.priority() > high.priority() {
            let child = self.detach(low, 1);
            let joined = self.join(child, high);
            self.attach(low, 1, joined)
        } else {
            let child = self.detach(high, 0);
            let joined = self.join(low, child);
            self.attach(high, 0, joined)
        }
    }

    pub(super) fn end(&self, mut list: List, end: End) -> Option<(u64, T)> {
        let mut found = None::<(u64, T)>;
        while list != List::EMPTY {
            let Node { key, children, value } = self.nodes[list.0 as usize];
            (found, list) =
                (Some((key.wrapping_add(found.map_or(0, |above| above.0)), value)), children[end as usize]);
        }
        found
    }

    /// Takes the entry at one `end` off, if it is `unwanted`.
    pub(super) fn pop_if(
        &mut self,
        list: &mut List,
        end: End,
        unwanted: impl Fn(u64, T) -> bool,
    ) -> Option<(u64, T)> {
        let (key, value) = self.end(*list, end).filter(|&(key, value)| unwanted(key, value))?;
        *list = match end {
            End::First => self.split(*list, key + 1).1,
            End::Last => self.split(*list, key).0,
        };
        Some((key, value))
    }

    /// The nearest entries at or below `key`, and at or above it.
    pub(super) fn around(&self, mut list: List, wanted: u64) -> [Option<(u64, T)>; 2] {
        let (mut key, mut found) = (0u64, [None; 2]);
        while list != List::EMPTY {
            let node = &self.nodes[list.0 as usize];
            key = key.wrapping_add(node.key);
            if key == wanted {
                return [Some((key, node.value)); 2];
            }
            found[usize::from(key > wanted)] = Some((key, node.value));
            list = node.children[usize::from(key < wanted)];
        }
        found
    }
}
