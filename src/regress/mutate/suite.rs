//! The tests that a definition passes, and the first of them that a mutant fails.

use std::sync::Arc;

use rayon::prelude::*;

use super::uncited;
use crate::check::{Settings, check};
use crate::claim::{Assertion, Claim};
use crate::logic::Verdict;
use crate::relation::Definition;
use crate::syntax::Diagnostic;

pub struct Suite {
    /// The definition, citing no lemmas. A mutant is compared with this, so that it is not killed
    /// for want of a citation.
    pub baseline: Arc<Definition>,
    /// The claims that meet their expectations under the baseline, cheapest first.
    pub claims: Vec<Claim>,
    /// The relation's other claims, with their verdicts. They can show nothing.
    pub set_aside: Vec<(Claim, Verdict)>,
    settings: Settings,
}

/// What noticed a mutant.
pub enum Kill<'s> {
    /// The claim has the verdict that is the opposite of the expected one.
    Opposite(&'s Claim, Verdict),
    /// The claim is left open. It may still be as expected: some edits switch the short cuts off.
    Lost(&'s Claim, Verdict),
}

impl Suite {
    /// Of `claims`, it takes those that are about `definition`.
    pub fn new(definition: &Definition, claims: Vec<Claim>, settings: Settings) -> Result<Suite, Diagnostic> {
        let baseline = uncited(&definition.sources)?;
        let checked = claims.into_par_iter().filter(|claim| is_about(claim, definition)).map(|claim| {
            let witness = check(&under(&claim, &baseline), &settings);
            (witness.graph.node_count(), claim, witness.verdict())
        });
        let (mut passing, failing): (Vec<_>, Vec<_>) =
            checked.partition(|(_, claim, verdict)| claim.expectation.is_met_by(*verdict));
        passing.sort_by_key(|&(cost, _, verdict)| (verdict.truth().is_none(), cost));
        Ok(Suite {
            baseline,
            claims: passing.into_iter().map(|(_, claim, _)| claim).collect(),
            set_aside: failing.into_iter().map(|(_, claim, verdict)| (claim, verdict)).collect(),
            settings,
        })
    }

    /// Runs the tests, cheap ones first, until one fails. An open claim kills only when all else
    /// has been tried, and only if it stays open with the budgets of `logrel check`.
    pub fn kill(&self, mutant: &Arc<Definition>) -> Option<Kill<'_>> {
        let mut open: Vec<&Claim> = self.claims.iter().collect();
        for rounds in [Some(1), Some(2), None] {
            let settings = self.settings.clone().rounds(rounds.unwrap_or(usize::MAX));
            for claim in std::mem::take(&mut open) {
                let verdict = check(&under(claim, mutant), &settings).verdict();
                match (verdict.truth(), claim.expectation.is_met_by(verdict)) {
                    (Some(_), true) => {}
                    (Some(_), false) => return Some(Kill::Opposite(claim, verdict)),
                    (None, false) if rounds.is_none() => return Some(Kill::Lost(claim, verdict)),
                    (None, _) => open.push(claim),
                }
            }
        }
        None
    }
}

/// A relation is known by its text, whichever path or name it was reached by.
fn is_about(claim: &Claim, definition: &Definition) -> bool {
    let Assertion::Related { definition: own, .. } = &claim.assertion else { return false };
    own.sources.iter().map(|file| file.text()).eq(definition.sources.iter().map(|file| file.text()))
}

fn under(claim: &Claim, other: &Arc<Definition>) -> Assertion {
    let mut assertion = claim.assertion.clone();
    if let Assertion::Related { definition, .. } = &mut assertion {
        *definition = Arc::clone(other);
    }
    assertion
}
