//! Under `panic = "abort"` a run ends as it does otherwise, and a check is refused by name.

mod support;

use std::path::Path;
use std::process::Command;

use support::common::output;
use support::{command_in, require};

#[test]
fn each_ending_has_its_message_and_status() {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("abort");
    let mut build = Command::new(env!("CARGO"));
    build
        .args([
            "build",
            "--config",
            "profile.dev.panic='abort'",
            "--target-dir",
        ])
        .arg(&target);
    require(
        &output(build.current_dir(env!("CARGO_MANIFEST_DIR"))),
        0,
        &[],
    );
    let run = |line| output(&mut command_in(&target.join("debug/programs"), line));
    require(&run("endings"), 0, &[]);
    require(
        &run("endings -D how=panic"),
        1,
        &["process A failed", "it broke"],
    );
    require(&run("endings -D how=deadlock"), 1, &["deadlock", "A waits"]);
    require(&run("sizes -D n=many"), 2, &["must be of type"]);
    require(&run("endings --check"), 2, &["panic = \"abort\""]);
    let stopped = run("endings -D how=blocked --for 50ms");
    assert!(
        stopped.status == 0 && stopped.stdout.contains("Stopped after 50ms"),
        "{}",
        stopped.stdout
    );
    let served = run("server");
    assert_eq!((served.status, served.stdout.as_str()), (0, "6\n"));
    assert!(run("endings -D how=panic --format json").json()["outcomes"][0]["failure"].is_string());
}
