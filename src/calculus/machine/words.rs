//! A short cut through arithmetic on machine words, which takes the steps of a whole expression with no frames.

use super::Machine;
use super::env::Env;
use super::value::Value;
use crate::calculus::{Horizon, Kind, Operator, Size, Steps, Term};

/// Bounds the recursion, and the work that is lost on an expression that turns out to need the long way.
const LARGEST: Size = Size(16);

impl<'t> Machine<'t> {
    /// The value of an operation on words and on the contents of cells. With `None`, no step was taken.
    pub(super) fn compute(&mut self, term: &'t Term, env: &Env<'t>) -> Option<Value<'t>> {
        let Kind::Operation(operator, [first, second]) = term.kind() else { return None };
        (term.size() <= LARGEST).then_some(())?;
        let mut steps = self.steps + Steps(1);
        let value =
            on_words(*operator, self.word(first, env, &mut steps)?, self.word(second, env, &mut steps)?)?;
        (steps <= self.limit).then_some(())?;
        // Each of the steps makes the term smaller, so only the first can raise the horizon.
        self.horizon = self.horizon.max(Horizon::of(self.steps + Steps(1), self.size));
        self.size = Size(self.size.0.saturating_sub(term.size().0)) + Size(1);
        self.steps = steps;
        Some(value)
    }

    #[inline]
    fn word(&self, term: &'t Term, env: &Env<'t>, steps: &mut Steps) -> Option<i64> {
        match term.kind() {
            Kind::Var(var) => env.get(*var)?.as_word(),
            Kind::Int(number) => number.small(),
            kind => self.result(kind, env, steps),
        }
    }

    fn result(&self, redex: &'t Kind, env: &Env<'t>, steps: &mut Steps) -> Option<i64> {
        *steps += Steps(1);
        match redex {
            Kind::Operation(operator, [first, second]) => {
                operator.on_words(self.word(first, env, steps)?, self.word(second, env, steps)?)
            }
            Kind::Read(reference) => {
                let cell = match reference.kind() {
                    Kind::Var(var) => env.get(*var)?.as_cell(),
                    _ => Value::Quoted(reference).as_cell(),
                };
                self.cells.get(cell?)?.as_word()
            }
            _ => None,
        }
    }
}

/// `None` if the result is no word or boolean.
#[inline]
pub(super) fn on_words<'t>(operator: Operator, a: i64, b: i64) -> Option<Value<'t>> {
    operator.on_words(a, b).map(Value::Int).or_else(|| operator.accepts(a.cmp(&b)).map(Value::bool))
}
