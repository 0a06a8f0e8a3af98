//! The tests that a definition passes, and the first of them that a mutant fails.

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use rayon::prelude::*;

use super::uncited;
use crate::check::{Settings, check};
use crate::claim::{Assertion, Claim};
use crate::logic::Verdict;
use crate::regress::lemmas::{Campaign, Report, Standing, clauses};
use crate::relation::{Definition, Lemma};
use crate::syntax::Diagnostic;

pub struct Suite {
    /// The definition, citing no lemmas. A mutant is compared with this, so that it is not killed
    /// for want of a citation.
    pub baseline: Arc<Definition>,
    /// The claims that meet their expectations under the baseline, cheapest first.
    pub claims: Vec<Claim>,
    /// The relation's other claims, with their verdicts. They can show nothing.
    pub set_aside: Vec<(Claim, Verdict)>,
    /// The places of the lemmas that pass under the baseline, and rest on some clause of it. A mutant
    /// has the same lemmas, in the same order.
    pub lemmas: Vec<usize>,
    /// The places of those that are refuted already.
    pub false_lemmas: Vec<usize>,
    settings: Settings,
    /// A short one, which is enough for most mutants, and the full one.
    campaigns: [Campaign; 2],
}

/// What noticed a mutant.
#[derive(Clone, Copy)]
pub enum Kill<'s> {
    /// The claim has the verdict that is the opposite of the expected one.
    Opposite(&'s Claim, Verdict),
    /// The claim is left open. It may still be as expected: some edits switch the short cuts off.
    Lost(&'s Claim, Verdict),
    Refutes(&'s Lemma),
}

impl Suite {
    /// Of `claims`, it takes those that are about `definition`.
    pub fn new(
        definition: &Definition,
        claims: Vec<Claim>,
        settings: Settings,
        campaign: Campaign,
    ) -> Result<Suite, Diagnostic> {
        let baseline = uncited(&definition.sources)?;
        let checked = claims.into_par_iter().filter(|claim| is_about(claim, definition)).map(|claim| {
            let witness = check(&under(&claim, &baseline), &settings);
            (witness.graph.node_count(), claim, witness.verdict())
        });
        let (mut passing, failing): (Vec<_>, Vec<_>) =
            checked.partition(|(_, claim, verdict)| claim.expectation.is_met_by(*verdict));
        passing.sort_by_key(|&(cost, _, verdict)| (verdict.truth().is_none(), cost));
        let campaigns = [Campaign { cases: campaign.cases.div_ceil(8), ..campaign.clone() }, campaign];
        let [short, full] = campaigns
            .each_ref()
            .map(|own| own.run(&baseline, &Vec::from_iter(&baseline.lemmas), |_| Continue(())));
        let (false_lemmas, mut lemmas): (Vec<_>, Vec<_>) =
            (0..full.len()).partition(|&place| is_refuted(&short[place]) || is_refuted(&full[place]));
        let clauses = clauses(&baseline);
        lemmas.retain(|&place| {
            full[place].standing() == Standing::Bounded
                && clauses.iter().any(|(id, _)| full[place].exercises(*id))
        });
        Ok(Suite {
            lemmas,
            false_lemmas,
            baseline: Arc::clone(&baseline),
            claims: passing.into_iter().map(|(_, claim, _)| claim).collect(),
            set_aside: failing.into_iter().map(|(_, claim, verdict)| (claim, verdict)).collect(),
            settings,
            campaigns,
        })
    }

    /// Runs the tests, small budgets before large, until one fails. An open claim kills only if it
    /// stays open with the budgets of `logrel check`.
    pub fn kill(&self, mutant: &Arc<Definition>) -> Option<Kill<'_>> {
        let mut open: Vec<&Claim> = self.claims.iter().collect();
        for (rounds, campaign) in [Some(1), None].into_iter().zip(&self.campaigns) {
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
            let fails = |lemma| campaign.run(mutant, &[lemma], |_| Continue(())).iter().any(is_refuted);
            if let Some(&place) =
                self.lemmas.iter().find(|&&place| mutant.lemmas.get(place).is_some_and(fails))
            {
                return self.baseline.lemmas.get(place).map(Kill::Refutes);
            }
        }
        None
    }
}

fn is_refuted(report: &Report) -> bool {
    report.standing() == Standing::Refuted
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
