//! What a statement does with locals. The syntax says how each place is used, and the runtime
//! decides from the types what that could change.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::{Outer, bind};
use crate::ast::{Expr, ExprKind, word};
use crate::expand::Expander;
use crate::expand::scope::{Kind, Local, Role};

/// How a place is used; see the runtime's `Use`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Read,
    Move,
    Receiver,
    Mutate,
    Assign,
}

/// What the compiler lets the code do with a local; see the runtime's `Access`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Look,
    Move,
    Change,
}

/// A part of a local that a statement reads.
#[derive(Clone)]
pub struct Mention {
    name: Ident,
    path: String,
    /// Its slot in the frame of the statement.
    slot: Option<TokenStream>,
}

/// A place that is rooted at a name, up to its first index.
#[derive(Clone)]
struct Part {
    name: Ident,
    tokens: TokenStream,
    /// See the runtime's `Part::path`.
    path: String,
    is_indexed: bool,
}

/// A use of a place.
#[derive(Clone)]
pub struct Usage {
    part: Part,
    how: Use,
    callee: String,
    /// The index of the local's binding, if it is in sight.
    binding: Option<usize>,
    access: Access,
    /// The tags of the place and of its part, and the statement that gives the latter its type.
    of_place: Ident,
    of_part: Ident,
    bind_part: TokenStream,
    /// The tag of the local, if it is in sight. To name it here would make an arm capture all of it.
    of_local: Option<Ident>,
    /// Whether it is announced at the start of its statement. There its part may not be borrowable
    /// and its indices not in scope, so the part's type stands for that of the place.
    is_early: bool,
}

/// What a closure or an arm does, kept to be announced by the code around it.
#[derive(Clone)]
pub enum Effect {
    Use(Box<Usage>),
    Pin(TokenStream),
}

/// Where a use is announced.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// Where it stands, or where its closure is made.
    Own,
    /// Again, where its arm is started.
    Repeated,
    /// Where its closure is named, and so may be called.
    Called,
}

