//! `co`, processes, atomic actions and quantifiers.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;
use syn::{Error, Result};

use crate::ast::{
    Arm, Block, Domain, Expr, ExprKind, Pattern, Process, Quantifier, Source, StmtKind,
};
use crate::parse::expr::OR;
use crate::parse::{Context, Parser};
use crate::text::reads_as_statement;

const QUANTIFIER: &str = "write `[i = 1 to n]`, `[i: 0..n-1]` or `[i in 0..n]`";

/// What ends the arms of a `co`.
#[derive(Clone, Copy, PartialEq)]
enum Closer {
    End,
    Angle,
    Word(&'static str),
}

impl Parser {
    pub fn concurrent(&mut self) -> Result<Option<StmtKind>> {
        let (start, span) = (self.at, self.span());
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
                    Parser::shared_macro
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
        let arms = self.arms(span, closer)?;
        let kind = ExprKind::Co(self.source(start), arms);
        self.eat(";");
        Ok(Some(StmtKind::Expr(Expr { span, kind }, true)))
    }

    pub fn co_macro(&mut self, source: Source) -> Result<ExprKind> {
        let bracketed = self.is_op("<")
            && matches!(self.tokens.last(), Some(TokenTree::Punct(punct)) if punct.as_char() == '>');
        let angled = |parser: &mut Parser| {
            parser.at += 1;
            parser.whole(|parser| parser.arms(source.span, Closer::Angle))
        };
        let first = bracketed.then(|| angled(self));
        let arms = match first {
            Some(Ok(arms)) => arms,
            _ => {
                (self.at, self.separators) = Default::default();
                self.whole(|parser| parser.arms(source.span, Closer::End))
                    .map_err(|error| first.and_then(Result::err).unwrap_or(error))?
            }
        };
        Ok(ExprKind::Co(source, arms))
    }

    fn arms(&mut self, keyword: Span, closer: Closer) -> Result<Vec<Arm>> {
        let (start, outer) = (self.at, self.context);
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
        let (mut arms, mut bars, mut slashes) = (Vec::new(), None, None);
        self.separators.insert(start);
        loop {
            let span = self.span();
            let quantifiers = if self.at_quantifier() {
                self.quantifiers()?
            } else {
                Vec::new()
            };
            let braced = !quantifiers.is_empty()
                && arms.is_empty()
                && self.group_at(0, Delimiter::Brace).is_some();
            if braced
                && let Closer::Word(word) = closer
                && self.ends_after_block(word, outer)
            {
                let body = self.block()?;
                let ours = outer.open_cos == 0 || self.word_at(1).as_deref() == Some(word);
                _ = ours && self.eat_word(&[word, &word.to_uppercase()]);
                return Ok(vec![Arm { quantifiers, body }]);
            }
            let body = self.with(context, |parser| parser.statements(span))?;
            if body.stmts.is_empty() {
                return Err(self.error("an arm is missing here; write its statements, or `skip`"));
            }
            arms.push(Arm { quantifiers, body });
            let bare = self.has_bare_separator(self.at) && self.separators.insert(self.at);
            if self.is_op("||") {
                bars = Some(self.take_op("||").span);
                self.separators.insert(self.at);
                if bare || self.has_bare_separator(self.at) {
                    slashes = bars;
                }
            } else if bare && !self.with(context, |parser| Ok(parser.at_end_of_statements()))? {
                slashes = Some(self.span());
            } else {
                break;
            }
        }
        let end = self.at;
        self.close(keyword, closer, start)?;
        if let Some(span) = bars.and(slashes) {
            return Err(Error::new(
                span,
                "this `co` separates its arms with both `||` and a bare `//`; use one of them throughout",
            ));
        }
        self.find_lost_arms(keyword, start..end, &arms, slashes.is_some())?;
        Ok(arms)
    }

