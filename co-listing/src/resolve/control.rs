//! Branches and loops. A quantifier becomes a loop with a counter.

use super::expr::Purpose;
use super::names::{Role, Want};
use super::{Resolver, Surroundings};
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{
    Assign, Block, Expr, Extent, ExtentKind, Loop, Operation, Origin, Place, Program, Range, Stmt,
    StmtKind, Storage, Target, Transfer, Value, VariableId,
};
use crate::resolve::{action, declare, expr, stmt};
use crate::syntax::ast::{
    self, Decl, Domain, ExprKind, Name, Operator, Quantifier, StmtKind as Written, Type,
};

/// How many items a collection has of which nothing is known.
const UNKNOWN_ITEMS: i64 = 2;

pub fn conditional(
    resolver: &mut Resolver<'_>,
    test: &ast::Expr,
    then: &ast::Block,
    otherwise: &ast::Block,
) -> StmtKind {
    let test = expr::test(resolver, test);
    let held = resolver.unit.held.clone();
    let then = stmt::block(resolver, then);
    let after_then = std::mem::replace(&mut resolver.unit.held, held);
    let otherwise = stmt::block(resolver, otherwise);
    for lock in &after_then {
        if !resolver.unit.held.contains(lock) {
            action::note_switched(resolver, lock);
        }
    }
    resolver.unit.held.retain(|lock| after_then.contains(lock));
    StmtKind::If {
        test,
        then,
        otherwise,
    }
}

pub fn in_loop<T>(resolver: &mut Resolver<'_>, resolve: impl FnOnce(&mut Resolver<'_>) -> T) -> T {
    let around = Surroundings {
        in_loop: true,
        ..resolver.around
    };
    resolver.within(around, resolve)
}

pub fn looping(resolver: &mut Resolver<'_>, looping: &ast::Loop) -> Block {
    let mut block = Vec::new();
    for stmt in &looping.init {
        stmt::statement(resolver, &counter(resolver, stmt), &mut block);
    }
    let test = looping
        .test
        .as_ref()
        .and_then(|test| loop_test(resolver, test, !looping.init.is_empty()));
    let outer = resolver.unit.loop_tests.len();
    let tested = test
        .as_ref()
        .map(Expr::variables)
        .filter(|tested| tested.len() == 1);
    resolver.unit.loop_tests.extend(tested.unwrap_or_default());
    let body = in_loop(resolver, |resolver| stmt::block(resolver, &looping.body));
    resolver.unit.loop_tests.truncate(outer);
    let step = in_loop(resolver, |resolver| stmt::block(resolver, &looping.step));
    let is_busy = step.is_empty()
        && body
            .iter()
            .all(|stmt| matches!(stmt.kind, StmtKind::Skip) && stmt.label.is_none());
    if is_busy && let Some(test) = &looping.test {
        resolver.forbid_in_action(test.at, "wait in a busy loop");
    }
    let is_endless = test.is_none() && !is_left(&body) && !is_left(&step);
    let may_go_on = test
        .as_ref()
        .is_none_or(|test| test.any(|part| matches!(part, Expr::Unknown(..))));
    let looping = Loop {
        test,
        body,
        step,
        is_counted: false,
        is_endless,
        may_go_on,
        is_busy,
        signs: None,
    };
    block.push(Stmt::new(resolver.site.clone(), StmtKind::Loop(looping)));
    block
}

/// The first part of `for (i = 1; ...)`, which declares `i` unless the process has.
fn counter(resolver: &Resolver<'_>, init: &ast::Stmt) -> ast::Stmt {
    let mut counter = init.clone();
    if let Written::Expr(ast::Expr {
        kind: ExprKind::Assign(assign),
        ..
    }) = &init.kind
        && let Some(name) = assign.target.name()
        && resolver
            .find(name, Want::Target)
            .is_none_or(|id| !resolver.is_declared(id))
    {
        let decl = Decl::plain(name.clone(), Type::Int, Some((*assign.value).clone()));
        counter.kind = Written::Declare(vec![decl]);
    }
    counter
}

/// The test of a loop, unless it is always true. What a counter runs up to is a size.
fn loop_test(resolver: &mut Resolver<'_>, written: &ast::Expr, has_counter: bool) -> Option<Expr> {
    let test = match &written.kind {
        ExprKind::Bool(true) | ExprKind::Int(1) => return None,
        ExprKind::Binary(operator, counter, end) if has_counter && operator.is_order() => {
            Expr::Binary(
                *operator,
                Box::new(expr::test(resolver, counter)),
                Box::new(expr::size(resolver, end)),
            )
        }
        _ => expr::test(resolver, written),
    };
    let inner = match &test {
        Expr::Not(inner) => inner,
        _ => &test,
    };
    if let Expr::Unknown(id, _) = inner {
        resolver.program.unknowns[*id].origin = Origin::Loop;
        return resolver.options.guesses(Habit::Loops).then_some(test);
    }
    Some(test)
}

