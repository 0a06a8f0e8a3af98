//! Depth-first search over the kernel's rules.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::budget::Meter;
use super::memo::{AttemptId, Memo, Recollection, Route};
use super::tactic::{Plan, uses_hint};
use crate::calculus::{Side, deep, machine};
use crate::claim::{Assertion, Hint};
use crate::generate::Catalogue;
use crate::logic::{
    Descent, Goal, Judgement, Kernel, Logic, Premise, Reply, Rule, Setting, Step, Verdict, Why,
};
use crate::witness::{Edge, Graph, Node, Witness, unguarded_cycle};

pub struct Search {
    pub kernel: Kernel,
    pub meter: Meter,
    pub memo: Memo,
    /// By direction.
    pub catalogues: [Catalogue; 2],
    pub hints: Rc<[Hint]>,
    /// By name, each with the goal at which it failed.
    pub rejected_hints: BTreeMap<String, Judgement>,
    /// What is left for the proof that is being attempted.
    allowance: u64,
}

/// Where a goal stands in the search.
#[derive(Clone, Copy, Default)]
pub struct Position {
    route: Route,
    /// The work on symbolic goals on the way here.
    depth: u64,
    /// Whether a refutation would be of any use.
    pub may_refute: bool,
    /// Only a refutation would be: a proof would just save the search for one.
    must_refute: bool,
    /// The splits of recursive data since the proof, or its latest induction, began.
    pub unrollings: u32,
    pub inductions: u32,
    /// The goals on the way here at which a generalisation was tried.
    pub generalisations: u32,
}

/// A rule applied, and what came of its premises.
pub struct Outcome {
    pub verdict: Verdict,
    rule: Option<Rule>,
    note: Option<String>,
    pub edges: Vec<(Edge, AttemptId)>,
}

impl Outcome {
    pub fn stopped(verdict: Verdict, note: impl Into<String>) -> Outcome {
        Outcome { verdict, rule: None, note: Some(note.into()), edges: Vec::new() }
    }

    /// The premise at which the rule failed, or was settled.
    pub fn last_premise(&self) -> Option<(Why, AttemptId)> {
        self.edges.last().map(|&(edge, attempt)| (edge.why, attempt))
    }
}

impl Search {
    /// Memory stays within about a gigabyte.
    const MOST_ATTEMPTS: usize = 1_000_000;

    pub fn new(assertion: &Assertion, meter: Meter) -> Search {
        Search {
            kernel: Kernel::new(Setting::of(assertion), machine::advance).for_claim(assertion),
            meter,
            memo: Memo::default(),
            catalogues: Side::BOTH.map(Catalogue::new),
            hints: assertion
                .comparison()
                .filter(|_| !Setting::of(assertion).has_effects())
                .map(|comparison| comparison.hints[..].into())
                .unwrap_or_default(),
            rejected_hints: BTreeMap::new(),
            allowance: 0,
        }
    }

    /// Searches again with a new budget, keeping what earlier rounds settled.
    pub fn round(&mut self, claim: &Judgement, meter: Meter) -> AttemptId {
        self.meter = meter;
        self.memo.next_round();
        self.settle(claim, Position { may_refute: true, ..Position::default() })
    }

    pub fn verdict(&self, attempt: AttemptId) -> Verdict {
        self.memo.verdict(attempt)
    }

    /// Tries to refute a concrete judgement, apart from whatever is open.
    pub fn refutation(&mut self, judgement: &Judgement) -> Option<AttemptId> {
        self.meter.refill();
        let route = self.memo.route().then(Descent::Apart);
        let attempt = self.settle(
            judgement,
            Position { route, may_refute: true, must_refute: true, ..Position::default() },
        );
        (self.verdict(attempt) == Verdict::Refuted).then_some(attempt)
    }

    fn settle(&mut self, judgement: &Judgement, mut position: Position) -> AttemptId {
        position.may_refute &= judgement.is_concrete();
        match self.memo.recall(judgement, position.route, position.may_refute, &self.kernel) {
            Recollection::Known(known) if self.memo[known].node.judgement == *judgement => return known,
            Recollection::Known(known) => {
                let rule = Some(Rule::Weaken(Box::new(self.memo[known].node.judgement.clone())));
                let edge =
                    Edge { premise: Some(0), why: Why::Weakening, negated: false, descent: Descent::Level };
                return self.leaf(
                    judgement,
                    Outcome { verdict: Verdict::Proved, rule, note: None, edges: vec![(edge, known)] },
                );
            }
            Recollection::Circular => {
                return self.leaf(
                    judgement,
                    Outcome::stopped(Verdict::Bounded, "the goal came back before any step was taken"),
                );
            }
            Recollection::New => {}
        }
        if position.may_refute {
            self.allowance = self.meter.effort.goals / if position.must_refute { 8 } else { 1 };
        }
        if let Some(stop) = self.charge(judgement, &mut position) {
            return self.leaf(judgement, stop);
        }
        let attempt = self.memo.open(judgement, position.route);
        let mut outcome = deep(|| self.prove(judgement, position));
        if position.may_refute && outcome.verdict.truth().is_none() {
            outcome = deep(|| self.refute(judgement, position, outcome));
        }
        let Outcome { verdict, rule, note, edges } = outcome;
        tracing::trace!(%verdict, worlds = %judgement.worlds, depth = position.depth, ?rule, goal = ?judgement.goal.terms());
        let entry = &mut self.memo[attempt];
        (entry.node.verdict, entry.node.rule, entry.node.note, entry.edges) = (verdict, rule, note, edges);
        self.memo.close(position.may_refute);
        attempt
    }

