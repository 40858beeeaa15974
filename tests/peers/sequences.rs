//! Searching sequences, against seqkit.

use libtest_mimic::Trial;

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    vec![test!(bed_output_is_that_of_seqkit, Program("seqkit"))]
}

fn bed_output_is_that_of_seqkit() {
    let folder = Folder::genome();
    for (ours, theirs) in [
        ("-i -f p.fa", "-i -f p.fa"),
        ("-i --mismatches 1 -f p.fa", "-i -m 1 -f p.fa"),
        ("--mismatches 2 -f p.fa", "-m 2 -f p.fa"),
        ("-i --iupac NAYK", "-i -d -p NAYK"),
    ] {
        let expected = folder.script(&format!("seqkit locate --bed {theirs} g.fa | sort")).ok();
        assert!(!expected.is_empty());
        assert_eq!(
            folder.script(&format!("lzindex locate --bed --both-strands i.lzi {ours} | sort")).ok(),
            expected,
            "{ours}"
        );
    }
}
