//! Proves summaries of recursive calls, and uses them. A use inside a summary's own proof is its
//! induction hypothesis.

mod draft;

use std::sync::Arc;

use self::draft::Subject;
pub use self::draft::SummaryDraft;
use super::shape::{arguments, generalisation};
use super::{Cause, Failure, GoalId, Path, Proof, Prover, parts, situation};
use crate::calculus::{Cell, Fact, Kind, Operator, Polynomial, Side, Term};
use crate::claim::Direction;
use crate::logic::kripke::{Aim, Ends, Move, Situation, Template};
use crate::logic::{Judgement, Obstacle, Rule, Why};

/// The calls that a summary is about.
pub enum Site {
    /// For each side that takes part, how many frames its call stands in.
    Pending([Option<usize>; 2]),
    /// That of the observed side, with one that the other side may come to make.
    Partnered(Side, Term),
}

impl Site {
    fn calls(&self, now: &Situation) -> Option<([Term; 2], [Vec<Cell>; 2])> {
        match self {
            Site::Pending(frames) => now.calls(*frames),
            Site::Partnered(side, partner) => {
                Some((side.arrange(now.redex(*side).clone(), partner.clone()), Default::default()))
            }
        }
    }

    fn rule(&self, ends: Ends) -> Move {
        match self {
            Site::Pending(frames) => Move::Summarise { frames: *frames, ends: Box::new(ends) },
            Site::Partnered(_, partner) => Move::Memoise { partner: partner.clone(), ends: Box::new(ends) },
        }
    }
}

const MOST_ROUNDS: usize = 80;
const DEEPEST: usize = 6;
const LARGEST: u64 = 20_000;

fn not_found(goal: &Judgement) -> Box<Failure> {
    Failure::at(goal, Cause::Stuck, "no summary of the recursive call was found")
}

