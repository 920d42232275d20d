//! Blocks and single statements.

pub mod harm;
pub mod property;

use super::call::words;
use super::expr::{Purpose, split};
use super::names::{Identity, Want};
use super::{Resolver, Surroundings};
use crate::message::{Code, Edit, Slip};
use crate::notation::Habit;
use crate::program::{
    Assign, Block, Expr, Operation, Origin, Quote, Scope, Stmt, StmtKind, Storage, Value,
};
use crate::resolve::call::{instructions, synchronisation, undefined};
use crate::resolve::message::guards;
use crate::resolve::{action, assign, call, concurrent, control, declare, expr, message};
use crate::syntax::ast::{self, Decl, ExprKind, Name, Operator, StmtKind as Written, Type};
use crate::text::sections::section_in;
use crate::text::spelling::fold;
use crate::text::vocabulary;
use crate::text::vocabulary::is_verb;

/// A block whose names end with it.
pub fn block(resolver: &mut Resolver<'_>, block: &[ast::Stmt]) -> Block {
    scoped(resolver, false, |resolver| sequence(resolver, block))
}

/// The same for one that also waits for the processes which it forks.
pub fn outer_block(resolver: &mut Resolver<'_>, block: &[ast::Stmt]) -> Block {
    scoped(resolver, true, |resolver| sequence(resolver, block))
}

pub fn scoped(
    resolver: &mut Resolver<'_>,
    joins: bool,
    resolve: impl FnOnce(&mut Resolver<'_>) -> Block,
) -> Block {
    let outer = resolver.scopes.open_block(joins);
    let block = resolve(resolver);
    let scope = resolver.scopes.close_block(outer, block);
    if scope.boxed.is_empty() && !scope.has_forks {
        return scope.block;
    }
    vec![resolver.implied(StmtKind::Block(scope))]
}

/// Statements in the current scope.
pub fn sequence(resolver: &mut Resolver<'_>, written: &[ast::Stmt]) -> Block {
    let mut block = Vec::new();
    for (position, stmt) in written.iter().enumerate() {
        if matches!(stmt.kind, Written::Comment) {
            if action::repeats_mark(resolver, written, position) {
                continue;
            }
            action::warn_of_near_mark(resolver, stmt);
            let is_work = action::is_work(resolver, written, position);
            at_site(resolver, stmt, &mut block, |resolver, _| {
                let action = |resolver: &mut Resolver<'_>| {
                    is_work.then(|| action::action(resolver, stmt, &stmt.text, Vec::new()))
                };
                action::section_named(resolver, stmt).or_else(|| action(resolver))
            });
        } else {
            let length = block.len();
            statement(resolver, stmt, &mut block);
            if let [
                Stmt {
                    kind: StmtKind::Action(_),
                    ..
                },
            ] = &block[length..]
                && let Some(next) = written.get(position + 1)
            {
                harm::of_head(resolver, stmt, next);
            }
        }
    }
    block
}

