//! The machine's atomic instructions: `TS(lock)`, `swap(a, b)` and their like.

use cobegin_runtime::seam::Order;

use super::{Written, procedure_named, queues};
use crate::message::{Code, counted};
use crate::program::{Expr, Operation, StmtKind, Storage};
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, ExprKind, Name, Operator, Type};

/// Each machine instruction, with the number of its operands after the variable.
fn instruction_named(key: &str) -> Option<(Operation, usize)> {
    Some(match key.replace('-', "_").as_str() {
        "ts" | "test_and_set" | "testandset" | "test_set" => (Operation::TestAndSet, 0),
        "fa" | "fetch_and_add" | "fetchandadd" => (Operation::FetchAndAdd, 1),
        "swap" => (Operation::Swap, 1),
        "cas" | "compare_and_swap" | "compareandswap" => (Operation::CompareAndSwap, 2),
        "compare_and_exchange" => (Operation::CompareAndExchange, 2),
        "ll" => (Operation::LoadLinked, 0),
        "sc" => (Operation::StoreConditional, 1),
        "load_acquire" => (Operation::Load(Order::OneWay), 0),
        "load_sync" => (Operation::Load(Order::Sync), 0),
        "store_release" => (Operation::Store(Order::OneWay), 1),
        "store_sync" => (Operation::Store(Order::Sync), 1),
        _ => return None,
    })
}

pub(super) fn instruction(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<Expr> {
    let (operation, arity) = instruction_named(&call.name.key)?;
    let (variable, rest) = call.operands.split_first()?;
    // A `swap(a, i, j)` is the writer's own.
    if split(variable).is_none() || rest.len() != arity && operation == Operation::Swap {
        return None;
    }
    if rest.len() != arity {
        let text = format!(
            "`{}` takes the variable and {}",
            call.name.text,
            counted(arity, "value")
        );
        return Some(resolver.refuse(Code::ArgumentCount, call.name.at, text));
    }
    let place = expr::place(resolver, variable, Want::Target, Purpose::Copied);
    resolver.note(place.variable, Role::Read, variable.at);
    resolver.note(place.variable, Role::Inspected, variable.at);
    if !matches!(operation, Operation::Load(_)) {
        queues::forbid_in_condition(resolver, call.name);
        resolver.note(place.variable, Role::Set, variable.at);
    }
    let operands = rest
        .iter()
        .map(|operand| expr::value(resolver, operand, Purpose::Computed));
    Some(Expr::On(operation, place, operands.collect()))
}

/// `swap(a, b);` with its result unused, if `b` is a variable. That can only be meant to get it.
pub fn exchange(resolver: &mut Resolver<'_>, call: &ast::Call) -> Option<StmtKind> {
    let other = call.args.last()?;
    let id = resolver.find(other.root()?, Want::Target)?;
    if resolver.program.variables[id].storage == Storage::Constant
        || resolver.unit.indices.contains(&id)
    {
        return None;
    }
    resolver.log.assume(
        other.at.line,
        format!("`{}` exchanges both variables in one step.", call.text),
        "an assignment in its place",
    );
    let swap = ast::Expr::new(call.callee.at, ExprKind::Call(call.clone()));
    let both = StmtKind::Do(expr::expr(
        resolver,
        &ast::Expr::assign(other.clone(), None, swap),
    ));
    Some(StmtKind::Atomic(None, vec![resolver.implied(both)]))
}

/// A compare-and-swap that gives the old value, if this is one that the books' name calls.
fn giving_old(resolver: &mut Resolver<'_>, written: &ast::Expr) -> Option<Expr> {
    let ExprKind::Call(call) = &written.kind else {
        return None;
    };
    let name = call.callee.name()?;
    let is_books = name.key != "cas" && procedure_named(resolver, name).is_none();
    let (Operation::CompareAndSwap, _) = instruction_named(&name.key).filter(|_| is_books)? else {
        return None;
    };
    let text = format!(
        "`{}` gives the old value, since that is used as a number.",
        name.text
    );
    resolver.log.assume(
        name.at.line,
        text,
        "`CAS`, which tells whether it has stored",
    );
    let exchange = Written {
        name: &Name::new("compare_and_exchange", name.at),
        operands: call.operands(),
        is_method: false,
        text: &call.text,
    };
    instruction(resolver, &exchange)
}

/// The same for one whose result a variable of this type gets.
pub fn stored_swap(resolver: &mut Resolver<'_>, ty: &Type, value: &ast::Expr) -> Option<Expr> {
    let is_old = resolver.notation.meanings.stores_old_values && *ty != Type::Bool;
    is_old.then(|| giving_old(resolver, value))?
}

/// The same for one that is compared with a number. `CAS` says whether it has stored even then.
pub fn compared_swap(
    resolver: &mut Resolver<'_>,
    operator: Operator,
    left: &ast::Expr,
    right: &ast::Expr,
) -> Option<Expr> {
    let ExprKind::Call(call) = &left.kind else {
        return None;
    };
    if !operator.is_equality() || matches!(right.kind, ExprKind::Bool(_)) {
        return None;
    }
    if let Some(name) = call
        .callee
        .name()
        .filter(|name| name.key == "cas" && procedure_named(resolver, name).is_none())
    {
        let text = format!(
            "`{}` is true or 1 if it has stored, and is not the old value; test it without the \
             number",
            name.text
        );
        resolver.log.warn(Code::WrongKind, left.at, text);
    }
    let old = giving_old(resolver, left)?;
    Some(Expr::Binary(
        operator,
        Box::new(old),
        Box::new(expr::test(resolver, right)),
    ))
}
