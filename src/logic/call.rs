//! The opponent's move: an answer to a call of an unknown function.
//!
//! The opponent is pure, so a move adds to a table of answers and does nothing else.

use super::expression::Reader;
use super::formula::{application, only_type, part};
use super::{
    Applied, Choice, Datum, Finish, Goal, Hypothesis, Index, Judgement, Kernel, Obstacle, Premise, Race,
    Reply, Step, Why, require,
};
use crate::calculus::stepper::Focus;
use crate::calculus::{Answer, Kind, Side, Symbol, Term, Type, TypeKind};
use crate::relation::{Binder, Definition, Formula, FormulaId};
use crate::syntax::ast::Connective;

/// What a hypothesis about two functions says of one pair of arguments: if the conditions hold,
/// the two calls are in E at this type.
struct Promise {
    conditions: Vec<Premise>,
    calls: [Term; 2],
    /// That of the arguments, unless the hypothesis is about terms and takes none.
    domain: Option<Type>,
    result: Type,
}

/// What is known of the function of a pending call.
pub struct Callee {
    /// Two calls that are related, with holes for the arguments.
    pub calls: [Term; 2],
    pub domain: Option<Type>,
    pub result: Type,
}

impl Callee {
    /// The argument that makes the hypothesis's call on one side into `call`.
    pub fn argument(&self, side: Side, call: &Term) -> Option<Term> {
        let mut way = self.calls[side].way_to_hole().filter_map(|(_, position)| position);
        let argument = way.try_fold(call, |term, position| term.kind().parts().nth(position))?;
        let argument = if self.calls[side].has_hole() { argument.clone() } else { Term::unit() };
        (self.calls[side].plug(&argument) == *call).then_some(argument)
    }
}

impl Race<'_> {
    /// The unknown function that a side has entered, and its argument.
    pub fn pending_call(&self, side: Side) -> Option<(Symbol, &Term)> {
        if let Kind::Call(function, argument) = self.redex(side).kind() {
            Some((*function, argument))
        } else {
            None
        }
    }

    pub fn redex(&self, side: Side) -> &Term {
        Focus::of(self.terms[side]).redex()
    }
}

impl Kernel {
    pub(super) fn call(&mut self, judgement: &Judgement, reply: &Reply) -> Applied<Step> {
        let (judgement, relation) = &self.with_optional_choice(judgement, reply.choice.as_ref())?;
        let race = self.race(judgement)?;
        let caller = if reply.is_unobserved { race.observed.other() } else { race.observed };
        let is_total = Side::BOTH.iter().all(|&side| self.language(side).is_total());
        require(!reply.is_unobserved || (is_total && !race.is_timed()), "that call may diverge")?;
        let (function, argument) = race.pending_call(caller).ok_or(Obstacle::Refused("there is no call"))?;
        // An unknown function keeps to its type only on arguments that do.
        let result = self
            .typer(caller)
            .type_of(race.redex(caller))
            .ok_or(Obstacle::Refused("the call is not well typed"))?;
        let Some(counterpart) = &reply.counterpart else {
            return self.unmatched(&race, caller, result);
        };
        let is_known =
            counterpart.symbols().iter().all(|symbol| judgement.symbol(symbol.id) == Some(*symbol));
        let is_own = is_known && counterpart.next_symbol() <= judgement.supply().peek();
        require(
            is_own && counterpart.is_value() && counterpart.is_closed(),
            "the counterpart is not a value of this judgement",
        )?;
        let promise = match race.finish {
            Finish::Similar(_) => {
                let arguments = caller.arrange(argument, counterpart);
                let [Some((left, types @ [domain, _])), Some((right, other))] =
                    arguments.map(|own| function.called_with(own))
                else {
                    return Err(Obstacle::Refused("that is no function"));
                };
                let has_same_types =
                    types == other && argument.kind().type_operand() == counterpart.kind().type_operand();
                let is_polymorphic = !std::ptr::eq(left, arguments[Side::Left]);
                require(
                    (has_same_types || !is_polymorphic) && self.are_values_of([left, right], domain),
                    "the counterpart has another type",
                )?;
                let related = judgement
                    .with_goal(Goal::Approximates { ty: domain, terms: [left.clone(), right.clone()] });
                let conditions =
                    Vec::from_iter((argument != counterpart).then(|| Premise::new(Why::Argument, related)));
                Promise {
                    conditions,
                    calls: arguments.map(|own| Term::call(function, own.clone())),
                    domain: Some(domain),
                    result,
                }
            }
            _ => {
                let (hypothesis, callee) = self.callee_at(&race, caller, *relation)?;
                let argument = callee
                    .argument(caller, race.redex(caller))
                    .ok_or(Obstacle::Refused("the hypothesis is about another call"))?;
                self.promise(&race, hypothesis, *relation, caller.arrange(argument, counterpart.clone()))?
            }
        };
        self.answer(&race, caller, promise)
    }

