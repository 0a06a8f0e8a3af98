//! The rules that hold whatever the goal is.

use super::worlds::signed;
use super::{
    Applied, Goal, Hypothesis, Index, Judgement, Kernel, Logic, Obstacle, Premise, Step, Why, Worlds, require,
};
use crate::calculus::{Answer, Refinement, Side, SymbolId, Term, World, deep};
use crate::claim::Direction;

pub fn directions(judgement: &Judgement) -> Applied<Step> {
    require(
        judgement.direction == Direction::Both && !judgement.goal.is_undirected(),
        "there are not two directions",
    )?;
    let one_way = |side| {
        Premise::new(Why::Direction, Judgement { direction: Direction::From(side), ..judgement.clone() })
    };
    Ok(Step::all(Side::BOTH.map(one_way)))
}

pub fn at_world(judgement: &Judgement, world: World) -> Applied<Step> {
    let worlds = Worlds::only(world);
    require(
        judgement.is_concrete() && judgement.worlds.includes(worlds),
        "the judgement does not speak of that world",
    )?;
    let premise = Premise::new(Why::Instance, Judgement { worlds, ..judgement.clone() });
    Ok(Step { logic: Logic::Counterexample, premises: vec![premise.negate()] })
}

pub fn split_worlds(judgement: &Judgement, world: World) -> Applied<Step> {
    let halves = [judgement.worlds.below(signed(world.0)), judgement.worlds.at_least(signed(world.0))];
    require(halves.iter().all(Option::is_some), "that world does not divide the range")?;
    let case = |worlds| Premise::new(Why::Case, Judgement { worlds, ..judgement.clone() });
    Ok(Step::suffices(halves.into_iter().flatten().map(case)))
}

pub fn split(judgement: &Judgement, id: SymbolId) -> Applied<Step> {
    let symbol = judgement.symbol(id).ok_or(Obstacle::Refused("there is no such symbol"))?;
    let case = |form| Premise::new(Why::Case, judgement.refined(&Refinement::single(id, form)));
    Ok(Step::suffices(judgement.supply().forms(symbol).into_iter().map(case)))
}

/// The ends of the chain evaluate alike, so as values they are the same data.
pub fn equate(judgement: &Judgement, side: Side, chain: &[Term]) -> Applied<Step> {
    let [first, .., last] = chain else { return Err(Obstacle::Refused("a chain has two ends")) };
    require([first, last].iter().all(|end| end.is_value() && end.is_closed()), "a chain ends in values")?;
    let answers = &judgement.given.answers[side];
    require(
        chain.windows(2).all(|link| rewrites(&link[0], &link[1], answers)),
        "a link of the chain is not an answer",
    )?;
    let mut refinement = Refinement::default();
    let possible = refinement.unifies(first, last);
    Ok(Step::suffices(possible.then(|| Premise::new(Why::Equation, judgement.refined(&refinement)))))
}

/// Whether two terms differ only in having a question where the other has its answer.
fn rewrites(left: &Term, right: &Term, answers: &[Answer]) -> bool {
    let is_answer = |question: &Term, value: &Term| {
        answers.iter().any(|known| known.question.erases_like(question) && known.value.erases_like(value))
    };
    left.erases_like(right)
        || is_answer(left, right)
        || is_answer(right, left)
        || (left.kind().construct() == right.kind().construct()
            && deep(|| left.kind().parts().zip(right.kind().parts()).all(|(a, b)| rewrites(a, b, answers))))
}

impl Kernel {
    pub(super) fn weaken(&self, judgement: &Judgement, general: &Judgement) -> Applied<Step> {
        require(self.follows_from(judgement, general), "the judgement is not a special case of the other")?;
        Ok(Step::suffices([Premise::new(Why::Weakening, general.clone())]))
    }

    /// Whether `general` has the same goal, at least the same worlds, and assumes no more.
    pub fn follows_from(&self, special: &Judgement, general: &Judgement) -> bool {
        let (known, needed) = (&special.given, &general.given);
        general.direction == special.direction
            && general.worlds.includes(special.worlds)
            && general.goal == special.goal
            && needed.listings == known.listings
            && needed
                .hypotheses
                .iter()
                .all(|h| known.hypotheses.iter().any(|k| self.entails(k, h, special.worlds) == Ok(true)))
            && needed
                .sizes
                .iter()
                .all(|n| known.sizes.iter().any(|k| k.term == n.term && k.offset <= n.offset))
            && Side::BOTH
                .iter()
                .all(|&side| needed.answers[side].iter().all(|answer| known.answers[side].contains(answer)))
            && (needed.induction.is_none() || needed.induction == known.induction)
    }

    pub(super) fn assumption(&self, judgement: &Judgement, number: usize) -> Applied<Step> {
        let known =
            judgement.given.hypotheses.get(number).ok_or(Obstacle::Refused("there is no such hypothesis"))?;
        let (predicate, ty, terms) =
            judgement.goal.as_pair().ok_or(Obstacle::Refused("the goal is not about a pair"))?;
        let needed = Hypothesis { predicate, ty, level: Index::CURRENT, terms: terms.map(Term::clone) };
        require(
            self.entails(known, &needed, judgement.worlds)?,
            "the hypothesis is about another pair, or a lower world",
        )?;
        Ok(Step::suffices([]))
    }

    fn entails(&self, known: &Hypothesis, needed: &Hypothesis, worlds: Worlds) -> Applied<bool> {
        Ok((known.predicate, known.ty, &known.terms) == (needed.predicate, needed.ty, &needed.terms)
            && worlds.at_most(needed.level, known.level)?
            && (self.definition()?.is_monotone(known.predicate)
                || worlds.at_most(known.level, needed.level)?))
    }

    pub(super) fn cite(&mut self, judgement: &Judgement, lemma: &str) -> Applied<Step> {
        let (definition, from) = (self.definition()?, judgement.from()?);
        let citation =
            definition.citations.iter().find(|citation| citation.lemma == lemma && citation.directions[from]);
        let citation =
            citation.ok_or(Obstacle::Refused("the relation does not offer that lemma for citing"))?;
        let (predicate, ty, terms) =
            judgement.goal.as_pair().ok_or(Obstacle::Refused("the goal is not about a pair"))?;
        let [source, target] = terms;
        let fits = if citation.about_values {
            predicate == definition.roles.values && self.are_values_of(terms, ty)
        } else {
            let is_typed = self.typer(Side::Left).type_of(&source.plug(&Term::hole(ty))).is_some();
            predicate == definition.roles.continuations && source.is_evaluation_context() && is_typed
        };
        let compiles = self
            .translator()
            .is_some_and(|translator| translator.compile(source).is_some_and(|own| own.erases_like(target)));
        require(
            fits && compiles && !ty.has_emul() && judgement.is_concrete(),
            "the goal is not an instance of the lemma",
        )?;
        Ok(Step::suffices([]))
    }
}

impl Goal {
    /// Whether the goal has no direction to take.
    pub fn is_undirected(&self) -> bool {
        matches!(self, Goal::Runs { .. } | Goal::EqualTypes(_))
    }
}
