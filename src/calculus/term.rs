//! Terms: immutable, shared, and annotated so that each has one type.

use std::convert::Infallible;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{Name, Side, Size, Symbol, SymbolId, Type, Var, deep};

/// A term, or a context if it has a hole. `==` is equality up to renaming.
#[derive(Clone)]
pub struct Term(Arc<Node>);

/// The constructs of the calculus, over any representation of subterms and types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind<T = Term, Y = Type> {
    Var(Var),
    Unit,
    Bool(bool),
    Lambda(Name, Y, T),
    App(T, T),
    Pair([T; 2]),
    Project(Side, T),
    /// `inl` or `inr`, with the type of the whole sum.
    Inject(Side, Y, T),
    Case(T, [Arm<T>; 2]),
    If(T, T, T),
    Seq(T, T),
    /// `fix`, with the type of the function that it defines.
    Fix(Y, T),
    Fold(Y, T),
    Unfold(T),
    Hole(Y),
    /// A closed value that is not known yet.
    Symbol(Symbol),
    /// The body of an unknown function, with this argument substituted in.
    Call(Symbol, T),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm<T = Term> {
    pub name: Name,
    pub body: T,
}

struct Node {
    kind: Kind,
    hash: u64,
    size: Size,
    nodes: u64,
    /// The free variables below 64, as bits.
    uses: u64,
    /// One more than the largest free variable.
    free: u32,
    /// The same, over the variables that count towards the size.
    exposed: u32,
    /// One more than the largest symbol.
    symbols: u32,
    /// How many of the nodes have a symbol below them.
    symbolic: u32,
    is_value: bool,
    has_hole: bool,
}

impl Term {
    pub fn new(kind: Kind) -> Term {
        let mut node = Node {
            hash: FxBuildHasher.hash_one(&kind),
            size: Size(1),
            nodes: 1,
            uses: 0,
            free: 0,
            exposed: 0,
            symbols: 0,
            symbolic: 0,
            is_value: true,
            has_hole: matches!(kind, Kind::Hole(_)),
            kind: Kind::Unit,
        };
        kind.each(|Term(part), binds| {
            node.size += part.size;
            node.nodes = node.nodes.saturating_add(part.nodes);
            node.uses |= part.uses >> binds;
            node.free = node.free.max(part.free.saturating_sub(binds));
            node.exposed = node.exposed.max(part.exposed.saturating_sub(binds));
            node.symbols = node.symbols.max(part.symbols);
            node.symbolic = node.symbolic.saturating_add(part.symbolic);
            node.is_value &= part.is_value;
            node.has_hole |= part.has_hole;
        });
        if let Kind::Symbol(symbol) | Kind::Call(symbol, _) = kind {
            node.symbols = node.symbols.max(symbol.id.0.saturating_add(1));
        }
        node.symbolic = node.symbolic.saturating_add(u32::from(node.symbols > 0));
        match kind {
            Kind::Var(Var(index)) => {
                node.uses = 1u64.checked_shl(index).unwrap_or(0);
                node.free = index.saturating_add(1);
                node.exposed = node.free;
            }
            Kind::Lambda(..) => (node.size, node.exposed, node.is_value) = (Size(1), 0, true),
            // An unknown body may ignore its argument, so one is all that it is sure to measure.
            Kind::Call(..) => (node.size, node.exposed, node.is_value) = (Size(1), 0, false),
            Kind::Unit | Kind::Bool(_) | Kind::Symbol(..) => {}
            Kind::Pair(_) | Kind::Inject(..) | Kind::Fold(..) => {}
            _ => node.is_value = false,
        }
        node.kind = kind;
        Term(Arc::new(node))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The paper's size. With symbols, it is the least size of any instance.
    pub fn size(&self) -> Size {
        self.0.size
    }

    /// The number of nodes in the term written out as a tree, bodies of lambdas included.
    pub fn nodes(&self) -> u64 {
        self.0.nodes
    }

    /// Whether the term is a value, given that variables stand for values.
    pub fn is_value(&self) -> bool {
        self.0.is_value
    }

    pub fn is_closed(&self) -> bool {
        self.0.free == 0
    }

    pub fn has_hole(&self) -> bool {
        self.0.has_hole
    }

    pub fn has_symbols(&self) -> bool {
        self.0.symbols > 0
    }

    /// The number of nodes that refining the term's symbols may have to visit.
    pub fn symbolic_nodes(&self) -> u64 {
        self.0.symbolic.into()
    }

    /// A symbol above all those of the term.
    pub fn next_symbol(&self) -> SymbolId {
        SymbolId(self.0.symbols)
    }

    pub(super) fn has_free_from(&self, var: Var) -> bool {
        self.0.free > var.0
    }

    pub(super) fn has_exposed_from(&self, var: Var) -> bool {
        self.0.exposed > var.0
    }

    pub(super) fn low_variables(&self) -> u64 {
        self.0.uses
    }

    pub(super) fn digest(&self) -> u64 {
        self.0.hash
    }

    /// Identifies the node in memory, for memo tables that keep traversals linear on shared terms.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Rebuilds the term with `f` applied to its parts and the number of variables that each binds.
    pub fn map(&self, f: impl FnMut(&Term, u32) -> Term) -> Term {
        deep(|| Term::new(self.kind().map(f, |ty| *ty)))
    }
}

/// Constructors, named as the constructs are written.
impl Term {
    pub fn var(index: u32) -> Term {
        Term::new(Kind::Var(Var(index)))
    }

