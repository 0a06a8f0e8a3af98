//! The rules that set aside a part of two terms, so that what is left can recur.

use super::{Applied, Goal, Hypothesis, Index, Judgement, Kernel, Obstacle, Premise, Step, Why, require};
use crate::calculus::{Former, Kind, Refinement, Side, Supply, Symbol, SymbolId, Term, Type, deep};

impl Kernel {
    /// What holds for all related values holds for these. An accumulator differs on every turn of
    /// a loop, and a symbol in its place does not.
    pub(super) fn generalise(
        &mut self,
        judgement: &Judgement,
        terms: &[Term; 2],
        instance: &Refinement,
        pairs: &[(Type, [SymbolId; 2])],
    ) -> Applied<Step> {
        let race = self.race(judgement)?;
        let is_instance =
            Side::BOTH.iter().all(|&side| instance.apply(&terms[side]).erases_like(race.terms[side]));
        require(is_instance, "the goal is not an instance of those terms")?;
        let (first_new, supply) =
            (judgement.supply().peek(), &mut Supply::avoiding(judgement.terms().into_iter().chain(terms)));
        judgement.types().into_iter().chain(pairs.iter().map(|(ty, _)| *ty)).for_each(|ty| supply.avoid(ty));
        let mut new = Vec::<Symbol>::new();
        let mut general = Refinement::default();
        for (side, symbol) in
            Side::BOTH.into_iter().flat_map(|side| terms[side].symbols().into_iter().map(move |s| (side, s)))
        {
            let Some(value) = instance.get(symbol.id) else {
                require(judgement.symbol(symbol.id) == Some(symbol), "a new symbol has no value")?;
                continue;
            };
            let is_own = value.symbols().iter().all(|inner| judgement.symbol(inner.id) == Some(*inner));
            let fits = symbol.language == self.language(side)
                && !symbol.is_function()
                && value.is_value()
                && self.typer(side).has_type(value, symbol.ty);
            let is_unique = new.iter().all(|other| other.id != symbol.id || *other == symbol);
            require(
                symbol.id >= first_new && is_own && fits && is_unique,
                "a new symbol does not fit its value",
            )?;
            new.push(symbol);
            general
                .insert(symbol.id, supply.value(symbol.ty, symbol.language).unwrap_or(Term::symbol(symbol)));
        }

        let mut rest = race.with_terms(terms.each_ref().map(|term| general.apply(term)));
        let mut premises = Vec::new();
        for &(ty, ids) in pairs {
            require(race.observation().is_some(), "within one language, a symbol stands on both sides")?;
            let predicate = self.definition()?.roles.values;
            let values = |from: &Refinement| match ids.map(|id| from.get(id).cloned()) {
                [Some(left), Some(right)] => Ok([left, right]),
                _ => Err(Obstacle::Refused("a pair is not of new symbols")),
            };
            rest.given.hypotheses.push(Hypothesis {
                predicate,
                ty,
                level: Index::CURRENT,
                terms: values(&general)?,
            });
            premises.push(Premise::new(
                Why::Argument,
                judgement.with_goal(Goal::pair(predicate, vec![ty], values(instance)?)),
            ));
        }
        premises.push(Premise::new(Why::Weakening, rest));
        Ok(Step::suffices(premises))
    }

    /// Approximation is a congruence.
    pub(super) fn congruence(&mut self, judgement: &Judgement) -> Applied<Step> {
        let [left, right] = self.approximation(judgement)?.terms;
        let differences =
            self.inner_differences(left, right).ok_or(Obstacle::Refused("the terms differ as wholes"))?;
        Ok(Step::suffices(
            differences.into_iter().map(|goal| Premise::new(Why::Premise, judgement.with_goal(goal))),
        ))
    }

    /// The smallest pairs of closed parts, each of one type, that hold all the differences.
    fn inner_differences(&mut self, left: &Term, right: &Term) -> Option<Vec<Goal>> {
        /// Terms can be vast as trees.
        const MOST: usize = 16;
        let (a, b) = (left.kind(), right.kind());
        (a.construct() == b.construct() && a.annotations() == b.annotations()).then_some(())?;
        // The package around the argument of a polymorphic call only carries its type, and hides nothing.
        if let (Kind::Call(function, x), Kind::Call(_, y)) = (a, b)
            && function.ty.built_by(Former::Arrow).is_none()
        {
            (x.kind().type_operand() == y.kind().type_operand()).then_some(())?;
        }
        let mut goals = Vec::new();
        for (left, right) in a.parts().zip(b.parts()).filter(|(left, right)| left != right) {
            match deep(|| self.inner_differences(left, right)) {
                Some(inner) => goals.extend(inner),
                // Out from under its lambda, a call would come a step before its function is known.
                None if [left, right]
                    .iter()
                    .any(|part| part.exposed_symbols().iter().any(|s| s.is_function())) =>
                {
                    return None;
                }
                None => {
                    let ty = self
                        .typer(Side::Left)
                        .type_of(left)
                        .filter(|&ty| self.typer(Side::Left).has_type(right, ty))?;
                    goals.push(Goal::Approximates { ty, terms: [left.clone(), right.clone()] });
                }
            }
            (goals.len() <= MOST).then_some(())?;
        }
        Some(goals)
    }
}
