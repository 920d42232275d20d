//! A report as a string.

use cobegin_report::style::Style;
use cobegin_report::{json, text};

use crate::Report;

/// The forms of a [`Report`] that a program can ask for.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Render, check};
///
/// let report = check(|| program! { int x; co x = 1 || x = 2 oc });
/// assert!(report.to_text().contains("Verdict: ok"));
/// ```
pub trait Render {
    /// What `--check --verbose` prints, without colour.
    fn to_text(&self) -> String;
    /// What `--check --format json` prints.
    fn to_json(&self) -> String;
}

impl Render for Report {
    fn to_text(&self) -> String {
        text::report(self, text::Additions::default(), true, &Style::PLAIN)
    }

    fn to_json(&self) -> String {
        json::report(self).to_string()
    }
}
