//! The search for proofs in the Kripke relation.
//!
//! An island, a table or a general goal starts as small as it can be. Where the proof meets a case that
//! it lacks, the case is added to its draft, and that part of the proof is made again.

mod attempt;
mod cut;
mod draft;
mod failure;
mod head;
mod hint;
mod induction;
mod island;
mod memoise;
mod related;
mod running;
mod shape;
mod summary;
mod transitions;
mod turn;
mod values;

use std::time::Instant;

use rustc_hash::FxHashSet;

pub use self::attempt::Attempts;
use self::cut::Cuts;
use self::failure::{Cause, Failure};
use self::induction::Pace;
use self::island::IslandDraft;
use self::summary::SummaryDraft;
use self::values::TableDraft;
use super::budget::Effort;
use crate::calculus::{Integer, Kind, Term, deep};
use crate::claim::Comparison;
use crate::logic::kripke::{Move, Situation};
use crate::logic::{Descent, Goal, Judgement, Kernel, Premise, Rule, Why};
use crate::witness::Edge;

struct Prover<'c> {
    kernel: Kernel,
    claim: &'c Comparison,
    effort: Effort,
    pace: Pace,
    deadline: Option<Instant>,
    work: u64,
    /// The goals that are proved, given those that are still open.
    goals: Vec<Justified>,
    cuts: Cuts,
    /// The drafts of the rules that are open, outermost first.
    islands: Vec<IslandDraft>,
    tables: Vec<TableDraft>,
    summaries: Vec<SummaryDraft>,
    /// The integers that the programs mention, at which a bound may settle.
    thresholds: Vec<Integer>,
    /// What became of the claim's hints.
    remarks: Vec<String>,
}

