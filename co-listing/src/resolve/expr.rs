//! Expressions and places.

use super::names::{Identity, Role, Want};
use super::{Resolver, Surroundings};
use crate::message::{Code, counted};
use crate::program::{Expr, Field, Function, Origin, Place, Storage, Unknown, Value};
use crate::resolve::call::queues;
use crate::resolve::names::lookup;
use crate::resolve::{assign, call, declare};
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

pub fn expr(resolver: &mut Resolver<'_>, expr: &ast::Expr) -> Expr {
    value(resolver, expr, Purpose::Copied)
}

pub fn exprs(resolver: &mut Resolver<'_>, exprs: &[ast::Expr]) -> Vec<Expr> {
    exprs.iter().map(|one| expr(resolver, one)).collect()
}

pub fn size(resolver: &mut Resolver<'_>, expr: &ast::Expr) -> Expr {
    value(resolver, expr, Purpose::Size)
}

pub fn test(resolver: &mut Resolver<'_>, expr: &ast::Expr) -> Expr {
    value(resolver, expr, Purpose::Tested)
}

/// A condition that is tested any number of times.
pub fn condition(resolver: &mut Resolver<'_>, expr: &ast::Expr) -> Expr {
    let around = Surroundings {
        in_condition: true,
        ..resolver.around
    };
    resolver.within(around, |resolver| test(resolver, expr))
}

pub fn value(resolver: &mut Resolver<'_>, expr: &ast::Expr, purpose: Purpose) -> Expr {
    let at = expr.at;
    let inner = match purpose {
        Purpose::Copied => Purpose::Computed,
        other => other,
    };
    match &expr.kind {
        ExprKind::Int(number) => {
            resolver.census.has_capacity |=
                resolver.unit.monitor.is_some() && *number > 1 && purpose != Purpose::Size;
            resolver.program.literal(Value::Int(*number), at)
        }
        ExprKind::Real(number) => resolver.program.literal(Value::Real(*number), at),
        ExprKind::Bool(truth) => resolver.program.literal(Value::Bool(*truth), at),
        ExprKind::Text(text) => resolver
            .program
            .literal(Value::Text(text.as_str().into()), at),
        ExprKind::Null => resolver.program.literal(Value::Null, at),
        ExprKind::Unsaid => resolver
            .program
            .unknown(at, "...", Origin::Call, Vec::new()),
        ExprKind::Tuple(parts) => Expr::Tuple(
            parts
                .iter()
                .map(|part| value(resolver, part, purpose))
                .collect(),
        ),
        ExprKind::List(runs) => match &runs[..] {
            [only] if !only.counts.is_empty() => value(resolver, &only.value, purpose),
            _ => Expr::Array(
                runs.iter()
                    .map(|run| value(resolver, &run.value, purpose))
                    .collect(),
            ),
        },
        ExprKind::Negate(operand) => Expr::Negate(Box::new(value(resolver, operand, inner))),
        ExprKind::Not(operand) => Expr::Not(Box::new(value(resolver, operand, inner))),
        ExprKind::Binary(operator, left, right)
            if let Some(test) = queues::emptiness(resolver, *operator, left, right) =>
        {
            test
        }
        ExprKind::Binary(operator, left, right)
            if let Some(test) =
                call::instructions::compared_swap(resolver, *operator, left, right) =>
        {
            test
        }
        ExprKind::Binary(operator, left, right)
            if operator.is_order() && (is_symbol(resolver, left) || is_symbol(resolver, right)) =>
        {
            let text = "the values of an enumeration have no order here; compare them with `=`, or \
                        use constants";
            resolver.refuse(Code::NotRead, at, text)
        }
        ExprKind::Binary(operator, left, right) => {
            let is_modulus = matches!(operator, Operator::Modulo | Operator::Remainder);
            let left = value(resolver, left, inner);
            let right = value(
                resolver,
                right,
                if is_modulus && inner != Purpose::Handed {
                    Purpose::Size
                } else {
                    inner
                },
            );
            Expr::Binary(*operator, Box::new(left), Box::new(right))
        }
        ExprKind::Range(first, last) if purpose == Purpose::Handed => Expr::Tuple(vec![
            value(resolver, first, purpose),
            value(resolver, last, purpose),
        ]),
        ExprKind::Range(..) => resolver.refuse(
            Code::WrongKind,
            at,
            "a range is no value; it can stand in `max(a[1:n])`, `min`, `sum` or `random`",
        ),
        ExprKind::Conditional(parts) => {
            let operands = vec![
                test(resolver, &parts[0]),
                value(resolver, &parts[1], purpose),
                value(resolver, &parts[2], purpose),
            ];
            Expr::Function(Function::Conditional, operands)
        }
        ExprKind::Field(base, name) => field(resolver, base, name, purpose),
        ExprKind::Call(call) => call::call(resolver, call, purpose),
        ExprKind::Assign(assign) => {
            // In C, `if (--count == 0)` is the usual thing.
            let is_idiom = assign.operator.is_some() && resolver.notation.syntax.has_pointers;
            if purpose == Purpose::Tested && !is_idiom {
                let text = match assign.operator {
                    None => "this assigns, and does not compare; if that is not meant, write `==`",
                    Some(_) => {
                        "this changes its variable as well as reading it; if that is not meant, \
                         write a sum, as in `k + 1`"
                    }
                };
                resolver.log.warn(Code::ChangeInCondition, at, text);
            }
            assign::assignment(resolver, assign)
        }
        ExprKind::Name(_) | ExprKind::Declared(_) | ExprKind::Index(..) => {
            load(resolver, expr, purpose)
        }
    }
}

