//! What stays of a goal when its integers, symbols and cells are forgotten, and how to put them back.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::calculus::{Cell, Heap, Integer, Kind, Polynomial, Refinement, Side, Symbol, Term, deep};
use crate::claim::Direction;
use crate::logic::kripke::{Aim, Arguments, Generalisation, Situation, Template, is_junk};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape(u64);

/// Remembers the shapes of large terms by their addresses, which holding the terms keeps in use.
#[derive(Default)]
pub struct Shapes(FxHashMap<*const Kind, (Term, u64)>);

impl Shapes {
    pub fn of(&mut self, now: &Situation) -> Shape {
        let mut hasher = FxBuildHasher.build_hasher();
        match &now.aim {
            Aim::Values(ty) | Aim::Terms { ty, .. } => (now.is_running(), ty).hash(&mut hasher),
            Aim::Ends(ends, _) => ends.rank.is_some().hash(&mut hasher),
        }
        (now.survivor, now.shared.len(), now.tables.len()).hash(&mut hasher);
        for standing in &now.islands {
            (
                &standing.island.name,
                [&standing.last, &standing.entry].map(|place| place.as_ref().map(|own| own.state)),
            )
                .hash(&mut hasher);
        }
        for side in Side::BOTH {
            let heap = now.terms[side].heap();
            let contents = cells_in_order(now, side).into_iter().filter_map(|cell| heap.get(cell));
            contents.chain([now.terms[side].program()]).for_each(|term| hasher.write_u64(self.of_term(term)));
        }
        Shape(hasher.finish())
    }

    fn of_term(&mut self, term: &Term) -> u64 {
        let (kind, is_large) = (term.kind(), term.nodes() > 12);
        if is_large && let Some((_, shape)) = self.0.get(&std::ptr::from_ref(kind)) {
            return *shape;
        }
        let own = match kind {
            _ if term.is_integer() => 1,
            Kind::Location(..) => 2,
            Kind::Symbol(symbol) | Kind::Call(symbol, _) => FxBuildHasher.hash_one(symbol.ty),
            _ => FxBuildHasher.hash_one(kind.construct()),
        };
        let shape = deep(|| {
            kind.parts().fold(own, |shape, part| FxBuildHasher.hash_one((shape, self.of_term(part))))
        });
        self.0.extend(is_large.then(|| (std::ptr::from_ref(kind), (term.clone(), shape))));
        shape
    }
}

/// The cells of a side, in an order that does not depend on their names.
fn cells_in_order(now: &Situation, side: Side) -> Vec<Cell> {
    let described = if let Aim::Ends(_, cells) = &now.aim { &cells[side][..] } else { &[] };
    let pinned = now
        .governed(side)
        .chain(described.iter().copied())
        .map(|cell| Term::location(cell, crate::calculus::Type::unit()));
    let roots = Vec::from_iter(pinned.chain([now.terms[side].program().clone()]));
    now.terms[side].heap().reachable(&roots)
}

pub fn map_integers(term: &Term, f: &mut dyn FnMut(&Polynomial) -> Polynomial) -> Term {
    match Polynomial::of(term).filter(|_| term.is_integer()) {
        Some(polynomial) => f(&polynomial).term(),
        None if term.nodes() == 1 => term.clone(),
        None => term.map(|part, _| map_integers(part, f)),
    }
}

pub fn integers_in(term: &Term) -> Vec<Polynomial> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        found.extend(term.is_integer().then(|| Polynomial::of(term)).flatten());
        pending.extend(term.kind().parts().rev());
    }
    found
}

/// The goal with `f` applied to each of its integers, in an order that depends on its shape alone.
pub fn map_situation(now: &Situation, f: &mut dyn FnMut(&Polynomial) -> Polynomial) -> Situation {
    let mut next = now.clone();
    for side in Side::BOTH {
        let heap = now.terms[side].heap();
        let contents = cells_in_order(now, side)
            .into_iter()
            .filter_map(|cell| Some((cell, map_integers(heap.get(cell)?, f))));
        next.terms[side] = Heap::from_iter(contents).around(map_integers(now.terms[side].program(), f));
    }
    let places =
        next.islands.iter_mut().flat_map(|standing| standing.last.iter_mut().chain(&mut standing.entry));
    places.flat_map(|place| &mut place.integers).for_each(|integer| *integer = f(integer));
    next
}

pub fn integers_of(now: &Situation) -> Vec<Polynomial> {
    let mut found = Vec::new();
    map_situation(now, &mut |own| {
        found.push(own.clone());
        own.clone()
    });
    found
}

/// Guesses values for the symbols of a pattern, and names for its cells. The kernel checks the guess.
#[derive(Default)]
struct Matcher {
    values: Refinement,
    cells: Vec<(Cell, Cell)>,
    /// Integers that are more than a symbol, and wait until the symbols have been seen.
    equations: Vec<(Polynomial, Polynomial)>,
    seen: FxHashSet<[*const Kind; 2]>,
}

