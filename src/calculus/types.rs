//! Types and pseudo-types, interned so that they are cheap to copy, compare and share.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Convention, Depth, Features, Size, SymbolId, Var, deep};

/// A type. Two types are `==` when they are the same up to renaming.
///
/// Interned types live until the process ends.
#[derive(Clone, Copy)]
pub struct Type(&'static Node);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Unit,
    Bool,
    /// Inside a term, this counts the binders of terms as well as those of types.
    Var(Var),
    Binary(Former, [Type; 2]),
    Mu(Type),
    /// The pseudo-type that relates a target value to its emulation. Its type is closed.
    Emul(Depth, Precision, Type),
    Empty,
    /// One component, or more than two.
    Tuple(&'static [Type]),
    Quantified(Quantifier, Type),
    /// A closed type that is not known. It is numbered among the symbols.
    Abstract(SymbolId),
    /// The pseudo-type that a relation environment gives a type variable: a relation between two types.
    Relation(Origin, [Type; 2]),
    Int,
    Unary(Wrapper, Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrapper {
    Ref,
    Cont,
    /// An immutable cell. Nothing tells two with one content apart, so its values are a `Fold`.
    Box,
    /// A type from below a boundary, as the language above holds it. Its values are a `Fold` too.
    /// Between M and C it is the inverse of the translation, and remains around a variable only.
    Lump(Convention),
    /// The translation of a type from above a boundary. It remains around a variable only.
    Suspension(Convention),
    /// An abstract type of the opponent's, which M and C share as they do `Int`. Only proofs have it.
    Neutral,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    Arrow,
    Sum,
    Product,
    /// `E(X, A)` is a sum `A + X`, whose tags are written `return` and `raise`.
    Computation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

/// What a relation relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Whatever the opponent likes.
    Unknown(SymbolId),
    /// The pairs that the judgement lists under this number, and none if it has no such list.
    Listed(SymbolId),
    /// What V relates at the pseudo-type that stands for both of its types.
    Copied,
}

/// Whether an emulation may give up (`inr unit`) and still be related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Precise,
    Imprecise,
}

struct Node {
    kind: TypeKind,
    /// It is a quantifier whose variable has the sort ⋆. Only the rules of sorts tell it from the other.
    is_starred: bool,
    hash: u64,
    /// One more than the largest free variable.
    free: u32,
    /// The free variables below 64, as bits.
    uses: u64,
    /// One more than the largest number of an abstract type or a relation.
    symbols: u32,
    nodes: u64,
    smallest: Option<Size>,
    features: Features,
    /// Whether it has an abstract type or an unknown relation in it.
    is_symbolic: bool,
    unrolled: OnceLock<Type>,
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        Type::interned(kind, false)
    }

    fn interned(kind: TypeKind, is_starred: bool) -> Type {
        static TYPES: LazyLock<Mutex<FxHashMap<(TypeKind, bool), Type>>> = LazyLock::new(Mutex::default);
        let mut types = TYPES.lock().unwrap_or_else(PoisonError::into_inner);
        *types
            .entry((kind, is_starred))
            .or_insert_with(|| Type(Box::leak(Box::new(Node::new(kind, is_starred)))))
    }

    /// A quantified type, with the sort of its variable set. Other types are left alone.
    pub fn starred(self, is_starred: bool) -> Type {
        match self.kind() {
            kind @ TypeKind::Quantified(..) if is_starred != self.is_starred() => {
                Type::interned(kind, is_starred)
            }
            _ => self,
        }
    }

    pub fn is_starred(self) -> bool {
        self.0.is_starred
    }

    pub fn unit() -> Type {
        static UNIT: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Unit));
        *UNIT
    }

    pub fn bool() -> Type {
        static BOOL: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Bool));
        *BOOL
    }

    pub fn int() -> Type {
        static INT: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Int));
        *INT
    }

    pub fn unary(wrapper: Wrapper, inside: Type) -> Type {
        match wrapper {
            Wrapper::Suspension(convention) => convention.lowered(inside),
            Wrapper::Lump(Convention::SortedClosures) => inside.raised(),
            _ => Type::new(TypeKind::Unary(wrapper, inside)),
        }
    }

    pub fn empty() -> Type {
        Type::new(TypeKind::Empty)
    }

    pub fn var(index: u32) -> Type {
        Type::new(TypeKind::Var(Var(index)))
    }

    pub fn binary(former: Former, left: Type, right: Type) -> Type {
        Type::new(TypeKind::Binary(former, [left, right]))
    }

    pub fn arrow(argument: Type, result: Type) -> Type {
        Type::binary(Former::Arrow, argument, result)
    }

    pub fn sum(left: Type, right: Type) -> Type {
        Type::binary(Former::Sum, left, right)
    }

    pub fn product(left: Type, right: Type) -> Type {
        Type::binary(Former::Product, left, right)
    }

    /// `E(exception, value)`
    pub fn computation(exception: Type, value: Type) -> Type {
        Type::binary(Former::Computation, value, exception)
    }

    /// The tuple of no components is `Unit`, and that of two is their product.
    pub fn tuple(components: &[Type]) -> Type {
        static LISTS: LazyLock<Mutex<FxHashSet<&'static [Type]>>> = LazyLock::new(Mutex::default);
        match *components {
            [] => return Type::unit(),
            [left, right] => return Type::product(left, right),
            _ => {}
        }
        let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
        let list = lists.get(components).copied().unwrap_or_else(|| components.to_vec().leak());
        lists.insert(list);
        Type::new(TypeKind::Tuple(list))
    }

    /// A `forall` whose variable is not used is its body: a plain arrow is code that ignores its type.
    pub fn quantified(quantifier: Quantifier, body: Type) -> Type {
        if quantifier == Quantifier::Forall && !body.uses(Var(0)) {
            return body.substitute(Type::unit());
        }
        Type::new(TypeKind::Quantified(quantifier, body))
    }

    /// Like `quantified`, with a sort for the variable.
    pub fn sorted(quantifier: Quantifier, is_starred: bool, body: Type) -> Type {
        let ty = Type::quantified(quantifier, body);
        if ty.kind() == TypeKind::Quantified(quantifier, body) { ty.starred(is_starred) } else { ty }
    }

    pub fn kind(self) -> TypeKind {
        self.0.kind
    }

    /// The types that this one is built from.
    pub fn parts(self) -> &'static [Type] {
        self.0.kind.parts()
    }

    pub fn is_closed(self) -> bool {
        self.0.free == 0
    }

    pub fn features(self) -> Features {
        self.0.features
    }

    /// Whether its values are data all the way down, so that a program can compare them.
    pub fn is_first_order(self) -> bool {
        let opaque = Features::FUNCTIONS | Features::EXISTS | Features::ABSTRACT | Features::RELATION;
        !self.0.features.intersects(
            opaque | Features::REFERENCES | Features::CONTROL | Features::BOXES | Features::FOREIGN,
        )
    }

    /// Whether it is data with no recursion and no integers in it.
    pub fn is_finite_data(self) -> bool {
        self.is_first_order() && !self.0.features.intersects(Features::MU | Features::INTEGERS)
    }

    pub fn has_mu(self) -> bool {
        self.0.features.contains(Features::MU)
    }

    pub fn has_emul(self) -> bool {
        self.0.features.contains(Features::EMULATION)
    }

    /// Whether it stands for two types, and belongs to no language.
    pub fn is_pseudo(self) -> bool {
        self.0.features.intersects(Features::EMULATION | Features::RELATION)
    }

    /// Whether it stands for any of many types or relations.
    pub fn is_symbolic(self) -> bool {
        self.0.is_symbolic
    }

    /// A number above those of its abstract types and its relations.
    pub fn next_symbol(self) -> SymbolId {
        SymbolId(self.0.symbols)
    }

    pub(super) fn free(self) -> u32 {
        self.0.free
    }

    pub(super) fn low_variables(self) -> u64 {
        self.0.uses
    }

    /// The number of nodes in the type, written out as a tree.
    pub fn nodes(self) -> u64 {
        self.0.nodes
    }

    /// A bound on the size of the type's smallest value, or `None` if it is sure to have no values.
    pub fn smallest(self) -> Option<Size> {
        self.0.smallest
    }

    /// A `mu` unrolled once. Other types are left alone.
    pub fn unroll(self) -> Type {
        match self.kind() {
            TypeKind::Mu(body) => *self.0.unrolled.get_or_init(|| body.substitute(self)),
            _ => self,
        }
    }

    /// Unrolls until a constructor shows, which it does because types are contractive.
    pub fn head(mut self) -> Type {
        while let TypeKind::Mu(_) = self.kind() {
            self = self.unroll();
        }
        self
    }

    /// The two components, if the head of the type is `former`.
    pub fn components(self, former: Former) -> Option<[Type; 2]> {
        self.head().built_by(former)
    }

    /// The two components, if the type is built by `former` as it stands.
    pub fn built_by(self, former: Former) -> Option<[Type; 2]> {
        match self.kind() {
            TypeKind::Binary(found, parts) if found == former => Some(parts),
            _ => None,
        }
    }

    /// The type inside, if the type is built by `wrapper`.
    pub fn inside(self, wrapper: Wrapper) -> Option<Type> {
        match self.kind() {
            TypeKind::Unary(found, inside) if found == wrapper => Some(inside),
            _ => None,
        }
    }

    /// The type inside a box or a lump.
    pub fn wrapped(self) -> Option<Type> {
        match self.kind() {
            TypeKind::Unary(Wrapper::Lump(Convention::SortedClosures), _) => None,
            TypeKind::Unary(Wrapper::Box | Wrapper::Lump(_), inside) => Some(inside),
            _ => None,
        }
    }

    pub fn is_computation(self) -> bool {
        self.built_by(Former::Computation).is_some()
    }

    /// The body of a quantified type, with `argument` for its variable.
    pub fn instance(self, quantifier: Quantifier, argument: Type) -> Option<Type> {
        match self.kind() {
            TypeKind::Quantified(found, body) if found == quantifier => Some(body.substitute(argument)),
            _ => None,
        }
    }

    /// Whether the type may stand directly under a `mu`: no variable may, not even an outer one.
    pub fn is_contractive_body(mut self) -> bool {
        while let TypeKind::Unary(Wrapper::Lump(_) | Wrapper::Suspension(_), inside) = self.kind() {
            self = inside;
        }
        !matches!(self.kind(), TypeKind::Var(_))
    }

    /// Coinductive equality: the two types unroll to the same infinite tree.
    pub fn unrolls_like(self, other: Type) -> bool {
        let mut assumed = FxHashSet::default();
        let mut pending = vec![(self, other)];
        while let Some((left, right)) = pending.pop() {
            if left == right || !assumed.insert((left, right)) {
                continue;
            }
            match (left.head().kind(), right.head().kind()) {
                (TypeKind::Binary(f, a), TypeKind::Binary(g, b)) if f == g => {
                    pending.extend(a.into_iter().zip(b));
                }
                (left, right) if left == right => {}
                _ => return false,
            }
        }
        true
    }

    /// Rebuilds the type with `f` applied to its immediate parts.
    pub fn map(self, mut f: impl FnMut(Type) -> Type) -> Type {
        deep(|| match self.kind() {
            TypeKind::Unit
            | TypeKind::Bool
            | TypeKind::Int
            | TypeKind::Empty
            | TypeKind::Var(_)
            | TypeKind::Abstract(_) => self,
            TypeKind::Unary(wrapper, inside) => Type::unary(wrapper, f(inside)),
            TypeKind::Binary(former, [a, b]) => Type::binary(former, f(a), f(b)),
            TypeKind::Tuple(parts) => Type::tuple(&Vec::from_iter(parts.iter().map(|&part| f(part)))),
            TypeKind::Mu(body) => Type::new(TypeKind::Mu(f(body))),
            TypeKind::Quantified(quantifier, body) => {
                Type::interned(TypeKind::Quantified(quantifier, f(body)), self.is_starred())
            }
            TypeKind::Emul(depth, precision, ty) => Type::new(TypeKind::Emul(depth, precision, f(ty))),
            TypeKind::Relation(origin, sides) => Type::new(TypeKind::Relation(origin, sides.map(f))),
        })
    }
}

