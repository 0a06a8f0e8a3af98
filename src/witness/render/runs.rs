//! The reductions behind a goal, step by step on the reference stepper.

use super::View;
use crate::calculus::stepper::{self, Focus, Status};
use crate::calculus::{Answer, Kind, Language, Side, Steps, Term, Type, machine};
use crate::logic::{Asks, Goal, Index, Judgement, Kernel, Rule, Worlds};
use crate::relation::{Measure, Observation};
use crate::syntax::count;

/// The nodes that are shown of a redex, and of the context around it.
const ROOM: u64 = 70;
/// How far a run is followed, past the steps that are shown, to say how it ends.
const FUEL: Steps = Steps(50_000);

/// A term to run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program {
    pub term: Term,
    pub answers: Vec<Answer>,
    pub language: Language,
}

/// A program that a goal is about.
pub struct Subject {
    pub program: Program,
    pub side: Option<Side>,
    /// If the goal observes it: the most that this measure of its run may be, for the run to be seen.
    pub bound: Option<(Measure, i64)>,
}

pub struct Run {
    pub states: Vec<State>,
    /// How it ends, in words.
    pub ending: String,
    pub ends_in_value: bool,
}

pub struct State {
    /// The term before its redex, the redex, and the term after it.
    pub text: [String; 3],
    pub size: u64,
}

impl View<'_> {
    pub(super) fn subjects(&self, goal: usize, kernel: &Kernel) -> Vec<Subject> {
        let node = self.node(goal);
        let judgement = &node.judgement;
        let subject = |term: Term, answers: &[Answer], side: Option<Side>, bound| Subject {
            program: Program {
                term,
                answers: answers.to_vec(),
                language: kernel.language(side.unwrap_or(Side::Left)),
            },
            side,
            bound,
        };
        if let Ok(question) = kernel.question(judgement) {
            let bound = match question.asks {
                Asks::Within(measure, bound) => {
                    highest(judgement.worlds, bound).map(|bound| (measure, bound))
                }
                _ => None,
            };
            let side = match &judgement.goal {
                Goal::Formula { id, env } => env.iter().find_map(|(slot, _)| self.clauses.side(*id, *slot)),
                _ => None,
            };
            return vec![subject(question.term, &[], side, bound)];
        }
        let terms = match (&node.rule, &judgement.goal, &judgement.goal.terms()[..]) {
            (Some(Rule::Separate { context, .. }), _, [left, right]) => {
                [left, right].map(|term| context.plug(term))
            }
            (_, Goal::Formula { .. }, _) => return Vec::new(),
            (_, _, &[left, right]) => [left.clone(), right.clone()],
            _ => return Vec::new(),
        };
        let race = kernel.race(judgement).ok();
        let can_run = terms.iter().all(|term| term.is_closed() && !term.has_hole());

        let observation =
            race.as_ref().map_or_else(|| self.observation(judgement), |race| race.observation());
        if !can_run || (observation.is_none() && terms.iter().all(Term::is_value)) {
            return Vec::new();
        }
        let of_side = |(side, term): (Side, Term)| {
            let bound =
                observation.filter(|observation| observation.observed == side).and_then(|observation| {
                    Some((
                        observation.measure?,
                        highest(judgement.worlds, Index::Current(observation.slack - 1))?,
                    ))
                });
            subject(term, race.as_ref().map_or(&[], |race| race.answers(side)), Some(side), bound)
        };
        Side::BOTH.into_iter().zip(terms).map(of_side).collect()
    }

    /// A claim on closed terms observes them as E does.
    fn observation(&self, judgement: &Judgement) -> Option<Observation> {
        let definition = self.definition()?;
        judgement.goal.as_pair().filter(|(predicate, ..)| *predicate == definition.roles.closed)?;
        definition.observation(definition.roles.terms, judgement.from().ok()?)
    }
}

/// The number at the highest of the worlds, if there is one.
fn highest(worlds: Worlds, index: Index) -> Option<i64> {
    worlds.high.map_or(worlds, Worlds::only).fixed(index).ok()
}

impl Program {
    /// The first states of its run, up to `most` of them. A loop is shown until it has come round twice.
    pub fn run(&self, most: usize) -> Run {
        let outcome = machine::run(&self.term, self.language, FUEL, &self.answers);
        let steps = |steps: Steps| count(steps.0, "step");
        let (last, ending) = match &outcome {
            Err(evidence) => (
                evidence.prefix + evidence.period + evidence.period,
                format!(
                    "diverges: after {} it repeats itself every {}",
                    steps(evidence.prefix),
                    evidence.period
                ),
            ),
            Ok(trace) => {
                let taken = steps(trace.steps);
                let ending = match trace.term.status() {
                    Status::Value => format!("a value after {taken}, with horizon {}", trace.horizon),
                    Status::Reducible => format!("still running after {taken}"),
                    Status::Waits(symbol) => format!("depends on the form of {symbol} after {taken}"),
                    Status::Calls(symbol) => format!("calls the unknown function {symbol} after {taken}"),
                    Status::Stuck => format!("stuck after {taken}"),
                };
                (trace.steps, ending)
            }
        };
        let wanted = usize::try_from(last.0).map_or(most, |last| most.min(last.saturating_add(1)));
        let terms = std::iter::successors(Some(self.term.clone()), |term| stepper::step(term, &self.answers));
        let states: Vec<State> =
            terms.take(wanted).map(|term| State { text: around_redex(&term), size: term.size().0 }).collect();
        let is_whole = states.len() as u64 > last.0;
        Run {
            ends_in_value: is_whole && outcome.is_ok_and(|trace| trace.term.is_value()),
            ending: if is_whole { ending } else { format!("{ending} (only the start is shown)") },
            states,
        }
    }
}

/// Shows as many frames around the redex as leave room to see it.
fn around_redex(term: &Term) -> [String; 3] {
    if term.is_value() {
        return [term.sketch(2 * ROOM), String::new(), String::new()];
    }
    let focus = Focus::of(term);
    let is_atom = matches!(focus.redex().kind(), Kind::Project(..) | Kind::Call(..));
    let redex = focus.redex().sketch(ROOM);
    let with_frames = |frames: usize| {
        let frames = frames.min(focus.frames());
        let context = Focus::of(focus.enclosing(frames)?).replace(0, Term::hole(Type::unit())).sketch(ROOM);
        let (before, after) = context.split_once("[.]")?;
        let [open, close] = if frames < focus.frames() { ["… (", ") …"] } else { ["", ""] };
        let redex = if frames == 0 || is_atom { redex.clone() } else { format!("({redex})") };
        Some([format!("{open}{before}"), redex, format!("{after}{close}")])
    };
    [24, 6, 2, 1]
        .into_iter()
        .find_map(with_frames)
        .unwrap_or_else(|| ["… ".to_owned(), redex, " …".to_owned()])
}