    /// Whether `co [...] { ... }` is complete after its block.
    fn ends_after_block(&self, closer: &str, outer: Context) -> bool {
        let goes_on = self.op_at(1) == Some("||")
            || self.has_bare_separator(self.at + 1) && self.word_at(1).as_deref() != Some(closer);
        outer.arm || !goes_on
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
                            "Rust drops the text after `//`, and the `{word}` with it; separate the arms with `||`, or end the line after `//`"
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
                && self.has_bare_separator(index)
                && !self.separators.contains(&index)
            {
                return Err(Error::new(
                    span,
                    "the bare `//` after this stands inside a statement, so it separates no arms; remove it, or finish the statement first",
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
                        "`// {comment}` is a comment and would never run; to make it an arm, move it to the line after the `//`; to keep it as a comment, write it between `/*` and `*/`"
                    ),
                ));
            }
        }
        if let [only] = arms
            && only.quantifiers.is_empty()
            && !self.common.is_bare
        {
            let sees_text = self.common.text.as_ref().is_some_and(|text| {
                self.tokens[range.clone()]
                    .iter()
                    .all(|token| text.holds(token))
            }) && (range.start + 1..range.end)
                .all(|index| self.comments_before(index).is_some());
            return Err(Error::new(
                keyword,
                if sees_text {
                    "this `co` has only one arm; separate arms with `||`, or with a `//` that ends its line (text after `//` is a comment)"
                } else {
                    "this `co` has only one arm; separate arms with `||`, because `//` cannot be seen in tokens that come through another macro"
                },
            ));
        }
        match arms.iter().find_map(|arm| inert(&arm.body)) {
            Some(span) => Err(Error::new(
                span,
                "this arm does nothing: `||` at the top level of a `co` separates arms; for a logical or, write `or` or use parentheses",
            )),
            None => Ok(()),
        }
    }

    fn at_quantifier(&self) -> bool {
        let is_continued = self
            .op_at(1)
            .is_some_and(|op| !matches!(op, "<" | "->" | "*" | "'"));
        self.group_at(0, Delimiter::Bracket).is_some() && !is_continued
    }

    pub fn quantifiers(&mut self) -> Result<Vec<Quantifier>> {
        let group = self.expect_group(Delimiter::Bracket, "a quantifier")?;
        let quantifiers = self.within(&group, |parser| parser.list(Parser::quantifier))?;
        if quantifiers.is_empty() {
            return Err(Error::new(
                group.span(),
                format!("this quantifier is empty; {QUANTIFIER}"),
            ));
        }
        self.eat("->");
        Ok(quantifiers)
    }

    pub fn quantifier(&mut self) -> Result<Quantifier> {
        let start = self.at;
        let (pattern, domain) = if self.word_at(0).is_some()
            && matches!(self.op_at(1), Some("=" | ":" | ":="))
        {
            let pattern = Pattern::name(&self.new_name("the quantifier's variable")?);
            self.take_op("=");
            let first = Box::new(self.binary(OR)?);
            let down = self.is_word(&["downto"]);
            if !(self.eat_word(&["to", "TO", "downto"]) || self.eat("..") || self.eat("..=")) {
                return Err(self.error(format!(
                    "the quantifier needs `to` and its last value here; {QUANTIFIER}"
                )));
            }
            let last = Box::new(self.binary(OR)?);
            let by = if self.eat_word(&["by"]) {
                Some(self.binary(OR)?)
            } else {
                None
            };
            let by = by.or(down.then(|| Expr {
                span: last.span,
                kind: ExprKind::Verbatim(quote!(-1)),
            }));
            (
                pattern,
                Domain::Steps {
                    first,
                    last,
                    by: by.map(Box::new),
                },
            )
        } else {
            let span = self.span();
            let pattern = self
                .attempt(|parser| parser.pattern(false))
                .filter(|_| self.eat_word(&["in"]));
            let pattern = pattern
                .ok_or_else(|| Error::new(span, format!("this is no quantifier; {QUANTIFIER}")))?;
            let iterator = self.expr()?;
            if self.is_word(&["to", "by"]) {
                return Err(self.error(format!(
                    "after `in` comes a Rust iterator, which has no `to` or `by`; {QUANTIFIER}"
                )));
            }
            (pattern, Domain::Iterator(Box::new(iterator)))
        };
        let such_that = if self.eat_word(&["st"]) {
            Some(self.test(Parser::condition)?)
        } else {
            None
        };
        Ok(Quantifier {
            pattern,
            domain,
            such_that,
            source: self.source(start),
        })
    }

    pub fn process_macro(&mut self) -> Result<StmtKind> {
        let mut processes = vec![self.process()?];
        loop {
            while self.eat(";") || self.eat(",") {}
            if self.peek().is_none() {
                return Ok(StmtKind::Processes(processes));
            }
            processes.push(self.process()?);
        }
    }

    fn process(&mut self) -> Result<Process> {
        let daemon = self.word_at(1).is_some() && self.eat_word(&["daemon"]);
        _ = self.word_at(1).is_some()
            && self.eat_word(&["process", "Process", "PROCESS", "Thread"]);
        let name = self.name("the name of the process")?;
        let quantifiers = if self.group_at(0, Delimiter::Bracket).is_some() {
            self.quantifiers()?
        } else {
            Vec::new()
        };
        if let Some(group) = self
            .eat_group(Delimiter::Parenthesis)
            .filter(|group| !group.stream().is_empty())
        {
            return Err(Error::new(
                group.span(),
                format!("a process takes no parameters; for a family, write `{name}[i = 1 to n]`"),
            ));
        }
        self.eat("::");
        let body = if self.is_op("<") {
            self.angled(|parser, span| parser.statements(span))?
        } else if self.group_at(0, Delimiter::Brace).is_some() {
            self.block()?
        } else {
            self.eat(";");
            return Err(if self.is_word(&["begin"]) {
                self.unexpected()
            } else {
                self.error(format!("expected the body of `{name}`, in braces"))
            });
        };
        Ok(Process {
            name,
            daemon,
            arm: Arm { quantifiers, body },
        })
    }

    /// Parses between `<` and its `>`.
    fn angled<T>(&mut self, parse: impl Fn(&mut Parser, Span) -> Result<T>) -> Result<T> {
        let (start, span) = (self.at, self.span());
        let mut read = |eager| {
            self.at = start + 1;
            let parsed = self.with(
                Context {
                    angle: true,
                    eager,
                    ..Context::default()
                },
                |parser| parse(parser, span),
            )?;
            Ok::<_, Error>(self.eat_char('>').then_some(parsed))
        };
        let unclosed = || Error::new(span, "this `<` is never closed; end the action with `>`");
        match read(false)? {
            Some(parsed) => Ok(parsed),
            None => read(true).ok().flatten().ok_or_else(unclosed),
        }
    }

    /// Whether the `<` here opens an atomic action and not a path such as `<T>::new`.
    pub fn starts_action(&mut self) -> bool {
        let start = self.at;
        let is_action = self.is_op("<")
            && (self.word_at(1).as_deref() == Some("await")
                || self.attempt(Parser::path).is_none());
        self.at = start;
        is_action
    }

    /// Whether a whole atomic action stands here.
    pub fn holds_action(&mut self) -> bool {
        let start = self.at;
        let holds = self.starts_action() && self.attempt(Parser::angle_action).is_some();
        self.at = start;
        holds
    }

    pub fn angle_action(&mut self) -> Result<ExprKind> {
        let start = self.at;
        let (condition, body) = self.angled(Parser::action)?;
        Ok(ExprKind::Atomic {
            source: self.source(start),
            condition,
            body,
        })
    }

    pub fn atomic_macro(&mut self, source: Option<Source>) -> Result<ExprKind> {
        let (condition, body) = self.action(self.span())?;
        let inner = self.source(0);
        let source = source.unwrap_or(Source {
            text: format!("atomic!({})", inner.text),
            ..inner
        });
        Ok(ExprKind::Atomic {
            source,
            condition,
            body,
        })
    }

    fn action(&mut self, span: Span) -> Result<(Option<Box<Expr>>, Block)> {
        let condition = if self.eat_word(&["await"]) {
            Some(self.await_condition()?)
        } else {
            None
        };
        _ = condition.is_some() && (self.eat("=>") || self.eat("->"));
        Ok((condition, self.statements(span)?))
    }

    fn await_condition(&mut self) -> Result<Box<Expr>> {
        // In `<await (B)> S` the comparison `(B) > S` would leave the action without its `>`.
        let rest = &self.tokens[self.at..];
        let closes =
            |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == '>');
        let line = rest.first().map(|first| first.span().end().line);
        let is_on_line = |token: &&TokenTree| match self.common.is_bare {
            true => !matches!(token, TokenTree::Punct(punct) if ";<".contains(punct.as_char())),
            false => Some(token.span().start().line) == line,
        };
        let only_closer = self.context.angle
            && self.op_at(1) == Some(">")
            && !rest.iter().skip(2).take_while(is_on_line).any(closes);
        let is_tuple = self
            .group_at(0, Delimiter::Parenthesis)
            .is_none_or(|group| has_comma(group.stream()));
        if only_closer && !is_tuple {
            return self
                .with(
                    Context {
                        condition: true,
                        ..self.context
                    },
                    Parser::primary,
                )
                .map(Box::new);
        }
        Ok(self.leading_condition()?.expr)
    }
}

fn has_comma(tokens: TokenStream) -> bool {
    tokens
        .into_iter()
        .any(|token| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ','))
}

/// The first statement of an arm, if it only computes a value: the right half of a logical or.
fn inert(body: &Block) -> Option<Span> {
    let StmtKind::Expr(expr, _) = &body.stmts.first()?.kind else {
        return None;
    };
    let mut kind = &expr.kind;
    while let ExprKind::Paren(inner) = kind {
        kind = &inner.kind;
    }
    let computes = matches!(
        kind,
        ExprKind::Name(_)
            | ExprKind::Binary(..)
            | ExprKind::Unary(..)
            | ExprKind::Index(..)
            | ExprKind::Field(..)
    );
    (computes
        || matches!(kind, ExprKind::Verbatim(tokens) if tokens.clone().into_iter().count() == 1))
    .then_some(expr.span)
}
