//! Puts one lemma to the test on single cases.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::case::{Case, Drawer, FUEL, Fact, Rejection};
use super::counterexample;
use crate::calculus::Former;
use crate::check::{Settings, check};
use crate::claim::Assertion;
use crate::generate::{Choices, Property, Script};
use crate::logic::{Goal, Index, Setting, Verdict};
use crate::relation::{Clause, Definition, Lemma, PredicateId};
use crate::syntax::Diagnostic;
use crate::witness::Witness;

/// A clause, by its predicate and its position there.
pub type ClauseId = (PredicateId, usize);

/// What came of one case.
pub enum Outcome {
    /// The premises and the conclusions are all proved.
    Holds,
    /// The premises are proved, and a conclusion has neither a proof nor a counterexample.
    Bounded,
    Vacuous,
    Undecided,
    /// The premises are proved, and a conclusion is refuted.
    Fails(Script),
    IllTyped(Diagnostic),
}

pub struct Trial<'l> {
    lemma: &'l Lemma,
    definition: Arc<Definition>,
    drawer: Drawer,
    /// The clauses that were used in judging cases, and those that need not be looked for.
    pub exercised: BTreeSet<ClauseId>,
}

impl<'l> Trial<'l> {
    pub fn new(definition: &Arc<Definition>, lemma: &'l Lemma, is_first_order: bool) -> Trial<'l> {
        let drawer = Drawer::new(definition, is_first_order);
        Trial { lemma, definition: Arc::clone(definition), drawer, exercised: BTreeSet::new() }
    }

    pub fn draw(&mut self, choices: &mut Choices) -> Result<Case<'l>, Outcome> {
        self.drawer.draw(self.lemma, choices).map_err(|rejection| match rejection {
            Rejection::Vacuous => Outcome::Vacuous,
            Rejection::Undecided => Outcome::Undecided,
            Rejection::IllTyped(error) => {
                let values = counterexample::valuation(self.drawer.bindings().values.iter());
                let name = self.lemma.name.text();
                Outcome::IllTyped(error.with_note(format!("this is in the lemma `{name}`, where {values}")))
            }
        })
    }

    pub fn judge(&mut self, case: &Case, choices: Choices) -> Outcome {
        let mut witnesses = Vec::new();
        let mut verdicts = |facts: &[Fact]| {
            let mut worst = Verdict::Proved;
            for fact in facts {
                match fact.verdict(&mut witnesses) {
                    Verdict::Refuted => return Verdict::Refuted,
                    Verdict::Proved => {}
                    open => worst = if worst == Verdict::Unknown { worst } else { open },
                }
            }
            worst
        };
        let outcome = match verdicts(&case.premises) {
            Verdict::Refuted => return Outcome::Vacuous,
            Verdict::Bounded | Verdict::Unknown => return Outcome::Undecided,
            Verdict::Proved => match verdicts(&case.conclusions) {
                Verdict::Proved => Outcome::Holds,
                Verdict::Refuted => Outcome::Fails(choices.into_script()),
                Verdict::Bounded => Outcome::Bounded,
                Verdict::Unknown => Outcome::Undecided,
            },
        };
        witnesses.iter().for_each(|witness| self.note_clauses(witness));
        outcome
    }

    fn note_clauses(&mut self, witness: &Witness) {
        // An equivalence may be proved by way of a bundled relation, whose clauses are its own.
        let Setting::Relation(_) = witness.setting else { return };
        let roles = self.definition.roles;
        for judgement in witness.graph.node_weights().map(|node| &node.judgement) {
            let Goal::Holds { predicate, types, arguments } = &judgement.goal else { continue };
            self.note(*predicate, |clause| {
                matches!(clause.at(types, Index::CURRENT, arguments, judgement.worlds), Ok(Some(_)))
            });
            // Substitutions are assumed to be related and never shown to be, so G is not a goal.
            let mut environment = types.first().copied().filter(|_| *predicate == roles.open);
            while let Some(ty) = environment {
                self.note(roles.substitutions, |clause| clause.at_types(&[ty], Index::CURRENT).is_some());
                environment = ty.components(Former::Product).map(|[outer, _]| outer);
            }
        }
    }

    fn note(&mut self, predicate: PredicateId, applies: impl Fn(&Clause) -> bool) {
        for (position, clause) in self.definition.predicate(predicate).clauses.iter().enumerate() {
            if !self.exercised.contains(&(predicate, position)) && applies(clause) {
                self.exercised.insert((predicate, position));
            }
        }
    }
}

impl Fact<'_> {
    /// The verdict on the line of the lemma that this stands for.
    pub fn verdict(&self, witnesses: &mut Vec<Witness>) -> Verdict {
        let mut verdict = |assertion: &Assertion| {
            let witness = check(assertion, &Settings::default().rounds(1).fuel(FUEL.0));
            let verdict = witness.verdict();
            witnesses.push(witness);
            verdict
        };
        match self {
            Fact::Formula(_, truth) => truth.map_or(Verdict::Unknown, Verdict::of),
            Fact::Claim(_, assertion) => verdict(assertion),
            Fact::Diverges(_, assertion) if verdict(assertion) == Verdict::Proved => Verdict::Refuted,
            Fact::Diverges(..) | Fact::OutOfFuel => Verdict::Unknown,
        }
    }
}

impl<'l> Property for Trial<'l> {
    type Case = Case<'l>;

    fn generate(&mut self, choices: &mut Choices) -> Option<Case<'l>> {
        self.drawer.draw(self.lemma, choices).ok()
    }

    fn size(&self, case: &Case) -> u64 {
        case.size()
    }

    /// Most edits mend the conclusion, so that is looked at first.
    fn fails(&mut self, case: &Case) -> bool {
        let is = |verdict| move |fact: &Fact| fact.verdict(&mut Vec::new()) == verdict;
        case.conclusions.iter().any(is(Verdict::Refuted)) && case.premises.iter().all(is(Verdict::Proved))
    }
}
