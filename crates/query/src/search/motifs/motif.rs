//! What callers ask for, and what they get.

use crate::{Error, Needle, Occurrence, Result};

/// Bytes to count or locate loosely. Every option combines with every other, on any text.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("genome.lzi");
/// # let mut builder = lzindex_builder::BuildOptions::new().create(&path)?;
/// # builder.add_document("genome", &b"GATTacaCCTGTTATC"[..])?;
/// # builder.finish()?;
/// # let index = lzindex_query::Index::open(path)?;
/// use lzindex_query::Motif;
///
/// let primer = Motif::new("GATTACA").ignore_case(true).both_strands(true).mismatches(1);
/// assert_eq!(index.count_motifs(&[primer])?, [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Motif<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) hole: Option<u8>,
    pub(super) ignores_case: bool,
    pub(super) has_both_strands: bool,
    pub(super) is_iupac: bool,
    pub(super) mismatches: u32,
}

/// The side of a DNA molecule that a [`Hit`] is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The text has the motif as it is written.
    Forward,
    /// The text has its reverse complement.
    Reverse,
}

/// A place where a [`Motif`] occurs. Hits sort by place, and then by strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// Its lowest offset, on either strand.
    pub occurrence: Occurrence,
    /// The strand.
    pub strand: Strand,
    /// How many of its bytes do not match.
    pub mismatches: u32,
}

impl Strand {
    /// `+` or `-`, as in BED.
    pub fn sign(self) -> char {
        match self {
            Strand::Forward => '+',
            Strand::Reverse => '-',
        }
    }
}

impl<'a> Motif<'a> {
    /// The most mismatches that can be allowed.
    pub const MAX_MISMATCHES: u32 = 3;

    /// Matches exactly `bytes`.
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Motif {
            bytes: bytes.as_ref(),
            hole: None,
            ignores_case: false,
            has_both_strands: false,
            is_iupac: false,
            mismatches: 0,
        }
    }

    /// Makes each `hole` match any one byte.
    pub fn hole(self, hole: u8) -> Self {
        Motif { hole: Some(hole), ..self }
    }

    /// Makes ASCII letters match in either case.
    pub fn ignore_case(self, yes: bool) -> Self {
        Motif { ignores_case: yes, ..self }
    }

    /// Also finds the reverse complement. A motif that is its own is found on each strand, so twice.
    /// Opposite `A`, the text may have `T` or `U`.
    pub fn both_strands(self, yes: bool) -> Self {
        Motif { has_both_strands: yes, ..self }
    }

    /// Makes each IUPAC code, such as `R` or `N`, match the bases that it stands for. `T` and `U` are the same base.
    pub fn iupac(self, yes: bool) -> Self {
        Motif { is_iupac: yes, ..self }
    }

    /// Lets up to so many bytes differ. None may be inserted or missing.
    pub fn mismatches(self, mismatches: u32) -> Self {
        Motif { mismatches, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        Needle::new(self.bytes).checked()?;
        if self.mismatches > Self::MAX_MISMATCHES {
            return Err(Error::TooManyMismatches { mismatches: self.mismatches });
        }
        Ok(())
    }

    /// The needle that has the same occurrences, if there is one.
    pub(super) fn as_needle(&self) -> Option<Needle<'a>> {
        let needle = Needle::new(self.bytes);
        let is_loose = self.ignores_case || self.has_both_strands || self.is_iupac || self.mismatches > 0;
        (!is_loose).then(|| self.hole.map_or(needle, |hole| needle.hole(hole)))
    }
}
