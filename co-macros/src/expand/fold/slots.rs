//! Each local's place in the key, its *slot*, and the *tag* through which the compiler tells the
//! runtime of its type.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::uses::Access;
use super::{Effect, Folds};
use crate::expand::Expander;
use crate::resolve::tree::{Binding, BindingId, Kind, Name};

/// What the expansion so far has given to the user's locals.
#[derive(Default)]
pub struct Locals {
    slots: HashMap<BindingId, TokenStream>,
    tags: HashMap<BindingId, Ident>,
    closures: HashMap<BindingId, NamedClosure>,
    /// Those that were made of nothing that another process may know.
    pub(super) made_here: HashSet<BindingId>,
}

/// A closure that was written where it was bound.
pub struct NamedClosure {
    /// What a call does.
    pub effects: Vec<Effect>,
    pub has_critical: bool,
    /// The names through which it may change something.
    pub changes: Vec<Name>,
}

impl Locals {
    pub fn tag(&self, name: &Name) -> Option<&Ident> {
        self.tags.get(&name.origin?.id)
    }

    pub fn is_made_here(&self, name: &Name) -> bool {
        name.origin
            .is_some_and(|origin| self.made_here.contains(&origin.id))
    }

    pub fn closure(&self, name: &Name) -> Option<&NamedClosure> {
        self.closures.get(&name.origin?.id)
    }

    pub fn add_closure(&mut self, binding: &Binding, closure: NamedClosure) {
        self.closures.insert(binding.origin.id, closure);
    }
}

