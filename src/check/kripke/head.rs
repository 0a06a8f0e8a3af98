//! Heads: the calls of recursive functions, at which an induction can take hold.

use rustc_hash::FxHashSet;

use crate::calculus::stepper::{self, Focus, Status};
use crate::calculus::{Fact, Kind, Size, Steps, Term, Test, deep};

/// Between two heads, more steps than this are left to the machine.
const LONGEST: u64 = 3_000;
/// And so are larger terms than this, since the stepper rebuilds the term at each step.
const LARGEST: Size = Size(4_000);

/// Whether the next step enters the body of a recursive function, past all its parameters.
pub fn is_at_head(configuration: &Term) -> bool {
    let Kind::App(function, _) = Focus::of(configuration).redex().kind() else { return false };
    if !matches!(function.kind(), Kind::Lambda(_, _, body) if !body.kind().is_abstraction()) {
        return false;
    }
    let (mut pending, mut seen) = (vec![function], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if let Kind::Fix(_, functional) = term.kind()
            && innermost_lambda(functional).is_some_and(|code| is_instance(code, function))
        {
            return true;
        }
        pending.extend(
            term.kind()
                .parts()
                .filter(|part| part.nodes() > 3 && seen.insert(std::ptr::from_ref(part.kind()))),
        );
    }
    false
}

fn innermost_lambda<'t>(functional: &'t Term) -> Option<&'t Term> {
    let inner = |term: &&'t Term| {
        term.kind().parts().next().filter(|body| term.kind().is_abstraction() && body.kind().is_abstraction())
    };
    std::iter::successors(Some(functional), inner).skip(1).last()
}

/// Whether `term` is `code` with values for some of its variables.
fn is_instance(code: &Term, term: &Term) -> bool {
    let are_parts =
        || code.kind().parts().zip(term.kind().parts()).all(|(code, term)| is_instance(code, term));
    matches!(code.kind(), Kind::Var(_))
        || code.is_closed() && code == term
        || (code.kind().construct() == term.kind().construct() && deep(are_parts))
}

/// Runs up to the next head, past `skips` of them. `None` if that is a long way off.
pub fn run_to_head(start: &Term, skips: &mut u8) -> Option<(Term, Steps)> {
    let mut term = start.clone();
    for steps in 0..LONGEST {
        (term.size() <= LARGEST).then_some(())?;
        if is_at_head(&term) {
            let Some(fewer) = skips.checked_sub(1) else { return Some((term, Steps(steps))) };
            *skips = fewer;
        }
        match stepper::step(&term, &[]) {
            Some(next) if next != term => term = next,
            None if term.status() != Status::Reducible => return Some((term, Steps(steps))),
            _ => return None,
        }
    }
    None
}

/// Where a call goes before it recurs.
pub enum Course {
    /// By these outcomes of its tests, each with the fact that it takes.
    Recurs(Vec<(bool, Fact)>),
    /// It returns, or needs something other than a test.
    Stops,
    DependsOn(Fact),
}

/// Follows a call that stands at its head. `decide` gives the outcome of each test, if it is known, and is asked
/// about known numbers too, so that the tests are the same whichever integers are symbols.
pub fn course(call: &Term, mut decide: impl FnMut(&Fact) -> Option<bool>) -> Course {
    let (mut term, mut skips, mut tests) = (call.clone(), 1, Vec::new());
    for _ in 0..LONGEST {
        let focus = Focus::of(&term);
        if is_at_head(&term) && std::mem::take(&mut skips) == 0 {
            return Course::Recurs(tests);
        }
        let is_test = matches!(focus.redex().kind(), Kind::IfZero(..))
            || matches!(focus.redex().kind(), Kind::Operation(operator, _) if operator.is_comparison());
        let next = match Test::of(focus.redex()).filter(|test| is_test || test.decided().is_none()) {
            Some(test) => {
                let Some(holds) = decide(&test.fact) else { return Course::DependsOn(test.fact) };
                tests.push((holds, test.fact.or_negation(holds)));
                Some(focus.replace(0, test.outcome(holds).clone()))
            }
            None => stepper::step(&term, &[]),
        };
        let Some(next) = next else { break };
        term = next;
    }
    Course::Stops
}
