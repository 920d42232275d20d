//! The calls that keep the checker's key in step with a process's locals.
//!
//! A local is recorded where it is bound or assigned, the only places where borrowing it is always
//! legal. Any other use that could change state is a *touch*, announced at the start of its
//! statement; the runtime decides from the type whether that pins the history.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Expander;
use super::scope::{Frame, Kind, Local, Role};
use crate::ast::{Expr, ExprKind, Pattern, Source, Type, any_word, word};

/// The type tags of one function or closure.
#[derive(Default)]
pub struct Tags(Vec<Ident>);

/// What the current statement announces before it runs.
#[derive(Default)]
pub struct Prologue {
    calls: Vec<TokenStream>,
    /// The bindings from here on are the statement's own.
    base: usize,
    /// The frame in which the statement stands.
    frame: usize,
}

/// How a place is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Borrowed with `&`, or the receiver of a method that only reads.
    Read,
    Move,
    /// Called, or the receiver of an unknown method.
    Receiver,
    Mutate,
}

impl Expander {
    /// Declares the tags of `expand`'s code before it, and decides them after it, when inference
    /// has seen all of it.
    pub(super) fn with_tags(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let outer = std::mem::take(&mut self.tags);
        let body = expand(self);
        let Tags(tags) = std::mem::replace(&mut self.tags, outer);
        if tags.is_empty() {
            return body;
        }
        code!(Span::call_site() =>
            #(let #tags = __co::Tag::NEW;)*
            if true { #body } else {
                #(#tags.decide();)*
                __co::never()
            }
        )
    }

    pub(super) fn tag(&mut self) -> Ident {
        let tag = self.fresh("tag");
        self.tags.0.push(tag.clone());
        tag
    }

    /// Expands code that runs in a function or closure of its own.
    pub(super) fn frame(&mut self, role: Role, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.frame_with(role, expand).0
    }

