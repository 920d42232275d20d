//! Numbers for things.

use std::borrow::Borrow;
use std::hash::Hash;
use std::rc::Rc;

use cobegin_runtime::value::Erased;

pub type Map<K, V> = foldhash::HashMap<K, V>;

/// Numbers distinct items from 0.
#[derive(Clone)]
pub struct Interner<T> {
    items: Vec<T>,
    ids: Map<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner {
            items: Vec::new(),
            ids: Map::default(),
        }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    /// An interner in which the default value is number 0.
    pub fn with_default() -> Self
    where
        T: Default,
    {
        let mut interner = Self::default();
        interner.id(&T::default());
        interner
    }

    pub fn id<Q: ?Sized + Eq + Hash + ToOwned<Owned = T>>(&mut self, item: &Q) -> u32
    where
        T: Borrow<Q>,
    {
        self.ids.get(item).copied().unwrap_or_else(|| {
            self.items.push(item.to_owned());
            self.ids
                .insert(item.to_owned(), self.items.len() as u32 - 1);
            self.items.len() as u32 - 1
        })
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }
}

impl<T> std::ops::Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.items[id as usize]
    }
}

/// Numbers the user's values from 1. Two are the same if they are equal and look alike.
#[derive(Default)]
pub struct Values {
    items: Vec<(Rc<dyn Erased>, Rc<str>)>,
    ids: Map<Rc<str>, Vec<u32>>,
}

impl Values {
    pub fn find(&self, value: &(dyn Erased + 'static), text: &str) -> Option<u32> {
        self.ids
            .get(text)?
            .iter()
            .copied()
            .find(|&id| self.value(id).same(value))
    }

    pub fn id(&mut self, value: &(dyn Erased + 'static), text: &str) -> u32 {
        if let Some(id) = self.find(value, text) {
            return id;
        }
        let text: Rc<str> = text.into();
        self.items.push((value.keep(), text.clone()));
        self.ids
            .entry(text)
            .or_default()
            .push(self.items.len() as u32);
        self.items.len() as u32
    }

    pub fn value(&self, id: u32) -> &Rc<dyn Erased> {
        &self.items[id as usize - 1].0
    }

    pub fn text(&self, id: u32) -> &str {
        id.checked_sub(1)
            .map_or("?", |index| &self.items[index as usize].1)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }
}
