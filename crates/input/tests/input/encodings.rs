use lzindex_format::{Compression, Transcoding};
use lzindex_input::limits::MAX_SPOOL_IN_MEMORY;
use lzindex_input::{InputOptions, Note};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::support::*;

fn labelled(label: &str) -> InputOptions {
    InputOptions::new().encoding(label)
}

#[track_caller]
fn assert_transcoded(
    bytes: &[u8],
    options: &InputOptions,
    text: &[u8],
    encoding: &str,
    byte_order_mark: bool,
) {
    let (document, notes) = read_one(bytes, options);
    let transcoding =
        Transcoding { encoding: encoding.into(), byte_order_mark, original_len: bytes.len() as u64 };
    assert_eq!((&document.origin.transcoding, notes), (&Some(transcoding), vec![]));
    assert_eq!(document.text, text);
}

#[track_caller]
fn notes_when_kept(bytes: &[u8], options: &InputOptions) -> Vec<Note> {
    let (document, notes) = read_one(bytes, options);
    assert_eq!((&document.text[..], &document.origin.transcoding), (bytes, &None));
    notes
}

#[test]
fn a_mark_selects_the_encoding_and_wins_over_a_label() {
    for text in ["", "\u{FEFF}a second mark", &"naïve 🦀\r\n".repeat(9_000)] {
        let marked = format!("\u{FEFF}{text}");
        for options in [InputOptions::new(), labelled("latin1")] {
            assert_transcoded(marked.as_bytes(), &options, text.as_bytes(), "UTF-8", true);
            assert_transcoded(&utf16le(&marked), &options, text.as_bytes(), "UTF-16LE", true);
            assert_transcoded(&utf16be(&marked), &options, text.as_bytes(), "UTF-16BE", true);
        }
    }
    assert_transcoded(b"\xEF\xBB\xBFa\xFF", &InputOptions::new(), b"a\xFF", "UTF-8", true);
}

#[test]
fn a_label_selects_the_encoding() {
    assert_transcoded(b"caf\xE9", &labelled("latin1"), "café".as_bytes(), "windows-1252", false);
    assert_transcoded(&utf16be("café"), &labelled("utf-16be"), "café".as_bytes(), "UTF-16BE", false);
    // The leading byte makes characters straddle the buffers.
    let text = format!("a{}", "日本".repeat(20_000));
    for encoding in [encoding_rs::SHIFT_JIS, encoding_rs::ISO_2022_JP, encoding_rs::GB18030] {
        let name = encoding.name();
        assert_transcoded(&encoding.encode(&text).0, &labelled(name), text.as_bytes(), name, false);
    }
    assert_eq!(notes_when_kept("café".as_bytes(), &labelled("utf-8")), []);
    for label in ["klingon", "iso-2022-kr"] {
        assert!(read(b"", &labelled(label)).unwrap_err().starts_with(&format!("unknown encoding '{label}'")));
    }
}

#[test]
fn what_would_not_come_back_is_kept_as_bytes() {
    let late_flaw = [utf16le(&format!("\u{FEFF}{}", "a".repeat(70_000))), b"\0\xDC".to_vec()].concat();
    for (bytes, label, encoding) in [
        (&b"\xFF\xFEa\0b"[..], "utf-8", "UTF-16LE"),
        (b"\xFE\xFF\xD8\0\0a", "utf-8", "UTF-16BE"),
        (b"\xFF\xFE\0\xD8", "utf-8", "UTF-16LE"),
        (&late_flaw, "utf-8", "UTF-16LE"),
        (b"\xFF\xFE\0\0a\0\0\0", "utf-8", "UTF-32LE"),
        (b"\0\0\xFE\xFF\0\0\0a", "latin1", "UTF-32BE"),
        // Half a character, then a character with two codes.
        (b"a\x93", "shift_jis", "Shift_JIS"),
        (b"\x87\x90", "shift_jis", "Shift_JIS"),
        // A needless escape, then a missing one.
        (b"a\x1B(B", "iso-2022-jp", "ISO-2022-JP"),
        (b"\x1B$BF|", "iso-2022-jp", "ISO-2022-JP"),
        // JIS X 0212 can be decoded but not encoded.
        (b"\x8F\xB0\xA1", "euc-jp", "EUC-JP"),
    ] {
        assert_eq!(
            notes_when_kept(bytes, &labelled(label)),
            [Note::NotTranscoded { path: "in".into(), encoding }]
        );
    }
}

