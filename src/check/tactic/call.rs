//! Tactics for calls of unknown functions: which call on the other side matches the observed one.

use super::Plan;
use crate::calculus::stepper::Status;
use crate::calculus::{
    Answer, Former, Kind, Recursion, Refinement, Side, Symbol, Term, Type, TypeKind, deep,
};
use crate::check::search::{Position, Search};
use crate::logic::{Race, Rule};

impl Search {
    /// The observed side has entered `function`.
    pub(super) fn calling(&mut self, race: &Race, function: Symbol, position: Position) -> Plan {
        let (judgement, observed, other) = (race.judgement, race.observed, race.observed.other());
        let Some((_, argument)) = race.pending_call(observed) else { return Plan::Try(Vec::new()) };
        if let Some(rule) = self.inversion(judgement, function) {
            return rule.into();
        }
        let is_one_language = race.observation().is_none();
        let partner = match race.callee() {
            _ if is_one_language => function,
            Some(hypothesis) => hypothesis.terms[other].as_unknown_code().unwrap_or(function),
            None => return Rule::Call(None).into(),
        };
        let [domain, result] = function.ty.components(Former::Arrow).unwrap_or([function.ty; 2]);
        let in_step = race
            .pending_call(other)
            .filter(|(called, _)| *called == partner)
            .map(|(_, argument)| argument.clone());
        let mirrored =
            if is_one_language { Ok(Some(argument.clone())) } else { self.mirror_argument(race, argument) };
        let mirrored = match mirrored {
            Ok(mirrored) => mirrored,
            Err(rule) => return rule.into(),
        };

        // An answer can be kept for later only if it is data, and found again only for the same argument.
        let needs_step =
            mirrored.is_none() || !domain.is_first_order() || !(is_one_language || result.is_first_order());
        if let (true, Status::Waits(symbol)) = (needs_step, race.terms[other].status())
            && (!symbol.ty.has_mu() || mirrored.is_none())
        {
            return self.split(judgement, symbol).into();
        }
        let mut counterparts: Vec<Term> = if needs_step { [in_step, mirrored] } else { [mirrored, in_step] }
            .into_iter()
            .flatten()
            .collect();
        counterparts.dedup();
        let asked = &judgement.given.answers[if is_one_language { observed } else { other }];
        let unsure = counterparts.last().and_then(|argument| ambiguity(asked, partner, argument));
        if let Some(symbol) = unsure.filter(|symbol| !symbol.ty.has_mu()) {
            return self.split(judgement, symbol).into();
        }

        if counterparts.is_empty() {
            counterparts.extend(arguments(asked, partner).map(|(_, earlier)| earlier.clone()).take(4));
        }

        let mut rules = self.recurrences(race, position);
        if is_one_language && !domain.is_first_order() && result.is_first_order() {
            rules.extend(recalls(asked, function, observed, &[false, true]));
        }
        rules.extend(counterparts.into_iter().map(|counterpart| Rule::Call(Some(counterpart))));
        rules.extend((!is_one_language).then_some(Rule::Call(None)));
        Plan::Try(rules)
    }

    /// The observed side has stopped, and the other is in a call that has no answer as it stands.
    pub(super) fn unanswered(&mut self, race: &Race) -> Vec<Rule> {
        let other = race.observed.other();
        let Some((function, argument)) = race.pending_call(other) else { return Vec::new() };
        let asked = &race.judgement.given.answers[other];
        let is_higher_order =
            function.ty.components(Former::Arrow).is_some_and(|[domain, _]| !domain.is_first_order());
        let may_recall = race.observation().is_none() && is_higher_order;
        let mut rules = if may_recall { recalls(asked, function, other, &[false]) } else { Vec::new() };
        rules.extend(ambiguity(asked, function, argument).map(|symbol| self.split(race.judgement, symbol)));
        rules
    }

    /// The argument that the other side would pass if it were the compilation of the observed one.
    /// `Err` has a rule that must come first.
    fn mirror_argument(&mut self, race: &Race, argument: &Term) -> Result<Option<Term>, Rule> {
        match race
            .callee()
            .map(|hypothesis| (hypothesis.terms[race.observed].is_value(), hypothesis.ty.kind()))
        {
            Some((false, _)) => Ok(Some(Term::unit())),
            Some((true, TypeKind::Binary(Former::Arrow, [domain, _]))) => self.mirror(race, argument, domain),
            _ => Ok(None),
        }
    }

    fn mirror(&mut self, race: &Race, value: &Term, ty: Type) -> Result<Option<Term>, Rule> {
        let (observed, other) = (race.observed, race.observed.other());
        let hypotheses = &race.judgement.given.hypotheses;
        if let Some(known) =
            hypotheses.iter().find(|h| h.ty == ty && h.terms[observed] == *value && value.has_symbols())
        {
            return Ok(Some(known.terms[other].clone()));
        }
        let folds = self.kernel.language(other).recursion() == Recursion::Iso;
        let own = self.kernel.sides(ty)[other];
        let mut part = |value, ty| deep(|| self.mirror(race, value, ty));
        Ok(match (ty.kind(), value.kind()) {
            _ if value.nodes() > 2_000 => None,
            (TypeKind::Mu(_), kind) => {
                let inside = if let Kind::Fold(_, inside) = kind { inside } else { value };
                part(inside, ty.unroll())?.map(|inside| if folds { inside.fold(own) } else { inside })
            }
            (TypeKind::Unit | TypeKind::Bool, Kind::Unit | Kind::Bool(_)) => Some(value.clone()),
            (TypeKind::Binary(Former::Product, types), Kind::Pair([a, b])) => {
                part(a, types[0])?.zip(part(b, types[1])?).map(|(a, b)| Term::pair(a, b))
            }
            (TypeKind::Binary(Former::Sum, types), Kind::Inject(side, _, payload)) => {
                part(payload, types[*side])?.map(|payload| payload.inject(*side, own))
            }
            (TypeKind::Emul(..), _) => None,
            (_, kind) => {
                let symbol =
                    if let Kind::Symbol(symbol) = kind { Some(*symbol) } else { value.as_unknown_function() };
                if let Some(rule) = symbol.and_then(|symbol| self.inversion(race.judgement, symbol)) {
                    return Err(rule);
                }
                symbol.filter(|symbol| symbol.ty.is_finite_data()).map(Term::symbol)
            }
        })
    }
}

/// A symbol on which it depends whether `function` was already asked about `argument`.
fn ambiguity(answers: &[Answer], function: Symbol, argument: &Term) -> Option<Symbol> {
    arguments(answers, function).find_map(|(_, earlier)| {
        let difference = earlier
            .first_difference(argument)
            .filter(|_| Refinement::default().unifies(earlier, argument))?;
        difference
            .iter()
            .find_map(|part| if let Kind::Symbol(symbol) = part.kind() { Some(*symbol) } else { None })
    })
}

fn recalls(answers: &[Answer], function: Symbol, side: Side, flips: &[bool]) -> Vec<Rule> {
    let rules = |(answer, _)| flips.iter().map(move |&flipped| Rule::Recall { side, answer, flipped });
    arguments(answers, function).flat_map(rules).collect()
}

/// The arguments that `function` has been asked about, with the numbers of the answers.
fn arguments(answers: &[Answer], function: Symbol) -> impl Iterator<Item = (usize, &Term)> {
    answers.iter().enumerate().filter_map(move |(number, answer)| match answer.question.kind() {
        Kind::Call(called, argument) if *called == function => Some((number, argument)),
        _ => None,
    })
}
