//! The words of the course that look like calls: `max(a)`, `wait(c)`, `TS(lock)`, `P(s)`.
//!
//! Each is the course's only with a first argument that fits. Otherwise it is a function of Rust.

use proc_macro2::{Ident, TokenStream};

use crate::ast::{self, ExprKind as Written, Type, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{CourseWord, Expr, ExprKind, Instruction, Kind, Name, Sharing};

/// Functions of the prelude whose first argument is the variable itself.
pub const INSTRUCTIONS: &[&str] = &[
    "TS",
    "FA",
    "swap",
    "CAS",
    "LL",
    "SC",
    "fetch_op",
    "push",
    "pop",
    "empty",
    "P",
    "V",
    "sem_wait",
    "sem_signal",
    "load_acquire",
    "store_release",
    "load_sync",
    "store_sync",
];

/// Those of them that change nothing.
const READING_INSTRUCTIONS: &[&str] = &["empty", "load_acquire", "load_sync"];

/// What a word and its first argument show a call to be, before its arguments are resolved.
#[derive(Clone, Copy)]
pub enum Recognised {
    Reduction,
    /// A method of the first argument, which is a condition or a queue.
    Method,
    ChannelIsEmpty,
    PopInto,
    Write,
    Instruction,
    /// `wait(s)` or `signal(s)` of a semaphore.
    SemaphoreAsCondition,
    /// `wait(x)` or `signal(x)` of anything else.
    NoCondition,
}

impl Resolver {
    /// Which word of the course this call is, if any.
    pub fn course_word(&mut self, callee: &Name, args: &[ast::Expr]) -> Option<Recognised> {
        let name = &callee.ident;
        let is_one_value = matches!(args, [only] if !self.is_tuple(only));
        if name == "write" && !is_one_value && self.is_preludes(callee) {
            return Some(Recognised::Write);
        }
        let (first, rest) = args.split_first()?;
        let is_array = matches!(first.kind, Written::Slice { .. }) || self.dimensions(first) > 0;
        let is_text =
            matches!(&first.kind, Written::Verbatim(text) if text.to_string().starts_with('"'));
        let is_unknown = self.declared(first).is_none() && self.sharing(first).is_undecided();
        Some(match (word(name).as_str(), self.single_type(first)) {
            ("max" | "min" | "sum", _) if is_array && rest.is_empty() => Recognised::Reduction,
            ("wait" | "signal" | "signal_all" | "signalAll", Some(Type::Condition))
            | ("empty" | "minrank", Some(Type::Condition))
            | ("push" | "pop" | "empty", Some(Type::Queue(_))) => Recognised::Method,
            ("wait" | "signal", Some(Type::Semaphore { .. })) => Recognised::SemaphoreAsCondition,
            ("wait" | "signal" | "signal_all", _) if self.is_condition_misused(first) => {
                Recognised::NoCondition
            }
            ("empty", Some(Type::Channel(_) | Type::Handle(_))) if rest.is_empty() => {
                Recognised::ChannelIsEmpty
            }
            ("pop", _) if is_unknown && rest.len() == 1 => Recognised::PopInto,
            ("write", _) if is_text && !rest.is_empty() => Recognised::Write,
            (text, _) if INSTRUCTIONS.contains(&text) => Recognised::Instruction,
            _ => return None,
        })
    }

    fn is_tuple(&self, value: &ast::Expr) -> bool {
        matches!(value.kind, Written::Tuple(_))
            || matches!(self.single_type(value), Some(Type::Tuple(_)))
    }

    /// Whether the name of a function is sure to mean the prelude's.
    fn is_preludes(&mut self, callee: &Name) -> bool {
        let file = self.files.of(callee.ident.span());
        file.is_none_or(|file| !file.may_hide(&word(&callee.ident))) && !self.may_be_closure(callee)
    }

    /// Whether `wait` or `signal` of this can only be the course's, and not a function of the
    /// user's.
    fn is_condition_misused(&mut self, argument: &ast::Expr) -> bool {
        if let Some(Kind::Sealed(_)) = self.root_kind(argument) {
            return true;
        }
        let file = self.files.of(argument.span);
        let has_none = file.is_some_and(|file| !file.may_define(&["wait", "signal", "signal_all"]));
        self.declared(argument).is_some() && (self.here().monitor.is_some() || has_none)
    }

    /// What the word means, and its arguments.
    pub fn word_call(
        &mut self,
        recognised: Recognised,
        name: &Ident,
        args: &[ast::Expr],
    ) -> Option<(CourseWord, Vec<Expr>)> {
        let text = word(name);
        let Some(first) = args.first() else {
            return Some((CourseWord::Write, Vec::new()));
        };
        match recognised {
            Recognised::Reduction => {
                if text == "sum"
                    && self
                        .declared(first)
                        .is_some_and(|array| matches!(array.ty, Type::Bool))
                {
                    let message = "`sum` adds numbers, but these are `bool`s; count them in a \
                                   loop, or declare `int`s";
                    return self.refuse(first.span, message);
                }
                let word = if text == "sum" {
                    CourseWord::Sum
                } else {
                    CourseWord::Extreme
                };
                Some((word, vec![self.reduced(name, first)]))
            }
            Recognised::Method => {
                let mut method =
                    self.method(first, name, &TokenStream::new(), name.span(), &args[1..])?;
                method.args.insert(0, *method.receiver);
                Some((CourseWord::Method(method.kind), method.args))
            }
            Recognised::ChannelIsEmpty => Some((CourseWord::ChannelIsEmpty, self.exprs(args))),
            Recognised::PopInto => {
                self.check_instruction(name, first)?;
                let args = vec![self.expr(first), self.destination(&args[1])];
                Some((CourseWord::PopInto, args))
            }
            Recognised::Write => Some((CourseWord::Write, self.exprs(args))),
            Recognised::Instruction => {
                self.check_instruction(name, first)?;
                let args = self.exprs(args);
                let is_preludes = self.is_preludes(&self.look_up(name));
                if is_preludes {
                    self.check_operands_of(name, &args)?;
                }
                let instruction = Instruction {
                    takes_values: text != "fetch_op",
                    result: result_of(&text, &args[0]).filter(|_| is_preludes),
                };
                Some((CourseWord::Instruction(instruction), args))
            }
            Recognised::SemaphoreAsCondition => {
                let message = format!(
                    "`{text}` is for a monitor's conditions; on a semaphore write `P(s)` and `V(s)`"
                );
                self.refuse(name.span(), message)
            }
            Recognised::NoCondition => {
                let message = format!(
                    "`{text}` takes a condition variable, inside a procedure of its monitor: \
                     `monitor M {{ cond c; procedure p() {{ {text}(c); }} }}`; elsewhere use \
                     `await` or a semaphore"
                );
                self.refuse(first.span, message)
            }
        }
    }

    fn check_instruction(&mut self, name: &Ident, variable: &ast::Expr) -> Option<()> {
        let text = word(name);
        let ty = self.declared(variable).map(|declared| declared.ty);
        let is_semaphore = matches!(ty, Some(Type::Semaphore { .. }));
        let may_be_cell =
            self.sharing(variable) == Sharing::Cell || self.sharing(variable).is_undecided();
        if (may_be_cell || is_semaphore) && !READING_INSTRUCTIONS.contains(&text.as_str()) {
            self.forbid_in_condition(name.span());
        }
        if is_semaphore && (text == "P" || text == "sem_wait") {
            self.forbid_in_action(name.span(), "wait on a semaphore");
        }
        if is_semaphore && (text == "P" || text == "V") && self.dimensions(variable) > 0 {
            let message = format!("this is an array of semaphores; pick one, as in `{text}(s[i])`");
            return self.refuse(variable.span, message);
        }
        Some(())
    }

    /// Reports an instruction of the prelude whose arguments it cannot take.
    fn check_operands_of(&mut self, name: &Ident, args: &[Expr]) -> Option<()> {
        let text = word(name);
        let variable = &args[0];
        let Some(ty) = variable.single_type().filter(|ty| ty.is_of_course()) else {
            return Some(());
        };
        let found = ty.described();
        let is_semaphore = matches!(ty, Type::Semaphore { .. });
        let message = match text.as_str() {
            "P" | "V" | "sem_wait" | "sem_signal" if is_semaphore && args.len() > 1 => {
                format!("`{text}` takes one semaphore, and moves it by one; repeat it for more")
            }
            "P" | "V" | "sem_wait" | "sem_signal" if is_semaphore => return Some(()),
            "P" | "V" | "sem_wait" | "sem_signal" if matches!(ty, Type::Condition) => {
                format!(
                    "`{text}` is for semaphores; on a condition write `wait(c)` and `signal(c)`"
                )
            }
            "P" | "V" | "sem_wait" | "sem_signal" => {
                format!("`{text}` takes a semaphore, but this is {found}; declare it with `sem`")
            }
            "push" | "pop" | "empty" => {
                format!("`{text}` takes a queue, but this is {found}; declare it with `queue`")
            }
            _ if ty.is_object() => {
                format!("`{text}` takes a shared variable, but this is {found}; declare an `int`")
            }
            _ if variable.sharing == Sharing::Plain => format!(
                "`{text}` takes a shared variable, but this one is local, or a copy; declare it \
                 at the top of the `program!`, or make the parameter a `&Shared<T>`"
            ),
            "CAS" if args.len() != 3 => {
                "`CAS` takes the variable, the value that it should hold, and the new one: \
                 `CAS(x, old, new)`"
                    .to_owned()
            }
            "TS" | "LL" if args.len() != 1 => {
                format!("`{text}` takes the variable alone: `{text}(x)`")
            }
            "FA" | "swap" | "SC" if args.len() != 2 => {
                format!("`{text}` takes the variable and one value: `{text}(x, 1)`")
            }
            "FA" if !ty.is_number() => format!("`FA` adds to a number, but this is {found}"),
            "fetch_op" => return Some(()),
            _ => {
                for value in &args[1..] {
                    self.check_fits(value, ty);
                }
                return Some(());
            }
        };
        self.refuse(variable.span, message)
    }

    /// The array or slice in `max`, `min` or `sum`.
    fn reduced(&mut self, name: &Ident, array: &ast::Expr) -> Expr {
        let Written::Slice { base, first, last } = &array.kind else {
            return self.expr(array);
        };
        let first = self.boxed(first);
        let last = self.boxed(last);
        let (index, at) = self.hidden("position");
        let element = self.boxed(&ast::Expr {
            span: name.span(),
            kind: Written::Index {
                base: base.clone(),
                brackets: name.span(),
                indices: vec![at],
            },
        });
        self.resolved_as(
            array,
            Some(ExprKind::Slice {
                first,
                last,
                index,
                element,
            }),
        )
    }
}

/// The type of what an instruction of the prelude returns.
fn result_of(instruction: &str, variable: &Expr) -> Option<Type> {
    match instruction {
        "CAS" | "SC" | "empty" => Some(Type::Bool),
        "TS" | "FA" | "swap" | "LL" | "fetch_op" | "load_acquire" | "load_sync" => {
            variable.known_type()
        }
        _ => None,
    }
}
