//! Watches a run for a call that is entered again before it has returned.

use super::effect::Cells;
use super::value::Value;
use crate::calculus::{Kind, Steps, Term, Type};

/// A call of a lambda, or a throw, as the machine is about to make it.
pub struct Entry<'e, 't> {
    pub body: &'t Term,
    pub operands: [&'e Value<'t>; 2],
    pub writes: u64,
    pub at: Steps,
    pub height: usize,
}

/// The same, kept for later.
#[derive(Clone)]
pub struct Call<'t> {
    pub body: &'t Term,
    pub operands: [Value<'t>; 2],
    /// The type of a throw.
    pub throw: Option<Type>,
    pub cells: Cells<'t>,
    pub at: Steps,
}

impl Call<'_> {
    /// The redex, with the cells that it can get at.
    pub fn term(&self) -> Term {
        let [first, second] = self.operands.each_ref().map(Value::term);
        let redex = match self.throw {
            Some(ty) => Term::new(Kind::Throw(ty, [first, second])),
            None => first.apply(second),
        };
        if redex.has_cells() { self.cells.heap().footprint(&redex) } else { redex }
    }
}

/// Brent's cycle detection, on pending calls: the mark moves on when its call returns, and when
/// it has stood for as many steps as came before it.
#[derive(Default)]
pub struct Watch<'t> {
    mark: Option<Mark<'t>>,
}

struct Mark<'t> {
    call: Call<'t>,
    stack_height: usize,
    /// The first few calls of the same code, with other values. They hint at a growing loop.
    near_misses: Vec<Call<'t>>,
}

pub enum Sighting<'t> {
    /// This `omega` was reached at this step.
    Omega(Term, Steps),
    /// The first call was still pending when the same call was made again.
    Repeat(Call<'t>, Call<'t>),
    /// The first call was still pending at these calls of its code.
    Resemblance(Call<'t>, Vec<Call<'t>>),
}

impl<'t> Watch<'t> {
    const NEAR_MISSES: usize = 6;
    /// Generalising costs more than short runs do.
    const PATIENCE: Steps = Steps(200);

    pub fn returned_to(&mut self, stack_height: usize) {
        if self.mark.as_ref().is_some_and(|mark| stack_height < mark.stack_height) {
            self.mark = None;
        }
    }

    pub fn entered(&mut self, entry: Entry<'_, 't>, call: impl Fn() -> Call<'t>) -> Option<Sighting<'t>> {
        let now = entry.at;
        if let Some(mark) = &mut self.mark {
            let same_code = std::ptr::eq(mark.call.body, entry.body);
            let is_alike =
                || mark.call.operands.iter().zip(entry.operands).all(|(a, b)| a.digest() == b.digest());
            if same_code
                && mark.call.cells.writes() == entry.writes
                && is_alike()
                && mark.call.term() == call().term()
            {
                let first = self.mark.take()?.call;
                return Some(Sighting::Repeat(first, call()));
            }
            if now <= mark.call.at + mark.call.at + Steps(8) {
                if same_code && now > Self::PATIENCE && mark.near_misses.len() < Self::NEAR_MISSES {
                    mark.near_misses.push(call());
                }
                return None;
            }
        }
        let old =
            self.mark.replace(Mark { call: call(), stack_height: entry.height, near_misses: Vec::new() })?;
        (!old.near_misses.is_empty()).then_some(Sighting::Resemblance(old.call, old.near_misses))
    }
}
