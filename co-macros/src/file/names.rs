//! Whether a file has a function or a type of its own, with a name that is also a word of the
//! course. In doubt it has: a course word that is taken for the user's does not compile, but the
//! reverse would change the program.

use crate::text::is_word_char;

/// The words that can stand before the name of something callable where it is declared.
const DECLARERS: &[&str] = &[
    "fn",
    "let",
    "mut",
    "ref",
    "as",
    "for",
    "use",
    "const",
    "static",
    "struct",
    "var",
    "op",
    "procedure",
    "Procedure",
    "function",
    "void",
    "proc",
    "barrier",
];

/// The code before and after each occurrence of a word, without the space between.
fn around<'a>(code: &'a str, word: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let sides = code
        .match_indices(word)
        .map(|(at, found)| (&code[..at], &code[at + found.len()..]));
    sides
        .filter(|(left, right)| !left.ends_with(is_word_char) && !right.starts_with(is_word_char))
        .map(|(left, right)| (left.trim_end(), right.trim_start()))
}

fn last_word(code: &str) -> &str {
    code.rsplit(|c| !is_word_char(c)).next().unwrap_or_default()
}

/// Whether the file declares, binds or imports the name.
fn declares(code: &str, name: &str) -> bool {
    around(code, name).any(|(left, right)| {
        let is_in_list = left.ends_with(['(', '[', ',', '&']) && !left.ends_with("!(")
            || left.ends_with('|') && !left.ends_with("||")
            || left.ends_with("::")
            || left.ends_with("::{")
            || left.ends_with('{') && right.starts_with(',');
        // `int reading(int x)`: a section's parentheses never start with two words.
        let has_parameters = right.strip_prefix('(').is_some_and(|inside| {
            let rest = inside
                .trim_start()
                .trim_start_matches(|c| is_word_char(c) || c == '$');
            !rest.trim_start().starts_with([')', '['])
        });
        DECLARERS.contains(&last_word(left))
            || has_parameters && !left.ends_with('.')
            || right.starts_with(':')
            || is_in_list && !right.starts_with('(')
    })
}

/// Whether the file takes in names that it does not spell out, and that may be functions.
fn imports_unseen(code: &str) -> bool {
    let is_foreign = |(at, _)| {
        let statement = code[..at].rsplit("use ").next().unwrap_or_default();
        let first = statement.split("::").next().unwrap_or_default().trim();
        let is_this_file = first == "super" && around(&code[..at], "mod").next().is_some();
        let is_enum = last_word(statement).starts_with(char::is_uppercase);
        !(["cobegin", "std", "core"].contains(&first) || is_this_file || is_enum)
    };
    code.contains("include!") || code.match_indices("::*").any(is_foreign)
}

/// Whether `function(argument)` could be a call. One of an unseen function needs a value to pass.
pub fn may_call(code: &str, function: &str, argument: &str) -> bool {
    let names_section = |left: &str| {
        let before = left.strip_suffix('(').unwrap_or_default().trim_end();
        ["critical", "reading"].contains(&last_word(before))
    };
    let may_be_value = argument.starts_with(char::is_uppercase)
        || around(code, argument).any(|(left, _)| !names_section(left));
    declares(code, function) || imports_unseen(code) && may_be_value
}

/// Whether a `use` names it.
fn imports(code: &str, name: &str) -> bool {
    around(code, "use").any(|(_, right)| {
        let statement = right.split(';').next().unwrap_or_default();
        !statement.starts_with("cobegin::") && around(statement, name).next().is_some()
    })
}

/// Whether `name(...)` could be a call of a function other than the prelude's. Another `*` cannot
/// bring one in beside the prelude's, for Rust would call that ambiguous.
pub fn may_hide(code: &str, name: &str) -> bool {
    let is_function = |(left, right): (&str, &str)| {
        let first = right.split([',', ')']).next().unwrap_or_default();
        last_word(left) == "fn" && around(first, "self").next().is_none()
    };
    let has_prelude = code.contains("cobegin::prelude::*");
    let has_other_glob = code.replace("cobegin::prelude::*", "").contains("::*");
    around(code, name).any(is_function)
        || imports(code, name)
        || code.contains("include!")
        || has_other_glob && !has_prelude
}