/// Appends what `resolve` makes of a statement, after anything that it appends itself.
pub fn at_site(
    resolver: &mut Resolver<'_>,
    stmt: &ast::Stmt,
    block: &mut Block,
    resolve: impl FnOnce(&mut Resolver<'_>, &mut Block) -> Option<StmtKind>,
) {
    let site = resolver.program.texts.quote(stmt.at.line, &stmt.text);
    let outer = std::mem::replace(&mut resolver.site, site);
    let kind = resolve(resolver, block);
    let site = std::mem::replace(&mut resolver.site, outer);
    block.extend(kind.map(|kind| Stmt::new(site, kind)));
}

pub fn statement(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, block: &mut Block) {
    let first = block.len();
    let mut site = Quote::default();
    at_site(resolver, stmt, block, |resolver, block| {
        site = resolver.site.clone();
        kind_of(resolver, stmt, block)
    });
    // A notation may have wrapped the statement in another with its text, which has the label.
    if (resolver.site.line, &resolver.site.text) != (site.line, &site.text) {
        property::label(resolver, stmt, site, block, first);
    }
}

fn kind_of(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, block: &mut Block) -> Option<StmtKind> {
    let at = stmt.at;
    resolver.unit.statement_at = at;
    Some(match &stmt.kind {
        Written::Skip => {
            harm::of_delay(resolver, stmt);
            StmtKind::Skip
        }

        Written::Comment => return None,
        Written::Prose => action::prose(resolver, stmt),
        Written::Print(parts, _) => action::print(resolver, stmt, parts),
        Written::Expr(expr) => return expression_statement(resolver, stmt, expr, block),
        Written::Declare(decls)
            if let [decl] = &decls[..]
                && is_order(resolver, stmt, decl) =>
        {
            action::prose(resolver, stmt)
        }
        Written::Declare(decls) => {
            for decl in decls {
                local(resolver, stmt, decl, block);
            }
            return None;
        }
        Written::Symbols(names) => {
            symbols(resolver, names);
            return None;
        }
        Written::Procedure(ast::Procedure { name, .. })
        | Written::Resource(name, _)
        | Written::Process(ast::Process { name, .. }) => return misplaced(resolver, stmt, name),
        Written::Monitor(monitor) => return misplaced(resolver, stmt, &monitor.name),
        Written::Co(arms) => concurrent::co(resolver, at, arms),
        Written::Block(inner) => {
            let inner = outer_block(resolver, inner);
            let is_watch =
                |stmt: &Stmt| matches!(stmt.kind, StmtKind::Invariant(_) | StmtKind::Bound(_));
            if !inner.iter().any(is_watch) {
                block.extend(inner);
                return None;
            }
            // An invariant ends with its block.
            StmtKind::Block(Scope {
                block: inner,
                ..Scope::default()
            })
        }
        Written::If {
            test,
            then,
            otherwise,
        } => control::conditional(resolver, test, then, otherwise),
        Written::Loop(looping) => {
            return append(resolver, block, |resolver| {
                control::looping(resolver, looping)
            });
        }
        Written::For(quantifiers, body) => {
            return append(resolver, block, |resolver| {
                control::counted(resolver, quantifiers, body)
            });
        }
        Written::Break | Written::Continue if !resolver.around.in_loop => {
            resolver.log.error(
                Code::Misplaced,
                at,
                format!("this `{}` is in no loop of its own process", stmt.text),
            );
            return None;
        }
        Written::Break => StmtKind::Break,
        Written::Continue => StmtKind::Continue,
        Written::Return(value) => {
            if resolver.around.arm.is_some() && !resolver.around.in_rendezvous {
                resolver.log.error(
                    Code::Misplaced,
                    at,
                    "`return` cannot leave an arm of a `co`; store the result in a variable",
                );
            }
            StmtKind::Return(value.as_ref().map(|value| expr::expr(resolver, value)))
        }
        Written::Atomic(condition, body) => atomic(resolver, stmt, condition.as_ref(), body),
        Written::Region {
            resource,
            condition,
            body,
        } => concurrent::region(resolver, resource, condition.as_ref(), body)?,
        Written::Transfer(transfer) => message::transfer(resolver, at, transfer)?,
        Written::Guarded { repeats, guards } => guards::guarded(resolver, at, guards, *repeats),
        Written::Fork(handle, body) => concurrent::fork(resolver, at, handle.as_ref(), body),
        Written::Join(target, handle) => {
            resolver.forbid_in_action(at, "join");
            let handle = expr::expr(resolver, handle);
            StmtKind::Join(
                target
                    .as_ref()
                    .map(|target| assign::target(resolver, target)),
                handle,
            )
        }
        Written::Assume(_) => {
            resolver.log.error(
                Code::Misplaced,
                at,
                "`assume` is about all of a listing; move it to the top",
            );
            return None;
        }
        Written::Barrier => concurrent::barrier(resolver, at),
        _ => property::statement(resolver, stmt),
    })
}

fn misplaced(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, name: &Name) -> Option<StmtKind> {
    let text = format!(
        "`{}` is declared inside a block; move it to the top of the listing, or add the `{}` that \
         is missing before it",
        name.text, resolver.notation.phrases.block_end
    );
    resolver.log.error(Code::Misplaced, stmt.at, text);
    None
}

/// Whether a seeming declaration is an order, as `use tool` is: `tool` is in sight, or is
/// never used.
fn is_order(resolver: &Resolver<'_>, stmt: &ast::Stmt, decl: &Decl) -> bool {
    let is_bare = decl.ty == Type::Opaque && decl.init.is_none() && decl.dimensions.is_empty();
    let word = stmt.text.split(' ').next().unwrap_or_default();
    let is_own = |id| resolver.program.variables[id].storage.slot().is_some();
    let is_in_sight = resolver.find(&decl.name, Want::Value).is_some_and(is_own);
    let is_unused = resolver.known.is_taken
        && resolver
            .known
            .usage(&Identity::Declared(decl.name.at))
            .is_empty();
    is_bare
        && (resolver.scopes.twin(&decl.name).is_some()
            || section_in(&stmt.text).is_some()
            || is_verb(word, &fold(word)) && (is_in_sight || is_unused))
}

fn append(
    resolver: &mut Resolver<'_>,
    block: &mut Block,
    resolve: impl FnOnce(&mut Resolver<'_>) -> Block,
) -> Option<StmtKind> {
    block.extend(scoped(resolver, false, resolve));
    None
}

fn local(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, decl: &Decl, block: &mut Block) {
    let twin = resolver
        .scopes
        .twin(&decl.name)
        .map(|id| &resolver.program.variables[id]);
    if let Some(twin) = twin.filter(|twin| twin.ty.is_object() == decl.ty.is_object()) {
        let text = format!(
            "`{}` is already declared on line {}, and this makes a second one that hides the first",
            decl.name.text, twin.at.line
        );
        resolver.log.warn(Code::DeclaredTwice, decl.name.at, text);
    }
    resolver.unit.stored_at = decl.init.as_ref().map_or(stmt.at, |init| init.at);
    let id = declare::declare_local(resolver, decl);
    let first = resolver.program.variables[id]
        .init
        .first()
        .map(|run| run.value.clone());
    if let (Some(value), Some(written)) = (first, &decl.init) {
        add_work(resolver, stmt, written, &value, block);
    }
    block.push(resolver.implied(StmtKind::Declare(id)));
}

/// The values of an enumeration, each of which stands for its own name.
pub fn symbols(resolver: &mut Resolver<'_>, names: &[Name]) {
    for name in names {
        let id = resolver
            .program
            .new_variable(name, Type::Text, Storage::Constant);
        resolver.program.variables[id].formula = Some(
            resolver
                .program
                .fixed(Value::Text(name.text.as_str().into())),
        );
        resolver.scopes.bind(name, id);
    }
}

/// Appends the step of an undefined function whose result is stored, as in `r = Measure(p)`.
fn add_work(
    resolver: &mut Resolver<'_>,
    stmt: &ast::Stmt,
    written: &ast::Expr,
    value: &Expr,
    block: &mut Block,
) {
    let value = match value {
        Expr::Tuple(parts) => parts.first().unwrap_or(value),
        _ => value,
    };
    if let (ExprKind::Call(call), Expr::Unknown(id, _)) = (&written.kind, value)
        && resolver.program.unknowns[*id].origin == Origin::Call
        && let Some(name) = call
            .name()
            .filter(|name| !vocabulary::RANDOM.has_part_of(&name.text))
        && !resolver.around.in_action
        && resolver.options.guesses(Habit::Comments)
        && !words::is_watched(resolver, name)
    {
        let own = ast::Stmt {
            at: stmt.at,
            text: call.text.clone(),
            kind: Written::Prose,
        };
        at_site(resolver, &own, block, |resolver, _| {
            Some(action::action(resolver, &own, &name.text, Vec::new()))
        });
    }
}

fn expression_statement(
    resolver: &mut Resolver<'_>,
    stmt: &ast::Stmt,
    expr: &ast::Expr,
    block: &mut Block,
) -> Option<StmtKind> {
    match &expr.kind {
        _ if synchronisation::is_housekeeping(resolver, expr) => None,
        ExprKind::Assign(assign) if synchronisation::is_semaphore(resolver, &assign.target) => {
            Some(StmtKind::Do(synchronisation::assign_units(
                resolver, assign,
            )))
        }
        ExprKind::Assign(assign) => {
            resolver.unit.stored_at = assign.value.at;
            let resolved = assign::assignment(resolver, assign);
            if let Expr::Assign(Assign { value, .. }) = &resolved {
                add_work(resolver, stmt, &assign.value, value, block);
            }
            Some(StmtKind::Do(resolved))
        }
        ExprKind::Call(call) => {
            let name = call.name();
            if call.args.is_empty()
                && name.is_some_and(|name| call::procedure_named(resolver, name).is_none())
                && let Some(mark) = action::section_named(resolver, stmt)
            {
                return Some(mark);
            }
            Some(match expr::expr(resolver, expr) {
                Expr::Unknown(_, operands) => {
                    harm::of_call(resolver, stmt, name.map_or("", |name| &name.text));
                    action::action(resolver, stmt, name.map_or("", |name| &name.text), operands)
                }
                Expr::On(Operation::Swap, ..)
                    if let Some(exchange) = instructions::exchange(resolver, call) =>
                {
                    exchange
                }
                other => {
                    if matches!(
                        other,
                        Expr::On(Operation::IsEmpty | Operation::Length | Operation::Peek, ..)
                    ) {
                        resolver.log.warn(
                            Code::NoEffect,
                            stmt.at,
                            "this only asks something, and nothing uses the answer",
                        );
                    }
                    StmtKind::Do(other)
                }
            })
        }
        ExprKind::Name(name)
            if resolver
                .find(name, Want::Anything)
                .is_none_or(|id| !resolver.is_declared(id)) =>
        {
            Some(match call::bare_call(resolver, expr) {
                Some(call) => StmtKind::Do(call),
                None => action::section_named(resolver, stmt).unwrap_or_else(|| {
                    undefined::undefined_name(resolver, name);
                    harm::of_call(resolver, stmt, &name.text);
                    action::action(resolver, stmt, &name.text, Vec::new())
                }),
            })
        }
        ExprKind::Field(_, name) => Some(match expr::value(resolver, expr, Purpose::Handed) {
            Expr::Field(..) => action::action(resolver, stmt, &name.text, Vec::new()),
            call => StmtKind::Do(call),
        }),
        ExprKind::Binary(Operator::Equal, target, _) => {
            let slip = Slip::new(
                Code::NoEffect,
                stmt.at,
                "`==` compares, so this statement does nothing; write `=` to assign",
            );
            resolver
                .log
                .errors
                .push(slip.with(target.root().map(|name| Edit::Assign(name.at))));
            None
        }
        _ if split(expr).is_some() || matches!(expr.kind, ExprKind::Tuple(_)) => {
            resolver.log.warn(
                Code::NoEffect,
                stmt.at,
                "this statement only names a variable, and does nothing",
            );
            None
        }
        _ => {
            let text = "this computes a value and does nothing with it; assign it, or put it in a \
                        `//` comment";
            resolver.log.error(Code::NoEffect, stmt.at, text);
            None
        }
    }
}

fn atomic(
    resolver: &mut Resolver<'_>,
    stmt: &ast::Stmt,
    condition: Option<&ast::Expr>,
    body: &ast::Block,
) -> StmtKind {
    // `await(c)` in a monitor is `wait(c)`.
    if let Some(condition) = condition
        && let Some(id) = split(condition).and_then(|(name, _)| resolver.find(name, Want::Anything))
        && resolver.program.variables[id].ty == Type::Condition
    {
        let wait = ast::Expr::named(&Name::new("wait", stmt.at));
        let call = ast::Expr::call(wait, vec![condition.clone()], &stmt.text);
        return StmtKind::Do(expr::expr(resolver, &call));
    }
    if condition.is_some() {
        resolver.forbid_in_action(stmt.at, "hold another `await`");
    }
    let condition = condition.map(|condition| expr::condition(resolver, condition));
    let around = Surroundings {
        in_action: true,
        ..resolver.around
    };
    StmtKind::Atomic(
        condition,
        resolver.within(around, |resolver| sequence(resolver, body)),
    )
}
