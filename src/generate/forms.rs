//! The forms that a pair of related values can have, read off the relation's own clauses.
//!
//! Nothing here is trusted. Whatever is built from these forms goes to the kernel to be checked.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::calculus::{
    Convention, Former, Kind, Language, Origin, Quantifier, Side, Size, Supply, Symbol, SymbolId, Term, Type,
    TypeKind, World,
};
use crate::logic::{Branch, Hypothesis, Index, Kernel, Worlds};
use crate::relation::{Binder, Formula, PredicateId};
use crate::translate::Reading;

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
    /// Its body, for a sort in the place of its variable, is [`Sort::instance`].
    Quantified(Quantifier),
    /// An abstract type, or a relation that is not known.
    Opaque,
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

    /// The type or the pseudo-type that it is given by.
    pub fn index(self) -> Type {
        let (Sort::Related { ty, .. } | Sort::Shared(ty) | Sort::Lone(_, ty)) = self;
        ty
    }

    /// The same kind of sort, at another type.
    pub fn at(mut self, index: Type) -> Sort {
        let (Sort::Related { ty, .. } | Sort::Shared(ty) | Sort::Lone(_, ty)) = &mut self;
        *ty = index;
        self
    }

    /// The body of a quantified sort, with `variable` for its variable.
    pub fn instance(self, variable: Sort) -> Sort {
        self.at(self.index().parts().first().map_or(self.index(), |body| body.substitute(variable.index())))
    }

    /// What stands for the variable of this quantified sort, where it is given a type.
    pub fn copying(self, ty: Type) -> Sort {
        self.at(if let Sort::Related { .. } = self {
            Type::new(TypeKind::Relation(Origin::Copied, [ty; 2]))
        } else {
            ty
        })
    }

    /// What stands for it where it is abstract.
    pub fn variable(self, id: SymbolId) -> Sort {
        let ty = Type::new(TypeKind::Abstract(id));
        self.at(if let Sort::Related { .. } = self {
            Type::new(TypeKind::Relation(Origin::Unknown(id), [ty; 2]))
        } else {
            ty
        })
        .unlimited()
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
            _ if let Some(shape) = structural(kernel, sort) => shape,
            Sort::Related { ty, level: 0.., .. }
                if let TypeKind::Relation(Origin::Copied, [copied, _]) = ty.kind() =>
            {
                return self.shape(kernel, sort.at(copied));
            }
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
        // So is the rest of a tuple, which is no part of it.
        let is_rest = |term: &Term| matches!(term.kind(), Kind::Pair(_) | Kind::Tuple(_));
        let is_helper = |inner: &Hypothesis, case: &Branch| {
            !definition.relates_values(inner.predicate)
                || inner.terms.iter().any(|term| is_rest(&case.refinement.apply(term)))
        };
        for _ in 0..reach {
            let found = cases.iter().enumerate().find_map(|(i, case)| {
                Some((i, case.hypotheses.iter().position(|inner| is_helper(inner, case))?))
            });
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
        let (supply, worlds) = (&mut Supply::lazy(), Worlds::only(World(0)));
        supply.avoid(ty);
        let Some(terms) = kernel.generic_values(ty, supply) else { return Shape::Data(Vec::new()) };
        let hypothesis = Hypothesis { predicate, ty, level: Index::Fixed(level), terms };
        // Functions that have no related arguments owe each other nothing.
        let cases = if signature(kernel, ty).is_some() {
            vec![Branch::new(worlds)]
        } else {
            self.cases(kernel, &hypothesis, supply, 32)
        };
        let form = |case: &Branch| {
            let patterns = hypothesis.terms.each_ref().map(|term| case.refinement.apply(term));
            let mut parts = Vec::new();
            for inner in &case.hypotheses {
                let terms = inner.terms.each_ref().map(|term| case.refinement.apply(term));
                if let ([Kind::Symbol(left), Kind::Symbol(right)], Ok(level)) =
                    (terms.each_ref().map(Term::kind), worlds.fixed(inner.level))
                {
                    let sort =
                        Sort::Related { predicate: inner.predicate, ty: inner.ty, level: rounded(level) };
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

/// The types that the opponent tries for a type variable. Booleans tell two values apart, and the
/// second type a few more.
pub fn test_types(language: Language) -> [Type; 2] {
    let numbers = Type::new(TypeKind::Mu(Type::sum(Type::unit(), Type::var(0))));
    [
        Type::bool(),
        if language.admits_type(numbers) { numbers } else { Type::product(Type::bool(), Type::bool()) },
    ]
}

fn rounded(level: i64) -> i64 {
    if level > Sort::UNLIMITED / 2 { Sort::UNLIMITED } else { level.max(-1) }
}

/// The shape of a sort that is not data, which its type alone decides.
fn structural(kernel: &mut Kernel, sort: Sort) -> Option<Shape> {
    let ty = match sort {
        Sort::Related { level: ..0, .. } => return None,
        Sort::Related { ty, .. } => ty,
        Sort::Shared(ty) => kernel.language(Side::Left).expose(ty),
        Sort::Lone(side, ty) => kernel.language(side).expose(ty),
    };
    let Some([argument, result]) = signature(kernel, ty) else {
        return match ty.kind() {
            TypeKind::Quantified(quantifier, _) => Some(Shape::Quantified(quantifier)),
            TypeKind::Abstract(_) | TypeKind::Relation(Origin::Unknown(_), _) => Some(Shape::Opaque),
            _ => None,
        };
    };
    let Sort::Related { predicate, level, .. } = sort else {
        return Some(Shape::Function { argument: sort.at(argument), result: sort.at(result) });
    };
    if let TypeKind::Relation(Origin::Listed(_), _) = argument.kind() {
        return None;
    }
    let (definition, translation) = (
        kernel.definition().ok()?,
        kernel.translator().map(|translator| (translator.translation().reading, translator.convention())),
    );
    let result = match translation {
        Some((Reading::Compiled, Some(convention))) if let Some(exception) = convention.exception() => {
            Type::computation(exception, result)
        }
        _ => result,
    };
    let function = Type::arrow(argument, result);
    let mut clauses = definition
        .predicate(predicate)
        .clauses
        .iter()
        .filter(|clause| clause.at_types(&[function], Index::CURRENT).is_some());
    let stays = clauses.any(|clause| matches!(&definition.formula(clause.body).formula, Formula::Forall(binders, _) if binders.iter().all(|binder| !matches!(binder, Binder::World { strict: true, .. }))));
    let [argument, result] = [argument, result].map(|ty| Sort::Related {
        predicate,
        ty,
        level: rounded(level - i64::from(!stays)),
    });
    let argument = if ty.as_suspension().is_some() { Sort::Shared(Type::unit()) } else { argument };
    Some(Shape::Function { argument, result })
}

/// The argument and the result of a type that stands for functions, in any calling convention. A
/// suspended computation takes `Unit`.
fn signature(kernel: &mut Kernel, ty: Type) -> Option<[Type; 2]> {
    let is_universal =
        kernel.translator().is_some_and(|translator| translator.translation().reading == Reading::Universal);
    match ty.kind() {
        TypeKind::Binary(Former::Arrow, parts) => Some(parts),
        TypeKind::Quantified(Quantifier::Exists, _) if !is_universal => ty.as_closure(),
        TypeKind::Quantified(Quantifier::Forall, _)
            if kernel.language(Side::Right).has_linear_continuations() =>
        {
            Convention::Continuations.signature(ty).or_else(|| Some([Type::unit(), ty.as_suspension()?]))
        }
        _ => None,
    }
}

fn plain(kernel: &mut Kernel, side: Side, ty: Type, sort: &dyn Fn(Type) -> Sort) -> Shape {
    let supply = &mut Supply::lazy();
    supply.avoid(ty);
    let whole = supply.fresh(ty, kernel.language(side));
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
