//! Dropping the rules that balancing made and left behind.

use std::sync::OnceLock;

use super::{BYTES, Grammar, Node, Rule};

/// The grammar of the bytes and the rules that `root` uses, in the order that they have in `nodes`.
pub(super) fn prune(mut nodes: Vec<Node>, root: Option<Rule>) -> Grammar {
    let kept = kept_rules(&nodes, root);
    let mut renumbered = vec![Rule(0); nodes.len()];
    let mut count = 0;
    for index in 0..nodes.len() {
        if kept[index] {
            renumbered[index] = Rule(count as u32);
            let Node { len, halves } = nodes[index];
            nodes[count] = Node { len, halves: halves.map(|half| renumbered[half.index()]) };
            count += 1;
        }
    }
    nodes.truncate(count);
    nodes.shrink_to_fit();
    Grammar { nodes, root: root.map(|root| renumbered[root.index()]), hashes: OnceLock::new() }
}

/// By rule. Not a bit vector, which would add a quarter to the work of making a grammar.
fn kept_rules(nodes: &[Node], root: Option<Rule>) -> Vec<bool> {
    let mut kept = vec![false; nodes.len()];
    kept[..BYTES].fill(true);
    if let Some(root) = root {
        kept[root.index()] = true;
    }
    // A rule's halves come before it, so one pass from the end reaches them all.
    for index in (BYTES..nodes.len()).rev() {
        if kept[index] {
            for half in nodes[index].halves {
                kept[half.index()] = true;
            }
        }
    }
    kept
}
