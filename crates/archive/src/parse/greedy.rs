//! The greedy LZ77 parse (Farach and Muthukrishnan, section 4.1), with a suffix array for their tree.
//!
//! Of the suffixes that start earlier, the one that shares most with a given suffix is its nearest
//! such neighbour in sorted order, on one side or the other: a nearest smaller value of the array.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::Parse;
use crate::Result;
use crate::error::room_for;
use crate::minima::Minima;
use crate::parallel::for_each_part;
use crate::suffixes::{common_prefix, suffix_array};

/// A thread with fewer suffixes to rank is not worth starting.
const MIN_SUFFIXES_PER_THREAD: usize = 1 << 16;

/// Takes a little over 8 bytes for each of `text`. Only the last loop, over the phrases, is sequential.
pub(crate) fn parse(text: &[u8], threads: usize) -> Result<Parse> {
    // Reserved first, so that a lack of memory shows before the long sort.
    let mut ranks = room_for(text.len())?;
    let mut suffixes = suffix_array(text, threads)?;
    ranks.resize_with(text.len(), AtomicU32::default);
    for_each_part(&mut suffixes, threads, MIN_SUFFIXES_PER_THREAD, |first_rank, suffixes| {
        for (index, &suffix) in suffixes.iter().enumerate() {
            ranks[suffix as usize].store((first_rank + index) as u32, Relaxed);
        }
    });
    let suffixes = Minima::new(suffixes, threads);

    let mut parse = Parse::default();
    let mut start = 0;
    while start < text.len() {
        let rank = ranks[start].load(Relaxed) as usize;
        // A byte that has not occurred yet is a phrase with no source.
        let mut len = 1;
        let mut source = None;
        for neighbour in suffixes.nearest_smaller(rank).into_iter().flatten() {
            let neighbour = neighbour as usize;
            let shared = common_prefix(&text[neighbour..], &text[start..]);
            // Of two that share as much, the later has the shorter distance to write.
            if shared > len || (shared == len && Some(neighbour) > source) {
                len = shared;
                source = Some(neighbour);
            }
        }
        parse.push_found(&text[start..start + len], source);
        start += len;
    }
    Ok(parse)
}
