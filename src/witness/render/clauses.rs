//! What a view needs to know of a definition: the clause around each formula, and the side that
//! each of its variables is on.

use rustc_hash::FxHashMap;

use crate::calculus::Side;
use crate::logic::Setting;
use crate::relation::{Binder, Clause, Definition, Formula, FormulaId, Pattern, Slot, Sort};
use crate::syntax::Span;

#[derive(Default)]
pub struct Clauses {
    clauses: Vec<(Span, FxHashMap<Slot, Side>)>,
    owners: FxHashMap<FormulaId, usize>,
}

impl Clauses {
    pub fn of(setting: &Setting) -> Clauses {
        let mut clauses = Clauses::default();
        if let Some(definition) = setting.definition() {
            for (_, predicate) in definition.predicates() {
                predicate.clauses.iter().for_each(|clause| clauses.add(definition, &predicate.sorts, clause));
            }
        }
        clauses
    }

    pub fn around(&self, formula: FormulaId) -> Option<&Span> {
        Some(&self.clauses[*self.owners.get(&formula)?].0)
    }

    pub fn side(&self, formula: FormulaId, slot: Slot) -> Option<Side> {
        self.clauses[*self.owners.get(&formula)?].1.get(&slot).copied()
    }

    fn add(&mut self, definition: &Definition, sorts: &[Sort], clause: &Clause) {
        let mut sides = FxHashMap::default();
        let terms =
            clause.arguments.iter().zip(sorts).filter(|(_, sort)| matches!(sort, Sort::Term | Sort::Context));
        let mut patterns: Vec<(&Pattern, Side)> = match terms.collect::<Vec<_>>()[..] {
            [(left, _), (right, _)] => vec![(left, Side::Left), (right, Side::Right)],
            _ => Vec::new(),
        };
        while let Some((pattern, side)) = patterns.pop() {
            match pattern {
                Pattern::Var(slot) => sides.extend([(*slot, side)]),
                _ => patterns.extend(pattern.subpatterns().iter().map(|part| (part, side))),
            }
        }
        let mut formulas = vec![clause.body];
        while let Some(id) = formulas.pop() {
            self.owners.insert(id, self.clauses.len());
            let formula = &definition.formula(id).formula;
            formulas.extend(formula.subformulas());
            for binder in binders(formula) {
                if let Binder::Pair { slots, .. } = binder {
                    sides.extend(slots.iter().copied().zip(Side::BOTH));
                }
            }
        }
        self.clauses.push((clause.span.clone(), sides));
    }
}

pub fn binders(formula: &Formula) -> &[Binder] {
    if let Formula::Forall(binders, _) = formula { binders } else { &[] }
}
