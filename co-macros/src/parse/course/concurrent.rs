//! `co` and its arms.

use proc_macro2::{Delimiter, Span, TokenTree};
use syn::{Error, Result};

use super::separators::{self, Separator};
use crate::ast::{Arm, Block, Expr, ExprKind, Quantifier, Slashes, Source, StmtKind, Value};
use crate::parse::cursor::is_sign;
use crate::parse::{Context, Parser};
use crate::text::reads_as_statement;

/// What ends the arms of a `co`.
#[derive(Clone, Copy, PartialEq)]
enum Closer {
    End,
    Angle,
    Word(&'static str),
}

impl Parser {
    pub fn concurrent(&mut self) -> Result<Option<StmtKind>> {
        let start = self.at;
        let span = self.span();
        let path = if self.is_word(&["cobegin"]) && self.op_at(1) == Some("::") {
            3
        } else {
            0
        };
        let word = self.word_at(path).unwrap_or_default();
        if self.op_at(path + 1) == Some("!")
            && matches!(word.as_str(), "process" | "shared")
            && let Some(TokenTree::Group(group)) = self.tokens.get(start + path + 2).cloned()
        {
            self.at += path + 3;
            let kind = self.within(
                &group,
                if word == "process" {
                    Parser::process_macro
                } else {
                    |parser: &mut Parser| parser.shared_macro().map(StmtKind::Shared)
                },
            )?;
            self.eat(";");
            return Ok(Some(kind));
        }
        if self.is_declared(&word) || path > 0 {
            return Ok(None);
        }
        let starts_arm = self.op_at(1).is_none_or(|op| matches!(op, "<" | "*" | "'"))
            && self.tokens.len() > start + 1;
        let closer = match word.as_str() {
            "process" | "Process" | "PROCESS" | "Thread" | "daemon"
                if self.word_at(1).is_some() && !self.at_word_operator(1) =>
            {
                return Ok(Some(StmtKind::Processes(vec![self.process()?])));
            }
            "co" if self.op_at(1) == Some("!") && self.op_at(2) == Some("<") => {
                self.at += 2;
                Closer::Angle
            }
            "co" | "CO" if starts_arm => Closer::Word("oc"),
            "cobegin" | "COBEGIN" if starts_arm => Closer::Word("coend"),
            _ => return Ok(None),
        };
        self.at += 1;
        let arms = self.arms(span, closer, Value::Dropped)?;
        let kind = ExprKind::Co(self.source(start), arms, Value::Dropped);
        self.eat(";");
        Ok(Some(StmtKind::Expr(Expr { span, kind }, Value::Dropped)))
    }

    /// The contents of `co!`, or of `co_values!` if the arms' `values` are kept.
    pub fn co_macro(&mut self, source: Source, values: Value) -> Result<ExprKind> {
        let bracketed =
            self.is_op("<") && self.tokens.last().is_some_and(|last| is_sign(last, '>'));
        let angled = |parser: &mut Parser| {
            parser.at += 1;
            parser.whole(|parser| parser.arms(source.span, Closer::Angle, values))
        };
        let first = bracketed.then(|| angled(self));
        let arms = match first {
            Some(Ok(arms)) => arms,
            _ => {
                self.at = 0;
                self.separators.clear();
                self.whole(|parser| parser.arms(source.span, Closer::End, values))
                    .map_err(|error| first.and_then(Result::err).unwrap_or(error))?
            }
        };
        Ok(ExprKind::Co(source, arms, values))
    }

