//! Compiles the opponent's pattern matches to tests, in the usual way.

use super::{Place, Realiser, blank_if_unused};
use crate::calculus::{Arm as CaseArm, Former, Kind, Side, Term, Type, Var};
use crate::check::opponent::strategy::{Arm, Received};
use crate::generate::Sort;

/// A row of a pattern match. `None` is a pattern that has matched already.
#[derive(Clone)]
struct Row<'a> {
    patterns: Vec<Option<Term>>,
    arm: &'a Arm,
}

impl Realiser<'_, '_> {
    pub(super) fn inspect(
        &mut self,
        subject: Received,
        result: Option<Sort>,
        arms: &[Arm],
        is_answer: bool,
    ) -> Option<Term> {
        let (place, side) = (self.places.get(&subject.id)?.clone(), self.side);
        let mut rows: Vec<Row> =
            arms.iter().map(|arm| Row { patterns: vec![arm.form.patterns[side].clone()], arm }).collect();
        rows.sort_by_key(|row| row.arm.form.ignores(side));
        self.matrix(&[place], rows, result, is_answer)
    }

    /// The first row that matches wins.
    fn matrix<'a>(
        &mut self,
        places: &[Place],
        mut rows: Vec<Row<'a>>,
        result: Option<Sort>,
        is_answer: bool,
    ) -> Option<Term> {
        for Row { patterns, arm } in &mut rows {
            for (pattern, place) in patterns.iter_mut().zip(places) {
                if let Some(Kind::Symbol(symbol)) = pattern.as_ref().map(Term::kind) {
                    self.places.insert(arm.parts[arm.form.part_of(self.side, *symbol)?].id, place.clone());
                    *pattern = None;
                }
            }
        }
        let Some(first) = rows.first() else {
            // No related value has this form, so the two sides owe each other nothing here.
            let ending =
                (self.side == self.strategy.observed || self.language().is_total()).then(|| self.end(result));
            return ending.flatten().or_else(|| Some(self.diverge(result)));
        };
        let Some((column, tested)) =
            first.patterns.iter().enumerate().find_map(|(i, pattern)| Some((i, pattern.clone()?)))
        else {
            return self.arm(first.arm, result, is_answer);
        };
        let subject = self.here(&places[column]);
        let branch = |this: &mut Self, construct: Kind<(), ()>, parts: Vec<Term>, is_answer| {
            let mut places = places.to_vec();
            places.extend(parts.iter().map(|term| this.place(term.clone())));
            let narrow = |mut row: Row<'a>| match row.patterns[column].take() {
                Some(pattern) if pattern.kind().construct() != construct => None,
                pattern => {
                    let inner = pattern.iter().flat_map(|pattern| pattern.kind().parts().cloned().map(Some));
                    row.patterns.extend(inner.chain(std::iter::repeat(None)).take(parts.len()));
                    Some(row)
                }
            };
            this.matrix(&places, rows.iter().cloned().filter_map(narrow).collect(), result, is_answer)
        };
        let (construct, width) = (tested.kind().construct(), tested.kind().parts().count());
        match tested.kind() {
            Kind::Bool(_) => {
                let [yes, no] = [true, false].map(|value| branch(self, Kind::Bool(value), vec![], false));
                Some(match [yes?, no?] {
                    [yes, no] if yes == no => yes,
                    arms if arms == [true, false].map(Term::bool) && self.language().observes_booleans() => {
                        subject
                    }
                    [yes, no] => Term::new(Kind::If(subject, yes, no)),
                })
            }
            Kind::Inject(_, sum, _) => {
                let (name, payloads) = (self.name(), sum.head().parts());
                let [left, right] = Side::BOTH.map(|side| {
                    let ty = payloads.get(side as usize).copied().unwrap_or_else(Type::unit);
                    self.under(ty, |this| branch(this, Kind::Inject(side, (), ()), vec![Term::var(0)], false))
                });
                let [left, right] =
                    [left?, right?].map(|body| CaseArm { name: blank_if_unused(name, &body), body });
                Some(match sum.built_by(Former::Computation) {
                    _ if left == right && left.body.occurrences(Var(0)) == 0 => {
                        left.body.substitute(&Term::unit())
                    }
                    Some([_, exception]) => {
                        Term::new(Kind::Handle(subject, [left, self.passed_on(exception).unwrap_or(right)]))
                    }
                    None => Term::new(Kind::Case(subject, [left, right])),
                })
            }
            Kind::Pair(_) | Kind::Tuple(_) => branch(
                self,
                construct,
                (0..width).map(|index| subject.clone().field(index, width)).collect(),
                is_answer,
            ),
            Kind::Fold(..) => branch(self, construct, vec![subject.unfold()], is_answer),
            _ => branch(self, construct, vec![], is_answer),
        }
    }

    fn arm(&mut self, arm: &Arm, result: Option<Sort>, is_answer: bool) -> Option<Term> {
        let observed = self.strategy.observed;
        if self.side == observed || !arm.form.ignores(observed) {
            return self.node_at(arm.then, is_answer);
        }
        // The observed side may have any value here, and may stop on it. So this side has to stop.
        self.end(result)
    }

    /// The simplest way for a move to stop.
    fn end(&mut self, result: Option<Sort>) -> Option<Term> {
        let Some(sort) = result else { return Some(self.stop()) };
        let value = self.smallest(sort, 0)?;
        Some(self.continuation.iter().fold(value, |value, continuation| self.here(continuation).apply(value)))
    }
}
