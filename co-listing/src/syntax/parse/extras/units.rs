//! Pascal's procedures, functions, processes and monitors.

use super::lower::{NOTHING, implied, starts_processes};
use super::sections::Shape;
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Arm, Block, Direction, Expr, Name, Param, Process, Stmt, StmtKind, Type};
use crate::syntax::lex::Token;
use crate::syntax::parse::{Parser, Result};

const ROUTINES: &[&str] = &[
    "procedure",
    "function",
    "atomic",
    "procedimiento",
    "funcion",
];
const UNITS: &[&str] = &["process", "proceso", "monitor"];

fn is_declaration(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Declare(_) | StmtKind::Comment)
}

impl Parser<'_> {
    /// A process starts by itself, unless it waits for a `cobegin` to name it.
    pub fn pascal_process(&mut self, start: usize, head: &Token) -> Result<Stmt> {
        let is_started = self
            .overview
            .started
            .contains(self.cursor.peek().key.as_str())
            && !self.cursor.has_sign(1, &["["]);
        if self.notation.is_compiled || is_started {
            return self.routine(start, head);
        }
        let mut name = self.unit_name("the name of the process")?;
        let (quantifiers, mut body) = self.family(&mut name)?;
        let is_daemon = self.cursor.tokens[start].key == "daemon";
        self.headed(start, |this| {
            body.extend(this.routine_body(head)?);
            let arm = Arm { quantifiers, body };
            Ok(StmtKind::Process(Process {
                name,
                is_daemon,
                arm,
            }))
        })
    }

    /// A procedure or a function, after its keyword.
    pub fn routine(&mut self, start: usize, head: &Token) -> Result<Stmt> {
        let name = self.name("the name of the procedure")?;
        let mut params = Vec::new();
        if self.cursor.has_sign(0, &["("]) {
            params = match self.attempt(|this| this.bracketed(Parser::pascal_params)) {
                Some(params) => params,
                None => self.bracketed(Parser::params)?,
            };
        }
        let mut result = Shape::plain(Type::Unsaid);
        if self.cursor.has_sign(0, &[":"])
            && self.cursor.has_word(1)
            && self.cursor.ahead(1).key != "begin"
        {
            self.cursor.skip(1);
            result = self.pascal_type()?;
        }
        self.headed(start, |this| {
            this.cursor.eat(";");
            if this.cursor.eat_word(&["forward"]) {
                return Ok(NOTHING);
            }
            let variable = this.result_of(head, &name);
            this.declared.result.clone_from(&variable);
            let body = this.routine_body(head);
            this.declared.result = None;
            let mut body = body?;
            if let Some(variable) = variable {
                let end = this.cursor.previous().at;
                body.push(implied(
                    end,
                    "end",
                    StmtKind::Return(Some(Expr::named(&variable))),
                ));
                let decl = this.variable_of(variable, &result, None);
                body.insert(
                    0,
                    implied(name.at, &name.text, StmtKind::Declare(vec![decl])),
                );
            }
            Ok(this.procedure_of(start, name, params, body))
        })
    }

    /// The variable that gives a function its value, if the body ahead assigns to its name or to an
    /// undeclared `result`.
    fn result_of(&self, head: &Token, function: &Name) -> Option<Name> {
        let rest = self.cursor.tokens[self.cursor.position()..].windows(3);
        let own = rest.take_while(|part| !part[0].is_word(ROUTINES) && !part[0].is_word(UNITS));
        let has = |key: &str, signs: &[&str]| {
            own.clone()
                .any(|part| part[1].key == key && part[2].is_any(signs))
        };
        if !head.is_word(&["function", "funcion"]) {
            None
        } else if has(&function.key, &[":=", "="]) {
            Some(function.clone())
        } else {
            (has("result", &[":="])
                && !has("result", &[":", ","])
                && !own.clone().any(|part| part[1].key == "return"))
            .then(|| Name::new("result", function.at))
        }
    }

    /// `a, b : integer; var c : boolean`.
    fn pascal_params(&mut self) -> Result<Vec<Param>> {
        let mut params = Vec::new();
        while !self.cursor.peek().is(")") {
            let mut names = Vec::new();
            let mut direction = Direction::In;
            while names.is_empty() || self.cursor.eat(",") {
                if self.cursor.eat_word(&["var"]) {
                    direction = Direction::Reference;
                }
                names.push((self.name("the name of a parameter")?, direction));
            }
            let shape = if self.cursor.eat(":") {
                self.pascal_type()?
            } else {
                Shape::plain(Type::Unsaid)
            };
            for (name, direction) in names {
                params.push(Param {
                    name,
                    ty: shape.ty.clone(),
                    is_array: !shape.dimensions.is_empty(),
                    direction: Some(direction),
                });
            }
            if !self.cursor.eat_any(&[";", ","]) {
                break;
            }
        }
        Ok(params)
    }

    /// Declarations, and then `begin ... end`. A student may leave those two words out.
    fn routine_body(&mut self, head: &Token) -> Result<Block> {
        while self.cursor.eat_any(&[";", ":", "::"]) {}
        let ends =
            |token: &Token| token.key == "begin" || token.is_word(ROUTINES) || token.is_word(UNITS);
        let mut block = self.with(self.code_context(), |this| this.statements(ends));
        let only_declares = block.iter().all(is_declaration);
        if self.cursor.peek().key == "begin" && (only_declares || !self.notation.is_compiled) {
            block.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
            block.extend(self.compound_block()?);
        } else if self.cursor.peek().is_word(ROUTINES) && only_declares {
            let text = format!(
                "a procedure inside a {} is not read; move it above that, and pass it what \
                 it needs",
                head.key
            );
            return Err(self.cursor.error(Code::NotRead, text));
        } else if self.notation.is_compiled && !self.cursor.has_given_up() {
            return Err(Slip::new(
                Code::Expected,
                head.at,
                format!(
                    "the statements of this {} need `begin` and `end` round them; add those",
                    head.key
                ),
            ));
        } else if self.is_at_end_word() && self.cursor.peek().indent >= head.indent {
            self.skip_end();
        }
        Ok(block)
    }

    /// A monitor's declarations, procedures and initial block, which may come first. Its own last
    /// `end` may be missing.
    pub fn monitor_parts(&mut self) -> Result<Block> {
        while self.cursor.eat_any(&[";", ":", "::"]) {}
        let wraps_all = self.cursor.ahead(1).is_word(&["var", "const", "export"])
            || self.cursor.ahead(1).is_word(ROUTINES);
        if self.cursor.peek().key == "begin" && wraps_all {
            self.cursor.skip(1);
        }
        let mut block = Vec::new();
        loop {
            block.extend(self.statements(|token| token.key == "begin" || token.is_word(UNITS)));
            if self.cursor.peek().key != "begin" {
                break;
            }
            let start = self.cursor.position();
            let setup = self.compound_block()?;
            if starts_processes(&setup) && !self.cursor.has_given_up() {
                // That was the main block.
                self.cursor.go_back(start);
                return Ok(block);
            }
            let is_last = block
                .iter()
                .any(|stmt| matches!(stmt.kind, StmtKind::Procedure(_)));
            block.extend(
                setup
                    .into_iter()
                    .filter(|stmt| !matches!(stmt.kind, StmtKind::Comment)),
            );
            while self.cursor.eat(";") {}
            if is_last || self.notation.is_compiled {
                break;
            }
        }
        if self.is_at_end_word() {
            self.skip_end();
        }
        Ok(block)
    }
}
