//! The statements that a property rests on: `assert`, `critical`, `reach` and their like.

use super::block;
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{Block, LabelId, Premise, Quote, Scope, Section, Stmt, StmtKind};
use crate::resolve::call::synchronisation::is_semaphore;
use crate::resolve::expr::split;
use crate::resolve::names::Want;
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, StmtKind as Written};
use cobegin_runtime::seam::Mode;

pub fn claim(resolver: &mut Resolver<'_>, premise: Premise) {
    resolver
        .program
        .texts
        .premises
        .push((premise, resolver.site.clone()));
}

/// Gives the label of a statement, if it has one, to what has been made of it from `first` on.
pub fn label(
    resolver: &mut Resolver<'_>,
    written: &ast::Stmt,
    site: Quote,
    block: &mut Block,
    first: usize,
) {
    if resolver.labels.is_empty() {
        return;
    }
    let Some(name) = resolver.labels.get(&(written.at, written.text.clone())) else {
        return;
    };
    let texts = &mut resolver.program.texts;
    let id = texts.labels.push(name.clone());
    texts.premises.push((Premise::Label(id), site));
    if !resolver.options.exercise.names_label(name) {
        return;
    }
    if matches!(written.kind, Written::Block(_)) || block.len() == first {
        let scope = Scope {
            block: block.split_off(first),
            ..Scope::default()
        };
        block.push(resolver.implied(StmtKind::Block(scope)));
    }
    put_label(
        &mut block[first..],
        id,
        matches!(written.kind, Written::Loop(_) | Written::For(..)),
    );
}

fn put_label(block: &mut [Stmt], id: LabelId, is_loop: bool) {
    for stmt in block {
        match &mut stmt.kind {
            StmtKind::Block(scope) if is_loop => put_label(&mut scope.block, id, is_loop),
            _ => stmt.label = Some(id),
        }
    }
}

/// A statement that a property rests on.
pub fn statement(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) -> StmtKind {
    resolver.census.states_properties = true;
    resolver.program.traits.has_assertions |=
        matches!(stmt.kind, Written::Assert(_) | Written::Invariant(_));
    resolver.program.traits.states_properties |=
        !matches!(stmt.kind, Written::Bound(_) | Written::Noncritical(_));
    match &stmt.kind {
        Written::Critical(section, body) => {
            resolver.program.traits.has_sections = true;
            resolver.census.has_sections = true;
            resolver.program.traits.sections_are_guessed |=
                resolver.options.assumed.contains(&Habit::Sections);
            let section = section
                .as_ref()
                .and_then(|written| named_section(resolver, written));
            claim(
                resolver,
                section
                    .as_ref()
                    .map_or(Premise::Critical, |section| Premise::Section(section.name)),
            );
            StmtKind::Critical(section, block(resolver, body))
        }
        Written::Noncritical(body) => {
            resolver.forbid_in_action(stmt.at, "rest in `noncritical`");
            StmtKind::Noncritical(block(resolver, body))
        }
        Written::Assert(condition) if stmt.is_of_outline() => {
            claim(resolver, Premise::Outline);
            let condition = with_units(resolver, condition);
            StmtKind::Assert(expr::test(resolver, &condition))
        }
        Written::Assert(condition) => StmtKind::Assert(expr::test(resolver, condition)),
        Written::Invariant(condition) => {
            claim(resolver, Premise::Invariant);
            StmtKind::Invariant(expr::condition(resolver, condition))
        }
        Written::Bound(condition) => {
            resolver.program.traits.has_bound = true;
            StmtKind::Bound(expr::condition(resolver, condition))
        }
        Written::Reach(point) => {
            let point = resolver.program.texts.labels.push(point.text.clone());
            claim(resolver, Premise::Reach(point));
            StmtKind::Reach(point)
        }
        Written::LeadsTo(from, to) => {
            let from = resolver.program.texts.labels.push(from.text.clone());
            let to = resolver.program.texts.labels.push(to.text.clone());
            claim(resolver, Premise::LeadsTo(from, to));
            StmtKind::LeadsTo(from, to)
        }
        _ => unreachable!("`kind_of` resolves all other statements"),
    }
}

/// The condition with `value(s)` for each semaphore that is an operand, as a proof has it.
fn with_units(resolver: &Resolver<'_>, condition: &ast::Expr) -> ast::Expr {
    let mut condition = condition.clone();
    condition.rewrite(&mut |part| {
        if let ast::ExprKind::Binary(_, left, right) = &mut part.kind {
            for operand in [left, right]
                .into_iter()
                .filter(|operand| is_semaphore(resolver, operand))
            {
                let value = ast::Expr::named(&ast::Name::new("value", operand.at));
                **operand = ast::Expr::call(value, vec![(**operand).clone()], "value");
            }
        }
    });
    condition
}

fn named_section(resolver: &mut Resolver<'_>, section: &ast::Section) -> Option<Section> {
    let (name, indices) = split(&section.name)?;
    let variable = resolver
        .find(name, Want::Value)
        .map(|id| &resolver.program.variables[id]);
    if indices.is_empty() && variable.is_some_and(|variable| variable.storage.slot().is_some()) {
        let text = format!(
            "this names a section, and the value of `{0}` would play no part; for one section to \
             each value write `critical(fork[{0}])`",
            name.text
        );
        resolver.log.error(Code::DoubtfulMark, name.at, text);
    }
    Some(Section {
        mode: if section.is_reading {
            Mode::Reading
        } else {
            Mode::Critical
        },
        name: resolver.program.texts.labels.push(name.text.clone()),
        indices: indices
            .into_iter()
            .map(|index| expr::test(resolver, index))
            .collect(),
    })
}
