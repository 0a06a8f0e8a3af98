//! The reference semantics: small steps by substitution, as the paper's figure has them.
//!
//! It is slow on purpose. Replay trusts it, and the machine is tested against it.

use super::crossing::Case;
use super::{Boundary, Filling, Former, Horizon, Kind, Polynomial, Side, Steps, Symbol, Term, Test, Type};

/// Where a run has got to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub term: Term,
    pub steps: Steps,
    /// The horizon if `term` is a value, and otherwise a lower bound on it.
    pub horizon: Horizon,
}

/// A term that waits on a symbol, with the value that it is known to give.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Answer {
    pub question: Term,
    pub value: Term,
}

/// Takes up to `limit` steps, and fewer only if there is no next one.
pub fn advance(term: &Term, limit: Steps, answers: &[Answer]) -> Trace {
    advance_while(term, limit, answers, |_| true)
}

/// Like `advance`, but also stops at the first term that `goes_on` rejects.
pub fn advance_while(
    term: &Term,
    limit: Steps,
    answers: &[Answer],
    mut goes_on: impl FnMut(&Term) -> bool,
) -> Trace {
    let mut trace = Trace { term: term.clone(), steps: Steps(0), horizon: Horizon(0) };
    while trace.steps < limit
        && goes_on(&trace.term)
        && let Some(next) = step(&trace.term, answers)
    {
        trace.steps += Steps(1);
        trace.horizon = trace.horizon.max(Horizon::of(trace.steps, trace.term.size()));
        trace.term = next;
    }
    trace.horizon = trace.horizon.max(Horizon::of(trace.steps, trace.term.size()));
    trace
}

/// One step: `E[t] --> E[t']` if `t` contracts to `t'`.
pub fn step(term: &Term, answers: &[Answer]) -> Option<Term> {
    let focus = Focus::of(term);
    if let Some(next) = effect(term, focus.redex()) {
        return Some(next);
    }
    let contracted = contract(focus.redex()).or_else(|| answer(focus.redex(), answers).cloned())?;
    Some(focus.replace(0, contracted))
}

/// The steps that involve more of the configuration than the redex: its heap, or its evaluation context.
fn effect(configuration: &Term, redex: &Term) -> Option<Term> {
    let cell =
        |reference: &Term| if let Kind::Location(cell, _) = reference.kind() { Some(*cell) } else { None };
    let resumed = |contractum| Focus::of(configuration.program()).replace(0, contractum);
    let (program, written) = match redex.kind() {
        Kind::Allocate(ty, value) => {
            let cell = configuration.heap().fresh();
            (resumed(Term::location(cell, *ty)), Some((cell, value)))
        }
        Kind::Read(reference) => (resumed(configuration.heap().get(cell(reference)?)?.clone()), None),
        Kind::Write([reference, value]) => (resumed(Term::unit()), Some((cell(reference)?, value))),
        Kind::Callcc(_, ty, body) => {
            let continuation = Term::new(Kind::Continuation(Term::lambda("x", *ty, resumed(Term::var(0)))));
            (resumed(body.substitute(&continuation)), None)
        }
        Kind::Throw(_, [value, continuation]) => {
            let Kind::Continuation(code) = continuation.kind() else { return None };
            (code.beta(value)?, None)
        }
        _ => return None,
    };
    let mut heap = configuration.heap();
    if let Some((cell, value)) = written {
        heap.insert(cell, value.clone());
    }
    Some(heap.around(program))
}

