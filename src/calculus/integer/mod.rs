//! Unbounded integers, known and symbolic, and the operators on them.

mod fact;
mod number;
mod operator;
mod polynomial;

pub use self::fact::{Fact, Sign};
pub use self::number::Integer;
pub use self::operator::{Operator, Test};
pub use self::polynomial::{Atom, Model, Monomial, Polynomial};
