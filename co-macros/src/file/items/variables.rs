//! What the file calls the variables that it makes with `Shared::new`, which knows only where it is
//! called.

use super::{Token, definition, is_word, nesting};

/// The types whose `new` or `default` makes a variable.
const MAKERS: &[&str] = &["Shared", "Mutex", "RwLock", "Condvar", "Default"];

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

/// The fields that a `derive(Default)` makes, in order. `tokens` start with that word.
fn derived(tokens: &[Token<'_>]) -> Option<Vec<Variable>> {
    let is_item = |token: &Token<'_>| matches!(token.text, "struct" | "enum");
    let at = tokens.iter().position(is_item)?;
    let fields = definition(tokens[at].text, &tokens[at + 1..])?.fields;
    let shared = fields.into_iter().filter(|field| {
        let mut path = field.ty.iter().take_while(|text| *text != "<");
        path.any(|text| text == "Shared") && field.ty[0] != "["
    });
    let Token { line, column, .. } = tokens[0];
    let named = shared
        .map(|field| field.name)
        .filter(|name| !name.is_empty());
    Some(named.map(|name| Variable { line, column, name }).collect())
}

pub(super) fn of(tokens: &[Token<'_>]) -> Vec<Variable> {
    let mut variables = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).map_or("", |next| next.text);
        if token.text == "Default" && matches!(next, "," | ")") {
            variables.extend(derived(&tokens[at..]).unwrap_or_default());
        }
        let is_maker = MAKERS.contains(&token.text) || token.text.starts_with("Atomic");
        if !is_maker || next != "::" {
            continue;
        }
        // A call stands where its path starts.
        let qualifiers = tokens[..at]
            .rchunks_exact(2)
            .take_while(|pair| pair[1].text == "::");
        let start = at - 2 * qualifiers.count();
        if let Some(name) = name_for(&tokens[..start]) {
            let Token { line, column, .. } = tokens[start];
            let name = name.text.to_owned();
            variables.push(Variable { line, column, name });
        }
    }
    variables
}
