//! Picks forms for one process and fills their holes, declaring locals as the forms need them.

use std::collections::BTreeMap;

use crate::dice::Dice;
use crate::grammar::expressions::{CLAIMS, JOINED, NUMBER, RACY_READ, READS, TESTS, VALUES};
use crate::grammar::locals::CHANGES;
use crate::grammar::statements::{COMPOUNDS, DECISIONS, PUBLISH, STEPS};
use crate::grammar::{Form, Kind};
use crate::tree::{Head, Local, Part, Phrase, Process, Stmt};

/// The depth from which an expression holds no other.
const DEEPEST: usize = 3;

/// What a whole program keeps to.
#[derive(Clone, Copy)]
pub struct Rules {
    pub is_endless: bool,
    pub only_recordable: bool,
    pub only_notation: bool,
}

impl Rules {
    /// Whether the program may have this form.
    pub fn allow(self, form: &Form) -> bool {
        let is_bounded = if self.is_endless {
            !form.grows
        } else {
            !form.spins
        };
        let mut kinds = form.holes().filter_map(|hole| hole.kind());
        is_bounded
            && (!self.only_notation || form.is_notation())
            && (!self.only_recordable || kinds.all(|kind| kind.is_recordable))
    }
}

/// What the forms around a hole forbid.
#[derive(Clone, Default)]
struct Scope {
    depth: usize,
    in_action: bool,
    /// The names of the locals that they may have borrowed.
    borrowed: Vec<String>,
}

/// Makes the statements of one process.
pub struct Filler<'a> {
    pub dice: &'a mut Dice,
    rules: Rules,
    /// The number of the process.
    me: usize,
    locals: Vec<Local>,
    /// How many locals it may have before it takes on no new kind but `int`. Few locals meet more forms each.
    room: usize,
    scope: Scope,
}

impl<'a> Filler<'a> {
    pub fn new(dice: &'a mut Dice, rules: Rules, me: usize) -> Self {
        let room = if rules.is_endless {
            1
        } else {
            1 + dice.below(3)
        };
        Filler {
            dice,
            rules,
            me,
            locals: Vec::new(),
            room,
            scope: Scope::default(),
        }
    }

    /// The process with this body, which the filler has made.
    pub fn finish(self, body: Vec<Stmt>) -> Process {
        Process {
            locals: self.locals,
            body,
        }
    }

    /// One of the forms that fit here, filled.
    pub fn phrase(&mut self, table: &'static [Form]) -> Phrase {
        let mut untried = Vec::from_iter(table);
        while !untried.is_empty() {
            let form = untried.swap_remove(self.dice.below(untried.len()));
            if self.fits(form) {
                return self.fill(form);
            }
        }
        panic!("none of these forms fits: {table:?}")
    }

    /// One of the statements that fit here.
    pub fn stmt(&mut self, table: &'static [Form]) -> Stmt {
        Stmt::Phrase(self.phrase(table))
    }

    /// This very statement.
    pub fn exactly(&mut self, form: &'static Form) -> Stmt {
        Stmt::Phrase(self.fill(form))
    }

    /// Any statement. Only one of the process itself holds blocks.
    pub fn any(&mut self) -> Stmt {
        if self.scope.depth > 0 {
            let table = if self.dice.one_in(3) { STEPS } else { CHANGES };
            return self.stmt(table);
        }
        match self.dice.below(10) {
            0 => Stmt::Loop(Head::Rounds(2), vec![self.stmt(DECISIONS)]),
            1 | 2 => self.stmt(CHANGES),
            _ => self.stmt(COMPOUNDS),
        }
    }

    /// Stores a number made of all the locals so far.
    pub fn publish(&mut self) -> Stmt {
        let view = |local: &Local| Phrase {
            form: &local.kind.view,
            parts: vec![Part::Local(local.clone())],
        };
        let join = |left, right| Phrase {
            form: &JOINED,
            parts: vec![Part::Expr(left), Part::Expr(right)],
        };
        let is_shown = |local: &&Local| !self.rules.only_notation || local.kind.name == "int";
        let views = self.locals.iter().filter(is_shown).map(view).reduce(join);
        let value = views.unwrap_or_else(|| self.fill(&NUMBER));
        Stmt::Phrase(Phrase {
            form: &PUBLISH,
            parts: vec![Part::Word(self.me.to_string()), Part::Expr(value)],
        })
    }

    fn fits(&self, form: &Form) -> bool {
        let has_room = |kind: &Kind| {
            kind.name == "int"
                || self.locals.len() < self.room
                || self.locals.iter().any(|local| local.kind.name == kind.name)
        };
        self.rules.allow(form)
            && !(form.is_divisible && self.scope.in_action)
            && form.holes().filter_map(|hole| hole.kind()).all(has_room)
    }

    /// Fills the holes of a form: first its locals, so that the other holes keep clear of them.
    pub fn fill(&mut self, form: &'static Form) -> Phrase {
        let outer = self.scope.clone();
        self.scope.depth += 1;
        self.scope.in_action |= form.is_action();
        let mut named = BTreeMap::new();
        for hole in form.holes() {
            if let Some(kind) = hole.kind() {
                named.entry(hole.name).or_insert_with(|| self.borrow(kind));
            }
        }
        let mut parts = Vec::new();
        for hole in form.holes() {
            parts.push(match named.get(hole.name) {
                Some(local) => Part::Local(local.clone()),
                None => self.part(hole.name),
            });
        }
        self.scope = outer;
        Phrase { form, parts }
    }

    /// A local that nothing around has borrowed, which is new if need be.
    fn borrow(&mut self, kind: &'static Kind) -> Local {
        let is_free = |local: &&Local| {
            local.kind.name == kind.name && !self.scope.borrowed.contains(&local.name)
        };
        let local = match self.dice.pick(self.locals.iter().filter(is_free)) {
            Some(local) => local.clone(),
            None => {
                let name = format!("{}{}", kind.name, self.locals.len());
                let local = Local {
                    name,
                    kind,
                    initial: self.dice.below(3),
                };
                self.locals.push(local.clone());
                local
            }
        };
        self.scope.borrowed.push(local.name.clone());
        local
    }

    fn part(&mut self, hole: &str) -> Part {
        match hole {
            "n" => Part::Word(self.dice.below(3).to_string()),
            "shared" => Part::Word(if self.dice.one_in(2) { "x" } else { "y" }.to_owned()),
            "me" => Part::Word(self.me.to_string()),
            "other" => Part::Word((1 - self.me).to_string()),
            "value" | "first" => Part::Expr(self.value()),
            "read" => Part::Expr(self.read()),
            "test" if self.dice.one_in(2) => Part::Expr(self.phrase(TESTS)),
            "test" | "claim" => Part::Expr(self.phrase(CLAIMS)),
            "step" => Part::Block(vec![self.stmt(STEPS)]),
            "change" => Part::Block(vec![self.stmt(CHANGES)]),
            "block" | "action" => {
                Part::Block((0..1 + self.dice.below(2)).map(|_| self.any()).collect())
            }
            _ => panic!("a form has the unknown hole `${hole}`"),
        }
    }

    fn value(&mut self) -> Phrase {
        match self.dice.below(6) {
            0 => self.fill(&NUMBER),
            1 | 2 if self.scope.depth < DEEPEST => self.phrase(VALUES),
            _ => self.read(),
        }
    }

    fn read(&mut self) -> Phrase {
        if self.dice.one_in(2) {
            self.fill(&RACY_READ)
        } else {
            self.phrase(READS)
        }
    }
}
