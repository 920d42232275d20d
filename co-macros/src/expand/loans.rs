//! Where the borrows of shared values end. The runtime's `data/loan.rs` says what a *loan* is.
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

use std::mem::{replace, take};

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Expander;
use crate::ast::word;
use crate::resolve::tree::{Binding, BindingId, Expr, Name, Stmt};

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
        code!(Span::call_site() => #(__co::goes_on(#serials);)*)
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

    /// Whether another part of the same name may be borrowed just now.
    pub fn borrows_beside(&self, used: &Borrowed) -> bool {
        let is_beside = |loan: &Loan| loan.of.root == used.root && !loan.of.overlaps(used);
        self.all
            .iter()
            .any(|loan| !loan.has_ended && is_beside(loan))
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

impl Expander {
    /// Declares a hidden local before the statement.
    pub fn declare_before(&mut self, name: &Ident, value: &TokenStream) {
        self.loans.scope.locals.extend(quote!(let #name = #value;));
    }

    /// Adds a loan. Returns the call that opens it on `source`, and its name.
    pub fn lend(
        &mut self,
        of: Borrowed,
        source: &TokenStream,
        variable: &Expr,
    ) -> (TokenStream, Ident) {
        let span = variable.span;
        let site = self.site_at(span, &variable.written());
        let serial = self.serial;
        // The compiler names it in the error for a borrow that outlasts its store.
        let root = word(&of.root.ident);
        let name = format!("__{root}_is_still_borrowed_so_end_that_or_use_atomic_{serial}");
        let name = Ident::new(&name, span);
        let path = of.path.clone();
        let id = LoanId(self.loans.all.len());
        self.loans.all.push(Loan {
            name: name.clone(),
            serial,
            of,
            holders: Vec::new(),
            is_guarded: false,
            is_kept_alive: false,
            has_ended: false,
        });
        self.loans.scope.own.push(id);
        self.loans.scope.uses.push(id);
        self.heavy += 1;
        let statement = match self.loans.scope.mark {
            Some(_) => quote::ToTokens::to_token_stream(&self.statement_mark()),
            None => quote!(0),
        };
        let may_have_cell = self.file_says(|items| items.has_cells);
        let by = code!(span => &__co::Borrowing { site: #site, path: #path, may_have_cell: #may_have_cell });
        let open = code!(span => __co::Loan::open(&mut #name, #source, #by, #statement););
        (open, name)
    }

    /// The declarations of a scope. With a mark, each loan gets a slot below it.
    fn declare_loans(&mut self, scope: &Scope) -> TokenStream {
        let span = Span::call_site();
        let locals = &scope.locals;
        let names = scope.own.iter().map(|&id| &self.loans[id].name);
        match &scope.mark {
            Some(mark) if !scope.own.is_empty() => code!(span =>
                #locals
                __f.fold(__co::Fold::Keep { position: #mark, count: 0 });
                #(#[allow(non_snake_case)] let mut #names = __co::Loan::with_slot(__f);)*
                let #mark = __f.fold(__co::Fold::Mark);
            ),
            _ => {
                code!(span => #locals #(#[allow(non_snake_case)] let mut #names = __co::Loan::new();)*)
            }
        }
    }

    /// Expands a statement of a block, which `later` ones follow, and puts its loans around it.
    pub fn with_statement_loans(
        &mut self,
        block: &mut BlockLoans,
        (stmt, later): (&Stmt, &[&Stmt]),
        mark: &Ident,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let loans = &self.loans;
        let held = block.inherited.iter().chain(&block.own);
        let due = held.filter(|&&id| !loans.is_needed(id, later));
        let scope = Scope {
            due: due.map(|&id| (id, loans.count_holders(id, stmt))).collect(),
            first_own: stmt.first_own,
            mark: self.is_folding().then(|| mark.clone()),
            ..Scope::default()
        };
        let outer = replace(&mut self.loans.scope, scope);
        let code = expand(self);
        let mut scope = replace(&mut self.loans.scope, outer);
        if later.is_empty() && stmt.gives_value() && block.gives_value {
            self.hand_up(&mut scope);
        }
        let declarations = self.declare_loans(&scope);
        block.own.extend(&scope.own);
        self.loans.open.extend(&scope.own);
        // The end of the block stores what is left.
        if later.is_empty() {
            return quote!(#declarations #code);
        }
        let stores = self.loans.end_unneeded(block, later);
        scope.own.retain(|id| block.own.contains(id));
        let going_on = self.loans.go_on(&scope.own);
        if stores.is_empty() && going_on.is_empty() {
            return quote!(#declarations #code);
        }
        code!(Span::call_site() =>
            #declarations #code #[allow(unreachable_code)] { #stores #going_on };
        )
    }

    /// Moves the loans of a block's value to the statement that gets it, if that sees their roots.
    fn hand_up(&mut self, scope: &mut Scope) {
        let Loans {
            all,
            scope: outer,
            open,
            ..
        } = &mut self.loans;
        let is_seen = |id: &mut LoanId| {
            let origin = all[id.0].of.root.origin;
            origin.is_none_or(|origin| origin.id < outer.first_own)
        };
        if scope.mark.is_some() == outer.mark.is_some() {
            let loans = Vec::from_iter(scope.own.extract_if(.., is_seen));
            outer.own.extend(&loans);
            outer.uses.extend(loans);
        }
        outer
            .uses
            .extend(scope.uses.iter().filter(|id| open.contains(id)));
    }

    /// Expands code that may run any number of times, or in a closure, with loans of its own.
    pub fn with_own_loans(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let (declarations, code) = self.apart_from_loans(expand);
        if declarations.is_empty() {
            code
        } else {
            code!(Span::call_site() => ({ #declarations #code }))
        }
    }

    /// Like [`Expander::with_own_loans`], but leaves the declarations to the caller.
    pub fn apart_from_loans<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> (TokenStream, T) {
        let outer = take(&mut self.loans.scope);
        let open = take(&mut self.loans.open);
        let expanded = expand(self);
        self.loans.open = open;
        let scope = replace(&mut self.loans.scope, outer);
        for id in &scope.own {
            self.loans.all[id.0].has_ended = true;
        }
        (self.declare_loans(&scope), expanded)
    }

    /// Expands a value, and ends the borrows that nothing but the value can still hold.
    pub fn ending_loans(
        &mut self,
        expr: &Expr,
        temporaries: Temporaries,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let position = self.loans.position();
        let mut code = expand(self);
        let mut loans = self.loans.confined_since(position);
        loans.retain(|&id| {
            let loan = &self.loans[id];
            let is_in_a_name = loan.is_guarded && !loan.holders.is_empty();
            !is_in_a_name && (!loan.is_kept_alive || temporaries == Temporaries::End)
        });
        if loans.is_empty() || !expr.may_be_moved() {
            return code;
        }
        let span = expr.span;
        if temporaries == Temporaries::End {
            code = code!(span => { #code });
        }
        let stores = self.loans.stores(&loans);
        let going_on = self.loans.go_on(&loans);
        let ended = if !expr.may_be_borrow() {
            let uses = &mut self.loans.scope.uses;
            let rest = Vec::from_iter(uses.drain(position..).filter(|id| !loans.contains(id)));
            uses.extend(rest);
            code!(span => match (#code,) { (__value,) => { #stores __value } })
        } else {
            code!(span => match __co::detach(#code) {
                ::core::result::Result::Err(__value) => { #going_on ::core::mem::ManuallyDrop::into_inner(__value) }
                ::core::result::Result::Ok(__value) => { #stores __value.into_inner() }
            })
        };
        code!(span => __co::Preceded((), #ended).value())
    }

    /// Expands an operand. The loans that are due cannot end in its blocks, since an earlier
    /// operand may hold them.
    pub fn as_operand<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let due = take(&mut self.loans.scope.due);
        let expanded = expand(self);
        self.loans.scope.due = due;
        expanded
    }

    /// Expands a branch, in which `bindings` hold what its head has borrowed. Returns its code.
    pub fn in_branch<T>(
        &mut self,
        head: &Head,
        bindings: &[Binding],
        expand: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let loans = &mut self.loans;
        let open = loans.open.clone();
        let holders = Vec::from_iter(head.held.iter().map(|&id| loans[id].holders.len()));
        for &id in &head.held {
            let names = bindings.iter().map(|binding| binding.origin.id);
            loans.all[id.0].holders.extend(names);
            loans.open.extend(Some(id).filter(|id| !open.contains(id)));
        }
        loans.passed = head.passed.clone();
        let expanded = expand(self);
        for (id, count) in head.held.iter().zip(holders) {
            self.loans.all[id.0].holders.truncate(count);
        }
        self.loans.open = open;
        expanded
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
