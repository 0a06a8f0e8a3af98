//! Recognises the usual shapes of O, K and E. The short cuts for terms are sound for those alone.

use super::PredicateId;
use super::{
    Atom, Binder, Clause, Formula, FormulaId, Measure, Number, Operand, Pattern, Quantity, Roles, Rules,
    Slot, TermExpr, TypeExpr,
};
use crate::calculus::{Quantifier, Side};
use crate::syntax::ast::Connective;

/// An observation of the form `measure(observed) < w + slack implies halts(other)`. With no measure,
/// it is that of an E that compares results directly, and sees every run at every world.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Observation {
    pub observed: Side,
    pub measure: Option<Measure>,
    /// At most one, so that a run that the observation sees never takes more steps than the world has.
    pub slack: i64,
}

#[derive(Debug)]
pub struct Shapes {
    pub observations: Vec<Option<Observation>>,
    /// The observation behind E, if E compares results, or E and K are biorthogonal over it.
    pub terms: Option<Observation>,
    pub pole: Option<PredicateId>,
}

pub fn analyse(rules: &Rules, roles: Roles, direction: Side) -> Shapes {
    let analysis = Analysis { rules, direction };
    let observations: Vec<_> = rules.predicates().map(|(id, _)| analysis.observation(id)).collect();
    let pole = analysis.biorthogonal(roles);
    let terms = pole.and_then(|id| observations[id.index()]).or_else(|| analysis.direct(roles));
    Shapes { observations, terms, pole }
}

/// Whether no clause measures a term, and `==` is asked only at a type with no parts.
pub fn is_extensional(rules: &Rules) -> bool {
    fn sees_text(rules: &Rules, id: FormulaId, is_base: bool) -> bool {
        match rules.formula(id) {
            Formula::Less { .. } => true,
            Formula::Same(_) => !is_base,
            formula => formula.subformulas().iter().any(|part| sees_text(rules, *part, is_base)),
        }
    }
    let mut clauses = rules
        .predicates()
        .flat_map(|(id, predicate)| predicate.clauses.iter().map(move |clause| (id, clause)));
    clauses.all(|(id, clause)| {
        !sees_text(
            rules,
            clause.body,
            rules.predicate(id).name == "V" && matches!(clause.types[..], [TypeExpr::Base(_)]),
        )
    })
}

struct Analysis<'r> {
    rules: &'r Rules,
    direction: Side,
}

impl Analysis<'_> {
    fn observation(&self, id: PredicateId) -> Option<Observation> {
        let (clause, terms) = self.only_clause(id, 0)?;
        let Formula::Binary(Connective::Implies, [premise, conclusion]) = self.formula(clause.body) else {
            return None;
        };
        let Formula::Less {
            left: Quantity::Run(measure, TermExpr::Var(run)),
            strict,
            right: Quantity::Number(bound),
        } = self.formula(*premise)
        else {
            return None;
        };
        let observed = Side::BOTH.into_iter().find(|&side| terms[side] == *run)?;
        let halts = matches!(self.formula(*conclusion), Formula::Halts(TermExpr::Var(t)) if *t == terms[observed.other()]);
        let slack = bound.plus + i64::from(!strict);
        // `w - 1` stops at zero, so `<= w - 1` is not `< w`.
        let is_linear = bound.var == Some(clause.world) && (*strict || bound.plus >= 0);
        (halts && is_linear && slack <= 1).then_some(Observation { observed, measure: Some(*measure), slack })
    }

    /// The predicate O, if
    /// `K[T](w, k1, k2) = forall w' <= w, (a, b) in V[T](w'). O(w', k1[a], k2[b])` and
    /// `E[T](w, s, t) = forall (k1, k2) in K[T](w). O(w, k1[s], k2[t])`.
    fn biorthogonal(&self, roles: Roles) -> Option<PredicateId> {
        let (k, continuations) = self.only_clause(roles.continuations, 1)?;
        let Formula::Forall(binders, body) = self.formula(k.body) else { return None };
        let [Binder::World { slot, strict: false, public: false, bound }, Binder::Pair { slots, domain }] =
            &binders[..]
        else {
            return None;
        };
        (*bound == Number::of(k.world) && ranges_over(domain, roles.values, k, *slot)).then_some(())?;
        let in_k = self.plugged(*body, *slot, continuations, *slots)?;

        let (e, terms) = self.only_clause(roles.terms, 1)?;
        let Formula::Forall(binders, body) = self.formula(e.body) else { return None };
        let [Binder::Pair { slots, domain }] = &binders[..] else { return None };
        ranges_over(domain, roles.continuations, e, e.world).then_some(())?;
        self.plugged(*body, e.world, *slots, terms).filter(|&in_e| in_e == in_k)
    }

    /// `E[T](w, s, t) = forall s => a. exists t => b. V[T](w, a, b)`, or the same from `t`.
    fn direct(&self, roles: Roles) -> Option<Observation> {
        let (e, terms) = self.only_clause(roles.terms, 1)?;
        let result = |id, wanted| match self.formula(id) {
            Formula::Result { quantifier, term: TermExpr::Var(term), value, body }
                if *quantifier == wanted =>
            {
                Some((*term, *value, *body))
            }
            _ => None,
        };
        let (first, first_value, rest) = result(e.body, Quantifier::Forall)?;
        let (second, second_value, body) = result(rest, Quantifier::Exists)?;
        let observed = Side::BOTH.into_iter().find(|side| side.arrange(first, second) == terms)?;
        let Formula::Atom(atom) = self.formula(body) else { return None };
        let values = observed.arrange(first_value, second_value).map(Operand::Var);
        (ranges_over(atom, roles.values, e, e.world) && atom.arguments == values).then_some(Observation {
            observed,
            measure: None,
            slack: 1,
        })
    }

    /// The predicate P, if the formula is `P(world, k1[s], k2[t])`.
    fn plugged(
        &self,
        id: FormulaId,
        world: Slot,
        contexts: [Slot; 2],
        terms: [Slot; 2],
    ) -> Option<PredicateId> {
        let Formula::Atom(atom) = self.formula(id) else { return None };
        let plugs =
            Side::BOTH.map(|s| Operand::Term(TermExpr::Plug(contexts[s], Box::new(TermExpr::Var(terms[s])))));
        (atom.world == Number::of(world) && atom.arguments == plugs).then_some(atom.predicate)
    }

    /// The predicate's clause and its two variables, if it has one clause and that matches anything.
    fn only_clause(&self, id: PredicateId, type_count: usize) -> Option<(&Clause, [Slot; 2])> {
        let [clause] = &self.rules.predicate(id).clauses[..] else { return None };
        let [Pattern::Var(left), Pattern::Var(right)] = clause.arguments[..] else { return None };
        let any_type =
            clause.types.len() == type_count && clause.types.iter().all(|ty| matches!(ty, TypeExpr::Var(_)));
        any_type.then_some((clause, [left, right]))
    }

    fn formula(&self, id: FormulaId) -> &Formula {
        match self.rules.formula(id) {
            Formula::ByDirection(arms) => self.formula(arms[self.direction]),
            formula => formula,
        }
    }
}

fn ranges_over(domain: &Atom, predicate: PredicateId, clause: &Clause, world: Slot) -> bool {
    domain.predicate == predicate && domain.types == clause.types && domain.world == Number::of(world)
}
