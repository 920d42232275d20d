//! Finds the processes among the functions: those that are started together, or else those that
//! nothing calls.

use std::collections::{HashMap, HashSet};

use super::super::calls;
use super::super::outline::is_setup;
use super::super::types::Kinds;
use super::{callers, declared, procedures};
use crate::message::Code;
use crate::syntax::ast::{
    Arm, Block, Count, Decl, Direction, Domain, Expr, ExprKind, Name, Param, Procedure, Process,
    Sign, Stmt, StmtKind, Type, walk,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::lower::implied;
use crate::text::spelling::parts;
use crate::text::vocabulary;

/// The most processes that are started one by one with arguments of their own.
const MOST_STARTED: usize = 50;

pub fn find(parser: &mut Parser<'_>, block: &mut Block, kinds: &Kinds) {
    write_out_setup(block);
    for stmt in block.iter_mut() {
        if let StmtKind::Monitor(monitor) = &mut stmt.kind {
            write_out_setup(&mut monitor.body);
        }
    }
    start_in_vain(parser, block);
    let start = take_start(block);
    let called = called(block);
    let is_uncalled = |function: &Procedure| !called.contains(&function.name.key);
    let (position, mut found) = match &start {
        Some((position, arms)) => (Some(*position), started(block, arms, kinds)),
        None => (None, Vec::new()),
    };
    let has_start = start.is_some()
        || walk::statements(block)
            .iter()
            .any(|stmt| matches!(stmt.kind, StmtKind::Co(_) | StmtKind::Fork(..)));
    let mut taken: HashSet<String> = start
        .iter()
        .flat_map(|(_, arms)| arms)
        .filter_map(|arm| Some(calls::function_called(&arm.body[0])?.0.key.clone()))
        .collect();
    let uncalled = Vec::from_iter(
        procedures(block)
            .filter(|function| is_uncalled(function) && !taken.contains(&function.name.key)),
    );
    let services = callers::services(&uncalled, kinds);
    for function in &uncalled {
        let is_service = services
            .iter()
            .any(|service| service.name.key == function.name.key);
        let is_helper = vocabulary::TIDYING.has_part_of(&function.name.text)
            || vocabulary::SETTING_UP.has_part_of(&function.name.text)
            || gives_value(function)
            || vocabulary::SPELT_INSTRUCTIONS.has(&function.name.key.replace('_', ""));
        if kinds.processes.contains(&function.name.key) || !has_start && !is_service && !is_helper {
            taken.insert(function.name.key.clone());
            found.push(process_of(function, kinds));
        }
    }
    let has_processes = has_start
        || !found.is_empty()
        || block
            .iter()
            .any(|stmt| matches!(stmt.kind, StmtKind::Process(_)));
    if !has_processes && !services.is_empty() {
        callers::ask_for(parser, &services);
    }
    let is_spent = |stmt: &Stmt| {
        matches!(&stmt.kind, StmtKind::Procedure(function)
        if is_uncalled(function)
            && (taken.contains(&function.name.key)
                || vocabulary::TIDYING.has_part_of(&function.name.text)))
    };
    let first = position
        .or(block
            .iter()
            .position(|stmt| matches!(stmt.kind, StmtKind::Process(_)) || is_spent(stmt)))
        .unwrap_or(block.len());
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for (index, stmt) in std::mem::take(block).into_iter().enumerate() {
        match stmt.kind {
            _ if is_spent(&stmt) => {}
            StmtKind::Process(_) => found.push(stmt),
            StmtKind::Procedure(_) | StmtKind::Monitor(_) | StmtKind::Declare(_) => {
                before.push(stmt)
            }
            StmtKind::Co(_) => after.push(stmt),
            _ if index < first
                || position.is_none()
                    && after.is_empty()
                    && (is_setup(&stmt) || calls::operation(&stmt).is_some()) =>
            {
                before.push(stmt)
            }
            _ => after.push(stmt),
        }
    }
    found.sort_by_key(|stmt| stmt.at);
    leave_for_good(&mut found, &before);
    refuse_twins(parser, &found);
    *block = [before, found, after].concat();
}

/// Puts the body of an `init` in the place of its call, or else in its own.
fn write_out_setup(block: &mut Block) {
    let is_init = |function: &&Procedure| {
        function.params.is_empty()
            && parts(&function.name.text)
                .iter()
                .any(|part| vocabulary::SETTING_UP.has(part))
    };
    for init in Vec::from_iter(
        procedures(block)
            .filter(is_init)
            .take(MOST_STARTED)
            .cloned(),
    ) {
        let is_call = |stmt: &Stmt| {
            calls::function_called(stmt).is_some_and(|(name, _)| name.key == init.name.key)
        };
        let is_own = |stmt: &Stmt| {
            matches!(&stmt.kind, StmtKind::Procedure(function)
            if function.name.key == init.name.key)
        };
        let uses = walk::statements(block)
            .into_iter()
            .filter(|stmt| is_call(stmt))
            .count();
        let place = if uses == 0 {
            block.iter().position(is_own)
        } else {
            block.iter().position(is_call)
        };
        if let Some(place) = place.filter(|_| uses <= 1) {
            let code = init
                .body
                .iter()
                .filter(|stmt| !matches!(stmt.kind, StmtKind::Comment | StmtKind::Return(_)));
            block.splice(place..=place, code.cloned());
            block.retain(|stmt| !is_own(stmt));
        }
    }
}

/// A `main` that calls two endless functions in turn can only mean to start them together.
fn start_in_vain(parser: &mut Parser<'_>, block: &mut Block) {
    let endless: HashSet<String> = procedures(block)
        .filter(|function| function.body.iter().any(calls::is_endless))
        .map(|function| function.name.key.clone())
        .collect();
    let never_returns = |stmt: &Stmt| {
        calls::function_called(stmt).is_some_and(|(name, _)| endless.contains(&name.key))
    };
    let Some(first) = block.iter().position(never_returns) else {
        return;
    };
    let count = block[first..]
        .iter()
        .take_while(|stmt| never_returns(stmt))
        .count();
    if count > 1 {
        let at = block[first].at;
        let text = "this call never returns, so it is taken to start together with the next; put \
            `cobegin` and `coend` round them to say so";
        parser.log.warn(Code::DecidedByLayout, at, text);
        let arms = block
            .drain(first..first + count)
            .map(|call| Arm {
                quantifiers: Vec::new(),
                body: vec![call],
            })
            .collect();
        block.insert(first, implied(at, "cobegin", StmtKind::Co(arms)));
    }
}

/// Takes the one `cobegin` out of the top, if it only names functions and processes.
fn take_start(block: &mut Block) -> Option<(usize, Vec<Arm>)> {
    let mut starts = block
        .iter()
        .enumerate()
        .filter_map(|(position, stmt)| match &stmt.kind {
            StmtKind::Co(arms) => Some((position, arms.clone())),
            _ => None,
        });
    let (position, arms) = starts.next().filter(|_| starts.next().is_none())?;
    let starts_one = |arm: &Arm| {
        let [only] = &arm.body[..] else { return false };
        calls::function_called(only).is_some_and(|(name, args)| {
            block.iter().any(|stmt| match &stmt.kind {
                StmtKind::Procedure(function) => {
                    function.name.key == name.key
                        && (args.is_empty() || function.params.len() == args.len())
                        && function
                            .params
                            .iter()
                            .zip(args)
                            .all(|(param, arg)| is_copy(param, arg, block))
                }
                StmtKind::Process(process) => process.name.key == name.key && args.is_empty(),
                _ => false,
            })
        })
    };
    if arms.len() > MOST_STARTED || !arms.iter().all(starts_one) {
        return None;
    }
    block.remove(position);
    Some((position, arms))
}

/// Whether a parameter only gets a value, and is no variable of its caller's.
fn is_copy(param: &Param, arg: &Expr, block: &Block) -> bool {
    let is_whole = |name: &Name| {
        declared(block).any(|decl| {
            decl.name.key == name.key && (decl.ty.is_object() || !decl.dimensions.is_empty())
        })
    };
    matches!(param.direction, None | Some(Direction::In)) && !arg.root().is_some_and(is_whole)
}

/// The folded names of the functions that other code calls.
fn called(block: &Block) -> HashSet<String> {
    let objects: HashSet<&str> = declared(block)
        .filter(|decl| decl.ty.is_object())
        .map(|decl| decl.name.key.as_str())
        .collect();
    let variables: HashSet<&str> = declared(block).map(|decl| decl.name.key.as_str()).collect();
    let params: HashMap<&str, &Procedure> = procedures(block)
        .map(|function| (function.name.key.as_str(), function))
        .collect();
    let mut found = HashSet::new();
    for unit in block {
        let own = procedures(std::slice::from_ref(unit))
            .next()
            .map(|function| &function.name.key);
        let inner = walk::statements(std::slice::from_ref(unit));
        let bare = inner.iter().filter_map(|stmt| match &stmt.kind {
            StmtKind::Expr(Expr {
                kind: ExprKind::Assign(assign),
                ..
            }) => assign.value.name(),
            StmtKind::Expr(expr) => expr.name(),
            _ => None,
        });
        let callees = walk::expressions(std::slice::from_ref(unit))
            .into_iter()
            .filter_map(|expr| {
                let ExprKind::Call(call) = &expr.kind else {
                    return None;
                };
                let name = call.callee.name()?;
                // `P(s)` does not call the process `P`.
                let is_verb = calls::verb(name).is_some()
                    && call
                        .args
                        .first()
                        .and_then(Expr::root)
                        .is_some_and(|first| objects.contains(first.key.as_str()))
                    && params.get(name.key.as_str()).is_none_or(|function| {
                        !function.params.iter().any(|param| param.ty.is_object())
                    });
                (!is_verb).then_some(name)
            });
        let all = bare
            .filter(|name| !variables.contains(name.key.as_str()))
            .chain(callees);
        found.extend(
            all.filter(|name| Some(&name.key) != own)
                .map(|name| name.key.clone()),
        );
    }
    found
}

fn gives_value(function: &Procedure) -> bool {
    let is_result = |stmt: &&Stmt| {
        matches!(&stmt.kind, StmtKind::Return(Some(value))
        if !matches!(value.kind, ExprKind::Null | ExprKind::Int(0)))
    };
    walk::statements(&function.body).iter().any(is_result)
}

/// The parameter that says which member a process is.
pub(super) fn index_of(function: &Procedure) -> Option<&Param> {
    let is_index = |param: &&Param| {
        let picks = |expr: &&Expr| {
            matches!(&expr.kind, ExprKind::Index(_, indices)
            if indices.iter().any(|index| index.mentions(&param.name.key)))
        };
        let is_number = matches!(param.ty, Type::Int | Type::Unsaid)
            && !param.is_array
            && matches!(param.direction, None | Some(Direction::In));
        is_number
            && (vocabulary::MEMBERS.has(&param.name.key)
                || walk::expressions(&function.body).iter().any(picks))
    };
    function.params.iter().find(is_index)
}

fn process(name: Name, body: Block, count: Count) -> Stmt {
    let (at, text) = (name.at, name.text.clone());
    let arm = Arm {
        quantifiers: Vec::new(),
        body,
    };
    implied(
        at,
        &text,
        StmtKind::Process(Process {
            name,
            is_daemon: false,
            arm,
            count: Some(Box::new(count)),
        }),
    )
}

/// The function as a process. A parameter in capitals is a constant, and any other is unknown.
fn process_of(function: &Procedure, kinds: &Kinds) -> Stmt {
    let index = index_of(function).map(|param| param.name.clone());
    let is_unknown = |param: &&Param| {
        index
            .as_ref()
            .is_none_or(|index| index.key != param.name.key)
            && param.name.text.contains(char::is_lowercase)
    };
    let locals = function
        .params
        .iter()
        .filter(is_unknown)
        .map(|param| local(param, Expr::new(param.name.at, ExprKind::Unsaid)));
    let body = locals.chain(function.body.iter().cloned()).collect();
    let members = kinds.members.get(&function.name.key).cloned();
    let count = Count {
        members,
        index,
        ..Count::OPEN
    };
    process(function.name.clone(), body, count)
}

fn local(param: &Param, value: Expr) -> Stmt {
    let decl = Decl::plain(param.name.clone(), param.ty.clone(), Some(value));
    implied(
        param.name.at,
        &param.name.text,
        StmtKind::Declare(vec![decl]),
    )
}

/// The processes that these calls start. `P(0)` and `P(1)` are members of one family.
fn started(block: &Block, arms: &[Arm], kinds: &Kinds) -> Block {
    let mut all = Vec::new();
    for function in procedures(block) {
        let own = arms.iter().filter_map(|arm| {
            Some((
                arm,
                calls::function_called(&arm.body[0])
                    .filter(|(name, _)| name.key == function.name.key)?
                    .1,
            ))
        });
        let own = Vec::from_iter(own);
        let figure = |number: i64| Expr::new(function.name.at, ExprKind::Int(number));
        let numbers: Option<Vec<i64>> = own
            .iter()
            .map(|(_, args)| args.first().filter(|_| args.len() == 1)?.figure())
            .collect();
        let members = match (&own[..], numbers.as_deref()) {
            ([], _) => continue,
            ([(arm, [])], _) if arm.quantifiers.is_empty() => {
                all.push(process_of(function, kinds));
                continue;
            }
            ([(Arm { quantifiers, .. }, args)], _)
                if let [only] = &quantifiers[..]
                    && args.len() <= 1
                    && args.iter().all(|arg| arg.is_named(&only.name.key)) =>
            {
                Some(only.domain.clone())
            }
            _ if own.iter().any(|(arm, _)| !arm.quantifiers.is_empty()) => None,
            (_, Some(all @ [first, .., last]))
                if all
                    .windows(2)
                    .all(|pair| pair[0].checked_add(1) == Some(pair[1])) =>
            {
                Some(Domain::Steps {
                    first: figure(*first),
                    last: figure(*last),
                    by: None,
                })
            }
            _ if own.iter().all(|(_, args)| args.is_empty()) => {
                Some(Domain::Count(figure(own.len() as i64)))
            }
            _ => None,
        };
        let stated = Count {
            sign: Sign::Stated,
            ..Count::OPEN
        };
        if members.is_some() {
            let index = function.params.first().map(|param| param.name.clone());
            all.push(process(
                function.name.clone(),
                function.body.clone(),
                Count {
                    members,
                    index,
                    ..stated
                },
            ));
            continue;
        }
        for (number, (arm, args)) in (1..).zip(own) {
            let locals = function
                .params
                .iter()
                .zip(args)
                .map(|(param, arg)| local(param, arg.clone()));
            let name = Name::new(&format!("{}{number}", function.name.text), arm.body[0].at);
            let mut one = process(
                name,
                locals.chain(function.body.iter().cloned()).collect(),
                stated.clone(),
            );
            if let StmtKind::Process(process) = &mut one.kind {
                process.arm.quantifiers.clone_from(&arm.quantifiers);
            }
            all.push(one);
        }
    }
    all
}

/// Makes a `return` of each `balk()` in a process.
fn leave_for_good(processes: &mut Block, others: &Block) {
    let is_defined = |name: &Name| procedures(others).any(|function| function.name.key == name.key);
    walk::rewrite_statements(processes, &mut |stmt| {
        let callee = calls::call_in(stmt).and_then(|call| call.callee.name());
        if callee
            .is_some_and(|name| vocabulary::LEAVING_FOR_GOOD.has(&name.key) && !is_defined(name))
        {
            stmt.kind = StmtKind::Return(None);
        }
    });
}

/// Two heads of one name are two versions, which would mean nothing side by side.
fn refuse_twins(parser: &mut Parser<'_>, processes: &Block) {
    let mut names = HashSet::new();
    for stmt in processes {
        if let StmtKind::Process(Process {
            name,
            count: Some(_),
            ..
        }) = &stmt.kind
            && !names.insert(&name.key)
        {
            let text = format!(
                "there is already a process `{}`; if they are two versions, check each by itself, \
                 and else rename one",
                name.text
            );
            parser.log.error(Code::DeclaredTwice, name.at, text);
        }
    }
}