impl Part {
    fn of(place: &Expr) -> Option<Part> {
        let (base, member) = match &place.kind {
            ExprKind::Name(name) => {
                return Some(Part {
                    name: name.clone(),
                    tokens: quote!(#name),
                    path: String::new(),
                    is_indexed: false,
                });
            }
            ExprKind::Paren(base) => return Part::of(base),
            ExprKind::Index(base, ..) => return Some(Part { is_indexed: true, ..Part::of(base)? }),
            ExprKind::Field(base, member) => (base, Some(member)),
            ExprKind::Unary("*", base) => (base, None),
            _ => return None,
        };
        let mut part = Part::of(base)?;
        if !part.is_indexed {
            let tokens = &part.tokens;
            let fields = part.path.trim_end_matches('.');
            (part.tokens, part.path) = match member {
                Some(member) => (quote!(#tokens #member), format!("{fields}{}:", member.to_string().replace(' ', ""))),
                None => (code!(place.span => (*#tokens)), format!("{fields}.")),
            };
        }
        Some(part)
    }
}

impl Expander {
    pub(super) fn access(&self, name: &Ident) -> Access {
        let frame = self.find(&word(name)).map(|index| self.bindings[index].frame);
        let inner = &self.frames[frame.map_or(0, |frame| frame + 1)..];
        match self.kind(name) {
            _ if inner.iter().any(|frame| frame.role.runs_many_times()) => Access::Look,
            Kind::Local(local) if local.mutable || local.is_alias => Access::Change,
            Kind::Local(local) if !local.is_scalar() => Access::Move,
            Kind::Undecided if frame.is_none() => Access::Change,
            Kind::Undecided => Access::Move,
            _ => Access::Look,
        }
    }

    /// Makes a name an input of the statement.
    pub(in crate::expand) fn mention(&mut self, name: &Ident) {
        self.mention_part(name, String::new());
    }

    fn mention_part(&mut self, name: &Ident, path: String) {
        if self.find(&word(name)).is_none_or(|index| index < self.prologue.base) {
            let slot = if self.bare { None } else { self.slot(name) };
            self.prologue.mentions.push(Mention { name: name.clone(), path, slot });
        }
    }

    /// Expands a place, of which the statement reads only the part that it names, or nothing if
    /// it `is_replaced`.
    pub(in crate::expand) fn narrowed<T>(
        &mut self,
        place: &Expr,
        is_replaced: bool,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let first = self.prologue.mentions.len();
        let expanded = expand(self);
        let mentions = &mut self.prologue.mentions;
        match Part::of(place).filter(|part| mentions.get(first).is_some_and(|mention| mention.name == part.name)) {
            Some(part) if is_replaced && !part.is_indexed => _ = mentions.remove(first),
            Some(part) => mentions[first].path = part.path,
            None => {}
        }
        expanded
    }

    /// The call that copies a statement's inputs. What the frame's procedures have captured is
    /// among them, since any statement may call one.
    pub(super) fn inputs(&mut self, statement: &Ident, mut mentions: Vec<Mention>) -> TokenStream {
        let span = Span::call_site();
        self.pass_outwards(&mentions);
        mentions.extend(self.here().captured.iter().cloned());
        let mut inputs: Vec<TokenStream> = Vec::new();
        let mut is_in_frame = false;
        for Mention { name, path, slot } in &mentions {
            let Some(slot) = slot else {
                let binding = self.find(&word(name)).map(|index| &self.bindings[index]);
                is_in_frame |= binding.is_some_and(|binding| {
                    binding.frame + 1 == self.frames.len()
                        && matches!(binding.kind, Kind::Local(Local { ty: None, .. }))
                });
                continue;
            };
            let input = code!(span => (#slot, #path));
            if !inputs.iter().any(|known| known.to_string() == input.to_string()) {
                inputs.push(input);
            }
        }
        // A name without a slot, such as one of `if let ... && { ... }`, follows from all the frame.
        let start = self.here().start.clone().filter(|_| is_in_frame);
        let frame = start.map(|start| self.opaque_slots(1, &start));
        let inputs =
            (!inputs.is_empty()).then(|| code!(span => __f.fold(__co::Fold::Inputs(#statement, &[#(#inputs),*]));));
        quote!(#frame #inputs)
    }

    pub(super) fn pass_outwards(&mut self, mentions: &[Mention]) {
        let base = self.here().base;
        let is_outer = |mention: &&Mention| self.find(&word(&mention.name)).is_none_or(|index| index < base);
        let outer: Vec<Mention> = mentions.iter().filter(is_outer).cloned().collect();
        self.here().outer.mentions.extend(outer);
    }

    /// Makes the statement answer for a frame that it makes. Returns what must run just before.
    pub(in crate::expand) fn adopt(&mut self, outer: Outer) -> TokenStream {
        for Mention { name, path, .. } in outer.mentions {
            self.mention_part(&name, path);
        }
        outer.effects.into_iter().map(|effect| self.announce(effect, Occasion::Repeated)).collect()
    }

    /// Like [`Expander::adopt`], for a closure with tags of its own, which answers for its changes.
    pub(in crate::expand) fn adopt_inputs(&mut self, outer: Outer) {
        self.adopt(Outer { effects: Vec::new(), ..outer });
    }

    /// Makes what a procedure has captured an input of the statements that follow.
    pub(in crate::expand) fn capture(&mut self, outer: &Outer) {
        self.pass_outwards(&outer.mentions);
        for mention in &outer.mentions {
            if !self.bare && self.find(&word(&mention.name)).is_none_or(|index| self.is_variable(index)) {
                let slot = self.slot(&mention.name);
                self.here().captured.push(Mention { slot, ..mention.clone() });
            }
        }
    }

    /// Whether the binding can differ between two histories that have the same statements under way.
    fn is_variable(&self, index: usize) -> bool {
        !matches!(self.bindings[index].kind, Kind::Item | Kind::Procedure(_) | Kind::Sealed(_))
    }

    /// The use of a place, unless the grammar shows that it changes nothing outside the statement.
    fn usage(&mut self, place: &Expr, how: Use, callee: &str) -> Option<Box<Usage>> {
        let mut part = Part::of(place).filter(|_| !self.bare)?;
        let mut how = how;
        // To use a `&mut` is to use what it refers to, and to pass it on is to lend that.
        if part.path.is_empty() && matches!(self.kind(&part.name), Kind::Local(Local { is_alias: true, .. })) {
            let name = &part.name;
            part.tokens = code!(place.span => (*#name));
            part.path = ".".to_owned();
            how = if how == Use::Move && !part.is_indexed { Use::Mutate } else { how };
        }
        let text = word(&part.name);
        let binding = self.find(&text);
        let only_reads = matches!(how, Use::Read | Use::Move);
        match self.kind(&part.name) {
            _ if binding.is_some_and(|index| index >= self.prologue.base) => return None,
            Kind::Local(local) if local.is_plain_data() && (only_reads || !local.mutable) => return None,
            Kind::Local(_) | Kind::Undecided => {}
            // A static. A constant that is named in upper case alone is taken for one too.
            Kind::Item if !text.contains(char::is_lowercase) && how != Use::Move => {}
            _ => return None,
        }
        let of_part = self.tag();
        let bind_part = bind(&of_part, &part.tokens, place.span);
        let of_local = match binding {
            _ if part.path.is_empty() => Some(of_part.clone()),
            Some(index) => self.bindings[index].tag.clone(),
            None => None,
        };
        let access = self.access(&part.name);
        let callee = callee.to_owned();
        let of_place = of_part.clone();
        let is_early = false;
        Some(Box::new(Usage { part, how, callee, binding, access, of_place, of_part, bind_part, of_local, is_early }))
    }

    /// Announces a use of `place`, whose code is `code`. Returns the statements that must run just
    /// before it, where its part is sure to be borrowable.
    pub(in crate::expand) fn touch(&mut self, place: &Expr, code: &TokenStream, how: Use, callee: &str) -> TokenStream {
        if let Some(calls) = self.call_closure(place) {
            return calls;
        }
        let Some(mut usage) = self.usage(place, how, callee) else { return TokenStream::new() };
        let mut inline = TokenStream::new();
        if usage.part.is_indexed {
            // A copy of an element has nothing to do with the other elements.
            if how == Use::Read {
                usage.bind_part = TokenStream::new();
            } else {
                usage.of_place = self.tag();
            }
            inline = bind(&usage.of_place, code, place.span);
        }
        inline.extend(self.announce(Effect::Use(usage), Occasion::Own));
        inline
    }

    /// Announces a use at the start of its statement, for a place that must stay a place.
    pub(in crate::expand) fn touch_early(&mut self, place: &Expr, how: Use, callee: &str) {
        if let Some(usage) = self.early_usage(place, how, callee) {
            self.announce_early(Effect::Use(usage));
        }
    }

    /// Like [`Expander::touch_early`] for a move of a name that may turn out to be shared. The
    /// caller gives the returned tag the type of the value that is taken.
    pub(in crate::expand) fn touch_taken(&mut self, place: &Expr, callee: &str) -> Option<Ident> {
        let mut usage = self.early_usage(place, Use::Move, callee)?;
        usage.bind_part = TokenStream::new();
        let tag = usage.of_place.clone();
        self.announce_early(Effect::Use(usage));
        Some(tag)
    }

    fn early_usage(&mut self, place: &Expr, how: Use, callee: &str) -> Option<Box<Usage>> {
        if let Some(calls) = self.call_closure(place) {
            self.prologue.calls.push(calls);
            return None;
        }
        let mut usage = self.usage(place, how, callee)?;
        usage.is_early = true;
        Some(usage)
    }

    fn announce_early(&mut self, effect: Effect) {
        let call = self.announce(effect, Occasion::Own);
        self.prologue.calls.push(call);
    }

    /// Announces what a call does, if the place is a closure that was bound in sight.
    fn call_closure(&mut self, place: &Expr) -> Option<TokenStream> {
        let ExprKind::Name(name) = &place.kind else { return None };
        let Kind::Local(local) = self.kind(name) else { return None };
        let is_outer = self.find(&word(name)).is_some_and(|index| index < self.prologue.base);
        let mut calls = TokenStream::new();
        for mut effect in local.closure.filter(|_| is_outer)? {
            if let (Effect::Use(usage), Access::Look) = (&mut effect, self.access(name)) {
                usage.access = Access::Look;
            }
            calls.extend(self.announce(effect, Occasion::Called));
        }
        Some(calls)
    }

    /// The statements that record a place, if its slot holds a token, just before it is read.
    /// Otherwise the tokens of two locals that are computed from each other would pile up.
    pub(in crate::expand) fn look(&mut self, place: &Expr) -> TokenStream {
        let Some(Part { name, tokens, path, .. }) = Part::of(place) else { return TokenStream::new() };
        let is_local = matches!(self.kind(&name), Kind::Local(_) | Kind::Undecided);
        if self.bare || self.closure.is_some() || !is_local || self.access(&name) != Access::Change {
            return TokenStream::new();
        }
        let is_outer = self.find(&word(&name)).is_none_or(|index| index < self.prologue.base);
        let Some(slot) = self.slot(&name).filter(|_| is_outer) else { return TokenStream::new() };
        let (text, statement, tag) = (word(&name), self.statement_mark(), self.tag());
        let bind = bind(&tag, &tokens, place.span);
        code!(place.span => #bind if __f.on { __f.look((#text, #path), (#slot, #statement), #tag, &#tokens); })
    }

    /// The statements that follow an assignment to plain Rust, or the course's `push` or `pop`.
    pub(in crate::expand) fn record(&mut self, place: &Expr, how: Use) -> TokenStream {
        self.records += 1;
        let Some(usage) = self.usage(place, how, "") else { return TokenStream::new() };
        if usage.binding.is_none_or(|index| index < self.here().base) && usage.part.path.is_empty() {
            self.here().assigned.push(usage.part.name.clone());
        }
        if self.closure.is_some() {
            return self.announce(Effect::Use(usage), Occasion::Own);
        }
        let arguments = self.arguments_of(&usage, Occasion::Own);
        self.pass_on(&usage);
        let Usage { part: Part { tokens, .. }, of_part, bind_part, .. } = &*usage;
        code!(place.span => #bind_part #[allow(unreachable_code)] if __f.on { __f.after(#arguments, #of_part, &#tokens); })
    }

    /// Keeps the history of the current statement, unless `function` turns out to be a procedure.
    pub(in crate::expand) fn pin(&mut self, name: &str, function: Option<&str>) {
        self.announce_early(Effect::Pin(pin(name, function)));
    }

    /// Expands the body of a closure that has no frame. It may run anywhere, so the code that makes
    /// or names it announces its effects. Returns those, and the statements that announce them here.
    pub(in crate::expand) fn frameless<T>(
        &mut self,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Effect>, TokenStream) {
        let outer = self.closure.replace(Vec::new());
        let expanded = self.unfolded(expand);
        let own = std::mem::replace(&mut self.closure, outer).unwrap_or_default();
        let mut calls = TokenStream::new();
        for (effect, occasion) in &own {
            calls.extend(self.announce(effect.clone(), *occasion));
        }
        (expanded, own.into_iter().map(|(effect, _)| effect).collect(), calls)
    }

    fn announce(&mut self, effect: Effect, occasion: Occasion) -> TokenStream {
        if let Some(effects) = &mut self.closure {
            effects.push((effect, occasion));
            return TokenStream::new();
        }
        let usage = match effect {
            _ if self.bare => return TokenStream::new(),
            Effect::Pin(pin) => return pin,
            // The closure or arm has captured a name that this statement has bound.
            Effect::Use(usage) if usage.binding.is_some_and(|index| index >= self.prologue.base) => {
                return TokenStream::new();
            }
            Effect::Use(usage) => usage,
        };
        let Part { name, tokens, .. } = &usage.part;
        let arguments = self.arguments_of(&usage, occasion);
        if occasion != Occasion::Called {
            self.pass_on(&usage);
        }
        let bind_part = (occasion == Occasion::Own).then_some(&usage.bind_part);
        let may_change = !matches!(usage.how, Use::Read | Use::Move) && usage.access != Access::Look;
        if may_change && !usage.is_early && occasion != Occasion::Called {
            let tag = &usage.of_part;
            code!(name.span() => #bind_part if __f.on { __f.before(#arguments, #tag, &#tokens); })
        } else {
            code!(name.span() => #bind_part if __f.on { __co::Touch::announce(#arguments, ::core::option::Option::None); })
        }
    }

    /// Notes a use of an outer name for the statement that makes this frame.
    fn pass_on(&mut self, usage: &Usage) {
        let frame = self.here();
        if usage.how != Use::Read
            && usage.access != Access::Look
            && usage.binding.is_none_or(|index| index < frame.base)
        {
            frame.outer.effects.push(Effect::Use(Box::new(usage.clone())));
        }
    }

    /// The runtime's `Touch`, `Positions` and `Types`.
    fn arguments_of(&mut self, usage: &Usage, occasion: Occasion) -> TokenStream {
        let Usage { part: Part { name, path, is_indexed, .. }, callee, binding, is_early, of_place, of_part, .. } =
            usage;
        let slot = if occasion == Occasion::Called { None } else { self.slot(name) };
        let slot =
            slot.map_or(quote!(::core::option::Option::None), |slot| quote!(::core::option::Option::Some(#slot)));
        let statement = self.statement_mark();
        let text = word(name);
        let how = format_ident!("{}", format!("{:?}", usage.how));
        let access = format_ident!("{}", format!("{:?}", usage.access));
        let is_outer = self.is_outer(*binding);
        let is_repeated = occasion == Occasion::Repeated;
        let frame = self.here();
        let escapes = frame.role.outlasts_its_statement() && binding.is_none_or(|index| index < frame.base);
        let local = usage.of_local.as_ref().map_or(quote!(__co::Type::UNKNOWN), |tag| quote!(#tag.ty()));
        self.serial += 1;
        let serial = self.serial;
        code!(name.span() =>
            &__co::Touch {
                name: #text, path: #path, is_indexed: #is_indexed, how: __co::Use::#how, access: __co::Access::#access,
                is_early: #is_early, callee: #callee, is_outer: #is_outer, is_repeated: #is_repeated, escapes: #escapes, serial: #serial,
            },
            (#slot, #statement),
            [#of_place.ty(), #of_part.ty(), #local]
        )
    }

    /// Whether the binding may be known to other processes too.
    fn is_outer(&self, binding: Option<usize>) -> bool {
        let process = self.frames.iter().rposition(|frame| frame.role != Role::Closure).unwrap_or(0);
        binding.map(|index| &self.bindings[index]).is_none_or(|binding| {
            let is_owned = matches!(&binding.kind, Kind::Local(local) if !local.borrowed);
            binding.frame < process || self.frames[process].role == Role::Function && !is_owned
        })
    }
}

/// The statement that keeps the history, unless `function` turns out to be a procedure.
pub fn pin(name: &str, function: Option<&str>) -> TokenStream {
    let span = Span::call_site();
    let none = quote!(::core::option::Option::None);
    let call = function.map_or(none.clone(), |function| {
        code!(span => ::core::option::Option::Some(__co::Call { function: #function, ty: #none, is_receiver: false }))
    });
    code!(span => __f.fold(__co::Fold::Pin(__co::Pin { name: #name, call: #call }));)
}
