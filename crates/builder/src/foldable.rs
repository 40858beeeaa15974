//! When short stretches at the end of a text are worth joining.

/// Stretches are joined once they are together so many times the longest. Each byte is then written again once
/// for each such factor, and at most three stretches of each size wait.
const FOLD_FACTOR: u64 = 4;

/// How many stretches to join, given their lengths from the last on. Together they are at most `max_len` long.
pub(crate) fn foldable(lens: impl Iterator<Item = u64>, max_len: u64) -> usize {
    let mut count = 0;
    let mut total = 0;
    let mut longest = 0;
    for (number, len) in lens.enumerate() {
        total += len;
        longest = len.max(longest);
        if total > max_len {
            break;
        }
        if total >= FOLD_FACTOR * longest {
            count = number + 1;
        }
    }
    count
}
