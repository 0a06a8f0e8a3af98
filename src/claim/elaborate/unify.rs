//! Types with unknown parts, and their unification.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{Former, Language, Quantifier, SymbolId, Type, TypeKind, Var, Wrapper, deep};

/// A type that inference is still working out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Partial(usize);

#[derive(Clone)]
enum Node {
    Unknown,
    Same(Partial),
    Known(Type),
    Built(Head, Rc<[Partial]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    Binary(Former),
    Unary(Wrapper),
    Tuple,
    /// Its variable is this abstract type. If the body turns out not to use it, this is just the body.
    /// The flag says that the variable has the sort ⋆.
    Forall(SymbolId, bool),
}

#[derive(Clone, Default)]
pub struct Unifier {
    nodes: Vec<Node>,
    known: FxHashMap<Type, Partial>,
    /// Types that were read off once nothing in them was unknown.
    settled: FxHashMap<Partial, Type>,
    is_cyclic: bool,
}

/// One reading of a type.
#[derive(Default)]
struct Reading {
    mus: Vec<Partial>,
    done: FxHashMap<Partial, Type>,
    /// What was taken for each unknown part.
    defaults: FxHashMap<Partial, Type>,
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
        self.add(Node::Built(Head::Binary(former), parts.into()))
    }

    pub fn unary(&mut self, wrapper: Wrapper, inside: Partial) -> Partial {
        self.add(Node::Built(Head::Unary(wrapper), [inside].into()))
    }

    /// A tuple of one component, or of more than two.
    pub fn tuple(&mut self, parts: &[Partial]) -> Partial {
        self.add(Node::Built(Head::Tuple, parts.into()))
    }

