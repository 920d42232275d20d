//! Expressions, other than branches and loops.

use proc_macro2::{Delimiter, Punct, Spacing, Span, TokenStream};
use quote::ToTokens;

use super::names::{Kind, Use, View};
use super::places::is_same;
use super::repair::ASIDE;
use super::{Sketcher, any, any_from, group};
use crate::ast::{Closure, Expr, ExprKind, FieldValue, Macro, Operator, Value};

/// The macros of `std` whose arguments are expressions. Any other keeps its tokens.
const TAKE_VALUES: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne \
    dbg eprint eprintln format matches panic print println unreachable vec write writeln";

/// The words of the course that look like calls, and are no functions of the prelude.
const WORDS: &str = "minrank signal signal_all signalAll sum wait";

/// The functions of the prelude that the notation lets take other numbers of arguments.
const ARITIES: &[(&str, usize)] = &[
    ("max", 2),
    ("min", 2),
    ("pop", 1),
    ("push", 2),
    ("write", 1),
];

impl Sketcher {
    pub(super) fn value(&mut self, expr: &Expr) -> TokenStream {
        self.used(expr, Use::Value)
    }

    /// The values, each with a comma after it.
    pub(super) fn values<'a>(&mut self, all: impl IntoIterator<Item = &'a Expr>) -> TokenStream {
        let values = all.into_iter().map(|expr| self.value(expr));
        sketch!(#(#values,)*)
    }

    fn used(&mut self, expr: &Expr, usage: Use) -> TokenStream {
        let mut code = self.expr(expr);
        code.extend(self.view(expr, usage).map(View::suffix));
        code
    }

    /// An expression as it is, even if it is a shared place.
    pub(super) fn expr(&mut self, expr: &Expr) -> TokenStream {
        let around = |delimiter, code| group(delimiter, expr.span, code).into_token_stream();
        match &expr.kind {
            ExprKind::Name(name) => sketch!(#name),
            ExprKind::Verbatim(tokens) => tokens.clone(),
            ExprKind::Paren(inner) => around(Delimiter::Parenthesis, self.value(inner)),
            ExprKind::Tuple(items) => around(Delimiter::Parenthesis, self.values(items)),
            ExprKind::Array(items) => around(Delimiter::Bracket, self.values(items)),
            ExprKind::Repeat { item, count } => {
                let item = self.value(item);
                around(Delimiter::Bracket, sketch!(#item; #count))
            }
            ExprKind::Unary("not", operand) => {
                let operand = self.value(operand);
                sketch!(!(#operand))
            }
            ExprKind::Unary(text, operand) => {
                // `*x` of a shared `x` may mean the variable, or what its value points to.
                let usage = if *text == "*" {
                    Use::Argument
                } else {
                    Use::Value
                };
                let operand = self.used(operand, usage);
                let op = operator(Operator {
                    text,
                    span: expr.span,
                });
                sketch!(#op #operand)
            }
            ExprKind::Borrow {
                tokens,
                is_mutable,
                place,
            } => {
                let usage = if *is_mutable {
                    Use::Value
                } else {
                    Use::Borrowed
                };
                let place = self.used(place, usage);
                sketch!(#tokens #place)
            }
            ExprKind::Binary(left, op, right) | ExprKind::Assign(left, op, right) => {
                let (left, op, right) = (self.value(left), operator(*op), self.value(right));
                sketch!(#left #op #right)
            }
            ExprKind::Range(first, op, last) => {
                let first = first.as_ref().map(|first| self.value(first));
                let last = last.as_ref().map(|last| self.value(last));
                let op = operator(*op);
                sketch!(#first #op #last)
            }
            ExprKind::Cast { value, ty } => {
                let value = self.value(value);
                sketch!(#value as #ty)
            }
            ExprKind::Field { base, member } => {
                let base = self.used(base, Use::Receiver);
                sketch!(#base #member)
            }
            ExprKind::Index { base, indices, .. } => {
                let base = self.used(base, Use::Receiver);
                let index = match &indices[..] {
                    [only] => self.value(only),
                    _ => group(
                        Delimiter::Parenthesis,
                        Span::mixed_site(),
                        self.values(indices),
                    )
                    .into_token_stream(),
                };
                sketch!(#base[#index])
            }
            ExprKind::Slice { base, first, last } => any_from(self.values([&**base, first, last])),
            ExprKind::Call {
                callee,
                parens,
                args,
            } => self.call(callee, *parens, args),
            ExprKind::Method {
                receiver,
                name,
                generics,
                parens,
                args,
            } => {
                let usage = match (name.to_string().as_str(), args.len()) {
                    ("get", 0) | ("set" | "update", 1) => Use::Variable,
                    _ => Use::Receiver,
                };
                let receiver = self.used(receiver, usage);
                let args = self.arguments(*parens, args, Use::Argument);
                sketch!(#receiver.#name #generics #args)
            }
            ExprKind::Try { value, question } => {
                let value = self.value(value);
                let question = operator(Operator {
                    text: "?",
                    span: *question,
                });
                sketch!(#value #question)
            }
            ExprKind::Struct { path, fields, rest } => {
                let fields = Vec::from_iter(fields.iter().map(|field| self.field(field)));
                let rest = rest.iter().map(|rest| self.value(rest));
                sketch!(#path { #(#fields,)* #(..#rest)* })
            }
            ExprKind::Macro(call) => self.foreign_macro(call),
            ExprKind::Closure(closure) => self.scoped(|this| this.closure(closure)),
            ExprKind::Block { prefix, block } => {
                let block = self.block(block);
                sketch!(#prefix #block)
            }
            ExprKind::Let(pattern, value) => {
                let value = self.value(value);
                self.scope.bind(pattern, Kind::Plain);
                let pattern = &pattern.tokens;
                sketch!(let #pattern = #value)
            }
            ExprKind::If {
                test,
                then,
                otherwise,
            } => self.conditional(&test.expr, then, otherwise.as_ref()),
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms),
            ExprKind::Loop(looping) => self.scoped(|this| this.looping(looping)),
            ExprKind::Jump {
                keyword,
                label,
                value,
            } => {
                let value = value.as_ref().map(|value| self.value(value));
                if keyword == "return" && self.is_in_construct {
                    let value = any_from(sketch!(#value));
                    sketch!(#keyword #value)
                } else {
                    sketch!(#keyword #label #value)
                }
            }
            ExprKind::Atomic {
                condition, body, ..
            } => self.scoped(|this| this.action(condition.as_deref(), body)),
            ExprKind::Co(_, arms, Value::Dropped) => self.arms(arms),
            ExprKind::Co(_, arms, Value::Kept) => self.values_of_arms(arms),
            ExprKind::Program(body) => self.scoped(|this| this.construct(body)),
            ExprKind::Fork(_, body) => any_from(self.value(body)),
            ExprKind::Named { path, value } => self.own_macro(path, value),
        }
    }

    fn field(&mut self, FieldValue { member, value }: &FieldValue) -> TokenStream {
        let is_short =
            matches!(&value.kind, ExprKind::Name(name) if is_same(name.span(), member.span()));
        let value = match self.scope.kind(value) {
            Kind::Plain if is_short => return sketch!(#member),
            _ if is_short => any(),
            _ => self.used(value, Use::Argument),
        };
        sketch!(#member: #value)
    }

    fn call(&mut self, callee: &Expr, parens: Span, args: &[Expr]) -> TokenStream {
        let ExprKind::Name(name) = &callee.kind else {
            let (callee, args) = (
                self.expr(callee),
                self.arguments(parens, args, Use::Argument),
            );
            return sketch!(#callee #args);
        };
        let text = name.to_string();
        let is_foreign = |expr: &Expr| match &expr.kind {
            ExprKind::Slice { .. } => true,
            _ => self.scope.kind(expr) == Kind::Foreign,
        };
        let view = match ARITIES.iter().find(|(known, _)| *known == text) {
            _ if is_foreign(callee) => Some(View::Vague),
            _ if has_word(WORDS, &text) && args.first().is_some_and(is_foreign) => {
                return any_from(self.values(args));
            }
            Some(&(_, arity)) if arity == args.len() => Some(View::Given),
            Some(_) => Some(View::Vague),
            None => None,
        };
        let usage = match text.as_str() {
            "Some" | "Ok" | "Err" => Use::Value,
            _ => Use::Argument,
        };
        let (view, args) = (view.map(View::suffix), self.arguments(parens, args, usage));
        sketch!(#name #view #args)
    }

    fn arguments(&mut self, parens: Span, args: &[Expr], usage: Use) -> TokenStream {
        let mut code = TokenStream::new();
        for (index, arg) in args.iter().enumerate() {
            code.extend([self.used(arg, usage), self.commas.after(parens, index)]);
        }
        group(Delimiter::Parenthesis, parens, code).into_token_stream()
    }

    fn foreign_macro(&mut self, call: &Macro) -> TokenStream {
        let (path, old) = (&call.path, &call.group);
        // `B!(x)` is an output to the process `B`.
        if self.scope.has_process(&call.name) {
            return any_from(self.values(call.args.iter().flatten().map(|arg| &*arg.value.expr)));
        }
        let takes_values = has_word(TAKE_VALUES, &call.name) || call.name == ASIDE;
        let Some(args) = call.args.as_ref().filter(|_| takes_values) else {
            return sketch!(#path! #old);
        };
        let args = args.iter().map(|arg| {
            let (before, value, after) = (&arg.before, self.value(&arg.value.expr), &arg.after);
            sketch!(#before #value #after)
        });
        let args = group(old.delimiter(), old.span(), args.collect());
        sketch!(#path! #args)
    }

    fn closure(&mut self, closure: &Closure) -> TokenStream {
        self.is_in_construct = false;
        for param in &closure.params {
            self.scope.bind_param(param);
        }
        let (head, body) = (&closure.head, self.value(&closure.body));
        sketch!(#head #body)
    }
}

fn has_word(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// The operator in Rust's spelling.
fn operator(Operator { text, span }: Operator) -> TokenStream {
    let text = if text == "mod" { "%" } else { text };
    let sign = |(at, sign)| {
        let is_last = at + 1 == text.len();
        let mut punct = Punct::new(
            sign,
            if is_last {
                Spacing::Alone
            } else {
                Spacing::Joint
            },
        );
        punct.set_span(span);
        punct.into_token_stream()
    };
    text.char_indices().map(sign).collect()
}
