//! A persistent list. Positions share their pasts, and each adds an item or two.

use std::rc::Rc;

/// Its newest item comes first.
pub struct Chain<T>(Option<Rc<Link<T>>>);

struct Link<T> {
    item: T,
    rest: Chain<T>,
    length: usize,
}

impl<T> Chain<T> {
    pub fn push(&mut self, item: T) {
        let rest = std::mem::take(self);
        self.0 = Some(Rc::new(Link { item, length: rest.len() + 1, rest }));
    }

    pub fn newest(&self) -> Option<&T> {
        self.iter().next()
    }

    pub fn pop(&mut self) {
        *self = self.0.as_ref().map(|link| link.rest.clone()).unwrap_or_default();
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.rest.0.as_deref()).map(|link| &link.item)
    }
}

impl<T: Clone> Chain<T> {
    /// Removes the newest item that passes the test. What is older than it stays shared.
    pub fn remove(&mut self, is_unwanted: impl FnMut(&T) -> bool) {
        let Some(index) = self.iter().position(is_unwanted) else { return };
        let newer = Vec::from_iter(self.iter().take(index).cloned());
        (0..=index).for_each(|_| self.pop());
        newer.into_iter().rev().for_each(|item| self.push(item));
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Chain<T> {
        Chain(None)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Chain<T> {
        Chain(self.0.clone())
    }
}

/// Unlinks in a loop, since a play can be long.
impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut link) = next.and_then(Rc::into_inner) {
            next = link.rest.0.take();
        }
    }
}
