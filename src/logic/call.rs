//! The opponent's move: an answer to a call of an unknown function.
//!
//! The opponent of today's languages is pure, so a move adds to a table of answers and does nothing
//! else. One with state, exceptions or control would offer more moves here, and keep no such table.

use super::expression::Reader;
use super::formula::{application, only_type, part};
use super::{
    Applied, Datum, Finish, Goal, Hypothesis, Index, Judgement, Kernel, Obstacle, Premise, Race, Step, Why,
    require,
};
use crate::calculus::stepper::Focus;
use crate::calculus::{Answer, Former, Kind, Side, Symbol, Term, Type};
use crate::relation::{Binder, Definition, Formula, FormulaId};
use crate::syntax::ast::Connective;

/// What a hypothesis about two functions says of one pair of arguments: if the conditions hold,
/// the two calls are in E at this type.
struct Promise {
    conditions: Vec<Premise>,
    calls: [Term; 2],
    result: Type,
}

impl Race<'_> {
    /// The unknown function that a side has entered, and its argument.
    pub fn pending_call(&self, side: Side) -> Option<(Symbol, &Term)> {
        if let Kind::Call(function, argument) = Focus::of(self.terms[side]).redex().kind() {
            Some((*function, argument))
        } else {
            None
        }
    }

    /// The hypothesis that is directly about the function that the observed side has entered.
    pub fn callee(&self) -> Option<&Hypothesis> {
        let (function, _) = self.pending_call(self.observed)?;
        self.judgement
            .given
            .hypotheses
            .iter()
            .find(|hypothesis| hypothesis.terms[self.observed].as_unknown_code() == Some(function))
    }
}

impl Term {
    /// The symbol behind an unknown function, or behind an unknown term.
    pub fn as_unknown_code(&self) -> Option<Symbol> {
        if let Kind::Call(thunk, _) = self.kind() { Some(*thunk) } else { self.as_unknown_function() }
    }
}

impl Kernel {
    pub(super) fn call(&mut self, judgement: &Judgement, counterpart: Option<&Term>) -> Applied<Step> {
        let race = self.race(judgement)?;
        let (function, argument) =
            race.pending_call(race.observed).ok_or(Obstacle::Refused("there is no call"))?;
        let [domain, result] =
            function.ty.components(Former::Arrow).ok_or(Obstacle::Refused("that is no function"))?;
        // An unknown function keeps to its type only on arguments that do.
        let is_typed = self.typer(race.observed).type_of(&Term::call(function, argument.clone())).is_some();
        require(is_typed, "the call is not well typed")?;
        let Some(counterpart) = counterpart else {
            // Nothing is asked of the other side, so nothing is known of the result but its type.
            let rest = judgement
                .supply()
                .value(result, function.language)
                .map(|value| race.resumed(race.observed, value));
            require(race.observation().is_some(), "a call in one language has a counterpart")?;
            let rest = rest.map(|rest| rest.downward(&*self.definition()?)).transpose()?;
            return Ok(Step::suffices(rest.map(|rest| Premise::new(Why::Answer, rest))));
        };
        let is_known =
            counterpart.symbols().iter().all(|symbol| judgement.symbol(symbol.id) == Some(*symbol));
        require(
            is_known && counterpart.is_value() && counterpart.is_closed(),
            "the counterpart is not a value of this judgement",
        )?;
        let arguments = race.observed.arrange(argument.clone(), counterpart.clone());
        let promise = match race.finish {
            Finish::Similar(_) => {
                require(
                    self.are_values_of(arguments.each_ref(), domain),
                    "the counterpart has another type",
                )?;
                let related =
                    judgement.with_goal(Goal::Approximates { ty: domain, terms: arguments.clone() });
                let conditions =
                    Vec::from_iter((argument != counterpart).then(|| Premise::new(Why::Argument, related)));
                Promise {
                    conditions,
                    calls: arguments.map(|argument| Term::call(function, argument)),
                    result,
                }
            }
            _ => self.promise(&race, arguments)?,
        };
        self.answer(&race, promise)
    }

    fn answer(&mut self, race: &Race, Promise { conditions, calls, result }: Promise) -> Applied<Step> {
        let foci = race.terms.map(Focus::of);
        let is_pending = |side: Side| *foci[side].redex() == calls[side];
        require(is_pending(race.observed), "the hypothesis is about another call")?;
        require(self.are_terms_of(calls.each_ref(), result), "the calls are not well typed")?;
        let resume = |side, value| {
            if is_pending(side) { foci[side].replace(0, value) } else { race.terms[side].clone() }
        };
        let Some((mut rest, results)) = self.with_results(race, result, resume)? else {
            return Ok(Step::suffices(conditions));
        };
        // E says that the other side's real result is related only if a continuation can test for it.
        let (other, is_testable) =
            (race.observed.other(), self.sides(result)[race.observed.other()].is_first_order());
        for side in Side::BOTH
            .into_iter()
            .filter(|&side| race.observation().is_none() || (side == other && is_testable))
        {
            rest.given.answers[side]
                .push(Answer { question: calls[side].clone(), value: results[side].clone() });
        }
        Ok(Step::suffices(conditions.into_iter().chain([Premise::new(Why::Answer, rest)])))
    }

    /// Instantiates the clause of the callee's hypothesis at the current world and these arguments.
    fn promise(&mut self, race: &Race, arguments: [Term; 2]) -> Applied<Promise> {
        const UNUSUAL: Obstacle =
            Obstacle::Refused("the clause for functions does not end in E at the same world");
        let (definition, judgement) = (self.definition()?, race.judgement);
        let (worlds, from) = (judgement.worlds, judgement.from()?);
        require(
            definition.observation(definition.roles.terms, from) == race.observation(),
            "E observes otherwise",
        )?;
        let hypothesis = race.callee().ok_or(Obstacle::Refused("nothing is known of the function"))?;
        require(
            worlds.at_most(Index::Fixed(0), hypothesis.level)?,
            "nothing is known of the function at this world",
        )?;

        let pair = hypothesis.terms.clone().map(Datum::Term);
        let clauses = definition.predicate(hypothesis.predicate).clauses.iter();
        let applying = clauses.map(|clause| {
            Ok(clause.at(&[hypothesis.ty], hypothesis.level, &pair, worlds)?.map(|env| (clause.body, env)))
        });
        let applying: Vec<_> = applying.filter_map(Applied::transpose).collect::<Applied<_>>()?;
        let Ok([(mut id, mut env)]) = <[_; 1]>::try_from(applying) else { return Err(UNUSUAL) };

        let mut conditions = Vec::new();
        loop {
            match resolved(&definition, id, from) {
                Formula::Forall(binders, body) => {
                    for binder in binders {
                        match binder {
                            Binder::World { slot, strict, bound } => {
                                let bound = Reader { env: &env, worlds }.number(*bound)?;
                                require(
                                    worlds.at_most(Index::Current(i64::from(*strict)), bound)?,
                                    "the function is known only later",
                                )?;
                                env.insert(*slot, Datum::Number(Index::CURRENT));
                            }
                            Binder::Pair { slots, domain } => {
                                require(
                                    definition.relates_values(domain.predicate),
                                    "the arguments are not from V",
                                )?;
                                env.extend(slots.iter().copied().zip(arguments.clone().map(Datum::Term)));
                                let member = application(judgement, domain, Reader { env: &env, worlds }, 0)?;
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
                    return Ok(Promise {
                        conditions,
                        calls: [left.clone(), right.clone()],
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