fn load(resolver: &mut Resolver<'_>, expr: &ast::Expr, purpose: Purpose) -> Expr {
    let Some((name, _)) = split(expr) else {
        // An element of what a call or a field gives.
        let ExprKind::Index(base, indices) = &expr.kind else {
            unreachable!("only an index can have another base than a name")
        };
        let mut operands = vec![value(resolver, base, Purpose::Handed)];
        operands.extend(
            indices
                .iter()
                .map(|index| value(resolver, index, Purpose::Handed)),
        );
        return resolver
            .program
            .unknown(expr.at, "an element", Origin::Call, operands);
    };
    if resolver.find(name, Want::Value).is_none()
        && let Some(call) = call::bare_call(resolver, expr)
    {
        return call;
    }
    let want = match purpose {
        Purpose::Size => Want::Size,
        Purpose::Handed => Want::Anything,
        _ => Want::Value,
    };
    let place = place(resolver, expr, want, purpose);
    let id = place.variable;
    let roles: &[Role] = match purpose {
        Purpose::Copied => &[Role::Read],
        Purpose::Handed => &[Role::Argument],
        Purpose::Computed => &[Role::Read, Role::Inspected],
        Purpose::Tested => &[Role::Read, Role::Inspected, Role::Tested],
        Purpose::Size => &[Role::Read, Role::Inspected, Role::Size],
    };
    for &role in roles {
        resolver.note(id, role, name.at);
    }
    let variable = &resolver.program.variables[id];
    let is_constant = variable.storage == Storage::Constant;
    resolver.census.has_capacity |=
        is_constant && resolver.unit.monitor.is_some() && purpose != Purpose::Size;
    let is_whole = place.indices.len() < variable.dimensions.len();
    if purpose == Purpose::Handed && (is_whole || variable.ty.is_object()) {
        return resolver.program.fixed(Value::Unknown);
    }
    if is_whole && (purpose != Purpose::Copied || !place.indices.is_empty()) {
        let text = format!(
            "`{0}` is an array; pick one element, as in `{0}[i]`",
            name.text
        );
        return resolver.refuse(Code::IndexCount, name.at, text);
    }
    Expr::Load(place)
}

