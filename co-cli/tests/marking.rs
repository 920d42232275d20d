//! `cobegin mark`: points, what counts as an answer, and each form of the table.

mod common;

use std::path::{Path, PathBuf};

use common::exercises::{mark, text};
use common::{Output, cobegin, folder};
use quick_xml::events::Event;

const EXERCISE: &str = "title = 'Impresión <1>'
flags = ['-D N=2']
[[claim]]
say = 'at most 1 in Print'
points = 1.5
hint = 'Take a <lock> first.'
[[claim]]
say = 'possible 1 in Print'
";
const RIGHT: &str = "sem s = 1; process P[id: 1..N] { P(s); Print(); V(s); }";
const ODD: &str = "=1+1;@a,-b <i>&\u{1}\"é.txt";

fn class(name: &str) -> PathBuf {
    let class = folder(name);
    for (file, contents) in [
        ("printer.toml", EXERCISE),
        ("printer.md", "```\nprocess P[id: 1..N] { ... }\n```"),
        ("statement.txt", "Write a printer."),
        (".hidden", RIGHT),
        ("José.txt", RIGHT),
        ("crowded.txt", "process P[id: 1..2] { Print(); }"),
        (
            "hangs.txt",
            "sem s = 1; process P[id: 1..N] { P(s); Print(); }",
        ),
        ("slip.txt", "process P { <script>x</script> "),
        ("scan.pdf", "%PDF"),
    ] {
        std::fs::write(class.join(file), contents).unwrap();
    }
    if cfg!(unix) {
        std::fs::write(class.join(ODD), RIGHT).unwrap();
    }
    class
}

fn marked(class: &Path, flags: &[&str]) -> Output {
    let exercise = class.join("printer.toml");
    cobegin(
        &[
            &[
                "mark",
                text(class),
                "--exercise",
                text(&exercise),
                "--timeout",
                "120s",
            ],
            flags,
        ]
        .concat(),
        "",
    )
}

#[test]
#[cfg(unix)]
fn the_csv_has_each_answer_in_order_and_no_formula() {
    let output = marked(&class("marks-csv"), &["--format", "csv"]);
    let table = output.stdout.strip_prefix('\u{feff}').unwrap();
    let rows = Vec::from_iter(
        csv::Reader::from_reader(table.as_bytes())
            .into_records()
            .map(Result::unwrap),
    );
    let cells = Vec::from_iter(rows.iter().map(|row| [&row[0], &row[1], &row[3], &row[6]]));
    assert_eq!(
        cells,
        [
            ["'=1+1;'@a,'-b <i>&\u{fffd}\"é.txt", "2.5", "ok", ""],
            ["José.txt", "2.5", "ok", ""],
            ["crowded.txt", "1", "violated", ""],
            ["hangs.txt", "1.5", "violated", "deadlock"],
            ["scan.pdf", "", "error", ""],
            ["slip.txt", "", "error", ""],
        ]
    );
    assert_eq!(output.status, 2);
}

#[test]
fn the_xml_is_well_formed_and_has_a_test_for_each_claim() {
    let output = marked(&class("marks-junit"), &["--format", "junit"]);
    let mut reader = quick_xml::Reader::from_str(&output.stdout);
    let mut counts = std::collections::BTreeMap::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => {
                assert!(
                    element
                        .attributes()
                        .all(|attribute| attribute.unwrap().unescape_value().is_ok())
                );
                *counts.entry(element.name().as_ref().to_vec()).or_insert(0) += 1;
            }
            Event::Eof => break,
            _ => {}
        }
    }
    let count = |name: &str| counts[name.as_bytes()];
    assert_eq!(
        (count("testcase"), count("failure"), count("error")),
        (3 * count("testsuite"), 2, 6)
    );
    assert!(
        output.stdout.contains("Take a &lt;lock&gt; first.") && !output.stdout.contains('\u{1}')
    );
}

#[test]
fn the_index_leads_to_a_page_for_each_answer_and_pages_are_no_answers() {
    let class = class("marks-html");
    let pages = class.join("pages");
    let first = marked(&class, &["--html", text(&pages)]);
    assert_eq!(
        marked(&class, &["--html", text(&pages)]).stdout,
        first.stdout
    );
    let index = std::fs::read_to_string(pages.join("index.html")).unwrap();
    let links = Vec::from_iter(
        index
            .split("href=\"")
            .skip(1)
            .map(|rest| rest.split(['"', '#']).next().unwrap()),
    );
    assert!(
        links.len() >= 7
            && index.contains("#claim-1")
            && !index.contains("<i>")
            && !index.contains("<1>")
    );
    for link in links {
        assert!(
            !std::fs::read_to_string(pages.join(link))
                .unwrap()
                .contains("<script>x")
        );
    }
}

#[test]
fn no_student_vanishes_and_nothing_of_the_teachers_is_lost() {
    let class = folder("marks-students");
    std::fs::write(class.join("printer.toml"), EXERCISE).unwrap();
    for student in ["ann", "bo", "nobody", "site"] {
        std::fs::create_dir(class.join(student)).unwrap();
    }
    std::fs::write(class.join("ann/statement.txt"), RIGHT).unwrap();
    std::fs::write(class.join("bo/onlinetext.html"), "<p>my answer</p>").unwrap();
    std::fs::write(class.join("site/index.html"), "mine").unwrap();
    let table = marked(&class, &[]).stdout;
    assert!(
        ["ann/statement.txt", "bo/onlinetext.html", "nobody: error"]
            .iter()
            .all(|name| table.contains(name)),
        "{table}"
    );
    std::fs::write(class.join("marks.txt"), &table).unwrap();
    assert_eq!(marked(&class, &[]).stdout, table);

    assert!(
        marked(&class, &["--html", text(&class.join("site"))])
            .stderr
            .contains("would overwrite")
    );
    assert_eq!(
        std::fs::read_to_string(class.join("site/index.html")).unwrap(),
        "mine"
    );
    let pages = folder("marks-students-pages");
    marked(&class, &["--html", text(&pages)]);
    std::fs::write(class.join("al.txt"), RIGHT).unwrap();
    marked(&class, &["--html", text(&pages)]);
    assert!(
        pages.join("002-ann-statement-txt.html").exists()
            && !pages.join("001-ann-statement-txt.html").exists()
    );
}

