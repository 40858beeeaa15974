//! A motif on one strand, as the bytes that may stand at each of its offsets.

use super::motif::{Motif, Strand};
use crate::pattern::{Extent, Requirement};

/// The bit by which an ASCII letter differs from its capital.
const CASE_BIT: u8 = 0x20;
/// The bit by which `U` differs from `T`.
const URACIL_BIT: u8 = b'T' ^ b'U';
/// Each IUPAC code, the bases that it stands for, and its complement.
const CODES: [(u8, &[u8], u8); 16] = [
    (b'A', b"A", b'T'),
    (b'C', b"C", b'G'),
    (b'G', b"G", b'C'),
    (b'T', b"TU", b'A'),
    (b'U', b"TU", b'A'),
    (b'R', b"AG", b'Y'),
    (b'Y', b"CTU", b'R'),
    (b'S', b"CG", b'S'),
    (b'W', b"ATU", b'W'),
    (b'K', b"GTU", b'M'),
    (b'M', b"AC", b'K'),
    (b'B', b"CGTU", b'V'),
    (b'D', b"AGTU", b'H'),
    (b'H', b"ACTU", b'D'),
    (b'V', b"ACG", b'B'),
    (b'N', b"ACGTU", b'N'),
];
/// Those of `N`.
const MAX_MEMBERS: usize = 5;
/// A scan tests so many offsets at all places, and the rest only where those pass.
const MAX_SIFTED: usize = 256;
/// So many runs of narrow classes in a part, and so many classes of each, say where a probe may be.
const MAX_REQUIRED_RUNS: usize = 8;
const MAX_REQUIRED_LEN: usize = 48;

/// The bytes that equal a member once the bits of `fold` are set in them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Class {
    pub(super) fold: u8,
    /// The last is repeated to fill it.
    pub(super) members: [u8; MAX_MEMBERS],
    pub(super) len: u8,
}

impl Class {
    const ANY: Class = Class { fold: u8::MAX, members: [u8::MAX; MAX_MEMBERS], len: 1 };

    fn of(byte: u8, motif: &Motif) -> Class {
        let fold = if motif.ignores_case && byte.is_ascii_alphabetic() { CASE_BIT } else { 0 };
        let Some((_, bases, _)) = code_of(byte).filter(|_| motif.is_iupac) else {
            return Class { fold, members: [byte | fold; MAX_MEMBERS], len: 1 };
        };
        let members =
            std::array::from_fn(|member| bases[member.min(bases.len() - 1)] | (byte & CASE_BIT) | fold);
        Class { fold, members, len: bases.len() as u8 }
    }

    /// What pairs with `byte` on the other strand. For `A` that is `T` or `U`, whichever the text has.
    fn opposite(byte: u8, motif: &Motif) -> Class {
        // What is no IUPAC code is its own complement.
        let Some((.., complement)) = code_of(byte) else { return Class::of(byte, motif) };
        let class = Class::of(complement | (byte & CASE_BIT), motif);
        if complement != b'T' || motif.is_iupac {
            return class;
        }
        Class {
            fold: class.fold | URACIL_BIT,
            members: class.members.map(|member| member | URACIL_BIT),
            len: 1,
        }
    }

    #[inline(always)]
    pub(super) fn accepts(self, byte: u8) -> bool {
        let [a, b, c, d, e] = self.members;
        let byte = byte | self.fold;
        (byte == a) | (byte == b) | (byte == c) | (byte == d) | (byte == e)
    }

    /// Whether it passes all or most bases, and so does little to narrow a search.
    pub(super) fn is_wide(self) -> bool {
        self == Class::ANY || usize::from(self.len) == MAX_MEMBERS
    }
}

/// Turns DNA into its other strand. IUPAC codes are complemented too, case is kept, and any other byte only moves.
pub fn reverse_complement(sequence: &mut [u8]) {
    let mut complements: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    for (code, _, complement) in CODES {
        complements[usize::from(code)] = complement;
        complements[usize::from(code.to_ascii_lowercase())] = complement.to_ascii_lowercase();
    }
    sequence.reverse();
    for base in sequence {
        *base = complements[usize::from(*base)];
    }
}

fn code_of(byte: u8) -> Option<(u8, &'static [u8], u8)> {
    CODES.into_iter().find(|&(code, ..)| code == byte.to_ascii_uppercase())
}

