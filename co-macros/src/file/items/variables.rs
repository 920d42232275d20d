//! What the file calls the variables that it makes with `Shared::new`, which knows only where it is
//! called.

use super::{Token, is_word, nesting};

/// The types whose `new` or `default` makes a variable.
const MAKERS: &[&str] = &["Shared", "Mutex", "RwLock", "Condvar"];

/// A place from which a variable may be made.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub line: usize,
    /// From 1, as Rust counts it in a `Location`.
    pub column: usize,
    /// The field or the `let` that it is made for.
    pub name: String,
}

/// The name in the nearest `name:` or `let name =` whose value or type goes on after `before`.
fn name_for<'t, 'a>(before: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let mut depth = 0;
    // After a comma, a name at the same depth is that of another field.
    let mut is_own = true;
    for (at, token) in before.iter().enumerate().rev() {
        depth -= nesting(token.text, false);
        let text = |back: usize| at.checked_sub(back).map_or("", |at| before[at].text);
        match token.text {
            _ if depth > 0 => {}
            _ if depth < 0 => (depth, is_own) = (0, true),
            ";" | "fn" => return None,
            "," => is_own = false,
            "let" => {
                let name = before[at + 1..].iter().find(|token| token.text != "mut")?;
                return Some(name).filter(|name| is_word(name.text));
            }
            ":" if is_own && is_word(text(1)) && ["{", ",", "pub", "]", ")"].contains(&text(2)) => {
                return Some(&before[at - 1]);
            }
            _ => {}
        }
    }
    None
}

pub(super) fn of(tokens: &[Token<'_>]) -> Vec<Variable> {
    let mut variables = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).map_or("", |next| next.text);
        let is_maker = MAKERS.contains(&token.text) || token.text.starts_with("Atomic");
        let is_call = is_maker && next == "::" || token.text == "Default" && next == "::";
        let is_field = is_maker && tokens[..at].last().is_some_and(|last| last.text == ":");
        if !is_call && !is_field {
            continue;
        }
        // A call stands where its path starts, and a derived `Default` where the field does.
        let qualifiers = tokens[..at]
            .rchunks_exact(2)
            .take_while(|pair| pair[1].text == "::");
        let start = at - 2 * qualifiers.count();
        if let Some(name) = name_for(&tokens[..start]) {
            let Token { line, column, .. } = if is_call { tokens[start] } else { *name };
            let name = name.text.to_owned();
            variables.push(Variable { line, column, name });
        }
    }
    variables
}