    fn arms(&mut self, keyword: Span, closer: Closer, values: Value) -> Result<Vec<Arm>> {
        let start = self.at;
        let outer = self.context;
        let open_cos = if let Closer::Word(_) = closer {
            outer.open_cos.saturating_add(1)
        } else {
            0
        };
        let context = Context {
            arm: true,
            angle: closer == Closer::Angle || outer.angle,
            open_cos,
            ..Context::default()
        };
        self.separators.insert(start);
        let span = self.span();
        let quantifiers = self.arm_quantifiers(values)?;
        if !quantifiers.is_empty()
            && self.group_at(0, Delimiter::Brace).is_some()
            && let Closer::Word(word) = closer
            && self.ends_after_block(word, outer)
        {
            let body = self.block()?;
            let ours = outer.open_cos == 0 || self.word_at(1).as_deref() == Some(word);
            if ours {
                self.eat_word(&[word, &word.to_uppercase()]);
            }
            return Ok(vec![Arm::new(quantifiers, body)]);
        }
        let first = self.with(context, |parser| parser.stretch(span, quantifiers))?;
        let mut rest = Vec::new();
        while let Some(separator) = self.with(context, |parser| Ok(parser.separator()))? {
            let span = self.span();
            let quantifiers = self.arm_quantifiers(values)?;
            let next = self.with(context, |parser| parser.stretch(span, quantifiers))?;
            rest.push((separator, next));
        }
        let end = self.at;
        self.close(keyword, closer, start)?;
        let (arms, split_by_slashes) = separators::arms(first, rest)?;
        self.find_lost_arms(keyword, start..end, &arms, split_by_slashes)?;
        match arms.iter().find_map(|arm| inert(&arm.body)) {
            Some(span) if values == Value::Dropped => Err(Error::new(
                span,
                "this arm does nothing: `||` at the top level of a `co` separates arms; for a \
                    logical or, write `or` or use parentheses",
            )),
            _ => Ok(arms),
        }
    }

    fn arm_quantifiers(&mut self, values: Value) -> Result<Vec<Quantifier>> {
        // A value may start with a sign, as in `[i in 0..n] -i`, or be an array.
        if values == Value::Kept
            && let Some(quantifiers) = self.attempt(Parser::quantifiers)
        {
            self.pass_paragraphs();
            return Ok(quantifiers);
        }
        let is_whole_arm =
            self.tokens.len() == self.at + 1 || self.slashes_before(self.at + 1).is_some();
        if !self.at_quantifier() || values == Value::Kept && is_whole_arm {
            return Ok(Vec::new());
        }
        let quantifiers = self.quantifiers()?;
        self.pass_paragraphs();
        Ok(quantifiers)
    }

    /// The statements up to the next thing that may separate arms.
    fn stretch(&mut self, span: Span, quantifiers: Vec<Quantifier>) -> Result<Arm> {
        let body = self.statements(span)?;
        if body.stmts.is_empty() {
            return Err(self.error("an arm is missing here; write its statements, or `skip`"));
        }
        let is_open = self.is_op("||") && !is_sign(&self.tokens[self.at - 1], ';');
        Ok(Arm {
            open_bars: is_open.then(|| self.span()),
            ..Arm::new(quantifiers, body)
        })
    }

    /// Takes what follows a stretch, unless that was the last.
    fn separator(&mut self) -> Option<Separator> {
        let span = self.span();
        let slashes = self.slashes_before(self.at);
        let slashes = slashes.filter(|_| self.separators.insert(self.at));
        if self.eat("||") {
            self.separators.insert(self.at);
            let has_slashes =
                [slashes, self.slashes_before(self.at)].contains(&Some(Slashes::Alone));
            return Some(Separator::Bars { span, has_slashes });
        }
        let slashes = slashes.filter(|_| !self.at_end_of_statements())?;
        Some(Separator::Slashes(span, slashes))
    }

    /// Whether `co [...] { ... }` is complete after its block.
    fn ends_after_block(&self, closer: &str, outer: Context) -> bool {
        let is_separated = match self.slashes_before(self.at + 1) {
            None => false,
            Some(Slashes::Alone) => true,
            // A comment after a complete `co` is none of its business, unless its closer follows.
            Some(_) => self.has_spare_closer(closer),
        };
        let goes_on = self.op_at(1) == Some("||")
            || is_separated && self.word_at(1).as_deref() != Some(closer);
        outer.arm || !goes_on
    }

