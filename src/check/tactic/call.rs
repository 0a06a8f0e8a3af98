//! Tactics for calls of unknown functions: which call on the opposite side matches a pending one.

use super::Plan;
use crate::calculus::stepper::Status;
use crate::calculus::{
    Answer, Features, Former, Kind, Origin, Refinement, Side, Symbol, Term, Type, TypeKind, deep,
};
use crate::check::search::{Position, Search};
use crate::logic::{Callee, Choice, Obstacle, Race, Reply, Rule, TABLE, is_shuffled, is_tabulable};
use crate::translate::Reading;

impl Search {
    /// The side `caller` has entered `function`.
    pub(super) fn calling(
        &mut self,
        race: &Race,
        caller: Side,
        function: Symbol,
        position: Position,
    ) -> Plan {
        if let Some(rule) = self.inversion(race.judgement, function) {
            return rule.into();
        }
        if let Some(rule) = Side::BOTH.into_iter().find_map(|side| self.normal_form(race, side)) {
            return rule.into();
        }
        let is_polymorphic = race.observation().is_some() && function.ty.components(Former::Arrow).is_none();
        let choices = if is_polymorphic {
            self.choices_for_call(race, caller).into_iter().map(Some).collect()
        } else {
            vec![None]
        };
        let mut rules = self.recurrences(race, position);
        for choice in choices {
            let reply = Reply { counterpart: None, choice, is_unobserved: caller != race.observed };
            match self.replies(race, function, reply) {
                Ok(replies) => rules.extend(replies),
                Err(first) => return first.into(),
            }
        }
        let unmatched = Reply { is_unobserved: caller != race.observed, ..Reply::default() };
        rules.extend(race.observation().map(|_| Rule::Call(unmatched)));
        Plan::Try(rules)
    }

    /// The ways to complete `reply` with a counterpart. `Err` has a rule that must come first.
    fn replies(&mut self, race: &Race, function: Symbol, reply: Reply) -> Result<Vec<Rule>, Rule> {
        let (judgement, is_one_language) = (race.judgement, race.observation().is_none());
        let caller = if reply.is_unobserved { race.observed.other() } else { race.observed };
        let (opposite, Some((_, argument))) = (caller.other(), race.pending_call(caller)) else {
            return Ok(Vec::new());
        };
        let callee = match self.kernel.callee(race, caller, reply.choice.as_ref()) {
            _ if is_one_language => own_callee(race, function, argument),
            Ok(callee) => callee,
            Err(Obstacle::Symbol(symbol)) => return Err(self.split(judgement, symbol)),
            Err(obstacle @ (Obstacle::World(_) | Obstacle::ManyWorlds)) => {
                return self.way_around(judgement, obstacle).map_or(Ok(Vec::new()), Err);
            }
            Err(Obstacle::Refused(_)) => return Ok(Vec::new()),
        };
        let Some(argument) = callee.argument(caller, race.redex(caller)) else { return Ok(Vec::new()) };
        let in_step = callee.argument(opposite, race.redex(opposite));
        let is_in_step = in_step.is_some();
        let mirrored = match callee.domain {
            _ if is_one_language => Some(argument.clone()),
            Some(domain) => self.mirror(race, caller, &argument, domain)?,
            None => Some(Term::unit()),
        };
        // An answer can be kept for later only if it is data, and found again only for the same argument.
        let [domain, result] =
            [callee.domain.unwrap_or_else(Type::unit), callee.result].map(|ty| self.kernel.sides(ty)[caller]);
        let needs_step =
            mirrored.is_none() || !domain.is_first_order() || (race.is_timed() && !result.is_first_order());
        if let (true, Status::Waits(symbol)) = (needs_step, race.terms[opposite].status())
            && (!symbol.ty.has_mu() || mirrored.is_none())
        {
            return Err(self.split(judgement, symbol));
        }
        let mut counterparts: Vec<Term> = if needs_step { [in_step, mirrored] } else { [mirrored, in_step] }
            .into_iter()
            .flatten()
            .collect();
        counterparts.dedup();

        let asked = &judgement.given.answers[if is_one_language { caller } else { opposite }];
        let unsure =
            counterparts.last().and_then(|argument| ambiguity(asked, &callee.calls[opposite].plug(argument)));
        let unsure = unsure.or_else(|| ambiguity(race.answers(caller), race.redex(caller)));
        if let Some(symbol) = unsure.filter(|symbol| !symbol.ty.has_mu()) {
            return Err(self.split(judgement, symbol));
        }
        if counterparts.is_empty() {
            counterparts.extend(
                asked.iter().filter_map(|answer| callee.argument(opposite, &answer.question)).take(4),
            );
        }
        // A listed relation says which calls the opposite side could have made, had it cared to.
        let listed =
            judgement.given.listings.iter().filter(|listing| Some(listing.relation) == callee.domain);
        let rows = listed
            .flat_map(|listing| &listing.rows)
            .filter(|row| row.scope.is_empty() && row.terms[caller] == argument);
        for row in rows {
            let counterpart = &row.terms[opposite];
            counterparts.retain(|own| own != counterpart);
            // A call that was made already ties this answer to an earlier one.
            let is_asked =
                asked.iter().any(|answer| answer.question == callee.calls[opposite].plug(counterpart));
            counterparts
                .insert(if is_asked && !is_in_step { 0 } else { counterparts.len() }, counterpart.clone());
        }
        let mut rules = Vec::new();
        if is_one_language
            && caller == race.observed
            && !domain.is_first_order()
            && result.is_first_order()
            && !self.kernel.language(caller).is_total()
        {
            rules.extend(recalls(asked, function, caller, &[false, true]));
        }
        rules.extend(
            counterparts
                .into_iter()
                .map(|counterpart| Rule::Call(Reply { counterpart: Some(counterpart), ..reply.clone() })),
        );
        Ok(rules)
    }

