//! Tells which dialect a listing is in, from its file's name and from its words.

use std::path::Path;

use super::{Kind, Token, tokens};
use crate::message::Log;
use crate::options::Dialect;
use crate::text::Source;

const BACI_WORDS: &[&str] = &["waitc", "signalc", "binarysem", "initialsem"];

/// The words after whose line a brace opens a block, in a notation that has such.
const HEADS: &[&str] = &[
    "process",
    "thread",
    "monitor",
    "procedure",
    "while",
    "if",
    "for",
    "co",
];

/// The dialect that the text shows most signs of.
pub fn detect(file: &str, source: &Source) -> Dialect {
    let ending = Path::new(file)
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase();
    match ending.to_str() {
        Some("cm") => return Dialect::BaciC,
        Some("pm") => return Dialect::BaciPascal,
        Some("pfc") => return Dialect::PascalFc,
        _ => {}
    }
    let tokens = &tokens(source, Dialect::Andrews, &mut Log::default());
    let has = |words: &[&str]| tokens.iter().any(|token| token.is_word(words));
    let has_pair = |words: &[&str], sign: &str| {
        tokens
            .windows(2)
            .any(|pair| pair[0].is_word(words) && pair[1].is(sign))
    };
    let is_pascal = has(&["begin"]) && !has_braced_block(tokens);
    let has_header = tokens.windows(3).any(|part| {
        part[0].key == "program" && part[1].kind == Kind::Word && part[2].is_any(&[";", "("])
    });
    let is_program = has_header
        && has_pair(&["end"], ".")
        && has(&["cobegin"])
        && !has(&["sem_wait", "s_send", "receive"])
        && !has_pair(&["wait"], ";");

    if !is_pascal {
        if has_pair(&["main"], "(") && has_pair(&["cobegin"], "{") || has(BACI_WORDS) {
            Dialect::BaciC
        } else if has(&["endwhile", "sezione"]) {
            Dialect::Genoa
        } else {
            Dialect::Andrews
        }
    } else if has(BACI_WORDS) {
        Dialect::BaciPascal
    } else if is_program && (has_pair(&["resume", "initial"], "(") || has(&["export", "forever"])) {
        Dialect::PascalFc
    } else if is_program {
        Dialect::BaciPascal
    } else {
        Dialect::Granada
    }
}

/// Whether some brace follows a head, and holds code.
fn has_braced_block(tokens: &[Token]) -> bool {
    let mut line_start = &tokens[0];
    for (position, pair) in tokens.windows(2).enumerate() {
        if pair[0].starts_line {
            line_start = &pair[0];
        }
        let ends_head =
            pair[0].ends_operand() && !pair[0].is_word(&["begin", "do", "then", "end", "else"]);
        if !pair[1].is("{")
            || !ends_head
            || !(line_start.is_word(HEADS) || line_start.is_word(&["main", "void", "int"]))
        {
            continue;
        }
        let mut inside = tokens[position + 2..]
            .iter()
            .take(200)
            .take_while(|token| !token.is("}"));
        if inside
            .any(|token| token.is_any(&[";", "{"]) || token.starts_line && token.key == "begin")
        {
            return true;
        }
    }
    false
}
