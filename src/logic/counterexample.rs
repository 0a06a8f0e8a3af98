//! The rules that refute by an example, and what they ask of it: it has to be a term that a user
//! could write, in the place where it stands.

use super::expression::Reader;
use super::formula::{application, only_type, part, pinned};
use super::{
    Applied, Datum, Descent, Ending, Goal, Index, Judgement, Kernel, Logic, Obstacle, Premise, Step, Why,
    Worlds, require,
};
use crate::calculus::grammar::Place;
use crate::calculus::{Former, Kind, Language, Name, Origin, Side, Steps, Term, Type, TypeKind, World};
use crate::relation::{Binder, Domain, Formula, PredicateId};

impl Kernel {
    /// Refutes a quantifier: the values lie in its domain, and its body fails of them.
    pub(super) fn instance(&mut self, judgement: &Judgement, values: &[Datum]) -> Applied<Step> {
        let definition = self.definition()?;
        let Goal::Formula { id, env } = &judgement.goal else {
            return Err(Obstacle::Refused("this is not a formula"));
        };
        let Formula::Forall(binders, body) = &definition.formula(*id).formula else {
            return Err(Obstacle::Refused("this is not a quantifier"));
        };
        require(judgement.is_ground(), "only a concrete judgement at one world can be refuted")?;
        let (mut inner, mut env, mut premises) =
            (judgement.clone(), pinned(env.clone(), judgement.worlds), Vec::new());
        let mut values = values;
        for binder in binders {
            let (own, rest) = values
                .split_at_checked(binder.slots().len())
                .ok_or(Obstacle::Refused("a value is missing"))?;
            env.extend(binder.slots().iter().copied().zip(own.iter().cloned()));
            let reader = Reader { env: &env, worlds: inner.worlds };
            match (binder, own) {
                (Binder::World { strict, bound, .. }, [Datum::Number(Index::Fixed(world @ 0..))]) => {
                    let within = inner
                        .worlds
                        .at_most(Index::Fixed(*world).plus(i64::from(*strict)), reader.number(*bound)?)?;
                    require(within, "the world is not below its bound")?;
                    inner.worlds = Worlds::only(World(world.unsigned_abs()));
                }
                (Binder::Relation(_), &[Datum::Type(relation), Datum::Type(left), Datum::Type(right)]) => {
                    let target = self.language(Side::Right).dialect(Side::Right);
                    let is_written =
                        |ty: Type| ty.is_closed() && !ty.is_symbolic() && target.is_value_type(ty);
                    let is_copy = matches!(relation.kind(), TypeKind::Relation(Origin::Copied, [ty, same]) if ty == same && is_written(ty));
                    require(
                        is_copy && self.sides(relation) == [left, right],
                        "that is not V at a type of the language",
                    )?;
                    require(
                        definition.is_monotone(definition.roles.values),
                        "V is not known to be downward closed",
                    )?;
                }
                (Binder::Pair { domain, .. }, [Datum::Term(left), Datum::Term(right)]) => {
                    let (terms, ty) = ([left, right], only_type(reader, domain)?);
                    require(
                        self.is_example(domain.predicate, ty, terms),
                        "the pair is not of the quantifier's kind",
                    )?;
                    let member = application(&inner, domain, reader, 0)?;
                    premises.extend(member.map(|member| Premise {
                        why: Why::Domain,
                        descent: Descent::Apart,
                        ..member
                    }));
                }
                _ => return Err(Obstacle::Refused("a value has the wrong sort")),
            }
            values = rest;
        }
        require(values.is_empty(), "there are too many values")?;
        let body = Premise { why: Why::Instance, ..part(&definition, &inner, *body, &env)? };
        premises.push(self.single(body).negate());
        Ok(Step { logic: Logic::Counterexample, premises })
    }

    /// K is defined by what it does to V. So values that a pair of related continuations tells apart
    /// are not in V, whatever relations their packages might have been given.
    pub(super) fn tell(&mut self, judgement: &Judgement, continuations: &[Term; 2]) -> Applied<Step> {
        let definition = self.definition()?;
        let pole =
            definition.pole(judgement.from()?).ok_or(Obstacle::Refused("K does not have the usual shape"))?;
        let pair = judgement.goal.as_pair().filter(|(predicate, ..)| *predicate == definition.roles.values);
        let (_, ty, values) = pair.ok_or(Obstacle::Refused("the goal is not about V"))?;
        require(judgement.is_ground(), "only a concrete judgement at one world can be refuted")?;
        let member = definition.roles.continuations;
        require(self.is_example(member, ty, continuations.each_ref()), "those are not continuations")?;
        let related = judgement.with_goal(Goal::pair(member, vec![ty], continuations.clone()));
        let programs = Side::BOTH.map(|side| continuations[side].plug(values[side]));
        let observed = judgement.with_goal(Goal::pair(pole, vec![], programs));
        let premises = vec![
            Premise::new(Why::Domain, related).descending(Descent::Apart),
            Premise::new(Why::Instance, observed).negate(),
        ];
        Ok(Step { logic: Logic::Counterexample, premises })
    }

