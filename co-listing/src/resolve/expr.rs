//! Expressions and places.

use super::names::{Role, Subject, Want};
use super::{Resolver, Surroundings};
use crate::message::Code;
use crate::message::counted;
use crate::program::{Expr, Field, Function, Origin, Place, Storage, Unknown, Value};
use crate::syntax::ast::{self, ExprKind, Name, Operator, Type};
use crate::text::vocabulary;

/// What becomes of a value, which the census notes of each name in it.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Copied,
    /// An argument of an undefined action.
    Handed,
    Computed,
    Tested,
    Size,
}

/// A place as it is written: `a[i][j]` is `a` with two indices.
pub fn split(place: &ast::Expr) -> Option<(&Name, Vec<&ast::Expr>)> {
    match &place.kind {
        ExprKind::Index(base, indices) => {
            let (name, mut earlier) = split(base)?;
            earlier.extend(indices);
            Some((name, earlier))
        }
        _ => Some((place.name()?, Vec::new())),
    }
}

impl Resolver<'_> {
    pub fn expr(&mut self, expr: &ast::Expr) -> Expr {
        self.value(expr, Purpose::Copied)
    }

    pub fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn size(&mut self, expr: &ast::Expr) -> Expr {
        self.value(expr, Purpose::Size)
    }

    pub fn test(&mut self, expr: &ast::Expr) -> Expr {
        self.value(expr, Purpose::Tested)
    }

    /// A condition that is tested any number of times.
    pub fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let around = Surroundings {
            in_condition: true,
            ..self.around
        };
        self.within(around, |this| this.test(expr))
    }

    pub fn value(&mut self, expr: &ast::Expr, purpose: Purpose) -> Expr {
        let at = expr.at;
        let inner = match purpose {
            Purpose::Copied => Purpose::Computed,
            other => other,
        };
        match &expr.kind {
            ExprKind::Int(number) => {
                self.census.has_capacity |=
                    self.unit.monitor.is_some() && *number > 1 && purpose != Purpose::Size;
                self.program.literal(Value::Int(*number), at)
            }
            ExprKind::Real(number) => self.program.literal(Value::Real(*number), at),
            ExprKind::Bool(truth) => self.program.literal(Value::Bool(*truth), at),
            ExprKind::Text(text) => self.program.literal(Value::Text(text.as_str().into()), at),
            ExprKind::Null => self.program.literal(Value::Null, at),
            ExprKind::Unsaid => self.program.unknown(at, "...", Origin::Call, Vec::new()),
            ExprKind::Tuple(parts) => {
                Expr::Tuple(parts.iter().map(|part| self.value(part, purpose)).collect())
            }
            ExprKind::List(runs) => match &runs[..] {
                [only] if !only.counts.is_empty() => self.value(&only.value, purpose),
                _ => Expr::Array(
                    runs.iter()
                        .map(|run| self.value(&run.value, purpose))
                        .collect(),
                ),
            },
            ExprKind::Negate(operand) => Expr::Negate(Box::new(self.value(operand, inner))),
            ExprKind::Not(operand) => Expr::Not(Box::new(self.value(operand, inner))),
            ExprKind::Binary(operator, left, right)
                if let Some(test) = self.emptiness(*operator, left, right) =>
            {
                test
            }
            ExprKind::Binary(operator, left, right)
                if operator.is_order() && (self.is_symbol(left) || self.is_symbol(right)) =>
            {
                let text = "the values of an enumeration have no order here; compare them with \
                            `=`, or use constants";
                self.refuse(Code::NotRead, at, text)
            }
            ExprKind::Binary(operator, left, right) => {
                let is_modulus = matches!(operator, Operator::Modulo | Operator::Remainder);
                let left = self.value(left, inner);
                let right = self.value(
                    right,
                    if is_modulus && inner != Purpose::Handed {
                        Purpose::Size
                    } else {
                        inner
                    },
                );
                Expr::Binary(*operator, Box::new(left), Box::new(right))
            }
            ExprKind::Range(first, last) if purpose == Purpose::Handed => {
                Expr::Tuple(vec![self.value(first, purpose), self.value(last, purpose)])
            }
            ExprKind::Range(..) => self.refuse(
                Code::WrongKind,
                at,
                "a range is no value; it can stand in `max(a[1:n])`, `min`, `sum` or `random`",
            ),
            ExprKind::Conditional(parts) => {
                let operands = vec![
                    self.test(&parts[0]),
                    self.value(&parts[1], purpose),
                    self.value(&parts[2], purpose),
                ];
                Expr::Function(Function::Conditional, operands)
            }
            ExprKind::Field(base, name) => self.field(base, name, purpose),
            ExprKind::Call(call) => self.call(call, purpose),
            ExprKind::Assign(assign) => {
                if purpose == Purpose::Tested {
                    let text = match assign.operator {
                        None => {
                            "this assigns, and does not compare; if that is not meant, write `==`"
                        }
                        Some(_) => {
                            "this changes its variable as well as reading it; if that is not \
                             meant, write `i + 1`"
                        }
                    };
                    self.log.warn(Code::ChangeInCondition, at, text);
                }
                self.assignment(assign)
            }
            ExprKind::Name(_) | ExprKind::Declared(_) | ExprKind::Index(..) => {
                self.load(expr, purpose)
            }
        }
    }

    fn load(&mut self, expr: &ast::Expr, purpose: Purpose) -> Expr {
        let Some((name, _)) = split(expr) else {
            // An element of what a call or a field gives.
            let ExprKind::Index(base, indices) = &expr.kind else {
                unreachable!("only an index can have another base than a name")
            };
            let mut operands = vec![self.value(base, Purpose::Handed)];
            operands.extend(
                indices
                    .iter()
                    .map(|index| self.value(index, Purpose::Handed)),
            );
            return self
                .program
                .unknown(expr.at, "an element", Origin::Call, operands);
        };
        if self.find(name, Want::Value).is_none()
            && let Some(call) = self.bare_call(expr)
        {
            return call;
        }
        let want = match purpose {
            Purpose::Size => Want::Size,
            Purpose::Handed => Want::Anything,
            _ => Want::Value,
        };
        let place = self.place(expr, want, purpose);
        let id = place.variable;
        let roles: &[Role] = match purpose {
            Purpose::Copied => &[Role::Read],
            Purpose::Handed => &[Role::Argument],
            Purpose::Computed => &[Role::Read, Role::Inspected],
            Purpose::Tested => &[Role::Read, Role::Inspected, Role::Tested],
            Purpose::Size => &[Role::Read, Role::Inspected, Role::Size],
        };
        for &role in roles {
            self.note(id, role, name.at);
        }
        let variable = &self.program.variables[id];
        let is_constant = variable.storage == Storage::Constant;
        self.census.has_capacity |=
            is_constant && self.unit.monitor.is_some() && purpose != Purpose::Size;
        let is_whole = place.indices.len() < variable.dimensions.len();
        if purpose == Purpose::Handed && (is_whole || variable.ty.is_object()) {
            return self.program.fixed(Value::Unknown);
        }
        if is_whole && (purpose != Purpose::Copied || !place.indices.is_empty()) {
            let text = format!(
                "`{0}` is an array; pick one element, as in `{0}[i]`",
                name.text
            );
            return self.refuse(Code::IndexCount, name.at, text);
        }
        Expr::Load(place)
    }

    /// A variable or an element. The indices of one that is only `Handed` on need no value.
    pub fn place(&mut self, expr: &ast::Expr, want: Want, purpose: Purpose) -> Place {
        let Some((name, written)) = split(expr) else {
            self.log.error(
                Code::NotAVariable,
                expr.at,
                "a variable is needed here, or an element of an array",
            );
            let nobody = Name::new("_", expr.at);
            let storage = Storage::Local(self.unit.new_slot());
            let variable = self.program.new_variable(&nobody, Type::Unsaid, storage);
            return Place {
                variable,
                indices: Vec::new(),
            };
        };
        let variable = match &expr.kind {
            ExprKind::Declared(name) if self.scopes.twin(name).is_none() => {
                self.bind_local(name, Type::Unsaid)
            }
            _ => self.variable(name, want, !written.is_empty()),
        };
        let declared = &self.program.variables[variable];
        let rank = declared.dimensions.len();
        let is_implicit = matches!(self.scopes.subject(variable), Some(Subject::Implicit(_)));
        let is_scalar =
            declared.ty.is_object() || matches!(declared.ty, Type::Int | Type::Bool | Type::Real);
        if written.len() > rank
            && is_scalar
            && !declared.is_parameter
            && !is_implicit
            && purpose != Purpose::Handed
        {
            let text = match rank {
                0 => format!(
                    "`{0}` is no array (line {1}); leave out the index, or declare `{0}[N]`",
                    name.text, declared.at.line
                ),
                _ => format!(
                    "`{}` has {}; give one index for each",
                    name.text,
                    counted(rank, "dimension")
                ),
            };
            self.log.error(Code::IndexCount, name.at, text);
        }
        if !written.is_empty() {
            self.note(variable, Role::Indexed, name.at);
            self.note_rank(variable, written.len());
        }
        let purpose = if purpose == Purpose::Handed && rank == 0 {
            purpose
        } else {
            Purpose::Tested
        };
        let indices = written
            .into_iter()
            .map(|index| self.value(index, purpose))
            .collect();
        Place { variable, indices }
    }

    /// One semaphore, condition, channel or queue.
    pub fn object(&mut self, expr: &ast::Expr, want: Want, role: Role) -> Place {
        let place = self.place(expr, want, Purpose::Copied);
        self.note(place.variable, role, expr.at);
        self.census.has_queues |= role == Role::Queue;
        if role == Role::Queue && place.indices.is_empty() {
            self.note(place.variable, Role::WholeQueue, expr.at);
        }
        let variable = &self.program.variables[place.variable];
        if place.indices.len() < variable.dimensions.len() {
            let text = format!(
                "`{0}` is an array; pick one of it, as in `{0}[id]`",
                variable.name
            );
            self.log.error(Code::IndexCount, expr.at, text);
        } else if place.indices.len() > variable.dimensions.len()
            && matches!(variable.ty, Type::Queue { .. })
            && !variable.is_parameter
        {
            let text = format!(
                "`{}` is used as one queue, and here as an array of them; give it an index \
                 everywhere, or nowhere",
                variable.name
            );
            self.log.error(Code::IndexCount, expr.at, text);
        }
        place
    }

    fn field(&mut self, base: &ast::Expr, name: &Name, purpose: Purpose) -> Expr {
        if let Some(call) = self.method_without_parentheses(base, name, purpose) {
            return call;
        }
        if let Some(monitor) = self.monitor_of(base) {
            let text = format!(
                "the variables of the monitor `{}` are private; use them through a procedure, or \
                 `assert` your claim inside one",
                self.program.monitors[monitor].name
            );
            return self.refuse(Code::PrivateVariable, name.at, text);
        }
        let base = self.value(
            base,
            if purpose == Purpose::Handed {
                purpose
            } else {
                Purpose::Copied
            },
        );
        self.census.fields.insert(name.key.clone());
        let is_first = vocabulary::FIRST_FIELDS.has(&name.key);
        let position = self.known.positions.get(&name.key).copied();
        let unknown = self.program.unknowns.push(Unknown {
            at: name.at,
            text: format!(".{}", name.text),
            origin: Origin::Call,
        });
        let field = Field {
            name: name.key.as_str().into(),
            position: position.or(is_first.then_some(0)),
            unknown,
        };
        Expr::Field(Box::new(base), field)
    }

    /// Whether it names a value of an enumeration.
    fn is_symbol(&self, expr: &ast::Expr) -> bool {
        let found = expr.name().and_then(|name| self.find(name, Want::Value));
        found
            .map(|id| &self.program.variables[id])
            .is_some_and(|variable| {
                self.notation.meanings.refuses_ordered_symbols
                    && variable.ty == Type::Text
                    && variable.storage == Storage::Constant
                    && variable.init.is_empty()
            })
    }
}