    pub fn forall(&mut self, variable: SymbolId, is_starred: bool, body: Partial) -> Partial {
        self.add(Node::Built(Head::Forall(variable, is_starred), [body].into()))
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

    fn node(&self, ty: Partial) -> &Node {
        &self.nodes[self.root(ty).0]
    }

    pub fn is_unknown(&self, ty: Partial) -> bool {
        matches!(self.node(ty), Node::Unknown)
    }

    pub fn is_computation(&self, ty: Partial) -> bool {
        match self.node(ty) {
            Node::Known(ty) => ty.is_computation(),
            node => matches!(node, Node::Built(Head::Binary(Former::Computation), _)),
        }
    }

    /// The components of a type that must be built by `former`.
    pub fn components(&mut self, ty: Partial, former: Former, language: Language) -> Option<[Partial; 2]> {
        let ty = self.root(ty);
        if let Node::Unknown = self.nodes[ty.0] {
            self.nodes[ty.0] = Node::Built(Head::Binary(former), [self.unknown(), self.unknown()].into());
        }
        match self.structure(ty, language)? {
            (Head::Forall(variable, _), body) if !self.mentions(body[0], variable) => {
                self.components(body[0], former, language)
            }
            (head, parts) => parts[..].try_into().ok().filter(|_| head == Head::Binary(former)),
        }
    }

    /// Whether the variable of a type has the sort ⋆, if that is known to be quantified.
    pub fn is_starred(&self, ty: Partial) -> Option<bool> {
        match *self.node(ty) {
            Node::Known(ty) if matches!(ty.kind(), TypeKind::Quantified(..)) => Some(ty.is_starred()),
            Node::Built(Head::Forall(_, is_starred), _) => Some(is_starred),
            _ => None,
        }
    }

    /// The type inside one that is known to be built by `wrapper`.
    pub fn inside(&mut self, ty: Partial, wrapper: Wrapper) -> Option<Partial> {
        match self.node(ty).clone() {
            Node::Known(ty) => ty.inside(wrapper).map(|inside| self.known(inside)),
            Node::Built(head, parts) if head == Head::Unary(wrapper) => parts.first().copied(),
            _ => None,
        }
    }

    /// The components of a tuple that is known not to be a pair.
    pub fn fields(&mut self, ty: Partial, language: Language) -> Option<Rc<[Partial]>> {
        self.structure(ty, language).and_then(|(head, parts)| (head == Head::Tuple).then_some(parts))
    }

    /// The body of a `forall` with `argument` for its variable.
    pub fn instance(&mut self, ty: Partial, argument: Type) -> Option<Partial> {
        match self.node(ty).clone() {
            Node::Known(ty) => ty.instance(Quantifier::Forall, argument).map(|body| self.known(body)),
            Node::Built(Head::Forall(variable, _), body) => {
                Some(self.replace(body[0], variable, argument, &mut FxHashMap::default()))
            }
            _ => None,
        }
    }

    /// The unknown parts stay shared, so they are taken not to depend on the variable.
    fn replace(
        &mut self,
        ty: Partial,
        variable: SymbolId,
        argument: Type,
        done: &mut FxHashMap<Partial, Partial>,
    ) -> Partial {
        let ty = self.root(ty);
        let replaced = match (done.get(&ty), self.nodes[ty.0].clone()) {
            (Some(&replaced), _) => replaced,
            (_, Node::Known(known)) => self.known(known.capture(variable).substitute(argument)),
            (_, Node::Built(head, parts)) if !matches!(head, Head::Forall(own, _) if own == variable) => {
                let parts =
                    deep(|| parts.iter().map(|&part| self.replace(part, variable, argument, done)).collect());
                self.add(Node::Built(head, parts))
            }
            _ => ty,
        };
        done.insert(ty, replaced);
        replaced
    }

    pub fn mentions(&self, ty: Partial, variable: SymbolId) -> bool {
        !self.preview(ty).capture(variable).is_closed()
    }

    fn structure(&mut self, ty: Partial, language: Language) -> Option<(Head, Rc<[Partial]>)> {
        match self.node(ty).clone() {
            Node::Built(head, parts) => Some((head, parts)),
            Node::Known(ty) => {
                let ty = language.expose(ty);
                let head = match ty.kind() {
                    TypeKind::Binary(former, _) => Head::Binary(former),
                    TypeKind::Unary(wrapper, _) => Head::Unary(wrapper),
                    TypeKind::Tuple(_) => Head::Tuple,
                    _ => return None,
                };
                Some((head, ty.parts().iter().map(|&part| self.known(part)).collect()))
            }
            Node::Unknown | Node::Same(_) => None,
        }
    }

    /// Makes two types equal. If they cannot be, it still learns what it can from the parts that agree.
    pub fn unify(&mut self, left: Partial, right: Partial, language: Language) -> bool {
        let (mut pending, mut assumed, mut agree) = (vec![(left, right)], FxHashSet::default(), true);
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            agree &= match (self.nodes[left.0].clone(), self.nodes[right.0].clone()) {
                _ if left == right => true,
                (Node::Unknown, _) => self.solve(left, right, language),
                (_, Node::Unknown) => self.solve(right, left, language),
                (Node::Known(a), Node::Known(b)) => language.equal_types(a, b),
                _ if !assumed.insert((left, right)) => true,
                (Node::Built(Head::Forall(variable, _), body), _) => {
                    let instance = self.instance(right, Type::new(TypeKind::Abstract(variable)));
                    pending.push((body[0], instance.unwrap_or(right)));
                    (instance.is_some() && self.is_starred(left) == self.is_starred(right))
                        || !self.mentions(body[0], variable)
                }
                (_, Node::Built(Head::Forall(..), _)) => {
                    pending.push((right, left));
                    true
                }
                _ => match (self.structure(left, language), self.structure(right, language)) {
                    (Some((f, a)), Some((g, b))) if f == g && a.len() == b.len() => {
                        pending.extend(a.iter().copied().zip(b.iter().copied()));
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
        let possible = !is_cyclic || language.is_equirecursive();
        if possible {
            self.is_cyclic |= is_cyclic;
            self.nodes[unknown.0] = Node::Same(solution);
        }
        possible
    }

    pub fn reaches(&self, ty: Partial, wanted: impl Fn(Partial) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.root(ty)) {
            match &self.nodes[ty.0] {
                _ if wanted(ty) => return true,
                Node::Built(_, parts) if seen.insert(ty) => pending.extend(parts.iter()),
                _ => {}
            }
        }
        false
    }

    pub fn is_complete(&self, ty: Partial) -> bool {
        !self.reaches(ty, |part| self.is_unknown(part))
    }

    /// The type, from now on with `Unit` for what nothing has fixed, and `0` for such an exception.
    pub fn settle(&mut self, ty: Partial) -> Type {
        let mut reading = Reading { done: std::mem::take(&mut self.settled), ..Reading::default() };
        let ty = self.read(ty, Type::unit(), &mut reading);
        self.settled = reading.done;
        for (unknown, default) in reading.defaults {
            self.nodes[unknown.0] = Node::Known(default);
        }
        ty
    }

    /// What `settle` would give, without deciding anything.
    pub fn preview(&self, ty: Partial) -> Type {
        self.read(ty, Type::unit(), &mut Reading::default())
    }

    fn read(&self, ty: Partial, default: Type, reading: &mut Reading) -> Type {
        let ty = self.root(ty);
        let (head, parts) = match &self.nodes[ty.0] {
            Node::Known(known) => return *known,
            Node::Built(head, parts) => (*head, parts),
            Node::Unknown | Node::Same(_) => return *reading.defaults.entry(ty).or_insert(default),
        };
        if let Some(index) = reading.mus.iter().rev().position(|&mu| mu == ty) {
            return Type::new(TypeKind::Var(Var(index as u32)));
        }
        if let Some(&known) = reading.done.get(&ty) {
            return known;
        }
        let is_mu = self.is_cyclic && parts.iter().any(|&part| self.reaches(part, |inner| inner == ty));
        reading.mus.extend(is_mu.then_some(ty));
        let default = |position| {
            if (head, position) == (Head::Binary(Former::Computation), 1) {
                Type::empty()
            } else {
                Type::unit()
            }
        };
        let parts: Vec<Type> = deep(|| {
            (0..)
                .zip(parts.iter())
                .map(|(position, &part)| self.read(part, default(position), reading))
                .collect()
        });
        let body = match (head, &parts[..]) {
            (Head::Binary(former), &[left, right]) => Type::binary(former, left, right),
            (Head::Unary(wrapper), &[inside]) => Type::unary(wrapper, inside),
            (Head::Forall(variable, is_starred), &[body]) => {
                Type::sorted(Quantifier::Forall, is_starred, body.capture(variable))
            }
            _ => Type::tuple(&parts),
        };
        let read =
            if is_mu { reading.mus.pop().map_or(body, |_| Type::new(TypeKind::Mu(body))) } else { body };
        reading.done.extend(read.is_closed().then_some((ty, read)));
        read
    }

    /// The type for a message, with `_` for what is unknown.
    pub fn describe(&self, ty: Partial) -> String {
        self.sketch(ty, 4, false)
    }

    fn sketch(&self, ty: Partial, depth: u32, is_operand: bool) -> String {
        let text = match self.node(ty) {
            Node::Unknown | Node::Same(_) => return "_".to_owned(),
            Node::Built(head, parts) if !self.is_complete(ty) => {
                let is_infix = matches!(head, Head::Binary(former) if *former != Former::Computation);
                let part = |&part| {
                    if depth == 0 { "…".to_owned() } else { self.sketch(part, depth - 1, is_infix) }
                };
                match (head, &Vec::from_iter(parts.iter().map(part))[..]) {
                    (Head::Binary(Former::Computation), [value, exception]) => {
                        return format!("E({exception}, {value})");
                    }
                    (Head::Binary(former), [a, b]) => format!("{a} {} {b}", former.symbol()),
                    (Head::Unary(wrapper), [inside]) => return format!("{}({inside})", wrapper.name()),
                    (Head::Forall(variable, _), [body]) => {
                        format!("forall {}. {body}", Type::new(TypeKind::Abstract(*variable)))
                    }
                    (_, parts) => return format!("({})", parts.join(", ")),
                }
            }
            _ => self.preview(ty).to_string(),
        };
        if is_operand && text.contains(' ') { format!("({text})") } else { text }
    }
}
