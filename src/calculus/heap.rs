//! Heaps. A configuration is itself a term, a `Store` around the program, so whatever runs terms
//! runs configurations.

use im::OrdMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, Kind, Term, Type, deep};

/// The values in the cells. It is persistent, so a search can branch on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Heap(OrdMap<Cell, Term>);

impl Heap {
    pub fn get(&self, cell: Cell) -> Option<&Term> {
        self.0.get(&cell)
    }

    pub fn insert(&mut self, cell: Cell, value: Term) {
        self.0.insert(cell, value);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cell, &Term)> {
        self.0.iter().map(|(cell, value)| (*cell, value))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The cell that the next allocation takes.
    pub fn fresh(&self) -> Cell {
        self.0.get_max().map_or(Cell(0), |(last, _)| *last + Cell(1))
    }

    /// The configuration of `program` in this heap.
    pub fn around(&self, program: Term) -> Term {
        if self.is_empty() {
            return program;
        }
        let parts = std::iter::once(program).chain(self.0.values().cloned());
        Term::new(Kind::Store(self.0.keys().copied().collect(), parts.collect()))
    }

    /// The cells that the terms can get at, in the order in which they are met.
    pub fn reachable<'t>(&'t self, roots: impl IntoIterator<Item = &'t Term>) -> Vec<Cell> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(roots);
        pending.reverse();
        while let Some(term) = pending.pop() {
            match term.kind() {
                Kind::Location(cell, _) if seen.insert(Err(*cell)) => {
                    found.push(*cell);
                    pending.extend(self.get(*cell));
                }
                kind if term.has_cells() && seen.insert(Ok(term.address())) => {
                    pending.extend(kind.parts().rev().filter(|part| part.has_cells()));
                }
                _ => {}
            }
        }
        found
    }

    /// The configuration of `program` with only the cells that it can get at, numbered as they are met.
    pub fn footprint(&self, program: &Term) -> Term {
        let cells = self.reachable([program]);
        let numbers: FxHashMap<Cell, Cell> = cells.iter().copied().zip((0..).map(Cell)).collect();
        let rename = |term: &Term| term.map_cells(&|cell| numbers.get(&cell).copied().unwrap_or(cell));
        let kept = cells.iter().filter_map(|cell| Some((numbers[cell], rename(self.get(*cell)?))));
        Heap::from_iter(kept).around(rename(program))
    }
}

impl Extend<(Cell, Term)> for Heap {
    fn extend<I: IntoIterator<Item = (Cell, Term)>>(&mut self, cells: I) {
        cells.into_iter().for_each(|(cell, value)| self.insert(cell, value));
    }
}

impl FromIterator<(Cell, Term)> for Heap {
    fn from_iter<I: IntoIterator<Item = (Cell, Term)>>(cells: I) -> Heap {
        Heap(cells.into_iter().collect())
    }
}

impl Term {
    pub fn location(cell: Cell, content: Type) -> Term {
        Term::new(Kind::Location(cell, content))
    }

    /// The program of a configuration. Any other term is one with an empty heap.
    pub fn program(&self) -> &Term {
        match self.kind() {
            Kind::Store(_, parts) => parts.first().unwrap_or(self),
            _ => self,
        }
    }

    pub fn heap(&self) -> Heap {
        let Kind::Store(cells, parts) = self.kind() else { return Heap::default() };
        cells.iter().copied().zip(parts.iter().skip(1).cloned()).collect()
    }

    /// The cells that the term names itself.
    pub fn cells(&self) -> Vec<Cell> {
        Heap::default().reachable([self])
    }

    /// Each cell that the term names, with each type that it gives to the content.
    pub fn locations(&self) -> Vec<(Cell, Type)> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![self]);
        while let Some(term) = pending.pop() {
            if let Kind::Location(cell, content) = *term.kind()
                && !found.contains(&(cell, content))
            {
                found.push((cell, content));
            }
            pending
                .extend(term.kind().parts().filter(|part| part.has_cells() && seen.insert(part.address())));
        }
        found
    }

    /// Renames the cells of a program or a value.
    pub fn map_cells(&self, rename: &dyn Fn(Cell) -> Cell) -> Term {
        self.renamed(rename, &mut FxHashMap::default())
    }

    fn renamed(&self, rename: &dyn Fn(Cell) -> Cell, done: &mut FxHashMap<usize, Term>) -> Term {
        match self.kind() {
            _ if !self.has_cells() => self.clone(),
            Kind::Location(cell, content) => Term::location(rename(*cell), *content),
            _ if let Some(known) = done.get(&self.address()) => known.clone(),
            _ => {
                let renamed = deep(|| self.map(|part, _| part.renamed(rename, done)));
                done.insert(self.address(), renamed.clone());
                renamed
            }
        }
    }
}
