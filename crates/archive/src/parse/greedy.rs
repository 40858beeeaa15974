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

/// Takes a little over 8 bytes for each of `text`. Only the last loop, a step a phrase, is sequential.
pub(crate) fn parse(text: &[u8], threads: usize) -> Result<Parse> {
    let mut ranks = room_for(text.len())?;
    let mut suffixes = suffix_array(text, threads)?;
    ranks.resize_with(text.len(), AtomicU32::default);
    for_each_part(&mut suffixes, threads, 1 << 16, |first, suffixes| {
        (first as u32..)
            .zip(suffixes)
            .for_each(|(rank, suffix)| ranks[*suffix as usize].store(rank, Relaxed));
    });
    let (suffixes, mut parse, mut start) = (Minima::new(suffixes, threads), Parse::default(), 0);
    while start < text.len() {
        let sources = suffixes.nearest_smaller(ranks[start].load(Relaxed) as usize).into_iter().flatten();
        let matches = sources.map(|source| (common_prefix(&text[source as usize..], &text[start..]), source));
        let best = matches.max().filter(|&(len, _)| len > 0);
        let len = best.map_or(1, |(len, _)| len);
        parse.push_found(&text[start..start + len], best.map(|(_, source)| source as usize));
        start += len;
    }
    Ok(parse)
}
