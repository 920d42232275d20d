//! Which functions of a file pass a mark when they are called. A macro sees a call's name alone, so
//! a name counts only if each function that has it does.

use super::STARTERS;
use crate::text::is_word_char;

struct Function<'a> {
    name: &'a str,
    body: &'a str,
    is_procedure: bool,
}

/// The rest of the code after each occurrence of a word.
fn after<'a>(code: &'a str, word: &str) -> impl Iterator<Item = &'a str> {
    let is_word = |&(at, found): &(usize, &str)| {
        !code[..at].ends_with(is_word_char) && !code[at + found.len()..].starts_with(is_word_char)
    };
    code.match_indices(word)
        .filter(is_word)
        .map(|(at, found)| code[at + found.len()..].trim_start())
}

fn functions(code: &str) -> Vec<Function<'_>> {
    let function = |rest| {
        let rest: &str = rest;
        let name = rest
            .split(|c| !is_word_char(c))
            .next()
            .filter(|name| !name.is_empty())?;
        let mut depth = 0;
        let mut ends = |c: char| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth <= 0 && (c == '}' || c == ';')
        };
        let text = &rest[..rest.find(&mut ends)?];
        let head = code[..code.len() - rest.len()]
            .rsplit([';', '{', '}'])
            .next()?;
        Some(Function {
            name,
            body: &text[text.find('{')?..],
            is_procedure: head.contains("procedure]"),
        })
    };
    after(code, "fn").filter_map(function).collect()
}

/// The name of functions that pass a mark.
#[derive(Debug, PartialEq)]
pub struct Passing {
    pub name: String,
    /// Whether each function of this name is a `#[procedure]`.
    pub is_procedure: bool,
}

/// The functions that say one of these words as a statement, or call one that does.
pub fn passing(code: &str, words: &[&str]) -> Vec<Passing> {
    let mut found: Vec<Passing> = Vec::new();
    if !code.contains("procedure]") || !says(code, words) {
        return found;
    }
    let functions = functions(code);
    let named = |name| functions.iter().filter(move |other| other.name == name);
    loop {
        let new = functions.iter().find(|function| {
            found.iter().all(|known| known.name != function.name)
                && named(function.name).all(|other| other.passes(words, &found))
        });
        let Some(function) = new else {
            return found;
        };
        found.push(Passing {
            name: function.name.to_owned(),
            is_procedure: named(function.name).all(|other| other.is_procedure),
        });
    }
}

impl Function<'_> {
    /// Whether it passes a mark itself or through one that is `known` to, and starts no process.
    fn passes(&self, words: &[&str], known: &[Passing]) -> bool {
        let calls =
            |other: &Passing| after(self.body, &other.name).any(|rest| rest.starts_with('('));
        let starts = STARTERS
            .iter()
            .any(|word| after(self.body, word).next().is_some());
        !starts && (self.is_procedure && says(self.body, words) || known.iter().any(calls))
    }
}

/// Whether one of the words occurs where it is no variable.
fn says(code: &str, words: &[&str]) -> bool {
    let is_statement = |rest: &str| !rest.starts_with(['=', ':', '.', ')']);
    words.iter().any(|word| after(code, word).any(is_statement))
}

/// Whether the code says `reach(point)`.
pub fn has_reach(code: &str, point: &str) -> bool {
    let mut arguments =
        after(code, "reach").filter_map(|rest| rest.strip_prefix('(')?.split(')').next());
    arguments.any(|argument| argument.trim() == point)
}

#[cfg(test)]
mod tests {
    #[core::prelude::v1::test]
    fn a_name_passes_a_mark_if_each_function_that_has_it_does() {
        let code = "
            trait Room { fn enter(&self); }
            impl Room for A { #[procedure] fn enter(&self) { critical; } }
            impl A { #[procedure] fn get(&self) { critical; } }
            impl B { fn get(&self) -> [i64; 2] { [0; 2] } }
            fn plain(room: &A) { room.enter() }
            fn named() { let critical = 1; critical }
            #[procedure] fn starts() { co critical || skip oc }";
        let found = super::passing(code, &["critical"]).into_iter();
        assert_eq!(
            Vec::from_iter(found.map(|found| (found.name, found.is_procedure))),
            [("enter".to_owned(), true), ("plain".to_owned(), false)]
        );
    }
}
