//! What the macros expand to when rust-analyzer calls them: a *sketch*, which is plain Rust with
//! the program's names and types, and is never compiled. It uses `ast` and `parse`, and the types
//! in cobegin's `src/editor.rs`.
//!
//! The real expansion repeats the user's tokens and surrounds them with hidden names, which an
//! editor would show. A sketch keeps three rules instead:
//!
//! - Each token of the user's stands in it at most once, and no other has its span.
//! - It exists for half-typed code too, and reports no errors; `cargo check` does that.
//! - The length of the text before a name does not depend on that name, or on whether it is there.
//!   To complete a name, rust-analyzer expands the call with and without a marker at the cursor,
//!   and looks at the same offset in both. So whatever is added to a name comes after it.

/// Tokens of our own, which the editor relates to no place in the user's text.
macro_rules! sketch {
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site() => $($tokens)*)
    };
}

mod course;
mod declare;
mod expr;
mod names;
mod places;
mod repair;
mod stmt;

use std::cell::Cell;

use proc_macro2::{Delimiter, Group, Span, TokenStream};
use syn::Result;

use crate::ast::{Expr, ExprKind, RustParam, Source, Value};
use crate::parse::Parser;
use names::Scope;
use places::{Commas, is_sign};

/// How many statements of one call may be set aside.
const MOST_MISTAKES: usize = 20;

/// Whether the macros run inside rust-analyzer's server for them, and not inside a compiler.
pub fn is_calling() -> bool {
    let program = std::env::current_exe().unwrap_or_default();
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.contains("rust-analyzer") || name.contains("proc-macro-srv")
}

/// The sketch of `co!`, `co_values!`, `atomic!`, `program!` or `process!` in a plain function.
pub fn call(input: TokenStream, name: &str) -> TokenStream {
    let span = Span::call_site();
    let source = Source {
        span,
        text: String::new(),
        tokens: Vec::new(),
    };
    let declares = Cell::new(false);
    let block = read(input, &[], |parser, mut sketcher| {
        let kind = match name {
            "co" => parser.co_macro(source.clone(), Value::Dropped)?,
            "co_values" => parser.co_macro(source.clone(), Value::Kept)?,
            "atomic" => parser.atomic_macro(None)?,
            "program" => ExprKind::Program(parser.statements(span)?),
            _ => {
                let processes = parser.process_macro()?;
                sketcher.scope.declare_processes(&processes);
                return Ok(sketcher.statement(&processes));
            }
        };
        let expr = Expr { span, kind };
        let declarations = sketcher.awaited_let(&expr);
        declares.set(declarations.is_some());
        Ok(declarations.unwrap_or_else(|| sketcher.value(&expr)))
    });
    if declares.get() {
        let preamble = preamble();
        return sketch!(#preamble #block);
    }
    framed(block)
}

/// The sketch of `shared!` in a plain function: each declaration that can be read.
pub fn shared(input: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(input);
    let decls = tokens
        .split(|token| is_sign(token, ';'))
        .filter_map(|tokens| {
            read(
                tokens.iter().cloned().collect(),
                &[],
                |parser, mut sketcher| {
                    let decls = parser.shared_macro()?;
                    Ok(decls.iter().map(|decl| sketcher.shared(decl)).collect())
                },
            )
        });
    let preamble = preamble();
    sketch!(#preamble #(#decls)*)
}

/// The sketch of the body of a function that has one of our attributes.
pub fn body(body: &Group, params: &[RustParam]) -> TokenStream {
    framed(read(body.stream(), params, |parser, mut sketcher| {
        Ok(sketcher.block(&parser.statements(body.span())?))
    }))
}

/// Parses and sketches, and repairs the input after each mistake.
fn read(
    input: TokenStream,
    params: &[RustParam],
    sketch: impl Fn(&mut Parser, Sketcher) -> Result<TokenStream>,
) -> Option<TokenStream> {
    let mut input = repair::with_placeholders(input);
    for _ in 0..=MOST_MISTAKES {
        let mut parser = Parser::new(input.clone(), Span::call_site()).ok()?;
        let mut sketcher = Sketcher {
            scope: Scope::default(),
            commas: Commas::of(&input),
            is_in_construct: false,
        };
        for param in params {
            sketcher.scope.bind_param(param);
            for name in &param.pattern.names {
                parser.declare(&name.ident);
            }
        }
        match parser.whole(|parser| sketch(parser, sketcher)) {
            Ok(code) => return Some(repair::undone(code)),
            Err(mistake) => input = repair::set_aside(&input, mistake.span())?,
        }
    }
    None
}

/// A block with the code's value. Without code, it fits any type.
fn framed(code: Option<TokenStream>) -> TokenStream {
    let preamble = preamble();
    let code = code.unwrap_or_else(any);
    sketch!({ #preamble #code })
}

/// What stands before each sketch. A compiler refuses it, so a wrong `is_calling` is never silent.
///
/// A sketch moves and assigns other things than the program does. The `async` block keeps
/// rust-analyzer from judging moves and `mut` in the function around it.
fn preamble() -> TokenStream {
    sketch! {
        #[cfg(not(rust_analyzer))]
        ::core::compile_error!("by its file name, cobegin takes this compiler for rust-analyzer");
        #[allow(unused_imports)]
        use ::cobegin::__editor::Look as _;
        let _ = async {};
    }
}

/// A value of whatever type is needed.
fn any() -> TokenStream {
    any_from(TokenStream::new())
}

/// The same, after these values, which commas separate.
fn any_from(values: TokenStream) -> TokenStream {
    sketch!(::cobegin::__editor::any((#values)))
}

/// Wraps tokens in the user's own delimiters.
fn group(delimiter: Delimiter, span: Span, tokens: TokenStream) -> Group {
    let mut group = Group::new(delimiter, tokens);
    group.set_span(span);
    group
}

/// Turns the syntax tree into a sketch.
struct Sketcher {
    scope: Scope,
    commas: Commas,
    /// Whether a `return` here leaves a construct of the course, and not a function of Rust.
    is_in_construct: bool,
}

impl Sketcher {
    /// Sketches code whose names end with it.
    fn scoped<T>(&mut self, sketch: impl FnOnce(&mut Sketcher) -> T) -> T {
        let outer = (self.scope.clone(), self.is_in_construct);
        let code = sketch(self);
        (self.scope, self.is_in_construct) = outer;
        code
    }
}
