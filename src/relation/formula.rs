//! The core of the definition language: what the interpreter sees.

use crate::calculus::{Former, Precision, Quantifier, Side, Type, Wrapper};
use crate::syntax::Span;
use crate::syntax::ast::Connective;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PredicateId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FormulaId(pub u32);

/// A variable of a clause. No two binders of a clause share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Type,
    Number,
    Precision,
    Term,
    Context,
    /// A part of a quantified type, which waits for a relation to stand for the variable.
    Family,
    Relation,
}

#[derive(Debug)]
pub struct Clause {
    pub span: Span,
    pub head: Span,
    pub types: Vec<TypeExpr>,
    pub world: Slot,
    pub arguments: Vec<Pattern>,
    pub body: FormulaId,
}

/// A type with variables. In the head of a clause it is a pattern, and binds them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeExpr {
    Var(Slot),
    Base(Type),
    Binary(Former, Box<[TypeExpr; 2]>),
    /// In a pattern: a reference, a continuation, a box or a lump.
    Unary(Wrapper, Box<TypeExpr>),
    Emul(Number, PrecisionExpr, Box<TypeExpr>),
    /// In a pattern: any `mu`.
    AnyMu(Slot),
    /// In a body: a `mu` unrolled once.
    Unroll(Slot),
    /// In a pattern. The variables inside it are families.
    Quantified(Quantifier, Box<TypeExpr>),
    /// In a body: a family, with a relation for its variable.
    Instance(Slot, Slot),
    /// In a pattern: the first component of a tuple that is not a pair, and the tuple of the others.
    Rest(Box<TypeExpr>, Slot),
}

/// A variable, or none, plus a constant. Subtraction stops at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub var: Option<Slot>,
    pub plus: i64,
}

/// As a pattern, `n + 1` matches the numbers from one up.
pub type NumberPattern = Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrecisionExpr {
    Var(Slot),
    Is(Precision),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Var(Slot),
    Number(NumberPattern),
    Precision(Precision),
    Unit,
    Bool(bool),
    Pair(Box<[Pattern; 2]>),
    Inject(Side, Box<Pattern>),
    Fold(Box<Pattern>),
    /// The first component of a tuple that is not a pair, and the tuple of the others.
    Rest(Box<[Pattern; 2]>),
    /// With a variable for the hidden type.
    Pack(Slot, Box<Pattern>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermExpr {
    Var(Slot),
    Unit,
    Bool(bool),
    Pair(Box<[TermExpr; 2]>),
    /// The body of a function with an argument substituted in.
    Beta(Box<[TermExpr; 2]>),
    /// An open term with a substitution applied.
    Close(Box<[TermExpr; 2]>),
    Plug(Slot, Box<TermExpr>),
    /// Polymorphic code at a type.
    Instantiate(Slot, Slot),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A variable of any sort.
    Var(Slot),
    Number(Number),
    Precision(Precision),
    Term(TermExpr),
}

#[derive(Debug)]
pub struct Atom {
    pub span: Span,
    pub predicate: PredicateId,
    pub types: Vec<TypeExpr>,
    pub world: Number,
    pub arguments: Vec<Operand>,
}

/// The ways to count a run. A term that does not terminate has infinitely many of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Steps,
    Horizon,
}

#[derive(Debug)]
pub enum Quantity {
    Number(Number),
    Size(TermExpr),
    Run(Measure, TermExpr),
}

#[derive(Debug)]
pub enum Binder {
    /// A world that is at most `bound`, or with `strict` below it. With `public`, its islands have made
    /// public moves only.
    World { slot: Slot, strict: bool, public: bool, bound: Number },
    /// A pair in `domain`, whose last two arguments are these variables.
    Pair { slots: [Slot; 2], domain: Atom },
    /// A relation, and the two types that it is between.
    Relation([Slot; 3]),
}

#[derive(Debug)]
pub enum Formula {
    Truth(bool),
    Binary(Connective, [FormulaId; 2]),
    Not(FormulaId),
    Atom(Atom),
    /// The atom, at every world below its own.
    Later(Atom),
    Forall(Vec<Binder>, FormulaId),
    /// One formula for `<~`, one for `>~`.
    ByDirection([FormulaId; 2]),
    Is(Slot, Precision),
    Less {
        left: Quantity,
        strict: bool,
        right: Quantity,
    },
    Same([TermExpr; 2]),
    Halts(TermExpr),
    /// Some relation between these types. Where none is named, the relation's reading fixes it.
    Exists {
        relation: Slot,
        types: [Option<Slot>; 2],
        body: FormulaId,
    },
    /// Of the value that a term gives: for any such value, or for some.
    Result {
        quantifier: Quantifier,
        term: TermExpr,
        value: Slot,
        body: FormulaId,
    },
    /// For all heaps that satisfy the world. A heap is a context: `h[t]` is a configuration.
    Heaps {
        heaps: [Slot; 2],
        world: Number,
        body: FormulaId,
    },
    /// The atom's pair are locations that an island of its world shares with the context for good, and
    /// what they hold is later in its predicate.
    Shared(Atom),
    /// No island of this world is in an inconsistent state.
    Consistent(Slot),
}

impl PredicateId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Number {
    pub fn of(var: Slot) -> Number {
        Number { var: Some(var), plus: 0 }
    }
}

impl Pattern {
    pub fn subpatterns(&self) -> &[Pattern] {
        match self {
            Pattern::Pair(parts) | Pattern::Rest(parts) => &parts[..],
            Pattern::Inject(_, part) | Pattern::Fold(part) | Pattern::Pack(_, part) => {
                std::slice::from_ref(part)
            }
            _ => &[],
        }
    }
}

impl Binder {
    pub fn slots(&self) -> &[Slot] {
        match self {
            Binder::World { slot, .. } => std::slice::from_ref(slot),
            Binder::Pair { slots, .. } => slots,
            Binder::Relation(slots) => slots,
        }
    }
}

impl Formula {
    pub fn subformulas(&self) -> &[FormulaId] {
        match self {
            Formula::Binary(_, parts) | Formula::ByDirection(parts) => parts,
            Formula::Not(part)
            | Formula::Forall(_, part)
            | Formula::Exists { body: part, .. }
            | Formula::Heaps { body: part, .. }
            | Formula::Result { body: part, .. } => std::slice::from_ref(part),
            _ => &[],
        }
    }
}
