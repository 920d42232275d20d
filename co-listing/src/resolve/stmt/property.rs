//! The statements that a property rests on: `assert`, `critical`, `reach` and their like.

use super::block;
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{Premise, Section, StmtKind};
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
