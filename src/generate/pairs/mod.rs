//! Pairs that a relation is likely to relate. Values come from running its own clauses.
//!
//! Nothing here is sure to be related, and some pairs are near misses on purpose: a definition that
//! relates too much shows itself on those. Every pair is well typed.

mod translated;

use std::sync::Arc;

use super::moves::may_end_in_value;
use super::site::{bind, named};
use super::{Catalogue, Choices, Form, Part, Shape, Sort, Terms, Types};
use crate::calculus::{Kind, Language, Name, Side, Term, Type, TypeKind, World, machine};
use crate::logic::{Kernel, Setting};
use crate::relation::Definition;
use crate::translate::Scheme;

/// Makes pairs for one relation in one direction. What it remembers never changes a result.
pub struct Pairs {
    definition: Arc<Definition>,
    kernel: Kernel,
    catalogue: Catalogue,
    /// How many forms enclose the one that is being filled.
    nesting: u32,
    /// In a combined language, the side of the dialect that the pairs are in.
    dialect: Side,
}

#[derive(Clone, Copy)]
enum Move {
    Values,
    Diverge,
    /// Any two terms.
    Unrelated,
    /// One side diverges, which shows only at a world that is high enough.
    Spoil,
    Variable,
    /// A term and its compilation or its emulation.
    Translate,
    /// One side takes a step more.
    Delay,
    Bind,
}

impl Pairs {
    /// A definition may lead from one form to the next without end.
    const DEEPEST: u32 = 100;

    /// `from` is the side that is observed: the left for `<~`.
    pub fn new(definition: &Arc<Definition>, from: Side) -> Pairs {
        Pairs {
            definition: Arc::clone(definition),
            kernel: Kernel::new(Setting::Relation(Arc::clone(definition)), machine::advance),
            catalogue: Catalogue::new(from),
            nesting: 0,
            dialect: Side::Left,
        }
    }

    /// In a combined language, makes the pairs that follow in the dialect on this side.
    pub fn use_dialect(&mut self, side: Side) {
        self.dialect = side;
    }

    /// The two types that a pseudo-type stands for.
    pub fn sides(&mut self, pseudo: Type) -> [Type; 2] {
        self.kernel.sides(pseudo)
    }

    /// The types that can index the relation.
    pub fn types(&self) -> Types {
        let languages = self.definition.languages;
        match self.definition.translation {
            Some(own) if own.scheme == Scheme::Erasing => Types::pseudo(languages),
            Some(_) => Types::of(languages[self.home()]),
            // With no translation, a type has to belong to both languages.
            None if languages.contains(&Language::FIX) => Types::of(Language::FIX),
            None => Types::of(languages[Side::Left]),
        }
    }

    /// Closed values for V at a world, unless its clauses admit none.
    pub fn values(&mut self, choices: &mut Choices, ty: Type, world: World) -> Option<[Term; 2]> {
        // The clauses give no pair that they wrongly leave out.
        if !self.is_simply_typed() && choices.number(&[3, 1]) == 1 {
            return self.translated_values(choices, ty);
        }
        let [left, right] = self.members(choices, &[], self.sort(ty, world))?;
        Some([left?, right?])
    }

    /// Terms for E, whose free variables have the pseudo-types of `scope`, innermost last.
    pub fn terms(&mut self, choices: &mut Choices, scope: &[Type], ty: Type, world: World) -> [Term; 2] {
        if !self.is_simply_typed() {
            return self.translated_terms(choices, scope, ty, world);
        }
        let variables = || scope.iter().rev().zip(0..).filter(|(own, _)| **own == ty).map(|(_, index)| index);
        let types = self.kernel.sides(ty);
        let mut moves = if types.into_iter().all(may_end_in_value) {
            vec![
                (if scope.is_empty() { 28 } else { 12 }, Move::Values),
                (1 + choices.growing(4), Move::Diverge),
            ]
        } else {
            vec![(1, Move::Diverge), (choices.growing(12), Move::Values)]
        };
        moves.extend([(2, Move::Unrelated), (choices.growing(2), Move::Spoil)]);
        moves.extend(variables().next().map(|_| (8, Move::Variable)));
        moves.extend(
            [(8, Move::Translate), (2, Move::Delay), (2, Move::Bind)].map(|(w, m)| (choices.growing(w), m)),
        );
        let pair = choices.weighted(&moves).and_then(|chosen| match chosen {
            Move::Diverge => None,
            Move::Values => {
                let [left, right] =
                    choices.layer(|choices| self.members(choices, scope, self.sort(ty, world)))?;
                Some([left?, right?])
            }
            Move::Unrelated => Some(Side::BOTH.map(|side| {
                let scope: Vec<Type> = scope.iter().map(|&ty| self.kernel.sides(ty)[side]).collect();
                choices.part(|choices| self.on(side).term(choices, &scope, types[side]))
            })),
            Move::Variable => choices.one_of(variables()).map(|index| [index; 2].map(Term::var)),
            Move::Translate => self.translated(scope, [ty; 2], |terms, scope, [ty, _]| {
                choices.part(|choices| terms.term_in(choices, scope, ty))
            }),
            Move::Delay | Move::Spoil => {
                let side = choices.either(Side::BOTH);
                let mut pair = choices.part(|choices| self.terms(choices, scope, ty, world));
                pair[side] = match chosen {
                    Move::Delay => Term::new(Kind::Seq(Term::unit(), pair[side].clone())),
                    _ => self.kernel.language(side).omega(types[side]),
                };
                Some(pair)
            }
            Move::Bind => {
                let own = choices.part(|choices| self.types().ty(choices));
                let bound = choices.part(|choices| self.terms(choices, scope, own, world));
                Some(self.bind(choices, scope, bound, [own, ty], world))
            }
        });
        pair.unwrap_or_else(|| Side::BOTH.map(|side| self.kernel.language(side).omega(types[side])))
    }

