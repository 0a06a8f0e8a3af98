//! Finds the sort of each variable and argument of a definition from how it is used.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Sort;
use crate::syntax::{Diagnostic, Span};

/// A sort that may not be known yet.
#[derive(Clone, Copy)]
pub struct SortVar(u32);

pub struct Sorts {
    classes: UnionFind<u32>,
    known: FxHashMap<u32, Sort>,
}

impl Sorts {
    pub fn new() -> Sorts {
        Sorts { classes: UnionFind::new_empty(), known: FxHashMap::default() }
    }

    pub fn unknown(&mut self) -> SortVar {
        SortVar(self.classes.new_set())
    }

    pub fn known(&mut self, sort: Sort) -> SortVar {
        let var = self.unknown();
        self.known.insert(var.0, sort);
        var
    }

    pub fn get(&self, var: SortVar) -> Option<Sort> {
        self.known.get(&self.classes.find(var.0)).copied()
    }

    /// Records that what stands at `span`, of sort `found`, is used as `expected`.
    pub fn unify(&mut self, span: &Span, found: SortVar, expected: SortVar) -> Result<(), Diagnostic> {
        let sort = match (self.get(found), self.get(expected)) {
            (Some(found), Some(expected)) if found != expected => {
                let text = span.text();
                return Err(span.error(format!(
                    "`{text}` is {}, but {} is needed here",
                    found.noun(),
                    expected.noun()
                )));
            }
            (found, expected) => found.or(expected),
        };
        self.classes.union(found.0, expected.0);
        self.known.extend(sort.map(|sort| (self.classes.find(found.0), sort)));
        Ok(())
    }

    pub fn require(&mut self, span: &Span, found: SortVar, expected: Sort) -> Result<(), Diagnostic> {
        let expected = self.known(expected);
        self.unify(span, found, expected)
    }

    pub fn supply(&mut self, span: &Span, found: Sort, expected: SortVar) -> Result<(), Diagnostic> {
        let found = self.known(found);
        self.unify(span, found, expected)
    }
}

impl Sort {
    fn noun(self) -> &'static str {
        match self {
            Sort::Type => "a type",
            Sort::Number => "a number",
            Sort::Precision => "a precision",
            Sort::Term => "a term",
            Sort::Context => "a context",
            Sort::Family => "a type with a variable, to be given a relation as in `A[R]`",
            Sort::Relation => "a relation",
        }
    }
}
