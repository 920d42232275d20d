//! The locals that a statement reads, also through the frames that it makes.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Outer;
use super::announce::Occasion;
use super::part::Part;
use crate::ast::{Expr, word};
use crate::expand::Expander;
use crate::expand::scope::{Kind, Local};

/// A part of a local that a statement reads.
#[derive(Clone)]
pub struct Mention {
    name: Ident,
    path: String,
    /// Its slot in the frame of the statement.
    slot: Option<TokenStream>,
}

impl Expander {
    /// Makes a name an input of the statement.
    pub(in crate::expand) fn mention(&mut self, name: &Ident) {
        self.mention_part(name, String::new());
    }

    fn mention_part(&mut self, name: &Ident, path: String) {
        if self
            .find(&word(name))
            .is_none_or(|index| index < self.prologue.base)
        {
            let slot = if self.bare { None } else { self.slot(name) };
            self.prologue.mentions.push(Mention {
                name: name.clone(),
                path,
                slot,
            });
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
        match Part::of(place).filter(|part| {
            mentions
                .get(first)
                .is_some_and(|mention| mention.name == part.name)
        }) {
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
            if !inputs
                .iter()
                .any(|known| known.to_string() == input.to_string())
            {
                inputs.push(input);
            }
        }
        // A name without a slot, such as one of `if let ... && { ... }`, follows from all the frame.
        let start = self.here().start.clone().filter(|_| is_in_frame);
        let frame = start.map(|start| self.opaque_slots(1, &start));
        let inputs = (!inputs.is_empty())
            .then(|| code!(span => __f.fold(__co::Fold::Inputs(#statement, &[#(#inputs),*]));));
        quote!(#frame #inputs)
    }

    pub(super) fn pass_outwards(&mut self, mentions: &[Mention]) {
        let base = self.here().base;
        let is_outer = |mention: &&Mention| {
            self.find(&word(&mention.name))
                .is_none_or(|index| index < base)
        };
        let outer: Vec<Mention> = mentions.iter().filter(is_outer).cloned().collect();
        self.here().outer.mentions.extend(outer);
    }

    /// Makes the statement answer for a frame that it makes. Returns what must run just before.
    pub(in crate::expand) fn adopt(&mut self, outer: Outer) -> TokenStream {
        for Mention { name, path, .. } in outer.mentions {
            self.mention_part(&name, path);
        }
        outer
            .effects
            .into_iter()
            .map(|effect| self.announce(effect, Occasion::Repeated))
            .collect()
    }

    /// Like [`Expander::adopt`], for a closure with tags of its own, which answers for its changes.
    pub(in crate::expand) fn adopt_inputs(&mut self, outer: Outer) {
        self.adopt(Outer {
            effects: Vec::new(),
            ..outer
        });
    }

    /// Makes what a procedure has captured an input of the statements that follow.
    pub(in crate::expand) fn capture(&mut self, outer: &Outer) {
        self.pass_outwards(&outer.mentions);
        for mention in &outer.mentions {
            if !self.bare
                && self
                    .find(&word(&mention.name))
                    .is_none_or(|index| self.is_variable(index))
            {
                let slot = self.slot(&mention.name);
                self.here().captured.push(Mention {
                    slot,
                    ..mention.clone()
                });
            }
        }
    }

    /// Whether the binding can differ between two histories that have the same statements under way.
    fn is_variable(&self, index: usize) -> bool {
        !matches!(
            self.bindings[index].kind,
            Kind::Item | Kind::Procedure(_) | Kind::Sealed(_)
        )
    }
}
