//! A short cut for facts of the form `x - y >= c`, which are most of a path: Bellman and Ford's algorithm.
//!
//! It only suggests a model or a conflict, and both are checked, so it is not trusted.

use rustc_hash::FxHashMap;

use crate::calculus::{Atom, Fact, Model, Sign, SymbolId};

pub struct Suggestion {
    /// Near zero. It takes no notice of facts of other forms.
    pub model: Model,
    /// A few of the facts that seem impossible together.
    pub conflict: Option<Vec<Fact>>,
}

/// `value[to] >= value[from] + gain`. The node 0 stands for the number zero.
#[derive(Clone, Copy)]
struct Edge<'a> {
    from: usize,
    to: usize,
    gain: i64,
    fact: &'a Fact,
}

/// The most disequalities that are mended.
const REPAIRS: usize = 24;
const PASSES: usize = 128;

pub fn suggest(facts: &[&Fact]) -> Suggestion {
    let mut nodes = FxHashMap::with_capacity_and_hasher(facts.len(), Default::default());
    let (mut edges, mut holes) = (Vec::with_capacity(facts.len() + REPAIRS), Vec::new());
    for edge in facts.iter().filter_map(|fact| Edge::of(fact, &mut nodes)) {
        match edge.fact.sign() {
            Sign::NonNegative => edges.push(edge),
            Sign::Zero => edges.extend([edge, edge.reversed()]),
            Sign::NonZero => holes.push(edge),
        }
    }
    match avoid(edges, &holes, nodes.len() + 1) {
        Ok(values) => {
            let model = nodes.into_iter().map(|(id, node)| (id, values[node].into())).collect();
            Suggestion { model, conflict: None }
        }
        Err(cycle) => {
            Suggestion { model: Model::new(), conflict: Some(cycle.into_iter().cloned().collect()) }
        }
    }
}

/// Takes the first side of each broken disequality that works, and never goes back on it.
fn avoid<'a>(mut edges: Vec<Edge<'a>>, holes: &[Edge<'a>], nodes: usize) -> Result<Vec<i64>, Vec<&'a Fact>> {
    let mut values = settle(&edges, nodes)?;
    for _ in 0..REPAIRS {
        let Some(hole) = holes.iter().find(|hole| values[hole.to] == hole.demand(&values)) else { break };
        let [above, below] = [*hole, hole.reversed()].map(|side| Edge { gain: side.gain + 1, ..side });
        edges.push(above);
        values = settle(&edges, nodes).or_else(|first| {
            edges.pop();
            edges.push(below);
            settle(&edges, nodes).map_err(|second| [first, second].concat())
        })?;
    }
    Ok(values)
}

/// Starts each node at zero, or at its upper bound if that is less, and raises it as far as it must go.
fn settle<'a>(edges: &[Edge<'a>], nodes: usize) -> Result<Vec<i64>, Vec<&'a Fact>> {
    let mut values = vec![i64::MAX; nodes];
    values[0] = 0;
    for _ in 0..nodes.min(PASSES) {
        let mut is_stable = true;
        for edge in edges {
            let most = values[edge.to].saturating_sub(edge.gain);
            if values[edge.to] < i64::MAX && most < values[edge.from] {
                (values[edge.from], is_stable) = (most, false);
            }
        }
        if is_stable || values[0] < 0 {
            break;
        }
    }
    values.iter_mut().for_each(|value| *value = 0.min(*value));
    let (mut causes, mut raised) = (vec![None; nodes], None);
    for _ in 0..=nodes.min(PASSES) {
        raised = None;
        for edge in edges {
            if values[edge.to] < edge.demand(&values) {
                (values[edge.to], causes[edge.to], raised) =
                    (edge.demand(&values), Some(edge), Some(edge.to));
            }
        }
        if raised.is_none() {
            return Ok(values);
        }
    }
    // What still rises is fed by a cycle.
    let trail = std::iter::from_fn(|| {
        let edge = causes[raised?].take()?;
        raised = Some(edge.from);
        Some(edge.fact)
    });
    Err(trail.collect())
}

impl<'a> Edge<'a> {
    /// That the fact's polynomial is not negative.
    fn of(fact: &'a Fact, nodes: &mut FxHashMap<SymbolId, usize>) -> Option<Edge<'a>> {
        let mut edge = Edge { from: 0, to: 0, gain: 0, fact };
        for (monomial, coefficient) in fact.polynomial().summands() {
            let next = nodes.len() + 1;
            match (&monomial[..], coefficient.small()?) {
                ([], constant) => edge.gain = -i64::from(i32::try_from(constant).ok()?),
                ([Atom::Symbol(id)], 1) if edge.to == 0 => edge.to = *nodes.entry(*id).or_insert(next),
                ([Atom::Symbol(id)], -1) if edge.from == 0 => edge.from = *nodes.entry(*id).or_insert(next),
                _ => return None,
            }
        }
        Some(edge)
    }

    fn reversed(self) -> Edge<'a> {
        Edge { from: self.to, to: self.from, gain: -self.gain, ..self }
    }

    fn demand(&self, values: &[i64]) -> i64 {
        values[self.from].saturating_add(self.gain)
    }
}
