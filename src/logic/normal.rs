//! Normal forms for the calls of an unknown function, so that equivalent calls are seen to be the same.
//!
//! Each replaces a call by a contextually equivalent term that takes other steps. So no cycle may pass
//! through one, and a relation has to be blind to all but behaviour.

use super::{Applied, Descent, Judgement, Kernel, Obstacle, Premise, Race, Setting, Step, Why, require};
use crate::calculus::{
    Convention, Former, Kind, Language, Name, Operands, Side, Symbol, Term, Type, TypeKind,
};

/// The name of the variable of a table, by which search knows one when it sees one.
pub const TABLE: &str = "key";

/// The most members of a type that a table lists.
const MOST: usize = 16;

impl Kernel {
    /// Lemma 9.2 of "An Equivalence-Preserving CPS Translation via Multi-Language Semantics".
    pub(super) fn shuffle(&mut self, judgement: &Judgement, side: Side) -> Applied<Step> {
        let race = self.extensional_race(judgement)?;
        let (function, argument) = race.pending_call(side).ok_or(Obstacle::Refused("there is no call"))?;
        require(self.language(side).has_linear_continuations(), "a continuation may be called twice")?;
        let call = Passing::of(function, argument)
            .ok_or(Obstacle::Refused("the function does not take a continuation"))?;
        let direct =
            Term::call(function, call.with(call.argument.cloned(), call.result, identity(call.result)));
        Ok(replaced(&race, side, call.continuation.clone().apply(direct)))
    }

    /// Where every term stops, a function on a finite type is equivalent to its table.
    pub(super) fn tabulate(&mut self, judgement: &Judgement, side: Side) -> Applied<Step> {
        let (race, language) = (self.extensional_race(judgement)?, self.language(side));
        let (function, argument) = race.pending_call(side).ok_or(Obstacle::Refused("there is no call"))?;
        require(language.is_total(), "a call in the table may diverge")?;
        // A relation quantifies over what its language can write, and with tail calls alone that is not every table.
        let has_all_tables = language.operands() != Operands::TailCalls || language.boundaries().is_some();
        require(
            has_all_tables || matches!(self.setting, Setting::Language(..)),
            "the language lacks some tables",
        )?;
        let passing = Passing::of(function, argument);
        let (value, ty, rest) = match &passing {
            Some(call @ Passing { argument: Some(value), .. }) => {
                (*value, call.domain, call.with(Some(Term::var(0)), call.answer, call.continuation.clone()))
            }
            _ => (
                argument,
                function.ty.built_by(Former::Arrow).map_or(function.ty, |[domain, _]| domain),
                Term::var(0),
            ),
        };
        require(
            function.ty.built_by(Former::Arrow).is_some()
                || passing.is_some_and(|call| call.argument.is_some()),
            "the function is polymorphic",
        )?;
        let table =
            canonical(ty, value.clone()).ok_or(Obstacle::Refused("the argument has no small table"))?;
        Ok(replaced(&race, side, Term::lambda("x", ty, Term::call(function, rest)).apply(table)))
    }

    fn extensional_race<'j>(&self, judgement: &'j Judgement) -> Applied<Race<'j>> {
        let race = self.race(judgement)?;
        let is_blind =
            race.observation().is_none() || (!race.is_timed() && self.definition()?.is_extensional);
        require(is_blind, "the relation sees more than behaviour").map(|()| race)
    }
}

fn replaced(race: &Race, side: Side, call: Term) -> Step {
    Step::suffices([Premise::new(Why::Reduction, race.resumed(side, call)).descending(Descent::Apart)])
}

fn identity(ty: Type) -> Term {
    Term::lambda("r", ty, Term::var(0))
}

/// A call in continuation-passing style.
struct Passing<'t> {
    /// A suspended computation takes none.
    argument: Option<&'t Term>,
    continuation: &'t Term,
    domain: Type,
    result: Type,
    answer: Type,
    package: Type,
}

