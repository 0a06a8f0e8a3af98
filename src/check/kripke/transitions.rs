//! The edges of an island under construction: the moves that have been made, closed as the kernel asks.

use std::collections::BTreeMap;

use crate::calculus::{Fact, Integer, Polynomial, Side, SymbolId};
use crate::check::hull::Hull;
use crate::logic::Kernel;
use crate::logic::kripke::{Edge, Island, Place, Situation};

pub struct Transitions {
    first: SymbolId,
    vocabulary: Vocabulary,
    /// By their two ends, and whether they are public.
    moves: BTreeMap<(usize, usize, bool), Known>,
}

/// What an edge may say.
pub enum Vocabulary {
    /// Whatever a hull can, of these symbols of the judgement too, and with these thresholds.
    Hulls(Vec<SymbolId>, Vec<Integer>),
    Facts(Vec<Fact>),
}

/// What all the moves along an edge have in common.
enum Known {
    Hull(Box<Hull>),
    Facts(Vec<Fact>),
}

impl Transitions {
    /// No state has this many parameters, so the variables of edges can be numbered above them.
    pub const SPACING: usize = 256;

    pub fn new(first: SymbolId, vocabulary: Vocabulary) -> Transitions {
        Transitions { first, vocabulary, moves: BTreeMap::new() }
    }

    /// The variable for a parameter of the source, which is on the left, or of the target.
    pub fn variable(first: SymbolId, end: Side, position: usize) -> SymbolId {
        first + SymbolId((Self::SPACING * (1 + end as usize) + position) as u32)
    }

    fn variables(&self, counts: [usize; 2]) -> [Vec<SymbolId>; 2] {
        Side::BOTH
            .map(|end| (0..counts[end]).map(|position| Self::variable(self.first, end, position)).collect())
    }

    pub fn clear(&mut self) {
        self.moves.clear();
    }

    /// Allows the move wherever the facts hold. Returns whether that is new.
    pub fn allow(&mut self, kernel: &mut Kernel, facts: &[Fact], ends: [&Place; 2], is_public: bool) -> bool {
        let mut variables = self.variables(ends.map(|place| place.integers.len())).concat();
        let mut point = Vec::from_iter(ends.iter().flat_map(|place| place.integers.iter().cloned()));
        if let (Vocabulary::Hulls(rigid, _), false) = (&self.vocabulary, point.is_empty()) {
            variables.extend(rigid);
            point.extend(rigid.iter().map(|&id| Polynomial::symbol(id)));
        }
        let count = self.moves.len();
        let mut has_changed = false;
        for is_public in [false, true].into_iter().take(1 + usize::from(is_public)) {
            let known = self.moves.entry((ends[0].state, ends[1].state, is_public)).or_insert_with(|| {
                match &self.vocabulary {
                    Vocabulary::Hulls(_, thresholds) => {
                        Known::Hull(Box::new(Hull::new(variables.clone(), thresholds)))
                    }
                    Vocabulary::Facts(all) => Known::Facts(all.clone()),
                }
            });
            has_changed |= match known {
                Known::Hull(hull) => hull.widen(&mut kernel.solver, facts, &point),
                Known::Facts(kept) => {
                    let mut value = |id| Some(point[variables.iter().position(|&own| own == id)?].clone());
                    kept.extract_if(.., |fact| !kernel.follow(facts, &[fact.substitute(&mut value)])).count()
                        > 0
                }
            };
        }
        has_changed || self.moves.len() > count
    }

    /// Gives the island these edges, closed under reflexivity and transitivity.
    pub fn complete(&mut self, kernel: &mut Kernel, mut island: Island, now: &Situation) -> Island {
        let widest =
            island.templates().map(|template| template.integer_parameters().len()).fold(1, usize::max);
        island.variables = self.variables([widest; 2]);
        loop {
            island.edges = self.edges(now);
            let mut has_changed = false;
            for (facts, [from, to], is_public) in kernel.missing_moves(&island, now) {
                has_changed |= self.allow(kernel, &facts, [&from, &to], is_public);
            }
            if !has_changed {
                return island;
            }
        }
    }

    fn edges(&self, now: &Situation) -> Vec<Edge> {
        let edge = |(&(from, to, _), known): (_, &Known)| {
            let (facts, public) = (known.facts(), self.moves.get(&(from, to, true)).map(Known::facts));
            let public =
                public.map(|public| public.into_iter().filter(|fact| !facts.contains(fact)).collect());
            // With control, a call need not return for the opponent to go on.
            let has_control = now.powers == crate::calculus::Powers::Control;
            Edge { from, to, facts, public: if has_control { Some(Vec::new()) } else { public } }
        };
        self.moves.iter().filter(|((.., is_public), _)| !is_public).map(edge).collect()
    }
}

impl Known {
    fn facts(&self) -> Vec<Fact> {
        match self {
            Known::Hull(hull) => hull.facts(),
            Known::Facts(facts) => facts.clone(),
        }
    }
}
