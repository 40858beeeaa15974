//! Choosing among documents, folders and links at once.

use std::ops::Range;

use crate::chooser::select;
use crate::resolve::Names;
use crate::selection::Selection;

/// A folder is chosen whenever a file in it would be that no glob knows by name. No real file has this name.
const ANY_FILE: &[u8] = b"\0";

/// A folder or a link to choose from.
pub struct Named {
    name: Vec<u8>,
    /// The archives that it is a member of, outermost first.
    files: Vec<Vec<u8>>,
}

impl Named {
    /// For the path with this `key`.
    pub fn new(key: &[u8], is_folder: bool, files: Vec<Vec<u8>>) -> Self {
        let slash: &[u8] = if key.is_empty() || key.ends_with(b"/") { b"" } else { b"/" };
        Named { name: if is_folder { [key, slash, ANY_FILE].concat() } else { key.into() }, files }
    }
}

/// As [`select`], but `others` may be chosen too. Returns the documents, and the places among those.
pub fn select_with<N: Names>(
    selection: &Selection,
    documents: &N,
    others: &[Named],
) -> Result<(Vec<usize>, Vec<usize>), N::Error> {
    let chosen = select(selection, &Both { others, documents })?;
    let (mut places, numbers): (Vec<_>, Vec<_>) =
        chosen.into_iter().partition(|&number| number < others.len());
    places.sort_unstable();
    places.dedup();
    Ok((numbers.into_iter().map(|number| number - others.len()).collect(), places))
}

/// The documents are numbered on from the others.
struct Both<'a, N> {
    others: &'a [Named],
    documents: &'a N,
}

impl<N: Names> Names for Both<'_, N> {
    type Error = N::Error;

    fn numbers(&self) -> impl Iterator<Item = usize> {
        (0..self.others.len()).chain(self.documents.numbers().map(|number| self.others.len() + number))
    }

    /// The others are found as other spellings are.
    fn find(&self, name: &[u8]) -> Result<Option<usize>, N::Error> {
        Ok(self.documents.find(name)?.map(|number| self.others.len() + number))
    }

    fn name(&self, number: usize) -> Result<Vec<u8>, N::Error> {
        match self.others.get(number) {
            Some(other) => Ok(other.name.clone()),
            None => self.documents.name(number - self.others.len()),
        }
    }

    fn files(&self, number: usize) -> Result<Vec<Vec<u8>>, N::Error> {
        match self.others.get(number) {
            Some(other) => Ok(other.files.clone()),
            None => self.documents.files(number - self.others.len()),
        }
    }

    fn for_each_name(&self, mut visit: impl FnMut(usize, &[u8])) -> Result<(), N::Error> {
        for (number, other) in self.others.iter().enumerate() {
            visit(number, &other.name);
        }
        self.documents.for_each_name(|number, name| visit(self.others.len() + number, name))
    }

    fn for_each_record_file(
        &self,
        mut visit: impl FnMut(Range<usize>, Vec<Vec<u8>>),
    ) -> Result<(), N::Error> {
        for (number, other) in self.others.iter().enumerate().filter(|(_, other)| !other.files.is_empty()) {
            visit(number..number + 1, other.files.clone());
        }
        let first = self.others.len();
        self.documents.for_each_record_file(|run, files| visit(first + run.start..first + run.end, files))
    }
}
