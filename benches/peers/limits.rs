//! How closely a whole program's check keeps to its limits, in each phase.

use std::process::Command;
use std::time::Duration;

use cobegin::prelude::*;

use crate::measure::watch;

/// Names the phase, and makes the benchmark's executable that program.
pub const VARIABLE: &str = "COBEGIN_BENCH_PHASE";

/// Each program fills any limit in one phase.
#[cobegin::main]
pub fn child() {
    match param("phase", "") {
        "learning" => program! { int x; process P { loop { x++; } } },
        "search" => program! { int x; process P[i = 1 to 4] { for [j = 1 to 99] x++; } },
        "liveness" => program! {
            sem s = 1; int c[6];
            process P[i = 0 to 5] { loop { noncritical; c[i] = (c[i] + 1) mod 3; P(s); critical; V(s); } }
        },
        "histories" => {
            program! { int a[3]; process P[i = 0 to 2] { for [j = 1 to 130] a[i] = 1; } }
        }
        _ => program! { process P[i = 1 to 4] { for [j = 1 to 3] write(10 * i + j); } },
    }
}

/// The seconds and the peak memory of a check.
fn check(phase: &str, limit: [&str; 2]) -> (f64, f64) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .env(VARIABLE, "")
        .args([
            "--check",
            "--format",
            "json",
            "--reduce",
            "off",
            "-D",
            &format!("phase={phase}"),
        ])
        .args(limit);
    let watched = watch(&mut command, Duration::MAX).unwrap();
    (watched.seconds, watched.bytes)
}

pub fn limits() {
    let phases = [
        ("learning", 2, 50),
        ("search", 2, 200),
        ("liveness", 3, 150),
        ("histories", 1, 200),
        ("outputs", 2, 50),
    ];
    for (phase, seconds, mebibytes) in phases {
        let (time, _) = check(phase, ["--timeout", &format!("{seconds}s")]);
        let (_, peak) = check(phase, ["--max-memory", &format!("{mebibytes}M")]);
        let late = time - f64::from(seconds);
        let share = peak / f64::from(mebibytes << 20);
        let verdict = if late > 1.0 || share > 1.25 {
            " MISSED"
        } else {
            ""
        };
        println!(
            "{phase}: {late:.2} s after its time, {share:.2}x its memory; targets 1 s and 1.25x{verdict}"
        );
    }
}
