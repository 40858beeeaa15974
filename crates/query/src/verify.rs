use crate::{GO_ON, Index, Result};

/// What [`Index::verify`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Empty if the index is sound.
    pub faults: Vec<Fault>,
}

/// One thing that is wrong with an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The segment, unless the fault is in the catalog.
    pub segment: Option<usize>,
    /// The structure's name in the format.
    pub structure: &'static str,
}

impl Index {
    /// Reads the whole file and checks the checksum of every section and every document.
    pub fn verify(&self) -> Result<Report> {
        let store = self.store();
        let segments =
            store.segments.iter().enumerate().map(|(number, segment)| (Some(number), &segment.block));
        let mut faults = Vec::new();
        for (segment, block) in segments.chain([(None, &store.catalog.block)]) {
            let broken = block.sections().iter().filter(|section| !section.is_intact());
            faults.extend(broken.map(|section| Fault { segment, structure: section.name() }));
        }
        if faults.is_empty() {
            self.for_each_chunk(self.documents(), |_| GO_ON)?;
        }
        Ok(Report { faults })
    }
}
