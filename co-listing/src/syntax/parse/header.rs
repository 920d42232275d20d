//! Processes, monitors, resources and procedures: the units that have a header and a body.

use cobegin_runtime::run::settings::Entry;

use super::declare::known_type;
use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{
    Arm, Direction, Domain, Expr, Monitor, Name, Param, Process, Quantifier, Stmt, StmtKind, Type,
};
use crate::syntax::lex::{Kind, Token};
use crate::text::spelling::is_near;
use crate::text::vocabulary;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Process,
    Monitor,
    Procedure,
}

/// The unit that a word starts, and whether it is spelt as it should be.
fn unit_of(token: &Token) -> Option<(Unit, bool)> {
    Some(match token.key.as_str() {
        "process" | "thread" | "proceso" => (Unit::Process, true),
        "monitor" => (Unit::Monitor, true),
        "procedure" | "proc" | "function" | "def" | "void" | "func" | "procedimiento"
        | "funcion" => (Unit::Procedure, true),
        key if !key.starts_with(['p', 'm']) || key.ends_with(['a', 'o']) || key == "procesar" => {
            return None;
        }
        key if is_near(key, "process") || key == "procces" => (Unit::Process, false),
        key if is_near(key, "procedure") => (Unit::Procedure, false),
        key if is_near(key, "monitor") => (Unit::Monitor, false),
        _ => return None,
    })
}