#[test]
fn an_answer_with_sizes_of_its_own_is_neither_blamed_nor_spared() {
    let class = folder("marks-sizes");
    let model = "sem s = 40; process Car[id: 1..150] { P(s); Park(); V(s); }";
    for (name, listing) in [
        ("a.txt", model.to_owned()),
        ("b.txt", model.replace("40", "PLACES")),
        ("c.txt", model.replace("V(s); }", "}").replace("P(s);", "")),
        ("d.txt", model.replace("40", "2")),
    ] {
        std::fs::write(class.join(name), listing).unwrap();
    }
    let verdicts = |flags: &[&str]| {
        Vec::from_iter(
            mark(&class, flags)
                .iter()
                .map(|report| report["verdict"].clone()),
        )
    };
    assert_eq!(
        verdicts(&["--like", text(&class.join("a.txt"))]),
        ["ok", "incomplete", "violated", "violated"]
    );

    let class = folder("marks-too-few");
    std::fs::write(class.join("two.txt"), "process Car[id: 0..1] { Park(); }").unwrap();
    std::fs::write(
        class.join("x.toml"),
        "flags = ['-D', 'N=3']\n[[claim]]\nsay = 'at most 2 in Park'",
    )
    .unwrap();
    let report = &mark(&class, &["--exercise", text(&class.join("x.toml"))])[0];
    assert!(
        report["points"].is_null() && report["caveats"][0] == "no constant N",
        "{report}"
    );
}

#[test]
fn an_incomplete_check_has_no_points() {
    let class = class("marks-incomplete");
    let reports = mark(
        &class.join("José.txt"),
        &[
            "--claim",
            "no busy waiting",
            "-D",
            "N=3",
            "--max-states",
            "5",
        ],
    );
    assert!(reports[0]["verdict"] == "incomplete" && reports[0]["points"].is_null());
}

#[test]
fn wrong_usage_names_the_fix() {
    let class = class("marks-usage");
    let [all, hangs, right] = [
        class.clone(),
        class.join("hangs.txt"),
        class.join("José.txt"),
    ];
    for (arguments, fix) in [
        (vec!["mark", text(&all)], "nothing to mark by"),
        (
            vec!["mark", "nowhere", "--claim", "no races"],
            "no folder or file",
        ),
        (
            vec!["mark", text(&all), "--like", text(&hangs)],
            "the model answer has a fault itself",
        ),
        (
            vec!["mark", text(&all), "--like", text(&all)],
            "takes one listing",
        ),
        (
            vec![
                "mark",
                text(&all),
                "--like",
                text(&right),
                "--format",
                "xls",
            ],
            "choose text, csv, json or junit",
        ),
        (
            vec![
                "mark",
                text(&all),
                "--like",
                text(&right),
                "--html",
                text(&right),
            ],
            "a folder that you can write to",
        ),
        (
            vec!["mark", text(&all), "--exercise", "nowhere.toml"],
            "there is no such file",
        ),
    ] {
        let output = cobegin(&arguments, "");
        assert!(
            output.status == 2 && output.words().contains(fix),
            "{arguments:?}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_size_of_the_exercise_sets_no_semaphore_or_counter() {
    let class = folder("marks-size");
    let files = [
        (
            "a.txt",
            "sem n = 1; process Car[id: 0..2] { P(n); Park(); V(n); }",
        ),
        (
            "b.txt",
            "int N = 0; process Car[id: 0..2] { <await (N == 0) N++;> Park(); <N--;> }",
        ),
        (
            "x.toml",
            "flags = ['-D', 'N=3']\n[[claim]]\nsay = 'at most 1 in Park'",
        ),
    ];
    for (name, content) in files {
        std::fs::write(class.join(name), content).unwrap();
    }
    let reports = mark(&class, &["--exercise", text(&class.join("x.toml"))]);
    let verdicts = Vec::from_iter(reports.iter().map(|report| &report["verdict"]));
    assert_eq!(verdicts, ["ok", "ok"]);
}

#[test]
fn a_table_of_five_is_not_judged_as_one_of_four() {
    let class = folder("marks-five");
    let five = "sem fork[5] = ([5] 1), room = 4;
        process Philosopher[i: 0..4] { while (true) {
            Think(); P(room); P(fork[i]); P(fork[(i + 1) % 5]);
            Eat(); V(fork[i]); V(fork[(i + 1) % 5]); V(room); } }";
    std::fs::write(class.join("five.txt"), five).unwrap();
    let exercise = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../exercises/philosophers/exercise.toml"
    );
    let report = &mark(&class, &["--exercise", exercise])[0];
    assert_eq!(report["errors"][0]["code"], "depends-on-guess", "{report}");
}

#[test]
fn an_answer_that_ends_as_a_table_does_is_marked() {
    let class = folder("marks-last-words");
    let answer = "process A[id: 1..2] { Print(); }\n// This is for you to read.\n";
    std::fs::write(class.join("ann.txt"), answer).unwrap();
    let reports = mark(&class, &["--claim", "at most 1 in Print"]);
    assert_eq!(reports[0]["verdict"], "violated");
}