    /// Pays for a goal, or says why the search has to stop at it.
    fn charge(&mut self, judgement: &Judgement, position: &mut Position) -> Option<Outcome> {
        self.meter.explored.goals += 1;
        if self.meter.is_late() {
            return Some(Outcome::stopped(Verdict::Unknown, "the time ran out: raise --timeout"));
        }
        if self.memo.len() > Search::MOST_ATTEMPTS {
            return Some(Outcome::stopped(
                Verdict::Unknown,
                format!("the limit of {} goals was reached", Search::MOST_ATTEMPTS),
            ));
        }
        // Following a definition on concrete terms ends by itself.
        if judgement.is_ground() && position.depth == 0 {
            return None;
        }
        let cost =
            1 + judgement.terms().iter().map(|term| term.symbolic_nodes().min(2_000)).sum::<u64>() / 24;
        self.spend(cost);
        position.depth += cost;
        let is_over =
            position.depth > self.meter.effort.depth || self.allowance == 0 || self.meter.is_spent();
        self.meter.was_cut |= is_over;
        is_over.then(|| Outcome::stopped(Verdict::Bounded, "the search for a proof reached its bounds here"))
    }

    pub fn spend(&mut self, work: u64) {
        self.allowance = self.allowance.saturating_sub(work);
        self.meter.charge(work);
    }

    /// Tries the rules that the tactics suggest, until one settles the goal.
    fn prove(&mut self, judgement: &Judgement, mut position: Position) -> Outcome {
        let mut rules = match self.plan(judgement, position) {
            Plan::Try(rules) => VecDeque::from(rules),
            Plan::Stop(verdict, note) => return Outcome::stopped(verdict, note),
        };
        position.generalisations +=
            u32::from(rules.iter().any(|rule| matches!(rule, Rule::Generalise { .. })));
        let (mut last, mut has_answered) = (Outcome::stopped(Verdict::Bounded, "no rule applies"), false);
        while let Some(rule) = rules.pop_front() {
            // Once a call has been matched, the failure lies beyond it, and another match would meet it too.
            if has_answered && matches!(rule, Rule::Call(_) | Rule::Recall { .. }) {
                continue;
            }
            let rule = self.seeded(judgement, rule);
            match self.kernel.apply(judgement, &rule) {
                Ok(step) => {
                    last = self.follow(judgement, rule.clone(), step, position);
                    // A relation that lacked a pair is tried again with it.
                    if let Some(again) =
                        last.verdict.truth().is_none().then(|| self.extended(rule, &last)).flatten()
                    {
                        rules.push_front(again);
                        continue;
                    }
                }
                Err(obstacle) => match self.way_around(judgement, obstacle).filter(|way| *way != rule) {
                    Some(way) => rules = [way].into(),
                    None if last.rule.is_none() => {
                        last = Outcome::stopped(Verdict::Bounded, format!("no rule applies: {obstacle}"))
                    }
                    None => {}
                },
            }
            if last.verdict.truth().is_some() {
                break;
            }
            has_answered |= matches!(last.last_premise(), Some((Why::Answer, _)))
                && matches!(last.rule, Some(Rule::Call(Reply { choice: None, .. }) | Rule::Recall { .. }));
        }
        last
    }

    /// Applies a rule that the search is sure of, and follows its premises.
    pub fn attempt(&mut self, judgement: &Judgement, rule: Rule, position: Position) -> Option<Outcome> {
        let step = self
            .kernel
            .apply(judgement, &rule)
            .inspect_err(|obstacle| tracing::debug!(%obstacle, "rule refused"))
            .ok()?;
        Some(self.follow(judgement, rule, step, position))
    }

