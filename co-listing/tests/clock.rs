//! A slower clock can take a verdict away, and never gives another.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::time::Duration;

use cobegin_check::options::{Options as CheckOptions, Verdict};
use cobegin_check::{Host, Timeless};
use cobegin_listing::{Options, Reading, Source};
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

/// The first search of each gives another answer than the one here. `None` is a question.
const LISTINGS: [(&str, Option<Verdict>); 4] = [
    // It takes the look at larger sizes.
    (
        "bool a, b, c;
         process Car[id: 1..N] { <assert(not c); c = b; b = a; a = true;> }",
        Some(Verdict::Violated),
    ),
    // It takes a larger bound.
    (
        "queue q;
         process Hen { while (true) { <for k = 1 to 5 push(q, k);> <await (empty(q))> } }
         process Cook { while (true) { <await (not empty(q))> assert(pop(q) != 5); } }",
        Some(Verdict::Violated),
    ),
    // Its deadlock goes away under another guess.
    (
        "sem s[2] = ([2] 1); process Cat[id: 1..2] { P(s[myBowl()]); }",
        None,
    ),
    // Its written size is too large.
    (
        "sem docks = 7; process Ship[id: 1..30] { P(docks); Unload(); V(docks); }",
        Some(Verdict::Ok),
    ),
];

/// Its time moves on whenever it is asked, so that a check is cut off at the same point each time.
struct Slow {
    asked: AtomicU32,
    tick: Duration,
}

impl Slow {
    fn new(tick: Duration) -> Self {
        Slow {
            asked: 0.into(),
            tick,
        }
    }
}

impl Host for Slow {
    fn now(&self) -> Duration {
        self.tick * self.asked.fetch_add(1, Relaxed)
    }
}

fn verdict(listing: &str, host: &dyn Host) -> Option<Verdict> {
    let reading = Reading::new("listing", &Source::new(listing, 1), &Options::default());
    let given = CheckOptions {
        max_states: Some(3000),
        ..CheckOptions::default()
    };
    let judged = reading.judge(host, &given).ok();
    judged.map(|judgement| judgement.report.verdict)
}

/// Ends the usual ten seconds after each twelfth of the check in turn. Counts the lost verdicts.
fn cut_short(listing: &str, right: Option<Verdict>) -> usize {
    assert_eq!(verdict(listing, &Timeless), right, "{listing}");
    let counter = Slow::new(Duration::ZERO);
    verdict(listing, &counter);
    let asks = counter.asked.into_inner();
    let mut lost = 0;
    for share in 1..=13 {
        let tick = Duration::from_secs(10) * 12 / (share * asks);
        let found = verdict(listing, &Slow::new(tick));
        assert!(
            found == right || found == Some(Verdict::Incomplete),
            "{found:?} at {share} of 12, for {listing}"
        );
        lost += usize::from(found != right);
    }
    lost
}

#[test]
#[allow(clippy::disallowed_methods, reason = "the test needs a deadline")]
fn time_only_makes_a_check_incomplete() {
    let mut lost = 0;
    for (listing, right) in LISTINGS {
        let (send, ended) = channel();
        std::thread::spawn(move || {
            send.send(with_stack(CHECK_STACK, || cut_short(listing, right)))
        });
        lost += ended.recv_timeout(Duration::from_secs(180)).unwrap();
    }
    // The smallest end before they look at the clock.
    assert!(lost >= 12, "{lost}");
}
