//! Makes a variable of each field of a shared record, so that each is read and written by itself.
//!
//! `table[k].name` becomes the element `k` of an array `table.name`. A function that is given all
//! of a record, and a method, gets a copy for that record. A `Lightswitch` is written out at each
//! use.

use std::collections::{BTreeMap, HashSet};

use super::super::calls;
use super::super::types::{Kinds, Record};
use super::{declared, procedures};
use crate::message::{At, Code};
use crate::syntax::ast::{
    Block, Decl, Expr, ExprKind, Name, Operator, Procedure, Stmt, StmtKind, Type, walk,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::borrowed::objects::construct;
use crate::syntax::parse::extras::lower::implied;

/// The most copies of functions, and the most statements of one that is copied.
const MOST_COPIES: usize = 100;
const LARGEST_COPY: usize = 500;

/// The most variables that are records, and their fields.
const MOST_FIELDS: usize = 1000;

const SWITCH: &str = "lightswitch";

fn part(whole: &Name, field: &str, at: At) -> Name {
    Name::new(&format!("{}.{field}", whole.text), at)
}

/// The class that a variable is made from, and the arguments of that.
fn class_of(decl: &Decl) -> Option<(&str, &[Expr])> {
    match &decl.init.as_ref()?.kind {
        ExprKind::Call(call) => Some((&call.callee.name()?.key, &call.args)),
        _ => None,
    }
}

/// Puts a value in the place of each use of a name.
fn substitute(block: &mut [Stmt], name: &Name, value: &Expr) {
    walk::rewrite_expressions(block, &mut |expr| {
        if expr.is_named(&name.key) {
            *expr = Expr {
                at: expr.at,
                ..value.clone()
            };
        }
    });
}

/// The record with the fields that its `__init__` sets, given these arguments.
fn made(parser: &mut Parser<'_>, class: &Record, args: &[Expr]) -> Record {
    let mut record = class.clone();
    let Some(mut init) = class
        .methods
        .iter()
        .find(|method| method.name.key == "__init__")
        .cloned()
    else {
        return record;
    };
    for (param, arg) in init.params.iter().skip(1).zip(args) {
        substitute(&mut init.body, &param.name, arg);
    }
    for stmt in init.body {
        match &stmt.kind {
            StmtKind::Expr(Expr {
                kind: ExprKind::Assign(assign),
                ..
            }) if let ExprKind::Field(_, name) = &assign.target.kind => {
                let mut field =
                    Decl::plain(name.clone(), Type::Unsaid, Some((*assign.value).clone()));
                construct(&mut field);
                record.fields.push(field);
            }
            StmtKind::Comment | StmtKind::Prose => {}
            _ => parser.log.error(
                Code::NotRead,
                stmt.at,
                "`__init__` is read only if it just sets fields; move this to the top",
            ),
        }
    }
    record
}

fn switch_fields(at: At) -> Record {
    let field = |name: &str, ty, value| {
        Decl::plain(
            Name::new(name, at),
            ty,
            Some(Expr::new(at, ExprKind::Int(value))),
        )
    };
    let semaphore = Type::Semaphore {
        waking: None,
        is_binary: false,
    };
    Record {
        fields: vec![field("counter", Type::Int, 0), field("mutex", semaphore, 1)],
        methods: Vec::new(),
    }
}

/// `sw.lock(room)`, in which the first to come takes `room`, or `sw.unlock(room)`.
fn switching(stmt: &Stmt, switches: &HashSet<String>) -> Option<StmtKind> {
    let (verb, switch) = calls::operation(stmt).filter(|(_, name)| switches.contains(&name.key))?;
    let [room] = &calls::call_in(stmt)?.args[..] else {
        return None;
    };
    let [counter, mutex] =
        ["counter", "mutex"].map(|field| Expr::named(&part(switch, field, stmt.at)));
    let figure = |number| Expr::new(stmt.at, ExprKind::Int(number));
    let (operator, limit, word) = match verb {
        calls::Verb::Take => (Operator::Add, 1, "wait"),
        calls::Verb::Give => (Operator::Subtract, 0, "signal"),
    };
    let own = |kind| implied(stmt.at, &stmt.text, kind);
    Some(StmtKind::Block(vec![
        calls::statement("wait", vec![mutex.clone()], stmt),
        own(StmtKind::Expr(Expr::assign(
            counter.clone(),
            Some(operator),
            figure(1),
        ))),
        own(StmtKind::If {
            test: Expr::binary(Operator::Equal, counter, figure(limit)),
            then: vec![calls::statement(word, vec![room.clone()], stmt)],
            otherwise: Vec::new(),
        }),
        calls::statement("signal", vec![mutex], stmt),
    ]))
}

/// The variables that are assigned or stored as a whole, or by whole elements. A record of
/// those stays one value, unless it holds a semaphore.
fn copied(block: &Block) -> HashSet<String> {
    let values = walk::statements(block)
        .into_iter()
        .flat_map(|stmt| declared(std::slice::from_ref(stmt)))
        .filter_map(|decl| decl.init.as_ref());
    let sides = walk::expressions(block)
        .into_iter()
        .flat_map(|expr| match &expr.kind {
            ExprKind::Assign(assign) => vec![&*assign.target, &*assign.value],
            _ => Vec::new(),
        });
    let whole = values.chain(sides).filter_map(|expr| match &expr.kind {
        ExprKind::Index(base, _) => base.name(),
        _ => expr.name(),
    });
    whole.map(|name| name.key.clone()).collect()
}

pub fn take_apart(parser: &mut Parser<'_>, block: &mut Block, kinds: &Kinds) {
    let mut instances: BTreeMap<String, Record> = BTreeMap::new();
    let mut switches = HashSet::new();
    let (copied, mut fields) = (copied(block), 0);
    for decl in declared(block) {
        let key = &decl.name.key;
        let record = match (
            kinds
                .instances
                .get(key)
                .and_then(|own| kinds.records.get(own)),
            class_of(decl),
        ) {
            (Some(record), _) => record.clone(),
            (_, Some((class, args))) if let Some(class) = kinds.records.get(class) => {
                made(parser, class, args)
            }
            (_, Some((SWITCH, []))) => {
                switches.insert(key.clone());
                switch_fields(decl.name.at)
            }
            _ => continue,
        };
        let has_objects = record.fields.iter().any(|field| field.ty.is_object());
        fields += 1 + record.fields.len();
        if fields > MOST_FIELDS {
            let text = format!(
                "the records have more than {MOST_FIELDS} parts in all, which is the limit; use fewer"
            );
            return parser.log.error(Code::PastLimit, decl.name.at, text);
        }
        if has_objects || !copied.contains(key) {
            instances.insert(key.clone(), record);
        }
    }
    if instances.is_empty() {
        return;
    }
    walk::rewrite_statements(block, &mut |stmt| {
        if let Some(kind) = switching(stmt, &switches) {
            stmt.kind = kind;
        }
    });
    copy_functions(parser, block, &instances);
    walk::rewrite_expressions(block, &mut |expr| {
        if let Some(place) = field_place(expr, &instances) {
            *expr = place;
        }
    });
    let mut serial = 0;
    for stmt in block {
        if let StmtKind::Declare(decls) = &mut stmt.kind {
            let split = |decl: Decl| match instances.get(&decl.name.key) {
                Some(record) => field_decls(parser, &decl, record, &mut serial),
                None => vec![decl],
            };
            *decls = std::mem::take(decls).into_iter().flat_map(split).collect();
        }
    }
}

/// A declaration for each field of a variable.
fn field_decls(
    parser: &mut Parser<'_>,
    whole: &Decl,
    record: &Record,
    serial: &mut u32,
) -> Vec<Decl> {
    let listed = match &whole.init {
        Some(Expr {
            kind: ExprKind::List(runs),
            ..
        }) if whole.dimensions.is_empty() => &runs[..],
        Some(Expr {
            kind: ExprKind::Call(_),
            ..
        })
        | None => &[],
        Some(other) => {
            parser.log.error(
                Code::NotRead,
                other.at,
                "these first values are not read; set the fields in a loop",
            );
            &[]
        }
    };
    let field_decl = |(position, field): (usize, &Decl)| {
        // The resolver knows a variable by its position, so each needs one of its own.
        *serial += 1;
        let at = At {
            column: whole.name.at.column + 1000 * *serial,
            ..whole.name.at
        };
        Decl {
            name: part(&whole.name, &field.name.text, at),
            dimensions: [&whole.dimensions[..], &field.dimensions[..]].concat(),
            init: listed
                .get(position)
                .map(|run| run.value.clone())
                .or(field.init.clone()),
            ..field.clone()
        }
    };
    record.fields.iter().enumerate().map(field_decl).collect()
}

/// `table.name[k]`, for `table[k].name`.
fn field_place(expr: &Expr, instances: &BTreeMap<String, Record>) -> Option<Expr> {
    let ExprKind::Field(base, field) = &expr.kind else {
        return None;
    };
    let (whole, indices) = match &base.kind {
        ExprKind::Index(array, indices) => (array.name()?, Some(indices)),
        _ => (base.name()?, None),
    };
    let own = instances
        .get(&whole.key)?
        .fields
        .iter()
        .find(|own| own.name.key == field.key)?;
    let variable = Expr::named(&part(whole, &own.name.text, expr.at));
    Some(match indices {
        Some(indices) => Expr::new(
            expr.at,
            ExprKind::Index(Box::new(variable), indices.clone()),
        ),
        None => variable,
    })
}

/// Has each call that passes a record call a copy of its function, which names that record.
fn copy_functions(
    parser: &mut Parser<'_>,
    block: &mut Block,
    instances: &BTreeMap<String, Record>,
) {
    let mut copied = HashSet::new();
    let mut originals = HashSet::new();
    loop {
        let functions: Vec<Procedure> = procedures(block).cloned().collect();
        let mut copies = Vec::new();
        walk::rewrite_expressions(block, &mut |expr| {
            let ExprKind::Call(call) = &mut expr.kind else {
                return;
            };
            let (Some(name), operands) = (call.name(), call.operands()) else {
                return;
            };
            let is_record = |operand: &&Expr| {
                operand
                    .name()
                    .is_some_and(|own| instances.contains_key(&own.key))
            };
            let Some(position) = operands.iter().position(is_record) else {
                return;
            };
            let whole = operands[position].name().expect("it is a name").clone();
            let is_method = operands.len() > call.args.len();
            let among = if is_method && position == 0 {
                &instances[&whole.key].methods
            } else {
                &functions
            };
            let Some(original) = among
                .iter()
                .find(|own| own.name.key == name.key && own.params.len() == operands.len())
            else {
                return;
            };
            let own = part(&whole, &name.text, name.at);
            if copied.insert(own.key.clone()) {
                let mut copy = original.clone();
                copy.name = Name {
                    at: original.name.at,
                    ..own.clone()
                };
                substitute(
                    &mut copy.body,
                    &copy.params.remove(position).name,
                    &Expr::named(&whole),
                );
                copies.push(implied(
                    original.name.at,
                    &own.text,
                    StmtKind::Procedure(copy),
                ));
            }
            originals.insert(original.name.key.clone());
            let mut args = Vec::from_iter(operands.into_iter().cloned());
            args.remove(position);
            (call.args, *call.callee) = (args, Expr::named(&own));
        });
        if copies.is_empty() {
            break;
        }
        if copied.len() > MOST_COPIES
            || walk::statements(&copies).len() > MOST_COPIES * LARGEST_COPY
        {
            let text = format!(
                "records are passed to functions in more than {MOST_COPIES} ways, which is the \
                 limit; use fewer"
            );
            parser.log.error(Code::PastLimit, copies[0].at, text);
            break;
        }
        block.extend(copies);
    }
    let still_called: HashSet<String> = walk::statements(block)
        .into_iter()
        .filter(|stmt| {
            matches!(&stmt.kind, StmtKind::Procedure(own) if !originals.contains(&own.name.key))
                || matches!(stmt.kind, StmtKind::Process(_))
        })
        .flat_map(|stmt| walk::expressions(std::slice::from_ref(stmt)))
        .filter_map(|expr| Some(expr.name()?.key.clone()))
        .collect();
    block.retain(|stmt| {
        !matches!(&stmt.kind, StmtKind::Procedure(own)
        if originals.contains(&own.name.key) && !still_called.contains(&own.name.key))
    });
}
