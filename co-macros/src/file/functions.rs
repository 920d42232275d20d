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

/// The names of the functions that say one of these words as a statement, or call one that does.
/// Each comes with whether all of them are procedures.
pub fn passing(code: &str, words: &[&str]) -> Vec<(String, bool)> {
    let says = |text: &str| {
        words
            .iter()
            .any(|word| after(text, word).any(|rest| !rest.starts_with(['=', ':', '.', ')'])))
    };
    let functions = if code.contains("procedure]") && says(code) {
        functions(code)
    } else {
        Vec::new()
    };
    let mut found: Vec<(String, bool)> = Vec::new();
    loop {
        let passes = |Function {
                          body, is_procedure, ..
                      }: &Function<'_>| {
            let calls =
                |(name, _): &(String, bool)| after(body, name).any(|rest| rest.starts_with('('));
            (*is_procedure && says(body) || found.iter().any(calls))
                && STARTERS
                    .iter()
                    .all(|word| after(body, word).next().is_none())
        };
        let is_new = |function: &&Function<'_>| {
            !found.iter().any(|(name, _)| name == function.name)
                && passes(function)
                && functions
                    .iter()
                    .filter(|other| other.name == function.name)
                    .all(passes)
        };
        let Some(function) = functions.iter().find(is_new) else {
            return found;
        };
        let are_procedures = functions
            .iter()
            .all(|other| other.name != function.name || other.is_procedure);
        found.push((function.name.to_owned(), are_procedures));
    }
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
            impl Room for A { #[procedure] fn enter(&self) { critical; } #[procedure] fn get(&self) { critical; } }
            impl B { fn get(&self) -> [i64; 2] { [0; 2] } }
            fn plain(room: &A) { room.enter() }
            fn named() { let critical = 1; critical }
            #[procedure] fn starts() { co critical || skip oc }";
        assert_eq!(
            super::passing(code, &["critical"]),
            [("enter".to_owned(), true), ("plain".to_owned(), false)]
        );
    }
}
