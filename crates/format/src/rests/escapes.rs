//! How a writer of JSON spells the characters of a string.

/// Which characters are escaped, besides those that must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Escapes(pub(super) u8);

/// All that is not ASCII, and DEL.
const NON_ASCII: u8 = 1;
const UPPER_CASE: u8 = 2;
const SLASH: u8 = 4;
/// `<`, `>`, `&` and the separators of lines and paragraphs, as Go has it.
const HTML: u8 = 8;

impl Escapes {
    /// Those that the `json` between two quotes seems to have been written with.
    pub fn of(json: &[u8]) -> Self {
        let mut flags = 0;
        let mut rest = json;
        while let Some(at) = memchr::memchr(b'\\', rest) {
            flags |= match rest[at + 1..] {
                [b'/', ..] => SLASH,
                [b'u', b'0', b'0', b'3', b'c' | b'e', ..] | [b'u', b'0', b'0', b'2', b'6', ..] => HTML,
                [b'u', a, b, c, d, ..] => {
                    let is_upper = [a, b, c, d].iter().any(u8::is_ascii_uppercase);
                    (u8::from(is_upper) * UPPER_CASE) | (u8::from([a, b, c] >= *b"008") * NON_ASCII)
                }
                _ => 0,
            };
            rest = rest.get(at + 2..).unwrap_or_default();
        }
        Escapes(if json.is_ascii() { flags } else { flags & !NON_ASCII })
    }

    /// How many bytes at the start of `text` are surely spelled as they are.
    pub fn plain_len(self, text: &[u8]) -> usize {
        let is_plain = |byte: &&u8| match **byte {
            b'"' | b'\\' | ..b' ' => false,
            b'/' => self.0 & SLASH == 0,
            b'<' | b'>' | b'&' => self.0 & HTML == 0,
            0x7F.. => self.0 & (NON_ASCII | HTML) == 0,
            _ => true,
        };
        text.iter().take_while(is_plain).count()
    }

    /// Appends the spelling of the first character of `text`, and says how long that is there.
    pub fn spell_first(self, text: &[u8], out: &mut Vec<u8>) -> usize {
        const LONGEST: usize = 4;
        let start = text[..text.len().min(LONGEST)].utf8_chunks().next();
        let Some(character) = start.and_then(|start| start.valid().chars().next()) else {
            out.extend(text.first());
            return text.len().min(1);
        };
        let is_html = matches!(character, '<' | '>' | '&' | '\u{2028}' | '\u{2029}') && self.0 & HTML != 0;
        match character {
            '"' | '\\' => out.extend([b'\\', character as u8]),
            '/' if self.0 & SLASH != 0 => out.extend(b"\\/"),
            '\n' => out.extend(b"\\n"),
            '\r' => out.extend(b"\\r"),
            '\t' => out.extend(b"\\t"),
            '\u{8}' => out.extend(b"\\b"),
            '\u{c}' => out.extend(b"\\f"),
            _ if character < ' ' || is_html || (character >= '\u{7f}' && self.0 & NON_ASCII != 0) => {
                let digits = if self.0 & UPPER_CASE == 0 { b"0123456789abcdef" } else { b"0123456789ABCDEF" };
                for &mut unit in character.encode_utf16(&mut [0; 2]) {
                    out.extend(b"\\u");
                    out.extend([12, 8, 4, 0].map(|shift| digits[usize::from(unit >> shift) % digits.len()]));
                }
            }
            _ => out.extend(&text[..character.len_utf8()]),
        }
        character.len_utf8()
    }

    pub(super) fn spell(self, mut text: &[u8], out: &mut Vec<u8>) {
        while !text.is_empty() {
            let (plain, rest) = text.split_at(self.plain_len(text));
            out.extend(plain);
            text = &rest[self.spell_first(rest, out)..];
        }
    }
}
