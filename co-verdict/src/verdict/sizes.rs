//! Finds a size at which a check that has stopped would finish, by trying small ones.

use std::collections::BTreeMap;

use std::time::Duration;

use crate::report::Report;
use cobegin_check::Host;
use cobegin_check::options::{Options, Program, Reduce, Subject, Verdict};

/// The time for all tries.
const TIME: Duration = Duration::from_secs(1);
/// The same once the check is past its limit of time or memory.
const OVERTIME: Duration = Duration::from_millis(250);

/// The value of each parameter that is a whole number.
pub type Sizes = BTreeMap<String, i64>;

/// Adds to an incomplete report the largest size at which a quick check finishes. `check` tries the
/// program with these parameters changed.
pub fn suggest_size(
    report: &mut Report,
    host: &dyn Host,
    sizes: &Sizes,
    options: &Options,
    is_late: bool,
    check: impl Fn(&Sizes, &Options) -> Option<Report>,
) {
    if report.verdict != Verdict::Incomplete || options.is_aside {
        return;
    }
    let deadline = host.now() + if is_late { OVERTIME } else { TIME };
    let mut options = Options {
        illustrate: false,
        is_aside: true,
        max_memory: options.max_memory / 10,
        ..options.clone()
    };
    if options.reduce == Reduce::Auto && options.max_states.is_none() {
        options.reduce = Reduce::On;
    }
    let mut finished: Vec<(i64, u64)> = Vec::new();
    let capped = |most: i64| -> Sizes {
        let larger = sizes.iter().filter(|&(_, &size)| size > most);
        larger.map(|(name, _)| (name.clone(), most)).collect()
    };
    let mut most = 2;
    while !capped(most).is_empty() && host.now() < deadline {
        let left = deadline.saturating_sub(host.now());
        options.timeout = Some(options.timeout.map_or(left, |timeout| timeout.min(left)));
        match check(&capped(most), &options) {
            Some(tried) if tried.incomplete.is_none() => finished.push((most, tried.states)),
            _ => break,
        }
        most += 1 + most / 8;
    }
    if let (Some(incomplete), Some(&(most, states))) = (&mut report.incomplete, finished.last()) {
        let flags: Vec<String> = capped(most)
            .keys()
            .map(|name| format!("-D {name}={most}"))
            .collect();
        *incomplete += &format!(
            " With {} the check finishes at once, in {states} states",
            flags.join(" ")
        );
        if let [.., (smaller, fewer), _] = finished[..]
            && smaller + 1 == most
            && states >= 2 * fewer
        {
            *incomplete += &format!(
                ", which is {} times as many as with {smaller}",
                states / fewer
            );
        }
        incomplete.push('.');
    }
}

/// Checks a program with other parameters.
pub fn check_resized(program: &Program<'_>, sizes: &Sizes, options: &Options) -> Option<Report> {
    let resized = Subject {
        params: program.subject.params.with(sizes),
        ..*program.subject
    };
    resized.watched(program.alarm.host(), options, |resized| {
        super::judge(resized, options).ok()
    })
}
