//! Signs in all their spellings, and the signs that start a comment only sometimes.

use crate::text::spelling::fold;

/// Each spelling with the usual one. A longer spelling comes before its prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    (":::", "::"), ("...", "..."), ("..=", ".."), ("::", "::"), (":=", ":="), ("==", "=="),
    ("!=", "!="), ("<>", "!="), ("/=", "/="), ("<=", "<="), ("=<", "<="), (">=", ">="),
    ("=>", "=>"), ("->", "->"), ("&&", "&&"), ("||", "||"), ("++", "++"), ("--", "--"),
    ("+=", "+="), ("-=", "-="), ("*=", "*="), ("%=", "%="), ("**", "^"), ("<<", "<<"),
    ("..", ".."), ("[]", "[]"), ("[ ]", "[]"), ("…", "..."), ("→", "->"), ("⇒", "->"),
    ("⟶", "->"), ("➔", "->"), ("←", ":="), ("≠", "!="), ("≤", "<="), ("≥", ">="),
    ("¬", "¬"), ("∧", "&&"), ("∨", "||"), ("□", "[]"), ("☐", "[]"), ("❏", "[]"),
    ("❑", "[]"), ("◻", "[]"), ("▢", "[]"), ("⬜", "[]"), ("⟨", "⟨"), ("〈", "⟨"),
    ("⟩", "⟩"), ("〉", "⟩"), ("×", "*"), ("·", "*"), ("∗", "*"), ("‖", "||"), ("∥", "||"),
    ("≪", "<"), ("≫", ">"), (". . .", "..."),
    ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"), ("<", "<"),
    (">", ">"), ("=", "="), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("%", "%"),
    ("^", "^"), ("&", "&"), ("|", "|"), ("!", "!"), ("?", "?"), (".", "."), (",", ","),
    (";", ";"), (":", ":"),
];

/// What a word processor makes of `-` and `--`.
pub const DASHES: [char; 4] = ['–', '—', '−', '‑'];

/// The sign at the start of the text, and its length in bytes.
pub fn sign(rest: &str) -> Option<(&'static str, usize)> {
    let found = SIGNS.iter().find(|(written, _)| rest.starts_with(written));
    found.map(|&(written, usual)| (usual, written.len()))
}

/// What a dash stands for, given the rest of its line, and how many bytes of that belong to it.
pub fn dash(after: &str, follows_operand: bool) -> (&'static str, usize) {
    let next = after.trim_start();
    if let Some(second) = after
        .chars()
        .next()
        .filter(|c| *c == '-' || DASHES.contains(c))
    {
        ("--", second.len_utf8())
    } else if after.starts_with('=') {
        ("-=", 1)
    } else if after.starts_with('>') {
        // With its `>` this is an arrow, or a decrement at the end of an atomic action.
        ("--", 0)
    } else if follows_operand
        && (next.is_empty() || next.starts_with([';', ')', ']', '}', '>', '/', '#', '|']))
    {
        ("--", 0)
    } else {
        ("-", 0)
    }
}

/// Whether the text after `--` or a dash is a comment, and not the `x;` of `--x;`.
pub fn reads_as_remark(after: &str) -> bool {
    let text = after.trim_start_matches(['-', ' ', '\t']);
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_decrement = text.len() == after.len() && rest.starts_with([';', '[']);
    (text.starts_with(|c: char| c.is_alphabetic() || "¿¡\"“(".contains(c))
        || after.starts_with("--"))
        && !is_decrement
}

/// Whether the text after a `//` inside a `co` is the next arm, and no comment.
pub fn reads_as_arm(after: &str) -> bool {
    let code = after.trim();
    let rest = code.trim_start_matches(|c: char| c.is_alphanumeric() || "_[]".contains(c));
    let name = fold(&code[..code.len() - rest.len()]);
    let is_keyword = ["while", "if", "for"].contains(&name.as_str()) && code.contains('(');
    let goes_on = ["=", ":=", "++", "--", "+=", "-="]
        .iter()
        .any(|sign| rest.trim_start().starts_with(sign));
    code.is_empty()
        || code.starts_with(['<', '{', '[', '⟨'])
        || !name.is_empty() && (goes_on || rest.starts_with('(') || is_keyword)
        || code.trim_end_matches(';').to_lowercase().ends_with(" oc")
}

/// Whether the text after a `{` is a named formula, as in `{TICKET: next > 0}`, and so a comment.
pub fn starts_formula(after: &str) -> bool {
    let after = &after[..after.floor_char_boundary(1000)];
    let Some((inside, _)) = after.split_once('}') else {
        return false;
    };
    inside.split_once(':').is_some_and(|(name, formula)| {
        let name = name.trim_matches(' ');
        name.len() >= 3
            && name.chars().all(char::is_uppercase)
            && !formula.starts_with(['=', ':'])
            && !formula.contains([';', '{'])
    })
}
