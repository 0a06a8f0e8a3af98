//! The rules for contextual approximation within one language.

use super::judgement::related;
use super::{
    Applied, Descent, Finish, Given, Goal, Induction, Judgement, Kernel, Logic, Obstacle, Premise, Race,
    Setting, Step, Why, Worlds, require,
};
use crate::calculus::stepper::{Focus, Status};
use crate::calculus::{
    Answer, Former, Kind, Quantifier, Refinement, Side, Steps, Supply, SymbolId, Term, Type, TypeKind,
};
use crate::claim::{Comparison, Form};
use crate::relation::{Definition, adequate_for};

/// How far the two terms of an induction hypothesis are run.
const HYPOTHESIS_FUEL: Steps = Steps(5_000);
const HYPOTHESIS_CALLS: usize = 32;

impl Kernel {
    /// Open terms approximate if all their closed instances do.
    pub(super) fn close_scope(&mut self, judgement: &Judgement) -> Applied<Step> {
        let Goal::Equivalent { scope, ty, terms } = &judgement.goal else {
            return Err(Obstacle::Refused("there is no scope"));
        };
        let (supply, language) = (&mut judgement.supply(), self.language(Side::Left));
        let closed = scope.iter().rev().try_fold(terms.clone(), |terms, (_, ty)| {
            supply.value(*ty, language).map(|value| terms.map(|term| term.substitute(&value)))
        });
        let premise = closed.map(|terms| {
            Premise::new(Why::Instance, judgement.with_goal(Goal::Approximates { ty: *ty, terms }))
        });
        Ok(Step::suffices(premise))
    }

    /// The language's own relation is sound for its contextual approximation.
    pub(super) fn adequacy(&mut self, judgement: &Judgement) -> Applied<Step> {
        if let Setting::Relation(definition) = &self.setting {
            return inadequacy(definition, judgement);
        }
        let (Goal::Equivalent { scope, ty, terms }, Setting::Language(_, Some(definition))) =
            (&judgement.goal, &self.setting)
        else {
            return Err(Obstacle::Refused("this is no equivalence in a language with a relation"));
        };
        let comparison = Comparison::new(scope.clone(), terms.clone(), judgement.direction, *ty);
        let related = judgement.with_goal(related(definition, Form::Term, &comparison));
        Ok(Step::suffices([Premise::new(Why::Premise, Judgement { worlds: Worlds::ALL, ..related })
            .descending(Descent::Apart)]))
    }

