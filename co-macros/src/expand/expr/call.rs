//! Calls of Rust's functions, and the course's words that look like calls.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Type, word};
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::loans::Temporaries;
use crate::expand::tokens::{group, in_block, option, preceded};
use crate::resolve::tree::{Call, CallKind, CourseWord, Expr, ExprKind, Method, Passes};

/// The methods of `std` that take anything with items, which a variable itself is not.
const TAKE_ITEMS: &[&str] = &["extend", "zip", "chain", "from_iter"];

impl Expander {
    pub fn call(&mut self, call: &Call) -> TokenStream {
        let Call {
            callee,
            parens,
            args,
            ..
        } = call;
        if call.may_be_closure
            && let Some(name) = callee.name()
        {
            let text = word(&name.ident);
            self.pin(&text, Some(&text));
        }
        match &call.kind {
            CallKind::Rust { name, passes } => self.rust_call(call, name, *passes),
            CallKind::Procedure(signature) => {
                self.procedure_call(signature, None, callee.span, args)
            }
            CallKind::Barrier { written } => {
                let site = self.site_at(callee.span, written);
                let barrier = self.place(callee);
                let args = self.values(args);
                code!(*parens => { #(let _ = #args;)* #barrier.wait(#site) })
            }
            CallKind::Operation { written } => self.operation_call(callee, args, written),
            CallKind::Word(name, word) => self.word_call(name, word, *parens, args),
        }
    }

    /// The arguments of a function or method of Rust.
    pub fn arguments(&mut self, args: &[Expr], callee: &str) -> Vec<TokenStream> {
        let argument = |(index, arg): (usize, &Expr)| {
            let moved = self.moved_into(callee, &index.to_string(), arg);
            moved.unwrap_or_else(|| self.argument(arg, callee))
        };
        args.iter().enumerate().map(argument).collect()
    }

    fn argument(&mut self, arg: &Expr, callee: &str) -> TokenStream {
        if TAKE_ITEMS.contains(&callee)
            && !self.file_says(|items| items.has_function(callee))
            && let Some(code) = self.viewed(arg)
        {
            return code;
        }
        match &arg.kind {
            ExprKind::Borrow { tokens, place, .. }
                if self.is_surely_variable(place) && tokens.to_string() == "&" =>
            {
                self.changed.extend(place.root().cloned());
                self.as_expected(place, true)
            }
            ExprKind::Borrow {
                tokens,
                is_mutable: false,
                place,
            } => self.borrow(tokens, false, place, callee),
            _ if arg.is_place() => {
                self.ending_loans(arg, Temporaries::Live, |this| this.taken(arg, callee))
            }
            _ => self.value(arg),
        }
    }

    fn rust_call(&mut self, call: &Call, name: &str, passes: Passes) -> TokenStream {
        let callee = &*call.callee;
        let mut before = TokenStream::new();
        let function = match &callee.kind {
            ExprKind::Verbatim(path) => path.clone(),
            ExprKind::Name(name) if name.kind.local().is_none() => {
                let ident = &name.ident;
                quote!(#ident)
            }
            _ => {
                let place = self.place(callee);
                before = self.touch(callee, &place, Use::Receiver, "");
                place
            }
        };
        let closure = callee.root().and_then(|name| self.locals.closure(name));
        self.changed
            .extend(closure.iter().flat_map(|closure| closure.changes.clone()));
        if closure.is_some_and(|closure| closure.has_critical) {
            self.note_critical();
        } else {
            self.note_call(name, passes, callee.span);
        }
        let args = self.arguments(&call.args, name);
        let args = group(Delimiter::Parenthesis, call.parens, quote!(#(#args),*));
        let mut code = quote!(#function #args);
        // A constructor makes no variable, and these never return.
        if name.starts_with(char::is_lowercase) && !matches!(name, "exit" | "abort") {
            code = self.settled(code, callee.span);
        }
        preceded(&before, code, callee.span)
    }

    fn word_call(
        &mut self,
        name: &Ident,
        word: &CourseWord,
        parens: Span,
        args: &[Expr],
    ) -> TokenStream {
        let span = name.span();
        let Some((first, rest)) = args.split_first() else {
            return self.write(args, span);
        };
        match word {
            CourseWord::Extreme => {
                let elements = self.elements(first, span);
                let none = option(None);
                let combine = quote!(__co::#name);
                quote_spanned!(span => __co::reduce(#elements, #none, #combine))
            }
            CourseWord::Sum => sum(&self.elements(first, span), span),
            CourseWord::ChannelIsEmpty => {
                let channel = self.channel(first);
                code!(span => #channel.is_empty())
            }
            CourseWord::Method(kind) => self.method(&Method {
                receiver: Box::new(first.clone()),
                name: name.clone(),
                generics: TokenStream::new(),
                parens,
                args: rest.to_vec(),
                kind: kind.clone(),
            }),
            CourseWord::PopInto => {
                let pop = self.instruction(name, parens, &args[..1], None);
                self.store_popped(&pop, &rest[0])
            }
            CourseWord::Write => self.write(args, span),
            CourseWord::Instruction(instruction) => {
                let ty = first.element_type().filter(|_| instruction.takes_values);
                self.instruction(name, parens, args, ty)
            }
        }
    }

    fn write(&mut self, values: &[Expr], span: Span) -> TokenStream {
        let field = |value: &Expr| match value.known_type() {
            Some(Type::Tuple(_)) => "{:?}",
            _ => "{}",
        };
        let format = Vec::from_iter(values.iter().map(field)).join(" ");
        let values = values.iter().map(|value| self.operand(value));
        code!(span => __co::print(::core::format_args!(#format, #(#values),*), true))
    }

    /// A call whose first argument is the variable itself, and not its value. The others have the
    /// type `ty`.
    fn instruction(
        &mut self,
        name: &Ident,
        parens: Span,
        args: &[Expr],
        ty: Option<&Type>,
    ) -> TokenStream {
        let (variable, rest) = args.split_first().expect("an instruction has its variable");
        let text = word(name);
        let span = name.span();
        let may_be_cell = variable.is_cell() || variable.is_undecided();
        let is_semaphore = matches!(variable.element_type(), Some(Type::Semaphore { .. }));
        let first = match &variable.kind {
            ExprKind::Name(_) if may_be_cell => {
                let place = self.place(variable);
                self.touch_early(variable, Use::Move, &text);
                code!(span => #place.__pass())
            }
            ExprKind::Index { .. } | ExprKind::Field { .. } if may_be_cell || is_semaphore => {
                let place = self.place(variable);
                let before = self.touch(variable, &place, Use::Read, &text);
                in_block(&before, code!(span => __co::Place(&#place).pass()), span)
            }
            _ => self.argument(variable, &text),
        };
        let rest = rest.iter().map(|arg| self.value_as(arg, ty));
        let args = group(Delimiter::Parenthesis, parens, quote!(#first #(, #rest)*));
        quote!(#name #args)
    }

    /// Stores the item that the code `pop` takes.
    pub fn store_popped(&mut self, pop: &TokenStream, target: &Expr) -> TokenStream {
        let item = self.fresh("item");
        let assign = self.assign_from(target, &item);
        code!(target.span => { let #item = #pop; #assign })
    }

    /// The elements of an array or a slice, for `max`, `min` or `sum`.
    fn elements(&mut self, array: &Expr, span: Span) -> TokenStream {
        if let ExprKind::Slice {
            first,
            last,
            index,
            element,
        } = &array.kind
        {
            let first = self.value(first);
            let last = self.value(last);
            let element = self.operand(element);
            code!(span =>
                __co::steps(#first, #last, 1).map(|#index| ::core::clone::Clone::clone(&#element))
            )
        } else {
            let array = self.place(array);
            code!(span => #array.iter().map(|__element| __co::Place(__element).copy()))
        }
    }
}

fn sum(elements: &TokenStream, span: Span) -> TokenStream {
    let zero = option(Some(quote!(::core::default::Default::default())));
    let operands = code!(span => __left, __right);
    let sum = quote_spanned!(span => __co::sum(#operands));
    let combine = code!(span => |#operands| #sum);
    quote_spanned!(span => __co::reduce(#elements, #zero, #combine))
}
