//! Where the borrows of shared values end. The runtime's `data/place/loan.rs` says what a *loan* is.
//!
//! A loan is a hidden local, declared before the statement that opens it. Its copy is stored at the
//! first of these points:
//!
//! - After a part of that statement whose value is no borrow, as `v.pop()` is not.
//! - After the last use of its *holders*: the names that have been bound to what may be the borrow.
//! - Before the variable is used again.
//!
//! This goes by the text, and could take a borrow for ended that is not. Then the store does not
//! compile, so a mistake here is an error, and never a lost change.

mod scopes;

use std::mem::take;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::resolve::tree::{BindingId, Expr, Name, Stmt};

/// The methods of `std` whose result has a destructor that uses the borrow.
const GUARDS: &[&str] = &["drain", "splice", "extract_if", "peek_mut"];

/// The methods of those results that use them up.
const USE_UP: &[&str] = &["collect", "for_each", "fold", "max", "min", "last"];

/// The methods of those results that leave them alive.
const LEAVE_ALIVE: &[&str] = &[
    "next",
    "next_back",
    "nth",
    "nth_back",
    "by_ref",
    "any",
    "all",
    "find",
    "rfind",
    "find_map",
    "position",
    "rposition",
    "try_fold",
    "try_for_each",
    "len",
    "size_hint",
    "peek",
    "next_if",
    "as_slice",
    "as_str",
];

/// A loan, by its position among all those of the macro call.
#[derive(Clone, Copy, PartialEq)]
pub struct LoanId(usize);

/// What a loan borrows.
pub struct Borrowed {
    pub root: Name,
    /// The shared variable as text. It is empty for an element, which its text does not identify.
    pub variable: String,
    /// The fields that lead from there to the part, each followed by a `:`.
    pub path: String,
}

impl Borrowed {
    fn overlaps(&self, other: &Borrowed) -> bool {
        self.path.starts_with(&other.path) || other.path.starts_with(&self.path)
    }
}

pub struct Loan {
    name: Ident,
    /// That of its site.
    serial: u32,
    of: Borrowed,
    holders: Vec<BindingId>,
    /// Whether the borrow lies in a value with a destructor, and so outlasts its last use.
    is_guarded: bool,
    /// Whether that value is a temporary, and alive until its statement ends.
    is_kept_alive: bool,
    /// Whether another part of its variable is used while it lasts.
    has_neighbour: bool,
    has_ended: bool,
}

/// The statement, condition or closure before which loans are declared.
#[derive(Default)]
struct Scope {
    /// The loans to declare, and the other hidden locals.
    own: Vec<LoanId>,
    locals: TokenStream,
    /// Loans of earlier statements, each with how often this one names its holders. No later one
    /// does.
    due: Vec<(LoanId, usize)>,
    /// Each opening of a loan, and each use of a holder of one that is due.
    uses: Vec<LoanId>,
    /// The bindings from this one on are made inside it.
    first_own: BindingId,
    /// Its position in the key, if it has folds.
    mark: Option<Ident>,
}

/// What the statement around a block leaves to it.
#[derive(Clone, Default)]
struct Passed {
    /// The loans that nothing after the block needs, but for its value.
    loans: Vec<LoanId>,
    /// Whether its value goes to that statement, and may borrow.
    gives_value: bool,
}

#[derive(Default)]
pub struct Loans {
    all: Vec<Loan>,
    scope: Scope,
    /// The loans of this closure whose holders are in scope.
    open: Vec<LoanId>,
    /// For the next block to be expanded.
    passed: Passed,
}

/// The loans of one block, while its statements are expanded.
pub struct BlockLoans {
    inherited: Vec<LoanId>,
    own: Vec<LoanId>,
    gives_value: bool,
    open_before: usize,
}

/// Where a value stands, as far as its temporaries are concerned.
#[derive(Clone, Copy, PartialEq)]
pub enum Temporaries {
    /// They may be borrowed from afterwards.
    Live,
    /// Nothing needs them once the value is there.
    End,
}

