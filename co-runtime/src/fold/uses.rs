//! What a use of a local could change. The macros say how a place is used, and types decide.

use super::record::{Strategy, Tag};
use super::types::{self, State, Type};
use super::{Frame, fold, foreign};
use crate::seam::{Call, Fold, Part, Pin, Record};

/// How a place is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It is borrowed with `&`, or copied from where nothing can be moved.
    Read,
    /// It is copied or moved.
    Move,
    /// It is called, or is a method's receiver, and so may be borrowed in either way or moved.
    Receiver,
    /// It is borrowed with `&mut`, or assigned.
    Mutate,
    /// It is assigned, which is a store if it turns out to be a shared variable.
    Assign,
}

/// What the compiler lets the code do with a local.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// Only look: it is a constant, or is captured by code that can run many times at once.
    Look,
    /// Move it, or change what it refers to, but not change the local itself.
    Move,
    /// Anything.
    Change,
}

/// A use of a place that is rooted at a local, such as `self.logs[i]`.
pub struct Touch {
    /// The local.
    pub name: &'static str,
    /// Its fields up to the first index; see [`Part::path`].
    pub path: &'static str,
    /// Whether an index follows.
    pub is_indexed: bool,
    /// Whether the type of the part is given for that of the place.
    pub is_early: bool,
    /// How the place is used.
    pub how: Use,
    /// What may be done with the local.
    pub access: Access,
    /// The function or method that the place is handed to, or nothing.
    pub callee: &'static str,
    /// Whether the local was bound outside the process or procedure.
    pub is_outer: bool,
    /// Whether its `let` made it of nothing that another process may know.
    pub is_made_here: bool,
    /// Whether the use stands in an arm, which pins for itself, and is repeated for its parent.
    pub is_repeated: bool,
    /// Whether no statement around this frame answers for a change of the local.
    pub escapes: bool,
    /// Tells apart the uses of one macro call.
    pub serial: u32,
}

/// The types of a place, of its part up to the first index, and of its local.
pub type Types = [Type; 3];

/// The positions in the key of a local's slot, if it has one, and of the statement that uses it.
pub type Positions = (Option<usize>, usize);

/// What a use does to the local's own slot.
enum Effect {
    Nothing,
    /// The value stays as it is, but its destructor may have run.
    MayMove,
    Change,
}

impl Touch {
    fn is_projected(&self) -> bool {
        self.is_indexed || !self.path.is_empty()
    }

    /// Whether the compiler would refuse to borrow the place mutably.
    fn is_frozen(&self, local: Type) -> bool {
        match self.access {
            Access::Look => true,
            _ if local.is_shared_reference && self.is_projected() => true,
            Access::Move => !local.reaches_out,
            Access::Change => false,
        }
    }

    fn effect(&self, state: State, [place, _, local]: Types) -> Effect {
        let may_move = place.has_visible_drop && self.access != Access::Look && !self.is_indexed;
        match self.how {
            Use::Read => Effect::Nothing,
            Use::Move if may_move => Effect::Change,
            Use::Move => Effect::Nothing,
            Use::Receiver if state == State::Inside && !self.is_frozen(local) => Effect::Change,
            Use::Receiver if state == State::Shared && self.callee == "clone_from" => {
                Effect::Change
            }
            Use::Receiver if may_move => Effect::MayMove,
            Use::Receiver => Effect::Nothing,
            Use::Mutate | Use::Assign => Effect::Change,
        }
    }

    fn part(&self, slot: usize, statement: usize, [_, part, local]: Types) -> Part {
        let reaches_out = self.escapes || self.is_projected() && local.reaches_out;
        Part {
            name: self.name,
            slot,
            path: self.path,
            statement,
            reaches_out,
            refers_out: part.reaches_out,
        }
    }

    /// Whether a method that is called on the place cannot change it.
    fn only_looks(&self, place: Type) -> bool {
        self.callee == "clone" || place.is_shared_pointer() && self.callee != "clone_from"
    }

    /// Whether the use may change something that no slot shows.
    fn is_out_of_sight(&self, state: State, [place, _, local]: Types) -> bool {
        match (state, self.how) {
            (State::Shared | State::Inside, _) | (State::Inert, Use::Read | Use::Move) => false,
            (State::Inert, Use::Receiver) => !self.only_looks(place) && !self.is_frozen(local),
            // A loan would do, but its tokens pile up. A procedure can lift a pin.
            (State::Inert, Use::Mutate) => !self.callee.is_empty(),
            _ => true,
        }
    }

