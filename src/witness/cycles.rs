//! Löb induction, as a property of the graph: a proof may be circular if every circle lowers the world.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::NodeIndex;
use petgraph::visit::{EdgeFiltered, EdgeRef};

use super::Graph;
use crate::logic::{Descent, Verdict};

/// A settled node on a cycle that does not lower the world, or that passes where no cycle may.
pub fn unguarded_cycle(graph: &Graph) -> Option<NodeIndex> {
    let is_settled = |node: NodeIndex| graph[node].verdict.truth().is_some();
    let supports = graph.filter_map(
        |_, node| Some(node.verdict),
        |id, edge| {
            graph
                .edge_endpoints(id)
                .filter(|&(from, to)| edge.premise.is_some() && is_settled(from) && is_settled(to))
                .map(|_| edge.descent)
        },
    );
    let mut component = vec![0; graph.node_count()];
    for (number, nodes) in kosaraju_scc(&supports).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| component[node.index()] = number);
    }
    // A refutation is a finite thing, so only proofs may be circular.
    let forbidden = supports.edge_references().find(|edge| {
        let is_on_cycle = component[edge.source().index()] == component[edge.target().index()];
        is_on_cycle && (*edge.weight() == Descent::Apart || supports[edge.source()] != Verdict::Proved)
    });
    let level = EdgeFiltered::from_fn(&supports, |edge| *edge.weight() != Descent::Lower);
    forbidden.map(|edge| edge.source()).or_else(|| toposort(&level, None).err().map(|cycle| cycle.node_id()))
}
