//! Facts for tests: written as text, or drawn at random.

use fastrand::Rng;

use crate::calculus::{Fact, Integer, Model, Operator, Polynomial, Sign, SymbolId};

/// The symbols are `a`, `b` and so on.
pub fn symbol(letter: char) -> SymbolId {
    SymbolId(letter as u32 - 'a' as u32)
}

/// Reads `2*a + b%3 - (a - 1)/c`.
pub fn polynomial(text: &str) -> Polynomial {
    let text = text.trim();
    for operators in ["+-", "*/%"] {
        let mut depth = 0;
        for (at, letter) in text.char_indices().rev() {
            depth += i32::from(letter == ')') - i32::from(letter == '(');
            if depth == 0 && operators.contains(letter) {
                let operator = Operator::named(&text[at..=at]).unwrap_or(Operator::Modulo);
                return operator
                    .on_polynomials(&polynomial(&text[..at]), &polynomial(&text[at + 1..]))
                    .unwrap();
            }
        }
    }
    match text.chars().next() {
        None => Polynomial::default(),
        Some('(') => polynomial(&text[1..text.len() - 1]),
        Some(letter @ 'a'..='z') => Polynomial::symbol(symbol(letter)),
        Some(_) => text.parse::<Integer>().unwrap().into(),
    }
}

/// Reads `a < b, b != 0`.
pub fn facts(text: &str) -> Vec<Fact> {
    let fact = |text: &str| {
        let sign = ["==", "!=", "<=", ">=", "<", ">"].into_iter().find(|sign| text.contains(sign)).unwrap();
        let (left, right) = text.split_once(sign).unwrap();
        Operator::named(sign).unwrap().comparing(&polynomial(left), &polynomial(right)).unwrap()
    };
    text.split_terminator(',').map(fact).collect()
}

/// A family of random facts.
#[derive(Clone, Copy)]
pub struct Shape {
    pub symbols: u32,
    pub coefficient: i64,
    pub is_linear: bool,
}

impl Shape {
    pub fn facts(self, rng: &mut Rng) -> Vec<Fact> {
        let signs = [Sign::Zero, Sign::NonZero, Sign::NonNegative, Sign::NonNegative, Sign::NonNegative];
        (0..rng.u32(1..7)).map(|_| Fact::new(self.sum(rng, 2), rng.choice(signs).unwrap())).collect()
    }

    pub fn sum(self, rng: &mut Rng, depth: u32) -> Polynomial {
        let constant = Polynomial::from(rng.i64(-2 * self.coefficient..=2 * self.coefficient));
        (0..rng.u32(1..4)).fold(constant, |sum, _| {
            &sum + &(&self.factor(rng, depth) * &rng.i64(-self.coefficient..=self.coefficient).into())
        })
    }

    fn factor(self, rng: &mut Rng, depth: u32) -> Polynomial {
        let symbol = Polynomial::symbol(SymbolId(rng.u32(..self.symbols)));
        if depth == 0 {
            return symbol;
        }
        let divisor = if self.is_linear || rng.bool() { rng.i64(-4..6).into() } else { self.sum(rng, 0) };
        match rng.u32(..16) {
            0 => self.sum(rng, depth - 1).quotient(&divisor),
            1 => self.sum(rng, depth - 1).remainder(&divisor),
            2..7 if !self.is_linear => &symbol * &self.factor(rng, depth - 1),
            _ => symbol,
        }
    }

    /// That no symbol is further than this from zero.
    pub fn walls(self, radius: i64) -> Vec<Fact> {
        let symbols = (0..self.symbols).map(|id| Polynomial::symbol(SymbolId(id)));
        symbols.flat_map(|own| [-&own, own]).map(|side| Fact::at_most(&side, &radius.into())).collect()
    }

    /// Every model within those walls.
    pub fn points(self, radius: i64) -> Vec<Model> {
        let side = 2 * radius + 1;
        let value = |code: i64, id| (SymbolId(id), Integer::from(code / side.pow(id) % side - radius));
        (0..side.pow(self.symbols))
            .map(|code| (0..self.symbols).map(|id| value(code, id)).collect())
            .collect()
    }
}