fn store(loan: &Ident) -> TokenStream {
    code!(loan.span() => __co::Loan::store(&#loan);)
}

impl std::ops::Index<LoanId> for Loans {
    type Output = Loan;

    fn index(&self, id: LoanId) -> &Loan {
        &self.all[id.0]
    }
}

impl Loans {
    fn count_holders(&self, id: LoanId, stmt: &Stmt) -> usize {
        let is_holder = |used: &&BindingId| self[id].holders.contains(used);
        stmt.uses.iter().filter(is_holder).count()
    }

    fn is_needed(&self, id: LoanId, stmts: &[&Stmt]) -> bool {
        stmts.iter().any(|stmt| self.count_holders(id, stmt) > 0)
    }

    fn stores(&self, loans: &[LoanId]) -> TokenStream {
        let names = loans.iter().map(|&id| &self[id].name);
        names.map(store).collect()
    }

    /// Tells the runtime that the calls which opened these loans have returned.
    fn go_on(&self, loans: &[LoanId]) -> TokenStream {
        let serials = loans.iter().map(|&id| self[id].serial);
        code!(Span::call_site() => #(__co::goes_on(#serials, __WITH_NEIGHBOURS);)*)
    }

    /// The position in the scope's uses that the next one gets.
    pub fn position(&self) -> usize {
        self.scope.uses.len()
    }

    /// The loans that have been used since a position.
    fn used_since(&self, position: usize) -> Vec<LoanId> {
        let mut loans = Vec::new();
        for &id in self.scope.uses.iter().skip(position) {
            if !loans.contains(&id) {
                loans.push(id);
            }
        }
        loans
    }

    /// Those of them for which the rest of the statement has no other use.
    fn confined_since(&self, position: usize) -> Vec<LoanId> {
        let uses = &self.scope.uses[position..];
        let is_confined = |id: &LoanId| match self.scope.due.iter().find(|(due, _)| due == id) {
            Some(&(_, count)) => uses.iter().filter(|used| *used == id).count() == count,
            None => self.scope.own.contains(id) && self[*id].holders.is_empty(),
        };
        self.used_since(position)
            .into_iter()
            .filter(is_confined)
            .collect()
    }

    /// Notes a use of a name, which may be a holder.
    pub fn note_use(&mut self, name: BindingId) {
        let held = self
            .open
            .iter()
            .filter(|&&id| self.all[id.0].holders.contains(&name));
        self.scope.uses.extend(held);
    }

    /// Notes a method that is called on what has been computed since a position.
    pub fn note_method(&mut self, position: usize, method: &str) {
        for id in self.used_since(position) {
            let loan = &mut self.all[id.0];
            loan.is_kept_alive |=
                loan.is_guarded && LEAVE_ALIVE.contains(&method) || method == "peek_mut";
            loan.is_guarded &= loan.is_kept_alive || !USE_UP.contains(&method);
            loan.is_guarded |= GUARDS.contains(&method);
        }
    }

    /// Makes names holders of the loans that `value` has used since a position.
    pub fn hold(&mut self, position: usize, value: &Expr, names: &[BindingId]) {
        if value.may_be_borrow() {
            for id in self.used_since(position) {
                self.all[id.0].holders.extend(names);
            }
        }
    }

    /// Whether another part of the same name may be borrowed just now. Its loan then has a neighbour.
    pub fn borrows_beside(&mut self, used: &Borrowed) -> bool {
        let mut is_any = false;
        for loan in &mut self.all {
            if !loan.has_ended && loan.of.root == used.root && !loan.of.overlaps(used) {
                (loan.has_neighbour, is_any) = (true, true);
            }
        }
        is_any
    }

    /// The constant that lists the loans beside which their process uses another part. That shows
    /// only in code that comes after theirs.
    pub fn with_neighbours(&self) -> TokenStream {
        let loans = self.all.iter().filter(|loan| loan.has_neighbour);
        let serials = Vec::from_iter(loans.map(|loan| loan.serial));
        if serials.is_empty() {
            return TokenStream::new();
        }
        code!(Span::call_site() => const __WITH_NEIGHBOURS: &[u32] = &[#(#serials),*];)
    }

    /// The stores that must come before a use of a shared place. Rust would have ended those
    /// borrows.
    pub fn make_way(&self, used: &Borrowed) -> TokenStream {
        let is_in_the_way = |&id: &LoanId| {
            let of = &self[id].of;
            of.root == used.root && of.variable == used.variable && of.overlaps(used)
        };
        let open = self
            .open
            .iter()
            .copied()
            .filter(|_| !used.variable.is_empty());
        self.stores(&Vec::from_iter(open.filter(is_in_the_way)))
    }

    /// Starts a block.
    pub fn enter_block(&mut self) -> BlockLoans {
        let Passed { loans, gives_value } = take(&mut self.passed);
        BlockLoans {
            inherited: loans,
            own: Vec::new(),
            gives_value,
            open_before: self.open.len(),
        }
    }

    /// The stores of the block's loans that none of its `later` statements needs.
    fn end_unneeded(&mut self, block: &mut BlockLoans, later: &[&Stmt]) -> TokenStream {
        let mut code = TokenStream::new();
        for (loans, is_own) in [(&mut block.inherited, false), (&mut block.own, true)] {
            for id in Vec::from_iter(loans.extract_if(.., |&mut id| !self.is_needed(id, later))) {
                let loan = &mut self.all[id.0];
                let name = &loan.name;
                // A guard lives until its block ends, and so does the loan.
                if loan.is_guarded && !(is_own && loan.holders.is_empty()) {
                    continue;
                }
                code.extend(store(name));
                // The struct that has the variable may move, once nothing refers to it.
                if is_own && !loan.of.root.kind.is_shared_or_object() {
                    code.extend(code!(name.span() => __co::Loan::close(#name);));
                }
                if is_own {
                    loan.has_ended = true;
                    self.open.retain(|&open| open != id);
                }
            }
        }
        code
    }

    pub fn leave_block(&mut self, block: BlockLoans) {
        self.open.truncate(block.open_before);
        for id in block.own {
            self.all[id.0].has_ended = true;
        }
    }
}

/// What the head of a construct has to do with loans.
pub struct Head {
    /// Those that its value may hold.
    held: Vec<LoanId>,
    passed: Passed,
}

/// The constructs that have a head and blocks.
#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    /// An `if`, a `match` or a block. One of its blocks runs, and gives its value.
    Choice,
    /// A `while`, whose head is evaluated for each round.
    While,
    /// A `for`, whose head lasts through all rounds.
    For,
}

impl Loans {
    /// The head that has been expanded since a position.
    pub fn head(&self, position: usize, construct: Construct) -> Head {
        let held = self.used_since(position);
        let mut loans = held.clone();
        loans.retain(|id| self.scope.own.contains(id) && construct != Construct::For);
        if construct == Construct::Choice {
            loans.extend(self.scope.due.iter().map(|(id, _)| id));
        }
        let gives_value = construct == Construct::Choice;
        Head {
            held,
            passed: Passed { loans, gives_value },
        }
    }

    /// What must run between a head and the rounds of a `for`.
    pub fn before_rounds(&self, head: &Head) -> TokenStream {
        self.go_on(&head.held)
    }

    /// What must run before a `while` evaluates its head again.
    pub fn before_test(&self, head: &Head) -> TokenStream {
        self.stores(&head.passed.loans)
    }
}

impl BlockLoans {
    /// What must run before the block's statements.
    pub fn start(&mut self, loans: &mut Loans, stmts: &[&Stmt]) -> TokenStream {
        let stores = loans.end_unneeded(self, stmts);
        let going_on = loans.go_on(&self.inherited);
        quote!(#stores #going_on)
    }
}