#[test]
fn random_bytes_are_transcoded_exactly_when_they_come_back() {
    let mut rng = SmallRng::seed_from_u64(1);
    let mut transcoded = 0;
    for encoding in [encoding_rs::SHIFT_JIS, encoding_rs::BIG5, encoding_rs::GBK, encoding_rs::WINDOWS_1253] {
        for _ in 0..300 {
            let bytes: Vec<u8> = (0..6).map(|_| rng.random_range(0x30..0xFE)).collect();
            let exact = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            let exact = exact.filter(|text| encoding.encode(text).0 == bytes);
            let (document, _) = read_one(&bytes, &labelled(encoding.name()));
            assert_eq!(document.origin.transcoding.is_some(), exact.is_some());
            assert_eq!(document.text, exact.as_ref().map_or(&bytes[..], |text| text.as_bytes()));
            transcoded += usize::from(exact.is_some());
        }
    }
    assert!((200..1000).contains(&transcoded), "{transcoded}");
}

#[test]
fn a_compressed_file_too_long_for_memory_is_transcoded() {
    let packed = compress(Compression::Zstd, &[&b"\xE9"[..], &vec![b'a'; MAX_SPOOL_IN_MEMORY]].concat());
    let (documents, _) = read_from(&mut &packed[..], &labelled("latin1")).unwrap();
    assert!(documents[0].text == format!("é{}", "a".repeat(MAX_SPOOL_IN_MEMORY)).as_bytes());
    assert_eq!(
        documents[0].origin.transcoding.as_ref().unwrap().original_len,
        MAX_SPOOL_IN_MEMORY as u64 + 1
    );
}

#[test]
fn unmarked_text_that_is_not_utf8_gets_one_note() {
    let late = [&b"plain\n".repeat(20_000)[..], b"caf\xE9\n"].concat();
    for bytes in [&b"caf\xE9 cr\xE8me\n"[..], b"caf\xE9", &late] {
        let notes = notes_when_kept(bytes, &InputOptions::new());
        assert_eq!(notes, [Note::LooksLikeLatin1 { path: "in".into() }]);
        assert!(
            notes[0].to_string().starts_with("in: ") && notes[0].to_string().contains("--encoding latin1")
        );
    }
    for text in ["hello\n", "съешь же ещё этих мягких булок\n"] {
        for (bytes, encoding) in [(utf16le(text), "UTF-16LE"), (utf16be(text), "UTF-16BE")] {
            let notes = notes_when_kept(&bytes, &InputOptions::new());
            assert_eq!(notes, [Note::LooksLikeUtf16 { path: "in".into(), encoding }]);
            assert!(notes[0].to_string().contains("--encoding utf-16"));
        }
    }
}

#[test]
fn utf8_binary_data_and_raw_get_no_note() {
    let mut rng = SmallRng::seed_from_u64(2);
    for bytes in [
        "naïve 日本 🦀\n".repeat(1000).into_bytes(),
        (0..=255).collect(),
        (0..3000).map(|_| rng.random_range(1..=255)).collect(),
        (0..500u16).flat_map(u16::to_le_bytes).collect(),
        b"a\0ba".to_vec(),
        b"some\0names\0".repeat(50),
        vec![0; 100],
        vec![0xFF; 100],
    ] {
        assert_eq!(notes_when_kept(&bytes, &InputOptions::new()), []);
    }
    for bytes in [&b"caf\xE9\n"[..], &utf16le("\u{FEFF}hello"), &utf16le("hello")] {
        assert_eq!(notes_when_kept(bytes, &labelled("latin1").raw(true)), []);
    }
}