    pub(super) fn separate(
        &mut self,
        judgement: &Judgement,
        context: &Term,
        steps: Steps,
        ending: &Ending,
    ) -> Applied<Step> {
        let Goal::Equivalent { scope, ty, terms } = &judgement.goal else {
            return Err(Obstacle::Refused("this is no equivalence"));
        };
        let (from, language) = (judgement.from()?, self.language(Side::Left));
        require(
            judgement.worlds.high.is_none_or(|world| self.setting().first_to_see(steps) <= world),
            "the run is too long to be seen at that index",
        )?;
        // The probe uses each variable at its type, so the context has to bind exactly this scope.
        let probe = (0..).zip(scope.iter().rev()).fold(Term::hole(*ty), |probe, (index, (_, ty))| {
            Term::new(Kind::Lambda(Name::BLANK, *ty, probe.shift(1))).apply(Term::var(index))
        });
        let whole = self.typer(from).type_of(&context.plug(&probe));
        require(
            whole.is_some() && context.holes() == 1 && !context.has_symbols(),
            "the context is not closed and well typed",
        )?;
        require(
            !language.observes_booleans() || whole == Some(Type::bool()),
            "the context does not give a boolean",
        )?;
        require(self.is_context_for(context, terms), "the programs are not in the language's grammar")?;
        let observed = self.advance(&context.plug(&terms[from]), steps, &[]).term;
        require(observed.is_value(), "the observed program does not stop")?;
        let other = context.plug(&terms[from.other()]);
        match ending {
            Ending::Loops(evidence) => self.confirm_loop(&other, &[], evidence)?,
            Ending::Differs(steps) => {
                let other = self.advance(&other, *steps, &[]).term;
                require(
                    language.observes_booleans() && other.is_value() && other != observed,
                    "the results do not differ",
                )?;
            }
        }
        Ok(Step::truth(false))
    }

    /// Whether both programs are in the grammar, with the hole and its variables in the claim's dialects.
    fn is_context_for(&self, context: &Term, terms: &[Term; 2]) -> bool {
        let language = self.language(Side::Left);
        language.sides().iter().any(|&side| {
            let is_in_place = |place: Place| {
                place.dialect == self.dialects.terms && place.binders.ends_with(&self.dialects.variables)
            };
            language
                .check_grammar(context, side)
                .is_ok_and(|place| language.boundaries().is_none() || place.is_some_and(is_in_place))
                && terms.iter().all(|term| language.check_grammar(&context.plug(term), side).is_ok())
        })
    }

    /// Whether a pair is among those that a quantifier over the predicate ranges over.
    fn is_example(&mut self, predicate: PredicateId, ty: Type, terms: [&Term; 2]) -> bool {
        let Ok(definition) = self.definition() else { return false };
        let own = self.language(Side::Right).dialect_for(ty.on(Side::Right), self.dialects.terms);
        let is_written = |this: &Self, terms: [&Term; 2], dialect: Side| {
            Side::BOTH.into_iter().all(|side| {
                !terms[side].has_symbols() && this.language(side).check_grammar(terms[side], dialect).is_ok()
            })
        };
        match definition.domain(predicate) {
            Domain::Values if predicate == definition.roles.substitutions => {
                self.members(predicate, ty, terms).is_some_and(|values| {
                    let dialects =
                        self.dialects.variables.iter().rev().copied().chain(std::iter::repeat(own));
                    values
                        .into_iter()
                        .zip(dialects)
                        .all(|(values, dialect)| is_written(self, values, dialect))
                })
            }
            Domain::Values => self.are_values_of(terms, ty) && is_written(self, terms, own),
            Domain::Terms => self.are_terms_of(terms, ty) && is_written(self, terms, own),
            Domain::Continuations => {
                let holes = self.sides(ty).map(Term::hole);
                is_written(self, terms, own)
                    && Side::BOTH.into_iter().all(|side| {
                        let (k, language) = (terms[side], self.language(side));
                        // The relations on recursive types let a continuation be ill-typed, and get stuck.
                        let may_be_untyped = Language::SIMPLY_TYPED.contains(&language);
                        let is_admitted = if may_be_untyped {
                            language.admits_all_of(k)
                        } else {
                            self.typer(side).type_of(&k.plug(&holes[side])).is_some()
                        };
                        k.is_closed() && k.is_evaluation_context() && k.holes() == 1 && is_admitted
                    })
            }
        }
    }

    /// The pairs of values that a member of V or G consists of, innermost first. `None` if it is ill-typed.
    pub(super) fn members<'t>(
        &mut self,
        predicate: PredicateId,
        mut ty: Type,
        mut terms: [&'t Term; 2],
    ) -> Option<Vec<[&'t Term; 2]>> {
        let (mut members, is_substitution) =
            (Vec::new(), self.definition().ok()?.roles.substitutions == predicate);
        while let (true, Some([rest, last]), [Kind::Pair(left), Kind::Pair(right)]) =
            (is_substitution, ty.built_by(Former::Product), terms.map(Term::kind))
        {
            members.push([&left[Side::Right], &right[Side::Right]]);
            self.are_values_of(*members.last()?, last).then_some(())?;
            (ty, terms) = (rest, [&left[Side::Left], &right[Side::Left]]);
        }
        if !(is_substitution && ty == Type::unit() && terms == [&Term::unit(); 2]) {
            members.push(self.are_values_of(terms, ty).then_some(terms)?);
        }
        Some(members)
    }
}
