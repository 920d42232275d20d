//! Procedures, monitors and regions.

use proc_macro2::Delimiter;
use syn::{Error, Result};

use crate::ast::{Direction, Discipline, Entry, Monitor, Param, Procedure, StmtKind, Type};
use crate::parse::Parser;
use crate::parse::types::simple_type;

impl Parser {
    pub fn procedural(&mut self) -> Result<Option<StmtKind>> {
        let Some(word) = self.word_at(0).filter(|_| self.is_before_name()) else {
            return self.typed_procedure();
        };
        Ok(Some(match word.as_str() {
            "procedure" | "Procedure" | "function" | "void" | "proc" => {
                self.at += 1;
                let result = if self.word_at(1).is_some() {
                    Some(self.any_type()?)
                } else {
                    None
                };
                self.procedure(result, word == "proc")?
            }
            word if simple_type(word).is_some()
                && self.group_at(2, Delimiter::Parenthesis).is_some() =>
            {
                let result = self.any_type()?;
                self.procedure(Some(result), false)?
            }
            "monitor" | "Monitor" => self.monitor(None)?,
            "fifo" | "unordered"
                if matches!(self.word_at(1).as_deref(), Some("monitor" | "Monitor")) =>
            {
                self.at += 1;
                self.monitor(Some(if word == "fifo" {
                    Entry::Fifo
                } else {
                    Entry::Any
                }))?
            }
            "resource" => self.resource()?,
            "region" => {
                self.at += 1;
                let resource = self.name("the name of a resource")?;
                let condition = if self.eat_word(&["when"]) {
                    Some(*self.leading_condition()?.expr)
                } else {
                    None
                };
                StmtKind::Region {
                    resource,
                    condition,
                    body: self.body("region")?,
                }
            }
            _ => return self.typed_procedure(),
        }))
    }

    /// `Point middle(Point a, Point b) { ... }`.
    fn typed_procedure(&mut self) -> Result<Option<StmtKind>> {
        let start = self.at;
        let result = self.attempt(Parser::type_before_name);
        if result.is_some() && self.group_at(1, Delimiter::Parenthesis).is_some() {
            return self.procedure(result, false).map(Some);
        }
        self.at = start;
        Ok(None)
    }

    fn procedure(&mut self, result: Option<Type>, serves: bool) -> Result<StmtKind> {
        let name = self.new_name("the name of the procedure")?;
        let mut params = Vec::new();
        if let Some(group) = self.eat_group(Delimiter::Parenthesis) {
            self.within(&group, |parser| {
                while parser.peek().is_some() {
                    params.push(parser.param(serves)?);
                    if !parser.eat(",") && !parser.eat(";") {
                        break;
                    }
                }
                Ok(())
            })?;
        }
        let result = self.result_type()?.or(result);
        self.eat(";");
        if self.is_word(&["begin"]) {
            return Err(self.unexpected());
        }
        let readings = self.common.readings.get();
        let body = self.block()?;
        let has_section = body.mentions("critical") || self.common.readings.get() > readings;
        Ok(StmtKind::Procedure(Procedure {
            name,
            params,
            result,
            serves,
            has_section,
            body,
        }))
    }

    /// Takes `in`, `out` or both.
    fn direction(&mut self) -> Option<Direction> {
        let mut take = |words: &[&str]| self.word_at(1).is_some() && self.eat_word(words);
        let both = take(&["inout", "var", "ref"]);
        let inward = take(&["in", "IN"]);
        let outward = take(&["out", "OUT"]);
        match (both || inward, both || outward) {
            (true, true) => Some(Direction::InOut),
            (true, false) => Some(Direction::In),
            (false, true) => Some(Direction::Out),
            (false, false) => None,
        }
    }

    fn param(&mut self, may_be_untyped: bool) -> Result<Param> {
        let mut direction = self.direction();
        let name;
        let ty;
        if self.op_at(1) == Some(":") {
            name = self.new_name("the name of a parameter")?;
            self.at += 1;
            direction = self.direction().or(direction);
            ty = self.any_type()?;
        } else if self.tokens.len() == self.at + 1 || self.op_at(1) == Some(",") {
            name = self.new_name("the name of a parameter")?;
            ty = Type::Inferred;
            if !may_be_untyped {
                return Err(Error::new(
                    name.span(),
                    format!("the parameter needs a type: write `int {name}`"),
                ));
            }
        } else {
            ty = self.any_type()?;
            if self.eat("&") {
                direction = Some(Direction::InOut);
            }
            name = self.new_name("the name of a parameter")?;
        }
        let mut dimensions = 0;
        while let Some(group) = self.eat_group(Delimiter::Bracket) {
            dimensions += 1 + group
                .stream()
                .into_iter()
                .filter(|token| token.to_string() == ",")
                .count();
        }
        // An array is never copied.
        let direction = direction
            .filter(|_| dimensions == 0)
            .unwrap_or(Direction::In);
        Ok(Param {
            name,
            ty,
            dimensions,
            direction,
        })
    }

    fn monitor(&mut self, entry: Option<Entry>) -> Result<StmtKind> {
        self.at += 1;
        let name = self.new_name("the name of the monitor")?;
        let dimension = self
            .eat_group(Delimiter::Bracket)
            .map(|group| self.within(&group, Parser::dimension))
            .transpose()?;
        let discipline = if self.eat(":") {
            self.discipline()?
        } else {
            Discipline::Continue
        };
        Ok(StmtKind::Monitor(Monitor {
            name,
            dimension,
            discipline,
            entry,
            body: self.block()?,
        }))
    }

    fn discipline(&mut self) -> Result<Discipline> {
        if self
            .word_at(0)
            .is_some_and(|word| self.is_declared(&word) && word.contains(char::is_lowercase))
        {
            return self.name("a parameter").map(Discipline::Chosen);
        }
        let start = self.at;
        let span = self.span();
        while self.word_at(0).is_some() || self.is_op("-") {
            self.at += 1;
        }
        let written = self
            .since(start)
            .to_string()
            .to_lowercase()
            .replace([' ', '_', '-'], "");
        match written.trim_start_matches("signaland") {
            "sc" | "continue" => Ok(Discipline::Continue),
            "ss" | "sx" | "exit" => Ok(Discipline::Exit),
            "se" | "sw" | "wait" => Ok(Discipline::Wait),
            "su" | "urgentwait" | "urgent" => Ok(Discipline::UrgentWait),
            _ => Err(Error::new(
                span,
                "unknown signalling discipline; write `SC` (continue), `SS` (exit), `SE` (wait) \
                    or `SU` (urgent wait)",
            )),
        }
    }

    fn resource(&mut self) -> Result<StmtKind> {
        self.at += 1;
        let name = self.new_name("the name of the resource")?;
        let mut all = Vec::new();
        for stmt in self.block()?.stmts {
            let (StmtKind::Declare(decls) | StmtKind::Shared(decls)) = stmt.kind else {
                return Err(Error::new(
                    stmt.source.span,
                    "a resource holds only declarations; put statements in a `region`",
                ));
            };
            all.extend(decls);
        }
        Ok(StmtKind::Resource(name, all))
    }
}