impl<'t> Passing<'t> {
    fn of(function: Symbol, argument: &'t Term) -> Option<Passing<'t>> {
        let &Kind::Pack([answer, package], ref inside) = argument.kind() else { return None };
        match (Convention::Continuations.signature(function.ty), inside.kind()) {
            (Some([domain, result]), Kind::Pair([argument, continuation])) => {
                Some(Passing { argument: Some(argument), continuation, domain, result, answer, package })
            }
            _ => function.ty.as_suspension().map(|result| Passing {
                argument: None,
                continuation: inside,
                domain: result,
                result,
                answer,
                package,
            }),
        }
    }

    fn with(&self, argument: Option<Term>, answer: Type, continuation: Term) -> Term {
        argument
            .into_iter()
            .fold(continuation, |continuation, argument| Term::pair(argument, continuation))
            .pack(answer, self.package)
    }
}

/// For a call in continuation-passing style: whether its continuation is the identity, and its argument.
pub fn is_shuffled(function: Symbol, argument: &Term) -> Option<(bool, Option<&Term>)> {
    Passing::of(function, argument).map(|call| {
        (call.answer == call.result && *call.continuation == identity(call.result), call.argument)
    })
}

/// Whether the functions in a value of this type have small tables.
pub fn is_tabulable(ty: Type, language: Language) -> bool {
    match Finite::of(ty) {
        Some(Finite::Bool) => language.is_total(),
        Some(Finite::Pair(parts)) => parts.iter().all(|&part| is_tabulable(part, language)),
        Some(Finite::Function([from, to])) => count(from).is_some() && is_tabulable(to, language),
        None => false,
    }
}

enum Finite {
    Bool,
    Pair([Type; 2]),
    /// In direct style, or with a continuation.
    Function([Type; 2]),
}

impl Finite {
    fn of(ty: Type) -> Option<Finite> {
        match ty.kind() {
            _ if ty.nodes() > 200 => None,
            TypeKind::Bool => Some(Finite::Bool),
            TypeKind::Binary(Former::Product, parts) => Some(Finite::Pair(parts)),
            TypeKind::Binary(Former::Arrow, parts) => Some(Finite::Function(parts)),
            _ => Convention::Continuations.signature(ty).map(Finite::Function),
        }
    }
}

fn count(ty: Type) -> Option<usize> {
    let members = match Finite::of(ty)? {
        Finite::Bool => 2,
        Finite::Pair([first, second]) => count(first)? * count(second)?,
        Finite::Function([from, to]) => count(to)?.checked_pow(count(from)? as u32)?,
    };
    (members <= MOST).then_some(members)
}

/// A term that evaluates `term`, and gives its value with a table for each function.
fn canonical(ty: Type, term: Term) -> Option<Term> {
    let body = match Finite::of(ty)? {
        Finite::Bool => return Some(term),
        Finite::Pair(parts) => Term::pair(
            canonical(parts[0], Term::var(0).project(Side::Left))?,
            canonical(parts[1], Term::var(0).project(Side::Right))?,
        ),
        Finite::Function([from, to]) => {
            let rows = count(from)? as u32;
            let table = function(ty, &|row, under| Some(Term::var(rows - 1 - row as u32 + under)))?;
            (0..rows).try_rfold(table, |rest, row| {
                let result = canonical(to, call(ty, Term::var(row), member(from, row as usize)?)?)?;
                Some(Term::lambda("r", to, rest).apply(result))
            })?
        }
    };
    Some(Term::lambda("f", ty, body).apply(term))
}

/// The member of a type that has this number.
fn member(ty: Type, number: usize) -> Option<Term> {
    match Finite::of(ty)? {
        Finite::Bool => Some(Term::bool(number == 0)),
        Finite::Pair([first, second]) => Some(Term::pair(
            member(first, number / count(second)?)?,
            member(second, number % count(second)?)?,
        )),
        Finite::Function([_, to]) => {
            function(ty, &|row, _| member(to, number / count(to)?.pow(row as u32) % count(to)?))
        }
    }
}

/// The function that gives `result(n, binders)` for the member of its domain that has the number `n`.
fn function(ty: Type, result: &dyn Fn(usize, u32) -> Option<Term>) -> Option<Term> {
    let Finite::Function([from, to]) = Finite::of(ty)? else { return None };
    if ty.built_by(Former::Arrow).is_some() {
        return Some(Term::lambda(TABLE, from, lookup(from, &Term::var(0), &|number| result(number, 1))?));
    }
    let [argument, continuation] = Side::BOTH.map(|side| Term::var(0).project(side));
    let body = continuation.apply(lookup(from, &argument, &|number| result(number, 2))?);
    let code = Term::lambda(TABLE, Type::product(from, Type::arrow(to, Type::var(0))), body);
    Some(Term::new(Kind::TypeLambda(Name::fixed("a"), code)))
}

/// Tests `subject` until it is known which member it is.
fn lookup(ty: Type, subject: &Term, then: &dyn Fn(usize) -> Option<Term>) -> Option<Term> {
    match Finite::of(ty)? {
        Finite::Bool => Some(Term::new(Kind::If(subject.clone(), then(0)?, then(1)?))),
        Finite::Pair([first, second]) => lookup(first, &subject.clone().project(Side::Left), &|high| {
            lookup(second, &subject.clone().project(Side::Right), &|low| then(high * count(second)? + low))
        }),
        Finite::Function(_) => lookup_from(ty, subject, 0, then),
    }
}

/// Tests a function on the members of its domain from number `row` on.
fn lookup_from(ty: Type, subject: &Term, row: usize, then: &dyn Fn(usize) -> Option<Term>) -> Option<Term> {
    let Finite::Function([from, to]) = Finite::of(ty)? else { return None };
    if row == count(from)? {
        return then(0);
    }
    lookup(to, &call(ty, subject.clone(), member(from, row)?)?, &|digit| {
        lookup_from(ty, subject, row + 1, &|higher| then(higher * count(to)? + digit))
    })
}

fn call(ty: Type, function: Term, argument: Term) -> Option<Term> {
    if ty.built_by(Former::Arrow).is_some() {
        return Some(function.apply(argument));
    }
    let [_, result] = Convention::Continuations.signature(ty)?;
    Some(function.instantiate(result).apply(Term::pair(argument, identity(result))))
}
