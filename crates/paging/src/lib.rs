//! Reading a mapped file that is not in memory. **Internal to lzindex:** its API may change in any release.
//!
//! The kernel reads ahead of each page fault, so a few hundred scattered reads would fetch a whole index.
//! That is turned off. Faults then wait for the disk one by one, so a thread that is seen to wait makes its
//! prefetches ask for pages, which arrive together. A pass over much of a file turns read-ahead on again.
//!
//! All this is advice, which changes no result. Asking for pages makes a cold search of the Linux tree 2.7 times as fast.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::c_int;
use std::ops::Range;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// Reading the clock would slow the shortest queries.
const CALLS_PER_CLOCK: u32 = 8;
/// A thread asks the kernel at most this often whether it has been reading from disk.
const POLL_INTERVAL: Duration = Duration::from_micros(200);
/// And stops asking for pages once it has read none for so long.
const QUIET_TIME: Duration = Duration::from_millis(1);
/// A *cluster* is so many pages in a row. Linux honours advice for 128 KiB at once on any disk.
const PAGES_PER_CLUSTER: usize = u32::BITS as usize;
/// So many scattered reads for each page of an array touch 86% of its pages.
const READS_PER_PAGE: usize = 2;
/// A thread forgets what it has asked for at so many clusters. The kernel may have dropped them by then.
const MAX_CLUSTERS: usize = 1 << 16;

// SAFETY: `sysconf` takes no pointer.
static PAGE: LazyLock<usize> = LazyLock::new(|| unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize);

thread_local! {
    static IS_READING_DISK: Cell<bool> = const { Cell::new(false) };
    static CALLS: Cell<u32> = const { Cell::new(0) };
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
    /// By cluster: a bit for each page that this thread has asked for.
    static ASKED: RefCell<HashMap<usize, u32>> = RefCell::default();
}

#[derive(Clone, Copy)]
struct Watch {
    polled: Instant,
    last_read: Instant,
    usage: DiskUsage,
}

/// What this thread has read from disk so far.
#[derive(Clone, Copy, Default, PartialEq)]
struct DiskUsage {
    faults: i64,
    blocks: i64,
}

impl DiskUsage {
    fn now() -> Self {
        #[cfg(target_os = "linux")]
        const WHO: c_int = libc::RUSAGE_THREAD;
        #[cfg(not(target_os = "linux"))]
        const WHO: c_int = libc::RUSAGE_SELF;
        // SAFETY: `rusage` is all integers, and the call writes only to it.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(WHO, &mut usage);
            usage
        };
        DiskUsage { faults: usage.ru_majflt, blocks: usage.ru_inblock }
    }
}

/// Whether this thread has lately waited for a page of a mapped file.
#[inline(always)]
pub fn is_reading_disk() -> bool {
    IS_READING_DISK.get()
}

/// Tells a new thread what the one that started it has learnt.
pub fn set_reading_disk(is_reading: bool) {
    IS_READING_DISK.set(is_reading);
}

/// Keeps [`is_reading_disk`] up to date. Most calls do next to nothing.
#[inline]
pub fn watch_disk() {
    let calls = CALLS.replace(CALLS.get().wrapping_add(1));
    if !calls.is_multiple_of(CALLS_PER_CLOCK) {
        return;
    }
    let now = Instant::now();
    match WATCH.get() {
        Some(watch) if now - watch.polled < POLL_INTERVAL => {}
        watch => {
            poll(watch.unwrap_or(Watch { polled: now, last_read: now, usage: DiskUsage::default() }), now)
        }
    }
}

#[cold]
fn poll(mut watch: Watch, now: Instant) {
    let usage = DiskUsage::now();
    // A page that was asked for makes no fault. But other reads of the program's must not start the asking.
    let has_read = if is_reading_disk() { usage != watch.usage } else { usage.faults != watch.usage.faults };
    if has_read {
        watch.last_read = now;
        set_reading_disk(true);
    } else if is_reading_disk() && now - watch.last_read > QUIET_TIME {
        set_reading_disk(false);
        let _ = ASKED.try_with(RefCell::take);
    }
    WATCH.set(Some(Watch { polled: now, usage, ..watch }));
}

/// Starts reading the page at `address`.
#[cold]
#[inline(never)]
pub fn ask_for_page(address: usize) {
    let page = address / *PAGE;
    ask_for_pages(page..page + 1);
}

/// Starts reading all of `bytes`, if this thread is reading from disk and is about to read at so many
/// scattered `places` that it would fetch most pages anyway. One request in place of many takes a
/// quarter off a cold search with 3,700 lines.
#[inline]
pub fn expect_reads(bytes: &[u8], places: usize) {
    if !is_reading_disk() || places < READS_PER_PAGE * (bytes.len() / *PAGE) {
        return;
    }
    let Range { start, end } = addresses(bytes);
    let mut pages = start / *PAGE..end.div_ceil(*PAGE);
    while !pages.is_empty() {
        let cluster_end = pages.end.min((pages.start + 1).next_multiple_of(PAGES_PER_CLUSTER));
        ask_for_pages(pages.start..cluster_end);
        pages.start = cluster_end;
    }
}

/// `pages` are of one cluster. Asking again would cost a system call.
fn ask_for_pages(pages: Range<usize>) {
    let bits = (u32::MAX >> (PAGES_PER_CLUSTER - pages.len())) << (pages.start % PAGES_PER_CLUSTER);
    let _ = ASKED.try_with(|asked| {
        let mut asked = asked.borrow_mut();
        if asked.len() == MAX_CLUSTERS {
            asked.clear();
        }
        let asked = asked.entry(pages.start / PAGES_PER_CLUSTER).or_default();
        if *asked & bits != bits {
            *asked |= bits;
            advise(pages.start * *PAGE..pages.end * *PAGE, libc::MADV_WILLNEED);
        }
    });
}

/// Turns read-ahead on or off for these `bytes` of a mapped file.
pub fn set_read_ahead(bytes: &[u8], is_on: bool) {
    advise(addresses(bytes), if is_on { libc::MADV_NORMAL } else { libc::MADV_RANDOM });
}

/// Keeps read-ahead on for some bytes of a mapped file, until it is dropped.
pub struct ReadAhead<'a>(&'a [u8]);

impl<'a> ReadAhead<'a> {
    /// For a pass over `bytes`.
    pub fn over(bytes: &'a [u8]) -> Self {
        set_read_ahead(bytes, true);
        ReadAhead(bytes)
    }
}

impl Drop for ReadAhead<'_> {
    fn drop(&mut self) {
        set_read_ahead(self.0, false);
    }
}

fn addresses(bytes: &[u8]) -> Range<usize> {
    bytes.as_ptr().addr()..bytes.as_ptr().addr() + bytes.len()
}

fn advise(addresses: Range<usize>, advice: c_int) {
    let start = addresses.start - addresses.start % *PAGE;
    // SAFETY: none of the advice in this module changes what memory holds, wherever it is given.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), addresses.end - start, advice) };
}
