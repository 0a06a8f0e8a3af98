//! Relation environments. A type variable is replaced by a pseudo-type that stands for its relation,
//! so V at a variable is V at one of those, and has a fixed meaning.

use super::expression::Reader;
use super::formula::part;
use super::{
    Applied, Branch, Choice, Datum, Env, Goal, Hypothesis, Judgement, Kernel, Listing, Obstacle, Premise,
    Row, Step, Why, Worlds, require,
};
use crate::calculus::{Filling, Origin, Side, Supply, Term, Type, TypeKind};
use crate::relation::{Formula, Slot};

impl Row {
    /// The row's pair, with a pair of values for each of its variables.
    pub fn at(&self, values: &[[Term; 2]]) -> [Term; 2] {
        let fillings =
            |side: Side| Vec::from_iter(values.iter().map(|pair| Filling::Term(pair[side].clone())));
        Side::BOTH.map(|side| self.terms[side].open(&fillings(side)))
    }
}

impl Kernel {
    /// The meaning of V at a relation, if that is the goal.
    pub(super) fn in_relation(&mut self, judgement: &Judgement) -> Option<Applied<Step>> {
        let (predicate, ty, terms) = judgement.goal.as_pair()?;
        let TypeKind::Relation(origin, [copied, _]) = ty.kind() else { return None };
        (predicate == self.definition().ok()?.roles.values).then(|| match origin {
            Origin::Copied => {
                let goal = Goal::pair(predicate, vec![copied], terms.map(Term::clone));
                Ok(Step::all([Premise::new(Why::Premise, judgement.with_goal(goal))]))
            }
            Origin::Listed(_) if judgement.given.listings.iter().all(|own| own.relation != ty) => {
                Ok(Step::truth(false))
            }
            Origin::Listed(_) => Err(Obstacle::Refused("a row has to be chosen")),
            Origin::Unknown(_) => Err(Obstacle::Refused("nothing is known of the relation")),
        })
    }

    /// The types that an `exists` goal asks a relation to be between, where it names them.
    pub fn wanted_sides(&self, judgement: &Judgement) -> Applied<[Option<Type>; 2]> {
        let other = Obstacle::Refused("the goal does not ask for a relation");
        let Goal::Formula { id, env } = &judgement.goal else { return Err(other) };
        let Formula::Exists { types, .. } = self.definition()?.formula(*id).formula else {
            return Err(other);
        };
        let [left, right] = types
            .map(|slot| slot.map(|slot| Reader { env, worlds: judgement.worlds }.type_in(slot)).transpose());
        Ok([left?, right?])
    }

    pub(super) fn choose(&mut self, judgement: &Judgement, choice: &Choice) -> Applied<Step> {
        let (extended, relation) = self.with_choice(judgement, choice)?;
        self.under_relation(&extended, relation).map(Step::proving_only)
    }

    /// Only the empty relation is between a type with no values and another, so there the `exists`
    /// is as good as its body.
    pub(super) fn only_choice(&mut self, judgement: &Judgement) -> Applied<Step> {
        let wanted = self.wanted_sides(judgement)?;
        // A type that is not named would have to be chosen, unless its side has one type for all.
        let [units, booleans] = [Type::unit(), Type::bool()].map(|ty| self.sides(ty));
        let are_fixed =
            Side::BOTH.iter().all(|&side| wanted[side].is_some() || units[side] == booleans[side]);
        let is_empty = wanted.iter().flatten().any(|ty| ty.smallest().is_none());
        require(are_fixed && is_empty, "a relation has to be chosen")?;
        let sides = wanted.map(|ty| ty.unwrap_or_else(Type::unit));
        self.under_relation(
            judgement,
            Type::new(TypeKind::Relation(Origin::Listed(judgement.supply().peek()), sides)),
        )
    }

    fn under_relation(&mut self, judgement: &Judgement, relation: Type) -> Applied<Step> {
        let (definition, wanted, sides) =
            (self.definition()?, self.wanted_sides(judgement)?, self.sides(relation));
        require(
            wanted.iter().zip(sides).all(|(wanted, own)| wanted.is_none_or(|ty| ty == own)),
            "the relation is between other types",
        )?;
        let other = Obstacle::Refused("the goal does not ask for a relation");
        let Goal::Formula { id, env } = &judgement.goal else { return Err(other) };
        let Formula::Exists { relation: slot, body, .. } = definition.formula(*id).formula else {
            return Err(other);
        };
        let mut env = env.clone();
        env.insert(slot, Datum::Type(relation));
        Ok(Step::all(self.conjuncts(part(&definition, judgement, body, &env)?)))
    }

    /// Gives the variables of `forall R in Rel[T, T']` their values.
    pub fn bind_relation(&mut self, env: &mut Env, slots: &[Slot; 3], relation: Type) {
        let [left, right] = self.sides(relation);
        env.extend(slots.iter().copied().zip([relation, left, right].map(Datum::Type)));
    }

