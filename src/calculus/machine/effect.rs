//! The machine's steps for arithmetic, state and control.

use std::sync::LazyLock;

use im::OrdMap;

use super::env::Env;
use super::value::{Shape, Value};
use super::words::on_words;
use super::{Contraction, Control, Machine};
use crate::calculus::{Cell, Heap, Kind, Operator, Size, Term, Test, Type};

/// The machine's heap. It is persistent, so the watch can keep an old one for next to nothing.
#[derive(Clone, Default)]
pub struct Cells<'t> {
    values: OrdMap<Cell, Value<'t>>,
    writes: u64,
}

impl<'t> Cells<'t> {
    pub fn of(configuration: &'t Term) -> Cells<'t> {
        let Kind::Store(cells, parts) = configuration.kind() else { return Cells::default() };
        Cells {
            values: cells.iter().copied().zip(parts.iter().skip(1).map(Value::Quoted)).collect(),
            writes: 0,
        }
    }

    pub fn heap(&self) -> Heap {
        self.values.iter().map(|(cell, value)| (*cell, value.term())).collect()
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> Option<&Value<'t>> {
        self.values.get(&cell)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// How many assignments there have been.
    pub fn writes(&self) -> u64 {
        self.writes
    }
}

impl<'t> Machine<'t> {
    /// The result of `new value` or of `!value`.
    pub(super) fn access(&mut self, kind: &Kind, env: &Env<'t>, value: &Value<'t>) -> Option<Value<'t>> {
        let Kind::Allocate(ty, _) = kind else { return self.cells.get(value.as_cell()?).cloned() };
        let cell = self.cells.values.get_max().map_or(Cell(0), |(last, _)| *last + Cell(1));
        self.cells.values.insert(cell, value.clone());
        Some(Value::new(Shape::Made(Term::location(cell, env.close_type(*ty))), &self.tally))
    }

    /// The step of a construct with two operands.
    pub(super) fn operate(
        &mut self,
        kind: &Kind,
        [first, second]: [&Value<'t>; 2],
    ) -> Option<Contraction<'t>> {
        let removed = first.size() + second.size() + Size(1);
        let next = match kind {
            Kind::Operation(operator, _) => self.calculate(*operator, [first, second])?,
            Kind::Write(_) => {
                self.cells.values.insert(first.as_cell()?, second.clone());
                self.cells.writes += 1;
                Control::Return(Value::unit())
            }
            _ => return self.throw(first, second),
        };
        Some(Contraction { next, removed, added: Size(1) })
    }

    fn calculate(&self, operator: Operator, [first, second]: [&Value<'t>; 2]) -> Option<Control<'t>> {
        static DIVISION_BY_ZERO: LazyLock<Term> = LazyLock::new(|| Term::new(Kind::Omega(Type::int())));
        if let (Some(a), Some(b)) = (first.as_word(), second.as_word())
            && let Some(value) = on_words(operator, a, b)
        {
            return Some(Control::Return(value));
        }
        let test = Test::of(&operator.term(first.term(), second.term()))?;
        let result = test.decided()?;
        Some(match result.kind() {
            Kind::Omega(_) => Control::Evaluate(&DIVISION_BY_ZERO, Env::default()),
            Kind::Bool(value) => Control::Return(Value::bool(*value)),
            Kind::Int(number) if let Some(word) = number.small() => Control::Return(Value::Int(word)),
            _ => Control::Return(Value::new(Shape::Made(result.clone()), &self.tally)),
        })
    }

    /// The step of the `callcc` that the machine stands at, if it does and may take one.
    pub(super) fn capture(&mut self, control: &Control<'t>) -> Option<Contraction<'t>> {
        let Control::Evaluate(term, env) = control else { return None };
        let (Kind::Callcc(_, ty, body), true) = (term.kind(), self.steps < self.limit) else { return None };
        let removed = env.size_of(term, 0);
        let rest = Size(self.size.0.saturating_sub(removed.0));
        let stack = Shape::Stack(env.close_type(*ty), self.stack.capture(), rest);
        let env = env.clone().with(Value::new(stack, &self.tally));
        Some(Contraction { removed, added: env.size_of(body, 0), next: Control::Evaluate(body, env) })
    }

    fn throw(&mut self, value: &Value<'t>, continuation: &Value<'t>) -> Option<Contraction<'t>> {
        let (stack, added, next) = match continuation.shape() {
            Some(Shape::Stack(_, frames, rest)) => {
                (frames.clone(), *rest + value.size(), Control::Return(value.clone()))
            }
            _ => {
                let (body, env) = (continuation.as_continuation()?, Env::default().with(value.clone()));
                (Default::default(), env.size_of(body, 0), Control::Evaluate(body, env))
            }
        };
        self.stack.restore(stack);
        Some(Contraction { next, removed: self.size, added })
    }
}
