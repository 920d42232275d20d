//! Tells a listing in another language, so that it is declined by name and not slip by slip.

use super::spelling::names_in;
use super::vocabulary;

pub struct Language {
    pub name: &'static str,
    /// What to do with a listing in it.
    pub advice: &'static str,
    /// The starts of lines that only it has.
    starts: &'static [&'static str],
    /// Those that it shares with the pseudocode of books.
    hints: &'static [&'static str],
    /// Whether a listing of ours may borrow such a line, as it may `System.out.println(x)`.
    is_borrowed: bool,
}

impl Language {
    const fn new(name: &'static str, starts: &'static [&'static str]) -> Language {
        Language {
            name,
            advice: "write the program with `process`, `sem`, `monitor` or `chan`",
            starts,
            hints: &[],
            is_borrowed: true,
        }
    }
}

const ADA: Language = Language {
    is_borrowed: false,
    ..Language::new("Ada", vocabulary::ADA_LINES)
};
const JAVA: Language = Language {
    hints: vocabulary::LIKELY_JAVA_LINES,
    ..Language::new("Java", vocabulary::JAVA_LINES)
};
const LANGUAGES: &[Language] = &[
    ADA,
    JAVA,
    Language {
        hints: vocabulary::LIKELY_C_LINES,
        ..Language::new("C or C++", vocabulary::C_LINES)
    },
    Language::new("Go", vocabulary::GO_LINES),
    Language::new("Python", vocabulary::PYTHON_LINES),
    Language::new("Promela", vocabulary::PROMELA_LINES),
    Language {
        advice: "check it with `cargo run -- --check`, or put the text inside `program!` in a file \
                 of its own",
        is_borrowed: false,
        ..Language::new("Rust", vocabulary::RUST_LINES)
    },
];

/// The language of a text, if it is plainly not ours, and the index of the line that shows it.
pub fn language(text: &str) -> Option<(&'static Language, usize)> {
    let lines: Vec<String> = text
        .lines()
        .map(|line| line.trim().to_lowercase())
        .collect();
    let has_ours = lines
        .iter()
        .any(|line| line.starts_with("process ") || line.starts_with("monitor "));
    let has_entries = lines
        .iter()
        .any(|line| line.starts_with("accept ") || line.starts_with("entry "));
    let makes_threads = [
        "pthread_create",
        "createthread",
        "std::thread",
        "fork()",
        ".start()",
    ]
    .iter()
    .any(|call| lines.iter().any(|line| line.contains(call)));
    let is_pseudocode = !makes_threads
        && lines
            .iter()
            .flat_map(|line| names_in(line))
            .any(|word| vocabulary::OF_PSEUDOCODE.has(word));
    for (index, line) in lines.iter().enumerate() {
        if line.starts_with("task ") && has_entries {
            return Some((&ADA, index));
        }
        if !has_ours
            && (line.starts_with("class ") || line.contains("synchronized"))
            && line.ends_with('{')
        {
            return Some((&JAVA, index));
        }
        for language in LANGUAGES {
            let is_sure = !has_ours || !language.is_borrowed;
            let hints = if is_pseudocode { &[] } else { language.hints };
            if is_sure
                && language
                    .starts
                    .iter()
                    .chain(hints)
                    .any(|start| line.starts_with(start))
            {
                return Some((language, index));
            }
        }
    }
    None
}