    /// The lock or the like in the place, if other processes may use it too. Unless a procedure
    /// could answer for it, it is refused at once.
    fn shared_foreign(&self, place: Type, local: Type) -> Option<&'static str> {
        let path = place.foreign?;
        let is_owned = place.names_foreign() && place.is_sole_owner() && local.is_sole_owner();
        let is_private = !self.is_outer && (self.is_made_here || is_owned);
        if is_private || !foreign::is_child() {
            return None;
        }
        if place.shows_foreign() {
            foreign::refuse(self.name, path);
        }
        Some(path)
    }

    /// Keeps the whole history. If `place` is handed to a procedure, that one answers for it.
    fn pin(&self, place: Type, local: Type) -> Pin {
        let call = (!self.callee.is_empty()).then(|| {
            let is_receiver = self.how == Use::Receiver;
            Call {
                function: self.callee,
                ty: types::handed(place.name, is_receiver)
                    .filter(|_| !(self.is_early && self.is_indexed)),
                is_receiver,
            }
        });
        Pin {
            name: self.name,
            call,
            foreign: self.shared_foreign(place, local),
        }
    }

    /// The place is about to be used. `before` is the value of its part, if it can be borrowed.
    #[cold]
    #[inline(never)]
    pub fn announce(&self, (slot, statement): Positions, types: Types, before: Option<Record<'_>>) {
        let [place, part, local] = types;
        if self.how == Use::Assign && place.is_variable {
            return;
        }
        // A slice cannot be cloned, but is as plain as the list that holds it.
        let state = if part.is_comparable {
            part.state
        } else {
            place.state
        };
        let pins = self.is_out_of_sight(state, types) && !self.is_repeated;
        if pins {
            let pin = self.pin(place, local);
            let part = slot.map(|slot| self.part(slot, statement, types));
            let is_closure = place.is_closure() && !self.is_projected() && !self.escapes;
            fold(match (part, pin.call) {
                (Some(part), _) if is_closure && self.how != Use::Assign => Fold::Invoke(part, pin),
                (Some(part), Some(call)) if state == State::Inert && !part.reaches_out => {
                    Fold::Offer(part, call)
                }
                _ => Fold::Pin(pin),
            });
        }
        match (self.effect(state, types), slot) {
            (Effect::MayMove, Some(slot)) => {
                _ = fold(Fold::MayMove {
                    slot,
                    statement,
                    serial: self.serial,
                })
            }
            // A pin covers a change, and so does the procedure that lifts it. Neither covers a
            // move.
            (Effect::Change, _) if pins && self.how != Use::Move => {}
            (Effect::Change, Some(slot)) => {
                _ = fold(Fold::Lend(self.part(slot, statement, types), before))
            }
            (Effect::Change, None) if !pins => _ = fold(Fold::Pin(Pin::on(self.name))),
            _ => {}
        }
    }

    /// The place has been assigned, or changed by an operator or by the course's `push` or `pop`.
    #[cold]
    #[inline(never)]
    fn finish(&self, (slot, statement): Positions, types: Types, after: Record<'_>) {
        let [_, part, local] = types;
        let is_replaced = self.how == Use::Assign && !self.is_indexed;
        match slot {
            Some(slot) if is_replaced || part.state != State::Hidden => {
                fold(Fold::Set(self.part(slot, statement, types), after));
            }
            _ => _ = fold(Fold::Pin(self.pin(part, local))),
        }
    }
}

impl Frame {
    /// Announces a use whose part can be borrowed just before it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn before<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        touch: &Touch,
        positions: Positions,
        types: Types,
        _: &Tag<U, S>,
        part: &T,
    ) {
        S::record(part, |record| {
            touch.announce(positions, types, Some(record))
        });
    }

    /// Records a part that is about to be read, in case its slot holds a token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn look<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        (name, path): (&'static str, &'static str),
        (slot, statement): (usize, usize),
        _: &Tag<U, S>,
        part: &T,
    ) {
        let place = Part {
            name,
            slot,
            path,
            statement,
            reaches_out: false,
            refers_out: false,
        };
        if S::COMPARABLE {
            S::record(part, |record| _ = fold(Fold::Look(place, record)));
        }
    }

    /// Records a part after it has been assigned or changed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn after<T: ?Sized, U: ?Sized, S: Strategy<T>>(
        self,
        touch: &Touch,
        positions: Positions,
        types: Types,
        _: &Tag<U, S>,
        part: &T,
    ) {
        S::record(part, |record| touch.finish(positions, types, record));
    }

    /// A `#[procedure]` has received the parameter in `slot`, and reports what it does with it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn receive<T>(self, function: &'static str, slot: usize, is_receiver: bool, _: &T) {
        let name = std::any::type_name::<T>();
        // No statement of the procedure reports what a parameter's destructor does with a borrow.
        if self.on && (!std::mem::needs_drop::<T>() || crate::raw::cast::owns_all(name)) {
            let ty = types::handed(name, is_receiver);
            fold(Fold::Receive {
                call: Call {
                    function,
                    ty,
                    is_receiver,
                },
                slot: Some(slot),
            });
        }
    }
}
