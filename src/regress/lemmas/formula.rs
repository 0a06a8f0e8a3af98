//! Decides the formulas of a lemma, by the kernel's rules alone. They are concrete, so there is
//! nothing to search for.

use std::sync::Arc;

use super::case::FUEL;
use crate::calculus::{Side, World, deep, machine};
use crate::claim::{Binding, Bindings, Direction};
use crate::logic::{Datum, Given, Goal, Index, Judgement, Kernel, Rule, Setting, Worlds};
use crate::relation::{Definition, FormulaId};

pub struct Evaluator {
    definition: Arc<Definition>,
    kernel: Kernel,
    /// How many more rules the current formula may take.
    work_left: u32,
}

impl Evaluator {
    const WORK: u32 = 10_000;

    pub fn new(definition: &Arc<Definition>) -> Evaluator {
        let kernel = Kernel::new(Setting::Relation(Arc::clone(definition)), machine::advance);
        Evaluator { definition: Arc::clone(definition), kernel, work_left: 0 }
    }

    /// `None` if it takes more than unfolding clauses and running terms.
    pub fn truth(&mut self, id: FormulaId, bindings: &Bindings) -> Option<bool> {
        let datum = |slot: u32| {
            Some(match &bindings.values.get(slot as usize)?.1 {
                Binding::Number(number) => Datum::Number(Index::count(*number)),
                Binding::Precision(precision) => Datum::Precision(*precision),
                Binding::Type(ty) => Datum::Type(*ty),
                Binding::Code(code) => Datum::Term(code.term.clone()),
                Binding::Environment(_) => return None,
            })
        };
        let free = self.definition.formula(id).free.iter();
        let env = free.map(|&slot| Some((slot, datum(slot.0)?))).collect::<Option<_>>()?;
        self.work_left = Evaluator::WORK;
        self.decide(&Judgement {
            goal: Goal::Formula { id, env },
            direction: Direction::From(bindings.direction),
            worlds: Worlds::only(World(0)),
            given: Given::default(),
        })
    }

    fn decide(&mut self, judgement: &Judgement) -> Option<bool> {
        self.work_left = self.work_left.checked_sub(1)?;
        let rule = match self.kernel.question(judgement) {
            // The language only helps to guess why a run diverges, and the kernel checks the guess.
            Ok(question) => machine::run(&question.term, self.kernel.language(Side::Left), FUEL, &[])
                .map_or_else(Rule::Diverges, |trace| Rule::Evaluate(trace.steps)),
            Err(_) => Rule::Unfold,
        };
        let step = self.kernel.apply(judgement, &rule).ok()?;
        let premises = step.premises.iter();
        step.logic.conclude(
            premises.map(|premise| Some(deep(|| self.decide(&premise.judgement))? != premise.negated)),
        )
    }
}
