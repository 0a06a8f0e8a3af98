//! Tactics that recognise an open goal in a new one, where the memo table cannot: inside evaluation
//! contexts, or with an accumulator that has grown.

use crate::calculus::stepper::Focus;
use crate::calculus::{Kind, Refinement, Side, Symbol, Term, deep};
use crate::check::search::{Position, Search};
use crate::logic::{Finish, Goal, Judgement, Race, Rule};

/// How many of the open goals are looked at, innermost first.
const REACH: usize = 80;
/// If a loop's first few turns do not generalise, the later ones will not.
const GENERALISATIONS: u32 = 6;

impl Search {
    pub(super) fn recurrences(&mut self, race: &Race, position: Position) -> Vec<Rule> {
        if self.kernel.language(race.observed).is_total() {
            return Vec::new();
        }
        let sizes = race.terms.map(Term::nodes);
        let has_grown = |goal: &&Goal| match goal.terms()[..] {
            [left, right] => {
                left.nodes() <= sizes[0]
                    && right.nodes() <= sizes[1]
                    && [left, right].map(Term::nodes) != sizes
            }
            _ => false,
        };
        let goals = self.memo.ancestors().skip(1).take(REACH).map(|node| &node.judgement.goal);
        let earlier: Vec<Judgement> =
            goals.filter(has_grown).map(|goal| race.judgement.with_goal(goal.clone())).collect();
        self.spend(earlier.len() as u64 / 8);
        let now = race.terms.map(Focus::of);
        let (mut bind, mut generalise) = (None, None);
        for ancestor in &earlier {
            let Ok(Race { terms, finish, .. }) = self.kernel.race(ancestor) else { continue };
            let then = terms.map(Focus::of);
            if Side::BOTH.iter().all(|&side| then[side].frames() == now[side].frames()) {
                if generalise.is_none() && position.generalisations < GENERALISATIONS {
                    generalise = self.without_accumulators(race, terms);
                }
            } else if bind.is_none() {
                bind = self.without_contexts(&then, &now, finish);
            }
        }
        bind.into_iter().chain(generalise).collect()
    }

    /// Both sides are running code that they ran before, with more frames around it: a recursion
    /// that is not a loop. Sets those frames aside.
    fn without_contexts(&mut self, then: &[Focus; 2], now: &[Focus; 2], finish: Finish) -> Option<Rule> {
        let [left, right] = Side::BOTH.map(|side| {
            let (then, now) = (&then[side], &now[side]);
            let shape = |term: &Term| (term.nodes(), term.kind().construct());
            let is_shared =
                |&frames: &usize| then.enclosing(frames).map(shape) == now.enclosing(frames).map(shape);
            (0..=then.frames()).take_while(is_shared).last().filter(|_| then.frames() < now.frames())
        });
        let frames = [left?, right?];
        let ty = match finish {
            Finish::Related(_, _, ty) if frames == then.each_ref().map(Focus::frames) => ty,
            _ => self.kernel.typer(Side::Left).type_of(now[Side::Left].enclosing(frames[Side::Left])?)?,
        };
        Some(Rule::Bind { frames, ty })
    }

    /// Puts a symbol wherever the goal has other data than `earlier` had.
    fn without_accumulators(&mut self, race: &Race, earlier: [&Term; 2]) -> Option<Rule> {
        let mut grown = [Vec::new(), Vec::new()];
        Side::BOTH
            .into_iter()
            .try_for_each(|side| grown_parts(earlier[side], race.terms[side], &mut grown[side]))?;
        let is_one_language = race.observation().is_none();
        grown.iter().any(|values| !values.is_empty()).then_some(())?;
        let are_paired = !is_one_language && grown[Side::Left].len() == grown[Side::Right].len();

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
        let pairs = stand_ins[Side::Left].iter().zip(&stand_ins[Side::Right]).filter(|_| are_paired);
        let pairs = pairs.map(|(left, right)| (left.symbol.ty, [left.symbol.id, right.symbol.id]));
        Some(Rule::Generalise { terms, instance, pairs: pairs.collect() })
    }
}

/// Collects the tagged values at which `now` differs from `then`, if it differs in no other way
/// than in those and in the numbers of its symbols.
fn grown_parts(then: &Term, now: &Term, grown: &mut Vec<Term>) -> Option<()> {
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

fn is_data(term: &Term) -> bool {
    match term.kind() {
        Kind::Unit | Kind::Bool(_) | Kind::Symbol(_) => true,
        kind @ (Kind::Pair(_) | Kind::Inject(..) | Kind::Fold(..)) => {
            term.nodes() < 1_000 && kind.parts().all(is_data)
        }
        _ => false,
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