impl Prover<'_> {
    /// Replaces the calls by what a summary says of their ends.
    pub(super) fn summarise(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        site: &Site,
        piece: &[bool],
        path: Path,
    ) -> Proof {
        let found = site.calls(now).filter(|(terms, _)| terms.iter().all(|term| term.nodes() < LARGEST));
        let (terms, cells) = found.ok_or_else(|| not_found(goal))?;
        // A side that takes no part takes no steps, so where it is observed, no induction is on its run.
        let is_idle = |side: Side| {
            matches!(site, Site::Pending(frames) if frames[side].is_none())
                && goal.direction != Direction::From(side.other())
        };
        let rank = (now.rank().is_some() || Side::BOTH.into_iter().any(is_idle)).then(Polynomial::default);
        let aim = Aim::Ends(Ends { template: Template::default(), rank }, cells);
        let calls = now.apart(aim, terms);
        let subject =
            Subject { shape: self.cuts.shape_of(&calls), piece: piece.to_vec(), direction: goal.direction };
        if let Some(number) = self.summaries.iter().rposition(|draft| draft.subject == subject) {
            return self.by_hypothesis(goal, now, (number, &calls), site, path);
        }
        let multiplies = parts(&calls.terms).any(|kind| {
            matches!(kind, Kind::Operation(Operator::Multiply, factors) if factors.iter().all(|own| !matches!(own.kind(), Kind::Int(_))))
        });
        let (number, degrees) =
            (self.summaries.len(), if multiplies { [true, false] } else { [false, true] });
        let proof =
            self.first_of(degrees.into_iter().filter(|_| number < DEEPEST), |prover, is_quadratic| {
                let draft = SummaryDraft::new(
                    subject.clone(),
                    &calls,
                    is_quadratic,
                    &prover.thresholds,
                    &mut prover.kernel.solver,
                );
                prover.summaries.push(draft);
                let proved = prover.prove_summary(goal, number, path);
                let draft = prover.summaries.pop()?;
                Some(proved.and_then(|_| {
                    prover.by_summary(goal, site, draft.instance(now, &calls).zip(draft.lemma), path)
                }))
            });
        proof.unwrap_or_else(|| Err(not_found(goal)))
    }

    fn prove_summary(&mut self, goal: &Judgement, number: usize, path: Path) -> Proof {
        for _ in 0..MOST_ROUNDS {
            let (draft, language) = (&mut self.summaries[number], self.kernel.language(Side::Left));
            let Some(lemma) = draft.statement(&mut self.kernel.solver, language) else { break };
            tracing::debug!(facts = ?lemma.facts, aim = ?lemma.aim, "summary");
            (draft.lemma, draft.is_stale) =
                (Some((Arc::new(lemma.clone()), GoalId(self.goals.len()))), false);
            let (lemma, path) =
                (lemma.judgement(goal.direction), Path { forks: 0, summary: Some(number), ..path });
            if let Some(proof) = self.tentatively(
                |prover| prover.onwards(&lemma, path),
                |prover| prover.summaries[number].is_stale,
            ) {
                return proof;
            }
        }
        Err(not_found(goal))
    }

    fn by_hypothesis(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        (number, calls): (usize, &Situation),
        site: &Site,
        path: Path,
    ) -> Proof {
        let draft = &mut self.summaries[number];
        draft.include(calls, &mut self.kernel.solver);
        let ends = draft.instance(now, calls).filter(|_| !draft.is_stale);
        if let Some((inner, outer)) = ends.as_ref().and_then(|ends| ends.rank.as_ref()).zip(now.rank()) {
            // The ranks of two summaries cannot be compared.
            if path.summary != Some(number) {
                return Err(not_found(goal));
            }
            let descends =
                [Fact::at_most(outer, inner).negation(), Fact::at_most(&Polynomial::default(), outer)];
            if !self.kernel.follow(&now.facts, &descends) {
                draft.reject_rank();
            }
        }
        let found = ends.zip(draft.lemma.clone());
        if draft.is_stale { Ok(GoalId::POSTPONED) } else { self.by_summary(goal, site, found, path) }
    }

    fn by_summary(
        &mut self,
        goal: &Judgement,
        site: &Site,
        found: Option<(Ends, (Arc<Situation>, GoalId))>,
        path: Path,
    ) -> Proof {
        let (ends, (lemma, proof)) = found.ok_or_else(|| not_found(goal))?;
        self.apply_then(goal, Rule::Kripke(site.rule(ends)), path, |prover, rule, premise, path| {
            if premise.why != Why::Induction {
                return prover.premise(rule, premise, path);
            }
            let calls = &premise.judgement;
            let rule =
                generalisation(&lemma, calls.direction, situation(calls)?).ok_or_else(|| not_found(calls))?;
            prover.apply_then(calls, Rule::Kripke(Move::Generalise(rule)), path, |_, _, _, _| Ok(proof))
        })
    }

    /// The calls of a summary have come to rest.
    pub(super) fn end(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Proof {
        let (Some(values), Some(number), Aim::Ends(ends, _), None) =
            (now.outcomes(), path.summary, &now.aim, now.survivor)
        else {
            return Err(Failure::at(
                goal,
                Cause::Stuck,
                "a summarised call does not end as its partner does",
            ));
        };
        let data =
            self.kernel.typer(Side::Left).type_of(&values[Side::Left][0]).filter(|ty| ty.is_first_order());
        self.summaries[number].include_end(&values, data, &now.facts, &mut self.kernel.solver);
        if self.summaries[number].is_stale {
            return Ok(GoalId::POSTPONED);
        }
        let rule = Move::End(arguments(&ends.template, &values).ok_or_else(|| not_found(goal))?);
        match self.kernel.apply(goal, &Rule::Kripke(rule.clone())) {
            Err(Obstacle::Symbol(symbol)) => self.by(goal, Move::Split(symbol), path),
            _ => self.by(goal, rule, path),
        }
    }
}
