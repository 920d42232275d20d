//! What the terminal can show: its width, colour, and the progress of a check.

use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use cobegin_report::style::Style;
use indicatif::{ProgressBar, ProgressStyle};
use terminal_size::{Width, terminal_size_of};

/// A check that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

/// The width and colour of standard output. Ask before that is captured.
pub fn style() -> Style<'static> {
    let columns = std::env::var("COLUMNS").ok();
    let measured = || terminal_size_of(std::io::stdout()).map(|(Width(width), _)| width.into());
    let width = columns.and_then(|text| text.parse().ok()).or_else(measured);
    // Making the stream also turns colour codes on in a Windows console.
    let choice = AutoStream::auto(std::io::stdout()).current_choice();
    Style {
        width: width
            .filter(|&width| width > 0)
            .unwrap_or(Style::PLAIN.width),
        colour: choice == ColorChoice::AlwaysAnsi,
        command: None,
    }
}

/// A line on standard error, if that is a terminal. Dropping it clears the line.
pub struct Progress(ProgressBar);

impl Progress {
    /// Counts the states of a search.
    pub fn of_states() -> Progress {
        Progress::new("Checking: {human_pos} states, {elapsed} (Ctrl-C stops)")
    }

    /// Counts the answers that have been marked, out of so many.
    pub fn of_answers(count: usize) -> Progress {
        let progress = Progress::new(
            "Marking: {human_pos} of {human_len}, {elapsed} (Ctrl-C stops) {wide_bar}",
        );
        progress.0.set_length(count as u64);
        progress
    }

    /// Counts the listings of a folder, and names the one under way.
    pub fn of_listings() -> Progress {
        Progress::new("{human_pos} checked; now {wide_msg}")
    }

    fn new(template: &str) -> Progress {
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        Progress(ProgressBar::no_length().with_style(style))
    }

    /// Shows a count, once the work has taken long enough to be worth it.
    pub fn count(&self, count: usize) {
        if self.0.elapsed() > PATIENCE {
            self.0.set_position(count as u64);
        }
    }

    /// Shows a count and a name at once.
    pub fn name(&self, count: usize, name: String) {
        self.0.set_position(count as u64);
        self.0.set_message(name);
    }

    /// Hides the line while `print` writes.
    pub fn around<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