fn contract(redex: &Term) -> Option<Term> {
    if let Kind::Omega(_) = redex.kind() {
        return Some(redex.clone());
    }
    let operand = redex.kind().parts().next()?;
    match (redex.kind(), operand.kind()) {
        (Kind::App(_, argument), _) => operand.beta(argument),
        (Kind::Operation(..) | Kind::IfZero(..), _) => Test::of(redex)?.decided().cloned(),
        (Kind::Let(_, _, body), _) => Some(body.substitute(operand)),
        (Kind::Field(index, _), Kind::Tuple(parts)) => parts.get(*index).cloned(),
        (Kind::Unpack(_, _, body), Kind::Pack([hidden, _], inside)) => {
            Some(body.open(&[Filling::Type(*hidden), Filling::Term(inside.clone())]))
        }
        (Kind::Boundary(boundary, ty, _), _) => {
            let (reduct, value) = crossing(*boundary, *ty, operand).ok()?;
            Some(reduct.substitute(value))
        }
        (Kind::Read(_), Kind::Proxy(boundary, ty, behind)) => {
            Some(boundary.reduct(*ty, Case::Read)?.substitute(behind))
        }
        (Kind::Write([_, value]), Kind::Proxy(boundary, ty, behind)) => Some(
            boundary.reduct(*ty, Case::Write)?.open(&[behind, value].map(|term| Filling::Term(term.clone()))),
        ),
        (Kind::Project(side, _), Kind::Pair(parts)) => Some(parts[*side].clone()),
        (Kind::Case(_, arms) | Kind::Handle(_, arms), Kind::Inject(side, _, payload)) => {
            Some(arms[*side].body.substitute(payload))
        }
        (Kind::If(_, yes, no), Kind::Bool(condition)) => Some(if *condition { yes } else { no }.clone()),
        (Kind::Seq(_, rest), _) => Some(rest.clone()),
        (Kind::Unfold(_) | Kind::Unbox(_), Kind::Fold(_, inside)) => Some(inside.clone()),
        // The lambda delays the recursive occurrence, as the compiled code does.
        (Kind::Fix(ty, _), Kind::Lambda(_, _, body)) => {
            let argument = ty.components(Former::Arrow)?[Side::Left];
            Some(body.substitute(&Term::lambda("y", argument, redex.clone().apply(Term::var(0)))))
        }
        _ => None,
    }
}

/// The reduct of a boundary, and the value for its variable. `Err` has the part that is in the way.
fn crossing(boundary: Boundary, ty: Type, operand: &Term) -> Result<(&'static Term, &Term), &Term> {
    let value = match operand.kind() {
        _ if !boundary.takes_result() => operand,
        Kind::Inject(Side::Left, _, value) => value,
        _ => return Err(operand),
    };
    let (case, part) = match value.kind() {
        Kind::Inject(side, _, payload) => (Case::Tag(*side), payload),
        Kind::Pack([hidden, _], inside) if boundary.opens(ty) => (Case::Package(*hidden), inside),
        Kind::Fold(_, inside) if boundary.opens(ty) => (Case::Lump, inside),
        _ => (Case::Whole, value),
    };
    boundary.reduct(ty, case).map(|reduct| (reduct, part)).ok_or(value)
}

pub(super) fn answer<'a>(redex: &Term, answers: &'a [Answer]) -> Option<&'a Term> {
    answers.iter().find(|answer| answer.question.erases_like(redex)).map(|answer| &answer.value)
}

/// A term as `E[redex]`: the subterms on the way down to the place that is evaluated next.
pub struct Focus<'t> {
    /// Each enclosing subterm, outermost first, with the position of the part that was entered.
    frames: Vec<(&'t Term, usize)>,
    redex: &'t Term,
}

/// Why a term is, or is not, at rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Value,
    Reducible,
    /// It inspects a symbol.
    Waits(Symbol),
    /// It has entered an unknown function.
    Calls(Symbol),
    /// It is ill-typed and will never be a value.
    Stuck,
}

impl<'t> Focus<'t> {
    pub fn of(term: &'t Term) -> Focus<'t> {
        let mut focus = Focus { frames: Vec::new(), redex: term };
        loop {
            let kind = focus.redex.kind();
            let mut parts = kind.parts().take(kind.evaluated()).enumerate();
            let Some((position, part)) = parts.find(|(_, part)| !part.is_value()) else { return focus };
            focus.frames.push((focus.redex, position));
            focus.redex = part;
        }
    }

    pub fn redex(&self) -> &'t Term {
        self.redex
    }

    /// The number of frames in the evaluation context.
    pub fn frames(&self) -> usize {
        self.frames.len()
    }

