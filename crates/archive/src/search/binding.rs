//! The bytes that named holes take.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Assignment {
    pub(super) name: u8,
    pub(super) byte: u8,
}

/// A set of assignments, in order of name.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Binding(Vec<Assignment>);

impl Binding {
    pub(super) fn new(assignments: impl IntoIterator<Item = Assignment>) -> Self {
        let mut assignments = Vec::from_iter(assignments);
        assignments.sort_unstable();
        assignments.dedup();
        Binding(assignments)
    }

    pub(super) fn union(&self, other: &Binding) -> Self {
        Binding::new(self.0.iter().chain(&other.0).copied())
    }

    /// The assignments to the names that `other` has too.
    pub(super) fn restricted_to(&self, other: &Binding) -> Self {
        let is_in_other = |own: &Assignment| other.0.iter().any(|assignment| assignment.name == own.name);
        Binding(self.0.iter().copied().filter(is_in_other).collect())
    }

    /// Each name with its byte.
    pub(super) fn into_pairs(self) -> Vec<(u8, u8)> {
        self.0.into_iter().map(|Assignment { name, byte }| (name, byte)).collect()
    }
}