struct Justified {
    judgement: Judgement,
    rule: Rule,
    premises: Vec<(Edge, GoalId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GoalId(usize);

impl GoalId {
    /// Stands for a proof that waits for a draft to be used again. It is never part of a witness.
    const POSTPONED: GoalId = GoalId(usize::MAX);
}

type Proof = Result<GoalId, Box<Failure>>;

/// What lies between the claim and a goal.
#[derive(Clone, Copy, Default)]
struct Path {
    /// Rules with more than one case.
    forks: u64,
    /// Premises that guard a cycle.
    guards: u64,
    /// No cycle may pass a fresh start, so the cuts before the last one are out of reach.
    first_cut: usize,
    /// How many recursive calls each side is to make before it stops at one.
    skips: [u8; 2],
    /// The calls that were unrolled for want of a summary.
    unrollings: u8,
    /// How many cells were left when garbage was last dropped.
    cells: usize,
    /// The draft of the summary that is being proved.
    summary: Option<usize>,
}

impl Prover<'_> {
    fn prove(&mut self, goal: &Judgement, path: Path) -> Proof {
        let weight = |term: &&Term| term.size().0.saturating_add(term.symbolic_nodes()).min(1 << 16);
        self.work += 1 + goal.goal.terms().iter().map(weight).sum::<u64>() / 256;
        let (most_work, most_forks) = match self.pace {
            Pace::Unrolled => (
                self.effort.goals.saturating_mul((4 * self.effort.candidates as u64).min(12)),
                self.effort.depth / 3,
            ),
            _ => (self.effort.goals.saturating_mul(3), self.effort.depth / 5),
        };
        if self.work > most_work {
            return Err(Failure::at(goal, Cause::Spent, "the search for a proof reached its bounds here"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Failure::at(goal, Cause::Spent, "the time ran out: raise --timeout"));
        }
        if path.forks > most_forks {
            return Err(Failure::at(goal, Cause::TooDeep, "the cases on this path do not come to an end"));
        }
        deep(|| match &goal.goal {
            Goal::Kripke(now) if now.is_running() => self.running(goal, now, path),
            Goal::Kripke(now) => self.values(goal, now, path),
            Goal::Equivalent { .. } => self.by(goal, Move::Open, path),
            _ => self.related(goal, path),
        })
    }

    fn by(&mut self, goal: &Judgement, rule: Move, path: Path) -> Proof {
        self.apply(goal, Rule::Kripke(rule), path)
    }

    /// Applies a rule, and proves its premises.
    fn apply(&mut self, goal: &Judgement, rule: Rule, path: Path) -> Proof {
        self.apply_then(goal, rule, path, |prover, rule, premise, path| prover.premise(rule, premise, path))
    }

    /// The goal is numbered before its premises, so that they can refer back to it.
    fn apply_then(
        &mut self,
        goal: &Judgement,
        rule: Rule,
        path: Path,
        mut prove: impl FnMut(&mut Self, &Rule, &Premise, Path) -> Proof,
    ) -> Proof {
        let premises =
            self.kernel.apply(goal, &rule).map_err(|obstacle| Failure::refused(goal, obstacle))?.premises;
        tracing::trace!(?rule, terms = ?goal.goal.terms(), premises = premises.len());
        let id = GoalId(self.goals.len());
        self.goals.push(Justified { judgement: goal.clone(), rule: rule.clone(), premises: Vec::new() });
        let is_fork =
            premises.len() > 1 && matches!(rule, Rule::Kripke(Move::Branch { .. } | Move::Split(_)));
        for (number, premise) in premises.iter().enumerate() {
            let edge =
                Edge { premise: Some(number), why: premise.why, negated: false, descent: premise.descent };
            let guards = path.guards + u64::from(premise.descent == Descent::Lower);
            let first_cut = if premise.descent == Descent::Apart { self.cuts.len() } else { path.first_cut };
            match prove(
                self,
                &rule,
                premise,
                Path { forks: path.forks + u64::from(is_fork), guards, first_cut, ..path },
            ) {
                Ok(proof) => self.goals[id.0].premises.push((edge, proof)),
                Err(mut failure) => {
                    failure.trail.push((goal.clone(), rule, edge));
                    return Err(failure);
                }
            }
        }
        Ok(id)
    }

    /// A goal in a future world may be absurd, and one that the opponent comes back to may have been seen.
    fn premise(&mut self, rule: &Rule, Premise { judgement: goal, why, .. }: &Premise, path: Path) -> Proof {
        let (Rule::Kripke(rule), Goal::Kripke(now)) = (rule, &goal.goal) else {
            return self.prove(goal, path);
        };
        let has_new_facts = matches!((rule, why), (Move::Enter | Move::Split(_), _) | (_, Why::Answer));
        if has_new_facts && !now.facts.is_empty() && self.kernel.solver.is_impossible(&now.facts) {
            return self.by(goal, Move::Absurd, path);
        }
        match (rule, why) {
            (Move::Callback { .. } | Move::Bind { .. } | Move::Ask, Why::Answer) => {
                self.cut(goal, path, Self::prove)
            }
            _ => self.prove(goal, path),
        }
    }

    /// Makes a proof, and forgets all that it added if it fails or `is_void` says so.
    fn tentatively(
        &mut self,
        prove: impl FnOnce(&mut Self) -> Proof,
        is_void: impl Fn(&Self) -> bool,
    ) -> Option<Proof> {
        let (goals, cuts) = (self.goals.len(), self.cuts.len());
        let proof = prove(self);
        let is_void = is_void(self) && !proof.as_ref().is_err_and(|failure| failure.cause == Cause::Spent);
        if is_void || proof.is_err() {
            self.goals.truncate(goals);
            self.cuts.truncate(cuts);
        }
        (!is_void).then_some(proof)
    }

    /// The first of the ways that gives a proof. If none does, the first failure is the one to report.
    fn first_of<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        mut prove: impl FnMut(&mut Self, W) -> Option<Proof>,
    ) -> Option<Proof> {
        let mut first: Option<Box<Failure>> = None;
        for way in ways {
            let (goals, cuts) = (self.goals.len(), self.cuts.len());
            let failure = match prove(self, way) {
                None => continue,
                Some(Err(failure)) if failure.cause != Cause::Spent => failure,
                settled => return settled,
            };
            self.goals.truncate(goals);
            self.cuts.truncate(cuts);
            let kept = first.get_or_insert(failure);
            tracing::debug!(kept.note, "a way has failed");
        }
        first.map(Err)
    }
}

fn situation(goal: &Judgement) -> Result<&Situation, Box<Failure>> {
    let Goal::Kripke(now) = &goal.goal else {
        return Err(Failure::at(goal, Cause::Stuck, "no rule applies"));
    };
    Ok(now)
}

/// Each node of the terms, once.
fn parts(terms: &[Term; 2]) -> impl Iterator<Item = &Kind> {
    let (mut pending, mut seen) = (Vec::from_iter(terms), FxHashSet::default());
    std::iter::from_fn(move || {
        let kind = pending.pop()?.kind();
        pending.extend(kind.parts().filter(|part| seen.insert(std::ptr::from_ref(part.kind()))));
        Some(kind)
    })
}