    /// The judgement with the relation among what is given, and the pseudo-type that stands for it.
    ///
    /// A relation has to be a downward closed set of well-typed values.
    pub(super) fn with_choice(
        &mut self,
        judgement: &Judgement,
        choice: &Choice,
    ) -> Applied<(Judgement, Type)> {
        let (definition, next) = (self.definition()?, judgement.supply().peek());
        require(definition.is_monotone(definition.roles.values), "V is not known to be downward closed")?;
        let listing = match choice {
            Choice::List(listing) => listing,
            Choice::Copy(ty) => {
                require(self.is_known_type(*ty, judgement), "the type is not one of this judgement")?;
                return Ok((judgement.clone(), Type::new(TypeKind::Relation(Origin::Copied, [*ty; 2]))));
            }
        };
        let is_new =
            matches!(listing.relation.kind(), TypeKind::Relation(Origin::Listed(id), _) if id >= next);
        require(
            is_new && listing.relation.parts().iter().all(|&ty| self.is_known_type(ty, judgement)),
            "the relation is not a new one",
        )?;
        let types = self.sides(listing.relation);
        for Row { scope, terms } in &listing.rows {
            // Under an arrow the relation would be defined in terms of its own complement.
            let is_positive =
                scope.iter().all(|&ty| ty == listing.relation || self.is_known_type(ty, judgement));
            require(
                is_positive,
                "a variable of a row has another type than the relation, or one that is known",
            )?;
            for side in Side::BOTH {
                let (term, scope) =
                    (&terms[side], Vec::from_iter(scope.iter().map(|&ty| self.sides(ty)[side])));
                let is_own = term.symbols().iter().all(|symbol| judgement.symbol(symbol.id) == Some(*symbol));
                let is_typed = self.typer(side).type_in(&scope, term) == Some(types[side]);
                require(
                    is_own && is_typed && term.is_value() && !term.has_hole(),
                    "a row is not a pair of values of the relation's types",
                )?;
            }
        }
        let mut extended = judgement.clone();
        extended.given.listings.push(listing.clone());
        Ok((extended, listing.relation))
    }

    fn is_known_type(&mut self, ty: Type, judgement: &Judgement) -> bool {
        let sides = self.sides(ty);
        let is_admitted =
            |side: Side| self.language(side).admits_type(sides[side]) && !sides[side].is_computation();
        ty.next_symbol() <= judgement.supply().peek() && Side::BOTH.into_iter().all(is_admitted)
    }

    pub(super) fn member(
        &mut self,
        judgement: &Judgement,
        row: usize,
        values: &[[Term; 2]],
    ) -> Applied<Step> {
        let pair = judgement
            .goal
            .as_pair()
            .filter(|(predicate, ..)| self.definition().is_ok_and(|own| own.roles.values == *predicate));
        let (predicate, ty, terms) = pair.ok_or(Obstacle::Refused("the goal is not about V"))?;
        let listing = judgement.given.listings.iter().find(|listing| listing.relation == ty);
        let row = listing
            .and_then(|listing| listing.rows.get(row))
            .ok_or(Obstacle::Refused("there is no such row"))?;
        let is_own = values
            .iter()
            .flatten()
            .flat_map(Term::symbols)
            .all(|symbol| judgement.symbol(symbol.id) == Some(symbol));
        let fit = values.len() == row.scope.len()
            && values.iter().zip(&row.scope).all(|(pair, &ty)| self.are_values_of(pair.each_ref(), ty));
        require(is_own && fit, "the values do not fit the row's variables")?;
        require(
            row.at(values).iter().zip(terms).all(|(own, term)| own.erases_like(term)),
            "the pair is not that row",
        )?;
        let related = |(pair, &ty): (&[Term; 2], &Type)| {
            Premise::new(Why::Premise, judgement.with_goal(Goal::pair(predicate, vec![ty], pair.clone())))
        };
        Ok(Step::suffices(values.iter().zip(&row.scope).map(related)))
    }

    /// The ways in which a pair can be in a listed relation: one for each row that it may be.
    pub(super) fn rows(
        &mut self,
        listing: &Listing,
        hypothesis: &Hypothesis,
        worlds: Worlds,
        supply: &mut Supply,
    ) -> Applied<Vec<Branch>> {
        require(hypothesis.terms.iter().all(Term::is_value), "only a hypothesis on values has cases")?;
        let (silent, binding) = hypothesis.divides(worlds);
        let case = |(worlds, row): (Worlds, &Row)| {
            let values: Vec<[Term; 2]> =
                row.scope.iter().map(|&ty| self.generic_values(ty, supply)).collect::<Option<_>>()?;
            let mut branch = Branch::new(worlds);
            hypothesis
                .terms
                .iter()
                .zip(row.at(&values))
                .all(|(term, own)| branch.refinement.identifies(term, &own))
                .then_some(())?;
            branch.hypotheses.extend(values.into_iter().zip(&row.scope).map(|(terms, &ty)| Hypothesis {
                ty,
                terms,
                ..hypothesis.clone()
            }));
            Some(branch)
        };
        let rows = binding.into_iter().flat_map(|worlds| listing.rows.iter().map(move |row| (worlds, row)));
        Ok(rows.filter_map(case).chain(silent.map(Branch::new)).collect())
    }
}
