//! The goals of a relation file with islands: its text for data, and a separating context for the rest.

use super::Plan;
use crate::check::search::{Outcome, Position, Search};
use crate::claim::Direction;
use crate::logic::{Judgement, Rule, Verdict};

impl Search {
    pub(super) fn literal_plan(&mut self, judgement: &Judgement) -> Plan {
        match self.kernel.question(judgement) {
            Ok(question) => self.answer(judgement, &question),
            Err(_) if self.kernel.definition().is_ok() => Rule::Unfold.into(),
            Err(_) => Plan::Stop(Verdict::Bounded, "no proof was found".to_owned()),
        }
    }

    /// Whether the goal is one that a context can refute, and that its text cannot settle.
    pub fn needs_context(&mut self, judgement: &Judgement) -> bool {
        let values = self.kernel.definition().map(|definition| definition.roles.values);
        let is_data =
            judgement.goal.as_pair().is_some_and(|(own, ty, _)| Ok(own) == values && ty.is_first_order());
        self.kernel.has_effects() && !is_data && self.kernel.apply(judgement, &Rule::Adequacy).is_ok()
    }

    pub fn contradict(&mut self, judgement: &Judgement, position: Position) -> Option<Outcome> {
        // At one world, each direction has had its turn already.
        let is_tried = judgement.direction == Direction::Both && judgement.worlds.single().is_some();
        if is_tried { None } else { self.attempt(judgement, Rule::Adequacy, position) }
    }
}
