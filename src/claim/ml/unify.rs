//! Types with unknown parts, as a graph. Cycles are looked for once, at the end, which keeps
//! inference linear where a check at each step would not be.

use rustc_hash::{FxHashMap, FxHashSet};

use super::list_of;
use crate::calculus::{Type, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Partial(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Unit,
    Bool,
    Int,
    List,
    Tuple,
    Arrow,
}

enum Node {
    Unknown,
    Same(Partial),
    Built(Head, Vec<Partial>),
}

#[derive(Default)]
pub struct Unifier {
    nodes: Vec<Node>,
    /// `None` while the node's parts are being settled, and for good if it is on a cycle.
    settled: FxHashMap<Partial, Option<Type>>,
}

impl Unifier {
    pub fn unknown(&mut self) -> Partial {
        self.add(Node::Unknown)
    }

    pub fn build(&mut self, head: Head, parts: &[Partial]) -> Partial {
        self.add(Node::Built(head, parts.to_vec()))
    }

    fn add(&mut self, node: Node) -> Partial {
        self.nodes.push(node);
        Partial(self.nodes.len() - 1)
    }

    fn find(&mut self, mut ty: Partial) -> Partial {
        let mut root = ty;
        while let Node::Same(next) = self.nodes[root.0] {
            root = next;
        }
        while let Node::Same(next) = &mut self.nodes[ty.0] {
            ty = std::mem::replace(next, root);
        }
        root
    }

    /// Makes two types the same, and says whether that could be done.
    pub fn unify(&mut self, left: Partial, right: Partial) -> bool {
        let (mut pending, mut assumed) = (vec![(left, right)], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            match (&self.nodes[left.0], &self.nodes[right.0]) {
                _ if left == right => {}
                (Node::Unknown, _) => self.nodes[left.0] = Node::Same(right),
                (_, Node::Unknown) => self.nodes[right.0] = Node::Same(left),
                (Node::Built(f, a), Node::Built(g, b)) if f == g && a.len() == b.len() => {
                    if assumed.insert((left, right)) {
                        pending.extend(a.iter().copied().zip(b.iter().copied()));
                    }
                }
                _ => return false,
            }
        }
        // Built types are merged only now, so that an error can still show how the two differ.
        for (left, right) in assumed {
            let (left, right) = (self.find(left), self.find(right));
            if left != right {
                self.nodes[left.0] = Node::Same(right);
            }
        }
        true
    }

    pub fn has_unknowns(&mut self, ty: Partial) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            let Node::Built(_, parts) = &self.nodes[ty.0] else { return true };
            pending.extend(parts.iter().filter(|part| seen.insert(**part)));
        }
        false
    }

    /// The type with `int` for each unknown, or `None` if it would be infinite.
    pub fn settle(&mut self, ty: Partial) -> Option<Type> {
        let ty = self.find(ty);
        if let Some(&settled) = self.settled.get(&ty) {
            return settled;
        }
        let Node::Built(head, parts) = &self.nodes[ty.0] else { return Some(Type::int()) };
        let (head, parts) = (*head, parts.clone());
        self.settled.insert(ty, None);
        let parts: Vec<Type> = deep(|| parts.iter().map(|&part| self.settle(part)).collect::<Option<_>>())?;
        let settled = match (head, &parts[..]) {
            (Head::Bool, _) => Type::bool(),
            (Head::Int, _) => Type::int(),
            (Head::List, &[element]) => list_of(element),
            (Head::Arrow, &[argument, result]) => Type::arrow(argument, result),
            _ => Type::tuple(&parts),
        };
        self.settled.insert(ty, Some(settled));
        Some(settled)
    }

    /// The type as the user would write it, with `_` for an unknown, and cut short if it is large.
    pub fn show(&mut self, ty: Partial) -> String {
        self.show_within(ty, 0, &mut 40)
    }

    fn show_within(&mut self, ty: Partial, loosest: u8, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".to_owned() };
        *room = left;
        let ty = self.find(ty);
        let Node::Built(head, parts) = &self.nodes[ty.0] else { return "_".to_owned() };
        let (head, parts) = (*head, Vec::from_iter(parts.iter().copied().take(left + 1)));
        let mut part = |ty, loosest| self.show_within(ty, loosest, room);
        let (text, level) = match (head, &parts[..]) {
            (Head::Unit, _) => ("unit".to_owned(), 2),
            (Head::Bool, _) => ("bool".to_owned(), 2),
            (Head::Int, _) => ("int".to_owned(), 2),
            (Head::List, &[element]) => (format!("{} list", part(element, 2)), 2),
            (Head::Arrow, &[argument, result]) => {
                (format!("{} -> {}", part(argument, 1), part(result, 0)), 0)
            }
            (Head::Tuple, _) => (Vec::from_iter(parts.iter().map(|&ty| part(ty, 2))).join(" * "), 1),
            (Head::List | Head::Arrow, _) => ("…".to_owned(), 2),
        };
        if level < loosest { format!("({text})") } else { text }
    }
}
