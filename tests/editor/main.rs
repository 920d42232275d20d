//! The macros in rust-analyzer. Its answers in a plain function are the oracle.

mod answers;
mod client;
mod mixed;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use client::{CURSOR, Editor};

/// Runs a test on the one server, which takes long to start.
fn in_editor(test: impl FnOnce(&mut Editor)) {
    static EDITOR: Mutex<Option<Editor>> = Mutex::new(None);
    let mut editor = EDITOR.lock().unwrap_or_else(PoisonError::into_inner);
    test(editor.get_or_insert_with(Editor::start));
}

/// Where code can stand: an attribute for its function, and the text before and after it.
type Setting = [&'static str; 3];

const PLAIN: Setting = ["", "", ""];

const SETTINGS: [Setting; 10] = [
    ["#[cobegin::main]", "", ""],
    ["#[cobegin::test]", "", ""],
    ["#[procedure]", "", ""],
    ["", "process!(Worker[_ in 1..=2] {", "});"],
    ["", "co! { skip ||", "}"],
    ["", "_ = co_values! { [_ in 0..2] 1 ||", "};"],
    ["", "atomic!(await true =>", ");"],
    ["", "program! { process Worker {", "} }"],
    ["#[cobegin::main]", "process!(Worker {", "});"],
    ["#[procedure]", "co! { atomic!(", ") || skip }"],
];

/// The code in a setting. Each part has lines of its own, so that positions are the same in all.
fn program([attribute, before, after]: Setting, code: &str) -> String {
    format!(
        "use cobegin::prelude::*;
         struct Shelf {{ titles: Vec<String>, width: u32 }}
         /// Twice as much.
         fn double(amount: u32, _exactly: bool) -> u32 {{ amount * 2 }}
         {attribute}
         fn main() {{
             let mut names = vec![String::new()];
             let shelf = Shelf {{ titles: Vec::new(), width: 3 }};
             {before}
             let own = 'c';
             names.reverse();
             {code}
             {after}
         }}"
    )
}

/// Requires the same answer to each piece of code in every setting as in a plain function.
fn compare<T: PartialEq>(
    pieces: &[&str],
    ask: fn(&mut Editor) -> T,
    is_empty: fn(&T) -> bool,
    difference: fn(&T, &T) -> String,
) {
    in_editor(|editor| {
        let mut faults = Vec::new();
        for code in pieces {
            editor.show(&program(PLAIN, code));
            let expected = ask(editor);
            assert!(!is_empty(&expected), "plain Rust has no answer to {code}");
            for setting in SETTINGS {
                editor.show(&program(setting, code));
                let found = ask(editor);
                if found != expected {
                    let difference = difference(&expected, &found);
                    faults.push(format!("{code} in {setting:?}: {difference}"));
                }
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    });
}

fn both<T: std::fmt::Debug>(expected: &T, found: &T) -> String {
    format!("{found:?}, and not {expected:?}")
}

#[test]
fn completions_are_those_of_a_plain_function() {
    let pieces = [
        "names.le‸",
        "names.le‸;",
        "names.‸",
        "names.‸\nlet later = 1;",
        "own.is_‸\nnames.clear();",
        "let count = names.le‸();",
        "let count = na‸;",
        "let count = ‸",
        "nam‸",
        "‸",
        "‸\nnames.clear();",
        "for _ in 0..2 { names.clear(); }\n‸",
        "shelf.‸",
        "shelf.titles[0].to_‸",
        "double(shelf.wi‸, true);",
        "double(shelf.width, ‸);",
        "let text = String::‸;",
        "let list: Ve‸",
        "if names.is_‸",
        "if names.‸ { }",
        "for name in &names { name.‸ }",
        "names.iter().map(|name| name.tr‸);",
        "match names.pop() { Some(name) => name.‸, None => {} }",
        "println!(\"{}\", names.le‸);",
        "let other = Shelf { wi‸ };",
        "let broken = 1 +; names.le‸",
        "names.retain(|name| { two words; name.is_‸ });",
        "match own { 'a' => {} 'b' } names.le‸",
        "let late; late = 2.5_f64; late.sq‸",
    ];
    compare(
        &pieces,
        Editor::completions,
        |all| all.is_empty(),
        |expected, found| {
            let lacking = Vec::from_iter(expected.difference(found).take(3));
            let extra = Vec::from_iter(found.difference(expected).take(3));
            format!("lacks {lacking:?}, and has {extra:?}")
        },
    );
}

const NAMES: &[&str] = &[
    "na‸mes.len();",
    "names.le‸n();",
    "names.pu‸sh(own.to_string());",
    "let co‸py = (own, shelf.width + 1);",
    "names.push(o‸wn.to_string());",
    "dou‸ble(shelf.width, true);",
    "double(shelf.wi‸dth, true);",
    "let first = &shelf.titles[0]; fir‸st.len();",
    "for name in &names { if na‸me.is_empty() { break; } }",
    "while names.len() < 3 { na‸mes.push(String::new()); }",
    "let size = |text: &str| te‸xt.len();",
    "assert_eq!(na‸mes.len(), 1);",
    "let other = Sh‸elf { titles: Vec::new(), width: 1 };",
    "names.; na‸mes.len();",
];

#[test]
fn hover_is_that_of_a_plain_function() {
    compare(NAMES, Editor::hover, String::is_empty, both);
}

#[test]
fn definitions_are_those_of_a_plain_function() {
    compare(NAMES, Editor::definitions, Vec::is_empty, both);
}

#[test]
fn signatures_are_those_of_a_plain_function() {
    let pieces = ["double(‸);", "double(1, tr‸ue);", "names.insert(0, ‸);"];
    compare(&pieces, Editor::signature, |it| it.0.is_null(), both);
}

#[test]
fn a_true_error_is_still_shown() {
    let pieces = [
        "double(shelf.width + own as u32);",
        "let _flag: bool = names.len();",
    ];
    compare(&pieces, Editor::complaints, Vec::is_empty, both);
}

#[test]
fn a_shared_variable_has_the_methods_of_its_value() {
    let programs = [
        "#[cobegin::main] fn main() { shared! { let jobs = vec![1]; } jobs.‸ }",
        "fn main() { shared! { let jobs = vec![1]; } co! { jobs.pu‸ || skip } }",
        "fn main() { program! { Vec<int> jobs; process A { <await (jobs.‸)> } } }",
        "#[procedure] fn add(jobs: &Shared<Vec<i64>>) { atomic!(jobs.‸); }",
        "fn main() { shared! { let all = vec![vec![1]]; }
         atomic!(await let Some(jobs) = all.pop() => jobs.‸); }",
        "fn main() { shared! { let all = vec![vec![1]]; }
         atomic!(await let Some(jobs) = all.pop()); jobs.‸ }",
        "#[cobegin::main] fn main() { shared! { let all = vec![vec![1]]; }
         atomic!(await let Some(jobs) = all.pop()); jobs.‸ }",
        "fn main() { let (jobs, _) = co_values! { vec![1] || 2 }; jobs.‸ }",
        "#[cobegin::main] fn main() { let all = co_values! { [i in 0..2] vec![i] }; all[0].‸ }",
        "struct Bag { jobs: Shared<Vec<i64>> }
         impl Bag { #[procedure] fn add(&self) { self.jobs.pu‸ } }",
    ];
    in_editor(|editor| {
        for program in programs {
            editor.show(&format!("use cobegin::prelude::*;\n{program}"));
            let labels = editor.completions();
            assert!(
                labels.iter().any(|it| it.starts_with("push(")),
                "{program}: {labels:?}"
            );
            assert!(
                !labels.iter().any(|it| it.starts_with("__")),
                "{program}: {labels:?}"
            );
        }
    });
}

#[test]
fn an_arm_that_is_just_begun_has_completions() {
    let arms = [
        "‸",
        "na‸",
        "skip || ‸",
        "na‸ || skip",
        "‸ || skip",
        "total = || na‸",
    ];
    in_editor(|editor| {
        for attribute in ["", "#[cobegin::main]"] {
            for arms in arms {
                editor.show(&program([attribute, "", ""], &format!("co! {{ {arms} }}")));
                assert!(editor.completions().contains("names"), "{attribute} {arms}");
            }
        }
    });
}

#[test]
fn no_generated_name_is_on_offer() {
    in_editor(|editor| {
        for setting in SETTINGS {
            for code in ["‸", "names.‸", "names.__‸", "count.‸", "count.__ta‸", "__‸"] {
                editor.show(&program(
                    setting,
                    &format!("shared! {{ int count; }} {code}"),
                ));
                let mut offered = editor.completions();
                assert!(!offered.is_empty(), "{code} in {setting:?}");
                offered.retain(|label| label.starts_with("__") && !label.contains("std::"));
                assert!(offered.is_empty(), "{code} in {setting:?}: {offered:?}");
            }
        }
    });
}

#[test]
fn a_name_of_the_notation_has_one_definition() {
    // `§` marks where the name is declared.
    let programs = [
        "#[cobegin::main] fn main() { shared! { int §count; } atomic!(cou‸nt += 1); }",
        "fn main() { shared! { int §turn[1:2]; } process!(P[i in 1..=2] { tu‸rn[i] = 1; }); }",
        "fn main() { process!(P[§index = 1 to 2] { write(ind‸ex); }); }",
        "fn main() { program! { process P { ste‸p(1); } procedure §step(int by) { skip; } } }",
    ];
    in_editor(|editor| {
        for program in programs {
            let text = format!("use cobegin::prelude::*; {program}");
            editor.show(&text.replace('§', ""));
            let targets = editor.definitions();
            let columns = targets.iter().map(|it| &it["range"]["start"]["character"]);
            let declared = text.replace(CURSOR, "").find('§').unwrap();
            assert_eq!(Vec::from_iter(columns), [declared], "{program}");
            let hover = editor.hover();
            assert_eq!(hover.matches("let ").count(), 1, "{program}: {hover}");
        }
    });
}

#[test]
fn valid_programs_get_no_complaints() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = |folder: &str, extension: &'static str| {
        let entries = checkout.join(folder).read_dir().unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths.filter(move |path| path.extension().is_some_and(|it| it == extension))
    };
    let mut programs = Vec::new();
    for path in files("examples", "rs").chain([checkout.join("tests/editor/mixed.rs")]) {
        programs.push((path.clone(), std::fs::read_to_string(path).unwrap()));
    }
    for path in files("docs/guide", "md") {
        let page = std::fs::read_to_string(&path).unwrap();
        let blocks = page.split("```rust\n").skip(1);
        let blocks = blocks.filter_map(|rest| rest.split("```").next());
        let whole = blocks.filter(|block| block.contains("fn main"));
        programs.extend(whole.map(|block| (path.clone(), block.to_owned())));
    }
    assert!(programs.len() > 45, "only {} programs", programs.len());
    in_editor(|editor| {
        let mut faults = Vec::new();
        for (path, text) in programs {
            editor.show(&text);
            let complaints = editor.complaints().into_iter();
            faults.extend(complaints.map(|it| format!("{}:{it}", path.display())));
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    });
}
