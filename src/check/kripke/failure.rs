//! Where a search for a proof stopped, and why.

use crate::logic::{Judgement, Obstacle, Rule, Verdict};
use crate::witness::{Edge, Graph, Node};

pub struct Failure {
    pub cause: Cause,
    pub note: String,
    pub goal: Judgement,
    /// The way from the goal back up.
    pub trail: Vec<(Judgement, Rule, Edge)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// No rule applies.
    Stuck,
    /// The path has more cases than this round allows.
    TooDeep,
    OutOfFuel,
    /// The work or the time is spent, so nothing else is tried either.
    Spent,
}

impl Failure {
    pub fn at(goal: &Judgement, cause: Cause, note: impl Into<String>) -> Box<Failure> {
        Box::new(Failure { cause, note: note.into(), goal: goal.clone(), trail: Vec::new() })
    }

    pub fn refused(goal: &Judgement, obstacle: Obstacle) -> Box<Failure> {
        Failure::at(goal, Cause::Stuck, obstacle.to_string())
    }

    /// The path from the claim down to the goal. What was proved beside it may rest on it, and is left out.
    pub fn graph(self) -> Graph {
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
