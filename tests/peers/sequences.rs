//! Searching sequences, and writing them as FASTA, against seqkit, samtools and bedtools.

use libtest_mimic::Trial;
use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    vec![
        test!(bed_output_is_that_of_seqkit, Program("seqkit")),
        test!(regions_are_those_of_samtools, Program("samtools")),
        test!(features_are_those_of_bedtools, Program("bedtools")),
    ]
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

const IDS: [(&str, usize); 4] = [("chr1", 700), ("HLA-A*01:01:01", 120), ("odd:5-9", 61), ("odd", 9)];

fn awkward_genome(rng: &mut SmallRng, profile: &str) -> Folder {
    const CODES: &[u8] = b"ACGTACGTacgtNnRYKMSWBDHV";
    let folder = Folder::new();
    let mut fasta = Vec::new();
    for (id, len) in IDS {
        fasta.extend(format!(">{id} about {len}\n").bytes());
        let bases: Vec<_> = (0..len).map(|_| CODES[rng.random_range(0..CODES.len())]).collect();
        fasta.extend(bases.chunks(60).flat_map(|line| [line, b"\n"].concat()));
    }
    folder.write("g.fa", fasta);
    folder.line(&format!("build {profile} --segment-size 200 --format fasta -o i.lzi g.fa")).ok();
    folder
}

fn regions_are_those_of_samtools() {
    let mut rng = SmallRng::seed_from_u64(1);
    for profile in ["--no-small", "--small"] {
        let folder = awkward_genome(&mut rng, profile);
        assert_eq!(folder.line("extract i.lzi --fasta").ok(), folder.read("g.fa"));
        let fixed = "chr1 chr1:650 chr1:650- chr1:-70 chr1:1-1,000 chr1:701-710 HLA-A*01:01:01 {odd:5-9} {odd}:5-9 odd:5-9:2-61";
        let mut regions: Vec<String> = fixed.split(' ').map(Into::into).collect();
        for (id, len) in IDS.into_iter().take(2).cycle().take(40) {
            let start = rng.random_range(1..=len);
            regions.push(format!("{id}:{start}-{}", start + rng.random_range(0..130)));
        }
        for (ours, theirs) in [("", ""), ("--reverse-complement", "-i"), ("--width 7", "-n 7")] {
            let expected =
                folder.script(&format!("samtools faidx {theirs} g.fa '{}'", regions.join("' '"))).ok();
            let found = folder
                .script(&format!("lzindex extract i.lzi {ours} --region '{}'", regions.join("' --region '")));
            assert_eq!(found.notes("is cut short").ok(), expected, "{ours}");
        }
        for (region, cause) in [
            ("odd:5-9", "braces"),
            ("chr2:1-5", "no sequence"),
            ("chr1:9-5", "expected"),
            ("chr1:x", "expected"),
        ] {
            assert_ne!(folder.script(&format!("samtools faidx g.fa {region}")).code, 0, "{region}");
            folder.line(&format!("extract i.lzi --region chr1 --region {region}")).fails(cause);
        }
    }
}

fn features_are_those_of_bedtools() {
    let mut rng = SmallRng::seed_from_u64(2);
    let folder = awkward_genome(&mut rng, "--no-small");
    let mut bed = String::from("# a comment\ntrack name=t\nabsent\t1\t5\tn\t0\t+\n");
    for (id, len) in IDS.into_iter().cycle().take(60) {
        let start = rng.random_range(0..len);
        let strand = ["+", "-", "."][rng.random_range(0..3)];
        bed += &format!("{id}\t{start}\t{}\tn\t0\t{strand}\n", start + rng.random_range(0..len / 3));
    }
    folder.write("f.bed", bed);
    folder.script("lzindex locate --bed --both-strands i.lzi AC > found.bed").ok();
    for (flag, bed) in [("", "f.bed"), ("-s", "f.bed"), ("-s", "found.bed")] {
        let expected = folder.script(&format!("bedtools getfasta {flag} -fi g.fa -bed {bed}")).ok();
        assert!(expected.len() > 100);
        assert_eq!(
            folder.script(&format!("lzindex extract i.lzi {flag} --bed - < {bed}")).ok(),
            expected,
            "{flag} {bed}"
        );
    }
    folder.line("extract i.lzi --bed f.bed").notes("absent:1-5: left out").notes("--strand");
    folder.line_with_input("extract i.lzi --bed -", b"# first\rchr1\t0\t1\r").fails("CR alone");
    folder.line("extract i.lzi --bed g.fa").fails("line 1 of the BED file");
}
