//! Cutting a stream into JSON lines.

use std::io::{BufRead, Read};
use std::path::Path;

use crate::InputError;

/// Takes a line's number, its text with any line feed or what is wrong with that, and the blank lines before it.
pub(crate) type TakeLine<'t, E> = dyn FnMut(u64, Result<&mut [u8], String>, &[u8]) -> Result<(), E> + 't;

/// No more of a run of blank lines is kept.
pub(crate) const MAX_GAP_LEN: usize = 1 << 20;

/// Gives `take` each line that is not blank. The first has the number `first_line`, and comes after `gap`.
pub(crate) fn split<E: From<InputError>>(
    path: &Path,
    input: &mut impl BufRead,
    first_line: u64,
    mut gap: Vec<u8>,
    max_len: usize,
    take: &mut TakeLine<E>,
) -> Result<(), E> {
    let mut json = Vec::new();
    for line in first_line.. {
        let failed = |source| InputError::read_at_line(path, line, source);
        json.clear();
        // One byte more is the line feed, or shows that the line is too long.
        input.by_ref().take(max_len as u64 + 1).read_until(b'\n', &mut json).map_err(failed)?;
        if json.is_empty() {
            break;
        }
        if json.strip_suffix(b"\n").unwrap_or(&json).len() > max_len {
            take(line, Err(format!("the line has more than {max_len} bytes")), &[])?;
            input.skip_until(b'\n').map_err(failed)?;
        } else if !json.trim_ascii().is_empty() {
            take(line, Ok(&mut json), &std::mem::take(&mut gap))?;
        } else if gap.len() < MAX_GAP_LEN {
            gap.extend(&json);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use super::*;

    #[test]
    fn a_line_may_reach_the_limit_and_an_endless_one_is_refused() {
        let mut input = BufReader::new(b"{\"t\":\"ab\"}\n".chain(std::io::repeat(b' ')));
        let path = Path::new("in");
        let outcome = split(path, &mut input, 1, Vec::new(), 10, &mut |line, json, _| {
            json.map(drop).map_err(|reason| InputError::record(path, line, reason))
        });
        assert_eq!(outcome.unwrap_err().to_string(), "in:2: the line has more than 10 bytes");
    }

    #[test]
    fn all_of_a_line_over_the_limit_is_skipped() {
        let mut input = &b"{\"t\":\"abcdefgh\"}\n{\"t\":\"ab\"}\n"[..];
        let mut lines = Vec::new();
        let mut take = |line, json: Result<&mut [u8], String>, _: &[u8]| {
            lines.push((line, json.is_ok()));
            Ok::<_, InputError>(())
        };
        split(Path::new("in"), &mut input, 1, Vec::new(), 10, &mut take).unwrap();
        assert_eq!(lines, [(1, false), (2, true)]);
    }
}
