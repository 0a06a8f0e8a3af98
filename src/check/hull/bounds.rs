//! Upper bounds on variables, their negations and their differences.

use rustc_hash::FxHashMap;

use super::equations::Equations;
use super::image::Image;
use super::ladder::{Ladder, Subject};
use crate::calculus::{Fact, Integer, Model, Polynomial};

#[derive(Clone, Default)]
pub struct Bounds(Vec<Bound>);

#[derive(Clone)]
struct Bound {
    form: Polynomial,
    /// `None` once it is given up.
    limit: Option<Integer>,
    moves: u32,
    /// Whether it follows from the equations and an earlier bound.
    is_derived: bool,
}

impl Bounds {
    pub fn at(forms: &[Polynomial], point: &Model) -> Bounds {
        let tight =
            |form: Polynomial| Bound { limit: Some(form.evaluate(point)), form, moves: 0, is_derived: true };
        Bounds(forms.iter().flat_map(|form| [-form, form.clone()]).map(tight).collect())
    }

    /// Of the forms that the equations make parallel, only the first is widened, and the others follow it.
    /// Counters that move in step would otherwise pass each threshold one after another.
    pub fn widen(&mut self, image: &mut Image, equations: &Equations, ladder: &Ladder, changes: u32) {
        let mut limits = FxHashMap::from_iter([(Polynomial::default(), Some(Integer::ZERO))]);
        let floor = |a: Integer, b: &Integer| a.divide(b).map(|(quotient, _)| quotient);
        for bound in &mut self.0 {
            // scale * form == stride * direction + offset
            let (scale, reduced) = equations.reduce(&bound.form);
            let offset = reduced.offset();
            let moving = &reduced - &offset.clone().into();
            let stride = moving.summands().fold(Integer::ZERO, |stride, summand| stride.gcd(&summand.1));
            let direction = moving.quotient(&stride.clone().into());
            bound.is_derived = limits.contains_key(&direction);
            if let Some(limit) = limits.get(&direction) {
                bound.limit = limit.as_ref().and_then(|limit| floor(&(&stride * limit) + &offset, &scale));
            } else {
                bound.widen(image, ladder, changes);
                let limit =
                    bound.limit.as_ref().and_then(|limit| floor(&(&scale * limit) - &offset, &stride));
                limits.insert(direction, limit);
            }
        }
    }

    pub fn facts(&self) -> Vec<Fact> {
        let own = self.0.iter().filter(|bound| !bound.is_derived);
        own.filter_map(|bound| Some(bound.fact(bound.limit.as_ref()?))).collect()
    }
}

impl Bound {
    fn widen(&mut self, image: &mut Image, ladder: &Ladder, changes: u32) {
        let Some(limit) = self.limit.as_ref().filter(|limit| !image.satisfies(&self.fact(limit))) else {
            return;
        };
        let rungs = ladder.rungs(self.subject(), self.moves, changes);
        let rungs = Vec::from_iter(rungs.into_iter().filter(|rung| rung > limit));
        let mut holds = |rung: &Integer| image.satisfies(&self.fact(rung));
        let first = rungs.last().is_some_and(&mut holds).then(|| rungs.partition_point(|rung| !holds(rung)));
        self.limit = first.and_then(|first| rungs.get(first)).filter(|rung| holds(rung)).cloned();
        // The first limit came from one arbitrary point, so leaving it is no sign of growth.
        self.moves += u32::from(changes > 0);
    }

    fn subject(&self) -> Subject {
        match Vec::from_iter(self.form.summands())[..] {
            [(_, coefficient)] if coefficient.is_negative() => Subject::NegatedVariable,
            [_] => Subject::Variable,
            _ => Subject::Difference,
        }
    }

    fn fact(&self, limit: &Integer) -> Fact {
        Fact::at_most(&self.form, &limit.clone().into())
    }
}
