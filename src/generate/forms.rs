//! The forms that a pair of related values can have, read off the relation's own clauses.
//!
//! Nothing here is trusted. Whatever is built from these forms goes to the kernel to be checked.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::calculus::{Former, Kind, Side, Size, Supply, Symbol, Term, Type, TypeKind, World};
use crate::logic::{Branch, Hypothesis, Index, Kernel, Worlds};
use crate::relation::PredicateId;

/// A set of values, or of pairs of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// The pairs in a predicate at a world. Below world zero, that is all well-typed pairs.
    Related { predicate: PredicateId, ty: Type, level: i64 },
    /// Any value of a type, the same on both sides.
    Shared(Type),
    /// Any value of a type, on one side alone.
    Lone(Side, Type),
}

pub enum Shape {
    Function {
        argument: Sort,
        result: Sort,
    },
    /// Smallest first.
    Data(Vec<Rc<Form>>),
}

/// One level of a value: a pattern for each side that has one, and the sorts of its symbols.
pub struct Form {
    pub patterns: [Option<Term>; 2],
    pub parts: Vec<Part>,
}

pub struct Part {
    pub sort: Sort,
    pub symbols: [Option<Symbol>; 2],
}

/// The shapes of sorts, for one direction of one setting.
pub struct Catalogue {
    from: Side,
    shapes: FxHashMap<Sort, Rc<Shape>>,
}

impl Sort {
    /// A level that no value exhausts.
    pub const UNLIMITED: i64 = 1 << 20;

    /// The type of the sort's values on a side, if it has values there.
    pub fn ty(self, side: Side, kernel: &mut Kernel) -> Option<Type> {
        match self {
            Sort::Related { ty, .. } => Some(kernel.sides(ty)[side]),
            Sort::Shared(ty) => Some(ty),
            Sort::Lone(own, ty) => (own == side).then_some(ty),
        }
    }

    pub fn unlimited(self) -> Sort {
        if let Sort::Related { predicate, ty, .. } = self {
            Sort::Related { predicate, ty, level: Sort::UNLIMITED }
        } else {
            self
        }
    }
}

impl Form {
    /// The form on one side, with these values for its parts.
    pub fn fill(&self, side: Side, mut value: impl FnMut(usize) -> Option<Term>) -> Option<Term> {
        let mut is_complete = true;
        let filled = self.patterns[side].as_ref()?.map_symbols(|symbol| {
            let filling = value(self.part_of(side, symbol).filter(|_| is_complete)?);
            is_complete &= filling.is_some();
            filling
        });
        is_complete.then_some(filled)
    }

    pub fn part_of(&self, side: Side, symbol: Symbol) -> Option<usize> {
        self.parts.iter().position(|part| part.symbols[side] == Some(symbol))
    }

    /// Whether the form says nothing of a side's value, as when an emulation has given up.
    pub fn ignores(&self, side: Side) -> bool {
        let Some(Kind::Symbol(symbol)) = self.patterns[side].as_ref().map(Term::kind) else { return false };
        self.part_of(side, *symbol).is_some_and(|part| matches!(self.parts[part].sort, Sort::Lone(..)))
    }

    fn smallest(&self) -> Size {
        let symbols = self.parts.iter().flat_map(|part| part.symbols).flatten();
        symbols.fold(Size(0), |total, symbol| total + symbol.ty.smallest().unwrap_or(Size(u64::MAX)))
    }
}

impl Catalogue {
    pub fn new(from: Side) -> Catalogue {
        Catalogue { from, shapes: FxHashMap::default() }
    }

    pub fn shape(&mut self, kernel: &mut Kernel, sort: Sort) -> Rc<Shape> {
        if let Some(shape) = self.shapes.get(&sort) {
            return Rc::clone(shape);
        }
        let mut shape = match sort {
            Sort::Related { predicate, ty, level } => self.related(kernel, predicate, ty, level),
            Sort::Shared(ty) => plain(kernel, Side::Left, ty, &Sort::Shared),
            Sort::Lone(side, ty) => plain(kernel, side, ty, &|ty| Sort::Lone(side, ty)),
        };
        if let Shape::Data(forms) = &mut shape {
            forms.sort_by_key(|form| form.smallest());
        }
        Rc::clone(self.shapes.entry(sort).or_insert(Rc::new(shape)))
    }

    /// The sort at the highest level, up to its own, at which it has members.
    pub fn highest(&self, kernel: &mut Kernel, mut sort: Sort) -> Option<Sort> {
        if let Sort::Related { predicate, ty, level } = &mut sort
            && let Ok(Some(empty)) = kernel.first_empty_world(*predicate, *ty, self.from)
        {
            *level = (empty - 1).min(*level);
        }
        Some(sort).filter(|&sort| {
            !matches!(sort, Sort::Related { level: ..0, .. }) && self.is_inhabited(kernel, sort)
        })
    }