    /// Evaluation contexts for K.
    pub fn continuations(&mut self, choices: &mut Choices, hole: Type, world: World) -> [Term; 2] {
        if !self.is_simply_typed() {
            return self.translated_continuations(choices, hole);
        }
        let whole = match hole.kind() {
            TypeKind::Emul(depth, precision, _) => Type::new(TypeKind::Emul(depth, precision, Type::bool())),
            _ => Type::bool(),
        };
        let Some(whole) = choices.weighted(&[(4, Some(hole)), (4, Some(whole)), (1, None)]).flatten() else {
            // The quickest way to stop, against a continuation that never does.
            let (side, types) = (choices.either(Side::BOTH), self.kernel.sides(hole));
            let mut pair = types.map(Term::hole);
            pair[side] =
                bind(types[side], pair[side].clone(), self.kernel.language(side).omega(Type::unit()));
            return pair;
        };
        let pair = self.around(choices, [hole, whole], world, Terms::continuation);
        // The emulation of a value is no value, so that of an evaluation context need not be one.
        if pair.iter().all(Term::is_evaluation_context) {
            pair
        } else {
            self.kernel.sides(hole).map(Term::hole)
        }
    }

    /// Program contexts that take closed terms of type `hole` to terms of type `whole`.
    pub fn contexts(&mut self, choices: &mut Choices, hole: Type, whole: Type, world: World) -> [Term; 2] {
        if !self.is_simply_typed() {
            return self.translated_contexts(choices, [hole, whole], false);
        }
        self.around(choices, [hole, whole], world, Terms::context)
    }

    fn around(
        &mut self,
        choices: &mut Choices,
        types @ [hole, whole]: [Type; 2],
        world: World,
        make: fn(Terms, &mut Choices, Type, Type) -> Term,
    ) -> [Term; 2] {
        let (holes, wholes) = (self.kernel.sides(hole), self.kernel.sides(whole));
        let pair = match choices.number(&[1, 3, 5, 2]) {
            0 if hole == whole => Some(holes.map(Term::hole)),
            0 | 1 => None,
            2 => self.translated(&[], types, |terms, _, [hole, whole]| {
                choices.part(|choices| make(terms, choices, hole, whole))
            }),
            _ => Some(
                Side::BOTH.map(|side| choices.part(|c| make(self.on(side), c, holes[side], wholes[side]))),
            ),
        };
        pair.unwrap_or_else(|| self.bind(choices, &[], holes.map(Term::hole), types, world))
    }

    /// Binds a pair of type `own` on both sides, and goes on to a pair of type `ty`.
    fn bind(
        &mut self,
        choices: &mut Choices,
        scope: &[Type],
        bound: [Term; 2],
        [own, ty]: [Type; 2],
        world: World,
    ) -> [Term; 2] {
        let bodies = choices.part(|choices| self.terms(choices, &[scope, &[own]].concat(), ty, world));
        let types = self.kernel.sides(own);
        Side::BOTH.map(|side| bind(types[side], bound[side].clone(), bodies[side].clone()))
    }

