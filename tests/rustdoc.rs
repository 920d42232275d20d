//! The pages that `cargo doc` makes: their links, and their examples.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// Each page of the crate, with its text.
static PAGES: LazyLock<Vec<(PathBuf, String)>> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let mut open = vec![target.join("doc/cobegin")];
    // rustdoc leaves the pages of items that are gone.
    _ = std::fs::remove_dir_all(&open[0]);
    let mut cargo = Command::new(env!("CARGO"));
    let made = common::output(cargo.args(["doc", "--no-deps", "--target-dir"]).arg(target));
    assert!(open[0].exists(), "{}", made.stderr);
    let mut pages = Vec::new();
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "html") {
            pages.push((path.clone(), std::fs::read_to_string(path).unwrap()));
        }
    }
    pages
});

/// The values of an attribute, such as ` href="`.
fn values<'a>(page: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
    let rests = page.split(start).skip(1);
    rests.filter_map(|rest| rest.split('"').next())
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.with_file_name(file),
    };
    // A script finds the lines of a source file.
    if anchor.is_empty() || file.ends_with(".rs.html") {
        return target.exists();
    }
    let text = std::fs::read_to_string(target).unwrap_or_default();
    values(&text, " id=\"").any(|id| id == anchor)
}

#[test]
fn no_link_is_dead() {
    let mut links = Vec::new();
    for (path, page) in PAGES.iter() {
        // What is around the main part is rustdoc's own.
        let main = page.split_once("<main>").map_or("", |(_, main)| main);
        let all = values(main, "<a href=\"").chain(values(main, "<img src=\""));
        links.extend(all.filter(|it| !it.contains("://")).map(|it| (path, it)));
    }
    assert!(links.len() > 1000, "only {} links", links.len());
    links.retain(|(path, link)| !leads_somewhere(path, link));
    assert!(links.is_empty(), "{links:#?}");
}

#[test]
fn each_macro_and_each_type_has_an_example() {
    let kinds = ["attr", "enum", "macro", "struct", "trait", "type"];
    let is_wanted = |(path, page): &&(PathBuf, String)| {
        let name = path.file_name().unwrap().to_string_lossy();
        let is_redirection = !page.contains("<main>");
        kinds.contains(&name.split('.').next().unwrap()) && !is_redirection
    };
    let mut items = Vec::from_iter(PAGES.iter().filter(is_wanted));
    assert!(items.len() > 50, "only {} items", items.len());
    items.retain(|(_, page)| {
        let own = page.split_once("top-doc").map_or("", |(_, rest)| rest);
        !own.split("</details>")
            .next()
            .unwrap()
            .contains("rust-example-rendered")
    });
    let lacking = Vec::from_iter(items.iter().map(|(path, _)| path));
    assert!(lacking.is_empty(), "{lacking:#?}");
}
