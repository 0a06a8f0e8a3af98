//! Judgements: a goal, and what may be assumed in showing it.

use std::sync::Arc;

use super::kripke::Situation;
use super::{Applied, Env, Index, Obstacle, Worlds};
use crate::calculus::{
    Answer, Former, Kind, Name, Precision, Refinement, Side, Supply, Symbol, SymbolId, Term, Type,
};
use crate::claim::{Assertion, Comparison, Direction, Form, RunResult};
use crate::relation::{Definition, FormulaId, PredicateId};

/// At each of the worlds, and for all values of the symbols that meet what is given, the goal holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Judgement {
    pub goal: Goal,
    pub direction: Direction,
    pub worlds: Worlds,
    pub given: Given,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A predicate of the definition, at the current world.
    Holds {
        predicate: PredicateId,
        types: Vec<Type>,
        arguments: Vec<Datum>,
    },
    /// A part of a clause, with values for its variables.
    Formula {
        id: FormulaId,
        env: Env,
    },
    /// Contextual approximation of open terms: an `equiv` claim.
    Equivalent {
        scope: Vec<(Name, Type)>,
        ty: Type,
        terms: [Term; 2],
    },
    /// The same of closed terms with symbols, which is what a proof goes through.
    Approximates {
        ty: Type,
        terms: [Term; 2],
    },
    /// With no result, the term diverges.
    Runs {
        term: Term,
        result: Option<RunResult>,
    },
    EqualTypes([Type; 2]),
    /// It holds all its assumptions itself.
    Kripke(Arc<Situation>),
}

/// What a variable of a definition stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Type(Type),
    Number(Index),
    Precision(Precision),
    Term(Term),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Given {
    pub hypotheses: Vec<Hypothesis>,
    pub sizes: Vec<SizeBound>,
    /// What the opponent has answered on each side. It is pure, so an answer stands for ever.
    pub answers: [Vec<Answer>; 2],
    pub induction: Option<Induction>,
    pub listings: Vec<Listing>,
}

/// A relation that the proof has chosen: the least one that has the pairs of its rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Listing {
    /// The pseudo-type that stands for it.
    pub relation: Type,
    pub rows: Vec<Row>,
}

/// A pair of values, for all pairs in V that their variables may stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// The pseudo-types of the variables, innermost last. The relation itself may be one.
    pub scope: Vec<Type>,
    pub terms: [Term; 2],
}

/// The pair is in `predicate[ty]` at world `level`. Where that is negative, this says nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hypothesis {
    pub predicate: PredicateId,
    pub ty: Type,
    pub level: Index,
    pub terms: [Term; 2],
}

/// `size(term) <= w + offset`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SizeBound {
    pub term: Term,
    pub offset: i64,
}

/// `terms` approximate for all values of their own symbols, provided `on` is smaller than it is now.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Induction {
    pub terms: [Term; 2],
    pub on: SymbolId,
    /// What the symbols of `terms` have become since the induction began.
    pub current: Refinement,
}

impl Judgement {
    /// What a claim asserts.
    pub fn of(assertion: &Assertion) -> Judgement {
        let plain =
            |goal, direction| Judgement { goal, direction, worlds: Worlds::ALL, given: Given::default() };
        match assertion {
            Assertion::Related { definition, form, comparison, at } => Judgement {
                worlds: at.map_or(Worlds::ALL, Worlds::only),
                ..plain(related(definition, *form, comparison), comparison.direction)
            },
            Assertion::Equiv { comparison: Comparison { scope, terms, direction, ty, .. }, .. } => {
                plain(Goal::Equivalent { scope: scope.clone(), ty: *ty, terms: terms.clone() }, *direction)
            }
            Assertion::Run { term, result, .. } => {
                plain(Goal::Runs { term: term.clone(), result: result.clone() }, Direction::Both)
            }
            Assertion::Types { types, .. } => plain(Goal::EqualTypes(*types), Direction::Both),
        }
    }

    pub fn with_goal(&self, goal: Goal) -> Judgement {
        Judgement { goal, direction: self.direction, worlds: self.worlds, given: self.given.clone() }
    }

    /// The side that `direction` names, once `~` has been split.
    pub fn from(&self) -> Applied<Side> {
        match self.direction {
            Direction::From(side) => Ok(side),
            Direction::Both => Err(Obstacle::Refused("the two directions are taken one at a time")),
        }
    }

    /// Whether it quantifies over nothing but its worlds. Only such a judgement can be refuted.
    pub fn is_concrete(&self) -> bool {
        self.given == Given::default()
            && !self.goal.terms().iter().any(|term| term.has_symbols())
            && !self.goal.types().iter().any(|ty| ty.is_symbolic())
    }

    /// Whether it quantifies over nothing at all.
    pub fn is_ground(&self) -> bool {
        self.worlds.single().is_some() && self.is_concrete()
    }

