//! Each command of the guide prints what the guide shows.

#![cfg(unix)]

mod common;

use common::pages::{Reader, blocks, checkout, fits};

fn commands_of(page: &str) -> usize {
    let mut reader = Reader::at(&common::folder(&page.replace('/', "-")));
    reader.follow(page);
    reader.commands
}

#[test]
fn only_dots_stand_for_other_lines() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "c"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "c"], &["a", "b", "c"]));
}

#[test]
fn the_first_check() {
    assert!(commands_of("docs/guide/first-check.md") >= 4);
}

#[test]
fn the_constructs() {
    assert!(commands_of("docs/guide/constructs.md") >= 19);
}

#[test]
fn the_properties() {
    assert!(commands_of("docs/guide/properties.md") >= 16);
}

#[test]
fn stepping() {
    assert!(commands_of("docs/guide/stepping.md") >= 3);
}

#[test]
fn exam_questions() {
    assert_eq!(commands_of("docs/guide/exam-questions.md"), 6);
}

#[test]
fn formulas() {
    assert!(commands_of("docs/formulas.md") >= 2);
}

#[test]
fn for_teachers() {
    assert!(commands_of("docs/teachers.md") >= 4);
}

#[test]
fn books() {
    assert!(commands_of("docs/books.md") >= 1);
}

#[test]
fn claims() {
    assert!(commands_of("docs/claims.md") >= 1);
}

#[test]
fn the_readme_shows_its_listing_as_it_is_with_its_answer() {
    let blocks = blocks("README.md");
    let position = blocks
        .iter()
        .position(|block| block.file().is_some())
        .unwrap();
    let file = checkout().join(blocks[position].file().unwrap());
    assert_eq!(
        std::fs::read_to_string(file).unwrap(),
        blocks[position].text
    );
    let mut reader = Reader::at(checkout());
    reader.enter(&blocks[position + 1]);
    assert_eq!(reader.commands, 1);
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let in_folder = |folder| std::fs::read_dir(checkout().join(folder)).unwrap();
    let files = in_folder("docs").chain(in_folder("docs/guide"));
    let files = files.map(|file| file.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    for page in pages.chain([checkout().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| link.contains(['.', '#']) && !link.contains(' ')) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let found = std::fs::read(&target).map(|bytes| {
                let text = String::from_utf8_lossy(&bytes);
                heading.is_empty() || text.lines().any(|line| anchor(line) == heading)
            });
            assert!(found.unwrap_or(false), "{}: {link}", page.display());
        }
    }
}

/// What a link calls this line, if it is a heading.
fn anchor(line: &str) -> String {
    let title = line.strip_prefix('#').unwrap_or_default();
    let title = title.trim_start_matches('#').trim().to_lowercase();
    let kept = title.replace(
        |sign: char| !sign.is_alphanumeric() && !" -_".contains(sign),
        "",
    );
    kept.replace(' ', "-")
}
