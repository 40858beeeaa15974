//! Sorted lists that are cut, joined and shifted in logarithmic time: treaps with relative keys.

use crate::Result;
use crate::error::at_most;

/// Bounds the memory: a node takes up to 24 bytes, and none is freed.
const MAX_NODES: u64 = 1 << 28;

/// Its fraction, in 64 bits. Multiplying by it spreads neighbouring numbers far apart.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

// A node's children.
const LOWER: usize = 0;
const HIGHER: usize = 1;

/// A list in some [`Lists`], as its root. An operation that takes one uses it up.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct List(u32);

#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    pub(super) key: u64,
    pub(super) value: T,
}

/// The entries nearest to a key.
pub(super) struct Neighbours<T> {
    pub(super) at_or_below: Option<Entry<T>>,
    pub(super) at_or_above: Option<Entry<T>>,
}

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

#[derive(Clone, Copy)]
pub(super) enum End {
    First,
    Last,
}

impl List {
    pub(super) const EMPTY: List = List(0);

    fn index(self) -> usize {
        self.0 as usize
    }

    /// Looks random, which keeps the depth logarithmic. Every step of a join asks for it, so it is cheap.
    fn priority(self) -> u64 {
        let spread = u64::from(self.0).wrapping_mul(GOLDEN_RATIO);
        (spread ^ (spread >> u32::BITS)).wrapping_mul(GOLDEN_RATIO)
    }
}

impl<T: Copy + Default> Lists<T> {
    pub(super) fn new() -> Self {
        Lists { nodes: vec![Node::default()] }
    }

    /// Adds an entry after the last of `list`.
    pub(super) fn push(&mut self, list: List, key: u64, value: T) -> Result<List> {
        at_most(self.nodes.len() as u64, MAX_NODES, "informers")?;
        let single = List(self.nodes.len() as u32);
        self.nodes.push(Node { key, children: [List::EMPTY; 2], value });
        Ok(self.join(list, single))
    }

    /// Adds `amount` to every key, wrapping.
    pub(super) fn shift(&mut self, list: List, amount: u64) {
        let key = &mut self.nodes[list.index()].key;
        *key = key.wrapping_add(amount);
    }

    /// Makes a child of `parent` a list of its own.
    fn detach(&mut self, parent: List, which: usize) -> List {
        let Node { key, children, .. } = self.nodes[parent.index()];
        self.shift(children[which], key);
        children[which]
    }

    fn attach(&mut self, parent: List, which: usize, child: List) {
        self.shift(child, self.nodes[parent.index()].key.wrapping_neg());
        self.nodes[parent.index()].children[which] = child;
    }

    /// The entries below `key`, and the others.
    pub(super) fn split(&mut self, list: List, key: u64) -> (List, List) {
        if list == List::EMPTY {
            (List::EMPTY, List::EMPTY)
        } else if self.nodes[list.index()].key < key {
            let child = self.detach(list, HIGHER);
            let (below, others) = self.split(child, key);
            self.attach(list, HIGHER, below);
            (list, others)
        } else {
            let child = self.detach(list, LOWER);
            let (below, others) = self.split(child, key);
            self.attach(list, LOWER, others);
            (below, list)
        }
    }

    /// Joins two lists, of which the first has the lower keys.
    pub(super) fn join(&mut self, low: List, high: List) -> List {
        if low == List::EMPTY {
            high
        } else if high == List::EMPTY {
            low
        } else if low.priority() > high.priority() {
            let child = self.detach(low, HIGHER);
            let joined = self.join(child, high);
            self.attach(low, HIGHER, joined);
            low
        } else {
            let child = self.detach(high, LOWER);
            let joined = self.join(low, child);
            self.attach(high, LOWER, joined);
            high
        }
    }

    /// The entry at one `end` of a list.
    pub(super) fn peek(&self, mut list: List, end: End) -> Option<Entry<T>> {
        let which = match end {
            End::First => LOWER,
            End::Last => HIGHER,
        };
        let mut key = 0u64;
        let mut found = None;
        while list != List::EMPTY {
            let node = &self.nodes[list.index()];
            key = key.wrapping_add(node.key);
            found = Some(Entry { key, value: node.value });
            list = node.children[which];
        }
        found
    }

    /// Takes the entry at one `end` off, if it is `unwanted`.
    pub(super) fn pop_if(
        &mut self,
        list: &mut List,
        end: End,
        unwanted: impl Fn(Entry<T>) -> bool,
    ) -> Option<Entry<T>> {
        let entry = self.peek(*list, end)?;
        if !unwanted(entry) {
            return None;
        }
        match end {
            End::First => (_, *list) = self.split(*list, entry.key + 1),
            End::Last => (*list, _) = self.split(*list, entry.key),
        }
        Some(entry)
    }

    pub(super) fn neighbours(&self, mut list: List, wanted: u64) -> Neighbours<T> {
        let mut key = 0u64;
        // By child: the last entry from which the search went on to that child.
        let mut last_turn = [None; 2];
        while list != List::EMPTY {
            let node = &self.nodes[list.index()];
            key = key.wrapping_add(node.key);
            let entry = Some(Entry { key, value: node.value });
            if key == wanted {
                return Neighbours { at_or_below: entry, at_or_above: entry };
            }
            let which = if key < wanted { HIGHER } else { LOWER };
            last_turn[which] = entry;
            list = node.children[which];
        }
        Neighbours { at_or_below: last_turn[HIGHER], at_or_above: last_turn[LOWER] }
    }
}
