//! The locals that a statement reads, also through the frames that it makes.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::announce::Occasion;
use super::part::Part;
use super::{Folds, Outer, opaque_slots};
use crate::expand::Expander;
use crate::resolve::tree::{Binding, Expr, ExprKind, Kind, Name};

/// A part of a local that a statement reads.
#[derive(Clone)]
pub struct Mention {
    name: Name,
    path: String,
    /// Its slot in the frame of the statement.
    slot: Option<TokenStream>,
}

impl Expander {
    /// Makes a name an input of the statement.
    pub fn mention(&mut self, name: &Name) {
        self.mention_part(name, String::new());
    }

    fn mention_part(&mut self, name: &Name, path: String) {
        if self.is_own(name) {
            return;
        }
        let slot = if self.folds == Folds::None {
            None
        } else {
            self.slot(name)
        };
        let name = name.clone();
        self.prologue.mentions.push(Mention { name, path, slot });
    }

    /// Notes whether other processes may know what a `let` has made, once `init` is expanded.
    pub fn note_source(&mut self, bindings: &[Binding], init: &Expr) {
        let is_private = |Mention { name, .. }: &Mention| match &name.kind {
            Kind::Local(local) if local.is_plain_data() => true,
            Kind::Local(_) | Kind::Undecided => {
                self.locals.is_made_here(name) && !self.may_be_known_to_others(name)
            }
            _ => true,
        };
        let has_statements = matches!(
            init.kind,
            ExprKind::If(_) | ExprKind::Match(..) | ExprKind::Block { .. } | ExprKind::Loop(_)
        );
        if !has_statements && self.prologue.mentions.iter().all(is_private) {
            let ids = bindings.iter().map(|binding| binding.origin.id);
            self.locals.made_here.extend(ids);
        }
    }

    /// Expands a place, of which the statement reads only the part that it names, or nothing if
    /// it `is_replaced`.
    pub fn narrowed<T>(
        &mut self,
        place: &Expr,
        is_replaced: bool,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let first = self.prologue.mentions.len();
        let expanded = expand(self);
        let mentions = &mut self.prologue.mentions;
        if let Some(part) = Part::of(place)
            && mentions
                .get(first)
                .is_some_and(|root| root.name == part.name)
        {
            if is_replaced && !part.is_indexed {
                mentions.remove(first);
            } else {
                mentions[first].path = part.path;
            }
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
        // A name without a slot, such as one of `if let ... && { ... }`, follows from all the
        // frame.
        let mut needs_frame = false;
        for Mention { name, path, slot } in &mentions {
            let Some(slot) = slot else {
                let is_rusts = name
                    .kind
                    .local()
                    .is_some_and(|local| local.declared.is_none());
                needs_frame |= is_rusts && !name.is_outside(self.depth());
                continue;
            };
            let input = code!(span => (#slot, #path));
            if inputs
                .iter()
                .all(|known| known.to_string() != input.to_string())
            {
                inputs.push(input);
            }
        }
        let frame = needs_frame.then(|| opaque_slots(1, &self.here().start));
        let inputs = (!inputs.is_empty()).then(|| {
            code!(span =>
                __f.fold(__co::Fold::Inputs { statement: #statement, inputs: &[#(#inputs),*] });
            )
        });
        quote!(#frame #inputs)
    }

    /// Notes the mentions of outer names for the statement that makes this frame.
    pub fn pass_outwards(&mut self, mentions: &[Mention]) {
        let depth = self.depth();
        let outer = mentions
            .iter()
            .filter(|mention| mention.name.is_outside(depth));
        self.here().outer.mentions.extend(outer.cloned());
    }

    /// Makes the statement answer for a frame that it makes. Returns what must run just before.
    pub fn adopt(&mut self, outer: Outer) -> TokenStream {
        self.adopt_inputs(&outer);
        let effects = outer.effects.into_iter();
        effects
            .map(|effect| self.announce(effect, Occasion::Repeated))
            .collect()
    }

    /// Like [`Expander::adopt`], for a closure with tags of its own, which answers for its changes.
    pub fn adopt_inputs(&mut self, outer: &Outer) {
        for mention in &outer.mentions {
            self.mention_part(&mention.name, mention.path.clone());
        }
    }

    /// Makes what a procedure has captured an input of the statements that follow.
    pub fn capture(&mut self, outer: &Outer) {
        self.pass_outwards(&outer.mentions);
        if self.folds == Folds::None {
            return;
        }
        for mention in &outer.mentions {
            // These cannot differ between two histories that have the same statements under way.
            let is_fixed = matches!(
                mention.name.kind,
                Kind::Item | Kind::Procedure(_) | Kind::Sealed(_)
            );
            if mention.name.origin.is_none() || !is_fixed {
                let slot = self.slot(&mention.name);
                self.here().captured.push(Mention {
                    slot,
                    ..mention.clone()
                });
            }
        }
    }
}
