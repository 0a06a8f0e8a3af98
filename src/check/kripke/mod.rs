//! The search for proofs in the Kripke relation.
//!
//! An island, a table or a general goal starts as small as it can be. Where the proof meets a case that
//! it lacks, the case is added to its draft, and that part of the proof is made again.

mod cut;
mod draft;
mod head;
mod hint;
mod induction;
mod island;
mod related;
mod running;
mod shape;
mod summary;
mod transitions;
mod turn;
mod values;

use std::collections::BTreeSet;
use std::time::Instant;

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use self::cut::Cuts;
pub use self::induction::Pace;
use self::island::IslandDraft;
use self::summary::SummaryDraft;
use self::values::TableDraft;
use super::budget::{Effort, Meter};
use crate::arithmetic::Solver;
use crate::calculus::{Integer, Kind, Term, deep, machine};
use crate::claim::{Assertion, Comparison};
use crate::logic::kripke::{Move, Situation};
use crate::logic::{Descent, Goal, Judgement, Kernel, Obstacle, Premise, Rule, Setting, Verdict, Why};
use crate::witness::{Edge, Graph, Node, Witness, unguarded_cycle};

pub struct Prover<'c> {
    kernel: Kernel,
    claim: &'c Comparison,
    effort: Effort,
    pace: Pace,
    deadline: Option<Instant>,
    work: u64,
    /// The goals that are proved, given those that are still open.
    goals: Vec<Justified>,
    cuts: Cuts,
    /// The drafts of the rules that are open, outermost first.
    islands: Vec<IslandDraft>,
    tables: Vec<TableDraft>,
    summaries: Vec<SummaryDraft>,
    /// The integers that the programs mention, at which a bound may settle.
    thresholds: Vec<Integer>,
    /// What became of the claim's hints.
    remarks: Vec<String>,
}

