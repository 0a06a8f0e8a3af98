//! An island as a state diagram, with no more said than a reader needs to rebuild it.

use rustc_hash::FxHashSet;

use super::View;
use super::excerpt::Excerpt;
use super::kripke::{cells, contents_in_words, facts_in_words};
use super::wording::label;
use crate::arithmetic::Solver;
use crate::calculus::{Fact, Polynomial, Side, Sign, SymbolId, Term};
use crate::logic::kripke::{Edge, Island, Move, Place, State, Template};
use crate::logic::{Goal, Rule};

const TERM_ROOM: u64 = 60;
/// An island with more edges than this has their facts as they stand.
const MOST_SIMPLIFIED: usize = 400;
pub const LEGEND: &str =
    "A prime marks a value after the move. Moves that follow by reflexivity or transitivity are left out.";
pub const STROKES: &str = "Public moves are solid, and private ones dashed.";

pub struct Diagram {
    /// `island I1 on @0 ~ nothing, claimed at #3`
    pub title: String,
    pub states: Vec<Vertex>,
    pub arrows: Vec<Arrow>,
}

pub struct Vertex {
    pub name: String,
    /// In an inconsistent state, what is left of the pair.
    pub inconsistency: Option<String>,
    /// What the cells hold, and what is known of that.
    pub invariant: String,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub is_public: bool,
    /// Empty if the invariants of its two states are all that it asks for.
    pub condition: String,
}

impl View<'_> {
    /// The islands that the excerpt's goals claim or stand in.
    pub(super) fn diagrams(&self, excerpt: &Excerpt) -> Vec<Diagram> {
        let claimed = |goal: usize| {
            if let Some(Rule::Kripke(Move::Claim(island))) = &self.node(goal).rule {
                Some(island)
            } else {
                None
            }
        };
        let mut wanted = FxHashSet::default();
        for item in &excerpt.items {
            wanted.extend(claimed(item.goal));
            if let Goal::Kripke(now) = &self.node(item.goal).judgement.goal {
                wanted.extend(now.islands.iter().map(|standing| &standing.island));
            }
        }
        let mut solver = Solver::built_in();
        let diagram = |goal: usize| {
            let island = wanted.take(claimed(goal)?)?;
            Some(Diagram {
                title: format!(
                    "island {} on {}, claimed at {}",
                    island.name,
                    cells(&island.cells),
                    label(goal)
                ),
                states: island.states.iter().map(|state| self.vertex(island, state, &mut solver)).collect(),
                arrows: arrows(island, &mut solver),
            })
        };
        (0..self.goal_count()).filter_map(diagram).collect()
    }

    fn vertex(&self, island: &Island, state: &State, solver: &mut Solver) -> Vertex {
        let mut contents = with_constants(&state.contents);
        contents.facts = beyond(&[], &contents.facts, solver);
        Vertex {
            name: state.name.clone(),
            inconsistency: state
                .survivor
                .map(|side| format!("inconsistent: only the {} side runs", self.sides()[side])),
            invariant: contents_in_words(island, &State { contents, ..state.clone() }, TERM_ROOM),
        }
    }
}

impl Diagram {
    /// The two ends of an arrow, by name.
    pub fn ends(&self, arrow: &Arrow) -> [&str; 2] {
        [arrow.from, arrow.to].map(|end| self.states.get(end).map_or("", |state| &state.name))
    }
}

impl Vertex {
    pub fn heading(&self) -> String {
        self.inconsistency.as_ref().map_or_else(|| self.name.clone(), |own| format!("{} ({own})", self.name))
    }
}

impl Arrow {
    pub fn kind(&self) -> &'static str {
        if self.is_public { "public" } else { "private" }
    }
}

/// The template, with each integer that one of its facts fixes written in its place.
fn with_constants(template: &Template) -> Template {
    let fixed = |id: SymbolId| {
        let mut equations = template.facts.iter().filter(|fact| fact.sign() == Sign::Zero);
        equations.find_map(|fact| (&Polynomial::symbol(id) - fact.polynomial()).constant())
    };
    let (parameters, values): (_, Vec<_>) = (template.parameters.iter())
        .filter_map(|own| Some((*own, Term::int(fixed(own.id)?))))
        .map(|(parameter, value)| (parameter, [value.clone(), value]))
        .unzip();
    Template { parameters, ..template.clone() }.at(&values)
}