impl Parser<'_> {
    /// The unit whose header starts here, and the number of words before its keyword.
    fn unit_here(&self) -> Option<(Unit, usize)> {
        let before = usize::from(self.cursor.peek().is_word(&[
            "daemon",
            "fifo",
            "unordered",
            "public",
            "private",
            "atomic",
        ]));
        let (unit, is_exact) = unit_of(self.cursor.ahead(before))?;
        let after = self.cursor.ahead(before + 2);
        let has_head = after.starts_line || after.is_any(&["{", "[", "[]", "(", ":", "::"]);
        let is_sure = is_exact && self.cursor.ahead(before).key != "proceso";
        let is_named = self.cursor.has_word(before + 1)
            || is_sure && matches!(self.cursor.ahead(before + 1).kind, Kind::Int(_));
        (is_named
            && (is_exact || !self.notation.is_compiled)
            && (is_sure
                || is_exact && self.notation.syntax.has_begin_and_end
                || has_head && !(after.starts_line && self.context.in_code)))
            .then_some((unit, before))
    }

    /// Whether a header starts here that cannot stand inside the current process or procedure.
    pub fn starts_unit(&self) -> bool {
        match self.unit_here() {
            Some((Unit::Procedure, _)) => self.context.in_monitor,
            found => found.is_some(),
        }
    }

    /// A process, a monitor, a resource or a procedure, if one starts here.
    pub fn unit(&mut self) -> Result<Option<Stmt>> {
        let start = self.cursor.position();
        let first = self.cursor.peek();
        if first.key == "resource" && self.cursor.has_word(1) && self.cursor.ahead(2).is("{") {
            self.cursor.skip(1);
            let name = self.name("a name")?;
            return self
                .headed(start, |this| Ok(StmtKind::Resource(name, this.braced())))
                .map(Some);
        }
        let Some((unit, before)) = self.unit_here() else {
            return self.typed_procedure();
        };
        self.cursor.skip(before);
        let head = self.cursor.next();
        if unit_of(head).is_some_and(|(_, is_exact)| !is_exact) {
            let meant = match unit {
                Unit::Process => "process",
                Unit::Monitor => "monitor",
                Unit::Procedure => "procedure",
            };
            let text = format!("`{}` is taken as `{meant}`", self.cursor.written(head));
            let slip = Slip::new(Code::MisspeltKeyword, head.at, text);
            self.log.warnings.push(slip.replacing(meant));
        }
        match unit {
            Unit::Process if self.notation.syntax.has_begin_and_end => {
                self.pascal_process(start, head)
            }
            Unit::Procedure if self.notation.syntax.has_begin_and_end => self.routine(start, head),
            Unit::Process => self.process(start, head, first.key == "daemon"),
            Unit::Monitor => self.monitor(start, head),
            Unit::Procedure => {
                if self.cursor.has_word(1) && self.cursor.ahead(2).is("(") {
                    self.cursor.skip(1);
                }
                self.procedure(start, head)
            }
        }
        .map(Some)
    }

    /// `int f(int x) { ... }`, or in a monitor `f(int x) { ... }`.
    fn typed_procedure(&mut self) -> Result<Option<Stmt>> {
        let start = self.cursor.position();
        let head = self.cursor.peek();
        let has_type = self.cursor.has_word(1)
            && !matches!(
                known_type(&head.key),
                Some(Type::Channel(_) | Type::Operation(_))
            );
        let open = 1 + usize::from(has_type);
        // Slides also write `bool TS(bool b); { ... }` and `sort(v) = { ... }`.
        let between = if has_type && known_type(&head.key).is_some() {
            ";"
        } else {
            "="
        };
        let has_body = |after: usize| {
            let has_sign = !self.context.in_code && self.cursor.ahead(after).is(between);
            self.cursor.ahead(after + usize::from(has_sign)).is("{")
        };
        let is_header = head.kind == Kind::Word
            && self.starts_operand(0)
            && self.cursor.has_sign(open, &["("])
            && self.cursor.past_brackets(open).is_some_and(has_body)
            && (!self.context.in_code || has_type && known_type(&head.key).is_some());
        if !is_header {
            return Ok(None);
        }
        self.cursor.skip(usize::from(has_type));
        self.procedure(start, head).map(Some)
    }

    /// The name of a process or a monitor, which may be a number or have one apart from it.
    pub fn unit_name(&mut self, what: &str) -> Result<Name> {
        let token = self.cursor.peek();
        let mut name = match token.kind {
            Kind::Int(_) => Name::new("P", token.at),
            _ => self.name(what)?,
        };
        while !self.cursor.peek().starts_line
            && !self.notation.is_compiled
            && (matches!(self.cursor.peek().kind, Kind::Int(_))
                || self.cursor.has_word(0) && self.cursor.has_sign(1, &["{", "[", "(", ":", "::"]))
        {
            let part = self.cursor.next();
            name.text += self.cursor.written(part);
            name.key += &self.cursor.written(part).to_lowercase();
        }
        Ok(name)
    }

    /// The brackets after the name of a process or a monitor.
    pub fn members(&mut self) -> Result<Vec<Quantifier>> {
        let mut all = Vec::new();
        loop {
            if self.cursor.has_sign(0, &["[]"]) {
                self.cursor.skip(1);
            } else if self.cursor.has_sign(0, &["("]) && self.cursor.ahead(1).is(")") {
                self.cursor.skip(2);
            } else if self.cursor.has_sign(0, &["(", "["]) && self.has_only_index() {
                all.push(self.bracketed(Parser::lone_index)?);
            } else if self.cursor.has_sign(0, &["(", "["]) {
                all.extend(self.quantifiers()?);
            } else {
                return Ok(all);
            }
        }
    }

    /// Whether `[i]` or `(int id)` stands here, which names an index and gives no range.
    pub fn has_only_index(&self) -> bool {
        let typed = usize::from(self.cursor.ahead(1).key == "int" && self.cursor.has_word(2));
        vocabulary::INDICES.has(&self.cursor.ahead(1 + typed).key)
            && self.cursor.ahead(2 + typed).is_any(&[")", "]"])
    }

    fn lone_index(&mut self) -> Result<Quantifier> {
        self.cursor.eat_word(&["int"]);
        let name = self.name("an index")?;

        let domain = Domain::Count(Expr::named(&Name::new("N", name.at)));
        Ok(Quantifier {
            name,
            domain,
            such_that: None,
        })
    }

    fn process(&mut self, start: usize, head: &Token, is_daemon: bool) -> Result<Stmt> {
        let mut name = self.unit_name("the name of the process")?;
        let (quantifiers, mut body) = self.family(&mut name)?;
        self.headed(start, |this| {
            body.extend(this.with(this.code_context(), |this| this.unit_body(head))?);
            let arm = Arm { quantifiers, body };
            Ok(StmtKind::Process(Process {
                name,
                is_daemon,
                arm,
            }))
        })
    }

    fn monitor(&mut self, start: usize, head: &Token) -> Result<Stmt> {
        let entry = match self.cursor.tokens[start].key.as_str() {
            "fifo" => Some(Entry::Fifo),
            "unordered" => Some(Entry::Any),
            _ => None,
        };
        let name = self.unit_name("the name of the monitor")?;
        let mut members = self.members()?;
        if members.len() > 1 {
            return Err(self.cursor.error(
                Code::IndexCount,
                "an array of monitors has one index; number them in one row",
            ));
        }
        let mut discipline = None;
        if self.cursor.has_sign(0, &[":"]) && self.cursor.has_word(1) {
            self.cursor.skip(1);
            let mut written = self.name("a discipline")?;
            while self.cursor.has_word(0) || self.cursor.has_sign(0, &["-"]) {
                written.text += self.cursor.written(self.cursor.peek());
                self.cursor.skip(1);
            }
            discipline = Some(written);
        }
        self.headed(start, |this| {
            let context = Context {
                in_monitor: true,
                ..Context::default()
            };
            let body = this.with(context, |this| {
                if this.notation.syntax.has_begin_and_end {
                    this.monitor_parts()
                } else {
                    this.unit_body(head)
                }
            })?;
            let index = members.pop();
            Ok(StmtKind::Monitor(Box::new(Monitor {
                name,
                index,
                discipline,
                entry,
                body,
            })))
        })
    }

    fn procedure(&mut self, start: usize, head: &Token) -> Result<Stmt> {
        let name = self.name("the name of the procedure")?;
        let mut params = Vec::new();
        if self.cursor.has_sign(0, &["("]) {
            params = self.bracketed(Parser::params)?;
        }
        self.cursor.eat("=");
        if self.cursor.eat_arrow()
            || self.cursor.eat_word(&["returns"])
            || self.cursor.has_sign(0, &[":"]) && self.cursor.has_word(1) && self.cursor.eat(":")
        {
            self.written_type()?;
        }
        self.headed(start, |this| {
            let body = this.with(this.code_context(), |this| this.unit_body(head))?;
            Ok(this.procedure_of(start, name, params, body))
        })
    }

    pub fn params(&mut self) -> Result<Vec<Param>> {
        let mut params: Vec<Param> = Vec::new();
        // In `a, b: in int` the names before the colon share what follows it.
        let mut bare = 0;
        while !self.cursor.peek().is(")") {
            let start = self.cursor.position();
            let param = self.param()?;
            let has_colon = self.cursor.tokens[start..self.cursor.position()]
                .iter()
                .any(|token| token.is(":"));
            let count = params.len();
            for earlier in params[count - bare..].iter_mut().filter(|_| has_colon) {
                earlier.ty = param.ty.clone();
                earlier.direction = param.direction;
            }
            bare = if self.cursor.position() == start + 1 {
                bare + 1
            } else {
                0
            };
            params.push(param);
            if !self.cursor.eat_any(&[",", ";"]) {
                break;
            }
        }
        Ok(params)
    }

    /// One parameter: its words may stand in any order, as in `IN int a`, `a: int out` or `a`.
    fn param(&mut self) -> Result<Param> {
        let mut direction = None;
        let mut words: Vec<Name> = Vec::new();
        let mut before_colon = None;
        let mut is_array = false;
        while !self.cursor.peek().is_any(&[",", ";", ")", "{"]) && !self.cursor.is_at_end() {
            let token = self.cursor.peek();
            let is_name = words.len() < 2
                && self.cursor.ahead(1).is_any(&[",", ";", ")", ":"])
                && before_colon.is_none()
                && direction.is_some();
            let stated = match token.key.as_str() {
                _ if is_name && words.is_empty() => None,
                "in" | "val" => Some(Direction::In),
                "out" | "res" if token.key == "out" || self.cursor.has_word(1) => {
                    Some(Direction::Out)
                }
                "inout" | "var" | "ref" => Some(Direction::InOut),
                _ => token.is("&").then_some(Direction::InOut),
            };
            if let Some(stated) = stated {
                let is_both = direction.is_some_and(|earlier| earlier != stated);
                direction = Some(if is_both { Direction::InOut } else { stated });
            } else if token.kind == Kind::Word {
                words.push(self.name("a name")?);
                continue;
            } else if token.is_any(&["[", "("]) {
                is_array |= token.is("[");
                self.cursor.skip_brackets()?;
                continue;
            } else if token.is("<") {
                while !self.cursor.peek().is(">") && !self.cursor.peek().starts_line {
                    self.cursor.skip(1);
                }
            } else if !token.is_any(&[":", "[]", "/", "*", "-"]) {
                return Err(self
                    .cursor
                    .expected("a parameter, such as `int x` or `x: out int`"));
            }
            is_array |= token.is("[]");
            if token.is(":") {
                before_colon = Some(words.len());
            }
            self.cursor.skip(1);
        }
        let count = before_colon
            .filter(|&count| count > 0)
            .unwrap_or(words.len());
        let Some(mut position) = count.checked_sub(1) else {
            return Err(self.cursor.expected("the name of a parameter"));
        };
        // `a int`.
        if position > 0
            && before_colon.is_none()
            && known_type(&words[0].key).is_none()
            && matches!(
                known_type(&words[position].key),
                Some(Type::Int | Type::Bool | Type::Real)
            )
        {
            position = 0;
        }
        let name = words.remove(position);
        let ty = words.first().map_or(Type::Unsaid, |word| {
            known_type(&word.key).unwrap_or(Type::Opaque)
        });
        Ok(Param {
            name,
            ty,
            is_array,
            direction,
        })
    }
}
