//! The evidence for a verdict: a graph of judgements, each justified by a rule from those below it.

mod cycles;
mod describe;
mod failure;
pub mod render;
pub mod replay;
pub mod saved;

use petgraph::Direction::Outgoing;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

pub use self::cycles::unguarded_cycle;
use crate::logic::{Descent, Judgement, Rule, Setting, Verdict, Why};

/// The evidence for a verdict on one claim.
#[derive(Clone, Debug)]
pub struct Witness {
    pub(crate) setting: Setting,
    /// Its first node is the claim.
    pub(crate) graph: Graph,
}

pub type Graph = DiGraph<Node, Edge>;

#[derive(Clone, Debug)]
pub struct Node {
    pub judgement: Judgement,
    pub verdict: Verdict,
    /// `None` where the search stopped.
    pub rule: Option<Rule>,
    /// Why the search stopped, in words.
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Which premise of the rule this is. An edge that only explains is none of them.
    pub premise: Option<usize>,
    pub why: Why,
    pub negated: bool,
    pub descent: Descent,
}

impl Witness {
    /// The verdict that the witness supports.
    pub fn verdict(&self) -> Verdict {
        self.graph[self.root()].verdict
    }

    /// The names of the cited lemmas that the verdict rests on, in order.
    pub fn assumes(&self) -> Vec<&str> {
        let cited = self.graph.node_weights().filter_map(|node| match &node.rule {
            Some(Rule::Cite(lemma)) => Some(lemma.as_str()),
            _ => None,
        });
        cited.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// Gives up the verdict, because its evidence did not hold up.
    pub(crate) fn retract(&mut self, reason: &str) {
        let judgement = self.graph[self.root()].judgement.clone();
        let note = Some(format!("{reason}; this is a fault in logrel, so please report it"));
        self.graph.clear();
        self.graph.add_node(Node { judgement, verdict: Verdict::Unknown, rule: None, note });
    }

    pub(crate) fn root(&self) -> NodeIndex {
        NodeIndex::new(0)
    }

    /// The edges that leave a node, in the order of its rule's premises.
    pub(crate) fn children(&self, node: NodeIndex) -> Vec<(Edge, NodeIndex)> {
        let mut children: Vec<_> =
            self.graph.edges_directed(node, Outgoing).map(|edge| (*edge.weight(), edge.target())).collect();
        children.sort_by_key(|(edge, _)| (edge.premise.is_none(), edge.premise));
        children
    }

    /// From the claim down to the smallest part that fails, or to where the search stopped.
    pub(crate) fn failing_path(&self) -> Vec<NodeIndex> {
        self.path_from(self.root())
    }

    fn path_from(&self, start: NodeIndex) -> Vec<NodeIndex> {
        let mut seen = rustc_hash::FxHashSet::from_iter([start]);
        let mut path = vec![start];
        while let Some(&last) = path.last() {
            let verdict = self.graph[last].verdict;
            let shares_fate = |child: Verdict| child != Verdict::Proved && child.truth() == verdict.truth();
            let fails = |&(edge, child): &(Edge, NodeIndex)| {
                edge.why != Why::Difference
                    && shares_fate(self.graph[child].verdict)
                    && !seen.contains(&child)
            };
            let Some((_, next)) = self.children(last).into_iter().rfind(fails) else { break };
            seen.insert(next);
            path.push(next);
        }
        path
    }
}