/// Facts that say the same as `facts` where `known` holds, and none that could be spared.
fn beyond(known: &[Fact], facts: &[Fact], solver: &mut Solver) -> Vec<Fact> {
    let all = [known, facts].concat();
    let tightened = |fact: &Fact| {
        let equation = Fact::new(fact.polynomial().clone(), Sign::Zero);
        if solver.entails(&all, &equation) { equation } else { fact.clone() }
    };
    let mut kept = Vec::from_iter(facts.iter().map(tightened));
    for position in (0..kept.len()).rev() {
        let fact = kept.remove(position);
        if !solver.entails(&[known, &kept].concat(), &fact) {
            kept.insert(position, fact);
        }
    }
    kept
}

fn arrows(island: &Island, solver: &mut Solver) -> Vec<Arrow> {
    let mut arrows = Vec::from_iter(island.edges.iter().flat_map(|edge| arrows_of(island, edge, solver)));
    // Private ones go first, and of each kind those that skip the most states.
    arrows.sort_by_key(|arrow| (!arrow.is_public, arrow.from.abs_diff(arrow.to)));
    for position in (0..arrows.len()).rev() {
        let arrow = arrows.remove(position);
        if !follows(&arrow, &arrows) {
            arrows.insert(position, arrow);
        }
    }
    arrows.sort_by_key(|arrow| (arrow.from, arrow.to, !arrow.is_public));
    arrows
}

/// The edge as a public move, and as a private one if it allows more that way.
fn arrows_of(island: &Island, edge: &Edge, solver: &mut Solver) -> Vec<Arrow> {
    let (Some(from), Some(to)) = (island.states.get(edge.from), island.states.get(edge.to)) else {
        return Vec::new();
    };
    // The source keeps the names of its parameters, and the target has the edge's own for them.
    let (before, after) = (from.contents.integer_parameters(), to.contents.integer_parameters());
    let primed = Vec::from_iter(after.iter().copied().zip(island.variables[Side::Right].iter().copied()));
    let prime = &mut |id| Some(Polynomial::symbol(primed.iter().find(|(own, _)| *own == id)?.1));
    let source =
        Place { state: edge.from, integers: before.iter().copied().map(Polynomial::symbol).collect() };
    let target = Place { state: edge.to, integers: after.iter().filter_map(|&id| prime(id)).collect() };
    let mut known = from.contents.facts.clone();
    known.extend(to.contents.facts.iter().map(|fact| fact.substitute(prime)));
    let stays = Vec::from_iter(source.integers.iter().zip(&target.integers).map(|(a, b)| Fact::equal(a, b)));
    // What the moves that need no arrow of their own have in common.
    let mut covered = Vec::from_iter((edge.from == edge.to).then_some(stays));
    let mut arrows = Vec::new();
    for is_public in [true, false] {
        let Some(mut facts) = island.conditions(&source, &target, is_public) else { continue };
        let all = [&known[..], &facts].concat();
        if covered.iter().any(|cover| cover.iter().all(|fact| solver.entails(&all, fact))) {
            continue;
        }
        if island.edges.len() <= MOST_SIMPLIFIED {
            facts = beyond(&known, &facts, solver);
        }
        let condition = with_primes(&facts_in_words(&facts, TERM_ROOM), &primed);
        arrows.push(Arrow { from: edge.from, to: edge.to, is_public, condition });
        covered.push(facts);
    }
    arrows
}

/// Writes each variable as its parameter with a prime.
fn with_primes(text: &str, primed: &[(SymbolId, SymbolId)]) -> String {
    let renamed = |piece: &str| {
        let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        let parameter = primed.iter().find(|(_, variable)| variable.to_string() == number);
        parameter.map_or_else(|| piece.to_owned(), |(parameter, _)| format!("{parameter}'{rest}"))
    };
    let mut pieces = text.split('?');
    pieces.next().map(str::to_owned).into_iter().chain(pieces.map(renamed)).collect::<Vec<_>>().join("?")
}

/// Whether a path of arrows with no conditions makes the move.
fn follows(arrow: &Arrow, others: &[Arrow]) -> bool {
    let (mut pending, mut reached) = (vec![arrow.from], FxHashSet::default());
    while let Some(state) = pending.pop().filter(|_| !reached.contains(&arrow.to)) {
        let is_way =
            |own: &&Arrow| own.from == state && own.condition.is_empty() && own.is_public >= arrow.is_public;
        pending.extend(others.iter().filter(is_way).map(|own| own.to).filter(|&next| reached.insert(next)));
    }
    reached.contains(&arrow.to)
}
