//! The operators on integers, and the step that each takes.

use std::cmp::Ordering;

use super::{Fact, Integer, Polynomial};
use crate::calculus::{Features, Kind, Term, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Euclidean, as is `Modulo`. Both diverge on the divisor zero.
    Divide,
    Modulo,
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// A redex whose step depends on a fact: what it contracts to if that holds, and if it does not.
pub struct Test {
    pub fact: Fact,
    pub yes: Term,
    pub no: Term,
}

/// A step whose result would take more words than this is not taken, as if the fuel had run out.
const HEAVIEST: u64 = 1 << 11;

impl Operator {
    pub const ALL: [Operator; 11] = {
        use Operator::*;
        [Add, Subtract, Multiply, Divide, Modulo, Equal, Unequal, Below, AtMost, Above, AtLeast]
    };

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "mod", "==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    pub fn named(symbol: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|operator| operator.symbol() == symbol)
    }

    pub fn term(self, left: Term, right: Term) -> Term {
        Term::new(Kind::Operation(self, [left, right]))
    }

    pub fn is_comparison(self) -> bool {
        self.accepts(Ordering::Equal).is_some()
    }

    pub fn result(self) -> Type {
        if self.is_comparison() { Type::bool() } else { Type::int() }
    }

    pub fn needs(self) -> Features {
        match self {
            Operator::Add | Operator::Subtract | Operator::Multiply => Features::INTEGERS,
            _ => Features::ARITHMETIC,
        }
    }

    /// What a comparison says of two numbers in this order.
    pub fn accepts(self, order: Ordering) -> Option<bool> {
        Some(match self {
            Operator::Equal => order.is_eq(),
            Operator::Unequal => order.is_ne(),
            Operator::Below => order.is_lt(),
            Operator::AtMost => order.is_le(),
            Operator::Above => order.is_gt(),
            Operator::AtLeast => order.is_ge(),
            _ => return None,
        })
    }

    /// The number that it gives, where that is a small one: the machine's short cut.
    #[inline]
    pub fn on_words(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Divide => a.checked_div_euclid(b),
            Operator::Modulo => a.checked_rem_euclid(b),
            _ => None,
        }
    }

    /// `None` for a comparison, and for a result that is too large.
    pub fn on_polynomials(self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let products = a.summands().count() * b.summands().count();
        let result = match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply if products as u64 <= 4 * HEAVIEST => a * b,
            Operator::Divide => a.quotient(b),
            Operator::Modulo => a.remainder(b),
            _ => return None,
        };
        (result.weight() <= HEAVIEST).then_some(result)
    }

    pub fn comparing(self, a: &Polynomial, b: &Polynomial) -> Option<Fact> {
        Some(match self {
            Operator::Equal => Fact::equal(a, b),
            Operator::Unequal => Fact::equal(a, b).negation(),
            Operator::Below => Fact::at_most(b, a).negation(),
            Operator::AtMost => Fact::at_most(a, b),
            Operator::Above => Fact::at_most(a, b).negation(),
            Operator::AtLeast => Fact::at_most(b, a),
            _ => return None,
        })
    }
}

impl Test {
    /// The step of an operation or an `if0` whose operands are values.
    pub fn of(redex: &Term) -> Option<Test> {
        let zero = Polynomial::from(Integer::ZERO);
        let (operator, [a, b]) = match redex.kind() {
            Kind::IfZero(number, yes, no) => {
                let fact = Fact::equal(&Polynomial::of(number)?, &zero);
                return Some(Test { fact, yes: yes.clone(), no: no.clone() });
            }
            Kind::Operation(operator, [a, b]) => (*operator, [Polynomial::of(a)?, Polynomial::of(b)?]),
            _ => return None,
        };
        if let Some(fact) = operator.comparing(&a, &b) {
            return Some(Test { fact, yes: Term::bool(true), no: Term::bool(false) });
        }
        let divides = matches!(operator, Operator::Divide | Operator::Modulo);
        Some(Test {
            fact: if divides { Fact::equal(&b, &zero).negation() } else { Fact::constant(true) },
            yes: operator.on_polynomials(&a, &b)?.term(),
            no: Term::new(Kind::Omega(Type::int())),
        })
    }

    pub fn outcome(&self, holds: bool) -> &Term {
        if holds { &self.yes } else { &self.no }
    }

    /// The contractum, if it does not depend on any symbol.
    pub fn decided(&self) -> Option<&Term> {
        self.fact.truth().map(|holds| self.outcome(holds))
    }
}