impl TypeKind {
    pub fn parts(&self) -> &[Type] {
        match self {
            TypeKind::Unit
            | TypeKind::Bool
            | TypeKind::Int
            | TypeKind::Empty
            | TypeKind::Var(_)
            | TypeKind::Abstract(_) => &[],
            TypeKind::Binary(_, parts) | TypeKind::Relation(_, parts) => parts,
            TypeKind::Tuple(parts) => parts,
            TypeKind::Mu(ty)
            | TypeKind::Unary(_, ty)
            | TypeKind::Quantified(_, ty)
            | TypeKind::Emul(_, _, ty) => std::slice::from_ref(ty),
        }
    }

    /// How many variables it binds around its parts.
    pub fn binds(&self) -> u32 {
        u32::from(matches!(self, TypeKind::Mu(_) | TypeKind::Quantified(..)))
    }

    /// Its number, if it is an abstract type or a relation that has one.
    pub fn symbol(&self) -> Option<SymbolId> {
        match *self {
            TypeKind::Abstract(id) | TypeKind::Relation(Origin::Unknown(id) | Origin::Listed(id), _) => {
                Some(id)
            }
            _ => None,
        }
    }

    pub(super) fn needs(&self) -> Features {
        match self {
            TypeKind::Bool | TypeKind::Var(_) => Features::empty(),
            TypeKind::Unit => Features::UNIT,
            TypeKind::Empty => Features::EMPTY,
            TypeKind::Int => Features::INTEGERS,
            TypeKind::Unary(Wrapper::Ref, _) => Features::REFERENCES,
            TypeKind::Unary(Wrapper::Cont, _) => Features::CONTROL,
            TypeKind::Unary(Wrapper::Box, _) => Features::BOXES,
            TypeKind::Unary(Wrapper::Lump(_) | Wrapper::Suspension(_) | Wrapper::Neutral, _) => {
                Features::FOREIGN
            }
            TypeKind::Binary(Former::Arrow, _) => Features::FUNCTIONS,
            TypeKind::Binary(Former::Sum, _) => Features::SUMS,
            TypeKind::Binary(Former::Product, _) => Features::PAIRS,
            TypeKind::Binary(Former::Computation, _) => Features::EXCEPTIONS,
            TypeKind::Tuple(_) => Features::TUPLES,
            TypeKind::Mu(_) => Features::MU,
            TypeKind::Quantified(Quantifier::Forall, _) => Features::FORALL,
            TypeKind::Quantified(Quantifier::Exists, _) => Features::EXISTS,
            TypeKind::Abstract(_) => Features::ABSTRACT,
            TypeKind::Emul(..) => Features::EMULATION,
            TypeKind::Relation(..) => Features::RELATION,
        }
    }
}