impl Expander {
    /// Declares the tags of `expand`'s code before it, and decides them after it, when inference
    /// has seen all of it. Each is a reference to a constant, so a closure may outlive its name.
    pub fn with_tags(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let outer = std::mem::take(&mut self.tags);
        let body = expand(self);
        let tags = std::mem::replace(&mut self.tags, outer);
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

    pub(super) fn tag(&mut self) -> Ident {
        let tag = self.fresh("tag");
        self.tags.push(tag.clone());
        tag
    }

    /// Gives a name its slot, and a tag unless the grammar shows its type.
    fn place_in_key(&mut self, binding: &Binding, slot: TokenStream) -> Option<Ident> {
        self.locals.slots.insert(binding.origin.id, slot);
        let needs_tag = match &binding.kind {
            Kind::Local(local) => !local.is_scalar(),
            kind => matches!(kind, Kind::Undecided),
        };
        let tag = needs_tag.then(|| self.tag())?;
        self.locals.tags.insert(binding.origin.id, tag.clone());
        Some(tag)
    }

    /// Records names that the statement at `statement` has made, and moves their records down to
    /// `mark`. Returns the code and the new mark.
    pub fn keep(
        &mut self,
        bindings: &[Binding],
        statement: &Ident,
        mark: &Ident,
    ) -> (TokenStream, Ident) {
        let span = Span::call_site();
        let count = bindings.len();
        let mut code = TokenStream::new();
        if !self.is_folding() || count == 0 {
            return (code, mark.clone());
        }
        for (offset, binding) in bindings.iter().enumerate() {
            let name = &binding.ident;
            code.extend(
                match self.place_in_key(binding, code!(span => #mark + #offset)) {
                    Some(tag) => {
                        let bind = bind(&tag, &quote!(#name), name.span());
                        code!(name.span() => #bind __f.push(#statement, #tag, &#name);)
                    }
                    None if binding.kind.local().is_some() => code!(name.span() =>
                        __f.push(#statement, &__co::Tag::<(), __co::Recorded>::NEW, &#name);
                    ),
                    None => opaque_slots(1, statement),
                },
            );
        }
        let kept = self.fresh("mark");
        code.extend(code!(span =>
            let #kept = __f.fold(__co::Fold::Keep { position: #mark, count: #count });
        ));
        (code, kept)
    }

    /// A call that may make a node, whose address must be the same in every replay if the file
    /// compares addresses. A closure without a frame must not capture the tag.
    pub fn settled(&mut self, call: TokenStream, span: Span) -> TokenStream {
        let compares_addresses = self.file_says(|items| items.compares_addresses);
        if !compares_addresses || self.folds == Folds::None || self.closure.is_some() {
            return call;
        }
        let tag = self.tag();
        let result = self.fresh("result");
        let bind = bind(&tag, &code!(span => *#result), span);
        code!(span => __f.settle(__f.made(), #call, #tag, |#result| { #bind }))
    }

    /// Like [`Expander::keep`], for a hidden local that all the code above `mark` has made.
    pub fn keep_hidden(&mut self, name: &Ident, mark: &Ident) -> (TokenStream, Ident) {
        let tag = self.tag();
        let bind = bind(&tag, &quote!(#name), name.span());
        let kept = self.fresh("mark");
        let code = code!(name.span() =>
            #bind __f.push(#mark, #tag, &#name);
            let #kept = __f.fold(__co::Fold::Keep { position: #mark, count: 1 });
        );
        (code, kept)
    }

    /// Gives slots to parameters, whose values follow from the key below the frame.
    pub fn given(&mut self, bindings: &[Binding]) -> (TokenStream, Ident) {
        let span = Span::call_site();
        let count = bindings.len();
        let (mut code, base) = self.mark();
        if !self.is_folding() || count == 0 {
            return (code, base);
        }
        for (offset, binding) in bindings.iter().enumerate() {
            if let Some(tag) = self.place_in_key(binding, code!(span => #base + #offset)) {
                let name = &binding.ident;
                code.extend(bind(&tag, &quote!(#name), name.span()));
            }
        }
        let (top, mark) = self.mark();
        code.extend(code!(span => __f.fold(__co::Fold::Given(#count)); #top));
        (code, mark)
    }

    /// Gives slots to names that cannot be borrowed to record them, and may not even exist, from
    /// the statement at `statement`.
    pub fn unrecorded(&mut self, bindings: &[Binding], statement: &Ident) -> (TokenStream, Ident) {
        let (mut code, base) = self.mark();
        if !self.is_folding() {
            return (code, base);
        }
        for (offset, binding) in bindings.iter().enumerate() {
            let slot = code!(binding.ident.span() => #base + #offset);
            self.locals.slots.insert(binding.origin.id, slot);
        }
        code.extend(opaque_slots(bindings.len(), statement));
        let (top, mark) = self.mark();
        code.extend(top);
        (code, mark)
    }

    /// Tells the checker that the `#[procedure]` of this name answers for what it has been handed.
    pub fn receipt(&self, function: &Ident, params: &[Binding], span: Span) -> TokenStream {
        let function = function.to_string();
        let params = params.iter().map(|param| {
            let name = &param.ident;
            let slot = &self.locals.slots[&param.origin.id];
            let is_receiver = name == "self";
            code!(span => __f.receive(#function, #slot, #is_receiver, &#name);)
        });
        let none = code!(span => ::core::option::Option::None);
        let call = code!(span => __co::Call { function: #function, ty: #none, is_receiver: false });
        code!(span => __f.fold(__co::Fold::Receive { call: #call, slot: #none }); #(#params)*)
    }

    /// The position of a name's slot. A name from outside the frame has one if the frame can
    /// change or move it; any other stays the same for as long as the frame runs.
    pub(super) fn slot(&mut self, name: &Name) -> Option<TokenStream> {
        if !name.is_outside(self.depth()) {
            return self.locals.slots.get(&name.origin?.id).cloned();
        }
        if self.access(name) == Access::Look {
            return None;
        }
        let frame = self.here();
        let slots = &mut frame.outer.slots;
        if !slots.contains(name) {
            slots.push(name.clone());
        }
        let offset = slots.iter().position(|known| known == name)?;
        let start = &frame.start;
        Some(code!(name.ident.span() => #start + #offset))
    }
}

/// Slots that hold a token for all that the statement at `statement` has done so far.
pub fn opaque_slots(count: usize, statement: &Ident) -> TokenStream {
    let push = code!(Span::call_site() =>
        __f.fold(__co::Fold::Push { statement: #statement, record: __co::Record::OPAQUE });
    );
    std::iter::repeat_n(push, count).collect()
}

/// The unreachable statement that gives a tag the type of a place.
pub fn bind(tag: &Ident, place: &TokenStream, span: Span) -> TokenStream {
    code!(span => #[allow(unreachable_code)] if false { #tag.bind(__co::never(), &#place) };)
}
