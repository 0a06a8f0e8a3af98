//! The attempts at proving one claim, which take turns with the search for a counterexample.

use std::collections::BTreeSet;
use std::time::Instant;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::{Cause, Cuts, GoalId, Justified, Pace, Path, Prover, parts};
use crate::arithmetic::Solver;
use crate::calculus::{Kind, machine};
use crate::check::budget::{Effort, Meter};
use crate::claim::Assertion;
use crate::logic::{Judgement, Kernel, Setting, Verdict};
use crate::witness::{Graph, Node, Witness, unguarded_cycle};

/// There are none for a claim in a pure language, or one that compares nothing.
pub struct Attempts<'a> {
    assertion: &'a Assertion,
    deadline: Option<Instant>,
    /// The last one that unrolled its recursive calls.
    latest: Option<Attempt>,
}

/// A proof, or the way to where the search stopped.
struct Attempt {
    witness: Witness,
    /// A larger budget could get further.
    was_cut: bool,
    /// What became of the claim's hints.
    remarks: Vec<String>,
    advice: Option<String>,
    goals: u64,
}

impl<'a> Attempts<'a> {
    pub fn new(assertion: &'a Assertion, deadline: Option<Instant>) -> Attempts<'a> {
        Attempts { assertion, deadline, latest: None }
    }

    pub fn were_cut(&self) -> bool {
        self.latest.as_ref().is_some_and(|latest| latest.was_cut)
    }

    /// A proof that runs recursive calls like any others.
    pub fn direct(&mut self, effort: Effort) -> Option<Witness> {
        if self.latest.is_none() || self.were_cut() {
            self.latest = self.attempt(Pace::Unrolled, effort);
        }
        self.latest.take_if(|latest| latest.is_proof()).map(Attempt::annotated)
    }

    /// A proof by induction on recursive functions, at the first pace that gives one.
    pub fn inductive(&self, effort: Effort) -> Option<Witness> {
        let is_recursive = self.were_cut()
            && parts(&self.assertion.comparison()?.terms).any(|kind| matches!(kind, Kind::Fix(..)));
        let paces = Pace::INDUCTIVE.into_iter().filter(|_| is_recursive);
        paces.filter_map(|pace| self.attempt(pace, effort)).find(Attempt::is_proof).map(Attempt::annotated)
    }

    /// The witness to report, given what the other search has `found`.
    pub fn conclude(self, found: Witness, meter: &Meter) -> Witness {
        let Some(mut attempt) = self.latest else { return found };
        if found.verdict().truth().is_some() {
            return Attempt { witness: found, ..attempt }.annotated();
        }
        if found.verdict() == Verdict::Unknown || meter.is_late() {
            let root = attempt.witness.root();
            attempt.witness.graph[root].verdict = Verdict::Unknown;
        }
        attempt.remarks.extend(attempt.advice.take().into_iter().chain([meter.summary_with(attempt.goals)]));
        attempt.annotated()
    }

    fn attempt(&self, pace: Pace, effort: Effort) -> Option<Attempt> {
        let (assertion, setting) = (self.assertion, Setting::of(self.assertion));
        let claim = assertion.comparison().filter(|_| setting.has_effects())?;
        let mut kernel = Kernel::new(setting.clone(), machine::advance).for_claim(assertion);
        kernel.solver = Solver::until(self.deadline);
        let constants = parts(&claim.terms)
            .filter_map(|kind| if let Kind::Int(number) = kind { Some(number.clone()) } else { None });
        let mut prover = Prover {
            kernel,
            claim,
            effort,
            pace,
            deadline: self.deadline,
            work: 0,
            goals: Vec::new(),
            cuts: Cuts::default(),
            islands: Vec::new(),
            tables: Vec::new(),
            summaries: Vec::new(),
            thresholds: BTreeSet::from_iter(constants).into_iter().collect(),
            remarks: Vec::new(),
        };
        let proof = prover.prove(&Judgement::of(assertion), Path::default());
        let failure = proof.as_ref().err();
        tracing::debug!(
            ?pace,
            goals = prover.work,
            failure = failure.map(|failure| &failure.note),
            "attempt ends"
        );
        let was_cut = failure.is_some_and(|failure| failure.cause != Cause::Stuck);
        let mut witness = Witness {
            setting,
            graph: proof.map_or_else(|failure| failure.graph(), |root| prover.graph(root)),
        };
        if unguarded_cycle(&witness.graph).is_some() {
            witness.retract("the proof that was found has an unguarded cycle");
        }
        prover.remarks.extend(prover.unused_hints(&witness));
        Some(Attempt {
            witness,
            was_cut,
            advice: prover.kernel.solver.advice(),
            remarks: prover.remarks,
            goals: prover.work,
        })
    }
}

impl Attempt {
    fn is_proof(&self) -> bool {
        self.witness.verdict() == Verdict::Proved
    }

    fn annotated(mut self) -> Witness {
        let root = self.witness.root();
        let note = &mut self.witness.graph[root].note;
        *note = note.take().into_iter().chain(self.remarks).reduce(|earlier, later| earlier + "\n" + &later);
        self.witness
    }
}

impl Prover<'_> {
    /// The goals that the root rests on.
    fn graph(&self, root: GoalId) -> Graph {
        let node = |id: GoalId| {
            let Justified { judgement, rule, .. } = &self.goals[id.0];
            Node {
                judgement: judgement.clone(),
                verdict: Verdict::Proved,
                rule: Some(rule.clone()),
                note: None,
            }
        };
        let mut graph = Graph::default();
        let mut indices: FxHashMap<GoalId, NodeIndex> =
            [(root, graph.add_node(node(root)))].into_iter().collect();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            for &(edge, target) in &self.goals[id.0].premises {
                let to = *indices.entry(target).or_insert_with(|| {
                    pending.push(target);
                    graph.add_node(node(target))
                });
                graph.add_edge(indices[&id], to, edge);
            }
        }
        graph
    }
}
