//! The HTML report in headless Chromium, and its DOT in Graphviz. Run it with `cargo test --test
//! browser`.

#[path = "../common/mod.rs"]
mod common;
mod driver;

use std::process::Command;

use cobegin::prelude::*;
use driver::{LAPTOP, PHONE, Tab, scratch};
use serde_json::json;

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

fn open(name: &str, line: &str, fragment: &str) -> Tab {
    Tab::open(name, &report_of(name, line), fragment, LAPTOP)
}

/// What `--replay` makes of the schedule at the bottom of the page.
fn replayed(tab: &mut Tab, line: &str) -> serde_json::Value {
    let command = tab.text("#replay");
    let schedule = command.rsplit(' ').next().unwrap();
    common::example(&format!("{line} --format json --replay {schedule}")).json()
}

#[test]
fn arrow_keys_step_through_a_counterexample() {
    let mut tab = open("bakery", "bakery -D variant=second -D n=2", "");
    assert_eq!(tab.text("#verdict"), "violated");
    assert_eq!(tab.count(".lane"), 3);
    assert_eq!(
        tab.text("#state .inside"),
        "in the critical sectionP[1], P[2]"
    );
    tab.press("Home ArrowRight");
    assert!(tab.text("#count").starts_with("step 1 of"));
    assert!(tab.text("#source .now").contains("number[i] = max"));
    assert_eq!(tab.count(".step.now"), 1);
    assert!(tab.text("#states").contains("Left out"));
}

#[test]
fn starvation_is_a_cycle_that_stepping_goes_round() {
    let mut tab = open("starving", "philosophers -D variant=weak -D n=3", "");
    assert!(tab.count(".loop") == 1 && tab.count(".step.waits") > 0);
    let last = tab.text("#count");
    tab.press("ArrowRight");
    assert_ne!(tab.text("#count"), last);
}