/// The ends of a quantifier, and its variable, which comes into scope.
pub fn range(
    resolver: &mut Resolver<'_>,
    quantifier: &Quantifier,
    kind: fn(VariableId) -> ExtentKind,
) -> Range {
    range_over(resolver, quantifier, kind, None)
}

/// Where a counter is declared beforehand, a loop counts in that very variable.
fn declared_counter(resolver: &mut Resolver<'_>, name: &Name) -> Option<VariableId> {
    let is_counter = |&id: &VariableId| {
        let variable = &resolver.program.variables[id];
        resolver.notation.meanings.counts_in_variables
            && resolver.is_declared(id)
            && variable.dimensions.is_empty()
            && (resolver.notation.is_compiled || variable.name == name.text)
    };
    let id = resolver.find(name, Want::Target).filter(is_counter)?;
    resolver.note(id, Role::Set, name.at);
    resolver.note(id, Role::Read, name.at);
    Some(id)
}

fn range_over(
    resolver: &mut Resolver<'_>,
    quantifier: &Quantifier,
    kind: fn(VariableId) -> ExtentKind,
    counter: Option<VariableId>,
) -> Range {
    let Quantifier {
        name,
        domain,
        such_that,
    } = quantifier;
    let mut by = None;
    let (first, last) = match domain {
        Domain::Steps {
            first,
            last,
            by: step,
        } => {
            by = step.as_ref().map(|step| expr::size(resolver, step));
            if let (ExprKind::Int(from), ExprKind::Int(to), None) = (&first.kind, &last.kind, step)
                && *from > *to
                && *from > 1
                && !resolver.notation.meanings.counts_in_variables
            {
                let text = format!(
                    "this runs from {from} down to {to}, and is taken so; write `by -1` to say it"
                );
                resolver.log.warn(Code::RangeDirection, first.at, text);
                by = Some(resolver.program.fixed(Value::Int(-1)));
            }
            (expr::size(resolver, first), expr::size(resolver, last))
        }
        Domain::Count(count) | Domain::Items(count) => {
            let count = expr::size(resolver, count);
            (
                resolver.program.fixed(Value::Int(0)),
                resolver.program.one_less(count),
            )
        }
    };
    let variable = counter.unwrap_or_else(|| declare::bind_local(resolver, name, Type::Int));
    let is_downwards = matches!(
        by.as_ref().and_then(|by| resolver.program.figure(by)),
        Some(..0)
    );
    let [low, high] = if is_downwards {
        [&last, &first]
    } else {
        [&first, &last]
    };
    resolver.program.extents.push(Extent {
        kind: kind(variable),
        first: low.clone(),
        last: high.clone(),
        line: name.at.line,
    });
    let such_that = such_that.as_ref().map(|test| expr::test(resolver, test));
    Range {
        variable,
        first,
        last,
        by,
        such_that,
    }
}

/// `for [i = ..., j = ... st B] S`, as nested loops.
pub fn counted(
    resolver: &mut Resolver<'_>,
    quantifiers: &[Quantifier],
    body: &ast::Block,
) -> Block {
    let Some((quantifier, inner)) = quantifiers.split_first() else {
        return stmt::block(resolver, body);
    };
    let (range, item) = match &quantifier.domain {
        Domain::Items(items)
            if !declare::is_constant(resolver, items)
                || items.name().is_none_or(|name| name.text.len() > 1) =>
        {
            over_items(resolver, &quantifier.name, items)
        }
        _ => {
            let counter = declared_counter(resolver, &quantifier.name);
            (
                range_over(resolver, quantifier, ExtentKind::Loop, counter),
                None,
            )
        }
    };
    let Range {
        variable,
        first,
        last,
        by,
        such_that,
    } = range;
    let mut block = Vec::new();
    assign(resolver, variable, None, first, &mut block);
    let last = kept(resolver, &quantifier.name, last, &mut block);
    let by = by.map(|by| kept(resolver, &quantifier.name, by, &mut block));
    let mut round = Vec::from_iter(item);
    round.extend(in_loop(resolver, |resolver| counted(resolver, inner, body)));
    if let Some(test) = such_that {
        round = vec![resolver.implied(StmtKind::If {
            test,
            then: round,
            otherwise: Vec::new(),
        })];
    }
    let test = is_within(&mut resolver.program, variable, last, by.clone());
    let by = by.unwrap_or_else(|| resolver.program.fixed(Value::Int(1)));
    let mut step = Vec::new();
    assign(resolver, variable, Some(Operator::Add), by, &mut step);
    let looping = Loop {
        test: Some(test),
        body: round,
        step,
        is_counted: true,
        is_endless: false,
        may_go_on: false,
        is_busy: false,
        signs: None,
    };
    block.push(resolver.implied(StmtKind::Loop(looping)));
    block
}

