//! Inductions whose sides make their recursive calls in different orders, or different numbers of times.

use super::head::{Course, is_at_head};
use super::shape::analogue;
use super::summary::Site;
use super::{Cause, Failure, Path, Proof, Prover};
use crate::calculus::{Kind, Side, Term};
use crate::claim::Direction;
use crate::logic::kripke::{Move, Situation, is_self_contained};
use crate::logic::{Judgement, Rule};

impl Prover<'_> {
    /// Takes a side past the head that it stands at.
    pub(super) fn memoise(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Proof {
        let Direction::From(observed) = goal.direction else {
            return self.apply(goal, Rule::Directions, path);
        };
        let side = if is_at_head(&now.terms[observed]) { observed } else { observed.other() };
        if !is_self_contained(now.redex(side)) {
            return Err(Failure::at(goal, Cause::Stuck, "the recursive call depends on more than data"));
        }
        let mut recalls = (0..now.answers.len()).map(|answer| Move::Recall { side, answer });
        if let Some(recall) =
            recalls.find(|rule| self.kernel.apply(goal, &Rule::Kripke(rule.clone())).is_ok())
        {
            return self.by(goal, recall, path);
        }
        let course = self.course_of(now, side);
        let partners = if side == observed && !matches!(course, Course::Stops) {
            self.partners(now, observed, path)
        } else {
            Vec::new()
        };
        // Each end that is reached weakens the summary for good, so no call is unrolled if that would open new cases.
        let unrolling = (!matches!(course, Course::DependsOn(_))).then_some(None);
        let proof = self.first_of(partners.into_iter().map(Some).chain(unrolling), |prover, partner| {
            Some(match partner {
                Some(partner) => prover.summarise(goal, now, &Site::Partnered(side, partner), &[], path),
                None => prover.unroll(goal, side, path),
            })
        });
        proof.unwrap_or_else(|| Err(Failure::at(goal, Cause::Stuck, "the other side makes no such call")))
    }

    /// The calls of the other side that may go with the observed one.
    fn partners(&mut self, now: &Situation, observed: Side, path: Path) -> Vec<Term> {
        let (other, call) = (observed.other(), now.redex(observed));
        let hypothesis = path.summary.and_then(|number| self.summaries[number].lemma.as_ref());
        if let Some(partner) =
            hypothesis.and_then(|(lemma, _)| analogue(&lemma.terms[observed], call, &lemma.terms[other]))
        {
            return vec![partner];
        }
        let (Kind::App(_, argument), Kind::App(function, _), true) =
            (call.kind(), now.redex(other).kind(), is_at_head(&now.terms[other]))
        else {
            return Vec::new();
        };
        let mut partners = vec![function.clone().apply(argument.clone()), now.redex(other).clone()];
        partners.dedup();
        partners.retain(|partner| {
            is_self_contained(partner) && self.kernel.typer(other).type_of(partner).is_some()
        });
        partners
    }
}
