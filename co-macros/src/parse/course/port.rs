//! Ports: `B[i]!port(x)` and `A[*]?port(x)`.

use proc_macro2::{Delimiter, TokenTree};
use syn::Result;

use crate::ast::{Members, Port};
use crate::parse::Parser;
use crate::parse::expr::OR;
use crate::parse::rust::is_keyword;

impl Parser {
    /// Whether an input or an output starts that far ahead. `B!(x)` does not count: only `resolve`
    /// can tell it from a call of a macro.
    pub fn is_port(&self, ahead: usize) -> bool {
        let Some(peer) = self.word_at(ahead) else {
            return false;
        };
        let mut sign = ahead + 1;
        while self.group_at(sign, Delimiter::Bracket).is_some() && !self.is_box(sign) {
            sign += 1;
        }
        let is_indexed = sign > ahead + 1;
        let is_named = self.word_at(sign + 1).is_some() && !self.at_word_operator(sign + 1);
        let is_literal = matches!(
            self.tokens.get(self.at + sign + 1),
            Some(TokenTree::Literal(_))
        );
        let has_fields = self.group_at(sign + 1, Delimiter::Parenthesis).is_some();
        let is_call = is_named && self.group_at(sign + 2, Delimiter::Parenthesis).is_some();
        if is_keyword(&peer) || self.is_course_word(ahead) {
            return false;
        }
        let is_port = match self.op_at(sign) {
            Some("!") => is_named || is_literal || is_indexed && has_fields,
            // In a process, Rust's `?` can follow only a name of a closure's own.
            Some("?") if self.common.in_process.get() => {
                is_call || (has_fields || is_named) && !self.is_declared(&peer)
            }
            Some("?") => {
                self.word_at(sign + 1).is_some()
                    && self.group_at(sign + 2, Delimiter::Parenthesis).is_some()
            }
            _ => false,
        };
        is_port && !self.starts_line(sign) && !self.starts_line(sign + 1)
    }

    /// Whether a word stands there that an operand such as `!done` may follow.
    fn is_course_word(&self, ahead: usize) -> bool {
        const WORDS: &[&str] = &[
            "assert",
            "invariant",
            "bound",
            "not",
            "NOT",
            "macro_rules",
            "co",
            "cobegin",
        ];
        self.word_at(ahead)
            .is_some_and(|word| WORDS.contains(&word.as_str()))
    }

    pub fn port(&mut self) -> Result<Port> {
        let peer = self.name("the name of a process")?;
        let mut members = Members::Unsaid;
        while let Some(group) = self.eat_group(Delimiter::Bracket) {
            if group.stream().to_string() == "*" {
                members = Members::Any;
            } else if let Members::At(indices) = &mut members {
                indices.extend(self.arguments(&group)?);
            } else if let Members::Unsaid = members {
                members = Members::At(self.arguments(&group)?);
            }
        }
        let is_output = self.eat_char('!');
        if !is_output {
            self.expect("?", "or `!` after the name of the process")?;
        }
        let mut name = None;
        if self.group_at(1, Delimiter::Parenthesis).is_some() && self.word_at(0).is_some() {
            name = Some(self.any_word());
        }
        let args = match self.eat_group(Delimiter::Parenthesis) {
            Some(group) => self.arguments(&group)?,
            // `A?x`, as CSP has it.
            None => vec![self.binary(OR + 1)?],
        };
        Ok(Port {
            peer,
            members,
            is_output,
            name,
            args,
        })
    }

    /// Takes the word that stands here. A port may have any for its name, such as `in` or `move`.
    fn any_word(&mut self) -> String {
        let word = self.word_at(0).unwrap_or_default();
        self.at += 1;
        word
    }
}