#[test]
fn store_buffers_are_part_of_the_state() {
    let mut tab = open("tso", "peterson --memory tso", "");
    assert!(
        tab.text("#state")
            .contains("store buffer of P[0][want[0] = true")
    );
    assert!(tab.count("#chart .alarm") > 1);
    tab.press("Home 1 2 2");
    assert_eq!(tab.text("#title"), "Your own history");
    assert_eq!(
        replayed(&mut tab, "peterson")["steps"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
}

#[test]
fn a_small_program_has_its_outcomes_and_diagrams() {
    let mut tab = open("race", "interleavings -D variant=increments", "");
    assert_eq!(tab.count("#outcomes button"), 2);
    tab.click("#outcomes li:nth-child(2) button");
    assert_eq!(tab.text("#state"), "x2");
    assert_eq!([tab.count("#states g"), tab.count("#states .end")], [12, 2]);
    let mut tab = open("graph", "precedence_graph -D variant=fork_join", "");
    assert_eq!(
        [
            tab.count("#precedence g"),
            tab.count("#precedence svg > path")
        ],
        [4, 3]
    );
    let mut tab = open("bad", "dijkstra_attempts -D variant=test_then_set", "");
    assert_eq!(tab.count("#states .bad"), 1);
}

#[test]
fn a_resting_process_stands_on_its_noncritical() {
    let mut tab = open("resting", "dijkstra_attempts -D variant=alternation", "");
    assert!(
        tab.text("#source div:has(em.resting)")
            .contains("noncritical")
    );
    assert!(tab.text("#source div:has(em.spinning)").contains("while ("));
}

#[test]
fn clicks_on_processes_make_a_history_that_replays() {
    let line = "interleavings -D variant=increments";
    let mut tab = open("clicks", line, "#outcome-2");
    tab.click("#chart .step");
    assert_eq!(tab.text("#count"), "step 1 of 4");
    tab.click(".process:nth-child(1) strong");
    assert_eq!(
        tab.text("#count"),
        "step 2 of 4",
        "that is the history's own step"
    );
    tab.click("#back");
    tab.click(".process:nth-child(2) .choice");
    assert_eq!(tab.text("#title"), "Your own history");
    tab.click("#source em.movable");
    tab.click("#source em.movable");
    assert_eq!(
        [tab.text("#state"), tab.text("#status")],
        ["x1", "The program has ended."]
    );
    let replayed = replayed(&mut tab, line);
    assert_eq!(
        (&replayed["variables"], &replayed["finished"]),
        (&json!({"x": "1"}), &json!(true))
    );
}

#[test]
fn the_keyboard_alone_gets_to_a_deadlock_whose_last_step_is_marked() {
    let line = "philosophers -D variant=naive -D n=2";
    let mut tab = open("keys", line, "#start");
    let is_on_a_step = |tab: &mut Tab| tab.evaluate("document.activeElement.className") == "choice";
    let tabs = (0..20).position(|_| {
        tab.press("Tab");
        is_on_a_step(&mut tab)
    });
    assert!(tabs.is_some() && tab.count("mark") == 0);
    tab.press("Enter");
    assert!(is_on_a_step(&mut tab) && tab.text("#count") == "step 1 of 1");
    assert_eq!(
        tab.texts(".choice mark"),
        ["this step violates no-deadlock"]
    );
    tab.press("2");
    assert_eq!(tab.text("#status"), "This state violates no-deadlock.");
    assert_eq!(replayed(&mut tab, line)["violates"], "no-deadlock");
    tab.press("ArrowLeft 1");
    assert_eq!(
        [tab.text("#status"), tab.text("#count")],
        ["", "step 2 of 2"]
    );
}

#[test]
fn the_step_into_a_livelock_is_marked_once() {
    let mut tab = open("livelock", "dijkstra_attempts -D variant=set_then_test", "");
    let unavoidable = ["after this step a violation is unavoidable"];
    assert_eq!(tab.texts("mark"), unavoidable);
    tab.press("Home 1");
    assert_eq!(tab.texts(".process:nth-child(2) mark"), unavoidable);
    assert_eq!(tab.count(".process:nth-child(1) mark"), 0);
}

#[test]
fn a_large_program_has_its_stored_histories_alone_and_says_so() {
    let mut tab = open("large", "bakery -D variant=second -D n=3 -D tickets=6", "");
    let offer = tab.text("#offer");
    assert!(
        offer.contains("stored histories alone") && offer.contains("can carry 20000"),
        "{offer}"
    );
    assert_eq!(tab.count(".choice"), 0);
    tab.press("Home ArrowRight ArrowRight");
    assert!(tab.text("#count").starts_with("step 2 of") && tab.count("#source em") == 3);
}

#[test]
fn nothing_sticks_out_on_a_laptop_or_a_phone() {
    let page = report_of("widths", "stolen_wakeup -D variant=if --entry any");
    for (name, size) in [("laptop", LAPTOP), ("phone", PHONE)] {
        let mut tab = Tab::open(name, &page, "", size);
        tab.screenshot(&format!("{name}-top"));
        tab.click("#properties button");
        tab.press("Home");
        tab.click(".choice");
        tab.press("ArrowRight ArrowRight");
        assert!(tab.text("#count").starts_with("step 3 of"));
        let fits = "document.documentElement.scrollWidth <= innerWidth";
        assert_eq!(tab.evaluate(fits), true, "{name}");
        tab.screenshot(name);
    }
}

#[test]
fn a_slide_fills_one_window_and_one_page() {
    let mut tab = open(
        "slide",
        "bakery -D variant=second -D n=2",
        "#mutual-exclusion/slide",
    );
    assert_eq!(
        tab.evaluate("document.documentElement.scrollHeight <= innerHeight"),
        true
    );
    tab.screenshot("slide");
    let settings = json!({"preferCSSPageSize": true, "printBackground": true});
    let pdf = tab.file("Page.printToPDF", settings);
    let pdf = String::from_utf8_lossy(&pdf);
    assert!(pdf.contains("/Count 1\n") && pdf.contains("/MediaBox [0 0 960 540]"));
    tab.press("Escape");
    assert_eq!(tab.evaluate("byId('properties').checkVisibility()"), true);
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
    let mut tab = Tab::open("markup", &page, "", LAPTOP);
    assert_eq!(tab.count("img, #source b"), 0);
    assert!(tab.text("#state").contains("</script><img"));
    assert!(tab.text("#source").contains("<b>bold</b>"));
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
