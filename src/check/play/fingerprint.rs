//! Recognises positions up to renaming, and tells what is new in one.
//!
//! Only hashes are kept. A collision could lose a play, and never make a wrong one.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::position::{Held, Position};
use crate::calculus::{Atom, Cell, Heap, Kind, Polynomial, Side, SymbolId, Term, deep};

/// A term up to the names of its cells and symbols, and those names as they first occur.
pub struct Skeleton {
    hash: u64,
    names: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Cell(Cell),
    Symbol(SymbolId),
}

pub struct Fingerprint {
    /// The same for positions that differ only in names, in garbage, and in how they came about.
    pub key: u64,
    /// One for each piece of code at hand, and one for each cell with its content.
    pub features: Vec<u64>,
    /// The heaps without their garbage.
    pub heaps: [Heap; 2],
    pub size: usize,
}

/// Takes skeletons, and remembers those of large values.
#[derive(Default)]
pub struct Outliner {
    known: FxHashMap<Term, Rc<Skeleton>>,
}

/// A skeleton in the making.
#[derive(Default)]
struct Sketch {
    hasher: FxHasher,
    names: Vec<Name>,
}

impl Outliner {
    const WORTH_REMEMBERING: u64 = 48;
    const CAPACITY: usize = 1 << 14;

    pub fn skeleton(&mut self, term: &Term) -> Rc<Skeleton> {
        let is_large = term.nodes() > Outliner::WORTH_REMEMBERING;
        if is_large && let Some(known) = self.known.get(term) {
            return known.clone();
        }
        let mut sketch = Sketch::default();
        deep(|| self.outline(term, &mut sketch));
        let skeleton = Rc::new(sketch.finish());
        if self.known.len() >= Outliner::CAPACITY {
            self.known.clear();
        }
        self.known.extend(is_large.then(|| (term.clone(), skeleton.clone())));
        skeleton
    }

    fn outline(&mut self, term: &Term, sketch: &mut Sketch) {
        match term.kind() {
            _ if !term.has_cells() && !term.has_symbols() => return term.hash(&mut sketch.hasher),
            Kind::Location(cell, _) => sketch.name(Name::Cell(*cell)),
            Kind::Symbol(symbol) | Kind::Call(symbol, _) => sketch.name(Name::Symbol(symbol.id)),
            Kind::Residual(polynomial) => sketch.polynomial(polynomial),
            kind => kind.construct().hash(&mut sketch.hasher),
        }
        for part in term.kind().parts() {
            if part.nodes() <= Outliner::WORTH_REMEMBERING {
                self.outline(part, sketch);
            } else if part.is_value() && part.is_closed() {
                let skeleton = self.skeleton(part);
                sketch.hasher.write_u64(skeleton.hash);
                skeleton.names.iter().for_each(|&name| sketch.name(name));
            } else {
                deep(|| self.outline(part, sketch));
            }
        }
    }

    pub fn fingerprint(&mut self, position: &Position, sides: &[Side]) -> Fingerprint {
        let code = |held: &Held| {
            let hashes = sides.iter().map(|&side| held.skeletons[side].hash);
            hashes.fold(FxBuildHasher.hash_one((held.name.ty, sides)), mix)
        };
        let mut held = Vec::from_iter(position.view.held.iter().map(|held| (code(held), held)));
        held.reverse();
        held.sort_by_key(|(code, _)| *code);
        let at_hand = held.len() + 1;
        let roots = held.into_iter().chain(position.view.pending.iter().map(|exit| (code(exit), exit)));

        let mut census = Census::default();
        let (mut features, mut cells) = (Vec::new(), [Vec::new(), Vec::new()]);
        census.hasher.write_usize(at_hand);
        for (index, (code, root)) in roots.enumerate() {
            features.extend((index < at_hand).then_some(code));
            census.hasher.write_u64(code);
            sides.iter().for_each(|&side| census.enrol(&root.skeletons[side], side, mix(code, side as u64)));
            while let Some((name, side, role)) = census.unvisited.pop() {
                let content = match name {
                    Name::Cell(cell) => position.heaps[side].get(cell),
                    Name::Symbol(id) => position.path.choice(id),
                };
                let Some(content) = content else { continue };
                let skeleton = self.skeleton(content);
                census.hasher.write_u64(mix(census.unvisited.len() as u64, skeleton.hash));
                census.enrol(&skeleton, side, role);
                if let Name::Cell(cell) = name {
                    features.push(mix(role, skeleton.hash));
                    cells[side].push((cell, content.clone()));
                }
            }
        }
        let live = census.numbers.keys().filter_map(|(name, _)| match name {
            Name::Symbol(id) => Some(*id),
            Name::Cell(_) => None,
        });
        let facts = position.path.bearing_on(live);
        for known in &facts {
            let mut sketch = Sketch::default();
            sketch.polynomial(known.fact.polynomial());
            let skeleton = sketch.finish();
            (known.fact.sign(), skeleton.hash).hash(&mut census.hasher);
            census.enrol(&skeleton, Side::Left, 0);
        }
        let size = census.numbers.len() + at_hand + position.view.pending.len() + facts.len();
        Fingerprint { key: census.hasher.finish(), features, heaps: cells.map(Heap::from_iter), size }
    }
}

/// Numbers the names of a position in the order in which they are met.
#[derive(Default)]
struct Census {
    hasher: FxHasher,
    /// Each side has its own cells, and they share the symbols.
    numbers: FxHashMap<(Name, Option<Side>), usize>,
    /// Each with its role: a hash of the way by which it was reached.
    unvisited: Vec<(Name, Side, u64)>,
}

impl Census {
    fn enrol(&mut self, skeleton: &Skeleton, side: Side, role: u64) {
        for (index, &name) in (0..).zip(&skeleton.names) {
            let (owner, next) = (matches!(name, Name::Cell(_)).then_some(side), self.numbers.len());
            let number = *self.numbers.entry((name, owner)).or_insert(next);
            self.unvisited.extend((number == next).then(|| (name, side, mix(role, index))));
            self.hasher.write_usize(number);
        }
    }
}

impl Sketch {
    fn name(&mut self, name: Name) {
        let number = self.names.iter().position(|&own| own == name).unwrap_or(self.names.len());
        self.names.extend((number == self.names.len()).then_some(name));
        (matches!(name, Name::Cell(_)), number).hash(&mut self.hasher);
    }

    fn polynomial(&mut self, polynomial: &Polynomial) {
        for (monomial, coefficient) in polynomial.summands() {
            (coefficient, monomial.len()).hash(&mut self.hasher);
            for atom in monomial {
                std::mem::discriminant(atom).hash(&mut self.hasher);
                match atom {
                    Atom::Symbol(id) => self.name(Name::Symbol(*id)),
                    Atom::Quotient(parts) | Atom::Remainder(parts) => {
                        parts.iter().for_each(|part| self.polynomial(part));
                    }
                }
            }
        }
    }

    fn finish(self) -> Skeleton {
        Skeleton { hash: self.hasher.finish(), names: self.names }
    }
}

fn mix(first: u64, second: u64) -> u64 {
    FxBuildHasher.hash_one((first, second))
}
