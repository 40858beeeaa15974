//! Case, words, regular expressions, holes and lists.

use rand::{Rng, SeedableRng, rngs::SmallRng};

use crate::support::*;

fn sample() -> Folder {
    Folder::indexed(&[("f", "Straße STRASSE\n\u{212a}elvin_scale\nkelvin\n-flag\n".as_bytes())])
}

#[test]
fn case_is_folded_by_unicode_and_the_last_flag_wins() {
    let folder = sample();
    assert_eq!(folder.line("query -ic i.lzi KELVIN").ok(), "2\n");
    assert_eq!(folder.line("query -io i.lzi STRAẞE").ok(), "Straße\n");
    assert_eq!(folder.line("query -Sc i.lzi kelvin").ok(), "2\n");
    folder.line("query -i -S i.lzi Kelvin").no_match();
    assert_eq!(folder.line("query -i -s i.lzi kelvin").ok(), "kelvin\n");
}

#[test]
fn words_lines_and_inversion() {
    let folder = sample();
    assert_eq!(folder.line("query -iwn i.lzi kelvin").ok(), "3:kelvin\n");
    assert_eq!(folder.line("query -w -e -flag i.lzi").ok(), "-flag\n");
    folder.line("query -x i.lzi flag").no_match();
    assert_eq!(folder.line("query -vn i.lzi e").ok(), "4:-flag\n");
    assert_eq!(folder.line("query -v --count-matches i.lzi flag").ok(), "3\n");
}

#[test]
fn crlf_makes_the_end_of_a_line_match() {
    let folder = Folder::indexed(&[("f", b"a\r\nb\r\n")]);
    Folder::indexed(&[("f", b"a\rb\r\n")]).line("query --crlf -E i.lzi ^b|a$").no_match();
    for flags in ["-x i.lzi b", "-E i.lzi b$"] {
        folder.line(&format!("query {flags}")).no_match();
        assert_eq!(folder.line(&format!("query --crlf -nb {flags}")).ok(), "2:3:b\r\n");
    }
}

#[test]
fn patterns_are_literal_unless_asked_otherwise() {
    let folder = sample();
    folder.line("query i.lzi k.lvin").no_match();
    folder.line("query -E -F i.lzi k.lvin").no_match();
    assert_eq!(folder.line("query -Eo i.lzi [A-Z]{3,}|_\\w").ok(), "STRASSE\n_s\n");
    folder.line("query -E i.lzi ab(c").fails("'ab(c': invalid regular expression at byte 2: unclosed group");
    folder.write("list", "fine\n[z-a]\n");
    folder.line("query -E -e ok -f list i.lzi").fails("list:2: invalid regular expression at byte 1");
    folder.line("query -e one i.lzi two").fails("no document named two");
}

#[test]
fn lists_may_have_marks_and_carriage_returns() {
    let (folder, list) = (sample(), "\u{feff}flag\r\nStraße\r\n");
    let utf16: Vec<u8> = list.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [list.as_bytes(), &utf16] {
        folder.write("list", content);
        assert_eq!(folder.line("query -o -e scale -f list i.lzi").ok(), "Straße\nscale\nflag\n");
        assert_eq!(folder.line("count -f list i.lzi").ok(), "flag\t1\nStraße\t1\n");
    }
    assert_eq!(folder.line_with_input("query -f - i.lzi", b"").no_match(), "");
}

#[test]
fn lists_are_answered_in_their_order_with_labels() {
    let folder = Folder::indexed(&[("x", b"ACGTACGG"), ("y", b"CGT")]);
    folder.write("list", "CGT\n\nTTT\nACGN\n");
    assert_eq!(folder.line("count -f list i.lzi").ok(), "CGT\t2\nTTT\t0\nACGN\t0\n");
    assert_eq!(
        folder.line("locate --hole N -f list i.lzi").ok(),
        "CGT\tx:1\nCGT\ty:0\nACGN\tx:0\nACGN\tx:4\n"
    );
    folder.line_with_input("count -f - i.lzi", b"TTT\n").no_match();
    folder.line("count --hole NN i.lzi A").fails("one ASCII character");
}

#[test]
fn a_hole_does_not_match_between_documents() {
    let folder = Folder::indexed(&[("x", b"a"), ("y", b"b")]);
    folder.line("locate --hole ? i.lzi a?b").no_match();
    assert_eq!(folder.line("count --hole ? i.lzi ?").ok(), "2\n");
}

#[test]
fn explain_writes_the_plan_to_standard_error() {
    let run = sample().line("query --explain -E i.lzi \\w+_scale");
    assert_eq!(run.err, "lzindex: segment 0: index: 1 hits, 1 of \"_scale\"\n");
    assert_eq!(run.ok(), "\u{212a}elvin_scale\n");
}

#[test]
fn explain_tells_the_way_that_each_mode_takes() {
    let text = "a common line of words\n".repeat(40_000) + "a rare one\n";
    let folder = Folder::indexed(&[("f", text.as_bytes())]);
    folder.line("build -o i.lzi --copies never f").ok();
    let way = |line: &str| {
        let said = folder.line(&format!("query --explain {line}")).err;
        said.split(": ").nth(2).unwrap().to_owned()
    };
    assert_eq!(way("i.lzi rare"), "index");
    assert_eq!(way("-c i.lzi rare"), "index, without reading the lines");
    assert_eq!(way("i.lzi common"), "scan, as the literals are too common");
    assert_eq!(way("-c i.lzi common"), "scan without decoding, as the literals are too common");
}

