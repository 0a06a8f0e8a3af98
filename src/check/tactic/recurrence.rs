//! Tactics that recognise an open goal in a new one, where the memo table cannot: inside evaluation
//! contexts, or with an accumulator that has grown.

use crate::calculus::stepper::Focus;
use crate::calculus::{Kind, Refinement, Side, Symbol, Term, deep};
use crate::check::search::Search;
use crate::logic::{Finish, Goal, Race, Rule};

/// How many of the open goals are looked at, innermost first.
const REACH: usize = 80;

impl Search {
    pub(super) fn recurrences(&mut self, race: &Race) -> Vec<Rule> {
        let is_smaller =
            |goal: &&Goal| goal.terms().iter().zip(race.terms).all(|(then, now)| then.nodes() < now.nodes());
        let goals = self.memo.ancestors().skip(1).take(REACH).map(|node| &node.judgement.goal);
        let earlier: Vec<Goal> = goals.filter(is_smaller).cloned().collect();
        let foci = race.terms.map(Focus::of);
        let (mut bind, mut generalise) = (None, None);
        for goal in earlier {
            let ancestor = race.judgement.with_goal(goal);
            let Ok(Race { terms, finish, .. }) = self.kernel.race(&ancestor) else { continue };
            let frames = terms.map(|term| Focus::of(term).frames());
            let is_inside = |side: Side| {
                foci[side].enclosing(frames[side]).is_some_and(|inner| inner.nodes() == terms[side].nodes())
            };
            if let (None, true, Finish::Related(_, _, ty) | Finish::Similar(ty)) =
                (&bind, Side::BOTH.into_iter().all(is_inside), finish)
            {
                let rule = Rule::Bind { frames, ty };
                let step = self.kernel.apply(race.judgement, &rule);
                bind = step
                    .is_ok_and(|step| {
                        step.premises.first().is_some_and(|p| p.judgement.goal == ancestor.goal)
                    })
                    .then_some(rule);
            }
            if generalise.is_none() && frames == foci.each_ref().map(Focus::frames) {
                generalise = self.without_accumulators(race, terms);
            }
        }
        bind.into_iter().chain(generalise).collect()
    }

    /// Puts a symbol wherever the goal has other data than `earlier` had.
    fn without_accumulators(&mut self, race: &Race, earlier: [&Term; 2]) -> Option<Rule> {
        let mut grown = [Vec::new(), Vec::new()];
        Side::BOTH
            .into_iter()
            .try_for_each(|side| grown_parts(earlier[side], race.terms[side], &mut grown[side]))?;
        let is_one_language = race.observation().is_none();
        (!grown[Side::Left].is_empty()
            && (is_one_language || grown[Side::Left].len() == grown[Side::Right].len()))
        .then_some(())?;

        let (mut supply, mut instance) = (race.judgement.supply(), Refinement::default());
        let mut stand_ins: [Vec<StandIn>; 2] = Default::default();
        for side in Side::BOTH {
            for value in &grown[side] {
                let (ty, language) = (self.kernel.typer(side).type_of(value)?, self.kernel.language(side));
                let shared =
                    stand_ins[Side::Left].iter().find(|known| is_one_language && known.value == value);
                let symbol = shared.map_or_else(|| supply.fresh(ty, language), |known| known.symbol);
                instance.insert(symbol.id, value.clone());
                stand_ins[side].push(StandIn { value, symbol });
            }
        }
        let terms = Side::BOTH.map(|side| replace(race.terms[side], &stand_ins[side]));
        let pairs = stand_ins[Side::Left].iter().zip(&stand_ins[Side::Right]).filter(|_| !is_one_language);
        let pairs = pairs.map(|(left, right)| (left.symbol.ty, [left.symbol.id, right.symbol.id]));
        Some(Rule::Generalise { terms, instance, pairs: pairs.collect() })
    }
}

/// Collects the tagged values at which `now` differs from `then`, if it differs in no other way
/// than in those and in the numbers of its symbols.
fn grown_parts(then: &Term, now: &Term, grown: &mut Vec<Term>) -> Option<()> {
    let is_data = |term: &Term| term.is_value() && term.is_closed();
    match (then.kind(), now.kind()) {
        _ if then == now => Some(()),
        (Kind::Symbol(_), Kind::Symbol(_)) => Some(()),
        (Kind::Call(..), Kind::Call(..)) if then.nodes() == now.nodes() => Some(()),
        (_, Kind::Inject(..) | Kind::Fold(..))
            if is_data(then) && is_data(now) && then.nodes() < now.nodes() =>
        {
            grown.extend((!grown.contains(now)).then(|| now.clone()));
            Some(())
        }
        (a, b) if a.construct() == b.construct() && now.nodes() < 20_000 => {
            deep(|| a.parts().zip(b.parts()).try_for_each(|(then, now)| grown_parts(then, now, grown)))
        }
        _ => None,
    }
}

struct StandIn<'t> {
    value: &'t Term,
    symbol: Symbol,
}

fn replace(term: &Term, stand_ins: &[StandIn]) -> Term {
    match stand_ins.iter().find(|stand_in| stand_in.value == term) {
        Some(stand_in) => Term::symbol(stand_in.symbol),
        None if stand_ins.iter().all(|stand_in| stand_in.value.nodes() >= term.nodes()) => term.clone(),
        None => term.map(|part, _| replace(part, stand_ins)),
    }
}
