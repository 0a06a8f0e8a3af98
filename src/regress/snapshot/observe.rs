//! Takes a snapshot: checks claims, and keeps what is worth comparing later.

use std::sync::Arc;

use petgraph::visit::{Dfs, NodeFiltered, Walker};
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::{Finding, Record, Snapshot};
use crate::calculus::World;
use crate::check::{Settings, check, profile};
use crate::claim::{Assertion, Claim};
use crate::logic::{Goal, Rule, Verdict};
use crate::regress::lemmas;
use crate::relation::{Clause, Definition};
use crate::syntax::{Span, one_line};
use crate::witness::{Node, Witness};

impl Snapshot {
    /// `records` are those of `claims`.
    pub fn new(claims: &[Claim], records: Vec<Record>) -> Snapshot {
        let (mut snapshot, mut seen) = (Snapshot { records, ..Snapshot::default() }, Vec::new());
        for claim in claims {
            let Assertion::Related { definition, .. } = &claim.assertion else { continue };
            if !seen.contains(&Arc::as_ptr(definition)) {
                seen.push(Arc::as_ptr(definition));
                let texts = clauses(definition).map(|clause| one_line(clause.span.text()));
                snapshot.relations.insert(label(definition, claims), texts.collect());
            }
        }
        snapshot
    }
}

/// What the snapshot of `claims` calls a relation. Two files can give their relations one name, and
/// then the second that is used is `NAME (2)`.
pub fn label(definition: &Definition, claims: &[Claim]) -> String {
    fn file(definition: &Definition) -> Option<&str> {
        definition.sources.last().map(|source| source.name())
    }
    let used = claims.iter().filter_map(|claim| claim.relation.as_deref());
    let namesakes = used.filter(|other| other.name == definition.name).map(file);
    match namesakes.take_while(|&other| other != file(definition)).collect::<FxHashSet<_>>().len() {
        0 => definition.name.clone(),
        earlier => format!("{} ({})", definition.name, earlier + 1),
    }
}

impl Record {
    pub fn of(claim: &Claim, settings: &Settings) -> Record {
        let mut witness = claim.check(settings);
        let (mut least_index, mut through) = (None, Vec::new());
        if let Assertion::Related { definition, at, .. } = &claim.assertion
            && witness.verdict() == Verdict::Refuted
        {
            let known = at.or_else(|| refuting_world(&witness));
            let refutes = |World(index)| {
                let found = check(&profile::at(&claim.assertion, Some(index)), settings);
                (found.verdict() == Verdict::Refuted).then(|| witness = found).is_some()
            };
            least_index = known.map(|known| least_world(known, refutes));
            through = refuting_clauses(&witness, definition);
        }
        let digest = Sha256::digest(one_line(claim.span.text()));
        Record {
            name: claim.name.clone(),
            digest: digest.iter().take(4).map(|byte| format!("{byte:02x}")).collect(),
            finding: Finding { verdict: witness.verdict(), least_index },
            through,
        }
    }
}

/// The least world that `refutes` is found to hold of, given that it holds of `known`.
///
/// The low worlds are all tried, since a faulty definition need not be monotone. Above them it is
/// taken to be. Each world that is found is lower than the one before.
pub fn least_world(World(known): World, mut refutes: impl FnMut(World) -> bool) -> World {
    const LOW: u64 = 4;
    let (mut untried, mut least) = (0, known);
    while untried < least {
        let world =
            if untried < LOW { untried } else { untried.midpoint(least).min(untried.saturating_mul(2)) };
        if refutes(World(world)) { least = world } else { untried = world + 1 }
    }
    World(least)
}

/// A world at which a claim about every index is refuted.
fn refuting_world(witness: &Witness) -> Option<World> {
    witness.failing_path().into_iter().find_map(|node| match &witness.graph[node] {
        Node { rule: Some(Rule::AtWorld(world)), .. } => Some(*world),
        Node { judgement, .. } => judgement.worlds.single(),
    })
}

/// The heads of the clauses of the goals that fail, outermost first, each once.
fn refuting_clauses(witness: &Witness, definition: &Definition) -> Vec<String> {
    let failing = NodeFiltered::from_fn(&witness.graph, |id| witness.graph[id].verdict == Verdict::Refuted);
    let (clauses, mut heads) = (Vec::from_iter(clauses(definition)), Vec::new());
    for id in Dfs::new(&failing, witness.root()).iter(&failing) {
        let judgement = &witness.graph[id].judgement;
        let head = match (witness.clause(judgement), &judgement.goal) {
            (Some(part), _) => clauses
                .iter()
                .find(|clause| contains(&clause.span, &part))
                .map(|clause| one_line(clause.head.text())),
            (None, Goal::Holds { predicate, .. }) => {
                Some(format!("no clause of {}", definition.predicate(*predicate).name))
            }
            (None, _) => None,
        };
        heads.extend(head.filter(|head| !heads.contains(head)));
    }
    heads
}

fn contains(whole: &Span, part: &Span) -> bool {
    Arc::ptr_eq(whole.source(), part.source()) && whole.bytes().contains(&part.bytes().start)
}

/// The clauses in force that the definition's own files give.
pub fn clauses(definition: &Definition) -> impl Iterator<Item = &Clause> {
    lemmas::clauses(definition).into_iter().map(|(_, clause)| clause)
}
