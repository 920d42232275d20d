//! A host that has no thread to watch with, and a clock of its own, can still stop a check.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::time::Duration;

use cobegin_check::Host;
use cobegin_check::options::{Options as CheckOptions, Verdict};
use cobegin_listing::{Options, Reading, Source};
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

/// It has far more states than any of these checks may visit.
const LARGE: &str = "int x = 0, y = 0;
process A { while (true) { x = (x * 3 + y + 1) % 1009; } }
process B { while (true) { y = (y * 5 + x + 2) % 1013; } }";

/// Its world moves on by what the check has told it, and by nothing else.
#[derive(Default)]
struct Scripted {
    states: AtomicU64,
    time_per_state: Duration,
    bytes_per_state: u64,
    patience: Option<u64>,
}

impl Host for Scripted {
    fn now(&self) -> Duration {
        self.time_per_state * self.states.load(Relaxed) as u32
    }

    fn is_interrupted(&self) -> bool {
        self.patience
            .is_some_and(|most| self.states.load(Relaxed) > most)
    }

    fn memory_in_use(&self) -> Option<u64> {
        Some(self.bytes_per_state * self.states.load(Relaxed))
    }

    fn progress(&self, states: usize) {
        self.states.fetch_max(states as u64, Relaxed);
    }
}

/// Why the check of `LARGE` stops.
#[allow(clippy::disallowed_methods, reason = "the test needs a deadline")]
fn reason(host: Scripted) -> String {
    let (send, reported) = channel();
    std::thread::spawn(move || {
        let report = with_stack(CHECK_STACK, || {
            let options = Options {
                scale: Some([].into()),
                ..Options::default()
            };
            let reading = Reading::new("large", &Source::new(LARGE, 1), &options);
            let judged = reading.judge(&host, &CheckOptions::default());
            judged.ok().map(|judgement| judgement.report)
        });
        _ = send.send(report);
    });
    let report = reported
        .recv_timeout(Duration::from_secs(120))
        .unwrap()
        .unwrap();
    assert_eq!(report.verdict, Verdict::Incomplete);
    assert!(report.states < 100_000, "{}", report.states);
    report.incomplete.unwrap()
}

#[test]
fn at_its_time() {
    let reason = reason(Scripted {
        time_per_state: Duration::from_millis(5),
        ..Scripted::default()
    });
    assert!(reason.contains("--timeout"), "{reason}");
}

#[test]
fn at_its_memory() {
    let reason = reason(Scripted {
        time_per_state: Duration::from_micros(100),
        bytes_per_state: 1 << 20,
        ..Scripted::default()
    });
    assert!(reason.contains("--max-memory"), "{reason}");
}

#[test]
fn when_the_user_asks() {
    let reason = reason(Scripted {
        time_per_state: Duration::from_micros(100),
        patience: Some(2000),
        ..Scripted::default()
    });
    assert!(reason.contains("interrupted"), "{reason}");
}