    /// The rule that brings a side's pending call nearer to the form in which answers are kept.
    pub(super) fn normal_form(&mut self, race: &Race, side: Side) -> Option<Rule> {
        let ((function, whole), language) = (race.pending_call(side)?, self.kernel.language(side));
        let (rule, argument) = match is_shuffled(function, whole) {
            Some((false, _)) => (Rule::Shuffle(side), whole),
            Some((true, argument)) => (Rule::Tabulate(side), argument?),
            None => (Rule::Tabulate(side), whole),
        };
        if rule == Rule::Tabulate(side) {
            let ty = language.is_total().then(|| self.kernel.typer(side).type_of(argument))??;
            (is_tabulable(ty, language) && !is_table(argument)).then_some(())?;
        }
        self.kernel.premises(race.judgement, &rule).is_ok().then_some(rule)
    }

    /// The observed side has stopped, and the other is in a call that has no answer as it stands.
    pub(super) fn unanswered(&mut self, race: &Race, position: Position) -> Vec<Rule> {
        let other = race.observed.other();
        let Some((function, _)) = race.pending_call(other) else { return Vec::new() };
        if self.kernel.language(other).is_total() && !race.is_timed() {
            return if let Plan::Try(rules) = self.calling(race, other, function, position) {
                rules
            } else {
                Vec::new()
            };
        }
        if let Some(rule) = self.normal_form(race, other) {
            return vec![rule];
        }
        let asked = &race.judgement.given.answers[other];
        let is_higher_order =
            function.ty.components(Former::Arrow).is_some_and(|[domain, _]| !domain.is_first_order());
        let may_recall = race.observation().is_none() && is_higher_order;
        let mut rules = if may_recall { recalls(asked, function, other, &[false]) } else { Vec::new() };
        rules.extend(ambiguity(asked, race.redex(other)).map(|symbol| self.split(race.judgement, symbol)));
        rules
    }

