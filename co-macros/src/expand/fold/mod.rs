//! The calls that keep the checker's key in step with a process's locals. The runtime's `frame`
//! module states the rule that they follow.
//!
//! This file gives each local its slot and each statement its start. `inputs` collects what a statement
//! reads, `uses` what it may change, and `announce` writes the calls that say so.

mod announce;
mod inputs;
mod part;
mod uses;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Expander;
use super::scope::{Binding, Frame, Kind, Role};
use crate::ast::{Pattern, Source, word};
pub use announce::{Effect, Occasion, pin};
pub use inputs::Mention;
pub use uses::Use;

/// The type tags of one function or closure.
#[derive(Default)]
pub struct Tags(Vec<Ident>);

/// What the current statement announces before it runs.
#[derive(Default)]
pub struct Prologue {
    /// The locals that it mentions.
    mentions: Vec<Mention>,
    calls: Vec<TokenStream>,
    /// The bindings from here on are the statement's own.
    base: usize,
    /// Its position in the key.
    mark: Option<Ident>,
}

/// What a frame's code has to do with the names around it.
#[derive(Default)]
pub struct Outer {
    /// Those that have a slot in this frame, since it may change or move them.
    slots: Vec<Ident>,
    mentions: Vec<Mention>,
    effects: Vec<Effect>,
}

