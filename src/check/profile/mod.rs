//! How the verdict of a claim depends on its index, and on its depth of emulation.

mod depth;

use rayon::prelude::*;

pub use self::depth::Family;
use super::{Settings, check};
use crate::calculus::World;
use crate::claim::{Assertion, Claim};
use crate::logic::{Judgement, Rule, Verdict};
use crate::witness::{Node, Witness};

/// Unless asked otherwise, a profile goes up to the claim's own index, within these limits.
const USUAL_BOUNDS: std::ops::RangeInclusive<u64> = 12..=40;

/// Whether a claim has an index at all.
pub fn is_indexed(assertion: &Assertion) -> bool {
    matches!(assertion, Assertion::Related { .. })
}

/// The index that a claim names, if it names one.
pub fn own_index(assertion: &Assertion) -> Option<u64> {
    Judgement::of(assertion).worlds.single().map(|world| world.0)
}

pub fn usual_bound(assertion: &Assertion) -> u64 {
    own_index(assertion).map_or(20, |own| own.clamp(*USUAL_BOUNDS.start(), *USUAL_BOUNDS.end()))
}

/// The verdict at each index from 0 to `bound`. Each is checked by itself, since a user's relation
/// need not be monotone.
pub fn verdicts(assertion: &Assertion, bound: u64, settings: &Settings) -> Vec<Verdict> {
    (0..=bound).into_par_iter().map(|index| check(&at(assertion, Some(index)), settings).verdict()).collect()
}

/// Looks above `bound` for an index that refutes the claim, and bisects down to a low one.
pub fn refutation_above(assertion: &Assertion, bound: u64, settings: &Settings) -> Option<u64> {
    let refutes = |index: u64| check(&at(assertion, Some(index)), settings).verdict() == Verdict::Refuted;
    let own = own_index(assertion).filter(|&own| own > bound && refutes(own));
    let found = || {
        refuting_index(&check(&at(assertion, None), settings))
            .filter(|&found| found > bound && refutes(found))
    };
    let (mut passing, mut failing) = (bound, own.or_else(found)?);
    while failing - passing > 1 {
        let middle = passing + (failing - passing) / 2;
        if refutes(middle) { failing = middle } else { passing = middle }
    }
    Some(failing)
}

/// A quick profile to show beside a witness. It includes the index that the witness is about.
pub fn strip(claim: &Claim, witness: &Witness, settings: &Settings) -> Vec<(u64, Verdict)> {
    let assertion = &claim.assertion;
    if !is_indexed(assertion) {
        return Vec::new();
    }
    let (bound, own) = (usual_bound(assertion), own_index(assertion));
    if own.is_none() && witness.verdict() == Verdict::Proved {
        return (0..=bound).map(|index| (index, Verdict::Proved)).collect();
    }
    let quick = verdicts(assertion, bound, &settings.clone().rounds(1));
    let mut strip: std::collections::BTreeMap<u64, Verdict> = (0..).zip(quick).collect();
    strip.extend(own.or_else(|| refuting_index(witness)).map(|index| (index, witness.verdict())));
    strip.into_iter().collect()
}

/// The index at which a claim about every index was refuted.
fn refuting_index(witness: &Witness) -> Option<u64> {
    let path = witness.failing_path().into_iter().map(|node| &witness.graph[node]);
    let claim = &witness.graph[witness.root()].judgement.goal;
    let mut about_claim =
        path.take_while(|node| node.verdict == Verdict::Refuted && node.judgement.goal == *claim);
    let at_world =
        |node: &Node| if let Some(Rule::AtWorld(world)) = node.rule { Some(world.0) } else { None };
    let by_context = |node: &Node| match node.rule {
        Some(Rule::Separate { steps, .. }) => Some(witness.setting.first_to_see(steps).0),
        _ => None,
    };
    about_claim.find_map(at_world).or_else(|| witness.graph.node_weights().find_map(by_context))
}

/// The same claim at another index, or at every index.
pub fn at(assertion: &Assertion, index: Option<u64>) -> Assertion {
    let mut moved = assertion.clone();
    if let Assertion::Related { at, .. } = &mut moved {
        *at = index.map(World);
    }
    moved
}
