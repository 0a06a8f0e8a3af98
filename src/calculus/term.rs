//! Terms: immutable, shared, and annotated so that each has one type.

use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{Arm, Integer, Kind, Name, Side, Size, Symbol, SymbolId, Type, Var, deep};

/// A term, or a context if it has a hole. `==` is equality up to renaming.
#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    hash: u64,
    size: Size,
    nodes: u64,
    /// The free variables below 64, as bits. One that comes from further out counts as used.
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
    has_cells: bool,
    has_abstract_types: bool,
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
            has_cells: matches!(kind, Kind::Location(..)),
            has_abstract_types: kind.annotations().iter().any(|ty| ty.is_symbolic()),
            kind: Kind::Unit,
        };
        kind.each(|Term(part), binds| {
            node.size += part.size;
            node.nodes = node.nodes.saturating_add(part.nodes);
            node.uses |= part.uses >> binds | if part.free > 64 { !(u64::MAX >> binds) } else { 0 };
            node.free = node.free.max(part.free.saturating_sub(binds));
            node.exposed = node.exposed.max(part.exposed.saturating_sub(binds));
            node.symbols = node.symbols.max(part.symbols);
            node.symbolic = node.symbolic.saturating_add(part.symbolic);
            node.is_value &= part.is_value;
            node.has_hole |= part.has_hole;
            node.has_cells |= part.has_cells;
            node.has_abstract_types |= part.has_abstract_types;
        });
        for ty in kind.annotations() {
            node.uses |= ty.low_variables();
            node.free = node.free.max(ty.free());
            node.symbols = node.symbols.max(ty.next_symbol().0);
        }
        if let Kind::Symbol(symbol) | Kind::Call(symbol, _) = kind {
            node.symbols = node.symbols.max(symbol.id.0.saturating_add(1)).max(symbol.ty.next_symbol().0);
            node.has_abstract_types |= symbol.ty.is_symbolic();
        }
        if let Kind::Residual(polynomial) = &kind {
            node.symbols = polynomial.symbols().last().map_or(0, |id| id.0.saturating_add(1));
        }
        node.symbolic = node.symbolic.saturating_add(u32::from(node.symbols > 0));
        match kind {
            Kind::Var(Var(index)) => {
                node.uses = 1u64.checked_shl(index).unwrap_or(0);
                node.free = index.saturating_add(1);
                node.exposed = node.free;
            }
            Kind::Lambda(..) | Kind::TypeLambda(..) => {
                (node.size, node.exposed, node.is_value) = (Size(1), 0, true)
            }
            // An unknown body may ignore its argument, so one is all that it is sure to measure.
            Kind::Call(..) => (node.size, node.exposed, node.is_value) = (Size(1), 0, false),
            Kind::Unit | Kind::Bool(_) | Kind::Symbol(..) => {}
            Kind::Int(_) | Kind::Residual(_) | Kind::Location(..) => {}
            Kind::Instantiate(..) | Kind::Continuation(_) | Kind::Proxy(..) => {}
            Kind::Store(_, ref parts) => node.size = parts.first().map_or(node.size, Term::size),
            _ if kind.is_constructor() => {}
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

    pub fn has_cells(&self) -> bool {
        self.0.has_cells
    }

    /// Whether it has symbols or abstract types in it.
    pub fn has_symbols(&self) -> bool {
        self.0.symbols > 0
    }

    pub fn has_abstract_types(&self) -> bool {
        self.0.has_abstract_types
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

    pub fn int(number: impl Into<Integer>) -> Term {
        Term::new(Kind::Int(number.into()))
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

    pub fn unbox(self) -> Term {
        Term::new(Kind::Unbox(self))
    }

    /// `let name = bound in body`
    pub fn bind(name: &'static str, bound: Term, body: Term) -> Term {
        Term::new(Kind::Let(Name::fixed(name), bound, body))
    }

    /// The tuple of no components is `unit`, and that of two is their pair.
    pub fn tuple(components: Vec<Term>) -> Term {
        match <[Term; 2]>::try_from(components) {
            Ok(pair) => Term::new(Kind::Pair(pair)),
            Err(components) if components.is_empty() => Term::unit(),
            Err(components) => Term::new(Kind::Tuple(components)),
        }
    }

    /// The component at `index` of a tuple that has `length` of them.
    pub fn field(self, index: usize, length: usize) -> Term {
        match Side::BOTH.get(index) {
            Some(&side) if length == 2 => self.project(side),
            _ => Term::new(Kind::Field(index, self)),
        }
    }

    pub fn instantiate(self, argument: Type) -> Term {
        Term::new(Kind::Instantiate(argument, self))
    }

    pub fn pack(self, hidden: Type, whole: Type) -> Term {
        Term::new(Kind::Pack([hidden, whole], self))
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
