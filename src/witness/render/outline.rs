//! The graph of a witness as a tree, in which each goal has one place and other edges refer to it.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use crate::logic::{Verdict, Why};
use crate::witness::{Edge, Witness};

/// The goals in depth-first order, so that the failing path is the first few of them.
pub struct Outline {
    places: Vec<Place>,
    /// How many goals the failing path has. A proof has none.
    pub failing: usize,
}

pub struct Place {
    pub node: NodeIndex,
    pub verdict: Verdict,
    pub links: Vec<Link>,
    /// How many goals have their place below this one.
    pub below: usize,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub to: usize,
    pub edge: Edge,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The goal has its place here.
    Child,
    /// It has its place on an earlier branch.
    Shared,
    /// It has its place above, on this branch.
    Cycle,
}

impl Outline {
    pub fn of(witness: &Witness) -> Outline {
        let path = if witness.verdict() == Verdict::Proved { Vec::new() } else { witness.failing_path() };
        let next_on_path: FxHashMap<NodeIndex, NodeIndex> =
            path.iter().copied().zip(path.iter().copied().skip(1)).collect();
        let enter = |node: NodeIndex, places: &mut Vec<Place>| {
            let verdict = witness.graph[node].verdict;
            places.push(Place { node, verdict, links: Vec::new(), below: 0 });
            let mut edges = witness.children(node);
            edges.sort_by_key(|&(edge, to)| {
                let is_aside = verdict != Verdict::Proved && witness.graph[to].verdict == Verdict::Proved;
                (next_on_path.get(&node) != Some(&to), edge.why == Why::Difference, is_aside)
            });
            (places.len() - 1, edges.into_iter())
        };
        let mut places = Vec::new();
        let mut numbers = FxHashMap::from_iter([(witness.root(), 0)]);
        let mut branch = vec![enter(witness.root(), &mut places)];
        while let Some((goal, edges)) = branch.last_mut() {
            let goal = *goal;
            let Some((edge, node)) = edges.next() else {
                places[goal].below = places.len() - goal - 1;
                branch.pop();
                continue;
            };
            let to = *numbers.entry(node).or_insert(places.len());
            let reach = if to == places.len() {
                branch.push(enter(node, &mut places));
                Reach::Child
            } else if edge.premise.is_some() && branch.binary_search_by_key(&to, |(open, _)| *open).is_ok() {
                Reach::Cycle
            } else {
                Reach::Shared
            };
            places[goal].links.push(Link { to, edge, reach });
        }
        Outline { places, failing: path.len() }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }
}

impl std::ops::Index<usize> for Outline {
    type Output = Place;
    fn index(&self, goal: usize) -> &Place {
        &self.places[goal]
    }
}