    fn with_optional_choice(
        &mut self,
        judgement: &Judgement,
        choice: Option<&Choice>,
    ) -> Applied<(Judgement, Option<Type>)> {
        let Some(choice) = choice else { return Ok((judgement.clone(), None)) };
        self.with_choice(judgement, choice).map(|(extended, relation)| (extended, Some(relation)))
    }

    /// Nothing is asked of the opposite side, so nothing is known of the result but its type.
    fn unmatched(&mut self, race: &Race, caller: Side, result: Type) -> Applied<Step> {
        require(race.observation().is_some(), "a call in one language has a counterpart")?;
        let Some(value) = race.judgement.supply().value(result, self.language(caller)) else {
            return Ok(Step::suffices([]));
        };
        let mut rest = race.resumed(caller, value.clone());
        if race.is_timed() {
            rest = rest.downward(&*self.definition()?)?;
        } else {
            rest.given.answers[caller].push(Answer { question: race.redex(caller).clone(), value });
        }
        Ok(Step::suffices([Premise::new(Why::Answer, rest)]))
    }

    fn answer(
        &mut self,
        race: &Race,
        caller: Side,
        Promise { conditions, calls, result, .. }: Promise,
    ) -> Applied<Step> {
        let foci = race.terms.map(Focus::of);
        let is_pending = |side: Side| *foci[side].redex() == calls[side];
        require(is_pending(caller), "the hypothesis is about another call")?;
        require(self.are_terms_of(calls.each_ref(), result), "the calls are not well typed")?;
        let resume = |side, value| {
            if is_pending(side) { foci[side].replace(0, value) } else { race.terms[side].clone() }
        };
        let Some((mut rest, results)) =
            self.with_results(race, result, &mut race.judgement.supply(), resume)?
        else {
            return Ok(Step::suffices(conditions));
        };
        // A timed E says that the other side's real result is related only if a continuation can test for it.
        let (other, is_testable) =
            (race.observed.other(), self.sides(result)[race.observed.other()].is_first_order());
        for side in Side::BOTH.into_iter().filter(|&side| !race.is_timed() || (side == other && is_testable))
        {
            rest.given.answers[side]
                .push(Answer { question: calls[side].clone(), value: results[side].clone() });
        }
        Ok(Step::suffices(conditions.into_iter().chain([Premise::new(Why::Answer, rest)])))
    }

    /// The first hypothesis that covers the pending call of one side, used at `choice` if it is polymorphic.
    pub fn callee(&mut self, race: &Race, caller: Side, choice: Option<&Choice>) -> Applied<Callee> {
        let (_, relation) = self.with_optional_choice(race.judgement, choice)?;
        self.callee_at(race, caller, relation).map(|(_, callee)| callee)
    }

