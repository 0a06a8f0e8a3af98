//! The goals of a relation file, in the languages with integers, state or control.
//!
//! Data is compared by the text of the file, whatever that says. All else goes by the rules of the
//! standard relation, and only where the file is that relation. A claim starts in the world with no islands.

use super::standard::{Departure, is_opaque};
use super::{Aim, Situation};
use crate::calculus::{Filling, Name, Powers, Side, Supply, Term, Type, World};
use crate::logic::{
    Applied, Datum, Goal, Judgement, Kernel, Logic, Obstacle, Premise, Rule, Setting, Step, Why, require,
};
use crate::relation::Formula;

/// A goal as a comparison of two open terms. It holds if they are related at every index.
pub struct Reduction {
    scope: Vec<(Name, Type)>,
    ty: Type,
    terms: [Term; 2],
    kind: Compared,
    /// Where the goal holds, the terms are related at the same index.
    is_exact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Compared {
    Values,
    Terms,
    /// One context on both sides, which holds by compatibility. The scope has the type of its hole.
    OneContext,
}

const DEPARTS: Obstacle =
    Obstacle::Refused("the definition is not the standard Kripke relation at this goal");

impl Kernel {
    /// Whether the rule only reads the file, on concrete terms and at a world with no islands.
    pub(in crate::logic) fn is_literal(&self, judgement: &Judgement, rule: &Rule) -> bool {
        let (Setting::Relation(definition), true) = (self.setting(), judgement.is_concrete()) else {
            return false;
        };
        let formula = match &judgement.goal {
            Goal::Holds { .. } => None,
            Goal::Formula { id, .. } => Some(&definition.formula(*id).formula),
            _ => return false,
        };
        match rule {
            Rule::AtWorld(_) | Rule::SplitWorlds(_) | Rule::Weaken(_) => true,
            Rule::Unfold => !matches!(formula, Some(Formula::Forall(..))),
            Rule::Evaluate(_) | Rule::Diverges(_) => {
                matches!(formula, Some(Formula::Halts(_) | Formula::Less { .. }))
            }
            _ => false,
        }
    }

    pub(super) fn open_related(&mut self, judgement: &Judgement) -> Applied<Step> {
        let (Reduction { scope, ty, terms, kind, .. }, powers) =
            self.reduction(judgement).map_err(|_| DEPARTS)?;
        require(kind != Compared::Values || is_opaque(ty), "data is compared by its clauses")?;
        // At index 0, O sees only a term that is a value already, and V asks nothing of functions.
        let is_run = match kind {
            Compared::Values => ty.is_code(),
            _ => {
                judgement.goal.as_equivalence(&*self.definition()?).is_some()
                    && !terms.iter().any(Term::is_value)
            }
        };
        if kind == Compared::OneContext || (is_run && judgement.worlds.high == Some(World(0))) {
            return Ok(Step::suffices([]));
        }
        let (language, supply) = (self.language(Side::Left), &mut Supply::default());
        let values = scope.iter().map(|&(_, ty)| supply.value(ty, language).map(Filling::Term));
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(Step::suffices([])) };
        let mut start = Situation::start(Aim::Values(ty), terms.map(|term| term.open(&values)), powers);
        if kind == Compared::Terms {
            start.begin(ty, supply, language);
        }
        Ok(Step::suffices([Premise::new(Why::Instance, start.judgement(judgement.direction))]))
    }

    /// At each index the standard relation is a congruence, and has V within E. So a context that separates
    /// the terms, with a run that O sees at that index, refutes the goal.
    pub(in crate::logic) fn contradict(&mut self, judgement: &Judgement) -> Applied<Step> {
        let (Reduction { scope, ty, terms, is_exact, .. }, _) =
            self.reduction(judgement).map_err(|_| DEPARTS)?;
        require(is_exact, "a context could see more than the goal asks")?;
        let premise = Premise::new(Why::Instance, judgement.with_goal(Goal::Equivalent { scope, ty, terms }));
        Ok(Step { logic: Logic::Counterexample, premises: vec![premise.negate()] })
    }

    /// What the rules of the standard relation would have to show, and against which opponent.
    pub fn reduction(&mut self, judgement: &Judgement) -> Result<(Reduction, Powers), Departure> {
        let other = || Departure::Goal("no rule applies");
        let (Goal::Holds { predicate, types, arguments }, Ok(definition)) =
            (&judgement.goal, self.definition())
        else {
            return Err(other());
        };
        let ([Datum::Term(left), Datum::Term(right)], true) = (&arguments[..], judgement.is_concrete())
        else {
            return Err(other());
        };
        let (roles, terms) = (definition.roles, [left.clone(), right.clone()]);
        let reduction = match types[..] {
            _ if let Some(Goal::Equivalent { scope, ty, terms }) =
                judgement.goal.as_equivalence(&definition) =>
            {
                Reduction { scope, ..Reduction::of(ty, terms) }
            }

            [ty] if *predicate == roles.values && terms.iter().all(Term::is_value) => {
                Reduction { kind: Compared::Values, ..Reduction::of(ty, terms) }
            }

            // O looks at no result, and the answer types may differ.
            [hole] if *predicate == roles.continuations => {
                let ignoring = terms.map(|k| Term::bind("_", k, Term::unit()));
                Reduction::filled(hole, Type::unit(), ignoring)?
            }
            [hole, ty] if *predicate == roles.contexts && left == right => Reduction {
                scope: vec![(Name::BLANK, hole)],
                ty,
                terms,
                kind: Compared::OneContext,
                is_exact: false,
            },
            [hole, ty] if *predicate == roles.contexts => Reduction::filled(hole, ty, terms)?,
            _ => return Err(other()),
        };
        let mut interface = Vec::from_iter(reduction.scope.iter().map(|&(_, ty)| ty));
        // A clause can ask for a predicate on terms of any type.
        let is_typed = |term: &Term| {
            term.has_hole() == (reduction.kind == Compared::OneContext)
                && self.typer(Side::Left).type_in(&interface, term) == Some(reduction.ty)
        };
        if !reduction.terms.iter().all(is_typed) {
            return Err(Departure::Goal("the terms do not have the type"));
        }
        interface.push(reduction.ty);
        Ok((reduction, self.standard_powers(&interface, *predicate == roles.open)?))
    }
}

impl Reduction {
    fn of(ty: Type, terms: [Term; 2]) -> Reduction {
        Reduction { scope: Vec::new(), ty, terms, kind: Compared::Terms, is_exact: true }
    }

    /// Evaluation contexts are known by what they do with values. That asks for more than the goal does,
    /// unless those values are data that V compares exactly at every index, and that lead to no cell.
    fn filled(hole: Type, ty: Type, contexts: [Term; 2]) -> Result<Reduction, Departure> {
        if !contexts.iter().all(|own| own.is_closed() && own.holes() == 1 && own.is_evaluation_context()) {
            return Err(Departure::Goal(
                "with state, contexts are compared only if they are the same, or evaluate their holes first",
            ));
        }
        let terms = contexts.map(|context| context.plug(&Term::var(0)));
        let (scope, is_exact) = (vec![(Name::fixed("x"), hole)], hole.is_first_order() && !hole.has_mu());
        Ok(Reduction { scope, is_exact, ..Reduction::of(ty, terms) })
    }
}