struct Justified {
    judgement: Judgement,
    rule: Rule,
    premises: Vec<(Edge, GoalId)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GoalId(usize);

impl GoalId {
    /// Stands for a proof that waits for a draft to be used again. It is never part of a witness.
    const POSTPONED: GoalId = GoalId(usize::MAX);
}

type Proof = Result<GoalId, Box<Failure>>;

struct Failure {
    cause: Cause,
    note: String,
    goal: Judgement,
    /// The way from the goal back up.
    trail: Vec<(Judgement, Rule, Edge)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    /// No rule applies.
    Stuck,
    /// The path has more cases than this round allows.
    TooDeep,
    OutOfFuel,
    /// The work or the time is spent, so nothing else is tried either.
    Spent,
}

/// What lies between the claim and a goal.
#[derive(Clone, Copy, Default)]
struct Path {
    /// Rules with more than one case.
    forks: u64,
    /// Premises that guard a cycle.
    guards: u64,
    /// How many recursive calls each side is to make before it stops at one.
    skips: [u8; 2],
    /// The calls that were unrolled for want of a summary.
    unrollings: u8,
    /// How many cells were left when garbage was last dropped.
    cells: usize,
    /// The draft of the summary that is being proved.
    summary: Option<usize>,
}

/// A proof, or the way to where the search stopped, with whether a larger budget could get further.
pub struct Attempt {
    pub witness: Witness,
    pub was_cut: bool,
    remarks: Vec<String>,
    goals: u64,
}

pub fn attempt(
    assertion: &Assertion,
    claim: &Comparison,
    pace: Pace,
    effort: Effort,
    deadline: Option<Instant>,
) -> Attempt {
    let mut prover = Prover {
        kernel: Kernel::new(Setting::of(assertion), machine::advance).for_claim(assertion),
        claim,
        effort,
        deadline,
        work: 0,
        goals: Vec::new(),
        cuts: Cuts::default(),
        islands: Vec::new(),
        tables: Vec::new(),
        summaries: Vec::new(),
        pace,
        thresholds: constants(&claim.terms),
        remarks: Vec::new(),
    };
    prover.kernel.solver = Solver::until(deadline);
    let proof = prover.prove(&Judgement::of(assertion), Path::default());
    tracing::debug!(
        ?pace,
        goals = prover.work,
        failure = proof.as_ref().err().map(|failure| &failure.note),
        "attempt ends"
    );
    let was_cut = proof.as_ref().is_err_and(|failure| failure.cause != Cause::Stuck);
    let graph = proof.map_or_else(|failure| failure.graph(), |root| prover.graph(root));
    let mut witness = Witness { setting: prover.kernel.setting().clone(), graph };
    if unguarded_cycle(&witness.graph).is_some() {
        witness.retract("the proof that was found has an unguarded cycle");
    }
    prover.remarks.extend(prover.unused_hints(&witness));
    if witness.verdict() != Verdict::Proved {
        prover.remarks.extend(prover.kernel.solver.advice());
    }
    Attempt { witness, was_cut, remarks: prover.remarks, goals: prover.work }
}

/// A proof by induction on recursive functions, at the first pace that gives one.
pub fn by_induction(
    assertion: &Assertion,
    claim: &Comparison,
    effort: Effort,
    deadline: Option<Instant>,
) -> Option<Witness> {
    let is_recursive = parts(&claim.terms).any(|kind| matches!(kind, Kind::Fix(..)));
    let mut attempts = Pace::INDUCTIVE
        .into_iter()
        .filter(|_| is_recursive)
        .map(|pace| attempt(assertion, claim, pace, effort, deadline));
    Some(attempts.find(|attempt| attempt.witness.verdict() == Verdict::Proved)?.into_witness(None))
}

impl Attempt {
    /// With `opposition`, what the search for a counterexample came to.
    pub fn into_witness(self, opposition: Option<(Witness, &Meter)>) -> Witness {
        let Attempt { mut witness, mut remarks, goals, .. } = self;
        let root = witness.root();
        match opposition {
            Some((found, _)) if found.verdict() == Verdict::Refuted => {
                remarks.retain(|remark| remark.starts_with("hint"));
                witness = found;
            }
            Some((found, meter)) => {
                if found.verdict() == Verdict::Unknown || meter.is_late() {
                    witness.graph[root].verdict = Verdict::Unknown;
                }
                remarks.push(meter.summary_with(goals));
            }
            None => {}
        }
        let note = &mut witness.graph[root].note;
        *note = note.take().into_iter().chain(remarks).reduce(|earlier, later| earlier + "\n" + &later);
        witness
    }
}

impl Prover<'_> {
    fn prove(&mut self, goal: &Judgement, path: Path) -> Proof {
        self.work += 1 + goal.goal.terms().iter().map(|term| term.size().0.min(1 << 16)).sum::<u64>() / 256;
        let [goals, forks] =
            if self.pace == Pace::Unrolled { [self.effort.candidates as u64 * 4, 3] } else { [3, 5] };
        if self.work > self.effort.goals.saturating_mul(goals) {
            return Err(Failure::at(goal, Cause::Spent, "the search for a proof reached its bounds here"));
        }
        if self.work.is_multiple_of(16) && self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Failure::at(goal, Cause::Spent, "the time ran out: raise --timeout"));
        }
        if path.forks > self.effort.depth / forks {
            return Err(Failure::at(goal, Cause::TooDeep, "the cases on this path do not come to an end"));
        }
        deep(|| match &goal.goal {
            Goal::Kripke(now) if now.is_running() => self.running(goal, now, path),
            Goal::Kripke(now) => self.values(goal, now, path),
            Goal::Equivalent { .. } => self.by(goal, Move::Open, path),
            _ => self.related(goal, path),
        })
    }

    fn by(&mut self, goal: &Judgement, rule: Move, path: Path) -> Proof {
        self.apply(goal, Rule::Kripke(rule), path)
    }

    /// Applies a rule, and proves its premises.
    fn apply(&mut self, goal: &Judgement, rule: Rule, path: Path) -> Proof {
        self.apply_then(goal, rule, path, |prover, rule, premise, path| prover.premise(rule, premise, path))
    }

    /// The goal is numbered before its premises, so that they can refer back to it.
    fn apply_then(
        &mut self,
        goal: &Judgement,
        rule: Rule,
        path: Path,
        mut prove: impl FnMut(&mut Self, &Rule, &Premise, Path) -> Proof,
    ) -> Proof {
        let premises =
            self.kernel.apply(goal, &rule).map_err(|obstacle| Failure::refused(goal, obstacle))?.premises;
        tracing::trace!(?rule, terms = ?goal.goal.terms(), premises = premises.len());
        let id = GoalId(self.goals.len());
        self.goals.push(Justified { judgement: goal.clone(), rule: rule.clone(), premises: Vec::new() });
        let is_fork =
            premises.len() > 1 && matches!(rule, Rule::Kripke(Move::Branch { .. } | Move::Split(_)));
        for (number, premise) in premises.iter().enumerate() {
            let edge =
                Edge { premise: Some(number), why: premise.why, negated: false, descent: premise.descent };
            let guards = path.guards + u64::from(premise.descent == Descent::Lower);
            match prove(self, &rule, premise, Path { forks: path.forks + u64::from(is_fork), guards, ..path })
            {
                Ok(proof) => self.goals[id.0].premises.push((edge, proof)),
                Err(mut failure) => {
                    failure.trail.push((goal.clone(), rule, edge));
                    return Err(failure);
                }
            }
        }
        Ok(id)
    }

    /// A goal in a future world may be absurd, and one that the opponent comes back to may have been seen.
    fn premise(&mut self, rule: &Rule, Premise { judgement: goal, why, .. }: &Premise, path: Path) -> Proof {
        let (Rule::Kripke(rule), Goal::Kripke(now)) = (rule, &goal.goal) else {
            return self.prove(goal, path);
        };
        let has_new_facts = matches!((rule, why), (Move::Enter | Move::Split(_), _) | (_, Why::Answer));
        if has_new_facts && !now.facts.is_empty() && self.kernel.solver.is_impossible(&now.facts) {
            return self.by(goal, Move::Absurd, path);
        }
        match (rule, why) {
            (Move::Callback { .. } | Move::Bind { .. } | Move::Ask, Why::Answer) => {
                self.cut(goal, path, Self::prove)
            }
            _ => self.prove(goal, path),
        }
    }

    /// Makes a proof, and forgets all that it added if it fails or `is_void` says so.
    fn tentatively(
        &mut self,
        prove: impl FnOnce(&mut Self) -> Proof,
        is_void: impl Fn(&Self) -> bool,
    ) -> Option<Proof> {
        let (goals, cuts) = (self.goals.len(), self.cuts.len());
        let proof = prove(self);
        let is_void = is_void(self) && !proof.as_ref().is_err_and(|failure| failure.cause == Cause::Spent);
        if is_void || proof.is_err() {
            self.goals.truncate(goals);
            self.cuts.truncate(cuts);
        }
        (!is_void).then_some(proof)
    }

    /// The first of the ways that gives a proof. If none does, the first failure is the one to report.
    fn first_of<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        mut prove: impl FnMut(&mut Self, W) -> Option<Proof>,
    ) -> Option<Proof> {
        let mut first: Option<Box<Failure>> = None;
        for way in ways {
            let (goals, cuts) = (self.goals.len(), self.cuts.len());
            let failure = match prove(self, way) {
                None => continue,
                Some(Err(failure)) if failure.cause != Cause::Spent => failure,
                settled => return settled,
            };
            self.goals.truncate(goals);
            self.cuts.truncate(cuts);
            let kept = first.get_or_insert(failure);
            tracing::debug!(kept.note, "a way has failed");
        }
        first.map(Err)
    }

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