    fn callee_at<'j>(
        &mut self,
        race: &Race<'j>,
        caller: Side,
        relation: Option<Type>,
    ) -> Applied<(&'j Hypothesis, Callee)> {
        let (function, _) = race.pending_call(caller).ok_or(Obstacle::Refused("there is no call"))?;
        let mut obstacle = Obstacle::Refused("nothing is known of the function");
        for hypothesis in
            race.judgement.given.hypotheses.iter().filter(|own| own.terms[caller].mentions(function.id))
        {
            match self.promise(race, hypothesis, relation, [Type::unit(); 2].map(Term::hole)) {
                Ok(Promise { calls, domain, result, .. }) => {
                    let callee = Callee { calls, domain, result };
                    if callee.argument(caller, race.redex(caller)).is_some() {
                        return Ok((hypothesis, callee));
                    }
                }
                Err(found) if matches!(obstacle, Obstacle::Refused(_)) => obstacle = found,
                Err(_) => {}
            }
        }
        Err(obstacle)
    }

    /// Instantiates the clause of a hypothesis at the current world, a relation and these arguments.
    fn promise(
        &mut self,
        race: &Race,
        hypothesis: &Hypothesis,
        relation: Option<Type>,
        arguments: [Term; 2],
    ) -> Applied<Promise> {
        const UNUSUAL: Obstacle =
            Obstacle::Refused("the clause for functions does not end in E at the same world");
        let (definition, judgement) = (self.definition()?, race.judgement);
        let (worlds, from) = (judgement.worlds, judgement.from()?);
        require(
            definition.observation(definition.roles.terms, from) == race.observation(),
            "E observes otherwise",
        )?;
        let is_relation = matches!(hypothesis.ty.kind(), TypeKind::Relation(..));
        require(
            !is_relation && worlds.at_most(Index::Fixed(0), hypothesis.level)?,
            "nothing is known of the function at this world",
        )?;
        hypothesis.require_known_type()?;
        let pair = hypothesis.terms.clone().map(Datum::Term);
        let clauses = definition.predicate(hypothesis.predicate).clauses.iter();
        let applying = clauses.map(|clause| {
            Ok(clause.at(&[hypothesis.ty], hypothesis.level, &pair, worlds)?.map(|env| (clause.body, env)))
        });
        let applying: Vec<_> = applying.filter_map(Applied::transpose).collect::<Applied<_>>()?;
        let Ok([(mut id, mut env)]) = <[_; 1]>::try_from(applying) else { return Err(UNUSUAL) };
        let (mut conditions, mut argument_type) = (Vec::new(), None);
        loop {
            match resolved(&definition, id, from) {
                Formula::Forall(binders, body) => {
                    for binder in binders {
                        match binder {
                            Binder::World { slot, strict, bound, .. } => {
                                let bound = Reader { env: &env, worlds }.number(*bound)?;
                                require(
                                    worlds.at_most(Index::Current(i64::from(*strict)), bound)?,
                                    "the function is known only later",
                                )?;
                                env.insert(*slot, Datum::Number(Index::CURRENT));
                            }
                            Binder::Relation(slots) => {
                                self.bind_relation(
                                    &mut env,
                                    slots,
                                    relation.ok_or(Obstacle::Refused("a relation has to be chosen"))?,
                                );
                            }
                            Binder::Pair { slots, domain } => {
                                require(
                                    definition.relates_values(domain.predicate),
                                    "the arguments are not from V",
                                )?;
                                env.extend(slots.iter().copied().zip(arguments.clone().map(Datum::Term)));
                                let reader = Reader { env: &env, worlds };
                                argument_type = Some(only_type(reader, domain)?);
                                let member = application(judgement, domain, reader, 0)?;
                                conditions
                                    .extend(member.map(|member| Premise { why: Why::Argument, ..member }));
                            }
                        }
                    }
                    id = *body;
                }
                Formula::Binary(Connective::Implies, [condition, body]) => {
                    conditions.extend(self.conjuncts(part(&definition, judgement, *condition, &env)?));
                    id = *body;
                }
                Formula::Atom(atom) if atom.predicate == definition.roles.terms => {
                    let reader = Reader { env: &env, worlds };
                    let [Datum::Term(left), Datum::Term(right)] = &reader.arguments(atom)?[..] else {
                        return Err(UNUSUAL);
                    };
                    let are_calls = [left, right].iter().all(|call| matches!(call.kind(), Kind::Call(..)));
                    (are_calls && reader.number(atom.world)? == Index::CURRENT)
                        .then_some(())
                        .ok_or(UNUSUAL)?;
                    let calls = [left.clone(), right.clone()];
                    return Ok(Promise {
                        conditions,
                        calls,
                        domain: argument_type,
                        result: only_type(reader, atom)?,
                    });
                }
                _ => return Err(UNUSUAL),
            }
        }
    }
}

fn resolved(definition: &Definition, id: FormulaId, from: Side) -> &Formula {
    match &definition.formula(id).formula {
        Formula::ByDirection(arms) => resolved(definition, arms[from], from),
        formula => formula,
    }
}