/// Whether a method of this name could be the user's, or another crate's.
pub fn may_have_method(code: &str, name: &str) -> bool {
    let is_foreign = |(_, right): (&str, &str)| {
        let first = right.split("::").next().unwrap_or_default();
        !["cobegin", "std", "core"].contains(&first)
    };
    around(code, name).any(|(left, _)| last_word(left) == "fn")
        || around(code, "use").any(is_foreign)
        || around(code, "mod").any(|(left, _)| left.is_empty() || left.ends_with([';', '}', ']']))
}

/// Whether the file has a method of this name that borrows its receiver.
pub fn borrows_self(code: &str, name: &str) -> bool {
    around(code, name).any(|(left, right)| {
        let mut parameters = right.split('(').skip(1);
        let receiver = parameters
            .find_map(|first| first.split_once("self"))
            .unwrap_or_default()
            .0;
        last_word(left) == "fn" && receiver.trim_start().starts_with('&') && !receiver.contains(')')
    })
}

/// Whether a `macro_rules!` of this name borrows a `$variable` mutably, or uses a part or a method
/// of one.
pub fn macro_may_change(code: &str, name: &str) -> bool {
    let mut rules = around(code, name).filter(|(left, _)| left.ends_with("macro_rules!"));
    rules.any(|(_, right)| {
        let mut depth = 0;
        let end = right.find(|c| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth == 0
        });
        let body = &right[..end.unwrap_or(right.len())];
        body.match_indices('$').any(|(at, _)| {
            let after = body[at + 1..].trim_start_matches(is_word_char).trim_start();
            let has_part = after.starts_with(['.', '[']) && !after.starts_with("..");
            let operator = after.trim_start_matches(['+', '-', '*', '/', '%', '|', '&', '^']);
            let is_assigned = operator.starts_with("= ");
            has_part || is_assigned || body[..at].trim_end().ends_with("&mut")
        })
    })
}

/// Whether the file could define or import a type of this name.
pub fn may_have_type(code: &str, name: &str) -> bool {
    let is_capitalised = name.starts_with(char::is_uppercase);
    let defines = |(left, right): (&str, &str)| {
        let is_parameter = left.ends_with(['<', ',']) && right.starts_with(['>', ',', ':']);
        ["struct", "enum", "union", "type"].contains(&last_word(left))
            || is_capitalised && is_parameter
    };
    let has_other_glob = code.replace("cobegin::prelude::*", "").contains("::*");
    around(code, name).any(defines)
        || imports(code, name)
        || imports_unseen(code)
        || is_capitalised && has_other_glob
}

/// The code with `critical` for each `reading` that starts a section.
pub fn with_reading_as_critical(code: &str) -> String {
    let mut marks = code.to_owned();
    let uses: Vec<_> = around(code, "reading").collect();
    for (left, right) in uses.into_iter().rev() {
        let Some(inside) = right
            .strip_prefix('(')
            .filter(|_| !left.ends_with(['.', ':']))
        else {
            continue;
        };
        let argument = inside.trim_start().split(|c| !is_word_char(c)).next();
        if !may_call(code, "reading", argument.unwrap_or_default()) {
            marks.replace_range(left.len()..code.len() - right.len(), " critical");
        }
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[core::prelude::v1::test]
    fn a_name_of_the_users_makes_a_call() {
        let own = [
            "fn reading(x: i64) {}",
            "use sensors::reading;",
            "use sensors::{reading, other};",
            "let reading = |x| x;",
            "let (reading, _) = pair;",
            "fn apply(reading: fn(i64)) {}",
            "int reading(int x) { return x; }",
            "use sensors::*; let x = 1;",
        ];
        for code in own {
            assert!(
                may_call(&format!("{code} reading(x);"), "reading", "x"),
                "{code}"
            );
        }
        let not_own = [
            "use cobegin::prelude::*; let x = 1;",
            "use sensors::*;",
            "mod tests { use super::*; } let x = 1;",
            "fn reading_room() {} meter.reading(1 + 2);",
        ];
        for code in not_own {
            assert!(
                !may_call(&format!("{code} reading(x);"), "reading", "x"),
                "{code}"
            );
        }
    }
}