impl Failure {
    fn at(goal: &Judgement, cause: Cause, note: impl Into<String>) -> Box<Failure> {
        Box::new(Failure { cause, note: note.into(), goal: goal.clone(), trail: Vec::new() })
    }

    fn refused(goal: &Judgement, obstacle: Obstacle) -> Box<Failure> {
        Failure::at(goal, Cause::Stuck, obstacle.to_string())
    }

    /// The path from the claim down to the goal. What was proved beside it may rest on it, and is left out.
    fn graph(self) -> Graph {
        let verdict = if self.cause == Cause::OutOfFuel { Verdict::Unknown } else { Verdict::Bounded };
        let (mut graph, mut above) = (Graph::default(), None);
        let trail = self
            .trail
            .into_iter()
            .rev()
            .map(|(judgement, rule, edge)| (judgement, Some(rule), None, Some(edge)));
        for (judgement, rule, note, edge) in trail.chain([(self.goal, None, Some(self.note), None)]) {
            let node = graph.add_node(Node { judgement, verdict, rule, note });
            if let Some((from, edge)) = above {
                graph.add_edge(from, node, edge);
            }
            above = edge.map(|edge| (node, edge));
        }
        graph
    }
}

fn situation(goal: &Judgement) -> Result<&Situation, Box<Failure>> {
    let Goal::Kripke(now) = &goal.goal else {
        return Err(Failure::at(goal, Cause::Stuck, "no rule applies"));
    };
    Ok(now)
}

fn constants(terms: &[Term; 2]) -> Vec<Integer> {
    let numbers = parts(terms)
        .filter_map(|kind| if let Kind::Int(number) = kind { Some(number.clone()) } else { None });
    BTreeSet::from_iter(numbers).into_iter().collect()
}

/// Each node of the terms, once.
fn parts(terms: &[Term; 2]) -> impl Iterator<Item = &Kind> {
    let (mut pending, mut seen) = (Vec::from_iter(terms), FxHashSet::default());
    std::iter::from_fn(move || {
        let kind = pending.pop()?.kind();
        pending.extend(kind.parts().filter(|part| seen.insert(std::ptr::from_ref(part.kind()))));
        Some(kind)
    })
}
