//! Mismatches among the notation's own types, which rustc would explain in generated names.
//!
//! Only what is sure not to compile is reported. All else is left to rustc.

use proc_macro2::Span;

use crate::ast::{self, Operator, Param, Type, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{Call, CallKind, Declared, Expr, ExprKind, MethodKind};

impl Resolver {
    /// An expression whose truth is tested.
    pub fn test(&mut self, condition: &ast::Expr) -> Expr {
        let condition = self.expr(condition);
        self.check_condition(&condition);
        condition
    }

    /// A size, an index or a bound.
    pub fn integer(&mut self, value: &ast::Expr) -> Expr {
        let value = self.expr(value);
        self.check_converts(&value, &Type::Int);
        value
    }

    /// An index of a declared array. A tuple holds one for each dimension.
    pub fn subscript(&mut self, index: &ast::Expr) -> Expr {
        let index = self.expr(index);
        if !matches!(index.known_type(), Some(Type::Tuple(_))) {
            self.check_converts(&index, &Type::Int);
        }
        index
    }

    pub fn check_condition(&mut self, condition: &Expr) {
        let inner = condition.unparenthesised();
        let Some(found) = inner.known_type().filter(|ty| ty.differs_from(&Type::Bool)) else {
            return self.check_single(inner);
        };
        let fix = match (&inner.kind, &found) {
            (ExprKind::Verbatim(_), Type::Int) => "write `true` or `false`".to_owned(),
            (ExprKind::Call(call), Type::Int) if is_test_and_set(call) => {
                let variable = call.args[0].root().map(|name| word(&name.ident));
                let variable = variable.unwrap_or_default();
                format!("declare `{variable}` as a `bool`, or compare the result with `== 1`")
            }
            (_, Type::Int | Type::Double) => "compare it, as in `x != 0`".to_owned(),
            (_, Type::Queue(_) | Type::Condition | Type::Channel(_) | Type::Handle(_)) => {
                "test it with `empty(...)`".to_owned()
            }
            (_, Type::Semaphore { .. }) => "wait for it with `P(...)`".to_owned(),
            _ => "compare it with something".to_owned(),
        };
        let found = found.described();
        let message = format!("a condition must be a `bool`, but this is {found}; {fix}");
        self.error(inner.span, message);
    }

    /// Reports a value that a variable of the type cannot take.
    pub fn check_fits(&mut self, value: &Expr, ty: &Type) {
        if matches!(ty, Type::Int) && self.is_length(value) {
            let message = "a length is Rust's `usize`, and an `int` is needed here; convert it, as \
                           in `(v.len() as i64)`";
            return self.error(value.span, message);
        }
        self.check_converts(value, ty);
    }

    /// The same, but where any integer type does for an `int`.
    fn check_converts(&mut self, value: &Expr, ty: &Type) {
        if let (ExprKind::Tuple(values), Type::Tuple(parts)) = (&value.kind, ty) {
            if values.len() != parts.len() {
                let message = format!(
                    "this tuple has {} parts, where {} are declared; give one for each",
                    values.len(),
                    parts.len()
                );
                self.error(value.span, message);
            }
            for (value, part) in values.iter().zip(parts) {
                self.check_fits(value, part);
            }
            return;
        }
        if ty.is_of_course() && value.has_no_result() {
            let message = "this procedure has no result; give it one, as in `int f() { return 1; \
                           }`, or an `out` parameter";
            return self.error(value.span, message);
        }
        let Some(found) = value.known_type().filter(|found| found.differs_from(ty)) else {
            if ty.is_of_course() && !ty.is_object() {
                self.check_single(value);
            }
            return;
        };
        let is_literal = matches!(value.unparenthesised().kind, ExprKind::Verbatim(_));
        let fix = match (&found, ty) {
            (Type::Int, Type::Double) => return,
            (Type::Int, Type::Bool) if is_literal => "write `false` for 0 and `true` for 1",
            (Type::Int | Type::Double, Type::Bool) => "compare it, as in `x != 0`",
            (Type::Bool, Type::Int) if is_literal => "write 0 for `false` and 1 for `true`",
            (Type::Bool, Type::Int) => "add `as i64` to get 0 or 1",
            (Type::Double, Type::Int) => "declare a `double`, or cut it off with `as i64`",
            (Type::Semaphore { .. }, _) => SEMAPHORE,
            (_, Type::Handle(_)) => "give one that is declared as in `chan reply(int);`",
            (_, Type::Text) => "make text of it with `format!`",
            _ => "change the one or the other",
        };
        let needed = ty.described();
        let found = found.described();
        self.error(
            value.span,
            format!("{needed} is needed here, but this is {found}; {fix}"),
        );
    }

    /// Whether it is a `len()` of the notation or of `std`, which is a `usize`.
    fn is_length(&mut self, value: &Expr) -> bool {
        let ExprKind::Method(method) = &value.unparenthesised().kind else {
            return false;
        };
        let has_length = |declared: &Declared| {
            declared.dimensions > 0 || matches!(declared.ty, Type::Queue(_) | Type::Text)
        };
        let file = self.files.of(value.span);
        method.name == "len"
            && matches!(method.kind, MethodKind::Rust(_))
            && (method.receiver.declared.as_ref().is_some_and(has_length)
                || file.is_some_and(|file| !file.may_have_method("len")))
    }

    /// Reports a whole array where one value is needed.
    fn check_single(&mut self, value: &Expr) {
        if let (
            Some(name),
            Some(Declared {
                dimensions: 1.., ..
            }),
        ) = (value.name(), &value.declared)
        {
            let name = word(&name.ident);
            let message = format!("`{name}` is an array; pick one element, as in `{name}[i]`");
            self.error(value.span, message);
        }
    }

    /// Reports a variable that cannot take a field of a message, or an `out` parameter's value.
    pub fn check_takes(&mut self, target: &Expr, ty: &Type) {
        if let (Some(Type::Channel(_)), Type::Handle(_)) = (target.single_type(), ty) {
            let message = "this is a channel of its own, and cannot become another; for a variable \
                           that takes a channel, put the fields first, as in `chan(int) reply;`";
            return self.error(target.span, message);
        }
        if let Some(own) = target.single_type()
            && own.differs_from(ty)
            && !matches!((ty, own), (Type::Int, Type::Double))
        {
            let message = format!(
                "this is {}, but {} is stored here; give both the same type",
                own.described(),
                ty.described()
            );
            self.error(target.span, message);
        }
    }

    pub fn check_assigned(&mut self, target: &Expr, op: Operator, value: &Expr) {
        match target.single_type() {
            Some(Type::Semaphore { .. }) => {
                let message = "a semaphore changes only through `P` and `V`; give its first value \
                               where it is declared";
                self.error(target.span, message);
            }
            Some(Type::Channel(_)) => {
                let message = "a channel cannot be assigned; write `send c(x)`";
                self.error(target.span, message);
            }
            Some(ty) if ty.is_object() => {
                let message = format!("{} cannot be assigned", ty.described());
                self.error(target.span, message);
            }
            Some(Type::Int) if ["<<=", ">>="].contains(&op.text) => {}
            Some(Type::Bool) if ["+=", "-=", "*=", "/=", "%="].contains(&op.text) => {
                let message = "a `bool` cannot be counted up or down; assign `true` or `false`, or \
                               declare an `int`";
                self.error(target.span, message);
            }
            Some(ty) if op.text == "=" || ty.is_number() => self.check_fits(value, ty),
            _ => {}
        }
    }

    pub fn check_operands(&mut self, left: &Expr, op: Operator, right: &Expr) {
        if op.is_logical() {
            self.check_condition(left);
            return self.check_condition(right);
        }
        if let ExprKind::Unary("*", exponent) = &right.kind
            && op.text == "*"
            && op.span.end() == right.span.start()
            && exponent.known_type().is_some_and(|ty| ty.is_number())
        {
            let message = "there is no `**`; write `1 << k` for a power of two, or \
                           `x.pow(k as u32)` for another";
            return self.error(op.span, message);
        }
        for (one, other) in [(left, right), (right, left)] {
            let is_scalar = |ty: Type| ty.is_number() || matches!(ty, Type::Bool);
            if !other.known_type().is_some_and(is_scalar) {
                continue;
            }
            let is_int = matches!(other.known_type(), Some(Type::Int))
                && other.any(&|part| matches!(part.single_type(), Some(Type::Int)));
            match one.known_type() {
                None if is_int && self.is_length(one) && (op.compares() || op.is_arithmetic()) => {
                    return self.check_fits(one, &Type::Int);
                }
                Some(Type::Text) if op.text == "+" => {
                    let message = "text and a number cannot be added; write `write(\"x =\", x)`, \
                                   or `format!(\"x = {}\", x)`";
                    return self.error(one.span, message);
                }
                Some(Type::Semaphore { .. }) => {
                    let message = format!("a semaphore is no number; {SEMAPHORE}");
                    return self.error(one.span, message);
                }
                Some(Type::Bool) if op.is_arithmetic() => {
                    let message = "this is a `bool`, and no number; add `as i64` to get 0 or 1";
                    return self.error(one.span, message);
                }
                Some(Type::Bool) if op.compares() && !is_literal(one) => {
                    return self.check_fits(other, &Type::Bool);
                }
                Some(ty) if ty.is_number() && op.compares() && is_literal(other) => {
                    if !other.known_type().is_some_and(|ty| ty.is_number()) {
                        return self.check_fits(other, &ty);
                    }
                }
                _ => self.check_single(one),
            }
        }
    }

    pub fn check_argument(&mut self, param: &Param, arg: &Expr) {
        let name = word(&param.name);
        let Some(declared) = arg.declared.as_ref().filter(|_| param.dimensions > 0) else {
            return match param.copies_in() {
                true if param.dimensions == 0 => self.check_fits(arg, &param.ty),
                true => {}
                false => self.check_takes(arg, &param.ty),
            };
        };
        if declared.ty.is_of_course() && declared.dimensions != param.dimensions {
            let message = format!(
                "the parameter `{name}` is an array of {} dimension(s); pass a whole one, by its \
                 name alone",
                param.dimensions
            );
            self.error(arg.span, message);
        } else if declared.ty.differs_from(&param.ty) {
            let message = format!(
                "each element of the parameter `{name}` is {}, but each of this array is {}; give \
                 both the same type",
                param.ty.described(),
                declared.ty.described()
            );
            self.error(arg.span, message);
        } else {
            self.note_passed(arg);
        }
    }

    pub fn check_returned(&mut self, keyword: Span, value: Option<&Expr>, result: Option<&Type>) {
        match (value, result) {
            (Some(value), Some(result)) => self.check_fits(value, result),
            (None, Some(result)) if result.is_of_course() => {
                let result = result.described();
                self.error(
                    keyword,
                    format!("this must return {result}; write it after `return`"),
                );
            }
            (Some(value), None) if value.known_type().is_some_and(|ty| ty.is_of_course()) => {
                let message = "this returns a value, but no result is declared; put its type \
                               first, as in `int f(int x)`, or write `op f(int) -> int;`";
                self.error(keyword, message);
            }
            _ => {}
        }
    }
}

const SEMAPHORE: &str = "only `P` and `V` use one, and a property may read `s.value()`";

fn is_literal(value: &Expr) -> bool {
    matches!(value.unparenthesised().kind, ExprKind::Verbatim(_))
}

fn is_test_and_set(call: &Call) -> bool {
    matches!(&call.kind, CallKind::Word(name, _) if name == "TS")
}