    pub(super) fn similar_values(
        &mut self,
        judgement: &Judgement,
        values: [&Term; 2],
        ty: Type,
    ) -> Applied<Step> {
        let language = self.language(Side::Left);
        let like = |ty, [left, right]: [&Term; 2]| {
            Premise::new(
                Why::Premise,
                judgement.with_goal(Goal::Approximates { ty, terms: [left.clone(), right.clone()] }),
            )
        };
        let supply = &mut judgement.supply();
        let mut entered = |[argument, result]: [Type; 2], call: &dyn Fn(Side, &Term) -> Option<Term>| {
            let Some(value) = supply.value(argument, language) else { return Ok(Step::suffices([])) };
            let [Some(left), Some(right)] = Side::BOTH.map(|side| call(side, &value)) else {
                return Err(Obstacle::Refused("the code is not known"));
            };
            Ok(Step::suffices([Premise {
                why: Why::Instance,
                descent: Descent::Lower,
                ..like(result, [&left, &right])
            }]))
        };
        Ok(match (language.expose(ty).kind(), values.map(Term::kind)) {
            (TypeKind::Abstract(_), _) => Step::truth(values[0].erases_like(values[1])).proving_only(),
            (_, [Kind::Symbol(symbol), _] | [_, Kind::Symbol(symbol)]) => {
                return Err(Obstacle::Symbol(*symbol));
            }
            (TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_), [left, right])
                if left.is_constructor() && left.is_like(right) =>
            {
                let types = language.expose(ty).parts().iter();
                Step::suffices(
                    types
                        .zip(left.parts().zip(right.parts()))
                        .map(|(ty, (left, right))| like(*ty, [left, right])),
                )
            }
            (
                TypeKind::Binary(Former::Sum | Former::Computation, types),
                [Kind::Inject(side, _, left), Kind::Inject(tag, _, right)],
            ) if side == tag => Step::suffices([like(types[*side], [left, right])]),
            (TypeKind::Mu(_), [Kind::Fold(_, left), Kind::Fold(_, right)]) => {
                Step::suffices([like(ty.unroll(), [left, right])])
            }
            (TypeKind::Binary(Former::Arrow, types), _) => {
                entered(types, &|side, value| values[side].beta(value))?
            }
            // All that can be done with a closure is to call its code on its environment.
            (_, [Kind::Pack(_, left), Kind::Pack(_, right)]) if let Some(types) = ty.as_closure() => {
                entered(types, &|side, value| {
                    let Kind::Pair([code, environment]) = [left, right][side].kind() else { return None };
                    code.beta(&Term::pair(environment.clone(), value.clone()))
                })?
            }
            (
                TypeKind::Quantified(Quantifier::Exists, body),
                [Kind::Pack([hidden, _], left), Kind::Pack([other, _], right)],
            ) if hidden == other => Step::suffices([like(body.substitute(*hidden), [left, right])]),
            (TypeKind::Quantified(Quantifier::Forall, body), _) => {
                let unknown = supply.abstract_type();
                let [Some(left), Some(right)] = values.map(|code| code.instance(unknown)) else {
                    return Err(Obstacle::Refused("the code is not known"));
                };
                Step::suffices([Premise {
                    why: Why::Instance,
                    ..like(body.substitute(unknown), [&left, &right])
                }])
            }
            _ => Step::truth(values[0].erases_like(values[1])).proving_only(),
        })
    }

    pub(super) fn identical(&self, judgement: &Judgement) -> Applied<Step> {
        let [left, right] = self.approximation(judgement)?.terms;
        require(left.erases_like(right), "the terms differ").map(|()| Step::suffices([]))
    }

    /// Functions are monotone. So the other side may use the answer to a smaller argument, and data
    /// that two comparable arguments both give is the same data.
    pub(super) fn recall(
        &mut self,
        judgement: &Judgement,
        side: Side,
        answer: usize,
        flipped: bool,
    ) -> Applied<Step> {
        let race = self.approximation(judgement)?;
        let known =
            judgement.given.answers[side].get(answer).ok_or(Obstacle::Refused("there is no such answer"))?;
        let (Some((function, argument)), Kind::Call(asked, earlier)) =
            (race.pending_call(side), known.question.kind())
        else {
            return Err(Obstacle::Refused("there are not two calls"));
        };
        let [domain, result] =
            function.ty.components(Former::Arrow).ok_or(Obstacle::Refused("that is no function"))?;
        require(function == *asked, "the calls are of different functions")?;
        let is_safe = if side == race.observed { result.is_first_order() } else { !flipped };
        require(is_safe, "the earlier answer need not bound this one")?;
        let [small, large] = if flipped { [argument, earlier] } else { [earlier, argument] };
        let mut comparison = judgement.with_goal(Goal::Approximates {
            ty: domain,
            terms: race.observed.arrange(small.clone(), large.clone()),
        });
        comparison.given.answers[side.other()].clone_from(&judgement.given.answers[side]);
        Ok(Step::suffices([
            Premise::new(Why::Argument, comparison).descending(Descent::Apart),
            Premise::new(Why::Answer, race.resumed(side, known.value.clone())),
        ]))
    }

    /// If the observed side stops, so does its redex; and then the same term stops on the other side.
    pub(super) fn name(&mut self, judgement: &Judgement) -> Applied<Step> {
        let race = self.approximation(judgement)?;
        let question = Focus::of(race.terms[race.observed]).redex();
        require(matches!(question.status(), Status::Waits(_)), "the observed side is not waiting")?;
        let named = self.result_of(question, &mut judgement.supply())?.map(|answer| {
            let mut rest = race.resumed(race.observed, answer.value.clone());
            rest.given.answers.iter_mut().for_each(|answers| answers.push(answer.clone()));
            Premise::new(Why::Answer, rest)
        });
        Ok(Step::suffices(named))
    }

    /// A fresh value for what a term gives. `None` if its type has no values, so that it cannot stop.
    fn result_of(&mut self, question: &Term, supply: &mut Supply) -> Applied<Option<Answer>> {
        let ty = self.typer(Side::Left).type_of(question).ok_or(Obstacle::Refused("the term has no type"))?;
        Ok(supply
            .value(ty, self.language(Side::Left))
            .map(|value| Answer { question: question.clone(), value }))
    }

    /// The hypothesis speaks of all values, so whatever was given about these ones is forgotten.
    pub(super) fn induct(&mut self, judgement: &Judgement, on: SymbolId) -> Applied<Step> {
        let terms = self.approximation(judgement)?.terms.map(Term::clone);
        let mut current = Refinement::default();
        terms
            .iter()
            .flat_map(Term::symbols)
            .for_each(|symbol| current.insert(symbol.id, Term::symbol(symbol)));
        require(current.get(on).is_some(), "the goal has no such symbol")?;
        let given = Given { induction: Some(Induction { terms, on, current }), ..Given::default() };
        Ok(Step::suffices([
            Premise::new(Why::Induction, Judgement { given, ..judgement.clone() }).descending(Descent::Apart)
        ]))
    }

    /// The hypothesis's observed term is known to stop. So its other term stops too, with the same
    /// data, and so does everything that this term runs on the way.
    pub(super) fn use_induction(&mut self, judgement: &Judgement, instance: &Refinement) -> Applied<Step> {
        let observed = self.approximation(judgement)?.observed;
        let induction =
            judgement.given.induction.as_ref().ok_or(Obstacle::Refused("no induction has begun"))?;
        for symbol in induction.terms.iter().flat_map(Term::symbols) {
            let value = instance
                .get(symbol.id)
                .ok_or(Obstacle::Refused("a symbol of the hypothesis has no value"))?;
            let is_known = value.symbols().iter().all(|inner| judgement.symbol(inner.id) == Some(*inner));
            require(
                is_known && self.are_values_of([value; 2], symbol.ty),
                "a symbol is given a value of another type",
            )?;
        }
        let (now, then) = (induction.current.get(induction.on), instance.get(induction.on));
        require(
            now.zip(then).is_some_and(|(now, then)| now.strictly_contains(then)),
            "the data is not smaller",
        )?;

        let (mut next, supply) = (judgement.clone(), &mut judgement.supply());
        let answers = &mut next.given.answers[observed.other()];
        let known = self.advance(&instance.apply(&induction.terms[observed]), HYPOTHESIS_FUEL, answers).term;
        require(known.is_value(), "the hypothesis's observed term is not known to stop")?;
        let mut term = instance.apply(&induction.terms[observed.other()]);
        for _ in 0..HYPOTHESIS_CALLS {
            term = self.advance(&term, HYPOTHESIS_FUEL, answers).term;
            match term.status() {
                Status::Waits(_) | Status::Calls(_) => {
                    match self.result_of(Focus::of(&term).redex(), supply)? {
                        Some(answer) => answers.push(answer),
                        None => return Ok(Step::suffices([])),
                    }
                }
                Status::Value => {
                    let mut refinement = Refinement::default();
                    let possible = refinement.unifies(&term, &known);
                    return Ok(Step::suffices(
                        possible.then(|| Premise::new(Why::Induction, next.refined(&refinement))),
                    ));
                }
                Status::Reducible | Status::Stuck => break,
            }
        }
        Err(Obstacle::Refused("the hypothesis's other term runs too long"))
    }

    pub(super) fn approximation<'j>(&self, judgement: &'j Judgement) -> Applied<Race<'j>> {
        let race = self.race(judgement)?;
        require(matches!(race.finish, Finish::Similar(_)), "this rule is for one language only")
            .map(|()| race)
    }
}

/// Adequacy, read backwards: terms that a context separates are not related at every index.
fn inadequacy(definition: &Definition, judgement: &Judgement) -> Applied<Step> {
    let is_adequate =
        adequate_for(definition.languages[Side::Left]).is_some_and(|own| own.has_the_clauses_of(definition));
    require(is_adequate, "the relation is not known to be sound for equivalence")?;
    require(judgement.worlds == Worlds::ALL && judgement.is_concrete(), "the goal is not about every index")?;
    let equivalence =
        judgement.goal.as_equivalence(definition).ok_or(Obstacle::Refused("the goal is not about terms"))?;
    let premise = Premise::new(Why::Instance, judgement.with_goal(equivalence)).negate();
    Ok(Step { logic: Logic::Counterexample, premises: vec![premise] })
}
