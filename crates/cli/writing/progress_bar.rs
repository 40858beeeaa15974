//! The progress bar. indicatif draws nothing unless standard error is a terminal.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, ProgressBar, ProgressStyle};
use lzindex_builder::Progress;

/// Short enough for the bar to look alive.
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `work` while another thread shows `progress` on `bar`, and then clears the bar.
pub fn show_during<T>(bar: &ProgressBar, progress: &Progress, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let outcome = std::thread::scope(|scope| {
        // Nothing is sent. Dropping the sender stops the drawing, even if `work` panics.
        let (_running, finished) = channel::<()>();
        if !bar.is_hidden() {
            // The work can do without its bar.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while finished.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    draw(bar, progress, started.elapsed());
                }
            });
        }
        work()
    });
    bar.finish_and_clear();
    outcome
}

/// Rates are averaged over the whole build: segments finish in bursts.
fn draw(bar: &ProgressBar, progress: &Progress, elapsed: Duration) {
    let done = progress.done().max(bar.position());
    let rate = done as f64 / elapsed.as_secs_f64();
    let mut message = format!("{}/s", DecimalBytes(rate as u64));
    let mut template = "{spinner} {decimal_bytes}, {msg}";
    if let Some(total) = progress.total() {
        bar.set_length(total);
        template = "{wide_bar} {decimal_bytes} of {decimal_total_bytes}, {msg}";
        if done > 0 {
            let seconds = (total.saturating_sub(done) as f64 / rate).ceil() as u64;
            message += &format!(", {}:{:02} left", seconds / 60, seconds % 60);
        }
    }
    bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
    bar.set_position(done);
    bar.set_message(message);
}
