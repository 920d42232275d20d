//! Calls: tells the course's own words and procedures from Rust's functions and methods.

use proc_macro2::{Ident, Span, TokenStream};

use super::word::INSTRUCTIONS;
use crate::ast::{self, ExprKind as Written, Type, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{
    Call, CallKind, Expr, ExprKind, Kind, Method, MethodKind, Name, Passes,
};

/// The functions that every program has, besides the instructions.
const BUILT_IN: &[&str] = &[
    "write",
    "max",
    "min",
    "log",
    "delay",
    "choose",
    "fence",
    "read_fence",
    "write_fence",
    "param",
    "variant",
    "drop",
    "processors",
    "disable_interrupts",
    "enable_interrupts",
    "count_accesses",
    "detect_deadlock",
];

/// Methods of `std` that change their receiver, and whose result one might await.
const CHANGERS: &[&str] = &[
    "next",
    "pop",
    "pop_front",
    "pop_back",
    "pop_first",
    "pop_last",
    "remove",
    "swap_remove",
    "take",
];

impl Resolver {
    pub fn call(&mut self, callee: &ast::Expr, parens: Span, args: &[ast::Expr]) -> Option<Call> {
        let call = |callee, args, kind| Call {
            callee: Box::new(callee),
            parens,
            args,
            kind,
            may_be_closure: false,
        };
        match self.single_type(callee) {
            Some(Type::Barrier) => {
                self.forbid_in_action(callee.span, "wait at a barrier");
                let written = written(callee, parens);
                return Some(call(
                    self.expr(callee),
                    self.exprs(args),
                    CallKind::Barrier { written },
                ));
            }
            Some(Type::Operation { .. }) => {
                self.forbid_in_action(callee.span, "wait for a call to be served");
                self.check_count(callee, args.len());
                let written = written(callee, parens);
                let operation = self.expr(callee);
                let args = self.fields(&operation, args);
                return Some(call(operation, args, CallKind::Operation { written }));
            }
            _ => {}
        }
        let Written::Name(ident) = &callee.kind else {
            let callee = self.expr(callee);
            let kind = self.rust_call(&callee, args);
            return Some(call(callee, self.exprs(args), kind));
        };
        // To call a name is no use of it as a variable.
        let name = self.look_up(ident);
        self.note_use(&name);
        let callee = self.resolved_as(callee, Some(ExprKind::Name(name.clone())));
        if let Kind::Procedure(signature) = &name.kind {
            let args = self.procedure_arguments(signature, parens, args)?;
            return Some(call(callee, args, CallKind::Procedure(signature.clone())));
        }
        if let Some(message) = self.why_not_callable(&name) {
            return self.refuse(ident.span(), message);
        }
        // A variable `max` does not hide the function `max`, but a function of the user's does.
        let is_free = name.origin.is_none() || name.kind.is_shared_or_object();
        let mut call = if is_free && let Some(word) = self.course_word(&name, args) {
            let (word, args) = self.word_call(word, ident, args)?;
            call(callee, args, CallKind::Word(ident.clone(), word))
        } else {
            let kind = self.rust_call(&callee, args);
            call(callee, self.exprs(args), kind)
        };
        call.may_be_closure = self.may_be_closure(&name);
        Some(call)
    }

    /// Whether the method is one of `std`'s that change their receiver, and none of the file's.
    fn is_changer(&mut self, method: &Ident) -> bool {
        let text = word(method);
        let file = self.files.of(method.span());
        CHANGERS.contains(&text.as_str()) && file.is_some_and(|file| !file.may_have_method(&text))
    }

    /// What is wrong with a call of this name, where rustc would not explain it.
    fn why_not_callable(&mut self, name: &Name) -> Option<String> {
        let ident = &name.ident;
        let text = word(ident);
        let is_section = text == "critical" || text == "reading";
        if is_section && name.kind.is_shared_or_object() {
            return Some(format!(
                "`{text}` is a variable here, which hides the section of that word; rename the \
                 variable"
            ));
        }
        if name.origin.is_some() || INSTRUCTIONS.contains(&text.as_str()) {
            return None;
        }
        let file = self.files.of(ident.span());
        if is_section
            && file.is_some_and(|file| !file.may_call(&text, "Unknown"))
            && !self.has_foreign_macros
        {
            return Some(format!(
                "`{text}` takes the name of a section, as in `{text}(db)` or `{text}(fork[i])`"
            ));
        }
        (self.is_process(ident) && self.is_unknown_outside(ident)).then(|| {
            format!(
                "`{text}` is a process, which starts by itself and cannot be called; remove the \
                 call, or declare it as a `procedure`"
            )
        })
    }

    /// A call of a function or closure of Rust. Notes the names that `-D` can set through it.
    fn rust_call(&mut self, callee: &Expr, args: &[ast::Expr]) -> CallKind {
        let name = match &callee.kind {
            ExprKind::Name(name) => word(&name.ident),
            ExprKind::Verbatim(path) => {
                let last = path.clone().into_iter().last();
                last.map(|last| last.to_string()).unwrap_or_default()
            }
            _ => String::new(),
        };
        match (name.as_str(), args.first().map(|arg| &arg.kind)) {
            ("param", Some(Written::Verbatim(literal))) => {
                self.settable
                    .insert(literal.to_string().trim_matches('"').to_owned());
            }
            ("param", _) => self.calls_out = true,
            ("variant", _) => {
                self.settable.insert("variant".to_owned());
            }
            ("new", _) => {}
            (name, _) => {
                self.calls_out |= name.starts_with(char::is_lowercase) && !BUILT_IN.contains(&name)
            }
        }
        let passes = match callee.root_local() {
            Some(_) => Passes::default(),
            None => self.passes(&name, callee.span),
        };
        CallKind::Rust { name, passes }
    }

    /// What a function or method of this name passes, if it is one of the user's file.
    fn passes(&mut self, name: &str, span: Span) -> Passes {
        match self.files.of(span) {
            Some(file) => Passes {
                critical: file.holds_critical(name),
                claim: file.holds_claim(name),
                borrows_self: file.borrows_self(name),
            },
            None => Passes::default(),
        }
    }

    /// Whether a name that is not in sight may be a local of the plain function around the macro.
    pub(super) fn may_be_closure(&mut self, name: &Name) -> bool {
        if name.origin.is_some() || !matches!(name.kind, Kind::Undecided) {
            return false;
        }
        let text = word(&name.ident);
        let span = name.ident.span();
        match self
            .files
            .of(span)
            .and_then(|file| file.may_bind(span, &text))
        {
            Some(may_bind) => may_bind,
            None => !INSTRUCTIONS.contains(&text.as_str()) && !BUILT_IN.contains(&text.as_str()),
        }
    }

    pub fn method(
        &mut self,
        receiver: &ast::Expr,
        name: &Ident,
        generics: &TokenStream,
        parens: Span,
        args: &[ast::Expr],
    ) -> Option<Method> {
        let method = |receiver, args, kind| Method {
            receiver: Box::new(receiver),
            name: name.clone(),
            generics: generics.clone(),
            parens,
            args,
            kind,
        };
        if let Some(Kind::Monitor(monitor)) = self.root_kind(receiver) {
            let signature = self.monitor_procedure(&monitor, name)?;
            let receiver = self.monitor_instance(&monitor, receiver, name)?;
            let args = self.procedure_arguments(&signature, name.span(), args)?;
            return Some(method(
                receiver,
                args,
                MethodKind::Monitor(monitor, signature),
            ));
        }
        let ty = self.single_type(receiver);
        if let Some(Type::Condition) = ty {
            let monitor = self.monitor_around(name)?;
            let receiver = self.expr(receiver);
            let args = self.exprs(args);
            let call = self.condition_call(&monitor, name, args.len())?;
            return Some(method(receiver, args, MethodKind::Condition(call)));
        }
        let text = word(name);
        if self.is_in_attempt() && self.is_changer(name) {
            self.forbid_change_in_attempt(receiver);
        }
        if let Some(Type::Queue(item_type)) = &ty
            && (text == "push" || text == "pop")
        {
            self.forbid_in_condition(name.span());
            let queue = self.expr(receiver);
            self.note_assigned(&queue);
            // `push(q, a, b)` is `push(q, (a, b))`, and so for `pop`.
            let item = match args {
                [] => None,
                [only] => Some(only.clone()),
                [first, ..] => Some(ast::Expr {
                    span: first.span,
                    kind: Written::Tuple(args.to_vec()),
                }),
            };
            let kind = MethodKind::Rust(Passes::default());
            return Some(match item {
                Some(target) if text == "pop" => {
                    let target = self.destination(&target);
                    self.check_takes(&target, item_type);
                    method(queue, vec![target], MethodKind::PopInto)
                }
                Some(item) => {
                    let item = self.expr(&item);
                    self.note_pushed(&queue, &item);
                    self.check_fits(&item, item_type);
                    method(queue, vec![item], kind)
                }
                None if text == "push" => {
                    return self.refuse(name.span(), "`push` needs an item: write `push(q, x)`");
                }
                None => method(queue, Vec::new(), kind),
            });
        }
        let is_of_course = self
            .declared(receiver)
            .is_some_and(|declared| declared.ty.is_of_course());
        let passes = if is_of_course || self.is_wholly_plain(receiver) {
            Passes::default()
        } else {
            self.passes(&text, name.span())
        };
        let args = self.exprs(args);
        Some(method(self.expr(receiver), args, MethodKind::Rust(passes)))
    }
}

/// A call as the user wrote it.
fn written(callee: &ast::Expr, parens: Span) -> String {
    let name = match &callee.kind {
        Written::Index { base, brackets, .. } => written(base, *brackets),
        _ => callee.root().map(word).unwrap_or_default(),
    };
    let args = parens
        .source_text()
        .filter(|text| text.starts_with(['(', '[']));
    name + &args.unwrap_or_default()
}
