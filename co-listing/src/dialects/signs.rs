//! What the words of a listing show, before its dialect is known.

use crate::message::Log;
use crate::notation::Notation;
use crate::syntax::lex::{Kind, Token, tokens};
use crate::text::Source;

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

pub struct Signs {
    pub tokens: Vec<Token>,
    /// Whether `←` or `<-` stands after a name.
    pub has_arrows: bool,
    /// Whether its blocks are `begin ... end`, and none has braces.
    pub has_pascal_blocks: bool,
}

impl Signs {
    pub fn of(source: &Source) -> Signs {
        let tokens = tokens(source, &Notation::PLAIN, &mut Log::default());
        let has_begin = tokens.iter().any(|token| token.key == "begin");
        Signs {
            has_arrows: tokens.windows(2).any(|part| is_arrow(&source.text, part)),
            has_pascal_blocks: has_begin && !has_braced_block(&tokens),
            tokens,
        }
    }

    pub fn has(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| token.is_word(words))
    }

    /// Whether one of these words has this sign after it.
    pub fn has_pair(&self, words: &[&str], sign: &str) -> bool {
        let mut pairs = self.tokens.windows(2);
        pairs.any(|pair| pair[0].is_word(words) && pair[1].is(sign))
    }

    /// Whether it is a whole program, as a compiler for Pascal wants one, and no slide.
    pub fn is_pascal_program(&self) -> bool {
        let has_header = self.tokens.windows(3).any(|part| {
            part[0].key == "program" && part[1].kind == Kind::Word && part[2].is_any(&[";", "("])
        });
        self.has_pascal_blocks
            && has_header
            && self.has_pair(&["end"], ".")
            && self.has(&["cobegin"])
            && !self.has(&["sem_wait", "s_send", "receive"])
            && !self.has_pair(&["wait"], ";")
    }
}

/// Whether these two tokens are a name and an arrow. `x<-1` may be a comparison.
fn is_arrow(text: &str, part: &[Token]) -> bool {
    let rest = &text[part[1].bytes.start..];
    part[0].ends_operand() && (rest.starts_with('←') || rest.starts_with("<- "))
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
