//! `assert`, `invariant`, `bound`, `reach`, `leads_to` and `temporal`.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::Result;

use crate::ast::{Expr, StmtKind};
use crate::parse::cursor::is_sign;
use crate::parse::{Context, Parser};

/// Whether tokens have an operator of time, and so are no arguments of a function `temporal`.
fn is_formula(parser: &Parser, tokens: TokenStream) -> bool {
    const WORDS: [&str; 10] = [
        "always",
        "eventually",
        "until",
        "unless",
        "leads",
        "U",
        "W",
        "finally",
        "possible",
        "output",
    ];
    let tokens = Vec::from_iter(tokens);
    let starts_formula = |pair: &[TokenTree]| {
        let has_operand = match &pair[1] {
            TokenTree::Punct(sign) => (sign.as_char(), sign.spacing()) == ('!', Spacing::Alone),
            next => !["and", "or", "mod", "as"].contains(&next.to_string().as_str()),
        };
        match &pair[0] {
            TokenTree::Ident(word) => {
                has_operand
                    && WORDS.iter().any(|known| word == known)
                    && !parser.is_declared(&word.to_string())
            }
            TokenTree::Group(group) => {
                (has_operand || is_sign(&pair[1], '<'))
                    && group.delimiter() == Delimiter::Bracket
                    && group.stream().is_empty()
            }
            sign => is_sign(&pair[1], '>') && (is_sign(sign, '~') || is_sign(sign, '-')),
        }
    };
    // Between two operands, `<>` compares.
    let has_diamond = |start: usize| match &tokens[start..] {
        [less, greater, ..] if is_sign(less, '<') && is_sign(greater, '>') => {
            start == 0 || matches!(tokens[start - 1], TokenTree::Punct(_))
        }
        _ => false,
    };
    let is_inside = |token: &TokenTree| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis => {
            is_formula(parser, group.stream())
        }
        _ => false,
    };
    tokens.windows(2).any(starts_formula)
        || (0..tokens.len()).any(has_diamond)
        || tokens.iter().any(is_inside)
}

impl Parser {
    /// Takes `temporal(F)`. A check reads the formula, as it does that of `--claim`.
    fn formula(&mut self) -> Option<StmtKind> {
        let group = self
            .group_at(1, Delimiter::Parenthesis)
            .filter(|group| is_formula(self, group.stream()))?;
        self.at += 2;
        let written = group
            .span()
            .source_text()
            .filter(|text| !text.contains('$'));
        let inside = written
            .as_deref()
            .and_then(|text| text.strip_prefix('(')?.strip_suffix(')'));
        Some(StmtKind::Temporal(
            inside.map_or_else(|| group.stream().to_string(), str::to_owned),
        ))
    }

    pub fn property(&mut self) -> Result<Option<StmtKind>> {
        let Some(word) = self.word_at(0).filter(|word| !self.is_declared(word)) else {
            return Ok(None);
        };
        let kind = match word.as_str() {
            "assert" => self.claimed()?.map(StmtKind::Assert),
            "invariant" => self.claimed()?.map(StmtKind::Invariant),
            "bound" => self.claimed()?.map(StmtKind::Bound),
            "reach" | "leads_to" => self.points(word == "leads_to")?,
            "temporal" => self.formula(),
            _ => None,
        };
        if kind.is_some() {
            self.end_statement()?;
        }
        Ok(kind)
    }

    /// Takes the keyword and its condition, with or without parentheses. `None` if the word may be
    /// a variable or a macro of Rust.
    fn claimed(&mut self) -> Result<Option<Expr>> {
        let group = self.group_at(1, Delimiter::Parenthesis);
        let goes_on = self.at_word_operator(2) && !self.starts_line(2)
            || self.op_at(2).is_some_and(|op| {
                let may_end = matches!(op, ";" | "," | ">" | ">>" | "||");
                !may_end && !self.starts_line(2) || op == ">" && !self.context.angle
            });
        if let Some(group) = group.as_ref().filter(|_| !goes_on) {
            self.at += 2;
            return self.within(group, Parser::whole_claim).map(Some);
        }
        let is_operand = match self.tokens.get(self.at + 1) {
            Some(TokenTree::Literal(_)) => true,
            Some(TokenTree::Ident(_)) => self.is_before_name(),
            Some(TokenTree::Group(group)) => {
                matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None)
            }
            Some(TokenTree::Punct(_)) => match self.op_at(1) {
                Some("!") => !matches!(self.tokens.get(self.at + 2), Some(TokenTree::Group(_))),
                Some("-") => !self.is_word(&["bound"]) && self.is_attached(2),
                _ => false,
            },
            None => false,
        };
        if !is_operand || self.starts_line(1) {
            return Ok(None);
        }
        self.at += 1;
        let context = Context {
            condition: true,
            ..self.context
        };
        self.with(context, Parser::expr).map(Some)
    }

    /// All that stands in the parentheses of `assert(B)`.
    fn whole_claim(&mut self) -> Result<Expr> {
        let condition = self.condition()?;
        if self.is_op(",") {
            return Err(self.error(
                "this takes one condition and no message; join conditions with `and`, or write \
                 Rust's `assert!(B, \"message\")`",
            ));
        }
        Ok(condition)
    }

    /// Takes `reach(p)` or `leads_to(p, q)`.
    fn points(&mut self, is_pair: bool) -> Result<Option<StmtKind>> {
        let Some(group) = self.group_at(1, Delimiter::Parenthesis) else {
            return Ok(None);
        };
        self.at += 2;
        self.within(&group, |parser| {
            let expected = "the name of a point, such as `hungry`";
            let from = parser.name(expected)?;
            if !is_pair {
                return Ok(Some(StmtKind::Reach(from)));
            }
            parser.expect(",", "between the two points")?;
            let to = parser.name(expected)?;
            Ok(Some(StmtKind::LeadsTo { from, to }))
        })
    }
}
