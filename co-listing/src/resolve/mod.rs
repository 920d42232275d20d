//! Syntax tree to program: works out what each name means, and reports each slip.
//!
//! What a name is often shows only further down: that it is a queue, that nothing ever sets it,
//! that two processes use it. So each pass takes a *census* of how names are used, and the next
//! one decides by it. The pass that finds the very census which it has decided by is the last, and
//! only its program and its log count.
//!
//! `names` has the scopes and the census, and each other file resolves one family of constructs. It
//! may use `program`, `parse`, `ast` and all below them.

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

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::message::Code;
use crate::message::{At, Log};
use crate::notation::Notation;
use crate::options::Options;
use crate::program::{
    Expr, Literal, MonitorId, Origin, PartyId, ProcedureId, Program, Quote, Stmt, StmtKind,
    Unknown, Value, VariableId,
};
use crate::syntax::ast;
use message::Links;
use names::{Census, Implicit, Scopes, UnitId};

/// After this many passes, the meanings of the names are taken to go round in a circle.
const MOST_PASSES: usize = 20;

/// A program, and the names that `-D` can set in it.
pub struct Resolved {
    pub program: Program,
    pub log: Log,
    pub settable: BTreeSet<String>,
}

/// The `main`, process, procedure or monitor's setup that is being resolved.
#[derive(Default)]
struct Unit {
    id: UnitId,
    slots: usize,
    /// Its undeclared locals, by their spelling.
    implicit: HashMap<String, VariableId>,
    monitor: Option<MonitorId>,
    party: Option<PartyId>,

    /// Its name, if it is a procedure.
    procedure: Option<String>,
    /// Where the current statement starts.
    statement_at: At,
    /// The indices of its family.
    indices: Vec<VariableId>,
    /// The variables in the tests of the loops round the current statement.
    loop_tests: Vec<VariableId>,
    /// The semaphores that its text has taken and not given back, the latest last.
    held: Vec<action::Lock>,
}

/// What the current statement stands in, within its unit.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    in_loop: bool,
    in_action: bool,
    /// In a condition that is tested any number of times.
    in_condition: bool,
    /// The arm, by the position of its first statement, and whether it is a family.
    arm: Option<(At, bool)>,
    /// The locals from this slot on are that arm's own.
    first_own_slot: usize,
    has_barrier: bool,
    in_rendezvous: bool,
}

struct Resolver<'a> {
    options: &'a Options,
    notation: &'static Notation,
    /// What the pass before has found.
    known: &'a Census,
    census: Census,

    program: Program,
    log: Log,
    scopes: Scopes,
    /// The undeclared variables of each monitor, still to be declared.
    implicit_members: HashMap<MonitorId, Vec<Implicit>>,
    /// The declared variables of each monitor and resource.
    members: HashMap<MonitorId, Vec<(ast::Name, VariableId)>>,
    unit: Unit,
    around: Surroundings,
    /// By their monitor and folded name.
    procedures: HashMap<(Option<MonitorId>, String), ProcedureId>,
    monitors: HashMap<String, MonitorId>,
    parties: HashMap<String, PartyId>,
    links: Links,
    /// For each undeclared name whose meaning cannot be made out, the error at its first use.
    doubts: HashMap<String, String>,
    /// The undeclared names that have been compared with the declared ones.
    checked: HashSet<String>,
    /// Whether all words for the critical section mean one section, once that has been asked.
    has_one_section: Option<bool>,

    settable: BTreeSet<String>,
    /// The site of the statement that is being resolved.
    site: Quote,
    /// The boxed locals and the forks of the innermost scope.
    boxed: Vec<usize>,
    has_forks: bool,
}

pub fn resolve(listing: &ast::Block, options: &Options, notation: &'static Notation) -> Resolved {
    let mut known = Census::default();
    let mut passes = 1;
    loop {
        let mut resolver = Resolver::new(options, notation, &known);
        resolver.listing(listing);
        resolver.note_members();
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
                let text = "what the names here stand for cannot be settled from their uses; declare each, with its type";
                log.error(Code::UndeclaredName, At::default(), text);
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
    fn new(options: &'a Options, notation: &'static Notation, known: &'a Census) -> Self {
        Resolver {
            options,
            notation,
            known,
            census: Census::default(),

            program: Program::empty(notation),
            log: Log::default(),
            scopes: Scopes::default(),
            implicit_members: HashMap::new(),
            members: HashMap::new(),
            unit: Unit::default(),
            around: Surroundings::default(),
            procedures: HashMap::new(),
            monitors: HashMap::new(),
            parties: HashMap::new(),
            links: Links::default(),
            doubts: HashMap::new(),
            checked: HashSet::new(),
            has_one_section: None,

            settable: BTreeSet::new(),
            site: Quote::default(),
            boxed: Vec::new(),
            has_forks: false,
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

    fn literal(&mut self, value: Value, at: At) -> Expr {
        Expr::Literal(self.program.literals.push(Literal {
            value,
            line: at.line,
            is_fixed: false,
        }))
    }

    /// A value that does not stand in the text.
    fn fixed(&mut self, value: Value) -> Expr {
        Expr::Literal(self.program.literals.push(Literal {
            value,
            line: 0,
            is_fixed: true,
        }))
    }

    fn unknown(&mut self, at: At, text: &str, origin: Origin, operands: Vec<Expr>) -> Expr {
        let text = text.to_owned();
        let id = self.program.unknowns.push(Unknown { at, text, origin });
        Expr::Unknown(id, operands)
    }

    /// Reports a slip, and returns a value that only fills the gap.
    fn refuse(&mut self, code: Code, at: At, text: impl Into<String>) -> Expr {
        self.log.error(code, at, text);
        self.fixed(Value::Unknown)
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
