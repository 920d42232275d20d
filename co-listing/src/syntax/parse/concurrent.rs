//! `co`, `fork`, atomic actions and regions.

use super::extras::lower::one_arm_each;
use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::{At, Slip};
use crate::syntax::ast::{Arm, Block, Expr, ExprKind, Name, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};

impl Parser<'_> {
    pub fn co(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let head = self.cursor.next();
        let context = Context {
            in_arm: true,
            in_code: true,
            ..Context::default()
        };
        self.headed(start, |this| {
            let is_nested = this.context.in_arm;
            this.with(context, |this| this.arms(head, is_nested))
                .map(StmtKind::Co)
        })
    }

    fn arms(&mut self, head: &Token, is_nested: bool) -> Result<Vec<Arm>> {
        let start = self.cursor.position();
        let mut arms = Vec::new();
        loop {
            let mut quantifiers = Vec::new();
            if self.cursor.peek().is("[")
                || self.cursor.peek().is("(") && self.cursor.has_sign(2, &["=", ":"])
            {
                quantifiers = self.quantifiers()?;
                self.cursor.eat_arrow();
            }
            if arms.is_empty() && !quantifiers.is_empty() && self.cursor.peek().is("{") {
                let body = self.braced();
                arms.push(Arm { quantifiers, body });
                self.cursor.eat(";");
                if is_nested
                    && !self.cursor.ahead(1).is_word(&["oc", "coend"])
                    && self.cursor.peek().indent != head.indent
                    || !self.cursor.peek().is_any(&["||", "//"])
                        && !self.cursor.peek().is_word(&["oc", "coend"])
                {
                    return Ok(arms);
                }
            } else {
                let body = self.statements(|_| false);
                arms.push(Arm { quantifiers, body });
            }
            if !self.cursor.eat_any(&["||", "//"]) {
                break;
            }
            while self.cursor.eat_any(&["||", "//"]) {}
        }
        if !self.cursor.eat_word(&["oc", "coend"]) {
            return Err(Slip::new(
                Code::Unclosed,
                head.at,
                match head.key.as_str() {
                    "co" => "this `co` has no `oc`; add it after the last arm",
                    _ => "this `cobegin` has no `coend`; add it after the last process",
                },
            ));
        }
        arms.retain(|arm| !arm.body.is_empty());
        match &mut arms[..] {
            [only] if only.quantifiers.is_empty() => {
                let body = std::mem::take(&mut only.body);
                if self.notation.syntax.has_begin_and_end {
                    return Ok(one_arm_each(body));
                }
                Ok(self.split_into_arms(head, start, body))
            }
            _ => Ok(arms),
        }
    }

    /// The arms of a `co` that has no separators. Empty lines part them, or else each statement is
    /// one.
    fn split_into_arms(&mut self, head: &Token, start: usize, mut body: Block) -> Vec<Arm> {
        body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        let tokens = self.cursor.tokens[start..self.cursor.position()]
            .iter()
            .skip(1);
        let gaps: Vec<At> = tokens
            .filter(|token| token.follows_gap)
            .map(|token| token.at)
            .collect();
        let follows_gap = |stmt: &Stmt| gaps.binary_search(&stmt.at).is_ok();
        let has_gaps = body.iter().any(follows_gap);
        let mut arms: Vec<Arm> = Vec::new();
        for stmt in body {
            match arms.last_mut() {
                Some(last) if has_gaps && !follows_gap(&stmt) => last.body.push(stmt),
                _ => arms.push(Arm {
                    quantifiers: Vec::new(),
                    body: vec![stmt],
                }),
            }
        }
        let how = if has_gaps {
            "an empty line is taken to part them"
        } else {
            "each statement is taken as one"
        };
        let text = format!(
            "nothing separates the arms of this `co`, so {how}, which makes {}; write `||` between \
             them",
            arms.len()
        );
        self.log.warn(Code::DecidedByLayout, head.at, text);
        arms
    }

    /// `< S >`, `<await (B) S>` or `atomic { S }`.
    pub fn action(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let open = self.cursor.next();
        let kind = if open.kind == Kind::Word {
            StmtKind::Atomic(None, self.braced())
        } else {
            let context = Context {
                in_action: true,
                in_code: self.context.in_code,
                in_monitor: self.context.in_monitor,
                ..Context::default()
            };
            self.with(context, |this| this.inside_action(open))?
        };
        self.headed(start, |_| Ok(kind))
    }

    fn inside_action(&mut self, open: &Token) -> Result<StmtKind> {
        let mut condition = None;
        if self.cursor.eat_word(&["await"]) {
            condition = Some(self.leading_condition()?);
            let _ = self.cursor.eat_arrow()
                || self.cursor.eat(",")
                || self.cursor.eat_word(&["then", "do"]);
        }
        let mut body = self.statements(|_| false);
        if !self.cursor.eat_any(&[">", "⟩"]) {
            return Err(Slip::new(
                Code::Unclosed,
                open.at,
                "this `<` is never closed; end the action with `>`",
            ));
        }
        body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        Ok(StmtKind::Atomic(condition, body))
    }

    pub fn region(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let head = self.cursor.next();
        let resource = self.name("the name of a resource")?;
        let mut condition = None;
        if self.cursor.eat_word(&["when"]) {
            condition = Some(self.leading_condition()?);
        }
        self.headed(start, |this| {
            let body = this.body(head)?;
            Ok(StmtKind::Region {
                resource,
                condition,
                body,
            })
        })
    }

    /// `fork S`, `join t`, or one of them after `x =`, if it stands here.
    pub fn forking(&mut self) -> Result<Option<Stmt>> {
        let start = self.cursor.position();
        let typed = usize::from(self.cursor.has_word(1) && self.cursor.has_sign(2, &["=", ":="]));
        let is_assigned =
            self.cursor.peek().kind == Kind::Word && self.cursor.has_sign(typed + 1, &["=", ":="]);
        let before = if is_assigned { typed + 2 } else { 0 };
        let word = self.cursor.ahead(before);
        let has_operand = self.cursor.has_word(before + 1)
            || word.key == "fork" && self.cursor.has_sign(before + 1, &["{"]);
        if !word.is_word(&["fork", "join"]) || !has_operand {
            return Ok(None);
        }
        let mut target = None;
        if is_assigned {
            self.cursor.skip(typed);
            let name = self.name("a name")?;
            let kind = if typed == 1 {
                ExprKind::Declared(name.clone())
            } else {
                ExprKind::Name(name.clone())
            };
            target = Some(Expr::new(name.at, kind));
            self.cursor.skip(1);
        }
        self.cursor.skip(1);
        let named = self.cursor.peek();
        let handle = self
            .overview
            .forked
            .contains(named.key.as_str())
            .then(|| Name::new(&format!("fork {}", named.key), named.at));
        let kind = if word.key == "join" {
            let written = self.unary()?;
            StmtKind::Join(target, handle.as_ref().map_or(written, Expr::named))
        } else {
            let target =
                target.or(handle.map(|handle| Expr::new(named.at, ExprKind::Declared(handle))));
            StmtKind::Fork(target, vec![self.nested(Parser::statement)?])
        };
        self.headed(start, |_| Ok(kind)).map(Some)
    }
}
