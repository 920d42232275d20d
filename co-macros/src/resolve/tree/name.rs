//! Names, and what they can mean.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::Ident;

use crate::ast::{Discipline, Param, Type};

/// Tells bindings apart, also two of one name. One that is made later has a greater id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BindingId(u32);

impl BindingId {
    pub(in crate::resolve) fn next(self) -> BindingId {
        BindingId(self.0 + 1)
    }
}

/// A name where it is declared.
#[derive(Clone)]
pub struct Binding {
    pub ident: Ident,
    pub kind: Kind,
    pub origin: Origin,
}

/// Which declaration a name has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    pub id: BindingId,
    /// How many frames stand around the one that declares it.
    pub depth: usize,
}

/// A name where it is used.
#[derive(Clone)]
pub struct Name {
    pub ident: Ident,
    pub kind: Kind,
    /// `None` if its declaration is not in sight.
    pub origin: Option<Origin>,
    /// Whether only a macro of the user's, called in here, can have declared it.
    pub is_from_macro: bool,
}

impl Name {
    /// Whether it is a `&mut` that always refers to the same place.
    pub fn is_alias(&self) -> bool {
        self.kind.local().is_some_and(|local| local.is_alias)
    }

    /// Whether it is declared outside the frame at this depth.
    pub fn is_outside(&self, depth: usize) -> bool {
        self.origin.is_none_or(|origin| origin.depth < depth)
    }
}

/// Two uses are equal if they mean the same. Those that are not in sight have only their spelling.
impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.origin == other.origin && (self.origin.is_some() || self.ident == other.ident)
    }
}

#[derive(Clone)]
pub enum Kind {
    /// Plain Rust.
    Local(Local),
    /// A name whose type must decide whether it is shared.
    Undecided,
    /// A shared variable, or an array of them.
    Shared(Declared),
    /// A semaphore, condition, channel, operation or barrier, or an array of them.
    Object(Declared),
    Procedure(Rc<Signature>),
    Monitor(Rc<MonitorInfo>),
    /// A resource, with its variables.
    Resource(Rc<Vec<Binding>>),
    /// A function, constant, static or variant of Rust.
    Item,
    /// A name that may not be used here, with the reason.
    Sealed(String),
}

impl Kind {
    /// Whether it is a reference to something that the notation has declared for all processes.
    pub fn is_shared_or_object(&self) -> bool {
        matches!(self, Kind::Shared(_) | Kind::Object(_))
    }

    pub fn local(&self) -> Option<&Local> {
        match self {
            Kind::Local(local) => Some(local),
            _ => None,
        }
    }
}

/// The type that a declaration of the course gives.
#[derive(Clone, Debug)]
pub struct Declared {
    /// The type of one element.
    pub ty: Type,
    /// 0 unless it is an array.
    pub dimensions: usize,
}

impl Declared {
    pub fn single(ty: Type) -> Declared {
        Declared { ty, dimensions: 0 }
    }

    /// The type, unless it is an array.
    pub fn as_single(&self) -> Option<&Type> {
        (self.dimensions == 0).then_some(&self.ty)
    }
}

#[derive(Clone, Default)]
pub struct Local {
    pub mutable: bool,
    /// Its course type, if it was declared with one.
    pub declared: Option<Declared>,
    /// The name of its Rust type, or of what it points to, where the text shows that.
    pub ty: Option<String>,
    /// Whether nothing inside it can be shared.
    pub wholly_plain: bool,
    /// Whether it is a `&`, out of which nothing can be moved.
    pub borrowed: bool,
    /// Whether it is a `&mut` that always refers to the same place.
    pub is_alias: bool,
}

impl Local {
    /// The `i` of `[i = 1 to n]`.
    pub fn index() -> Local {
        Local {
            declared: Some(Declared::single(Type::Int)),
            wholly_plain: true,
            ..Local::default()
        }
    }

    pub fn is_scalar(&self) -> bool {
        let ty = self.declared.as_ref().and_then(Declared::as_single);
        matches!(ty, Some(Type::Int | Type::Bool | Type::Double))
    }

    /// Whether the course's grammar shows that it holds only numbers and text.
    pub fn is_plain_data(&self) -> bool {
        self.declared
            .as_ref()
            .is_some_and(|declared| declared.ty.is_plain_data())
    }
}

/// All that the caller of a procedure needs.
pub struct Signature {
    pub name: Ident,
    /// Tells it from every other procedure of the macro call.
    pub number: usize,
    pub params: Vec<Param>,
    pub result: Option<Type>,
    pub has_critical: bool,
    pub in_monitor: bool,
}

pub struct MonitorInfo {
    pub name: Ident,
    /// Tells it from every other monitor of the macro call.
    pub number: usize,
    pub is_array: bool,
    pub discipline: Discipline,
    pub procedures: Vec<Rc<Signature>>,
    /// Filled in at its declaration; its name is in scope from the top of the block.
    pub(in crate::resolve) variables: RefCell<Vec<Binding>>,
}

impl MonitorInfo {
    pub fn variables(&self) -> Vec<Binding> {
        self.variables.borrow().clone()
    }
}

/// What a frame is. A *frame* is a function or closure of the expansion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Main,
    Function,
    /// A `program!` that needs a closure of its own.
    Listing,
    Arm {
        is_family: bool,
    },
    Process {
        is_family: bool,
    },
    Forked,
    Procedure,
    Closure,
}

impl Role {
    /// Whether the code is a `Fn` closure, which can neither change nor move what it captures.
    pub fn runs_many_times(self) -> bool {
        matches!(
            self,
            Role::Arm { is_family: true } | Role::Process { is_family: true } | Role::Procedure
        )
    }

    /// Whether the code may still run when the statement that made it has ended.
    pub fn outlasts_its_statement(self) -> bool {
        matches!(self, Role::Forked | Role::Closure)
    }

    /// Whether the code may be a listing's top level: it is no process and no procedure.
    pub fn may_be_top_level(self) -> bool {
        matches!(
            self,
            Role::Main | Role::Function | Role::Listing | Role::Closure
        )
    }
}
