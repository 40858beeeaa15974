//! Recognises files that give no text of their own, so that their owner can be told.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::unpack::zip::SPLIT_MARK;

/// Enough for any of the signatures.
pub(crate) const HEAD_LEN: usize = 64;

pub(crate) const SPLIT_ZIP: &str = "a part of a split zip file";

/// Each is a signature, and what it starts.
const UNREAD_FORMATS: [(&[u8], &str); 24] = [
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive"),
    (b"Rar!\x1A\x07", "a rar archive"),
    (b"\x1F\x9D", "compress (.Z) data"),
    (b"\x1F\x1E", "pack (.z) data"),
    (b"LZIP\x01", "lzip data"),
    (b"\x89LZO\0\r\n\x1A\n", "lzop data"),
    (b"LRZI\0", "lrzip data"),
    (b"BZ3v1", "bzip3 data"),
    (b"7kSt\xA0\x31\x83\xD3", "a zpaq archive"),
    (b"\xFF\x06\0\0sNaPpY", "snappy data"),
    (b"bvx2", "lzfse data"),
    (b"MSCF\0\0\0\0", "a cabinet (.cab) archive"),
    (b"MSWIM\0\0\0", "a wim archive"),
    (b"!<arch>\ndebian-binary", "a Debian package"),
    (b"!<arch>\n", "an ar archive"),
    (b"\xED\xAB\xEE\xDB", "an rpm package"),
    (b"070701", "a cpio archive"),
    (b"070702", "a cpio archive"),
    (b"070707", "a cpio archive"),
    (b"\xC7\x71", "a cpio archive"),
    (b"xar!\0\x1C", "a xar archive"),
    (b"hsqs", "a squashfs image"),
    (b"PAR1\x15", "a Parquet file"),
    (SPLIT_MARK, SPLIT_ZIP),
];

/// Zip files that their owners think of as documents.
const DOCUMENT_EXTENSIONS: [&str; 20] = [
    "docx", "docm", "dotx", "xlsx", "xlsm", "xlsb", "xltx", "pptx", "pptm", "potx", "vsdx", "xps", "odt",
    "ods", "odp", "odg", "epub", "pages", "numbers", "key",
];
/// Office Open XML has the first member, and OpenDocument and EPUB the second.
const DOCUMENT_MEMBERS: [&[u8]; 2] = [b"[Content_Types].xml", b"mimetype"];

/// What a file with this `head` is, if it is an archive or compressed in a way that is not read.
pub(crate) fn unread_format(head: &[u8]) -> Option<&'static str> {
    let &(signature, format) = UNREAD_FORMATS.iter().find(|(signature, _)| head.starts_with(signature))?;
    // A text may start with the same number. The header of a cpio archive has nothing but digits.
    let is_text = signature[0] == b'0' && (head.len() < HEAD_LEN || !head.iter().all(u8::is_ascii_hexdigit));
    (!is_text).then_some(format)
}

/// The middle parts have no signature. They are called `a.z02`, or `a.zip.002`. But `a.z80` may be a program.
pub(crate) fn is_named_as_zip_part(path: &Path) -> bool {
    let is_number = |digits: &[u8]| digits.len() >= 2 && digits.iter().all(u8::is_ascii_digit);
    match path.extension().unwrap_or_default().as_bytes() {
        [b'z' | b'Z', number @ ..] => {
            is_number(number) && (number[0] == b'0' || path.with_extension("z01").exists())
        }
        number => is_number(number) && has_extension(&path.with_extension(""), &["zip"]),
    }
}

/// A script, or a program for Linux or Windows. Those are what is put before a zip file.
pub(crate) fn starts_program(head: &[u8]) -> bool {
    matches!(head, [b'#', b'!', ..] | [0x7F, b'E', b'L', b'F', ..] | [b'M', b'Z', ..])
}

/// Whether the zip file at `path`, with members at these paths, is the file of a word processor or the like.
pub(crate) fn is_document<'m>(path: &Path, mut members: impl Iterator<Item = &'m [u8]>) -> bool {
    has_extension(path, &DOCUMENT_EXTENSIONS) || members.any(|member| DOCUMENT_MEMBERS.contains(&member))
}

/// Whether it is one of the binary files that macOS and Windows put beside a user's own.
pub(crate) fn is_desktop_metadata(path: &Path, head: &[u8]) -> bool {
    let name = path.file_name().unwrap_or_default().as_bytes();
    (name.starts_with(b"._") || name == b".DS_Store" || name == b"Thumbs.db") && head.contains(&0)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}
