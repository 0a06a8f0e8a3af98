//! Progress of a long run, on standard error if that is a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A bar that appears only once a run has proved to be long, and is wiped when it is dropped.
pub struct Progress {
    bar: ProgressBar,
    /// Until the bar appears.
    start: Option<Instant>,
}

impl Progress {
    const PATIENCE: Duration = Duration::from_millis(500);

    /// `unit` is the plural of what is counted.
    pub fn new(total: u64, unit: &'static str) -> Progress {
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden()).with_prefix(unit);
        if let Ok(style) =
            ProgressStyle::with_template("{elapsed:>4} {bar:30} {human_pos}/{human_len} {prefix} {wide_msg}")
        {
            bar.set_style(style);
        }
        Progress { bar, start: Some(Instant::now()) }
    }

    pub fn show(&mut self, done: u64, message: String) {
        if self.start.take_if(|start| start.elapsed() >= Progress::PATIENCE).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_message(message);
        self.bar.set_position(done);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