/// `for x in items`: a hidden counter, and the statement that gives `x` its value.
fn over_items(
    resolver: &mut Resolver<'_>,
    name: &Name,
    items: &ast::Expr,
) -> (Range, Option<Stmt>) {
    let array = items
        .name()
        .and_then(|name| resolver.find(name, Want::Value));
    let array = array.filter(|&id| resolver.program.variables[id].dimensions.len() == 1);
    let count = match array {
        Some(_) => Expr::On(
            Operation::Length,
            expr::place(resolver, items, Want::Value, Purpose::Copied),
            Vec::new(),
        ),
        None => {
            expr::value(resolver, items, Purpose::Handed);
            let text = format!("This loop has {UNKNOWN_ITEMS} items to go through.");
            resolver
                .log
                .assume(name.at.line, text, "a range in its place");
            resolver.program.fixed(Value::Int(UNKNOWN_ITEMS))
        }
    };
    let counter = hidden(resolver, name);
    let item = declare::bind_local(resolver, name, Type::Unsaid);
    let value = match array {
        Some(variable) => Expr::On(
            Operation::Peek,
            Place {
                variable,
                indices: Vec::new(),
            },
            vec![Expr::load(counter)],
        ),
        None => resolver
            .program
            .unknown(name.at, &name.text, Origin::Call, Vec::new()),
    };
    let mut block = Vec::new();
    assign(resolver, item, None, value, &mut block);
    let range = Range {
        variable: counter,
        first: resolver.program.fixed(Value::Int(0)),
        last: resolver.program.one_less(count),
        by: None,
        such_that: None,
    };
    (range, block.pop())
}

/// A local that the text cannot name.
fn hidden(resolver: &mut Resolver<'_>, beside: &Name) -> VariableId {
    let storage = Storage::Local(resolver.unit.new_slot());
    resolver.program.new_variable(beside, Type::Unsaid, storage)
}

/// An expression for a value that is worked out once, before a loop.
fn kept(resolver: &mut Resolver<'_>, beside: &Name, value: Expr, block: &mut Block) -> Expr {
    let may_change = |part: &Expr| match part {
        Expr::Load(place) => {
            resolver.program.variables[place.variable].storage != Storage::Constant
        }
        _ => !matches!(part, Expr::Literal(_) | Expr::Binary(..) | Expr::Negate(_)),
    };
    if !value.any(may_change) {
        return value;
    }
    let variable = hidden(resolver, beside);
    assign(resolver, variable, None, value, block);
    Expr::load(variable)
}

fn assign(
    resolver: &mut Resolver<'_>,
    variable: VariableId,
    operator: Option<Operator>,
    value: Expr,
    block: &mut Block,
) {
    let assign = Assign {
        targets: vec![Target::Place(Place {
            variable,
            indices: Vec::new(),
        })],
        operator,
        value: Box::new(value),
        is_postfix: false,
        accumulates: false,
    };
    block.push(resolver.implied(StmtKind::Do(Expr::Assign(assign))));
}

/// Whether a counter has not yet passed `last`, in the direction of `by`.
fn is_within(program: &mut Program, counter: VariableId, last: Expr, by: Option<Expr>) -> Expr {
    let binary = |operator, left, right| Expr::Binary(operator, Box::new(left), Box::new(right));
    let upwards = binary(Operator::AtMost, Expr::load(counter), last.clone());
    let Some(by) = by else { return upwards };
    let downwards = binary(Operator::AtLeast, Expr::load(counter), last);
    let rises = binary(Operator::Greater, by.clone(), program.fixed(Value::Int(0)));
    let falls = binary(Operator::Less, by, program.fixed(Value::Int(0)));
    binary(
        Operator::Or,
        binary(Operator::And, rises, upwards),
        binary(Operator::And, falls, downwards),
    )
}

/// Whether a `break` or a `return` can leave the loop whose body this is.
pub fn is_left(body: &Block) -> bool {
    has_jump(body, true)
}

fn has_jump(block: &Block, breaks_count: bool) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Return(_) => true,
        StmtKind::Break => breaks_count,
        StmtKind::Start { .. } | StmtKind::Fork { .. } => false,
        StmtKind::Select { guards, .. } => guards.iter().any(|guard| {
            // In a rendezvous, `return` only gives the reply.
            !matches!(guard.transfer, Some(Transfer::Accept { .. }))
                && has_jump(&guard.body, breaks_count)
        }),
        kind => {
            let breaks_count = breaks_count && !matches!(kind, StmtKind::Loop(_));
            stmt.blocks()
                .into_iter()
                .any(|inner| has_jump(inner, breaks_count))
        }
    })
}
