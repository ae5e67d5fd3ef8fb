//! The progress bar, which a terminal gets once the inputs are known to be large.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const LARGE: u64 = 32 << 20;

pub struct Progress {
    /// It counts bytes as they are stored, before any decompression.
    pub bar: ProgressBar,
    /// How much more text must be read before the bar is shown. `None` once that has been decided.
    until_shown: Option<u64>,
}

impl Progress {
    pub fn new(paths: &[PathBuf]) -> Self {
        let size = |path: &PathBuf| path.metadata().ok().filter(|it| it.is_file()).map(|file| file.len());
        // A pipe has no size.
        let total: Option<u64> = paths.iter().map(size).sum();
        let template = if total.is_some() {
            "{wide_bar} {bytes}/{total_bytes} {eta}"
        } else {
            "{bytes} {bytes_per_sec}"
        };
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden());
        let bar = ProgressStyle::with_template(template).into_iter().fold(bar, ProgressBar::with_style);
        // Results on the same terminal would tear the bar.
        let until_shown = (!io::stdout().is_terminal()).then_some(LARGE);
        let mut progress = Self { bar: bar.with_finish(ProgressFinish::AndClear), until_shown };
        progress.note(if total >= Some(LARGE) { LARGE as usize } else { 0 });
        progress
    }

    /// Notes that this much text has been read.
    pub fn note(&mut self, len: usize) {
        self.until_shown = self.until_shown.map(|left| left.saturating_sub(len as u64));
        if self.until_shown.take_if(|left| *left == 0).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
    }
}
