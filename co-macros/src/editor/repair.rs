//! Edits half-typed code until the parser can read it, and takes those edits out of the sketch.
//!
//! A placeholder stands in for the name that `names.` or `Vec::` lacks. A statement with any other
//! mistake is *set aside* in a call of a macro, whose tokens the parser leaves alone.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use super::group;
use super::places::{is_same, is_sign};
use crate::ast::OUR_MACROS;

const PLACEHOLDER: &str = "__cobegin_missing";

/// The name of the macro that holds what is set aside.
pub const ASIDE: &str = "__cobegin_aside";

pub fn with_placeholders(tokens: TokenStream) -> TokenStream {
    let edit = |tokens: &mut Vec<TokenTree>| {
        for at in (1..=tokens.len()).rev() {
            if lacks_name(tokens, at) {
                tokens.insert(at, Ident::new(PLACEHOLDER, Span::mixed_site()).into());
            }
        }
    };
    changed(&tokens, &edit).unwrap_or(tokens)
}

/// Whether a `.` or a `::` stands before the position, and nothing that can follow it stands there.
fn lacks_name(tokens: &[TokenTree], at: usize) -> bool {
    let has = |back: usize, sign| at >= back && is_sign(&tokens[at - back], sign);
    let is_dot = has(1, '.') && !has(2, '.');
    let is_path = has(1, ':') && has(2, ':');
    match tokens.get(at) {
        None => is_dot || is_path,
        Some(TokenTree::Ident(_) | TokenTree::Literal(_)) => false,
        Some(TokenTree::Group(next)) => is_dot || is_path && next.delimiter() != Delimiter::Brace,
        Some(TokenTree::Punct(next)) => {
            is_dot && next.as_char() != '.' || is_path && !"<*".contains(next.as_char())
        }
    }
}

/// Sets aside the innermost statement that holds the mistake. `None` if that has been tried.
pub fn set_aside(tokens: &TokenStream, mistake: Span) -> Option<TokenStream> {
    let mut tokens = Vec::from_iter(tokens.clone());
    if set_aside_within(&mut tokens, mistake) {
        return Some(tokens.into_iter().collect());
    }
    let found = tokens.iter().position(|token| holds(token, mistake));
    // A `co` without its `oc`, or the reverse, is read as the statements in it.
    if let Some(at) = found
        && matches!(tokens[at], TokenTree::Ident(_))
        && separates(&tokens, at)
    {
        tokens.remove(at);
        return Some(tokens.into_iter().collect());
    }
    // The parser blames the last token for what is missing after it.
    let is_last_bar = |at: usize| at + 1 == tokens.len() && is_bar(&tokens, at);
    let at = found.filter(|&at| !is_last_bar(at)).unwrap_or(tokens.len());
    let is_block = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    };
    let before = (0..at).rfind(|&at| separates(&tokens, at) || is_block(&tokens[at]));
    let start = before.map_or(0, |before| before + 1);
    let end = (at..tokens.len()).find(|&at| separates(&tokens, at));
    let statement = start..end.unwrap_or(tokens.len());
    if tokens[statement.clone()]
        .iter()
        .any(|it| is_word(it, ASIDE))
    {
        return None;
    }
    let inner = tokens[statement.clone()].iter().cloned().collect();
    let name = Ident::new(ASIDE, Span::mixed_site());
    let aside = Group::new(Delimiter::Parenthesis, inner);
    tokens.splice(statement, sketch!(#name! #aside));
    Some(tokens.into_iter().collect())
}

/// The same within the group that holds the mistake. Tells whether that has changed.
fn set_aside_within(tokens: &mut [TokenTree], mistake: Span) -> bool {
    let Some(at) = tokens.iter().position(|token| holds(token, mistake)) else {
        return false;
    };
    let is_ours = matches!(&tokens[..at], [.., name, bang]
        if is_sign(bang, '!') && OUR_MACROS.iter().any(|ours| is_word(name, ours)));
    let TokenTree::Group(old) = &mut tokens[at] else {
        return false;
    };
    let inner = if is_ours || old.delimiter() == Delimiter::Brace {
        set_aside(&old.stream(), mistake)
    } else {
        let mut inner = Vec::from_iter(old.stream());
        set_aside_within(&mut inner, mistake).then(|| inner.into_iter().collect())
    };
    let Some(inner) = inner else {
        return false;
    };
    *old = group(old.delimiter(), old.span(), inner);
    true
}

fn holds(token: &TokenTree, span: Span) -> bool {
    let TokenTree::Group(group) = token else {
        return is_same(token.span(), span);
    };
    let own = [group.span(), group.span_open(), group.span_close()];
    own.into_iter().any(|own| is_same(own, span))
        || group.stream().into_iter().any(|inner| holds(&inner, span))
}

/// Whether the token stands between two statements or arms.
fn separates(tokens: &[TokenTree], at: usize) -> bool {
    let words = ["co", "oc", "cobegin", "coend"];
    let is_macro = tokens
        .get(at + 1)
        .is_some_and(|next| is_sign(next, '!') || is_sign(next, ':'));
    is_sign(&tokens[at], ';')
        || is_bar(tokens, at)
        || !is_macro && words.iter().any(|word| is_word(&tokens[at], word))
}

/// Whether the token is a half of `||`.
fn is_bar(tokens: &[TokenTree], at: usize) -> bool {
    let beside = [tokens[..at].last(), tokens.get(at + 1)];
    is_sign(&tokens[at], '|') && beside.into_iter().flatten().any(|it| is_sign(it, '|'))
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

/// The sketch without placeholders, and with all that was set aside back in its place.
pub fn undone(tokens: TokenStream) -> TokenStream {
    let edit = |tokens: &mut Vec<TokenTree>| {
        while let Some(at) = tokens.iter().position(|it| is_word(it, ASIDE))
            && let Some(TokenTree::Group(aside)) = tokens.get(at + 2)
        {
            tokens.splice(at..at + 3, aside.stream());
        }
        tokens.retain(|token| !is_word(token, PLACEHOLDER));
    };
    changed(&tokens, &edit).unwrap_or(tokens)
}

/// Edits the tokens at each depth. `None` if that changes nothing, so that such a group can keep
/// the spans of its delimiters.
fn changed(tokens: &TokenStream, edit: &dyn Fn(&mut Vec<TokenTree>)) -> Option<TokenStream> {
    let mut tokens = Vec::from_iter(tokens.clone());
    let ours = |tokens: &[TokenTree]| {
        let is_ours = |token: &&TokenTree| is_word(token, PLACEHOLDER) || is_word(token, ASIDE);
        tokens.iter().filter(is_ours).count()
    };
    let before = ours(&tokens);
    edit(&mut tokens);
    let mut has_changed = ours(&tokens) != before;
    for token in &mut tokens {
        if let TokenTree::Group(old) = token
            && let Some(inner) = changed(&old.stream(), edit)
        {
            *old = group(old.delimiter(), old.span(), inner);
            has_changed = true;
        }
    }
    has_changed.then(|| tokens.into_iter().collect())
}