/// A variable or an element. The indices of one that is only `Handed` on need no value.
pub fn place(resolver: &mut Resolver<'_>, expr: &ast::Expr, want: Want, purpose: Purpose) -> Place {
    let Some((name, written)) = split(expr) else {
        resolver.log.error(
            Code::NotAVariable,
            expr.at,
            "a variable is needed here, or an element of an array",
        );
        let nobody = Name::new("_", expr.at);
        let storage = Storage::Local(resolver.unit.new_slot());
        let variable = resolver
            .program
            .new_variable(&nobody, Type::Unsaid, storage);
        return Place {
            variable,
            indices: Vec::new(),
        };
    };
    let variable = match &expr.kind {
        ExprKind::Declared(name) if resolver.scopes.twin(name).is_none() => {
            declare::bind_local(resolver, name, Type::Unsaid)
        }
        _ => lookup::variable(resolver, name, want, !written.is_empty()),
    };
    let declared = &resolver.program.variables[variable];
    let rank = declared.dimensions.len();
    let is_implicit = matches!(
        resolver.scopes.subject(variable),
        Some(Identity::Implicit(_))
    );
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
        resolver.log.error(Code::IndexCount, name.at, text);
    }
    if !written.is_empty() {
        resolver.note(variable, Role::Indexed, name.at);
        resolver.note_rank(variable, written.len());
    }
    let purpose = if purpose == Purpose::Handed && rank == 0 {
        purpose
    } else {
        Purpose::Tested
    };
    let indices = written
        .into_iter()
        .map(|index| value(resolver, index, purpose))
        .collect();
    Place { variable, indices }
}

/// One semaphore, condition, channel or queue.
pub fn object(resolver: &mut Resolver<'_>, expr: &ast::Expr, want: Want, role: Role) -> Place {
    let place = place(resolver, expr, want, Purpose::Copied);
    resolver.note(place.variable, role, expr.at);
    resolver.census.has_queues |= role == Role::Queue;
    if role == Role::Queue
        && vocabulary::STACKS.has_part_of(&resolver.program.variables[place.variable].name)
    {
        resolver.note(place.variable, Role::Stack, expr.at);
    }
    if role == Role::Queue && place.indices.is_empty() {
        resolver.note(place.variable, Role::WholeQueue, expr.at);
    }
    let variable = &resolver.program.variables[place.variable];
    if place.indices.len() < variable.dimensions.len() {
        let text = format!(
            "`{0}` is an array; pick one of it, as in `{0}[id]`",
            variable.name
        );
        resolver.log.error(Code::IndexCount, expr.at, text);
    } else if place.indices.len() > variable.dimensions.len()
        && matches!(variable.ty, Type::Queue(_))
        && !variable.is_parameter
    {
        let text = format!(
            "`{}` is used as one queue, and here as an array of them; give it an index everywhere, \
             or nowhere",
            variable.name
        );
        resolver.log.error(Code::IndexCount, expr.at, text);
    }
    place
}

fn field(resolver: &mut Resolver<'_>, base: &ast::Expr, name: &Name, purpose: Purpose) -> Expr {
    if let Some(call) = queues::method_without_parentheses(resolver, base, name, purpose) {
        return call;
    }
    if let Some(monitor) = call::monitor_of(resolver, base) {
        let text = format!(
            "the variables of the monitor `{}` are private; use them through a procedure, or \
             `assert` your claim inside one",
            resolver.program.monitors[monitor].name
        );
        return resolver.refuse(Code::PrivateVariable, name.at, text);
    }
    let base = value(
        resolver,
        base,
        if purpose == Purpose::Handed {
            purpose
        } else {
            Purpose::Copied
        },
    );
    resolver.census.fields.insert(name.key.clone());
    let is_first = vocabulary::FIRST_FIELDS.has(&name.key);
    let position = resolver.known.positions.get(&name.key).copied();
    let unknown = resolver.program.unknowns.push(Unknown {
        at: name.at,
        text: format!(".{}", name.text),
        origin: Origin::Call,
        inspects: false,
        given: None,
    });
    let field = Field {
        name: name.key.as_str().into(),
        position: position.or(is_first.then_some(0)),
        unknown,
    };
    Expr::Field(Box::new(base), field)
}

/// Whether it names a value of an enumeration.
fn is_symbol(resolver: &Resolver<'_>, expr: &ast::Expr) -> bool {
    let found = expr
        .name()
        .and_then(|name| resolver.find(name, Want::Value));
    found
        .map(|id| &resolver.program.variables[id])
        .is_some_and(|variable| {
            resolver.notation.meanings.refuses_ordered_symbols
                && variable.ty == Type::Text
                && variable.storage == Storage::Constant
                && variable.init.is_empty()
        })
}