impl Matcher {
    fn terms(&mut self, pattern: &Term, term: &Term) -> bool {
        let addresses = [pattern, term].map(|own| std::ptr::from_ref(own.kind()));
        let is_fixed = addresses[0] == addresses[1] && !pattern.has_symbols() && !pattern.has_cells();
        if is_fixed || (pattern.nodes() > 12 && !self.seen.insert(addresses)) {
            return true;
        }
        let mut bind = |symbol: &Symbol, value: Term| {
            if self.values.get(symbol.id).is_none() {
                self.values.insert(symbol.id, value);
            }
        };
        match (pattern.kind(), term.kind()) {
            _ if pattern.is_integer() => {
                return Polynomial::of(pattern)
                    .zip(Polynomial::of(term))
                    .is_some_and(|(a, b)| self.integers(a, b));
            }
            (Kind::Symbol(symbol), _) => {
                bind(symbol, term.clone());
                return true;
            }
            (Kind::Call(symbol, _), Kind::Call(own, _)) => bind(symbol, Term::symbol(*own)),
            (Kind::Location(cell, _), Kind::Location(name, _)) => self.cell(*cell, *name),
            (a, b) if a.is_like(b) => {}
            _ => return false,
        }
        deep(|| pattern.kind().parts().zip(term.kind().parts()).all(|(a, b)| self.terms(a, b)))
    }

    fn integers(&mut self, pattern: Polynomial, value: Polynomial) -> bool {
        match (pattern.as_symbol(), pattern.constant(), value.constant()) {
            (_, Some(a), Some(b)) => return a == b,
            (Some(id), ..) if self.values.get(id).is_none() => self.values.insert(id, value.term()),
            _ => self.equations.push((pattern, value)),
        }
        true
    }

    fn cell(&mut self, cell: Cell, name: Cell) {
        self.cells.extend(self.cells.iter().all(|(own, _)| *own != cell).then_some((cell, name)));
    }

    /// Solves each equation that has one unknown symbol left, with the coefficient one or minus one.
    fn solve(&mut self) {
        for (pattern, value) in std::mem::take(&mut self.equations) {
            let open =
                Vec::from_iter(pattern.symbols().into_iter().filter(|&id| self.values.get(id).is_none()));
            let [id] = open[..] else { continue };
            let at = |own: i64| {
                pattern.substitute(&mut |other| {
                    if other == id { Some(own.into()) } else { Polynomial::of(self.values.get(other)?) }
                })
            };
            let (rest, slope) = (at(0), &at(1) - &at(0));
            if slope.constant().is_some_and(|slope| slope.abs() == Integer::ONE) {
                self.values.insert(id, (&(&value - &rest) * &slope).term());
            }
        }
    }
}

/// How `now` may be an instance of `general`, which has its shape.
pub fn generalisation(
    general: &Arc<Situation>,
    direction: Direction,
    now: &Situation,
) -> Option<Generalisation> {
    let (mut matcher, mut cells) = (Matcher::default(), [Vec::new(), Vec::new()]);
    let rigid = general.rigid_symbols();
    rigid.iter().for_each(|&symbol| matcher.values.insert(symbol.id, Term::symbol(symbol)));
    for side in Side::BOTH {
        let ([patterns, contents], order) = (
            [general, now].map(|own| own.terms[side].heap()),
            [general, now].map(|own| cells_in_order(own, side)),
        );
        matcher.seen.clear();
        for (&cell, &name) in order[0].iter().zip(&order[1]) {
            matcher.cell(cell, name);
            patterns
                .get(cell)
                .zip(contents.get(name))
                .is_none_or(|(a, b)| matcher.terms(a, b))
                .then_some(())?;
        }
        matcher.terms(general.terms[side].program(), now.terms[side].program()).then_some(())?;
        cells[side] = std::mem::take(&mut matcher.cells);
        cells[side].retain(|(cell, name)| cell != name);
    }
    general
        .integers()
        .zip(now.integers())
        .all(|(a, b)| matcher.integers(a.clone(), b.clone()))
        .then_some(())?;
    matcher.solve();
    let is_moved = |(id, value): &(_, &Term)| !matches!(value.kind(), Kind::Symbol(own) if own.id == *id);
    let mut values = Refinement::default();
    matcher.values.iter().filter(is_moved).for_each(|(id, value)| values.insert(id, value.clone()));
    Some(Generalisation { general: Arc::clone(general), direction, values, cells })
}

/// `other` with the values that make `pattern` into `term`.
pub fn analogue(pattern: &Term, term: &Term, other: &Term) -> Option<Term> {
    let mut matcher = Matcher::default();
    matcher.terms(pattern, term).then_some(())?;
    matcher.solve();
    other
        .symbols()
        .iter()
        .all(|symbol| matcher.values.get(symbol.id).is_some())
        .then(|| matcher.values.apply(other))
}

/// The arguments at which the template may be these values.
pub fn arguments(template: &Template, values: &[Vec<Term>; 2]) -> Option<Arguments> {
    let [left, right] = Side::BOTH.map(|side| {
        let mut matcher = Matcher::default();
        template.free_symbols().for_each(|symbol| matcher.values.insert(symbol.id, Term::symbol(symbol)));
        template.values[side].iter().zip(&values[side]).all(|(a, b)| matcher.terms(a, b)).then_some(())?;
        matcher.solve();
        Some(matcher.values)
    });
    let found = [left?, right?];
    let pair = |&parameter: &Symbol| {
        let [left, right] = found.each_ref().map(|values| values.get(parameter.id));
        let (left, right) = (left.or(right)?, right.or(left)?);
        Some(
            [left, if parameter.is_integer() || is_junk(parameter) && left == right { left } else { right }]
                .map(Term::clone),
        )
    };
    template.parameters.iter().map(pair).collect()
}