impl Expander {
    /// Declares the tags of `expand`'s code before it, and decides them after it, when inference
    /// has seen all of it. Each is a reference to a constant, so a closure may outlive its name.
    pub(super) fn with_tags(
        &mut self,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.tags);
        let body = expand(self);
        let Tags(tags) = std::mem::replace(&mut self.tags, outer);
        if tags.is_empty() {
            return body;
        }
        code!(Span::call_site() =>
            #(let #tags = &__co::Tag::NEW;)*
            // An announced call is an argument of `Preceded`, even one that never returns.
            #[allow(clippy::diverging_sub_expression)]
            if true { #body } else {
                #((*#tags).decide();)*
                __co::never()
            }
        )
    }

    fn tag(&mut self) -> Ident {
        let tag = self.fresh("tag");
        self.tags.0.push(tag.clone());
        tag
    }

    /// Expands code that runs in a function or closure of its own.
    pub(super) fn frame(
        &mut self,
        role: Role,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (TokenStream, Frame) {
        let start = self.fresh("start");
        let mut frame = Frame::new(role, self.bindings.len());
        frame.start = Some(start.clone());
        if let Some(outer) = self.frames.last().filter(|_| role == Role::Closure) {
            frame.in_action = outer.in_action;
            frame.monitor = outer.monitor.clone();
        }
        self.heavy += 1;
        self.frames.push(frame);
        let own = Prologue {
            mark: Some(start.clone()),
            base: self.bindings.len(),
            ..Prologue::default()
        };
        let prologue = std::mem::replace(&mut self.prologue, own);
        let folding = std::mem::replace(&mut self.folding, true);
        let bare = std::mem::take(&mut self.bare);
        let closure = self.closure.take();
        let body = self.scoped(expand);
        // Code without folds has mentioned names outside any statement.
        let own = std::mem::replace(&mut self.prologue, prologue);
        self.pass_outwards(&own.mentions);
        self.folding = folding;
        self.bare = bare;
        self.closure = closure;
        let frame = self.frames.pop().expect("the frame was pushed");
        let slots = match frame.outer.slots.len() {
            _ if role.outlasts_its_statement() => {
                self.opaque_slots(frame.outer.slots.len(), &start)
            }
            0 => TokenStream::new(),
            count => code!(Span::call_site() => __f.fold(__co::Fold::Given(#count));),
        };
        let code = code!(Span::call_site() =>
            let __f = __co::Frame::start();
            let #start = __f.fold(__co::Fold::Mark);
            #slots
            #body
        );
        (code, frame)
    }

    fn opaque_slots(&self, count: usize, statement: &Ident) -> TokenStream {
        let push = code!(Span::call_site() =>
            __f.fold(__co::Fold::Push { statement: #statement, record: __co::Record::OPAQUE });
        );
        std::iter::repeat_n(push, count).collect()
    }

    /// The position of the statement under way.
    pub(super) fn statement_mark(&self) -> Ident {
        self.prologue
            .mark
            .clone()
            .expect("folded code stands in a frame")
    }

    /// Takes a mark at the top of the key.
    pub(super) fn mark(&mut self) -> (TokenStream, Ident) {
        let mark = self.fresh("mark");
        let take = self
            .folding
            .then(|| code!(Span::call_site() => let #mark = __f.fold(__co::Fold::Mark);));
        (take.unwrap_or_default(), mark)
    }

    /// Takes a mark for a block in the middle of an expression. A token below it keeps the operands
    /// so far, whatever the block assigns.
    pub(super) fn mark_above_operands(&mut self) -> (TokenStream, Ident) {
        let operands = self
            .folding
            .then(|| self.opaque_slots(1, &self.statement_mark()));
        let (take, mark) = self.mark();
        (quote!(#operands #take), mark)
    }

    /// Expands a statement or a test, and returns what must run before it.
    pub(super) fn announced<T>(
        &mut self,
        fold: &str,
        mark: &Ident,
        source: &Source,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> (TokenStream, T) {
        if !self.folding {
            return (self.boundary(source), expand(self));
        }
        let own = Prologue {
            base: self.bindings.len(),
            mark: Some(mark.clone()),
            ..Prologue::default()
        };
        let outer = std::mem::replace(&mut self.prologue, own);
        let expanded = expand(self);
        let Prologue {
            mentions, calls, ..
        } = std::mem::replace(&mut self.prologue, outer);
        let inputs = self.inputs(mark, mentions);
        let site = self.site(source);
        let fold = Ident::new(fold, Span::call_site());
        (
            code!(source.span => if __f.on { __f.fold(__co::Fold::#fold(#mark, #site)); #inputs #(#calls)* }),
            expanded,
        )
    }

    /// Marks the start of a statement in a closure that has no folds, so that it is a step of its
    /// own at statement grain.
    pub(super) fn boundary(&mut self, source: &Source) -> TokenStream {
        if self.here().role != Role::Closure || self.here().in_condition {
            return TokenStream::new();
        }
        let site = self.site(source);
        code!(source.span => __co::statement(#site);)
    }

    /// Binds names that the statement at `statement` has made, and moves their records down to
    /// `mark`. Returns the code and the new mark.
    pub(super) fn keep(
        &mut self,
        names: Vec<(Ident, Kind)>,
        statement: &Ident,
        mark: &Ident,
    ) -> (TokenStream, Ident) {
        let span = Span::call_site();
        let count = names.len();
        let mut pushes = TokenStream::new();
        if !self.folding || count == 0 {
            names
                .into_iter()
                .for_each(|(name, kind)| self.bind(&name, kind));
            return (pushes, mark.clone());
        }
        for (offset, (name, kind)) in names.into_iter().enumerate() {
            let (bind, tag) =
                self.bind_in_slot(&name, kind.clone(), code!(span => #mark + #offset));
            pushes.extend(match (tag, kind) {
                (Some(tag), _) => code!(name.span() => #bind __f.push(#statement, #tag, &#name);),
                (None, Kind::Local(_)) => {
                    code!(name.span() => __f.push(#statement, &__co::Tag::<(), __co::Recorded>::NEW, &#name);)
                }
                (None, _) => self.opaque_slots(1, statement),
            });
        }
        let kept = self.fresh("mark");
        (
            code!(span => #pushes let #kept = __f.fold(__co::Fold::Keep(#mark, #count));),
            kept,
        )
    }

    /// Binds a name. Unless the grammar shows its type, returns its tag and the statement that
    /// gives that the type.
    fn bind_in_slot(
        &mut self,
        name: &Ident,
        kind: Kind,
        slot: TokenStream,
    ) -> (TokenStream, Option<Ident>) {
        let needs_tag = matches!(&kind, Kind::Local(local) if !local.is_scalar())
            || matches!(kind, Kind::Undecided);
        let tag = needs_tag.then(|| self.tag());
        let frame = self.frames.len() - 1;
        self.bindings.push(Binding {
            name: name.clone(),
            kind,
            frame,
            slot: Some(slot),
            tag: tag.clone(),
        });
        (
            tag.iter()
                .map(|tag| bind(tag, &quote!(#name), name.span()))
                .collect(),
            tag,
        )
    }

    /// Binds the parameters of a function or closure.
    pub(super) fn parameters(
        &mut self,
        params: &[(Pattern, Option<TokenStream>)],
    ) -> (TokenStream, Ident) {
        let names = params
            .iter()
            .flat_map(|(pattern, ty)| self.names_of(pattern, ty.as_ref(), None))
            .collect();
        self.given(names)
    }

    /// Tells the checker that the `#[procedure]` of this name answers for what it has been handed.
    pub(super) fn receipt(&self, function: &str, span: Span) -> TokenStream {
        let parameters = self.bindings.iter().filter_map(|binding| {
            let (name, slot) = (&binding.name, binding.slot.as_ref()?);
            let is_receiver = name == "self";
            Some(code!(span => __f.receive(#function, #slot, #is_receiver, &#name);))
        });
        let call = code!(span => __co::Call { function: #function, ty: ::core::option::Option::None, is_receiver: false });
        code!(span => __f.fold(__co::Fold::Receive(#call, ::core::option::Option::None)); #(#parameters)*)
    }

    /// Binds names whose values follow from the key below the frame.
    pub(super) fn given(&mut self, names: Vec<(Ident, Kind)>) -> (TokenStream, Ident) {
        let span = Span::call_site();
        let count = names.len();
        let (take, base) = self.mark();
        if !self.folding || count == 0 {
            names
                .into_iter()
                .for_each(|(name, kind)| self.bind(&name, kind));
            return (take, base);
        }
        let mut binds = TokenStream::new();
        for (offset, (name, kind)) in names.into_iter().enumerate() {
            binds.extend(
                self.bind_in_slot(&name, kind, code!(span => #base + #offset))
                    .0,
            );
        }
        let (top, mark) = self.mark();
        (
            code!(span => #take #binds __f.fold(__co::Fold::Given(#count)); #top),
            mark,
        )
    }

    /// Binds names that cannot be borrowed to record them, and may not even exist, from the
    /// statement at `statement`.
    pub(super) fn unrecorded(
        &mut self,
        names: Vec<(Ident, Kind)>,
        statement: &Ident,
    ) -> (TokenStream, Ident) {
        let slots = self
            .folding
            .then(|| self.opaque_slots(names.len(), statement));
        let (take, base) = self.mark();
        for (offset, (name, kind)) in names.into_iter().enumerate() {
            let slot = self.folding.then(|| code!(name.span() => #base + #offset));
            let frame = self.frames.len() - 1;
            self.bindings.push(Binding {
                name,
                kind,
                frame,
                slot,
                tag: None,
            });
        }
        let (top, mark) = self.mark();
        (quote!(#take #slots #top), mark)
    }

    /// The position of a name's slot. A name from outside the frame has one if the frame can
    /// change or move it; any other stays the same for as long as the frame runs.
    fn slot(&mut self, name: &Ident) -> Option<TokenStream> {
        if let Some(binding) = self.find(&word(name)).map(|index| &self.bindings[index])
            && binding.frame + 1 == self.frames.len()
        {
            return binding.slot.clone();
        }
        if self.access(name) == uses::Access::Look {
            return None;
        }
        let frame = self.here();
        let slots = &mut frame.outer.slots;
        let offset = slots
            .iter()
            .position(|known| known == name)
            .unwrap_or_else(|| {
                slots.push(name.clone());
                slots.len() - 1
            });
        let start = frame.start.as_ref()?;
        Some(code!(name.span() => #start + #offset))
    }

    /// Expands code that gets no folds of its own: it is part of the enclosing statement.
    pub(super) fn unfolded<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let folding = std::mem::take(&mut self.folding);
        let expanded = expand(self);
        self.folding = folding;
        expanded
    }

    /// Expands code that the checker need not know about.
    pub(super) fn bare<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let bare = std::mem::replace(&mut self.bare, true);
        let expanded = self.unfolded(expand);
        self.bare = bare;
        expanded
    }
}

/// The unreachable statement that gives a tag the type of a place.
fn bind(tag: &Ident, place: &TokenStream, span: Span) -> TokenStream {
    code!(span => #[allow(unreachable_code)] if false { #tag.bind(__co::never(), &#place) };)
}
