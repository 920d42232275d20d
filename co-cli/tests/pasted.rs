//! The pages whose commands need Cargo, followed as a reader would. Run it with
//! `cargo test -p cobegin-cli --test pasted`.

#![cfg(unix)]

mod common;

use common::pages::{Reader, blocks, checkout};

#[test]
fn the_readme_in_a_clone() {
    let mut reader = Reader::at(checkout());
    let blocks = blocks("README.md");
    let shell = blocks.iter().find(|block| block.language == "sh").unwrap();
    let commands = Vec::from_iter(shell.text.lines());
    assert!(reader.run(commands[0], "").contains("[4, 11, 14, 21, "));
    for command in &commands[1..3] {
        assert!(reader.run(command, "").contains("Verdict: violated"));
    }
    for block in &blocks {
        reader.enter(block);
    }
    assert_eq!(reader.commands, 1);
}

#[test]
fn the_tutorial_and_then_the_guides_constructs_in_a_new_crate() {
    // Inside the checkout, `cargo new` would join its workspace.
    let folder = std::env::temp_dir().join(format!("cobegin-pasted-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    std::os::unix::fs::symlink(checkout(), folder.join("cobegin")).unwrap();
    let mut reader = Reader::at(&folder);
    reader.follow("docs/tutorial.md");
    assert!(reader.commands >= 8);
    let tutorial = blocks("docs/tutorial.md");
    let mut programs = tutorial.iter().filter(|block| block.language == "rust");
    assert!(programs.all(|block| block.file() == Some("src/main.rs")));

    for pair in blocks("docs/guide/constructs.md").chunks(2) {
        let listing = &pair[0].text;
        let main = format!(
            "use cobegin::prelude::*;\n#[cobegin::main]\nfn main() {{ program! {{\n{listing}}} }}\n"
        );
        std::fs::write(reader.folder.join("src/main.rs"), main).unwrap();
        let report = reader.run("cargo run -q -- --check", "");
        let outcomes = pair[1].text.lines().find(|line| line.contains("outcome"));
        assert!(
            report.starts_with("Verdict: ok") && report.contains(outcomes.unwrap()),
            "{listing}\n{report}"
        );
    }
    std::fs::remove_dir_all(folder).unwrap();
}