    /// What `make` gives in one language, with its counterpart in the other. It is given the
    /// variables that it may use, and `types` as that language sees them.
    fn translated(
        &mut self,
        scope: &[Type],
        types: [Type; 2],
        make: impl FnOnce(Terms, &[Option<Type>], [Type; 2]) -> Term,
    ) -> Option<[Term; 2]> {
        let [source, target] = self.definition.languages;
        if let TypeKind::Emul(depth, precision, _) = types[0].kind() {
            let emulated = |ty: Type| match ty.kind() {
                TypeKind::Emul(d, p, inside) if (d, p) == (depth, precision) => Some(inside),
                _ => None,
            };
            let visible: Vec<_> = scope.iter().copied().map(emulated).collect();
            let term = make(Terms::of(target), &visible, [emulated(types[0])?, emulated(types[1])?]);
            let scope: Vec<Type> = visible.iter().map(|ty| ty.unwrap_or_else(Type::unit)).collect();
            return Some([self.kernel.translator()?.emulate(depth, &term, &scope)?, term]);
        }
        let plain = |ty: Type| (!ty.has_emul()).then_some(ty);
        let visible: Vec<_> = scope.iter().copied().map(plain).collect();
        let term = make(Terms::of(source), &visible, [plain(types[0])?, plain(types[1])?]);
        let counterpart = match self.kernel.translator() {
            Some(translator) => translator.erase(&term),
            None => (source == target).then(|| term.clone())?,
        };
        Some([term, counterpart])
    }

    /// A member of the sort, with a value for each side that the sort has one on.
    fn members(&mut self, choices: &mut Choices, scope: &[Type], sort: Sort) -> Option<[Option<Term>; 2]> {
        let (ty, level) = match sort {
            Sort::Shared(ty) => {
                return self.on(Side::Left).value(choices, ty).map(|v| [Some(v.clone()), Some(v)]);
            }
            Sort::Lone(side, ty) => {
                return self.on(side).value(choices, ty).map(|v| side.arrange(Some(v), None));
            }
            Sort::Related { ty, level, .. } => (ty, level),
        };
        let types = self.kernel.sides(ty);
        if level < 0 {
            let [left, right] = Side::BOTH.map(|side| choices.part(|c| self.on(side).value(c, types[side])));
            return Some([Some(left?), Some(right?)]);
        }
        match &*self.catalogue.shape(&mut self.kernel, sort) {
            Shape::Function { .. } | Shape::Quantified(_) if !self.is_simply_typed() => {
                self.translated_values(choices, ty).map(|pair| pair.map(Some))
            }
            Shape::Function {
                argument: Sort::Related { ty: argument, .. },
                result: Sort::Related { ty, .. },
            } => {
                let (scope, world) =
                    ([scope, &[*argument]].concat(), World((level - 1).max(0).unsigned_abs()));
                let (bodies, types) =
                    (choices.part(|c| self.terms(c, &scope, *ty, world)), self.kernel.sides(*argument));
                Some(
                    Side::BOTH.map(|side| {
                        Some(named(Kind::Lambda(Name::BLANK, types[side], bodies[side].clone())))
                    }),
                )
            }
            Shape::Data(forms) if self.nesting < Pairs::DEEPEST => {
                let options: Vec<_> =
                    forms.iter().filter_map(|form| Some((self.weight(form)?, form))).collect();
                let form = choices.weighted(&options)?;
                self.nesting += 1;
                let parts: Option<Vec<_>> = form
                    .parts
                    .iter()
                    .map(|part| choices.layer(|c| self.members(c, scope, part.sort)))
                    .collect();
                self.nesting -= 1;
                let parts = parts?;
                Some(Side::BOTH.map(|side| form.fill(side, |part| parts[part][side].clone())))
            }
            _ => None,
        }
    }

    /// How likely a form is, if it can be filled. One that gives up on a side says the least, and
    /// one with compound parts the most.
    fn weight(&mut self, form: &Form) -> Option<u32> {
        let can_be_filled =
            form.parts.iter().all(|part| self.catalogue.is_inhabited(&mut self.kernel, part.sort));
        let has_more = |part: &Part| {
            let ty = part.sort.ty(Side::Right, &mut self.kernel);
            ty.is_some_and(|ty| ty.nodes() > 1)
        };
        can_be_filled.then(|| match Side::BOTH.iter().any(|&side| form.ignores(side)) {
            true => 2,
            false if form.parts.iter().any(has_more) => 7,
            false => 4,
        })
    }

    fn sort(&self, ty: Type, world: World) -> Sort {
        let level = i64::try_from(world.0).unwrap_or(i64::MAX).min(Sort::UNLIMITED);
        Sort::Related { predicate: self.definition.roles.values, ty, level }
    }

    /// The terms of one side.
    pub fn on(&self, side: Side) -> Terms {
        Terms::of(self.kernel.language(side)).in_dialect(self.dialect)
    }
}