    pub(super) fn frame_with(
        &mut self,
        role: Role,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (TokenStream, Frame) {
        let (start, mut frame) = (self.fresh("start"), Frame::new(role, self.bindings.len()));
        frame.start = Some(start.clone());
        if let Some(outer) = self.frames.last().filter(|_| role == Role::Closure) {
            (frame.in_action, frame.monitor) = (outer.in_action, outer.monitor.clone());
        }
        self.heavy += 1;
        self.frames.push(frame);
        let outer = (
            std::mem::replace(&mut self.folding, true),
            std::mem::take(&mut self.bare),
            std::mem::take(&mut self.prologue),
        );
        let body = self.scoped(expand);
        (self.folding, self.bare, self.prologue) = outer;
        let frame = self.frames.pop().expect("the frame was pushed");
        let slots =
            frame.assigned.iter().map(|_| code!(Span::call_site() => __f.fold(__co::Fold::Push(__co::Record::Unset));));
        let code = code!(Span::call_site() =>
            let __f = __co::Frame::start();
            let #start = __f.fold(__co::Fold::Mark);
            #(#slots)*
            #body
        );
        (code, frame)
    }

    /// Takes a mark at the top of the key; with `snapshot`, above a summary of all below it.
    pub(super) fn mark(&mut self, snapshot: bool) -> (TokenStream, Ident) {
        let (mark, span) = (self.fresh("mark"), Span::call_site());
        if !self.folding {
            return (TokenStream::new(), mark);
        }
        let snapshot = snapshot.then(|| code!(span => __f.fold(__co::Fold::Push(__co::Record::Opaque));));
        (code!(span => #snapshot let #mark = __f.fold(__co::Fold::Mark);), mark)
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
            return (TokenStream::new(), expand(self));
        }
        let own = Prologue { calls: Vec::new(), base: self.bindings.len(), frame: self.frames.len() - 1 };
        let outer = std::mem::replace(&mut self.prologue, own);
        let expanded = expand(self);
        let calls = std::mem::replace(&mut self.prologue, outer).calls;
        let (site, fold) = (self.site(source), Ident::new(fold, Span::call_site()));
        (code!(source.span => if __f.on { __f.fold(__co::Fold::#fold(#mark, #site)); #(#calls)* }), expanded)
    }

    /// Binds names, and moves their records down to `mark`. Returns the code and the new mark.
    pub(super) fn keep(&mut self, names: Vec<(Ident, Kind)>, mark: &Ident) -> (TokenStream, Ident) {
        let (mut pushes, count, span) = (TokenStream::new(), names.len(), Span::call_site());
        if !self.folding || count == 0 {
            names.into_iter().for_each(|(name, kind)| self.bind(&name, kind, None));
            return (pushes, mark.clone());
        }
        for (offset, (name, kind)) in names.into_iter().enumerate() {
            pushes.extend(match &kind {
                Kind::Local(_) | Kind::Undecided => {
                    let (bind, tag) = self.tag_for(&name, &kind);
                    code!(name.span() => #bind __f.push(#tag, &#name);)
                }
                _ => code!(span => __f.fold(__co::Fold::Push(__co::Record::Opaque));),
            });
            self.bind(&name, kind, Some(code!(span => #mark + #offset)));
        }
        let kept = self.fresh("mark");
        (code!(span => #pushes let #kept = __f.fold(__co::Fold::Keep(#mark, #count));), kept)
    }

    /// The statement that gives a tag the local's type, and the tag.
    fn tag_for(&mut self, name: &Ident, kind: &Kind) -> (TokenStream, TokenStream) {
        if matches!(kind, Kind::Local(local) if local.is_scalar()) {
            return (TokenStream::new(), code!(name.span() => __co::Tag::<(), __co::Recorded>::NEW));
        }
        let tag = self.tag();
        (bind(&tag, &quote!(#name), name.span()), quote!(#tag))
    }

    /// The bindings of a pattern. What the text does not show to be shared is plain.
    pub(super) fn names_of(
        &self,
        pattern: &Pattern,
        ty: Option<&TokenStream>,
        init: Option<&Expr>,
    ) -> Vec<(Ident, Kind)> {
        let alone = pattern.whole && pattern.names.len() == 1;
        let text = ty.map(ToString::to_string).unwrap_or_default();
        let mentions = |names: &[&str]| any_word(ty.cloned().unwrap_or_default(), &mut |found| names.contains(&found));
        let shared_type = ["& Shared <", "&Shared<", "&Shared <"]
            .iter()
            .any(|start| text.replace("cobegin ::", "").replace("cobegin::", "").starts_with(start));
        let kind = |mutable: bool| match init.map(|init| &init.kind) {
            _ if alone && shared_type => Kind::Shared(Type::Inferred, 0),
            _ if mentions(&["Shared"]) && !alone => Kind::Undecided,
            Some(ExprKind::Borrow(_, false, place)) if alone && self.is_cell(place) => {
                Kind::Shared(self.declared_type(place).map_or(Type::Inferred, |ty| ty.0), 0)
            }
            Some(ExprKind::Call(callee, ..)) if alone && starts_with(callee, &["Shared"]) => {
                Kind::Shared(Type::Inferred, 0)
            }
            Some(ExprKind::Borrow(_, false, place))
                if alone && !mutable && super::scope::root(place).is_some() && !self.is_wholly_plain(place) =>
            {
                Kind::Undecided
            }
            _ => {
                let is_collection = init.is_some_and(|init| match &init.kind {
                    ExprKind::Call(callee, ..) => {
                        starts_with(callee, &["Vec", "VecDeque", "HashMap", "BTreeMap", "String", "Default"])
                    }
                    ExprKind::Macro(call) => call.name == "vec" && !call.source.mentions("Shared"),
                    _ => false,
                });
                let borrowed = alone && text.starts_with('&') && !mentions(&["mut"]);
                Kind::Local(Local {
                    mutable: mutable || text.starts_with("&mut") || text.starts_with("& mut"),
                    ty: None,
                    wholly_plain: is_collection && !mentions(&["Shared"]),
                    borrowed,
                })
            }
        };
        pattern.names.iter().map(|(name, mutable)| (name.clone(), kind(*mutable))).collect()
    }

    pub(super) fn is_wholly_plain(&self, place: &Expr) -> bool {
        matches!(
            super::scope::root(place).map(|name| self.kind(name)),
            Some(Kind::Local(Local { wholly_plain: true, .. }))
        )
    }

    /// Binds the parameters of a function or closure.
    pub(super) fn parameters(&mut self, params: &[(Pattern, Option<TokenStream>)], span: Span) -> (TokenStream, Ident) {
        let names: Vec<_> = params.iter().flat_map(|(pattern, ty)| self.names_of(pattern, ty.as_ref(), None)).collect();
        self.given(names, span)
    }

    /// Binds names whose values follow from the key as it stands.
    pub(super) fn given(&mut self, names: Vec<(Ident, Kind)>, span: Span) -> (TokenStream, Ident) {
        let (mut code, base) = self.mark(false);
        for (offset, (name, kind)) in names.into_iter().enumerate() {
            code.extend(self.folding.then(|| code!(span => __f.fold(__co::Fold::Push(__co::Record::Unset));)));
            self.bind(&name, kind, self.folding.then(|| code!(span => #base + #offset)));
        }
        let (top, mark) = self.mark(false);
        (quote!(#code #top), mark)
    }

    /// The place in the key for a name that is about to be assigned, if the frame can record it.
    fn slot(&mut self, name: &Ident) -> Option<TokenStream> {
        let index = self.find(&word(name));
        if let Some(binding) =
            index.map(|index| &self.bindings[index]).filter(|binding| binding.frame + 1 == self.frames.len())
        {
            return binding.slot.clone().filter(|_| self.folding);
        }
        let folding = self.folding;
        let frame = self.here();
        let offset = frame.assigned.iter().position(|known| known == name).unwrap_or_else(|| {
            frame.assigned.push(name.clone());
            frame.assigned.len() - 1
        });
        let start = frame.start.clone().filter(|_| folding && !matches!(frame.role, Role::Closure | Role::Forked))?;
        Some(code!(name.span() => #start + #offset))
    }

    /// The call that follows a change of a plain local: `set` after an assignment, else `changed`.
    pub(super) fn record(&mut self, how: &str, name: &Ident) -> TokenStream {
        let (kind, slot) = (self.kind(name), self.slot(name));
        let Some(slot) = slot.filter(|_| !self.bare && !matches!(kind, Kind::Item)) else {
            self.touch(&Expr { span: name.span(), kind: ExprKind::Name(name.clone()) }, Use::Mutate, "");
            return TokenStream::new();
        };
        let ((bind, tag), how, text) = (self.tag_for(name, &kind), Ident::new(how, Span::call_site()), word(name));
        code!(name.span() => #bind #[allow(unreachable_code)] __f.#how(#slot, #text, #tag, &#name);)
    }

    /// Whether the local can be borrowed whole, to record it, after one of its fields is assigned.
    pub(super) fn can_record_whole(&mut self, name: &Ident) -> bool {
        let binding = self.find(&word(name)).map(|index| &self.bindings[index]);
        let is_own = self.folding
            && binding.is_some_and(|binding| binding.frame + 1 == self.frames.len() && binding.slot.is_some());
        if !is_own && !self.bare {
            self.exposed.insert(word(name));
        }
        let can = is_own && !self.exposed.contains(&word(name));
        self.records_fields |= can;
        can
    }

    /// The value of a number or a `bool`, which is copied and so exposes nothing.
    pub(super) fn scalar(&mut self, expr: &Expr) -> TokenStream {
        let exposed = super::scope::root(expr).is_some().then(|| self.exposed.clone());
        let code = self.value(expr);
        self.exposed = exposed.unwrap_or_else(|| std::mem::take(&mut self.exposed));
        code
    }

    /// Keeps the history of the current statement.
    pub(super) fn pin(&mut self, name: &str, callee: &str) {
        if !self.bare {
            self.prologue.calls.push(code!(Span::call_site() => __f.fold(__co::Fold::Pin(#name, #callee));));
        }
    }

    /// Announces a use of a place that is rooted at a name.
    pub(super) fn touch(&mut self, place: &Expr, how: Use, callee: &str) {
        let Some((name, path, element)) = path_of(place) else { return };
        if path.to_string().contains('.') {
            self.exposed.insert(word(name));
        }
        if let Some(tag) = self.touch_as(name, how, callee, element) {
            self.prologue.calls.push(bind(&tag, &path, place.span));
        }
    }

    /// Announces a use of a name, and returns the tag that the caller must give the used type.
    pub(super) fn touch_as(&mut self, name: &Ident, how: Use, callee: &str, element: bool) -> Option<Ident> {
        let (text, span) = (word(name), name.span());
        let index = self.find(&text);
        if matches!(how, Use::Move | Use::Receiver) {
            self.frames.iter_mut().for_each(|frame| frame.consumed.push(text.clone()));
        }
        let mutable = match self.kind(name) {
            _ if self.bare || index.is_some_and(|index| index >= self.prologue.base) => return None,
            Kind::Local(local) if local.is_scalar() && how != Use::Mutate => return None,
            Kind::Local(local) => local.mutable,
            Kind::Undecided => index.is_none(),
            Kind::Item if !text.contains(char::is_lowercase) && how != Use::Move => false,
            _ => return None,
        };
        let mutable = how == Use::Mutate || mutable && how == Use::Receiver;
        let binding = index.map(|index| self.bindings[index].clone());
        let process = self.frames.iter().rposition(|frame| frame.role != Role::Closure).unwrap_or(0);
        let outer = binding.as_ref().is_none_or(|binding| {
            binding.frame < process
                || self.frames[process].role == Role::Function
                    && index < Some(self.prologue.base)
                    && !matches!(&binding.kind, Kind::Local(local) if !local.borrowed)
        });
        let tag = self.tag();
        let loops = self.frames[self.prologue.frame].loops.len();
        let own = binding.filter(|binding| binding.frame == self.prologue.frame && binding.loops == loops);
        if let Some(slot) = own.and_then(|binding| binding.slot).filter(|_| matches!(how, Use::Move | Use::Receiver)) {
            self.prologue.calls.push(code!(span => __f.moved(#slot, #text, #tag);));
        }
        self.prologue.calls.push(code!(span =>
            __f.touch(#tag, &__co::Touch { name: #text, callee: #callee, mutable: #mutable, element: #element, outer: #outer });
        ));
        Some(tag)
    }

    /// Expands code that gets no folds of its own: its touches go to the enclosing statement.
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

fn bind(tag: &Ident, place: &TokenStream, span: Span) -> TokenStream {
    code!(span => #[allow(unreachable_code)] if false { #tag.bind(__co::never(), &#place) };)
}

fn starts_with(callee: &Expr, types: &[&str]) -> bool {
    matches!(&callee.kind, ExprKind::Verbatim(path) if any_word(path.clone(), &mut |found| types.contains(&found)))
}

/// A place's root, its path up to the first index or dereference, and whether it goes on from there.
fn path_of(place: &Expr) -> Option<(&Ident, TokenStream, bool)> {
    match &place.kind {
        ExprKind::Name(name) => Some((name, quote!(#name), false)),
        ExprKind::Paren(base) => path_of(base),
        ExprKind::Field(base, member) => {
            path_of(base).map(|(name, path, cut)| (name, if cut { path } else { quote!(#path #member) }, cut))
        }
        ExprKind::Index(base, ..) | ExprKind::Unary("*", base) => {
            path_of(base).map(|(name, path, _)| (name, path, true))
        }
        _ => None,
    }
}