    /// Every term that can hold a symbol of this judgement.
    pub fn terms(&self) -> Vec<&Term> {
        let Given { hypotheses, sizes, answers, induction, listings } = &self.given;
        let mut terms = self.goal.terms();
        terms.extend(listings.iter().flat_map(|listing| &listing.rows).flat_map(|row| &row.terms));
        terms.extend(induction.iter().flat_map(|induction| induction.current.iter().map(|(_, value)| value)));
        terms.extend(hypotheses.iter().flat_map(|hypothesis| &hypothesis.terms));
        terms.extend(sizes.iter().map(|bound| &bound.term));
        terms.extend(answers.iter().flatten().flat_map(|answer| [&answer.question, &answer.value]));
        terms
    }

    pub fn symbol(&self, id: SymbolId) -> Option<Symbol> {
        self.terms().into_iter().flat_map(Term::symbols).find(|symbol| symbol.id == id)
    }

    /// The pseudo-types that it speaks of, outside its terms.
    pub fn types(&self) -> Vec<Type> {
        let mut types = self.goal.types();
        types.extend(self.given.hypotheses.iter().map(|hypothesis| hypothesis.ty));
        types.extend(self.given.listings.iter().flat_map(Listing::types));
        types
    }

    pub fn supply(&self) -> Supply {
        let mut supply = Supply::avoiding(self.terms());
        self.types().into_iter().for_each(|ty| supply.avoid(ty));
        supply
    }

    /// The judgement with `f` applied to its pseudo-types, and to the types in its terms that have numbers.
    pub fn map_types(&self, f: &mut dyn FnMut(Type) -> Type) -> Judgement {
        let mut mapped = self.map_terms(|term| term.map_symbolic_types(f));
        let mut types = mapped.goal.types_mut();
        types.extend(mapped.given.hypotheses.iter_mut().map(|hypothesis| &mut hypothesis.ty));
        for Listing { relation, rows } in &mut mapped.given.listings {
            types.extend(rows.iter_mut().flat_map(|row| &mut row.scope).chain([relation]));
        }
        types.into_iter().for_each(|ty| *ty = f(*ty));
        mapped
    }

    pub fn refined(&self, refinement: &Refinement) -> Judgement {
        self.map_terms(|term| refinement.apply(term))
    }

    pub fn map_terms(&self, mut f: impl FnMut(&Term) -> Term) -> Judgement {
        let mut mapped = self.clone();
        let Given { hypotheses, sizes, answers, induction, listings } = &mut mapped.given;
        let mut terms = mapped.goal.terms_mut();
        terms
            .extend(listings.iter_mut().flat_map(|listing| &mut listing.rows).flat_map(|row| &mut row.terms));
        terms.extend(hypotheses.iter_mut().flat_map(|hypothesis| &mut hypothesis.terms));
        terms.extend(sizes.iter_mut().map(|bound| &mut bound.term));
        terms.extend(
            answers.iter_mut().flatten().flat_map(|answer| [&mut answer.question, &mut answer.value]),
        );
        for term in terms {
            *term = f(term);
        }
        if let Some(induction) = induction {
            induction.current = induction.current.map(f);
        }
        mapped
    }

    /// The same statement with the current world moved by `by`, for the worlds that can move so far.
    pub fn shifted(mut self, by: i64) -> Option<Judgement> {
        self.worlds = self.worlds.shifted(by)?;
        let levels = self.given.hypotheses.iter_mut().map(|hypothesis| &mut hypothesis.level);
        for index in self.goal.numbers_mut().chain(levels) {
            *index = index.after_shift(by);
        }
        for bound in &mut self.given.sizes {
            bound.offset = bound.offset.saturating_sub(by);
        }
        Some(self)
    }

    /// The goal at every world up to the current one, under what is still known there.
    pub fn downward(mut self, definition: &Definition) -> Applied<Judgement> {
        let worlds = self.worlds;
        for index in self.goal.numbers_mut() {
            *index = Index::Fixed(worlds.fixed(*index)?);
        }
        self.given.hypotheses.retain_mut(|hypothesis| {
            definition.is_monotone(hypothesis.predicate)
                || worlds.fixed(hypothesis.level).map(|level| hypothesis.level = Index::Fixed(level)).is_ok()
        });
        self.given.sizes.clear();
        self.worlds.low = Worlds::ALL.low;
        Ok(self)
    }
}

impl Listing {
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.rows.iter().flat_map(|row| &row.scope).copied().chain([self.relation])
    }
}

pub(super) fn related(definition: &Definition, form: Form, comparison: &Comparison) -> Goal {
    let Comparison { scope, ty, .. } = comparison;
    let roles = definition.roles;
    let (predicate, types) = match form {
        Form::Value => (roles.values, vec![*ty]),
        Form::Cont => (roles.continuations, vec![*ty]),
        Form::Context(whole) => (roles.contexts, vec![*ty, whole]),
        Form::Term if scope.is_empty() => (roles.closed, vec![*ty]),
        Form::Term => {
            (roles.open, vec![scope.iter().fold(Type::unit(), |env, (_, ty)| Type::product(env, *ty)), *ty])
        }
    };
    Goal::pair(predicate, types, comparison.abstracted())
}

