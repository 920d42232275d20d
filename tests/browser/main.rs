//! The HTML report in headless Chromium, and its DOT in Graphviz. Run it with `cargo test --test browser`.

#[path = "../common/mod.rs"]
mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use cobegin::prelude::*;

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Opens a page with `script` appended, and returns what that passes to `say`.
fn browse(name: &str, page: &str, script: &str) -> Vec<String> {
    let helpers = "const said = []; const say = (value) => said.push(String(value)); const text = (query) => document.querySelector(query)?.textContent; \
                   const count = (query) => document.querySelectorAll(query).length; \
                   const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {key}));";
    let probe = format!(
        "<script>{helpers} {script}; document.documentElement.textContent = 'SAID' + encodeURIComponent(JSON.stringify(said)).replaceAll('%', ' %') + 'END';</script>"
    );
    let path = scratch(&format!("{name}.html"));
    std::fs::write(&path, format!("{page}{probe}")).unwrap();
    let mut browser =
        Command::new(std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    let is_root = common::output(Command::new("id").arg("-u")).stdout.trim() == "0";
    browser
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", scratch(name).display()));
    let dom = common::output(
        browser
            .arg("--dump-dom")
            .arg(format!("file://{}", path.display())),
    );
    let said = dom
        .stdout
        .strip_prefix("<!DOCTYPE html>")
        .and_then(|dom| dom.split_once(">SAID")?.1.rsplit_once("END"))
        .unwrap_or_else(|| panic!("the page's script failed: {}", dom.stderr))
        .0;
    let bytes = said.split(" %").skip(1).flat_map(|part| {
        [u8::from_str_radix(&part[..2], 16).unwrap()]
            .into_iter()
            .chain(part[2..].bytes())
    });
    serde_json::from_slice(&bytes.collect::<Vec<u8>>()).unwrap()
}

fn report_of(name: &str, line: &str) -> String {
    let path = scratch(&format!("{name}.report"));
    let run = common::output(common::command(line).args(["--check", "--html"]).arg(&path));
    let page = std::fs::read_to_string(path).unwrap_or_else(|_| panic!("{}", run.stderr));
    assert!(
        !page.contains("src=") && !page.contains("<link"),
        "the page must load nothing"
    );
    page
}

#[test]
fn arrow_keys_step_through_a_counterexample() {
    let script = "say(text('#verdict')); say(count('.lane')); say(text('#state .inside')); press('Home'); press('ArrowRight'); \
                  say(text('#count').split(' of')[0]); say(text('#source .now').includes('number[i] = max')); say(count('.step.now')); say(text('#states').includes('Left out'))";
    let said = browse(
        "bakery",
        &report_of("bakery", "bakery -D variant=second -D n=2"),
        script,
    );
    assert_eq!(
        said,
        [
            "violated",
            "3",
            "in the critical sectionP[1], P[2]",
            "step 1",
            "true",
            "1",
            "true"
        ]
    );
}

#[test]
fn starvation_is_a_cycle_that_stepping_goes_round() {
    let script = "say(count('.loop')); say(count('.step.waits') > 0); const last = text('#count'); press('ArrowRight'); say(text('#count') !== last)";
    assert_eq!(
        browse(
            "starving",
            &report_of("starving", "philosophers -D variant=weak -D n=3"),
            script
        ),
        ["1", "true", "true"]
    );
}

#[test]
fn store_buffers_are_part_of_the_state() {
    let said = browse(
        "tso",
        &report_of("tso", "peterson --memory tso"),
        "say(text('#state').includes('store buffer of P[0][want[0] = true')); say(count('.alarm') > 1)",
    );
    assert_eq!(said, ["true", "true"]);
}

#[test]
fn a_small_program_has_its_outcomes_and_diagrams() {
    let script = "say(count('#outcomes button')); document.querySelectorAll('#outcomes button')[1].click(); say(text('#state')); say(count('#states g')); say(count('#states .end'))";
    assert_eq!(
        browse(
            "race",
            &report_of("race", "interleavings -D variant=increments"),
            script
        ),
        ["2", "x2", "12", "2"]
    );
    let said = browse(
        "graph",
        &report_of("graph", "precedence_graph -D variant=fork_join"),
        "say(count('#precedence g')); say(count('#precedence svg > path'))",
    );
    assert_eq!(said, ["4", "3"]);
    assert_eq!(
        browse(
            "bad",
            &report_of("bad", "dijkstra_attempts -D variant=test_then_set"),
            "say(count('#states .bad'))"
        ),
        ["1"]
    );
}

#[test]
fn a_programs_text_stays_text() {
    const MARKUP: &str =
        "</script><img src=x onerror=\"document.title='x'\"><!-- \\N &lt; \"data\"}";
    let (page, dot) = cobegin::__private::illustrate(|| {
        program! {
            string s; /* </script><b>bold</b> */
            co s = MARKUP || println!("{MARKUP}") oc
            assert(s != MARKUP);
        }
    });
    let said = browse(
        "markup",
        &page,
        "say(count('img, #source b')); say(text('#state').includes('<' + '/script><img')); say(text('#source').includes('<b>bold</b>'))",
    );
    assert_eq!(said, ["0", "true", "true"]);
    std::fs::write(scratch("markup.dot"), dot).unwrap();
    let drawn = common::output(Command::new("dot").arg("-Tsvg").arg(scratch("markup.dot")));
    assert!(
        drawn.status == 0
            && drawn.stdout.matches("<svg").count() == 2
            && drawn.stdout.contains("&amp;lt;")
            && !drawn.stdout.contains("<img"),
        "{}",
        drawn.stderr
    );
}
