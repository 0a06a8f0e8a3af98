//! Chooses the repeated parts of a large term or type that are printed once, under a name.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::calculus::{Term, Type, deep};

/// Up to this many nodes, a tree is easier to read than a list of definitions.
const READABLE: u64 = 300;
/// A name would not shorten a part with fewer nodes.
const WORTH_NAMING: u64 = 12;

#[derive(Default)]
pub struct Sharing {
    types: Table<Type>,
    terms: Table<Term>,
}

impl Sharing {
    pub fn study_type(&mut self, ty: Type) {
        self.types.study(&ty, ty.nodes() > READABLE);
    }

    pub fn study_term(&mut self, term: &Term) {
        for subterm in self.terms.study(term, term.nodes() > READABLE) {
            for &ty in subterm.kind().annotations() {
                self.types.study(&ty, ty.nodes().saturating_mul(term.nodes()) > READABLE * WORTH_NAMING);
            }
        }
    }

    pub fn type_name(&self, ty: Type) -> Option<String> {
        self.types.names.get(&ty).map(|number| format!("T{number}"))
    }

    pub fn term_name(&self, term: &Term) -> Option<String> {
        self.terms.names.get(term).map(|number| format!("d{number}"))
    }

    /// Whether a variable of this name could hide a definition.
    pub fn claims(&self, name: &str) -> bool {
        !self.terms.named.is_empty() && name.strip_prefix('d').is_some_and(|n| n.parse::<u64>().is_ok())
    }

    /// The named types, each after those that it uses.
    pub fn types(&self) -> impl Iterator<Item = (String, Type)> {
        self.types.in_order().filter_map(|&ty| Some((self.type_name(ty)?, ty)))
    }

    pub fn terms(&self) -> impl Iterator<Item = (String, &Term)> {
        self.terms.in_order().filter_map(|term| Some((self.term_name(term)?, term)))
    }
}

trait Tree: Clone + Eq + Hash {
    fn children(&self) -> Vec<Self>;
    fn weight(&self) -> u64;
    fn can_be_named(&self) -> bool;
    /// Whether it reads better under a name even if it is used once.
    fn stands_alone(&self) -> bool {
        false
    }
}

impl Tree for Type {
    fn children(&self) -> Vec<Type> {
        self.kind().parts().to_vec()
    }
    fn weight(&self) -> u64 {
        self.nodes()
    }
    fn can_be_named(&self) -> bool {
        self.is_closed()
    }
}

impl Tree for Term {
    fn children(&self) -> Vec<Term> {
        if self.as_omega().is_some() {
            // `omega[T]` shows its type alone.
            return self.as_omega().map(Term::hole).into_iter().collect();
        }
        self.kind().parts().cloned().collect()
    }
    fn weight(&self) -> u64 {
        self.nodes()
    }
    fn can_be_named(&self) -> bool {
        self.is_closed() && !self.has_hole() && self.as_omega().is_none()
    }
    fn stands_alone(&self) -> bool {
        self.kind().is_abstraction()
    }
}

struct Table<T> {
    uses: FxHashMap<T, u32>,
    names: FxHashMap<T, usize>,
    named: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { uses: FxHashMap::default(), names: FxHashMap::default(), named: Vec::new() }
    }
}

impl<T: Tree> Table<T> {
    /// Counts the uses of each part of `root`, and names the repeated ones if `share`. Returns the
    /// parts that were met, smallest first.
    fn study(&mut self, root: &T, share: bool) -> Vec<T> {
        let mut met = Vec::new();
        self.count(root, &mut met);
        for part in met.iter().filter(|_| share) {
            let repeated = self.uses.get(part).is_some_and(|&uses| uses > 1);
            if (repeated || (part.stands_alone() && part != root))
                && part.weight() >= WORTH_NAMING
                && part.can_be_named()
                && !self.names.contains_key(part)
            {
                self.named.push(part.clone());
                self.names.insert(part.clone(), self.named.len());
            }
        }
        met
    }

    fn count(&mut self, tree: &T, met: &mut Vec<T>) {
        let uses = self.uses.entry(tree.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            deep(|| tree.children().iter().for_each(|child| self.count(child, met)));
        }
        met.push(tree.clone());
    }

    fn in_order(&self) -> impl Iterator<Item = &T> {
        let mut named: Vec<&T> = self.named.iter().collect();
        // A part weighs less than its whole; saturated weights keep the order of naming.
        named.sort_by_key(|part| part.weight());
        named.into_iter()
    }
}