    pub fn unit() -> Term {
        Term::new(Kind::Unit)
    }

    pub fn bool(value: bool) -> Term {
        Term::new(Kind::Bool(value))
    }

    pub fn lambda(name: &'static str, ty: Type, body: Term) -> Term {
        Term::new(Kind::Lambda(Name::fixed(name), ty, body))
    }

    pub fn apply(self, argument: Term) -> Term {
        Term::new(Kind::App(self, argument))
    }

    pub fn pair(first: Term, second: Term) -> Term {
        Term::new(Kind::Pair([first, second]))
    }

    pub fn project(self, side: Side) -> Term {
        Term::new(Kind::Project(side, self))
    }

    pub fn inject(self, side: Side, sum: Type) -> Term {
        Term::new(Kind::Inject(side, sum, self))
    }

    pub fn case(self, name: &'static str, arms: [Term; 2]) -> Term {
        Term::new(Kind::Case(self, arms.map(|body| Arm { name: Name::fixed(name), body })))
    }

    pub fn fold(self, mu: Type) -> Term {
        Term::new(Kind::Fold(mu, self))
    }

    pub fn unfold(self) -> Term {
        Term::new(Kind::Unfold(self))
    }

    pub fn hole(ty: Type) -> Term {
        Term::new(Kind::Hole(ty))
    }

    pub fn symbol(symbol: Symbol) -> Term {
        Term::new(Kind::Symbol(symbol))
    }

    pub fn call(function: Symbol, argument: Term) -> Term {
        Term::new(Kind::Call(function, argument))
    }
}

impl<T, Y> Kind<T, Y> {
    /// Maps subterms, in evaluation order and with the number of variables that each binds, and types.
    pub fn try_map<'a, U, Z, E>(
        &'a self,
        mut term: impl FnMut(&'a T, u32) -> Result<U, E>,
        mut ty: impl FnMut(&'a Y) -> Result<Z, E>,
    ) -> Result<Kind<U, Z>, E> {
        Ok(match self {
            Kind::Var(var) => Kind::Var(*var),
            Kind::Unit => Kind::Unit,
            Kind::Bool(value) => Kind::Bool(*value),
            Kind::Lambda(name, y, body) => Kind::Lambda(*name, ty(y)?, term(body, 1)?),
            Kind::App(f, a) => Kind::App(term(f, 0)?, term(a, 0)?),
            Kind::Pair([a, b]) => Kind::Pair([term(a, 0)?, term(b, 0)?]),
            Kind::Project(side, t) => Kind::Project(*side, term(t, 0)?),
            Kind::Inject(side, y, t) => Kind::Inject(*side, ty(y)?, term(t, 0)?),
            Kind::Case(t, [left, right]) => Kind::Case(
                term(t, 0)?,
                [
                    Arm { name: left.name, body: term(&left.body, 1)? },
                    Arm { name: right.name, body: term(&right.body, 1)? },
                ],
            ),
            Kind::If(c, t, e) => Kind::If(term(c, 0)?, term(t, 0)?, term(e, 0)?),
            Kind::Seq(a, b) => Kind::Seq(term(a, 0)?, term(b, 0)?),
            Kind::Fix(y, t) => Kind::Fix(ty(y)?, term(t, 0)?),
            Kind::Fold(y, t) => Kind::Fold(ty(y)?, term(t, 0)?),
            Kind::Unfold(t) => Kind::Unfold(term(t, 0)?),
            Kind::Hole(y) => Kind::Hole(ty(y)?),
            Kind::Symbol(symbol) => Kind::Symbol(*symbol),
            Kind::Call(symbol, t) => Kind::Call(*symbol, term(t, 0)?),
        })
    }

    pub fn map<'a, U, Z>(
        &'a self,
        mut term: impl FnMut(&'a T, u32) -> U,
        mut ty: impl FnMut(&'a Y) -> Z,
    ) -> Kind<U, Z> {
        let Ok(kind) = self.try_map::<_, _, Infallible>(|t, binds| Ok(term(t, binds)), |y| Ok(ty(y)));
        kind
    }

    pub fn each<'a>(&'a self, visit: impl FnMut(&'a T, u32)) {
        self.map(visit, |_| ());
    }

    /// The subterms, in evaluation order.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &T> {
        let (mut parts, mut count) = ([None; 3], 0);
        self.each(|part, _| {
            parts[count] = Some(part);
            count += 1;
        });
        parts.into_iter().flatten()
    }

    pub fn annotation(&self) -> Option<&Y> {
        let mut annotation = None;
        self.map(|_, _| (), |ty| annotation = Some(ty));
        annotation
    }

    /// The construct alone, with no subterms and no annotation.
    pub fn construct(&self) -> Kind<(), ()> {
        self.map(|_, _| (), |_| ())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.nodes > 64 {
            let kind = std::mem::replace(&mut self.kind, Kind::Unit);
            deep(|| drop(kind));
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
