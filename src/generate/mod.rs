//! Well-typed values, terms and contexts, made to order.

mod forms;

pub use self::forms::{Catalogue, Form, Part, Shape, Sort};
