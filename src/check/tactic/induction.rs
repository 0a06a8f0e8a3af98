//! Tactics for induction on data.
//!
//! After the first split, a recursive call on a smaller part is not followed: its result is named.
//! The hypothesis then ties the results that the two sides have named to each other.

use crate::calculus::stepper::{Focus, Status};
use crate::calculus::{Kind, Refinement, Side, Symbol, SymbolId, Term};
use crate::check::search::{Position, Search};
use crate::logic::{Induction, Race, Rule};

/// How often recursive data is split within an induction, or before one is begun.
const UNROLLINGS: u32 = 3;
const NESTED_INDUCTIONS: u32 = 2;

impl Search {
    /// One side of an approximation waits on a symbol of a recursive type.
    pub(super) fn on_recursive_data(
        &mut self,
        race: &Race,
        side: Side,
        symbol: Symbol,
        position: Position,
    ) -> Vec<Rule> {
        let (split, given) = (Rule::Split(symbol.id), &race.judgement.given);
        let may_begin = position.unrollings < UNROLLINGS && position.inductions < NESTED_INDUCTIONS;
        // The data that the other side consumes first may be the right data, as with `a ++ (b ++ c)`.
        let rival =
            if let Status::Waits(rival) = race.terms[side.other()].status() { Some(rival) } else { None };
        let subjects = [Some(symbol), rival.filter(|rival| *rival != symbol && rival.ty.has_mu())];
        let begin =
            subjects.into_iter().flatten().filter(|_| may_begin).map(|subject| Rule::Induct(subject.id));
        let Some(induction) = &given.induction else { return begin.chain([split]).collect() };
        if induction.current.get(induction.on) == Some(&Term::symbol(symbol)) {
            return vec![split];
        }
        let name = (side == race.observed).then_some(Rule::Name);
        name.into_iter().chain((position.unrollings < UNROLLINGS).then_some(split)).chain(begin).collect()
    }

    /// A use of the induction hypothesis that tells something new, once the observed side has stopped.
    pub(super) fn induction_hypothesis(&mut self, race: &Race) -> Option<Rule> {
        let judgement = race.judgement;
        let rules = instances(race, judgement.given.induction.as_ref()?).into_iter().map(Rule::Hypothesis);
        rules.into_iter().find(|rule| {
            self.spend(2);
            self.kernel
                .apply(judgement, rule)
                .is_ok_and(|step| step.premises.iter().all(|p| p.judgement != *judgement))
        })
    }
}

/// Values for the hypothesis's symbols: those that make one of its redexes a computation in sight,
/// and those that change only the data that the induction is on.
fn instances(race: &Race, induction: &Induction) -> Vec<Refinement> {
    let Some(whole) = induction.current.get(induction.on) else { return Vec::new() };
    let other = race.observed.other();
    let named = race.judgement.given.answers[other].iter().map(|answer| &answer.question);
    let in_sight: Vec<&Term> = named.chain([Focus::of(race.terms[other]).redex()]).collect();
    // A function cannot be matched, so it keeps its present name.
    let present = |symbol: Symbol| induction.current.get(symbol.id).filter(|_| symbol.is_function()).cloned();
    let [first, second] = induction.terms.each_ref().map(|term| Focus::of(term).redex().map_symbols(present));
    let extensions = |partial: &Refinement, pattern: &Term| -> Vec<Refinement> {
        let extend = |term: &&Term| {
            Some(partial.clone()).and_then(|mut r| r.matches(pattern, term, SymbolId(0)).then_some(r))
        };
        in_sight.iter().filter_map(extend).chain([partial.clone()]).collect()
    };
    let smaller =
        whole.exposed_symbols().into_iter().map(|part| Refinement::single(induction.on, Term::symbol(part)));
    let partial =
        smaller.chain(larger_parts(whole).map(|part| Refinement::single(induction.on, part.clone())));
    let matched = partial
        .flat_map(|partial| extensions(&partial, &first))
        .flat_map(|partial| extensions(&partial, &second));
    let complete = |matched: Refinement| {
        let mut instance = induction.current.clone();
        matched.iter().for_each(|(id, value)| instance.insert(id, value.clone()));
        instance
    };
    matched.map(complete).take(64).collect()
}

/// The tagged values strictly inside a value.
fn larger_parts(value: &Term) -> impl Iterator<Item = &Term> {
    let mut pending: Vec<&Term> = value.kind().parts().collect();
    let parts = std::iter::from_fn(move || {
        let part = pending.pop()?;
        pending.extend(part.kind().parts().filter(|_| !matches!(part.kind(), Kind::Lambda(..))));
        Some(part)
    });
    parts.take(64).filter(|part| matches!(part.kind(), Kind::Inject(..)))
}
