//! Types: those of the course, and Rust's with the course's words inside them.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::Result;

use super::Parser;
use super::cursor::{has_sign, is_sign};
use super::rust::is_keyword;
use crate::ast::{Type, Waking};

/// The types that every Rust file has.
const OF_RUST: &[&str] = &[
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32",
    "f64", "String", "Vec", "Option", "Box", "Result",
];

pub fn simple_type(word: &str) -> Option<Type> {
    Some(match word {
        "int" | "integer" => Type::Int,
        "bool" | "boolean" => Type::Bool,
        "double" | "real" | "float" => Type::Double,
        "string" => Type::Text,
        "char" => Type::Rust(quote::quote!(char)),
        "queue" => Type::Queue(Box::new(Type::Int)),
        "sem" | "semaphore" => Type::Semaphore {
            waking: Waking::Weak,
            is_binary: false,
        },
        "cond" | "condition" => Type::Condition,
        _ => return None,
    })
}

/// The type of the notation that stands for one of another language.
pub fn nearest_type(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "int" | "integer" | "long" | "short" | "byte" | "unsigned" | "natural" => "int",
        "bool" | "boolean" | "bit" => "bool",
        "double" | "real" | "float" => "double",
        "text" | "str" => "string",
        "sem" | "semaphore" | "sem_t" | "mutex" => "sem",
        "cond" | "condition" => "cond",
        "queue" => "queue",
        "chan" | "channel" => "chan",
        _ => return None,
    })
}

impl Parser {
    /// A type of the course, or any type of Rust.
    pub fn any_type(&mut self) -> Result<Type> {
        if let Some(tuple) = self.attempt(Parser::tuple_type) {
            return Ok(tuple);
        }
        if self.at_channel_type() {
            self.at += 1;
            return Ok(Type::Handle(self.nested(Parser::field_types)?));
        }
        let Some(ty) = self.word_at(0).as_deref().and_then(simple_type) else {
            let written = self.rust_type()?;
            return Ok(Type::Rust(self.in_rust(written)));
        };
        self.at += 1;
        if !matches!(ty, Type::Queue(_)) || !self.eat_char('<') {
            return Ok(ty);
        }
        let item = self.nested(Parser::any_type)?;
        if self.eat_char('>') {
            Ok(Type::Queue(Box::new(item)))
        } else {
            Err(self.error("expected `>` after the type of the queue's items"))
        }
    }

    /// Whether `chan(...)` stands here.
    fn at_channel_type(&self) -> bool {
        self.is_word(&["chan"]) && self.group_at(1, Delimiter::Parenthesis).is_some()
    }

    /// Whether the token is `Channel`, in a file that has no type of that name.
    fn is_our_channel(&self, token: &TokenTree) -> bool {
        let file = || self.file(token.span());
        token.to_string() == "Channel" && file().is_some_and(|file| !file.may_have_type("Channel"))
    }

    /// `(int, string)`: a tuple of numbers and text.
    fn tuple_type(&mut self) -> Result<Type> {
        let group = self.expect_group(Delimiter::Parenthesis, "a tuple")?;
        let is_own = |token: TokenTree| self.has_own_type(&token);
        let is_candidate = has_sign(&group, ',') && !group.stream().into_iter().any(is_own);
        let part = |parser: &mut Parser| parser.nested(Parser::any_type);
        let tuple = Type::Tuple(self.within(&group, |parser| parser.list(part))?);
        if is_candidate && tuple.is_plain_data() {
            Ok(tuple)
        } else {
            Err(self.error("this tuple is Rust's"))
        }
    }

    /// Whether the token is a word such as `real`, for which the user may have a type.
    fn has_own_type(&self, token: &TokenTree) -> bool {
        let word = token.to_string();
        let file = || self.file(token.span());
        simple_type(&word).is_some() && file().is_some_and(|file| file.may_have_type(&word))
    }

    /// A type of Rust with `i64` for each `int` in it, and so on.
    fn in_rust(&self, written: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = written.into_iter().collect();
        let mut translated = TokenStream::new();
        for (at, token) in tokens.iter().enumerate() {
            let span = token.span();
            let mut beside = tokens[..at].last().into_iter().chain(tokens.get(at + 1));
            let is_in_path = beside.any(|other| is_sign(other, ':'));
            translated.extend(match (token, simple_type(&token.to_string())) {
                (TokenTree::Group(group), _) => {
                    let mut inner = Group::new(group.delimiter(), self.in_rust(group.stream()));
                    inner.set_span(span);
                    TokenTree::from(inner).into()
                }
                _ if is_in_path || self.has_own_type(token) => token.clone().into(),
                _ if self.is_our_channel(token) => quote_spanned!(span => ::cobegin::Channel),
                (_, Some(Type::Int)) => quote_spanned!(span => i64),
                (_, Some(Type::Double)) => quote_spanned!(span => f64),
                (_, Some(Type::Text)) => quote_spanned!(span => String),
                (_, Some(Type::Bool)) => quote_spanned!(span => bool),
                _ => token.clone().into(),
            });
        }
        translated
    }

    /// A type that a name follows on its line, as in `Point p` or `Vec<int> v`.
    pub fn type_before_name(&mut self) -> Result<Type> {
        let ty = match self.word_at(0) {
            Some(word) if word == "String" && self.word_at(1).is_some() => {
                self.at += 1;
                Type::Text
            }
            _ if self.may_start_type() => self.any_type()?,
            _ => return Err(self.error("expected a type")),
        };
        let is_name = self.word_at(0).is_some_and(|name| !is_keyword(&name))
            && !self.at_word_operator(0)
            && !self.starts_line(0)
            && !self.at_end_of_statements();
        let can_follow = self.tokens.len() == self.at + 1
            || matches!(self.op_at(1), Some("=" | ":=" | ";" | ","))
            || matches!(self.tokens.get(self.at + 1), Some(TokenTree::Group(_)))
            || self.starts_line(1);
        if is_name && can_follow {
            Ok(ty)
        } else {
            Err(self.error("expected a name"))
        }
    }

    /// Whether a type may start here. Prose such as `Do work` is none.
    fn may_start_type(&self) -> bool {
        let word = match self.peek() {
            Some(TokenTree::Ident(word)) => word.to_string(),
            // A `$t:ty` of a `macro_rules!` comes in invisible delimiters.
            Some(TokenTree::Group(group)) => {
                return match group.delimiter() {
                    Delimiter::None => true,
                    Delimiter::Parenthesis => has_sign(group, ',') && !self.common.is_bare,
                    _ => false,
                };
            }
            _ => return false,
        };
        if self.at_channel_type() && !self.is_declared("chan") {
            return true;
        }
        let goes_on = self.word_at(1).is_some() || matches!(self.op_at(1), Some("<" | "::"));
        if !goes_on || self.is_declared(&word) && simple_type(&word).is_none() {
            return false;
        }
        let may_be_own = || {
            let file = self.file(self.span());
            word.starts_with(char::is_uppercase)
                && file.is_none_or(|file| file.may_have_type(&word))
        };
        simple_type(&word).is_some()
            || OF_RUST.contains(&word.as_str())
            || self.op_at(1) == Some("::")
            || may_be_own()
            || word == "Channel" && self.op_at(1) == Some("<")
    }
}