impl Node {
    fn new(kind: TypeKind, is_starred: bool) -> Node {
        let parts = || kind.parts().iter().map(|part| part.0);
        // A variable counts as empty, which makes `mu` the least fixed point. That of a quantifier
        // need not be empty, so a quantified type counts as having values.
        let inside = match kind {
            TypeKind::Var(_) | TypeKind::Empty => None,
            TypeKind::Binary(Former::Sum | Former::Computation, _) => {
                parts().filter_map(|part| part.smallest).min()
            }
            TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_) | TypeKind::Mu(_) => {
                parts().try_fold(Size(0), |total, part| Some(total + part.smallest?))
            }
            TypeKind::Unary(Wrapper::Lump(Convention::SortedClosures), _) => Some(Size(0)),
            TypeKind::Unary(Wrapper::Box | Wrapper::Lump(_), inside) => inside.0.smallest,
            _ => Some(Size(0)),
        };
        let (free, uses) = match kind {
            TypeKind::Var(Var(index)) => (index.saturating_add(1), 1u64.checked_shl(index).unwrap_or(0)),
            _ => (
                parts().map(|part| part.free.saturating_sub(kind.binds())).max().unwrap_or(0),
                parts().fold(0, |uses, part| {
                    uses | part.uses >> kind.binds()
                        | if part.free > 64 { !(u64::MAX >> kind.binds()) } else { 0 }
                }),
            ),
        };
        let sorts = if is_starred { Features::SORTS } else { Features::empty() };
        let own = kind.symbol().map_or(0, |id| id.0.saturating_add(1));
        Node {
            kind,
            is_starred,
            hash: FxBuildHasher.hash_one(kind) ^ u64::from(is_starred),
            free,
            uses,
            symbols: parts().fold(own, |symbols, part| symbols.max(part.symbols)),
            nodes: parts().fold(1, |total, part| total.saturating_add(part.nodes)),
            smallest: inside.map(|size| size + Size(1)),
            features: parts().fold(kind.needs() | sorts, |features, part| features | part.features),
            is_symbolic: matches!(kind, TypeKind::Abstract(_) | TypeKind::Relation(Origin::Unknown(_), _))
                || parts().any(|part| part.is_symbolic),
            unrolled: OnceLock::new(),
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

/// Hashes the structure and not the address, so that nothing depends on the order of interning.
impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Former {
    pub fn symbol(self) -> &'static str {
        match self {
            Former::Arrow => "->",
            Former::Sum => "+",
            Former::Product => "*",
            Former::Computation => "E",
        }
    }
}

impl Wrapper {
    pub const ALL: [Wrapper; 9] = [
        Wrapper::Ref,
        Wrapper::Cont,
        Wrapper::Box,
        Wrapper::Lump(Convention::PlainClosures),
        Wrapper::Lump(Convention::Boxes),
        Wrapper::Lump(Convention::SortedClosures),
        Wrapper::Suspension(Convention::PlainClosures),
        Wrapper::Suspension(Convention::Boxes),
        Wrapper::Suspension(Convention::SortedClosures),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Wrapper::Ref => "Ref",
            Wrapper::Cont => "Cont",
            Wrapper::Neutral => "Neutral",
            Wrapper::Box => "Box",
            Wrapper::Lump(Convention::PlainClosures) => "LumpC",
            Wrapper::Lump(Convention::Boxes) => "LumpA",
            Wrapper::Lump(_) => "Source",
            Wrapper::Suspension(Convention::PlainClosures) => "InC",
            Wrapper::Suspension(Convention::Boxes) => "InA",
            Wrapper::Suspension(_) => "Target",
        }
    }
}

impl Quantifier {
    pub const BOTH: [Quantifier; 2] = [Quantifier::Forall, Quantifier::Exists];

    pub fn name(self) -> &'static str {
        match self {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        }
    }
}

impl Precision {
    pub const BOTH: [Precision; 2] = [Precision::Precise, Precision::Imprecise];

    pub fn name(self) -> &'static str {
        match self {
            Precision::Precise => "precise",
            Precision::Imprecise => "imprecise",
        }
    }

    pub fn named(name: &str) -> Option<Precision> {
        Precision::BOTH.into_iter().find(|precision| precision.name() == name)
    }
}