    /// The redex within its innermost `frames` frames.
    pub fn enclosing(&self, frames: usize) -> Option<&'t Term> {
        let outside = self.frames.len().checked_sub(frames)?;
        Some(self.frames.get(outside).map_or(self.redex, |&(term, _)| term))
    }

    /// The whole term with `inner` in the place of `enclosing(frames)`.
    pub fn replace(&self, frames: usize, inner: Term) -> Term {
        self.frames.iter().rev().skip(frames).fold(inner, |inner, &(outer, position)| {
            let mut positions = 0..;
            outer.map(|part, _| if positions.next() == Some(position) { &inner } else { part }.clone())
        })
    }

    pub fn status(&self) -> Status {
        let mut operand = self.redex.kind().parts().next();
        if let (Kind::Boundary(boundary, ty, _), Some(inside)) = (self.redex.kind(), operand) {
            let Err(obstacle) = crossing(*boundary, *ty, inside) else { return Status::Reducible };
            operand = Some(obstacle);
        }
        if let Kind::Throw(_, [_, continuation]) = self.redex.kind() {
            operand = Some(continuation);
        }
        while let Some(Kind::Instantiate(_, function)) = operand.map(Term::kind) {
            operand = Some(function);
        }
        match (self.redex.kind(), operand.map(Term::kind)) {
            _ if self.redex.is_value() => Status::Value,
            (Kind::Call(function, _), _) => Status::Calls(*function),
            (Kind::Operation(..) | Kind::IfZero(..), _) => self.status_of_arithmetic(),
            (Kind::App(function, _), Some(Kind::TypeLambda(..)))
                if function.specialised().is_some_and(|code| matches!(code.kind(), Kind::Lambda(..))) =>
            {
                Status::Reducible
            }
            (
                Kind::Seq(..)
                | Kind::Let(..)
                | Kind::Omega(_)
                | Kind::Allocate(..)
                | Kind::Callcc(..)
                | Kind::Exhausted(..),
                _,
            )
            | (Kind::Read(_) | Kind::Write(_), Some(Kind::Location(..) | Kind::Proxy(..)))
            | (Kind::Throw(..), Some(Kind::Continuation(_)))
            | (Kind::App(..) | Kind::Fix(..), Some(Kind::Lambda(..)))
            | (Kind::Field(..), Some(Kind::Tuple(_)))
            | (Kind::Unpack(..), Some(Kind::Pack(..)))
            | (Kind::Project(..), Some(Kind::Pair(_)))
            | (Kind::Case(..) | Kind::Handle(..), Some(Kind::Inject(..)))
            | (Kind::If(..), Some(Kind::Bool(_)))
            | (Kind::Unfold(_) | Kind::Unbox(_), Some(Kind::Fold(..))) => Status::Reducible,
            (_, Some(Kind::Symbol(symbol))) => Status::Waits(*symbol),
            _ => Status::Stuck,
        }
    }

    /// A step that is too large to take still exists.
    fn status_of_arithmetic(&self) -> Status {
        let kind = self.redex.kind();
        let mut operands = kind.parts().take(kind.evaluated());
        if let Some(other) = operands.find(|operand| Polynomial::of(operand).is_none()) {
            return if let Kind::Symbol(symbol) = other.kind() {
                Status::Waits(*symbol)
            } else {
                Status::Stuck
            };
        }
        let unknown = Test::of(self.redex).and_then(|test| test.fact.polynomial().symbols().pop());
        unknown.map_or(Status::Reducible, |id| Status::Waits(Symbol::integer(id)))
    }
}

impl Term {
    /// What a report says of a run that `is_exhausted`.
    pub const EXHAUSTED: &str =
        "reaches the end of a back-translation's fuel: raise the number in `backtranslate`";

    pub fn status(&self) -> Status {
        Focus::of(self).status()
    }

    /// Whether the run has come to where a back-translation had no fuel left.
    pub fn is_exhausted(&self) -> bool {
        matches!(Focus::of(self).redex().kind(), Kind::Exhausted(..))
    }

    /// Whether the hole is the next place to be evaluated.
    pub fn is_evaluation_context(&self) -> bool {
        matches!(Focus::of(self).redex().kind(), Kind::Hole(_))
    }
}
