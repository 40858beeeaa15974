//! Compressed files as their own tools write and read them.

use libtest_mimic::Trial;
use lzindex_builder::{InputError, InputOptions};
use rand::rngs::SmallRng;
use rand::{RngCore, SeedableRng};

use crate::harness::Need::Program;
use crate::harness::test;
use crate::support::Folder;

pub fn tests() -> Vec<Trial> {
    let [gzip, bzip2, xz, zstd, lz4, brotli] = ["gzip", "bzip2", "xz", "zstd", "lz4", "brotli"].map(Program);
    let [seven_zip, lzip, compress, bsdtar] = ["7z", "lzip", "compress", "bsdtar"].map(Program);
    vec![
        test!(legacy_lz4_is_read_as_by_its_tool, lz4),
        test!(a_name_alone_does_not_make_brotli, brotli),
        test!(a_cut_file_gives_no_less_than_its_tool, gzip, bzip2, xz, zstd, lz4, brotli),
        test!(formats_that_are_not_read_get_a_note, seven_zip, lzip, compress, bsdtar),
    ]
}

fn legacy_lz4_is_read_as_by_its_tool() {
    let folder = Folder::new();
    // A block that does not compress is longer than its text.
    let mut noise = vec![0; (8 << 20) + 100];
    SmallRng::seed_from_u64(1).fill_bytes(&mut noise);
    folder.write("noise", noise);
    folder.script("{ lz4 -lc noise; echo two | lz4 -l; echo three | lz4; echo four | lz4 -l; } > f.lz4").ok();
    let mut texts = Vec::new();
    let options = InputOptions::new().unpack(true);
    let keep = |_, text| {
        texts.push(text);
        Ok::<_, InputError>(())
    };
    options.for_each_document([folder.path("f.lz4")], drop, keep).unwrap();
    assert!(texts == [folder.script("lz4 -dc f.lz4").ok()]);

    folder.script("{ seq 3 | lz4 -l; echo four | lz4; } | lzindex build -o i.lzi --unpack -").ok();
    assert_eq!(folder.held(), "-=1\n2\n3\nfour\n");
    folder.script("seq 99 | lz4 -l | head -c 50 | lzindex build -o i.lzi --unpack -").fails("--keep-partial");
}

fn a_name_alone_does_not_make_brotli() {
    let folder = Folder::new();
    folder.write("d/example.com.br", "www IN A 192.0.2.1");
    folder.write("d/wide.br", b"\xFF\xFEh\0i\0");
    assert_eq!(folder.line("build -q -o i.lzi d").err, "");
    folder.script("printf real | brotli > d/real.br; brotli < /dev/null > d/empty.br").ok();
    folder.line("build -o i.lzi --unpack d").ok();
    assert_eq!(folder.held(), "d/empty.br= d/example.com.br=www IN A 192.0.2.1 d/real.br=real d/wide.br=hi");
}

fn a_cut_file_gives_no_less_than_its_tool() {
    let folder = Folder::new();
    let whole = folder.script("seq 70000 | tee whole").ok();
    for (tool, flags) in [
        ("gzip", ""),
        ("bzip2", "-1"),
        ("xz", ""),
        ("xz -F lzma", ""),
        ("zstd", ""),
        ("lz4", "-B4"),
        ("brotli", "-1"),
    ] {
        let name = if tool == "brotli" { "f.br" } else { "f" };
        let packed = folder.script(&format!("{tool} {flags} -c < whole")).ok();
        for len in [packed.len() * 2 / 3, packed.len() - 1] {
            folder.write(name, &packed[..len]);
            folder
                .line(&format!("build -o i.lzi --unpack {name}"))
                .fails("--keep-partial keeps its readable start");
            folder.line(&format!("build -o i.lzi --unpack --keep-partial {name}")).notes("it is cut short");
            let ours = folder.line(&format!("extract i.lzi {name}")).ok();
            let theirs = folder.script(&format!("{tool} -dc < {name}")).out;
            assert!(whole.starts_with(&ours), "{tool}");
            assert!(ours.len() >= theirs.len().max(1), "{tool}: {} of {}", ours.len(), theirs.len());
        }
    }
}

fn formats_that_are_not_read_get_a_note() {
    let folder = Folder::new();
    folder.script("seq 1000 > f").ok();
    for (script, format) in [
        ("7z a x.7z f; mv x.7z x", "a 7z archive"),
        ("lzip < f > x", "lzip data"),
        ("compress < f > x", "compress (.Z) data"),
        ("bsdtar -cf x --format=newc f", "a cpio archive"),
        ("bsdtar -czf x --format=odc f", "a cpio archive"),
        ("printf 'Rar!\\032\\007\\001\\0' > x", "a rar archive"),
        ("gzip < f | gzip > x", "a second layer of compression"),
    ] {
        folder.script(script).ok();
        for build in ["build -o i.lzi x", "build -o i.lzi --unpack x"] {
            folder.line(build).notes(&format!("x: it is {format}, which is not unpacked"));
        }
        folder.line("build -o i.lzi --format fasta x").fails(format);
        assert_eq!(folder.line("build -q -o i.lzi --raw x").err, "");
    }
}