#[test]
fn long_lists_of_words_lines_or_any_case_are_answered() {
    let id = |number: u32| format!("é-{number:024}");
    let text = format!("{}\nx {} x\nx{}\n{}\n", id(7), id(54_999), id(8), id(9).to_uppercase());
    let folder = Folder::indexed(&[("f", text.as_bytes())]);
    folder.write("ids", (0..55_000).map(|number| id(number) + "\n").collect::<String>());
    for (flags, lines) in [("-w", 2), ("-x", 1), ("-i", 4), ("-iw", 3)] {
        assert_eq!(
            folder.line(&format!("query -c {flags} -f ids i.lzi")).ok(),
            format!("{lines}\n"),
            "{flags}"
        );
    }
}

#[test]
fn a_few_long_patterns_take_memory_in_proportion() {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut line = || (0..20_000).map(|_| rng.random_range(b' '..=b'~')).chain([b'\n']).collect::<Vec<_>>();
    let lines: Vec<_> = (0..100).map(|_| line()).collect();
    let folder = Folder::indexed(&[("f", &lines[42])]);
    folder.write("list", lines.concat());
    for flags in ["-c", "-cw"] {
        assert_eq!(folder.limited("-v 500000", &format!("query -j1 {flags} -f list i.lzi")).ok(), "1\n");
    }
    assert!(folder.limited("-v 500000", "count -j1 -f list i.lzi").ok().ends_with(b"\t0\n"));
}

#[test]
fn no_word_starts_after_a_stray_byte_however_it_is_searched() {
    let text = b" \x80foo\n\x80foo\na\x80foo\n\x80 foo\n \x80foo foo\nfoo\x80\n\xe2\x80\x94foo\n";
    let folder = Folder::indexed(&[("f", text)]);
    folder.write("long", (0..2000).map(|number| format!("w{number}\n")).collect::<String>() + "foo\n");
    for pattern in ["foo", "-i FOO", "-E [a-z]{3}", "-f long"] {
        let found = folder.line(&format!("query -wnob i.lzi {pattern}")).ok();
        assert_eq!(found, "4:19:foo\n5:29:foo\n7:41:foo\n", "{pattern}");
        assert_eq!(folder.line(&format!("query -wc i.lzi {pattern}")).ok(), "3\n", "{pattern}");
    }
}

#[test]
fn pattern_files_are_read_as_inputs_are() {
    let folder = Folder::genome();
    let fasta = ">primer one\nGAT TAC A\n>p2\nAACG\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    folder.write("p.fa.gz", gzip(fasta.as_bytes()));
    folder.write("marked.gz", gzip(&utf16(&format!("\u{feff}{fasta}"))));
    folder.write("unmarked", utf16(fasta));
    folder.write("mac", fasta.replace('\n', "\r"));
    folder.write("p.fq", "@primer one\nGATTACA\n+\nIIIIIII\n@p2\nAACG\n+\n@III\n");
    for file in ["p.fa.gz", "marked.gz", "unmarked --file-encoding utf-16le", "mac", "p.fq"] {
        let run = folder.line(&format!("count i.lzi -f {file}"));
        assert_eq!((run.out, &run.err[..]), ("primer one\t1\np2\t1\n".into(), ""), "{file}");
    }
    assert!(folder.line("count i.lzi -f unmarked").err.contains("--file-encoding"));
    folder.write("lines.gz", gzip(b"GAT TAC A\n"));
    assert_eq!(folder.line("count i.lzi -f lines.gz").ok(), "GAT TAC A\t1\n");
    assert_eq!(folder.run(["count", "i.lzi", "GAT TACA"]).ok(), "1\n");
    assert_eq!(folder.line_with_input("query -l i.lzi -f -", &gzip(b"GATTACA\n")).ok(), "s1\n");
    folder.write("cut.gz", &gzip(fasta.as_bytes())[..20]);
    folder.line("locate i.lzi -f cut.gz").fails("cut.gz");
    folder.write("odd.fa", ">a\nGATTACA\n>b\n5'-ACGT\n");
    folder.line("count i.lzi -f odd.fa").notes("'b' has no sequence of letters");

    let text = Folder::indexed(&[("f", b"ACGT AC GT")]);
    assert_eq!(text.run(["locate", "i.lzi", "AC GT"]).ok(), "f:5\n");
}

#[test]
fn the_other_strand_has_u_where_the_text_has_it() {
    let folder = Folder::indexed(&[("rna", b"GGUUUCUUGG"), ("dna", b"GGTTTCTTGG")]);
    assert_eq!(folder.line("locate --both-strands i.lzi AAGAAA").ok(), "rna:2:-\ndna:2:-\n");
    assert_eq!(folder.line("locate --both-strands -i i.lzi caagaaac").ok(), "rna:1:-\ndna:1:-\n");
}

#[test]
fn a_long_list_takes_memory_in_proportion() {
    let mut rng = SmallRng::seed_from_u64(1);
    let list: Vec<u8> = (1..=31 * 130_000)
        .map(|place| if place % 31 == 0 { b'\n' } else { rng.random_range(b'a'..=b'z') })
        .collect();
    let folder = Folder::indexed(&[("f", &list[31..62]), ("runs", &[b'a'; 100])]);
    folder.write("random", &list);
    // Each of these ends with all the shorter ones.
    let nested = (1..1000).chain([1_000_000]).map(|len| "a".repeat(len) + "\n");
    folder.write("nested", nested.collect::<String>());
    for (args, answer) in [("-f random", "f:1\n"), ("-iw -f random", "f:1\n"), ("-x -f nested", "runs:1\n")] {
        assert_eq!(folder.limited("-v 200000", &format!("query -j1 -c i.lzi {args}")).ok(), answer, "{args}");
    }
    folder.write("empty", "\n".repeat(2 << 20));
    folder.limited("-v 200000", "query -E i.lzi -f empty").fails("the limit is");
}
