//! The question that a game decides, and the dialect in which the opponent plays it.
//!
//! In a combined language the opponent stays in one dialect, its home. Whatever lies above that
//! reaches it through boundaries, so it needs no moves for them.

use super::idiom::Idiom;
use crate::calculus::{Boundary, Convention, Features, Kind, Language, Name, Powers, Side, Term, Tier, Type};
use crate::claim::Dialects;

/// Is there a context in which the observed term stops, and the other diverges?
pub struct Contest<'c> {
    pub(super) language: Language,
    pub(super) terms: &'c [Term; 2],
    pub(super) observed: Side,
    pub(super) powers: Powers,
    pub(super) idiom: Idiom,
    pub(super) home: Tier,
    variables: Vec<(Name, Type, Tier)>,
    ty: Type,
    tier: Tier,
}

impl<'c> Contest<'c> {
    pub fn new(
        language: Language,
        dialects: &Dialects,
        (scope, ty, terms): (&[(Name, Type)], Type, &'c [Term; 2]),
        observed: Side,
    ) -> Contest<'c> {
        // A side may stand for two dialects.
        let on = |side: Side| language.tiers().iter().copied().filter(move |tier| tier.side() == side);
        let is_of = |&tier: &Tier| {
            language.has_type_in(ty, tier)
                && terms.iter().all(|term| language.check_dialect(term, tier).is_ok())
        };
        let tier = on(dialects.terms).find(is_of).unwrap_or(Tier(0));
        let sides = dialects.variables.iter().copied().chain(std::iter::repeat(dialects.terms));
        let variables = Vec::from_iter(scope.iter().zip(sides).map(|(&(name, ty), side)| {
            let fitting = on(side).filter(|&own| language.has_type_in(ty, own));
            (name, ty, fitting.min_by_key(|&own| own != tier).unwrap_or(tier))
        }));
        let interface = Vec::from_iter(scope.iter().map(|(_, ty)| *ty).chain([ty]));
        let is_source = tier == Tier(0)
            && variables.iter().all(|(.., own)| *own == tier)
            && !interface.iter().any(|ty| ty.features().contains(Features::FOREIGN));
        let home = language.tiers().last().copied().filter(|_| !is_source).unwrap_or(Tier(0));
        let powers = language.powers(&interface);
        let idiom = Idiom::new(language, home, powers);
        Contest { language, terms, observed, powers, idiom, home, variables, ty, tier }
    }

    /// The types of the values that the opponent has to find for the variables.
    pub(super) fn variable_types(&self) -> Vec<Type> {
        self.variables.iter().map(|&(_, ty, tier)| self.at_home(ty, tier)).collect()
    }

    /// The type at which it gets the value of a term.
    pub(super) fn result_type(&self) -> Type {
        self.at_home(self.ty, self.tier)
    }

    /// The term of one side, or else the hole, as the opponent runs it.
    pub(super) fn subject(&self, side: Option<Side>) -> Term {
        let term = side.map_or_else(|| Term::hole(self.ty), |side| self.terms[side].clone());
        self.crossing(term, self.ty, self.tier, Side::Right)
    }

    /// Binds the variables around a program of type `Unit`, each in its own dialect.
    pub(super) fn binding(&self, values: Vec<Term>, program: Term) -> Term {
        self.variables.iter().zip(values).rfold(program, |program, (&(name, ty, tier), value)| {
            let value = self.crossing(value, ty, tier, Side::Left);
            let binding = Kind::Let(name, value, self.crossing(program, Type::unit(), tier, Side::Left));
            self.crossing(Term::new(binding), Type::unit(), tier, Side::Right)
        })
    }

    fn at_home(&self, ty: Type, tier: Tier) -> Type {
        let conventions = self.language.conventions().get(tier.0..self.home.0).unwrap_or_default();
        conventions.iter().fold(ty, |ty, &convention| below(convention, ty))
    }

    /// Takes a term down from `tier`, or up to it. There it has the type `ty`.
    fn crossing(&self, term: Term, ty: Type, tier: Tier, into: Side) -> Term {
        let Some(&convention) = self.language.conventions().get(tier.0).filter(|_| tier < self.home) else {
            return term;
        };
        let boundary = Boundary { convention, into };
        let further = |term| self.crossing(term, below(convention, ty), Tier(tier.0 + 1), into);
        match into {
            Side::Left => boundary.written(ty, further(term)),
            Side::Right => further(boundary.written(ty, term)),
        }
    }
}

fn below(convention: Convention, ty: Type) -> Type {
    Boundary { convention, into: Side::Right }.types(ty)[Side::Right]
}