impl Goal {
    pub fn pair(predicate: PredicateId, types: Vec<Type>, terms: [Term; 2]) -> Goal {
        Goal::Holds { predicate, types, arguments: terms.map(Datum::Term).to_vec() }
    }

    /// The parts of a goal that applies a predicate to one type and two terms.
    pub fn as_pair(&self) -> Option<(PredicateId, Type, [&Term; 2])> {
        let Goal::Holds { predicate, types, arguments } = self else { return None };
        let ([ty], [Datum::Term(left), Datum::Term(right)]) = (&types[..], &arguments[..]) else {
            return None;
        };
        Some((*predicate, *ty, [left, right]))
    }

    /// What the goal of a `term` claim says of contexts, if its relation is sound.
    pub(super) fn as_equivalence(&self, definition: &Definition) -> Option<Goal> {
        let Goal::Holds { predicate, types, arguments } = self else { return None };
        let [Datum::Term(left), Datum::Term(right)] = &arguments[..] else { return None };
        let (mut environment, ty) = match types[..] {
            [ty] if *predicate == definition.roles.closed => (Type::unit(), ty),
            [environment, ty] if *predicate == definition.roles.open => (environment, ty),
            _ => return None,
        };
        let (mut types, mut scope, mut terms) = (Vec::new(), Vec::new(), [left.clone(), right.clone()]);
        while let Some([outer, last]) = environment.built_by(Former::Product) {
            types.push(last);
            environment = outer;
        }
        // Each term has a lambda for each variable.
        for ty in types.into_iter().rev() {
            let [Kind::Lambda(name, _, left), Kind::Lambda(_, _, right)] = terms.each_ref().map(Term::kind)
            else {
                return None;
            };
            scope.push((*name, ty));
            terms = [left.clone(), right.clone()];
        }
        (environment == Type::unit()).then_some(Goal::Equivalent { scope, ty, terms })
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Goal::Holds { arguments, .. } => arguments.iter().filter_map(Datum::term).collect(),
            Goal::Formula { env, .. } => env.values().filter_map(Datum::term).collect(),
            Goal::Equivalent { terms, .. } | Goal::Approximates { terms, .. } => terms.iter().collect(),
            Goal::Runs { term, .. } => vec![term],
            Goal::Kripke(situation) => situation.terms.iter().collect(),
            Goal::EqualTypes(_) => Vec::new(),
        }
    }

    pub fn types(&self) -> Vec<Type> {
        let of_data = |datum: &Datum| if let Datum::Type(ty) = datum { Some(*ty) } else { None };
        match self {
            Goal::Holds { types, arguments, .. } => {
                types.iter().copied().chain(arguments.iter().filter_map(of_data)).collect()
            }
            Goal::Formula { env, .. } => env.values().filter_map(of_data).collect(),
            Goal::Approximates { ty, .. } => vec![*ty],
            Goal::Equivalent { .. } | Goal::Runs { .. } | Goal::Kripke(_) | Goal::EqualTypes(_) => Vec::new(),
        }
    }

    fn types_mut(&mut self) -> Vec<&mut Type> {
        fn of_data(datum: &mut Datum) -> Option<&mut Type> {
            if let Datum::Type(ty) = datum { Some(ty) } else { None }
        }
        match self {
            Goal::Holds { types, arguments, .. } => {
                types.iter_mut().chain(arguments.iter_mut().filter_map(of_data)).collect()
            }
            Goal::Formula { env, .. } => env.values_mut().filter_map(of_data).collect(),
            Goal::Approximates { ty, .. } => vec![ty],
            Goal::Equivalent { .. } | Goal::Runs { .. } | Goal::Kripke(_) | Goal::EqualTypes(_) => Vec::new(),
        }
    }

    fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Goal::Equivalent { terms, .. } | Goal::Approximates { terms, .. } => terms.iter_mut().collect(),
            Goal::Runs { term, .. } => vec![term],
            _ => self
                .data_mut()
                .filter_map(|datum| if let Datum::Term(term) = datum { Some(term) } else { None })
                .collect(),
        }
    }

    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Index> {
        self.data_mut().filter_map(|datum| if let Datum::Number(index) = datum { Some(index) } else { None })
    }

    fn data_mut(&mut self) -> impl Iterator<Item = &mut Datum> {
        let data: Vec<&mut Datum> = match self {
            Goal::Holds { arguments, .. } => arguments.iter_mut().collect(),
            Goal::Formula { env, .. } => env.values_mut().collect(),
            _ => Vec::new(),
        };
        data.into_iter()
    }
}

impl Datum {
    pub fn term(&self) -> Option<&Term> {
        if let Datum::Term(term) = self { Some(term) } else { None }
    }
}