    /// The value that the opposite side would have if it were the compilation of this one. `Err` has a
    /// rule that must come first.
    fn mirror(&mut self, race: &Race, side: Side, value: &Term, ty: Type) -> Result<Option<Term>, Rule> {
        let (opposite, hypotheses) = (side.other(), &race.judgement.given.hypotheses);
        if let Some(known) =
            hypotheses.iter().find(|h| h.ty == ty && h.terms[side] == *value && value.has_symbols())
        {
            return Ok(Some(known.terms[opposite].clone()));
        }
        let reading =
            self.kernel.translator().map_or(Reading::Same, |translator| translator.translation().reading);
        let [own, other] = Side::BOTH.map(|side| self.kernel.language(side));
        let (folds, is_alike) =
            (self.kernel.language(opposite).has(Features::FOLD), own == other && reading == Reading::Same);
        let wanted = self.kernel.sides(ty)[opposite];
        let mut part = |value, ty| deep(|| self.mirror(race, side, value, ty));
        Ok(match (ty.kind(), value.kind()) {
            _ if value.nodes() > 2_000 || reading == Reading::Universal => None,
            (TypeKind::Relation(Origin::Copied, [copied, _]), _) => part(value, copied)?,
            (TypeKind::Mu(_), kind) => {
                let inside = if let Kind::Fold(_, inside) = kind { inside } else { value };
                part(inside, ty.unroll())?.map(|inside| if folds { inside.fold(wanted) } else { inside })
            }
            (TypeKind::Unit | TypeKind::Bool, Kind::Unit | Kind::Bool(_)) => Some(value.clone()),
            (
                TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_),
                kind @ (Kind::Pair(_) | Kind::Tuple(_)),
            ) => {
                let parts = kind.parts().zip(ty.parts()).map(|(value, &ty)| part(value, ty));
                parts.collect::<Result<Option<Vec<Term>>, Rule>>()?.map(Term::tuple)
            }
            (TypeKind::Binary(Former::Sum, types), Kind::Inject(tag, _, payload)) => {
                part(payload, types[*tag])?.map(|payload| payload.inject(*tag, wanted))
            }
            (TypeKind::Emul(..), _) => None,
            (_, kind) => {
                let is_unknown = matches!(kind, Kind::Symbol(_)) || value.as_unknown_function().is_some();
                let symbols = if is_unknown || is_alike { value.symbols() } else { return Ok(None) };
                let is_data = symbols.iter().all(|symbol| symbol.ty.is_finite_data());
                if let Some(rule) = symbols
                    .iter()
                    .filter(|_| is_unknown || is_data)
                    .find_map(|&symbol| self.inversion(race.judgement, symbol))
                {
                    return Err(rule);
                }
                // A relation that is still being listed can pair any value with itself.
                let is_free = matches!(ty.kind(), TypeKind::Relation(Origin::Listed(_), _));
                ((is_data || is_free) && self.kernel.typer(opposite).has_type(value, wanted))
                    .then(|| value.clone())
            }
        })
    }

    /// The relations to try for the type variable of a polymorphic function that one side has entered.
    fn choices_for_call(&mut self, race: &Race, caller: Side) -> Vec<Choice> {
        let instance = |side: Side| {
            race.pending_call(side).and_then(|(_, argument)| argument.kind().type_operand().copied())
        };
        let Some(own) = instance(caller).or(instance(caller.other())) else { return Vec::new() };
        let opposite = instance(caller.other());
        let is_passing = race
            .pending_call(caller)
            .is_some_and(|(function, argument)| is_shuffled(function, argument).is_some());
        let copy = self.copy_of(race.judgement, caller.arrange(Some(own), None));
        if is_passing && self.kernel.language(caller).has_linear_continuations() && copy.is_some() {
            return Vec::from_iter(copy);
        }
        let sides = caller.arrange(own, opposite.unwrap_or(own));
        let listings = self.listings(race.judgement, sides).into_iter().map(Choice::List);
        copy.into_iter().chain(listings).collect()
    }
}

/// Within one language a function is related to itself, at each type.
fn own_callee(race: &Race, function: Symbol, argument: &Term) -> Callee {
    let [domain, result] = function.called_with(argument).map_or([function.ty; 2], |(_, types)| types);
    let calls = race.terms.map(|_| Term::call(function, Term::hole(domain)));
    Callee { calls, domain: Some(domain), result }
}

/// Whether each function in a value is a table.
fn is_table(value: &Term) -> bool {
    match value.kind() {
        Kind::Lambda(name, ..) => name.text() == TABLE && !name.is_written(),
        kind => kind.parts().all(is_table),
    }
}

/// A symbol on which it depends whether this call was made already.
fn ambiguity(answers: &[Answer], call: &Term) -> Option<Symbol> {
    let Kind::Call(function, argument) = call.kind() else { return None };
    arguments(answers, *function).find_map(|(_, earlier)| {
        let difference = earlier
            .first_difference(argument)
            .filter(|_| Refinement::default().unifies(earlier, argument))?;
        difference.iter().find_map(|part| match part.kind() {
            Kind::Symbol(symbol) if !matches!(symbol.ty.kind(), TypeKind::Abstract(_)) => Some(*symbol),
            _ => None,
        })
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
