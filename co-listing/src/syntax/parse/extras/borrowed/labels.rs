//! Tells the label of a statement from the other things that `name:` can start: a declaration, or
//! a process.

use std::collections::HashSet;

use crate::notation::Notation;
use crate::syntax::ast::{Block, Name, StmtKind};
use crate::syntax::lex::stated::OPEN;
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::Parser;
use crate::syntax::parse::declare::known_type;
use crate::syntax::parse::extras::lower::implied;
use crate::text::sections::section_in;
use crate::text::spelling::fold;

/// The words that head a statement even with a colon after them.
const HEADS: &[&str] = &[
    "if", "else", "while", "for", "do", "loop", "repeat", "forever", "co", "atomic", "region",
];

/// The other words that start a statement, and are no type.
const STARTERS: &[&str] = &[
    "await",
    "skip",
    "critical",
    "noncritical",
    "send",
    "receive",
    "call",
    "return",
    "break",
    "continue",
    "goto",
    "begin",
];

/// What the whole listing shows of the words on each side of a colon. `Item` may be the type of an
/// `item`, so case counts wherever the notation lets it.
#[derive(Default)]
pub struct Colons<'a> {
    text: &'a str,
    ignores_case: bool,
    /// The words that occur somewhere without a colon after them.
    used: HashSet<&'a str>,
    /// Those that somewhere stand as a variable does, and as no type would.
    variables: HashSet<&'a str>,
    /// For each token, whether it stands in braces.
    is_braced: Vec<bool>,
}

impl<'a> Colons<'a> {
    pub fn of(text: &'a str, tokens: &'a [Token], notation: &Notation) -> Self {
        let mut colons = Colons {
            text,
            ignores_case: notation.meanings.ignores_case,
            ..Colons::default()
        };
        let (mut braces, mut may_be_type) = (0, false);
        for pair in tokens.windows(2) {
            let [token, next] = [&pair[0], &pair[1]];
            let word = colons.spelling(token);
            colons.used.extend((!next.is(":")).then_some(word));
            colons.variables.extend(
                (!may_be_type && (next.kind != Kind::Word || next.starts_line)).then_some(word),
            );
            colons.is_braced.push(braces > 0);
            braces += i32::from(token.is("{")) - i32::from(token.is("}"));
            may_be_type = token.is_any(&[":", "<", "}"])
                || token.is_word(&["type", "struct", "enum", "record", "of", "new"]);
        }
        colons
    }

    fn spelling(&self, token: &'a Token) -> &'a str {
        if self.ignores_case {
            &token.key
        } else {
            &self.text[token.bytes.clone()]
        }
    }

    pub fn is_variable(&self, word: &'a Token) -> bool {
        self.variables.contains(self.spelling(word))
    }
}

/// Whether a process of a book could start here, as `Reader: ...` does at the left edge.
fn may_head_process(parser: &Parser<'_>) -> bool {
    let (cursor, name) = (&parser.cursor, parser.cursor.peek());
    let is_capital = cursor.written(name).starts_with(char::is_uppercase);
    if parser.context.in_code {
        return name.indent == 0
            && name.starts_line
            && !parser.overview.colons.is_braced[cursor.position()];
    }
    let has_others = ["co", "cobegin", "process"]
        .iter()
        .any(|word| parser.overview.occurrences.contains_key(word));
    is_capital || !has_others || parser.context.in_monitor
}

fn is_label(parser: &Parser<'_>) -> bool {
    let (cursor, colons) = (&parser.cursor, &parser.overview.colons);
    let (name, next) = (cursor.peek(), cursor.ahead(2));
    let is_new = !colons.used.contains(colons.spelling(name));
    if name.is_word(HEADS) || may_head_process(parser) {
        return false;
    } else if next.starts_line {
        return is_new && colons.is_braced[cursor.position()] && !name.is_word(STARTERS);
    } else if next.kind != Kind::Word {
        return parser.context.in_code && next.is_any(&["<", "⟨", "{", ";", "}", "++", "--", OPEN]);
    } else if next.is_word(HEADS) || next.is_word(STARTERS) {
        return parser.context.in_code;
    }
    let after = if cursor.has_sign(3, &["["]) {
        cursor.past_brackets(3).unwrap_or(3)
    } else {
        3
    };
    let has = |signs: &[&str]| cursor.has_sign(after, signs);
    let has_second_word = cursor.has_word(3) && !parser.notation.syntax.has_keyword_bodies;
    if has(&["++", "--", "+=", "-=", "!", "?"]) {
        true
    } else if known_type(&next.key).is_some() {
        is_new && has_second_word && parser.context.in_code && cursor.has_sign(4, &["=", ";"])
    } else if has(&["=", ":="]) {
        colons.is_variable(next)
    } else {
        let may_be_work = is_new
            && !parser.notation.syntax.has_keyword_bodies
            && !has(&["[", "[]", "<", ","])
            && after == 3;
        has(&["(", "."])
            || parser.context.in_code && (may_be_work || section_in(&next.key).is_some())
    }
}

/// Takes the label of the statement here. If a `goto` names it, it is a statement of the block too.
pub fn label(parser: &mut Parser<'_>, block: &mut Block) -> Option<String> {
    let (cursor, token) = (&parser.cursor, parser.cursor.peek());
    let is_named = |key: &str| parser.overview.jumps.contains(key);
    let mut label = token.label.clone();
    let is_numbered = token.key.len() <= 3
        && token
            .key
            .get(1..)
            .is_some_and(|number| number.parse::<u8>().is_ok());
    let is_letter = matches!(cursor.written(token).as_bytes(), [b'A'..=b'Z'])
        && cursor.has_word(2)
        && cursor.has_sign(3, &["("]);
    let is_plain = (is_numbered || is_letter)
        && parser.context.in_code
        && known_type(&cursor.ahead(2).key).is_none()
        && !parser.notation.syntax.has_keyword_bodies;
    if token.kind == Kind::Word
        && cursor.has_sign(1, &[":"])
        && (is_named(&token.key) || is_plain || is_label(parser))
    {
        label = Some(cursor.written(token).to_owned());
        parser.cursor.skip(2);
    }
    if let Some(key) = label.as_deref().map(fold).filter(|key| is_named(key)) {
        block.push(implied(
            token.at,
            &key,
            StmtKind::Label(Name::new(&key, token.at)),
        ));
    }
    label
}
