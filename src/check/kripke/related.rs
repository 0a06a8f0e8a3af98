//! The way from a goal of a relation file to those of the Kripke relation.

use super::{Cause, Failure, Path, Proof, Prover};
use crate::claim::Direction;
use crate::logic::kripke::Move;
use crate::logic::{Goal, Judgement, Logic, Rule, Step};

impl Prover<'_> {
    /// Data is taken apart by the file's own clauses, down to the functions and packages in it.
    pub(super) fn related(&mut self, goal: &Judgement, path: Path) -> Proof {
        if self.kernel.apply(goal, &Rule::Kripke(Move::Open)).is_ok() {
            return self.by(goal, Move::Open, path);
        }
        let departure = self.kernel.reduction(goal).err().map(|departure| departure.to_string());
        let stuck =
            Failure::at(goal, Cause::Stuck, departure.unwrap_or_else(|| "no rule applies".to_owned()));
        let values = self.kernel.definition().map(|definition| definition.roles.values);
        if !matches!(goal.goal, Goal::Holds { predicate, .. } if Ok(predicate) == values) {
            return Err(stuck);
        }
        // Choices and negations are left to the search that can refute too.
        let is_conjunction = |Step { logic, premises }| {
            matches!(logic, Logic::All | Logic::AllSuffice)
                && premises.iter().all(|own| !own.negated && matches!(own.judgement.goal, Goal::Holds { .. }))
        };
        let rule = if goal.direction == Direction::Both { Rule::Directions } else { Rule::Unfold };
        if self.kernel.apply(goal, &rule).is_ok_and(is_conjunction) {
            self.apply(goal, rule, path)
        } else {
            Err(stuck)
        }
    }
}
