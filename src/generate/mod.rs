//! Well-typed values, terms and contexts, made to order.
//!
//! Every generator is a function of its [`Choices`], in which a smaller choice gives a simpler
//! result. That one mechanism gives exhaustive enumeration, random generation, and shrinking that
//! keeps types: whatever the choices are, what comes out is well typed.

mod alike;
mod choices;
mod forms;
mod moves;
mod pairs;
mod routes;
mod shrink;
mod site;
mod terms;
#[cfg(test)]
mod tests;
mod types;

pub use self::choices::{Choices, Enumeration, Script};
pub use self::forms::{Catalogue, Form, Part, Shape, Sort, test_types};
pub use self::pairs::Pairs;
pub use self::shrink::{Property, shrink};
pub use self::terms::Terms;
pub use self::types::Types;
