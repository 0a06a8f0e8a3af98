//! Types and pseudo-types, interned so that they are cheap to copy, compare and share.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Depth, Size, Var, deep};

/// A type. Two types are `==` when they are the same up to renaming.
///
/// Interned types live until the process ends.
#[derive(Clone, Copy)]
pub struct Type(&'static Node);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Unit,
    Bool,
    Var(Var),
    Binary(Former, [Type; 2]),
    Mu(Type),
    /// The pseudo-type that relates a target value to its emulation. Its type is closed.
    Emul(Depth, Precision, Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    Arrow,
    Sum,
    Product,
}

/// Whether an emulation may give up (`inr unit`) and still be related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Precise,
    Imprecise,
}

struct Node {
    kind: TypeKind,
    hash: u64,
    /// One more than the largest free variable.
    free: u32,
    nodes: u64,
    smallest: Option<Size>,
    has_arrow: bool,
    has_mu: bool,
    has_emul: bool,
    unrolled: OnceLock<Type>,
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        static TYPES: LazyLock<Mutex<FxHashMap<TypeKind, Type>>> = LazyLock::new(Mutex::default);
        let mut types = TYPES.lock().unwrap_or_else(PoisonError::into_inner);
        *types.entry(kind).or_insert_with(|| Type(Box::leak(Box::new(Node::new(kind)))))
    }

    pub fn unit() -> Type {
        static UNIT: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Unit));
        *UNIT
    }

    pub fn bool() -> Type {
        static BOOL: LazyLock<Type> = LazyLock::new(|| Type::new(TypeKind::Bool));
        *BOOL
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

    pub fn kind(self) -> TypeKind {
        self.0.kind
    }

    pub fn is_closed(self) -> bool {
        self.0.free == 0
    }

    pub fn is_first_order(self) -> bool {
        !self.0.has_arrow
    }

    /// Whether the type has no functions and no recursion in it.
    pub fn is_finite_data(self) -> bool {
        !self.0.has_arrow && !self.0.has_mu
    }

    pub fn has_mu(self) -> bool {
        self.0.has_mu
    }

    pub fn has_emul(self) -> bool {
        self.0.has_emul
    }

    /// The number of nodes in the type, written out as a tree.
    pub fn nodes(self) -> u64 {
        self.0.nodes
    }

    /// A bound on the size of the type's smallest value, or `None` if it has no values.
    pub fn smallest(self) -> Option<Size> {
        self.0.smallest
    }

    /// A `mu` unrolled once. Other types are left alone.
    pub fn unroll(self) -> Type {
        match self.kind() {
            TypeKind::Mu(body) => *self.0.unrolled.get_or_init(|| body.substitute(Var(0), self)),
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
        match self.head().kind() {
            TypeKind::Binary(found, parts) if found == former => Some(parts),
            _ => None,
        }
    }

    /// Whether the type may stand directly under a `mu`: no variable may, not even an outer one.
    pub fn is_contractive_body(self) -> bool {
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
            TypeKind::Unit | TypeKind::Bool | TypeKind::Var(_) => self,
            TypeKind::Binary(former, [a, b]) => Type::binary(former, f(a), f(b)),
            TypeKind::Mu(body) => Type::new(TypeKind::Mu(f(body))),
            TypeKind::Emul(depth, precision, ty) => Type::new(TypeKind::Emul(depth, precision, f(ty))),
        })
    }

    fn substitute(self, var: Var, closed: Type) -> Type {
        match self.kind() {
            _ if self.0.free <= var.0 => self,
            TypeKind::Var(found) if found == var => closed,
            TypeKind::Mu(_) => self.map(|body| body.substitute(var + Var(1), closed)),
            _ => self.map(|part| part.substitute(var, closed)),
        }
    }
}

impl TypeKind {
    pub fn parts(&self) -> &[Type] {
        match self {
            TypeKind::Unit | TypeKind::Bool | TypeKind::Var(_) => &[],
            TypeKind::Binary(_, parts) => parts,
            TypeKind::Mu(ty) | TypeKind::Emul(_, _, ty) => std::slice::from_ref(ty),
        }
    }
}

impl Node {
    fn new(kind: TypeKind) -> Node {
        let parts = || kind.parts().iter().map(|part| part.0);
        let free = parts().map(|part| part.free).max().unwrap_or(0);
        // A variable counts as empty, which makes `mu` the least fixed point.
        let inside = match kind {
            TypeKind::Var(_) => None,
            TypeKind::Binary(Former::Sum, _) => parts().filter_map(|part| part.smallest).min(),
            TypeKind::Binary(Former::Product, _) | TypeKind::Mu(_) => {
                parts().try_fold(Size(0), |total, part| Some(total + part.smallest?))
            }
            _ => Some(Size(0)),
        };
        Node {
            kind,
            hash: FxBuildHasher.hash_one(kind),
            free: match kind {
                TypeKind::Var(var) => var.0.saturating_add(1),
                TypeKind::Mu(_) => free.saturating_sub(1),
                _ => free,
            },
            nodes: parts().fold(1, |total, part| total.saturating_add(part.nodes)),
            smallest: inside.map(|size| size + Size(1)),
            has_arrow: matches!(kind, TypeKind::Binary(Former::Arrow, _)) || parts().any(|p| p.has_arrow),
            has_mu: matches!(kind, TypeKind::Mu(_)) || parts().any(|part| part.has_mu),
            has_emul: matches!(kind, TypeKind::Emul(..)) || parts().any(|part| part.has_emul),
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
