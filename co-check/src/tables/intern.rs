//! Gives equal things equal numbers.

use std::borrow::Borrow;
use std::hash::Hash;
use std::rc::Rc;

use cobegin_runtime::seam::value::Erased;

use super::sight::has_cells;
use super::{Id, IdVec, Map, define_ids};

/// Numbers distinct items from 0.
#[derive(Clone)]
pub struct Interner<I, T> {
    items: IdVec<I, T>,
    ids: Map<T, I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner {
            items: IdVec::default(),
            ids: Map::default(),
        }
    }
}

impl<I: Id, T: Clone + Eq + Hash> Interner<I, T> {
    /// An interner in which the default value is number 0.
    pub fn with_default() -> Self
    where
        T: Default,
    {
        let mut interner = Self::default();
        interner.id(&T::default());
        interner
    }

    pub fn id<Q: ?Sized + Eq + Hash + ToOwned<Owned = T>>(&mut self, item: &Q) -> I
    where
        T: Borrow<Q>,
    {
        if let Some(&known) = self.ids.get(item) {
            return known;
        }
        let id = self.items.push(item.to_owned());
        self.ids.insert(item.to_owned(), id);
        id
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn last(&self) -> Option<&T> {
        self.items.last()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter()
    }
}

impl<I: Id, T> std::ops::Index<I> for Interner<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.items[id]
    }
}

define_ids! {
    /// A value among its [`Values`].
    ValueId;
}

impl ValueId {
    /// What a variable's field holds before it is declared and after its scope has ended.
    pub const ABSENT: ValueId = ValueId(0);
}

/// Numbers the user's values from 1. Two are the same if they are equal and look alike.
#[derive(Default)]
pub struct Values {
    items: Vec<(Rc<dyn Erased>, Rc<str>)>,
    ids: Map<Rc<str>, Vec<ValueId>>,
}

impl Values {
    pub fn find(&self, value: &(dyn Erased + 'static), text: &str) -> Option<ValueId> {
        let alike = self.ids.get(text)?;
        let is_it = |&id: &ValueId| has_cells(text) || self.value(id).same(value);
        alike.iter().copied().find(is_it)
    }

    pub fn id(&mut self, value: &(dyn Erased + 'static), text: &str) -> ValueId {
        if let Some(id) = self.find(value, text) {
            return id;
        }
        let text: Rc<str> = text.into();
        self.items.push((value.keep(), text.clone()));
        let id = ValueId::from_index(self.items.len());
        self.ids.entry(text).or_default().push(id);
        id
    }

    pub fn value(&self, id: ValueId) -> &Rc<dyn Erased> {
        &self.items[id.index() - 1].0
    }

    pub fn text(&self, id: ValueId) -> &str {
        &self.items[id.index() - 1].1
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }
}
