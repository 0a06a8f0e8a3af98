//! Inductions on recursive functions: what to do where a side is about to make a recursive call.

use super::head::{Course, course, is_at_head, run_to_head};
use super::summary::Site;
use super::turn::Turn;
use super::{Cause, Failure, Path, Proof, Prover};
use crate::calculus::stepper::Focus;
use crate::calculus::{Side, Steps, Term};
use crate::logic::Judgement;
use crate::logic::kripke::{Aim, Move, Situation};

/// How the recursions of the two sides are kept in step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Recursive calls are run like any others.
    Unrolled,
    /// The whole goal comes back after this many calls on each side, as it does in a loop.
    Loops([u8; 2]),
    /// The two calls come back so, whatever stands around them.
    Calls([u8; 2]),
    /// Each call has a summary of its own.
    Apart,
    /// The observed side makes its calls first, and the other side looks its own up, in any order and any number of times.
    Memoised,
}

impl Pace {
    pub const INDUCTIVE: [Pace; 8] = [
        Pace::Loops([1, 1]),
        Pace::Calls([1, 1]),
        Pace::Apart,
        Pace::Memoised,
        Pace::Loops([2, 1]),
        Pace::Loops([1, 2]),
        Pace::Calls([2, 1]),
        Pace::Calls([1, 2]),
    ];
}

/// A call that has no summary is unrolled this often on one path.
const MOST_UNROLLINGS: u8 = 4;

impl Prover<'_> {
    /// Runs each side to its next head. `None` if both are at one or at rest, and `Err` if one is a long way off.
    pub(super) fn run_to_heads(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        mut path: Path,
    ) -> Result<Option<Proof>, ()> {
        let mut steps = [Steps(0); 2];
        for side in Side::BOTH {
            steps[side] = run_to_head(&now.terms[side], &mut path.skips[side]).ok_or(())?.1;
            self.work += steps[side].0 / 32;
        }
        Ok((steps != [Steps(0); 2]).then(|| self.by(goal, Move::Run(steps), path)))
    }

    /// `None` if no side is at a head.
    pub(super) fn recur(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Option<Proof> {
        let heads = now.terms.each_ref().map(is_at_head);
        let side = Side::BOTH.into_iter().find(|&side| heads[side])?;
        let is_in_step = now.living().iter().all(|&side| heads[side]);
        let is_last = |side: Side| Focus::of(now.terms[side].program()).frames() == 0;
        let is_opaque =
            |side: Side| !now.redex(side).symbols().iter().all(|symbol| symbol.ty.is_first_order());
        let is_in_summary = matches!(now.aim, Aim::Ends(..));
        Some(match self.pace {
            Pace::Memoised => self.memoise(goal, now, path),
            Pace::Loops(_) if is_in_step && !is_in_summary => self.cut(goal, path, Self::onwards),
            Pace::Calls(_) if is_in_step && !is_in_summary && Side::BOTH.into_iter().all(is_last) => {
                self.cut(goal, path, Self::onwards)
            }
            Pace::Calls(_) if is_in_step && is_opaque(side) => self.bind(goal, now, side, path),
            Pace::Calls(_) if heads == [true; 2] && now.rank().is_none() => {
                self.summarise(goal, now, &Site::Pending([Some(0); 2]), &[], path)
            }
            _ if is_opaque(side) => self.unroll(goal, side, path),
            _ => self.recur_alone(goal, now, side, path),
        })
    }

    /// Goes past the heads that the sides stand at, and as many more as the pace says.
    pub(super) fn onwards(&mut self, goal: &Judgement, path: Path) -> Proof {
        let skips = if let Pace::Loops(skips) | Pace::Calls(skips) = self.pace { skips } else { [1; 2] };
        let now = super::situation(goal)?;
        let is_pair = now.terms.iter().all(is_at_head);
        self.prove(goal, Path { skips: if is_pair { skips } else { [1; 2] }, unrollings: 0, ..path })
    }

    pub(super) fn unroll(&mut self, goal: &Judgement, side: Side, path: Path) -> Proof {
        if path.unrollings >= MOST_UNROLLINGS {
            return Err(Failure::at(goal, Cause::Stuck, "no summary of the recursive call was found"));
        }
        self.prove(goal, Path { skips: side.arrange(1, 0), unrollings: path.unrollings + 1, ..path })
    }

    /// Where the facts take the call that this side stands at.
    pub(super) fn course_of(&mut self, now: &Situation, side: Side) -> Course {
        let call =
            now.calls(side.arrange(Some(0), None)).map_or_else(Term::unit, |(calls, _)| calls[side].clone());
        course(&call, |fact| self.decided(now, fact))
    }

    /// A call that the other side has no partner for. Each way through its tests gets its own summary.
    fn recur_alone(&mut self, goal: &Judgement, now: &Situation, side: Side, path: Path) -> Proof {
        match self.course_of(now, side) {
            Course::DependsOn(fact) => self.branch(goal, now, fact, path),
            Course::Stops => self.prove(goal, Path { skips: side.arrange(1, 0), ..path }),
            Course::Recurs(tests) => {
                let outcomes = Vec::from_iter(tests.into_iter().map(|(holds, _)| holds));
                let proof = self.first_of([true, false], |prover, is_summarised| {
                    Some(if is_summarised {
                        prover.summarise(
                            goal,
                            now,
                            &Site::Pending(side.arrange(Some(0), None)),
                            &outcomes,
                            path,
                        )
                    } else {
                        prover.unroll(goal, side, path)
                    })
                });
                proof.unwrap_or_else(|| self.unroll(goal, side, path))
            }
        }
    }

    /// Calls that may call the opponent have no summary, so they are related at their type.
    fn bind(&mut self, goal: &Judgement, now: &Situation, side: Side, path: Path) -> Proof {
        let ty = self.kernel.typer(side).type_of(now.redex(side));
        let ty = ty.ok_or_else(|| Failure::at(goal, Cause::Stuck, "the recursive call has no type"))?;
        let cells = Side::BOTH.map(|side| super::turn::private_cells(now, side, now.redex(side)));
        if cells.iter().any(|cells| !cells.is_empty()) {
            return self.claim_island(goal, now, &[cells], path);
        }
        let mut bind =
            |prover: &mut Self, arrivals| prover.by(goal, Move::Bind { frames: [0; 2], ty, arrivals }, path);
        self.arrive(goal, now, Turn::Call, Vec::new(), &mut bind, path)
    }
}
