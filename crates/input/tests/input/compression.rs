use std::io::{self, Read};

use lzindex_format::Compression;
use lzindex_input::{InputOptions, Note};

use crate::support::*;

#[test]
fn every_member_is_read() {
    let long = "a line of a log\n".repeat(10_000);
    for compression in COMPRESSIONS {
        for members in [&[""][..], &["one\n"], &["", &long, "", "two\n"]] {
            let packed: Vec<u8> =
                members.iter().flat_map(|text| compress(compression, text.as_bytes())).collect();
            let (document, notes) = read_one(&packed, &InputOptions::new());
            assert_eq!(document.text, members.concat().as_bytes());
            assert_eq!(document.origin.compression, Some(compression));
            assert_eq!(notes, [Note::Decompressed { path: "in".into(), compression }]);
        }
    }
}

#[test]
fn raw_removes_no_layer_and_the_default_one() {
    for compression in COMPRESSIONS {
        let once = compress(compression, b"text");
        let (document, notes) = read_one(&once, &InputOptions::new().raw(true));
        assert_eq!((&document.text, document.origin.compression, notes), (&once, None, vec![]));
        assert_eq!(read_one(&compress(compression, &once), &InputOptions::new()).0.text, once);
    }
}

#[test]
fn cut_damaged_and_trailing_data_are_errors() {
    let refused = |bytes: &[u8]| {
        let error = read(bytes, &InputOptions::new()).unwrap_err();
        assert!(error.contains("data is truncated or corrupt (") && error.contains("--raw"), "{error}");
    };
    for compression in COMPRESSIONS {
        let member = compress(compression, b"some text that is worth keeping\n");
        let two = member.repeat(2);
        (15..two.len()).filter(|&len| len != member.len()).for_each(|len| refused(&two[..len]));
        for tail in ["x", "\0\0\0\0x", "a line that was appended\n"] {
            refused(&[&member, tail.as_bytes()].concat());
        }
        // The zstd frames here have no checksum.
        if compression != Compression::Zstd {
            let mut damaged = member.clone();
            damaged[member.len() / 2] ^= 1;
            refused(&damaged);
        }
    }
    let error = read(b"\x1F\x8B\x08\0\0", &InputOptions::new()).unwrap_err();
    assert!(error.starts_with("cannot read in: gzip data is truncated"), "{error}");
}

#[test]
fn near_misses_are_kept_as_they_are() {
    for bytes in [
        &b"BZh is how it starts"[..],
        b"BZh91AY&SY is the signature of bzip2\n",
        b"\x1F\x8B\x07\0",
        b"\x1F\x8B\x08\xFF",
        b"P*M\x18\x02\0\0\0ab",
        b"P*M\x18\x02\0\0\0ab\x04\x22\x4D\x18 is LZ4",
        b"P*M\x18\xFF\xFF\xFF\xFF",
        b"P*M\x18\xFF\0\0\0",
        b"",
    ] {
        let (document, _) = read_one(bytes, &InputOptions::new());
        assert_eq!((&document.text[..], document.origin.compression), (bytes, None));
    }
}

#[test]
fn skippable_zstd_frames_are_passed_over() {
    let (skippable, frame) = (&b"\x5E*M\x18\x03\0\0\0abc"[..], &compress(Compression::Zstd, b"text")[..]);
    let file = [skippable, skippable, frame, skippable, frame, skippable].concat();
    assert_eq!(read_one(&file, &InputOptions::new()).0.text, b"texttext");
}

#[test]
fn windows_are_allowed_up_to_the_limit() {
    let zstd = |log: u8| [&b"\x28\xB5\x2F\xFD\0"[..], &[(log - 10) << 3], b"\x21\0\0text"].concat();
    let xz = |log: u8| {
        // The block header follows the 12-byte stream header. It names LZMA2, then the window.
        let mut file = compress(Compression::Xz, b"text");
        assert_eq!(file[12..16], [2, 0, 0x21, 1]);
        file[16] = (log - 12) * 2;
        let mut crc = flate2::Crc::new();
        crc.update(&file[12..20]);
        file[20..24].copy_from_slice(&crc.sum().to_le_bytes());
        file
    };
    for (format, at_limit, over) in [("zstd", zstd(31), zstd(32)), ("xz", xz(31), xz(32))] {
        assert_eq!(read_one(&at_limit, &InputOptions::new()).0.text, b"text");
        assert_eq!(
            read(&over, &InputOptions::new()).unwrap_err(),
            format!(
                "cannot read in: {format} data needs a window over the limit of 2 GiB; --raw stores the file as it is"
            )
        );
    }
}

#[test]
fn a_failing_disk_is_not_called_corruption() {
    struct Failing;
    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("disk failed"))
        }
    }
    for compression in COMPRESSIONS {
        let packed = compress(compression, b"some text that is worth keeping\n");
        let error = read_from(&mut packed[..20].chain(Failing), &InputOptions::new()).unwrap_err();
        assert!(error.ends_with("disk failed"), "{error}");
    }
}

#[test]
fn zeros_may_pad_the_end_of_a_file_but_not_stand_between_members() {
    for compression in [Compression::Gzip, Compression::Bzip2] {
        let member = compress(compression, b"text");
        for zeros in [1, 512, 70_000] {
            let padded = [member.repeat(2), vec![0; zeros]].concat();
            assert_eq!(read_one(&padded, &InputOptions::new()).0.text, b"texttext");
            assert!(read(&[padded, member.clone()].concat(), &InputOptions::new()).is_err());
        }
    }
}
