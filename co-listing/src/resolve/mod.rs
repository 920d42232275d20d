//! Syntax tree to program: works out what each name means, and reports each slip.
//!
//! What a name is often shows only further down: that it is a queue, that nothing ever sets it,
//! that two processes use it. So each pass takes a *census* of how names are used, and the next
//! one decides by it. The pass that finds the very census which it has decided by is the last, and
//! only its program and its log count.
//!
//! `names` has the scopes, the census and the other parts of the [`Resolver`]. Each other file has
//! the functions for one family of constructs. It may use `program`, `parse`, `ast` and all below
//! them.

mod action;
mod assign;
mod call;
mod concurrent;
mod control;
mod declare;
mod expr;
mod message;
mod names;
mod stmt;
mod top;

use std::collections::BTreeSet;

use crate::message::{At, Code, Log};
use crate::notation::Notation;
use crate::options::Options;
use crate::program::{Expr, Program, Quote, Stmt, StmtKind, Value};
use crate::resolve::names::implicit;
use crate::syntax::ast;
use message::Links;
use names::{Census, Directory, Scopes, Surroundings, Undeclared, Unit};

/// The most passes. The meanings of the names may go round in a circle.
const MOST_PASSES: usize = 20;

/// A program, and the names that `-D` can set in it.
pub struct Resolved {
    pub program: Program,
    pub log: Log,
    pub settable: BTreeSet<String>,
}

/// What the functions that resolve share. Each part keeps its own data.
struct Resolver<'a> {
    options: &'a Options,
    notation: &'static Notation,
    labels: &'a ast::Labels,
    /// What the pass before has found.
    known: &'a Census,
    census: Census,

    program: Program,
    log: Log,
    scopes: Scopes,
    directory: Directory,
    undeclared: Undeclared,
    unit: Unit,
    around: Surroundings,

    links: Links,

    /// Whether all words for the critical section mean one section, once that has been asked.
    has_one_section: Option<bool>,

    settable: BTreeSet<String>,
    /// The site of the statement that is being resolved.
    site: Quote,
}

pub fn resolve(
    listing: &ast::Block,
    labels: &ast::Labels,
    options: &Options,
    notation: &'static Notation,
) -> Resolved {
    let mut known = Census::default();
    let mut passes = 1;
    loop {
        let mut resolver = Resolver::new(options, notation, labels, &known);
        top::listing(&mut resolver, listing);
        implicit::note_members(&mut resolver);
        let Resolver {
            mut census,
            mut program,
            mut log,
            settable,
            ..
        } = resolver;
        census.is_taken = true;
        if census == known || passes == MOST_PASSES {
            if census != known {
                let text = format!(
                    "what the names here stand for is not settled after {MOST_PASSES} passes, \
                     which is the limit; declare each with its type, and write `in` or `out` at \
                     each parameter"
                );
                log.error(Code::PastLimit, At::default(), text);
            }
            program.traits.has_signal_all = census.has_signal_all;
            return Resolved {
                program,
                log,
                settable,
            };
        }
        known = census;
        passes += 1;
    }
}

impl<'a> Resolver<'a> {
    fn new(
        options: &'a Options,
        notation: &'static Notation,
        labels: &'a ast::Labels,
        known: &'a Census,
    ) -> Self {
        Resolver {
            options,
            notation,
            labels,
            known,
            census: Census::default(),

            program: Program::empty(notation),
            log: Log::default(),
            scopes: Scopes::default(),
            directory: Directory::default(),
            undeclared: Undeclared::default(),
            unit: Unit::default(),
            around: Surroundings::default(),

            links: Links::default(),

            has_one_section: None,

            settable: BTreeSet::new(),
            site: Quote::default(),
        }
    }

    /// A statement of ours, which is shown as the one that is being resolved.
    fn implied(&mut self, kind: StmtKind) -> Stmt {
        let site = self.program.texts.quote(self.site.line, &self.site.text);
        Stmt::new(site, kind)
    }

    fn within<T>(&mut self, around: Surroundings, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.around, around);
        let resolved = resolve(self);
        self.around = outer;
        resolved
    }

    /// Reports a slip, and returns a value that only fills the gap.
    fn refuse(&mut self, code: Code, at: At, text: impl Into<String>) -> Expr {
        self.log.error(code, at, text);
        self.program.fixed(Value::Unknown)
    }

    /// Reports something that cannot happen inside an atomic action.
    fn forbid_in_action(&mut self, at: At, what: &str) {
        if self.around.in_action || self.around.in_condition {
            let text = format!(
                "an atomic action cannot {what}, because no other process runs during it; do that \
                 before or after the action"
            );
            self.log.error(Code::WaitInAction, at, text);
        }
    }
}
