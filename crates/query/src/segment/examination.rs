use lzindex_format::Structure;

use crate::Result;
use crate::base::Control;

/// Knows which structure the checks have got to when one fails.
pub(crate) struct Examination<'a> {
    control: &'a Control,
    pub(crate) structure: Structure,
}

impl<'a> Examination<'a> {
    pub(crate) fn new(control: &'a Control) -> Self {
        Examination { control, structure: Structure::Headers }
    }

    pub(crate) fn turn_to(&mut self, structure: Structure) -> Result<()> {
        self.structure = structure;
        self.control.check()
    }
}
