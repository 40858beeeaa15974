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