    /// Settles the premises in order, for as long as they can still decide the conclusion.
    pub fn follow(
        &mut self,
        judgement: &Judgement,
        rule: Rule,
        Step { logic, premises }: Step,
        position: Position,
    ) -> Outcome {
        // A range of worlds is refuted as a whole, so that the least index is sought in both directions.
        let is_range = judgement.worlds.single().is_none() && matches!(judgement.goal, Goal::Holds { .. });
        let is_exact = matches!(logic, Logic::All | Logic::Any) && position.may_refute && !is_range;
        let (mut edges, mut truths, mut is_unknown) = (Vec::new(), vec![None; premises.len()], false);
        let mut order: Vec<usize> = (0..premises.len()).collect();
        if logic == Logic::Counterexample {
            // That the body fails is the cheaper part to check, and the likelier to be wrong.
            order.rotate_right(1);
        }
        for number in order {
            let premise = &premises[number];
            let inner = Position { may_refute: is_exact, ..position }.after(judgement, &rule, premise);
            let attempt = match premise.why {
                Why::Domain => self.membership(&premise.judgement, inner),
                _ => self.settle(&premise.judgement, inner),
            };
            let verdict = premise.reads(self.verdict(attempt));
            edges.push((
                Edge {
                    premise: Some(number),
                    why: premise.why,
                    negated: premise.negated,
                    descent: premise.descent,
                },
                attempt,
            ));
            truths[number] = verdict.truth();
            is_unknown |= verdict == Verdict::Unknown;
            let is_decisive = verdict.truth() == Some(!logic.needs_all());
            if is_decisive || (verdict.truth().is_none() && logic.needs_all() && !is_exact) {
                break;
            }
        }
        let open = if is_unknown { Verdict::Unknown } else { Verdict::Bounded };
        Outcome {
            verdict: logic.conclude(truths).map_or(open, Verdict::of),
            rule: Some(rule),
            note: None,
            edges,
        }
    }

    /// Settles that a counterexample lies in its quantifier's domain. If no effort will do that, a
    /// citable lemma may.
    fn membership(&mut self, judgement: &Judgement, position: Position) -> AttemptId {
        self.meter.refill();
        let was_cut = std::mem::take(&mut self.meter.was_cut);
        let attempt = self.settle(judgement, position);
        let may_cite =
            self.verdict(attempt).truth().is_none() && (self.meter.effort.is_last || !self.meter.was_cut);
        self.meter.was_cut |= was_cut;
        let Some(definition) = self.kernel.definition().ok().filter(|_| may_cite) else { return attempt };
        let mut rules = definition.citations.iter().map(|citation| Rule::Cite(citation.lemma.clone()));
        let cited = rules.find_map(|rule| self.attempt(judgement, rule, position));
        cited.map_or(attempt, |outcome| self.leaf(judgement, outcome))
    }

    fn leaf(&mut self, judgement: &Judgement, Outcome { verdict, rule, note, edges }: Outcome) -> AttemptId {
        self.memo.add(Node { judgement: judgement.clone(), verdict, rule, note }, edges)
    }

    /// What became of a hint that the verdict does not rest on.
    fn remark_on(&self, hint: &Hint, witness: &Witness) -> Option<String> {
        let is_used = witness.verdict() == Verdict::Proved
            && witness
                .graph
                .node_weights()
                .any(|node| node.rule.as_ref().is_some_and(|rule| uses_hint(rule, hint)));
        match self.rejected_hints.get(&hint.name) {
            _ if is_used => None,
            Some(stuck) => Some(format!(
                "hint `{}` rejected: with it, no proof was found of {}",
                hint.name,
                witness.goal(stuck, 20)
            )),
            None => Some(format!(
                "hint `{}` was not used: no relation had to be chosen between its two types",
                hint.name
            )),
        }
    }

    /// The part of the search that the root's verdict rests on.
    pub fn witness(&self, root: AttemptId) -> Witness {
        let mut graph = Graph::default();
        let mut indices: FxHashMap<AttemptId, NodeIndex> =
            [(root, graph.add_node(self.memo[root].node.clone()))].into_iter().collect();
        let mut pending = vec![root];
        while let Some(attempt) = pending.pop() {
            for &(edge, target) in &self.memo[attempt].edges {
                let to = *indices.entry(target).or_insert_with(|| {
                    pending.push(target);
                    graph.add_node(self.memo[target].node.clone())
                });
                graph.add_edge(indices[&attempt], to, edge);
            }
        }
        let mut witness = Witness { setting: self.kernel.setting().clone(), graph };
        if unguarded_cycle(&witness.graph).is_some() {
            witness.retract("the proof that was found has an unguarded cycle");
        }
        let first = witness.root();
        let claim = &mut witness.graph[first];
        if claim.verdict.truth().is_none() && claim.rule.is_some() {
            if self.meter.is_late() {
                claim.verdict = Verdict::Unknown;
            }
            claim.note = Some(self.meter.summary());
        }
        let remarks = self.hints.iter().filter_map(|hint| self.remark_on(hint, &witness));
        let note =
            remarks.chain(witness.graph[first].note.clone()).reduce(|earlier, later| earlier + "\n" + &later);
        witness.graph[first].note = note;
        witness
    }
}

impl Position {
    fn after(self, judgement: &Judgement, rule: &Rule, premise: &Premise) -> Position {
        let route = self.route.then(premise.descent);
        match rule {
            _ if premise.why == Why::Domain => Position { route, may_refute: true, ..Position::default() },
            _ if premise.negated => {
                Position { route, may_refute: true, must_refute: matches!(rule, Rule::Instance(_)), ..self }
            }
            Rule::Induct(_) => Position { route, unrollings: 0, inductions: self.inductions + 1, ..self },
            Rule::Split(id) if judgement.symbol(*id).is_some_and(|symbol| symbol.ty.has_mu()) => {
                Position { route, unrollings: self.unrollings + 1, ..self }
            }
            _ => Position { route, ..self },
        }
    }
}
