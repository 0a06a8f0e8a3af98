//! Watches a run for a call that is entered again before it has returned.

use super::value::Value;
use crate::calculus::{Steps, Term};

/// A call of a lambda, as the machine was about to make it.
#[derive(Clone)]
pub struct Call<'t> {
    pub body: &'t Term,
    pub function: Value<'t>,
    pub argument: Value<'t>,
    pub at: Steps,
}

impl Call<'_> {
    pub fn term(&self) -> Term {
        self.function.term().apply(self.argument.term())
    }

    fn digest(&self) -> [u64; 2] {
        [self.function.digest(), self.argument.digest()]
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
    /// The first call was still pending when the same call was made at this step.
    Repeat(Call<'t>, Steps),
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

    pub fn entered(&mut self, call: Call<'t>, stack_height: usize) -> Option<Sighting<'t>> {
        let now = call.at;
        if let Some(mark) = &mut self.mark {
            let same_code = std::ptr::eq(mark.call.body, call.body);
            if same_code && mark.call.digest() == call.digest() && mark.call.term() == call.term() {
                return Some(Sighting::Repeat(mark.call.clone(), now));
            }
            if now <= mark.call.at + mark.call.at + Steps(8) {
                if same_code && now > Self::PATIENCE && mark.near_misses.len() < Self::NEAR_MISSES {
                    mark.near_misses.push(call);
                }
                return None;
            }
        }
        let old = self.mark.replace(Mark { call, stack_height, near_misses: Vec::new() })?;
        (!old.near_misses.is_empty()).then_some(Sighting::Resemblance(old.call, old.near_misses))
    }
}
