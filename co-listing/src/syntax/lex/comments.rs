//! Comments, and the dashes and slashes that may be signs instead.

use super::signs::DASHES;
use super::{Comment, Kind, Lexer, Token, signs};
use crate::message::Code;
use crate::text::spelling::fold;
use crate::text::vocabulary;

impl Lexer<'_> {
    /// Whether `--` or a dash, which this text follows, starts a comment.
    pub(super) fn starts_remark(&self, after: &str, may_be_minus: bool) -> bool {
        if self.notation.is_compiled {
            return false;
        }
        let Some(previous) = self.previous() else {
            if self.names_variable(after) {
                return false;
            }
            let is_apart = after.starts_with(' ') && !after.contains(';');
            return signs::reads_as_remark(after) || is_apart || after.trim().is_empty();
        };
        let is_spaced = previous.bytes.end < self.position;
        let mut words = after.split_whitespace();
        let is_prose = words
            .by_ref()
            .take(2)
            .filter(|word| word.chars().all(char::is_alphabetic))
            .count()
            == 2
            && !after.contains([';', '='])
            && !after.contains(" mod ");
        let can_follow = previous.is_any(&[";", "{", "}"])
            || is_spaced && (!may_be_minus || is_prose && previous.is(")"));
        can_follow && signs::reads_as_remark(after)
    }

    /// Whether this rest of a line is one word that stands further up too, as in `--left`.
    pub(super) fn names_variable(&self, after: &str) -> bool {
        let word = fold(after.split("//").next().unwrap_or_default().trim_end());
        !word.is_empty()
            && self
                .tokens
                .iter()
                .rev()
                .take(2000)
                .any(|token| token.key == word)
    }

    /// Nobody switches code off with a pasted dash, or with a rule.
    pub(super) fn warn_of_code(&mut self, line: &str) {
        let text =
            line.trim_start_matches(|c: char| c == '-' || DASHES.contains(&c) || c.is_whitespace());
        if vocabulary::CODE_IN_COMMENTS.has(text) || text.trim_end().ends_with([';', '{', '}']) {
            let text =
                "what follows this dash is taken as a comment; if it is code, remove the dash";
            self.log.warn(Code::CodeInComment, self.at, text);
        }
    }

    pub(super) fn dash(&mut self, dash: char, line: &str) {
        let after = &line[dash.len_utf8()..];
        let is_minus = dash == '−'
            || self.previous().is_none() && self.names_variable(after.trim().trim_end_matches(';'));
        if !is_minus && self.starts_remark(after, dash != '—') {
            self.warn_of_code(line);
            return self.line_comment();
        }
        let follows_operand = self.previous().is_some_and(Token::ends_operand);
        let (sign, more) = signs::dash(after, follows_operand);
        self.push(Kind::Sign(sign), dash.len_utf8() + more);
    }

    pub(super) fn slashes(&mut self, line: &str) {
        if self.position < self.arms_end && signs::reads_as_arm(&line[2..]) {
            self.push(Kind::Sign("//"), 2);
        } else {
            self.line_comment();
        }
    }

    pub(super) fn line_comment(&mut self) {
        let line = &self.text[self.position..self.line_end];
        self.comment(line, line.len());
    }

    pub(super) fn block_comment(&mut self, opener: &str, closer: &str) {
        let rest = &self.rest()[opener.len()..];
        let Some((inside, _)) = rest.split_once(closer) else {
            self.log.error(
                Code::Unclosed,
                self.at,
                format!("this comment never ends; close it with `{closer}`"),
            );
            return self.comment(rest, self.rest().len());
        };
        if opener == "{"
            && !self.notation.is_compiled
            && inside.contains([';', '{'])
            && inside.contains(['(', '='])
        {
            let text = "braces hold a comment here, so this does not run; if it should, write \
                        `begin ... end`";
            self.log.warn(Code::CodeInComment, self.at, text);
        }
        if opener.len() == 2 && inside.contains(opener) {
            let text = format!(
                "this comment runs on through another `{opener}`, so nothing up to line {} is \
                 code; if it should end sooner, add `{closer}`",
                self.at.line + inside.matches('\n').count() as u32
            );
            self.log.warn(Code::CodeInComment, self.at, text);
        }
        self.comment(inside, opener.len() + inside.len() + closer.len());
    }

    fn comment(&mut self, text: &str, length: usize) {
        let is_sign = |c: char| "/*#-".contains(c) || DASHES.contains(&c) || c.is_whitespace();
        let text = text.trim_matches(is_sign);
        self.comments.push(Comment {
            at: self.at,
            offset: self.offset,
            text: Vec::from_iter(text.split_whitespace()).join(" "),
            is_alone: self.previous().is_none(),
            is_directive: self.rest().starts_with('#'),
        });
        self.is_line_empty = false;
        self.advance(length);
    }
}
