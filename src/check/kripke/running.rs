//! Goals whose programs have control: run them, and take each case that they ask for.

use std::time::Instant;

use super::{Cause, Failure, Pace, Path, Proof, Prover};
use crate::calculus::stepper::Status;
use crate::calculus::{Fact, Side, Steps, Symbol, Term, Test, TypeKind, Wrapper, machine};
use crate::claim::Direction;
use crate::logic::kripke::{Move, Situation};
use crate::logic::{Judgement, Obstacle, Rule};

impl Prover<'_> {
    pub(super) fn running(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Proof {
        if is_worth_comparing(now) && self.kernel.apply(goal, &Rule::Kripke(Move::Identical)).is_ok() {
            return self.by(goal, Move::Identical, path);
        }
        let cells = |now: &Situation| now.terms.iter().map(|term| term.heap().iter().count()).sum::<usize>();
        if cells(now) > 2 * path.cells + 16 {
            return self.by(goal, Move::Collect, Path { cells: cells(&now.collected()), ..path });
        }
        // The observed side goes first: where it diverges, the other need not be looked at.
        let first = goal.from().unwrap_or(Side::Left);
        let sides = [first, first.other()];
        let statuses = now.terms.each_ref().map(Term::status);
        if statuses.contains(&Status::Reducible) {
            match if self.pace == Pace::Unrolled { Err(()) } else { self.run_to_heads(goal, now, path) } {
                Err(()) => return self.run(goal, now, sides, path),
                Ok(Some(proof)) => return proof,
                Ok(None) => {}
            }
        }
        for side in sides {
            match statuses[side] {
                Status::Waits(_) if let Some(test) = Test::of(now.redex(side)) => {
                    return self.branch(goal, now, test.fact, path);
                }
                Status::Waits(symbol) => return self.by(goal, Move::Split(symbol), path),
                Status::Calls(_) if let Some(proof) = self.question(goal, now, side, path) => return proof,
                Status::Stuck => return Err(Failure::at(goal, Cause::Stuck, "a side is stuck")),
                _ => {}
            }
        }
        if let Some(proof) = self.recur(goal, now, path) {
            return proof;
        }
        let proof = self.first_of([false, true], |prover, remembers| {
            if remembers { prover.remember(goal, now, path) } else { Some(prover.turn(goal, now, path)) }
        });
        proof.unwrap_or_else(|| self.turn(goal, now, path))
    }

    fn run(&mut self, goal: &Judgement, now: &Situation, sides: [Side; 2], path: Path) -> Proof {
        let (mut steps, fuel, deadline) = ([Steps(0); 2], self.effort.fuel, self.deadline);
        for side in sides.into_iter().filter(|&side| now.terms[side].status() == Status::Reducible) {
            let gives_up = |held: machine::Footprint| {
                held.exceeds(fuel) || deadline.is_some_and(|end| Instant::now() >= end)
            };
            match machine::run_unless(&now.terms[side], self.kernel.language(side), fuel, &[], gives_up) {
                Err(evidence) if goal.direction == Direction::From(side) => {
                    return self.by(goal, Move::Diverges(evidence), path);
                }
                Err(_) => return self.part_ways(goal, now, "one side diverges", path),
                Ok(trace) if trace.term.is_exhausted() => {
                    return Err(Failure::at(
                        goal,
                        Cause::OutOfFuel,
                        format!("a side {}", crate::calculus::Term::EXHAUSTED),
                    ));
                }
                Ok(trace) if trace.term.status() == Status::Reducible => {
                    self.work += trace.steps.0 / 500;
                    let note = format!(
                        "a side does not stop within {fuel} steps, or the memory that they allow: raise --fuel"
                    );
                    return Err(Failure::at(goal, Cause::OutOfFuel, note));
                }
                Ok(trace) => {
                    self.work += trace.steps.0 / 500;
                    self.kernel.remember(&now.terms[side], &[], &trace);
                    steps[side] = trace.steps;
                }
            }
        }
        self.by(goal, Move::Run(steps), path)
    }

    pub(super) fn branch(&mut self, goal: &Judgement, now: &Situation, fact: Fact, path: Path) -> Proof {
        let only = self.decided(now, &fact);
        self.by(goal, Move::Branch { fact, only }, path)
    }

    /// The truth of a fact, if those of the goal settle it.
    pub(super) fn decided(&mut self, now: &Situation, fact: &Fact) -> Option<bool> {
        [true, false].into_iter().find(|&holds| self.kernel.follow(&now.facts, &[fact.or_negation(holds)]))
    }

    /// The two sides no longer do the same. Each is then safe only if it can never finish the program.
    pub(super) fn part_ways(&mut self, goal: &Judgement, now: &Situation, why: &str, path: Path) -> Proof {
        if now.survivor.is_some() {
            return Err(Failure::at(goal, Cause::Stuck, why));
        }
        if goal.direction == Direction::Both {
            return self.apply(goal, Rule::Directions, path);
        }
        // Where the rest is only stuck, it is this difference that the reader has to see.
        self.by(goal, Move::Abandon, path).map_err(|failure| match failure.cause {
            Cause::Stuck if !self.hints_at_inconsistency() => Failure::at(goal, Cause::Stuck, why),
            _ => failure,
        })
    }

    pub(super) fn split_or_part(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        obstacle: Obstacle,
        path: Path,
    ) -> Proof {
        match obstacle {
            Obstacle::Symbol(symbol) if has_forms(symbol) => self.by(goal, Move::Split(symbol), path),
            Obstacle::Symbol(_) => self.part_ways(goal, now, "the values may differ", path),
            _ => self.part_ways(goal, now, &obstacle.to_string(), path),
        }
    }

    /// Calls of pure functions on functions need not be made in step either: the observed side makes all
    /// of its own, and each of the other's is then compared with those.
    fn remember(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Option<Proof> {
        let is_asking =
            |side: &Side| now.question(*side).is_some_and(|(.., [taken, _])| !taken.is_first_order());
        now.living().iter().any(is_asking).then_some(())?;
        let Direction::From(observed) = goal.direction else {
            return Some(self.apply(goal, Rule::Directions, path));
        };
        let side = [observed, observed.other()].into_iter().find(is_asking)?;
        let recalls = (0..now.answers.len()).map(|answer| Move::Recall { side, answer });
        let mut rules = Vec::from_iter(
            recalls.filter(|rule| self.kernel.apply(goal, &Rule::Kripke(rule.clone())).is_ok()),
        );
        rules.extend((side == observed).then_some(Move::Ask));
        self.first_of(rules, |prover, rule| Some(prover.by(goal, rule, path)))
    }

    /// A call of a pure function on data: it has been answered, or else the observed side may ask it.
    fn question(&mut self, goal: &Judgement, now: &Situation, side: Side, path: Path) -> Option<Proof> {
        let (function, argument, _) = now.question(side).filter(|(.., [taken, _])| taken.is_first_order())?;
        let earlier =
            now.answers.iter().enumerate().filter(|(_, answer)| answer.question.mentions(function.id));
        for (number, answer) in earlier {
            let Some(equations) = answer.question.equations_with(now.redex(side)) else {
                let mut symbols = argument.symbols().into_iter().chain(answer.question.symbols());
                match symbols.find(|symbol| symbol.ty.is_finite_data()) {
                    Some(symbol) => return Some(self.by(goal, Move::Split(symbol), path)),
                    None => continue,
                }
            };
            if self.kernel.solver.is_impossible(&[&now.facts[..], &equations].concat()) {
                continue;
            }
            return Some(
                match equations
                    .into_iter()
                    .find(|fact| !self.kernel.follow(&now.facts, std::slice::from_ref(fact)))
                {
                    Some(open) => self.branch(goal, now, open, path),
                    None => self.by(goal, Move::Recall { side, answer: number }, path),
                },
            );
        }
        match goal.direction {
            Direction::Both => Some(self.apply(goal, Rule::Directions, path)),
            Direction::From(observed) => (observed == side).then(|| self.by(goal, Move::Ask, path)),
        }
    }
}

fn has_forms(symbol: Symbol) -> bool {
    match symbol.ty.kind() {
        TypeKind::Unary(Wrapper::Ref | Wrapper::Cont, _) => true,
        TypeKind::Unary(..) => symbol.ty.wrapped().is_some(),
        kind => !matches!(kind, TypeKind::Int | TypeKind::Abstract(_)),
    }
}

/// Terms of different sizes are not the same, and that is quick to see.
pub(super) fn is_worth_comparing(now: &Situation) -> bool {
    now.terms[Side::Left].nodes() == now.terms[Side::Right].nodes() && now.survivor.is_none()
}
