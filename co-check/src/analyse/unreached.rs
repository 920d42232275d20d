//! The statements that no history comes to.

use std::collections::BTreeMap;

use crate::model::Model;
use crate::tables::Set;

/// A line on which no history comes to a statement.
#[derive(Clone, Debug)]
pub struct Unreached {
    /// The line.
    pub line: u32,
    /// The first such statement.
    pub text: String,
    /// Whether that goes for all statements of the line.
    pub is_whole: bool,
}

/// How a statement starts that is there in order not to be reached.
const DEAD_ENDS: [&str; 5] = [
    "unreachable!",
    "panic!",
    "assert(false)",
    "assert false",
    "assert!(false",
];

/// For a complete search, in the order of the lines. It keeps to the file in which the program
/// starts, since the others are libraries to it.
pub fn lines(model: &Model) -> Vec<Unreached> {
    let listings = model.coverage.listings();
    let Some(file) = listings.first().map(|first| first.file) else {
        return Vec::new();
    };
    let sites = model.coverage.statements().filter(|site| site.file == file);
    let reached: Set<(u32, u32)> = sites.map(|site| (site.line, site.serial)).collect();
    // Each line's texts, and whether they are reached. One statement may have several sites.
    let mut lines: BTreeMap<u32, Vec<(&str, bool)>> = BTreeMap::new();
    let own = listings.iter().filter(|listing| listing.file == file);
    for statement in own.flat_map(|listing| listing.statements) {
        let is_reached = reached.contains(&(statement.line, statement.serial));
        let texts = lines.entry(statement.line).or_default();
        match texts.iter_mut().find(|(text, _)| *text == statement.text) {
            Some((_, is_known)) => *is_known |= is_reached,
            None => texts.push((statement.text, is_reached)),
        }
    }
    let is_news = |&&(text, is_reached): &&(&str, bool)| {
        !is_reached && !text.is_empty() && !DEAD_ENDS.iter().any(|start| text.starts_with(start))
    };
    let mut unreached = Vec::new();
    for (line, texts) in lines {
        if let Some((text, _)) = texts.iter().find(is_news) {
            unreached.push(Unreached {
                line,
                text: (*text).to_owned(),
                is_whole: texts.iter().all(|&(_, is_reached)| !is_reached),
            });
        }
    }
    unreached
}