    /// Whether the sort has members, as far as is known.
    pub fn is_inhabited(&self, kernel: &mut Kernel, sort: Sort) -> bool {
        let has_values =
            Side::BOTH.iter().all(|&side| sort.ty(side, kernel).is_none_or(|ty| ty.smallest().is_some()));
        let Sort::Related { predicate, ty, level } = sort else { return has_values };
        has_values
            && kernel
                .first_empty_world(predicate, ty, self.from)
                .ok()
                .flatten()
                .is_none_or(|empty| level < empty)
    }

    /// The cases of a hypothesis. Helper predicates are looked through, up to `reach` of them, since
    /// their arguments need not have the type that indexes them.
    fn cases(
        &self,
        kernel: &mut Kernel,
        hypothesis: &Hypothesis,
        supply: &mut Supply,
        reach: u32,
    ) -> Vec<Branch> {
        let Ok(definition) = kernel.definition() else { return Vec::new() };
        let mut cases =
            kernel.cases(hypothesis, Worlds::only(World(0)), self.from, supply).unwrap_or_default();
        let is_helper = |inner: &Hypothesis| !definition.relates_values(inner.predicate);
        for _ in 0..reach {
            let found = cases
                .iter()
                .enumerate()
                .find_map(|(i, case)| Some((i, case.hypotheses.iter().position(is_helper)?)));
            let Some((number, helper)) = found else { break };
            let mut outer = cases.remove(number);
            let mut helper = outer.hypotheses.remove(helper);
            helper.terms = helper.terms.map(|term| outer.refinement.apply(&term));
            for inner in self.cases(kernel, &helper, supply, 0) {
                let mut both = outer.clone();
                inner.refinement.iter().for_each(|(id, value)| both.refinement.compose(id, value.clone()));
                both.hypotheses.extend(inner.hypotheses);
                cases.push(both);
            }
        }
        cases
    }

    fn related(&self, kernel: &mut Kernel, predicate: PredicateId, ty: Type, level: i64) -> Shape {
        let at = |level: i64| if level > Sort::UNLIMITED / 2 { Sort::UNLIMITED } else { level.max(-1) };
        if let (TypeKind::Binary(Former::Arrow, parts), 0..) = (ty.kind(), level) {
            let [argument, result] = parts.map(|ty| Sort::Related { predicate, ty, level: at(level - 1) });
            return Shape::Function { argument, result };
        }
        let (supply, worlds) = (&mut Supply::lazy(), Worlds::only(World(0)));
        let Some(terms) = kernel.generic_values(ty, supply) else { return Shape::Data(Vec::new()) };
        let hypothesis = Hypothesis { predicate, ty, level: Index::Fixed(level), terms };
        let cases = self.cases(kernel, &hypothesis, supply, 32);
        let form = |case: &Branch| {
            let patterns = hypothesis.terms.each_ref().map(|term| case.refinement.apply(term));
            let mut parts = Vec::new();
            for inner in &case.hypotheses {
                let terms = inner.terms.each_ref().map(|term| case.refinement.apply(term));
                if let ([Kind::Symbol(left), Kind::Symbol(right)], Ok(level)) =
                    (terms.each_ref().map(Term::kind), worlds.fixed(inner.level))
                {
                    let sort = Sort::Related { predicate: inner.predicate, ty: inner.ty, level: at(level) };
                    parts.push(Part { sort, symbols: [Some(*left), Some(*right)] });
                }
            }
            let occurring = patterns.each_ref().map(Term::symbols);
            for (side, &symbol) in
                Side::BOTH.iter().flat_map(|&side| occurring[side].iter().map(move |symbol| (side, symbol)))
            {
                if parts.iter().all(|part| !part.symbols.contains(&Some(symbol))) {
                    let is_shared = occurring[side.other()].contains(&symbol);
                    let sort = if is_shared { Sort::Shared(symbol.ty) } else { Sort::Lone(side, symbol.ty) };
                    parts.push(Part {
                        sort,
                        symbols: side.arrange(Some(symbol), is_shared.then_some(symbol)),
                    });
                }
            }
            Rc::new(Form { patterns: patterns.map(Some), parts })
        };
        Shape::Data(cases.iter().map(form).collect())
    }
}

fn plain(kernel: &mut Kernel, side: Side, ty: Type, sort: &dyn Fn(Type) -> Sort) -> Shape {
    let supply = &mut Supply::lazy();
    let whole = supply.fresh(ty, kernel.language(side));
    if let TypeKind::Binary(Former::Arrow, [argument, result]) = whole.ty.kind() {
        return Shape::Function { argument: sort(argument), result: sort(result) };
    }
    let is_shared = matches!(sort(ty), Sort::Shared(_));
    let form = |pattern: Term| {
        let part = |symbol: Symbol| Part {
            sort: sort(symbol.ty),
            symbols: side.arrange(Some(symbol), is_shared.then_some(symbol)),
        };
        let parts = pattern.symbols().into_iter().map(part).collect();
        Rc::new(Form { patterns: side.arrange(Some(pattern.clone()), is_shared.then_some(pattern)), parts })
    };
    Shape::Data(supply.forms(whole).into_iter().map(form).collect())
}
