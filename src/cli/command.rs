//! What the `cobegin` command shares with a `#[cobegin::main]` program. None of it is stable.

use std::collections::BTreeMap;

pub use cobegin_check::counted;
use cobegin_check::options::Options;
pub use cobegin_check::report::Race;
use cobegin_runtime::seam::{Obstacle, Refusal};

pub use super::flags::{Flags, mention_json};
pub use super::stepping::step;
pub use super::streams::{reserve_for_json, show, show_error};
pub use super::{replay, save, status};
pub use crate::checking::CHECK_STACK;
pub use crate::report::json::{Json, fields, object, text, texts};
pub use crate::report::replay_flags;
pub use crate::report::screen::{Loss, Part};
pub use crate::report::style::{DIM, Style};
pub use crate::report::text::{Additions, list, report, shrinking_list, with_fewer_items};

use crate::attribute::About;
use crate::{Check, Report};

impl Flags {
    /// The options of a check, and those of monitors.
    pub fn options(&mut self) -> &mut Options {
        self.check.stops_by_returning = true;
        &mut self.check.options
    }

    /// Takes the values of `-D`, which the caller then gives to the program itself.
    pub fn take_defines(&mut self) -> BTreeMap<String, String> {
        std::mem::take(&mut self.check.defines)
    }
}

/// One search. If it does not come back after a limit, `give_up` gets a report and must exit.
pub fn search(
    body: &dyn Fn(),
    options: &Options,
    give_up: &(dyn Fn(Report) + Sync),
    progress: &dyn Fn(usize),
) -> Result<Report, Refusal> {
    let check = Check {
        options: options.clone(),
        stops_by_returning: true,
        ..Check::default()
    };
    let give_up = |limit| give_up(cobegin_check::given_up(options, limit));
    super::explore(&check, body, &give_up, Some(progress), |program| {
        Ok(cobegin_check::check(program, options))
    })
    .unwrap_or_else(|text| Err(Refusal::new(Obstacle::NotModelled, text)))
}

/// Runs a program on threads as the flags say, and returns the exit status.
pub fn run(flags: &Flags, program: &dyn Fn()) -> Result<i32, String> {
    let about = About {
        params: &[],
        options: &[],
        all_params_known: true,
    };
    super::running::run(flags, &about, program)
}
