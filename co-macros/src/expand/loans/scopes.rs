//! The code that declares loans, opens them and stores them, around each statement and its parts.

use std::mem::{replace, take};

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::{BlockLoans, Borrowed, Head, Loan, LoanId, Loans, Scope, Temporaries};
use crate::ast::word;
use crate::expand::Expander;
use crate::resolve::tree::{Binding, Expr, Stmt};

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
            has_neighbour: false,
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
