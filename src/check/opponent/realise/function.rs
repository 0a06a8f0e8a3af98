//! The opponent's functions and calls, in the calling convention that their type has on one side.

use std::mem::replace;

use super::{Place, Realiser, blank_if_unused};
use crate::calculus::{
    Boundary, Convention, Filling, Former, Kind, Name, Quantifier, Side, SymbolId, Term, Type, TypeKind, Var,
};
use crate::check::opponent::strategy::{Callee, NodeId, Received, Route};
use crate::generate::Sort;
use crate::translate::Primitive;

impl Realiser<'_, '_> {
    pub(super) fn function(
        &mut self,
        sort: Sort,
        parameter: Received,
        result: Sort,
        body: NodeId,
    ) -> Option<Term> {
        let (ty, name, [from, to]) =
            (self.ty(sort)?, self.name(), [self.ty(parameter.sort)?, self.ty(result)?]);
        if let TypeKind::Quantified(Quantifier::Forall, _) = ty.kind() {
            return self.passing(ty, parameter, body);
        }
        let body = self.answering(to, None, |this| this.receiving(parameter, |this| this.node(body)))?;
        let name = blank_if_unused(name, &body);
        match ty.kind() {
            TypeKind::Quantified(..) => Some(self.closure(ty, name, from, &body)),
            _ if ty.components(Former::Arrow).is_some() => Some(Term::new(Kind::Lambda(name, from, body))),
            _ => Primitive::plain("LAMBDA")?.term.beta(&Term::new(Kind::Lambda(name, from, body))),
        }
    }

    /// Closes `body`, whose innermost variable is its parameter, over the others that it uses.
    fn closure(&self, ty: Type, name: Name, parameter: Type, body: &Term) -> Term {
        let outer = self.binders.iter().rev().zip(0..);
        let (types, captured): (Vec<Type>, Vec<u32>) =
            outer.filter(|&(_, index)| body.occurrences(Var(index + 1)) > 0).unzip();
        let environment = Type::tuple(&types);
        let code = body.replace_free(1, &mut |Var(index)| {
            let position = captured.iter().position(|&own| own == index).unwrap_or(0);
            Filling::Term(Term::var(0).project(Side::Left).field(position, captured.len()))
        });
        let code = match code.occurrences(Var(0)) {
            0 => code.substitute(&Term::unit()),
            _ => Term::new(Kind::Let(name, Term::var(0).project(Side::Right), code)),
        };
        let code = Term::lambda("z", Type::product(environment, parameter), code);
        Term::pair(code, Term::tuple(captured.into_iter().map(Term::var).collect())).pack(environment, ty)
    }

    /// A function that takes a continuation, with or without an argument.
    fn passing(&mut self, ty: Type, parameter: Received, body: NodeId) -> Option<Term> {
        let id = SymbolId((1 << 23) + self.binders.len() as u32);
        let answer = Type::new(TypeKind::Abstract(id));
        let [taken, _] = ty.instance(Quantifier::Forall, answer)?.built_by(Former::Arrow)?;
        let (name, has_argument) = (self.name(), ty.as_suspension().is_none());
        let body = self.under(Type::unit(), |this| {
            this.under(taken, |this| {
                let [argument, continuation] = Side::BOTH.map(|side| {
                    this.place(if has_argument { Term::var(0).project(side) } else { Term::var(0) })
                });
                this.places.insert(parameter.id, argument);
                this.answering(answer, Some(continuation), |this| this.node(body))
            })
        })?;
        let code = Term::new(Kind::Lambda(if has_argument { name } else { Name::fixed("k") }, taken, body));
        Some(Term::new(Kind::TypeLambda(Name::fixed("t"), code.capture(&[id]))))
    }

    fn answering(
        &mut self,
        answer: Type,
        continuation: Option<Place>,
        body: impl FnOnce(&mut Self) -> Option<Term>,
    ) -> Option<Term> {
        let outer = (replace(&mut self.answer, answer), replace(&mut self.continuation, continuation));
        let body = body(self);
        (self.answer, self.continuation) = outer;
        body
    }

    pub(super) fn call(
        &mut self,
        callee: Callee,
        argument: NodeId,
        answer: Received,
        then: Option<NodeId>,
        is_answer: bool,
    ) -> Option<Term> {
        let (ty, function, argument) =
            (self.ty(callee.function.sort)?, self.reach(callee.function)?, self.node(argument)?);
        let call = match (ty.kind(), callee.instance) {
            (TypeKind::Quantified(Quantifier::Forall, _), Some(instance)) => {
                function.instantiate(self.ty(instance)?).apply(argument)
            }
            (TypeKind::Quantified(Quantifier::Forall, _), None) => {
                let (name, rest) = (self.name(), self.receiving(answer, |this| this.node(then?))?);
                let continuation =
                    Term::new(Kind::Lambda(blank_if_unused(name, &rest), self.ty(answer.sort)?, rest));
                let taken = if ty.as_suspension().is_some() {
                    continuation
                } else {
                    Term::pair(argument, continuation)
                };
                return Some(function.instantiate(self.answer).apply(taken));
            }
            (TypeKind::Quantified(..), _) => {
                let [code, environment] = Side::BOTH.map(|side| Term::var(0).project(side));
                let call = code.apply(Term::pair(environment, argument.shift(2)));
                Term::new(Kind::Unpack(["t", "p"].map(Name::fixed), function, call))
            }
            _ if ty.components(Former::Arrow).is_some() => function.apply(argument),
            _ => Primitive::plain("TOFUN")?.term.beta(&function)?.apply(argument),
        };
        let call =
            if callee.route == Route::RoundTrip { round_trip(self.ty(answer.sort)?, call)? } else { call };
        match then {
            Some(then) => self.bind(answer, call, then, is_answer),
            None => Some(call),
        }
    }
}

/// `TS (ST term)`, which gives a term of a translated type a place to run to its end.
pub fn round_trip(ty: Type, term: Term) -> Option<Term> {
    let (convention, source) = (Convention::Continuations, Convention::Continuations.source_type(ty)?);
    Some(
        Side::BOTH.into_iter().fold(term, |inside, into| {
            Term::new(Kind::Boundary(Boundary { convention, into }, source, inside))
        }),
    )
}
