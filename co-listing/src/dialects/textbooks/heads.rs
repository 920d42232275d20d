//! Which comments and labels start a process: `## Thread A`, `// Baker`, `P1:`.

use crate::text::sections::section_in;
use crate::text::spelling::{fold, names_in};
use crate::text::vocabulary;

/// The most words of a caption, and the most characters of a name in one.
const MOST_WORDS: usize = 8;
const LONGEST_NAME: usize = 24;

/// What some words at the margin say of the code below them.
#[derive(Debug, PartialEq)]
pub enum Caption {
    /// It is a process, beyond doubt: `Thread A`, `P1`. It may have no name.
    Thread(Option<String>),
    /// It is what the books have for one: `Producer`, `Queue solution (leaders)`.
    Role(String),
    /// It is a solution, whose declarations may come first: `Barrier solution`.
    Title(String),
    /// One word, which may be anyone's name.
    Word(String),
    /// It declares: `Shared data`.
    Declarations,
    Other,
}

/// Whether a name tells one process from its like, as `P1`, `smoker2`, `q` and `Thread-B` do.
pub fn is_numbered(name: &str) -> bool {
    let mut letters = name.chars().rev();
    let (Some(last), before) = (letters.next(), letters.next()) else {
        return false;
    };
    let is_apart = before.is_none_or(|before| {
        "-_".contains(before) || last.is_uppercase() && !before.is_ascii_uppercase()
    });
    last.is_numeric() || last.is_ascii_alphabetic() && is_apart && !name.ends_with("_i")
}

/// Whether it is `p`, `P1`, `T2`, `Pi` or `A`.
fn is_short_name(word: &str) -> bool {
    let stem = word.trim_end_matches(|letter: char| letter.is_numeric() || letter == '_');
    ["P", "Q", "T", "p", "q", "Pi", "P_i", "PA", "PB"].contains(&stem)
        || ["A", "B", "C", "R", "r"].contains(&word)
}

/// Whether some of these words are what the books call a process.
pub fn names_role(text: &str) -> bool {
    names_in(text)
        .any(|word| vocabulary::ROLES.has(&fold(word)) || vocabulary::THREADS.has(&fold(word)))
}

pub fn caption(text: &str) -> Caption {
    // `Thread B (the slow one)`.
    let head = text
        .split(['(', ':', ',', '（', '：'])
        .next()
        .and_then(|head| head.split(" - ").next())
        .unwrap_or(text);
    match (whole_caption(text), whole_caption(head)) {
        (Caption::Other | Caption::Declarations, thread @ Caption::Thread(Some(_))) => thread,
        (Caption::Other, role @ Caption::Role(_)) if text.trim_end().ends_with([')', '）']) => {
            role
        }
        (whole, _) => whole,
    }
}

fn whole_caption(text: &str) -> Caption {
    let words = Vec::from_iter(names_in(text).take(MOST_WORDS + 1));
    let has = |known: &vocabulary::Words| words.iter().any(|word| known.has(&fold(word)));
    let is_too_long = |word: &&str| word.len() > LONGEST_NAME;
    if words.is_empty()
        || words.len() > MOST_WORDS
        || words.iter().any(is_too_long)
        || section_in(text).is_some()
        || text.contains(['=', ';'])
    {
        return Caption::Other;
    }
    let is_filler = |word: &str| {
        let key = fold(word);
        vocabulary::CAPTIONS.has(&key)
            || vocabulary::IN_CAPTIONS.has(word)
            || key == "the"
            || ["thread", "process", "task", "프로세스", "스레드", "进程"].contains(&key.as_str())
    };
    let names = Vec::from_iter(words.iter().copied().filter(|word| !is_filler(word)));
    let is_role = |word: &str| vocabulary::ROLES.has(&fold(word));
    let says_thread = fold(words[0]) == "thread" || fold(words[words.len() - 1]) == "thread";
    let is_solution = words.iter().any(|word| fold(word) == "solution");
    let named = |name: &str| match name.starts_with(char::is_numeric) {
        true => format!("{}{name}", if says_thread { "T" } else { "P" }),
        false => name.to_owned(),
    };
    match names[..] {
        [] if says_thread || has(&vocabulary::THREADS) && words.len() > 1 => Caption::Thread(None),
        [name]
            if says_thread && words.len() <= 3
                || is_short_name(name)
                || has(&vocabulary::THREADS) && is_numbered(name) =>
        {
            Caption::Thread(Some(named(name)))
        }
        [name] if vocabulary::ORDINALS.has(&fold(name)) && has(&vocabulary::THREADS) => {
            Caption::Thread(Some(named(name)))
        }
        [name, ..]
            if is_short_name(name)
                && has(&vocabulary::THREADS)
                && has(&vocabulary::BEFORE_CODE) =>
        {
            Caption::Thread(Some(named(name)))
        }
        _ if has(&vocabulary::BEFORE_DECLARATIONS) => Caption::Declarations,
        [name] if is_role(name) || vocabulary::THREADS.has(&fold(name)) => {
            Caption::Role(name.to_owned())
        }
        [name, number] if is_role(name) && is_numbered(number) => {
            Caption::Role(format!("{name}{number}"))
        }
        [name, link, kind] if is_role(name) && vocabulary::BEFORE_KINDS.has(&fold(link)) => {
            Caption::Role(format!("{name}_{kind}"))
        }
        [first, .., name]
            if is_role(name)
                && names
                    .iter()
                    .rev()
                    .skip(1)
                    .all(|word| vocabulary::KINDS.has(&fold(word))) =>
        {
            Caption::Role(format!("{first}_{name}"))
        }
        [.., last] if is_solution && text.ends_with(&format!("({last})")) => {
            Caption::Role(last.to_owned())
        }
        [_, ..] if is_solution => {
            let before = words.iter().take_while(|word| fold(word) != "solution");
            match before.filter(|word| !is_filler(word)).last() {
                Some(name) if is_role(name) => Caption::Role((*name).to_owned()),
                name => Caption::Title((*name.unwrap_or(&"thread")).to_owned()),
            }
        }
        [name]
            if !vocabulary::THREADS.has(&fold(words[0]))
                && !vocabulary::PHASES.has(&fold(name))
                && !text.contains('(') =>
        {
            Caption::Word(name.to_owned())
        }
        _ => Caption::Other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_caption_names_its_process() {
        let thread = |name: &str| Caption::Thread(Some(name.to_owned()));
        let role = |name: &str| Caption::Role(name.to_owned());
        for (text, expected) in [
            ("Thread A", thread("A")),
            ("Process 2", thread("P2")),
            ("Thread code", Caption::Thread(None)),
            ("the code for the writer", role("writer")),
            ("Ferry solution (captain)", role("captain")),
            (
                "Turnstile non-solution",
                Caption::Title("Turnstile".to_owned()),
            ),
            ("Process C (the other way round)", thread("C")),
            ("Smoker with paper", role("Smoker_paper")),
            ("Left-handed philosopher", role("Left_philosopher")),
            ("Second process", thread("Second")),
            ("process B does the following", thread("B")),
            ("Ann", Caption::Word("Ann".to_owned())),
            ("Shared data", Caption::Declarations),
            ("process the letter", Caption::Other),
            ("critical section", Caption::Other),
            ("the reader leaves", Caption::Other),
            ("exit", Caption::Other),
        ] {
            assert_eq!(caption(text), expected, "{text}");
        }
    }
}
