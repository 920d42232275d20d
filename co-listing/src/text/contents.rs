//! What some lines hold, so far as their first words show: enough to find the programs of a page.

use std::collections::BTreeSet;

use super::foreign::language;
use super::sections::{Section, section_in};
use super::spelling::{fold, is_near, names_in, words};
use super::{Source, vocabulary};

/// The most words of a line that names the process below it.
const MOST_WORDS: usize = 8;

/// What a fence declares.
#[derive(Default)]
pub struct Contents {
    /// The names of its processes and monitors, or else of its functions and roles.
    pub names: BTreeSet<String>,
    pub has_processes: bool,
    /// Whether it synchronises, and no word says what its processes are, as in the books.
    pub is_unmarked: bool,
    has_section: bool,
    has_variables: bool,
    /// Whether it declares variables before its first process or monitor.
    pub has_globals: bool,
    pub is_foreign: bool,
}

impl Contents {
    /// `takes_parts` is whether less than a whole program of the books can be one or belong to one.
    pub fn of(lines: &[&str], takes_parts: bool) -> Contents {
        let mut contents = Contents {
            is_foreign: language(&lines.join("\n")).is_some(),
            ..Contents::default()
        };
        let mut functions = BTreeSet::new();
        let mut is_above_functions = false;
        for (position, text) in lines.iter().enumerate() {
            let is_code = text.trim_start().starts_with(char::is_alphabetic);
            let line = words(text);
            let mut words = line
                .split(' ')
                .skip_while(|word| vocabulary::BEFORE_UNITS.has(word));
            functions.extend(function_in(text, lines.get(position + 1).unwrap_or(&"")));
            match (words.next().filter(|_| is_code), words.next()) {
                (Some(first), Some(name)) if starts_unit(first) => {
                    contents.has_processes |= first != "monitor";
                    contents.names.insert(name.to_owned());
                }
                (Some("co" | "cobegin" | "parbegin"), _) => contents.has_processes = true,
                (Some(first), Some(second))
                    if vocabulary::DECLARING.has(first)
                        || second == "semaphore" && text.contains('=') =>
                {
                    contents.has_variables = true;
                    contents.has_globals |= contents.names.is_empty();
                    is_above_functions |= functions.is_empty();
                }
                _ => {}
            }
        }
        let is_whole = is_above_functions && functions.len() > 1;
        if (takes_parts || is_whole)
            && !contents.has_processes
            && contents.names.is_empty()
            && lines.iter().any(|line| waits(line))
        {
            let is_section = |line: &&str| section_in(line) == Some(Section::Critical);
            contents.has_globals = is_above_functions;
            contents.has_section = lines.iter().any(is_section);
            (contents.is_unmarked, contents.names) = (true, functions);
        }
        contents
    }

    /// Takes in the next part of the same program.
    pub fn add(&mut self, next: Contents) {
        self.names.extend(next.names);
        self.has_processes |= next.has_processes;
        self.is_unmarked |= next.is_unmarked;
    }

    /// Whether something in it would run. What waits is a mere sample, unless it has its variables,
    /// a section or several processes.
    fn runs(&self) -> bool {
        self.has_processes
            || self.is_unmarked && (self.has_globals || self.has_section || self.names.len() > 1)
    }

    /// Whether it is a program, or a monitor that only lacks its callers.
    pub fn is_program(&self) -> bool {
        self.runs() || !self.is_unmarked && !self.names.is_empty()
    }

    pub fn is_part_of_ours(&self) -> bool {
        !self.is_foreign && (self.is_program() || self.has_variables || self.is_unmarked)
    }
}

/// Whether a word starts a process or a monitor, however it is misspelt.
fn starts_unit(word: &str) -> bool {
    vocabulary::UNITS.has(word) || is_near(word, "process")
}

/// The process that some words name, as `Thread A`, `P1` and `The writer's code` do.
pub fn head_in(text: &str) -> Option<String> {
    let all = Vec::from_iter(names_in(text).take(MOST_WORDS + 1));
    let is_numbered = |word: &str| {
        word.len() <= 3 && word.starts_with(['P', 'T']) && word[1..].parse::<u8>().is_ok()
    };
    let mut roles = all.iter().filter(|word| vocabulary::ROLES.has(&fold(word)));
    match all[..] {
        [word, name] if vocabulary::THREADS.has(&fold(word)) => Some(format!("Thread {name}")),
        [name] if is_numbered(name) => Some(format!("Thread {name}")),
        _ => roles
            .next()
            .filter(|_| all.len() <= MOST_WORDS && roles.next().is_none())
            .map(|&role| role.to_owned()),
    }
}

/// The function that a line at the margin defines, or the process that a comment there heads.
fn function_in(line: &str, next: &str) -> Option<String> {
    if line.starts_with(['/', '#']) || line.trim_end().ends_with(':') && !line.contains('(') {
        return head_in(line)
            .filter(|_| names_in(line).count() <= 3)
            .map(|name| fold(&name));
    }
    let (head, rest) = line.split_once('(')?;
    let head = words(head);
    let has_body = rest.contains('{')
        || rest.trim_end().ends_with([')', ':'])
            && next.starts_with(['{', ' ', '\t'])
            && !waits(line);
    let is_statement = line.starts_with(char::is_whitespace)
        || line.contains("Semaphore(")
        || waits(&format!("{head}("))
        || head
            .split(' ')
            .any(|word| vocabulary::CONTROLLING.has(word));
    (has_body && !is_statement).then_some(head)
}

/// Whether a line of code may wait for another process, or signal one.
fn waits(line: &str) -> bool {
    let is_verb = |before: &str| {
        let all = words(&before.replace('_', ""));
        let last = all.rsplit(' ').next().unwrap_or_default();
        let verbs = [
            vocabulary::TAKING,
            vocabulary::ACQUIRING,
            vocabulary::LOCKING,
            vocabulary::GIVING,
            vocabulary::RELEASING,
        ];
        all.split(' ').count() <= 3
            && (last == "while" || verbs.iter().any(|verbs| verbs.has(last)))
    };
    let mut calls = line
        .split_inclusive(['(', '{', ';'])
        .filter(|part| part.ends_with('('));
    calls.any(is_verb) || words(line).split(' ').take(2).any(|word| word == "await")
}

impl Source {
    /// Whether it seems to hold a process, and is in no other language.
    pub fn has_processes(&self) -> bool {
        let contents = Contents::of(&Vec::from_iter(self.text.lines()), true);
        contents.runs() && !contents.is_foreign
    }
}

/// Whether a line can only be code: it starts a process or a declaration, and is no sentence.
pub fn is_plainly_code(line: &str) -> bool {
    let all = words(line);
    let first = all.split(' ').next().unwrap_or_default();
    let head = line
        .split(['{', '[', '(', '=', ';'])
        .next()
        .unwrap_or_default();
    line.trim_start().starts_with(char::is_alphabetic)
        && (starts_unit(first) || vocabulary::DECLARING.has(first))
        && head.len() < line.len()
        && head.split_whitespace().count() <= 3
}

pub fn synchronises(line: &str) -> bool {
    let is_verb = |word: &str| {
        vocabulary::CALLS_IN_PROSE.has(word) || vocabulary::KEYWORDS_IN_PROSE.has(word)
    };
    line.contains('(') && words(line).split(' ').any(is_verb)
}
