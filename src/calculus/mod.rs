//! The one calculus that every language is a part of: its types, terms, typing and reduction.

mod closure;
mod convention;
mod crossing;
mod direct;
pub mod divergence;
mod equality;
mod feature;
pub mod grammar;
mod heap;
mod integer;
mod kind;
mod language;
mod lend;
pub mod machine;
mod name;
mod number;
pub mod print;
mod refinement;
mod scope;
mod side;
mod sorts;
pub mod stepper;
mod substitution;
mod sugar;
mod symbol;
mod term;
mod types;
mod typing;

pub use closure::Closure;
pub use convention::{Boundary, Convention};
pub use feature::Features;
pub use heap::Heap;
pub use integer::{Atom, Fact, Integer, Model, Monomial, Operator, Polynomial, Sign, Test};
pub use kind::{Arm, Kind};
pub use language::{Language, Operands, Powers};
pub use name::Name;
pub use number::{Cell, Depth, Horizon, Size, Steps, SymbolId, Tier, Var, World};
pub use refinement::Refinement;
pub use scope::{Bound, Opener};
pub use side::Side;
pub use stepper::{Answer, Trace};
pub use substitution::Filling;
pub use symbol::{Supply, Symbol};
pub use term::Term;
pub use types::{Former, Origin, Precision, Quantifier, Type, TypeKind, Wrapper};
pub use typing::Typer;

/// Runs `work`, on a fresh stack segment if this one is nearly full.
///
/// Every recursion over a user's terms or types goes through here.
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
