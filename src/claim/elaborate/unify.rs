//! Types with unknown parts, and their unification.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{Former, Language, Recursion, Type, TypeKind, Var, deep};

/// A type that inference is still working out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Partial(usize);

#[derive(Clone, Copy)]
enum Node {
    Unknown,
    Same(Partial),
    Known(Type),
    Binary(Former, [Partial; 2]),
}

#[derive(Default)]
pub struct Unifier {
    nodes: Vec<Node>,
    known: FxHashMap<Type, Partial>,
    /// Types that were read off once nothing in them was unknown.
    settled: FxHashMap<Partial, Type>,
    is_cyclic: bool,
}

impl Unifier {
    pub fn unknown(&mut self) -> Partial {
        self.add(Node::Unknown)
    }

    pub fn known(&mut self, ty: Type) -> Partial {
        let fresh = Partial(self.nodes.len());
        let partial = *self.known.entry(ty).or_insert(fresh);
        if partial == fresh { self.add(Node::Known(ty)) } else { partial }
    }

    /// Like `known`, but with an identity of its own, to which a note can be attached.
    pub fn distinct(&mut self, ty: Type) -> Partial {
        self.add(Node::Known(ty))
    }

    pub fn binary(&mut self, former: Former, parts: [Partial; 2]) -> Partial {
        self.add(Node::Binary(former, parts))
    }

    fn add(&mut self, node: Node) -> Partial {
        self.nodes.push(node);
        Partial(self.nodes.len() - 1)
    }

    pub fn root(&self, mut ty: Partial) -> Partial {
        while let Node::Same(next) = self.nodes[ty.0] {
            ty = next;
        }
        ty
    }

    pub fn is_unknown(&self, ty: Partial) -> bool {
        matches!(self.nodes[self.root(ty).0], Node::Unknown)
    }

    /// The components of a type that must be built by `former`.
    pub fn components(&mut self, ty: Partial, former: Former, language: Language) -> Option<[Partial; 2]> {
        let ty = self.root(ty);
        if let Node::Unknown = self.nodes[ty.0] {
            self.nodes[ty.0] = Node::Binary(former, [self.unknown(), self.unknown()]);
        }
        self.structure(ty, language).and_then(|(found, parts)| (found == former).then_some(parts))
    }

    fn structure(&mut self, root: Partial, language: Language) -> Option<(Former, [Partial; 2])> {
        match self.nodes[root.0] {
            Node::Binary(former, parts) => Some((former, parts)),
            Node::Known(ty) => match language.expose(ty).kind() {
                TypeKind::Binary(former, parts) => Some((former, parts.map(|part| self.known(part)))),
                _ => None,
            },
            Node::Unknown | Node::Same(_) => None,
        }
    }

    /// Makes two types equal. If they cannot be, it still learns what it can from the parts that agree.
    pub fn unify(&mut self, left: Partial, right: Partial, language: Language) -> bool {
        let (mut pending, mut assumed, mut agree) = (vec![(left, right)], FxHashSet::default(), true);
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            agree &= match (self.nodes[left.0], self.nodes[right.0]) {
                _ if left == right => true,
                (Node::Unknown, _) => self.solve(left, right, language),
                (_, Node::Unknown) => self.solve(right, left, language),
                (Node::Known(a), Node::Known(b)) => language.equal_types(a, b),
                _ if !assumed.insert((left, right)) => true,
                _ => match (self.structure(left, language), self.structure(right, language)) {
                    (Some((f, a)), Some((g, b))) if f == g => {
                        pending.extend(a.into_iter().zip(b));
                        true
                    }
                    _ => false,
                },
            };
        }
        agree
    }

    /// In `equi` a type may contain itself: it is then a `mu`.
    fn solve(&mut self, unknown: Partial, solution: Partial, language: Language) -> bool {
        let is_cyclic = self.reaches(solution, |part| part == unknown);
        let possible = !is_cyclic || language.recursion() == Recursion::Equi;
        if possible {
            self.is_cyclic |= is_cyclic;
            self.nodes[unknown.0] = Node::Same(solution);
        }
        possible
    }

    pub fn reaches(&self, ty: Partial, wanted: impl Fn(Partial) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.root(ty)) {
            match self.nodes[ty.0] {
                _ if wanted(ty) => return true,
                Node::Binary(_, parts) if seen.insert(ty) => pending.extend(parts),
                _ => {}
            }
        }
        false
    }

    pub fn is_complete(&self, ty: Partial) -> bool {
        !self.reaches(ty, |part| self.is_unknown(part))
    }

    /// The type, with `Unit` from now on for what nothing has fixed.
    pub fn settle(&mut self, ty: Partial) -> Type {
        let mut settled = std::mem::take(&mut self.settled);
        let mut defaulted = Vec::new();
        let ty = self.read(ty, &mut Vec::new(), &mut settled, &mut defaulted);
        self.settled = settled;
        for unknown in defaulted {
            self.nodes[unknown.0] = Node::Known(Type::unit());
        }
        ty
    }

    /// What `settle` would give, without deciding anything.
    pub fn preview(&self, ty: Partial) -> Type {
        self.read(ty, &mut Vec::new(), &mut FxHashMap::default(), &mut Vec::new())
    }

    fn read(
        &self,
        ty: Partial,
        mus: &mut Vec<Partial>,
        done: &mut FxHashMap<Partial, Type>,
        unknown: &mut Vec<Partial>,
    ) -> Type {
        let ty = self.root(ty);
        match self.nodes[ty.0] {
            Node::Known(known) => known,
            Node::Binary(former, parts) => {
                if let Some(index) = mus.iter().rev().position(|&mu| mu == ty) {
                    return Type::new(TypeKind::Var(Var(index as u32)));
                }
                if let Some(&known) = done.get(&ty) {
                    return known;
                }
                let is_mu =
                    self.is_cyclic && parts.iter().any(|&part| self.reaches(part, |inner| inner == ty));
                mus.extend(is_mu.then_some(ty));
                let body = Type::new(TypeKind::Binary(
                    former,
                    deep(|| parts.map(|p| self.read(p, mus, done, unknown))),
                ));
                let read =
                    if is_mu { mus.pop().map_or(body, |_| Type::new(TypeKind::Mu(body))) } else { body };
                done.extend(read.is_closed().then_some((ty, read)));
                read
            }
            Node::Unknown | Node::Same(_) => {
                unknown.push(ty);
                Type::unit()
            }
        }
    }

    /// The type for a message, with `_` for what is unknown.
    pub fn describe(&self, ty: Partial) -> String {
        self.sketch(ty, 4, false)
    }

    fn sketch(&self, ty: Partial, depth: u32, is_operand: bool) -> String {
        let text = match self.nodes[self.root(ty).0] {
            Node::Unknown | Node::Same(_) => return "_".to_owned(),
            Node::Binary(former, parts) if !self.is_complete(ty) => {
                let [a, b] = parts
                    .map(|part| if depth == 0 { "…".to_owned() } else { self.sketch(part, depth - 1, true) });
                format!("{a} {} {b}", former.symbol())
            }
            _ => self.preview(ty).to_string(),
        };
        if is_operand && text.contains(' ') { format!("({text})") } else { text }
    }
}