    /// Whether a closer follows that belongs to no later `co`.
    fn has_spare_closer(&self, closer: &str) -> bool {
        let mut open = 0;
        (0..self.tokens.len() - self.at).any(|ahead| {
            let word = self.word_at(ahead).unwrap_or_default().to_lowercase();
            let opens = matches!(&*word, "co" | "cobegin")
                && !matches!(self.op_at(ahead + 1), Some("!" | "::"));
            open += i32::from(opens) - i32::from(word == closer);
            open < 0
        })
    }

    fn close(&mut self, keyword: Span, closer: Closer, start: usize) -> Result<()> {
        match closer {
            Closer::Angle if !self.eat_char('>') => Err(Error::new(
                keyword,
                "this `co! <` has no closing `>`; add one after the last arm",
            )),
            Closer::Word(word) if !self.eat_word(&[word, &word.to_uppercase()]) => {
                let swallowed = (start..=self.at)
                    .filter_map(|index| self.comments_before(index))
                    .flatten()
                    .any(|comment| {
                        comment
                            .to_lowercase()
                            .split(|c: char| !c.is_alphanumeric())
                            .any(|found| found == word)
                    });
                Err(Error::new(
                    keyword,
                    if swallowed {
                        format!(
                            "Rust drops the text after `//`, and the `{word}` with it; separate \
                                the arms with `||`, or end the line after `//`"
                        )
                    } else {
                        format!("this `co` has no `{word}`; add it after the last arm")
                    },
                ))
            }
            _ => Ok(()),
        }
    }

    fn find_lost_arms(
        &self,
        keyword: Span,
        range: std::ops::Range<usize>,
        arms: &[Arm],
        split_by_slashes: bool,
    ) -> Result<()> {
        for index in range.start..=range.end {
            let span = self
                .tokens
                .get(index.saturating_sub(1))
                .map_or(keyword, TokenTree::span);
            if index > range.start
                && self.slashes_before(index) == Some(Slashes::Alone)
                && !self.separators.contains(&index)
            {
                return Err(Error::new(
                    span,
                    "the bare `//` after this stands inside a statement, so it separates no arms; \
                        remove it, or finish the statement first",
                ));
            }
            let comments = self.comments_before(index).unwrap_or_default();
            if let Some(comment) = comments
                .iter()
                .find(|comment| split_by_slashes && reads_as_statement(comment))
            {
                return Err(Error::new(
                    span,
                    format!(
                        "`// {comment}` is a comment and would never run; to make it an arm, move \
                            it to the line after the `//`; to keep it as a comment, write it \
                            between `/*` and `*/`"
                    ),
                ));
            }
        }
        if let [only] = arms
            && only.quantifiers.is_empty()
            && !self.common.is_bare
        {
            let sees_text =
                (range.start + 1..range.end).all(|index| self.comments_before(index).is_some());
            return Err(Error::new(
                keyword,
                if sees_text {
                    "this `co` has only one arm; separate arms with `||`, or with a `//` that \
                        ends its line (text after `//` is a comment)"
                } else {
                    "this `co` has only one arm; separate arms with `||`, because `//` cannot be \
                     seen between two variables of another macro"
                },
            ));
        }
        Ok(())
    }
}

/// The first statement of an arm, if it only computes a value: the right half of a logical or.
fn inert(body: &Block) -> Option<Span> {
    let StmtKind::Expr(expr, _) = &body.stmts.first()?.kind else {
        return None;
    };
    let kind = &expr.unparenthesised().kind;
    let computes = matches!(
        kind,
        ExprKind::Name(_)
            | ExprKind::Binary(..)
            | ExprKind::Unary(..)
            | ExprKind::Index { .. }
            | ExprKind::Field { .. }
    );
    (computes
        || matches!(kind, ExprKind::Verbatim(tokens) if tokens.clone().into_iter().count() == 1))
    .then_some(expr.span)
}
