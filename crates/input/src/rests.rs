//! Writing down what a record has besides its name, description and text.

use lzindex_format::{Escapes, Rest};

/// Looking only so far for an escape keeps a long string linear.
const SCAN_LEN: usize = 256;

/// Adds the `line` of a header. Its id is the start of the record's name, unless that `is_qualified`.
pub(crate) fn add_header(rest: &mut Rest, line: &[u8], name: &[u8], description: &[u8], is_qualified: bool) {
    let (mark, mut after) = line.split_at(line.len().min(1));
    rest.bytes(mark);
    if !is_qualified && let Some(at) = memchr::memmem::find(after, name) {
        rest.bytes(&after[..at]);
        rest.name(name.len());
        after = &after[at + name.len()..];
    }
    if !description.is_empty()
        && let Some(at) = memchr::memmem::rfind(after, description)
    {
        rest.bytes(&after[..at]);
        rest.description();
        after = &after[at + description.len()..];
    }
    rest.bytes(after);
}

/// Hears of a sequence and of what lies between its parts, and finds lines that are alike.
#[derive(Default)]
pub(crate) struct Wrapping {
    /// Lines that are not added yet.
    run: Option<Run>,
    /// The line after those.
    width: usize,
    ending: Vec<u8>,
}

struct Run {
    width: usize,
    count: usize,
    ending: Vec<u8>,
}

impl Wrapping {
    pub(crate) fn text(&mut self, len: usize, rest: &mut Rest) {
        if len > 0 && !self.ending.is_empty() {
            self.end_line(rest);
        }
        self.width += len;
    }

    pub(crate) fn other(&mut self, bytes: &[u8]) {
        self.ending.extend(bytes);
    }

    /// What has been heard since the last text. Anything before it is forgotten.
    pub(crate) fn take_others(&mut self) -> Vec<u8> {
        std::mem::take(self).ending
    }

    /// The last lines are added without their number and length, which would differ from record to record.
    pub(crate) fn finish(&mut self, rest: &mut Rest) {
        let Wrapping { run, width, ending } = std::mem::take(self);
        let fits = |run: &Run| width <= run.width && ending.starts_with(&run.ending);
        match run {
            Some(run) if fits(&run) => {
                rest.lines(Some(run.width), None, &run.ending);
                return rest.bytes(&ending[run.ending.len()..]);
            }
            Some(run) => rest.lines(Some(run.width), Some(run.count), &run.ending),
            None => {}
        }
        if width > 0 {
            rest.lines(None, None, b"");
        }
        rest.bytes(&ending);
    }

    fn end_line(&mut self, rest: &mut Rest) {
        let (width, ending) = (std::mem::take(&mut self.width), std::mem::take(&mut self.ending));
        if let Some(run) = self.run.as_mut().filter(|run| run.width == width && run.ending == ending) {
            run.count += 1;
            return;
        }
        if let Some(run) = self.run.take() {
            rest.lines(Some(run.width), Some(run.count), &run.ending);
        }
        if width > 0 && ending.len() <= Rest::MAX_ENDING_LEN {
            self.run = Some(Run { width, count: 1, ending });
            return;
        }
        if width > 0 {
            rest.lines(Some(width), Some(1), b"");
        }
        rest.bytes(&ending);
    }
}

/// Adds the `json` between two quotes, which stands for `text`.
pub(crate) fn add_string(rest: &mut Rest, mut json: &[u8], mut text: &[u8]) {
    let escapes = Escapes::of(json);
    let mut spelling = Vec::new();
    // The text since the last character that is spelled in another way.
    let mut usual_len = 0;
    while !text.is_empty() {
        // What is not escaped stands for itself.
        let unescaped_len =
            memchr::memchr(b'\\', &json[..json.len().min(SCAN_LEN)]).unwrap_or(json.len().min(SCAN_LEN));
        let plain_len = escapes.plain_len(&text[..unescaped_len.min(text.len())]);
        spelling.clear();
        let len = if plain_len > 0 { plain_len } else { escapes.spell_first(text, &mut spelling) };
        let mut json_len = plain_len + spelling.len();
        if json.starts_with(&spelling) {
            usual_len += len;
        } else {
            json_len = spelled_len(json, len);
            rest.escaped(Some(std::mem::take(&mut usual_len)), escapes);
            rest.bytes(&json[..json_len]);
            rest.skip(len);
        }
        (text, json) = (&text[len..], &json[json_len..]);
    }
    rest.escaped(None, escapes);
}

/// How long the spelling at the start of `json` is, of a character that has `len` bytes in UTF-8.
fn spelled_len(json: &[u8], len: usize) -> usize {
    const UNIT_LEN: usize = "\\uFFFF".len();
    let spelled_len = match json {
        // Only a character of four bytes takes two units of UTF-16.
        [b'\\', b'u', ..] if len == 4 => 2 * UNIT_LEN,
        [b'\\', b'u', ..] => UNIT_LEN,
        [b'\\', ..] => 2,
        _ => len,
    };
    spelled_len.min(json.len())
}
