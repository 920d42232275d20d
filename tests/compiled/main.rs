//! Tests that compile programs: misuse, retyped files, and generated listings.

#[path = "../common/mod.rs"]
mod common;
mod generate;
mod naive;

use std::path::{Path, PathBuf};

fn scratch(name: &str, source: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.rs"));
    std::fs::write(&path, source).unwrap();
    path
}

#[test]
fn each_misuse_is_one_error_with_its_fix() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
    for file in std::fs::read_dir("tests/ui")
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().unwrap() == "stderr")
    {
        let text = std::fs::read_to_string(&file).unwrap();
        let count = |kind| text.lines().filter(|line| line.starts_with(kind)).count();
        // Two ends of a port that do not fit each other have one each.
        let is_pair = file.ends_with("port_with_other_fields.stderr")
            || file.ends_with("port_misspelt.stderr")
            || file.ends_with("port_without_an_opposite.stderr");
        assert_eq!(
            (count("error"), count("warning")),
            (1 + usize::from(is_pair), 0),
            "{}",
            file.display()
        );
    }
}

#[test]
fn bare_slashes_are_found_however_the_file_was_typed() {
    let source = r#"fn main() { let (año, mut a, mut b, mut c) = ("é // 😀", 0, 0, 0); cobegin::co! { a = año.len() /* ü */ //
    // Ωμέγα: the second arm.
    b = "日本 //".len(); //   
    c = 1 }
    assert_eq!((a, b, c), (10, 9, 1));
    let report = cobegin::check(|| cobegin::program! { int x; co x = 1; /* ñ */ //
        x = 2 oc });
    assert_eq!(report.outcomes.len(), 2);
}
"#;
    let cases = trybuild::TestCases::new();
    cases.pass(scratch("unix", source));
    cases.pass(scratch(
        "windows",
        &format!("\u{feff}{}", source.replace('\n', "\r\n")),
    ));
    cases.pass(scratch(
        "tabs",
        &source.replace("    ", "\t").replace("//   ", "//\t"),
    ));
}

/// Each generated listing is compiled, then checked with and without folding and run, against the
/// outcomes and the number of histories that a naive enumerator finds.
#[test]
fn generated_programs_agree_with_a_naive_enumerator() {
    let (mut random, mut source, mut calls, mut racy) = (
        common::Random(11),
        include_str!("judge.rs.in").to_owned(),
        String::new(),
        0,
    );
    for index in 0..60 {
        let (arms, found) = std::iter::repeat_with(|| generate::program(&mut random))
            .find_map(|arms| {
                Some((
                    arms.clone(),
                    naive::enumerate(&arms)
                        .filter(|found| found.outcomes.len() > 1 || index % 4 == 0)?,
                ))
            })
            .unwrap();
        racy += usize::from(found.outcomes.len() > 1);
        source += &format!(
            "fn p{index}() {{ program! {{ {} }} }}\n",
            generate::listing(&arms)
        );
        calls += &format!(
            "judge({index}, p{index}, &{:?}, {}, {});\n",
            Vec::from_iter(&found.outcomes),
            found.histories,
            found.deadlocks
        );
    }
    assert!(racy > 25, "only {racy} programs have a race");
    trybuild::TestCases::new().pass(scratch(
        "generated",
        &format!("{source}fn main() {{ {calls} }}"),
    ));
}
