//! Adds to a program while it is being resolved.

use super::{
    Expr, Literal, MonitorId, Origin, Program, Stmt, StmtKind, Storage, Unknown, Value, Variable,
    VariableId,
};
use crate::message::At;
use crate::syntax::ast::{Name, Operator, Type};

impl Program {
    pub fn literal(&mut self, value: Value, at: At) -> Expr {
        Expr::Literal(self.literals.push(Literal {
            value,
            line: at.line,
            is_fixed: false,
        }))
    }

    /// A value that does not stand in the text.
    pub fn fixed(&mut self, value: Value) -> Expr {
        Expr::Literal(self.literals.push(Literal {
            value,
            line: 0,
            is_fixed: true,
        }))
    }

    pub fn unknown(&mut self, at: At, text: &str, origin: Origin, operands: Vec<Expr>) -> Expr {
        let text = text.to_owned();
        let id = self.unknowns.push(Unknown {
            at,
            text,
            origin,
            inspects: false,
            given: None,
        });
        Expr::Unknown(id, operands)
    }

    pub fn new_variable(&mut self, name: &Name, ty: Type, storage: Storage) -> VariableId {
        self.traits.has_blocking |= ty.is_object();
        self.variables.push(Variable {
            name: name.text.clone(),
            at: name.at,
            ty,
            storage,
            dimensions: Vec::new(),
            init: Vec::new(),
            formula: None,
            is_outcome: false,
            is_implicit: false,
            is_parameter: false,
            is_reference: false,
        })
    }

    pub fn new_global(&mut self) -> Storage {
        self.globals += 1;
        Storage::Global(self.globals - 1)
    }

    /// `count - 1`.
    pub fn one_less(&mut self, count: Expr) -> Expr {
        let one = self.fixed(Value::Int(1));
        Expr::Binary(Operator::Subtract, Box::new(count), Box::new(one))
    }

    pub fn new_member(&mut self, monitor: MonitorId) -> Storage {
        let members = &mut self.monitors[monitor].members;
        *members += 1;
        Storage::Member(monitor, *members - 1)
    }

    pub fn declaration_of(&mut self, id: VariableId) -> Stmt {
        let variable = &self.variables[id];
        let name = variable.name.clone();
        Stmt::new(
            self.texts.quote(variable.at.line, &name),
            StmtKind::Declare(id),
        )
    }

    /// Whether it is declared as `M[id: 0]`.
    pub fn has_one_member(&self, monitor: MonitorId) -> bool {
        let literal = |end: &Expr| self.figure(end);
        let index = self.monitors[monitor].index.as_ref();
        index.is_some_and(|range| {
            literal(&range.first).is_some() && literal(&range.first) == literal(&range.last)
        })
    }
}