pub(super) struct Probe {
    pub(super) strand: Strand,
    pub(super) classes: Vec<Class>,
    /// How many may be missed.
    pub(super) mismatches: usize,
    /// The offsets of narrow classes that a scan tests, and those of wide ones.
    pub(super) narrow: Sifted,
    pub(super) wide: Sifted,
    /// Each wide class that a byte can miss.
    pub(super) wide_classes: Vec<Class>,
    /// The last offset of each run of one class, if those are fewer.
    pub(super) run_ends: Option<Vec<usize>>,
}

pub(super) struct Sifted {
    pub(super) offsets: Vec<usize>,
    /// Whether there are no others of their kind.
    pub(super) is_complete: bool,
}

impl Sifted {
    fn of(offsets: impl Iterator<Item = usize> + Clone) -> Self {
        // Offsets from all over a long motif are less likely to pass together than neighbours are.
        let stride = offsets.clone().count().div_ceil(MAX_SIFTED).max(1);
        Sifted { offsets: offsets.step_by(stride).collect(), is_complete: stride == 1 }
    }
}

impl Probe {
    /// One for each strand of `motif`.
    pub(super) fn each_of(motif: &Motif) -> Vec<Probe> {
        let class = |byte: u8, of: fn(u8, &Motif) -> Class| {
            if motif.hole == Some(byte) { Class::ANY } else { of(byte, motif) }
        };
        let forward = motif.bytes.iter().map(|&byte| class(byte, Class::of));
        let mut probes = vec![Probe::new(Strand::Forward, forward.collect(), motif)];
        if motif.has_both_strands {
            let reverse = motif.bytes.iter().rev().map(|&byte| class(byte, Class::opposite));
            probes.push(Probe::new(Strand::Reverse, reverse.collect(), motif));
        }
        probes
    }

    fn new(strand: Strand, classes: Vec<Class>, motif: &Motif) -> Probe {
        let offsets = || (0..classes.len()).filter(|&offset| classes[offset] != Class::ANY);
        let narrow = Sifted::of(offsets().filter(|&offset| !classes[offset].is_wide()));
        let wide = Sifted::of(offsets().filter(|&offset| classes[offset].is_wide()));
        let mut wide_classes = Vec::new();
        for class in offsets().map(|offset| classes[offset]).filter(|class| class.is_wide()) {
            if !wide_classes.contains(&class) {
                wide_classes.push(class);
            }
        }
        let ends_run = |&offset: &usize| classes.get(offset + 1) != Some(&classes[offset]);
        let run_ends: Vec<_> = offsets().filter(ends_run).take(MAX_SIFTED).collect();
        let run_ends = (run_ends.len() < narrow.offsets.len()).then_some(run_ends);
        Probe { strand, mismatches: motif.mismatches as usize, narrow, wide, wide_classes, run_ends, classes }
    }

    pub(super) fn len(&self) -> usize {
        self.classes.len()
    }

    /// One of its parts matches exactly, since they outnumber its mismatches.
    pub(super) fn requirement(&self) -> Requirement {
        let parts = self.mismatches + 1;
        let part_of = |number: usize| {
            let classes = &self.classes[number * self.len() / parts..(number + 1) * self.len() / parts];
            let runs =
                classes.split(|class| class.is_wide()).filter(|run| !run.is_empty()).take(MAX_REQUIRED_RUNS);
            let step_of = |class: &Class| {
                (0..=u8::MAX).filter(|&byte| class.accepts(byte)).map(|byte| vec![byte]).collect()
            };
            Requirement::all_of(
                runs.map(|run| Requirement::run(run.iter().take(MAX_REQUIRED_LEN).map(step_of).collect()))
                    .collect(),
            )
        };
        Requirement::one_of((0..parts).map(part_of).collect())
    }

    pub(super) fn extent(&self) -> Extent {
        let crosses_lines = self.mismatches > 0 || self.classes.iter().any(|class| class.accepts(b'\n'));
        Extent { shortest: self.len(), longest: self.len(), crosses_lines }
    }

    /// How many bytes at the start of `text` do not match, unless they are too many.
    pub(super) fn mismatches_in(&self, text: &[u8]) -> Option<usize> {
        let missed = self.classes.iter().zip(text).filter(|&(class, &byte)| !class.accepts(byte));
        Some(missed.take(self.mismatches + 1).count()).filter(|&count| count <= self.mismatches)
    }
}
