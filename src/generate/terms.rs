//! Well-typed values, terms and contexts of one language.

use super::{Choices, Types};
use crate::calculus::stepper::Focus;
use crate::calculus::{Arm, Features, Former, Kind, Language, Name, Side, Term, Type, TypeKind, Typer, Var};

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    language: Language,
}

/// The types of the variables, innermost last. One with no type must not be used.
pub(super) type Scope = [Option<Type>];

/// A subterm that is yet to be made: its type, and that of the variable bound around it.
#[derive(Clone, Copy)]
struct Blank {
    ty: Type,
    binds: Option<Type>,
}

/// One construct with blanks for its subterms.
type Frame = Kind<Blank>;

#[derive(Clone, Copy)]
enum Move {
    Introduce,
    Variable,
    Diverge,
    /// Takes a variable apart.
    Inspect,
    /// Takes a new term apart.
    Eliminate,
    Recurse([Type; 2]),
}

impl Terms {
    pub fn of(language: Language) -> Terms {
        Terms { language }
    }

    /// A closed value, unless the type has none.
    pub fn value(self, choices: &mut Choices, ty: Type) -> Option<Term> {
        self.value_in(choices, &[], ty)
    }

    /// A term whose free variables have the types of `scope`, innermost last. It may diverge.
    pub fn term(self, choices: &mut Choices, scope: &[Type], ty: Type) -> Term {
        self.term_in(choices, &scope.iter().copied().map(Some).collect::<Vec<_>>(), ty)
    }

    /// A closed evaluation context that takes a `hole` to a `ty`.
    pub fn continuation(self, choices: &mut Choices, hole: Type, ty: Type) -> Term {
        self.around(choices, &[], hole, ty, true)
    }

    /// A closed program context that takes a closed term of type `hole` to a `ty`.
    pub fn context(self, choices: &mut Choices, hole: Type, ty: Type) -> Term {
        self.around(choices, &[], hole, ty, false)
    }

    /// A term that reduces to the closed term `reduct`, in no steps or more.
    pub fn reducing_to(self, choices: &mut Choices, reduct: &Term) -> Term {
        if choices.number(&[2, choices.growing(8)]) == 0 {
            return reduct.clone();
        }
        let focus = Focus::of(reduct);
        let frames = choices.one_of((0..=focus.frames()).rev()).unwrap_or(0);
        let next = focus.enclosing(frames).unwrap_or(reduct).clone();
        let Some(ty) = Typer::new(self.language).type_of(&next) else { return reduct.clone() };
        let earlier = match choices.number(&[2, 2, 2, if next.is_value() { 3 } else { 0 }]) {
            0 => named(Kind::Seq(Term::unit(), next)),
            1 => named(Kind::If(Term::bool(false), self.fill(choices, &[], Blank::of(ty)), next)),
            3 if next.is_value() => Term::pair(next.clone(), next).project(Side::Left),
            _ => bind(Type::unit(), Term::unit(), next),
        };
        choices.part(|choices| self.reducing_to(choices, &focus.replace(frames, earlier)))
    }

    fn value_in(self, choices: &mut Choices, scope: &Scope, ty: Type) -> Option<Term> {
        ty.smallest()?;
        let frame = self.introduction(choices, ty, true)?;
        let part = |blank: &Blank, _| match blank.binds {
            Some(_) => Ok(self.fill(choices, scope, *blank)),
            None => choices.part(|choices| self.value_in(choices, scope, blank.ty)).ok_or(()),
        };
        frame.try_map(part, |ty| Ok(*ty)).ok().map(named)
    }

    pub(super) fn term_in(self, choices: &mut Choices, scope: &Scope, ty: Type) -> Term {
        let variables =
            || scope.iter().rev().zip(0..).filter_map(|(ty, index)| Some((Term::var(index), (*ty)?)));
        let fitting = || variables().filter(|(_, own)| self.language.equal_types(*own, ty));
        let mut moves = if may_end_in_value(ty) {
            vec![(8, Move::Introduce), (1, Move::Diverge)]
        } else {
            vec![(1, Move::Diverge), (choices.growing(8), Move::Introduce)]
        };
        moves.extend(fitting().next().map(|_| (8, Move::Variable)));
        moves.extend(variables().next().map(|_| (choices.growing(16), Move::Inspect)));
        moves.push((choices.growing(7), Move::Eliminate));
        if let TypeKind::Binary(Former::Arrow, parts) = self.language.expose(ty).kind() {
            moves.push((choices.growing(3), Move::Recurse(parts)));
        }
        let term = choices.weighted(&moves).and_then(|chosen| match chosen {
            Move::Diverge => None,
            Move::Variable => choices.one_of(fitting()).map(|(variable, _)| variable),
            Move::Introduce => {
                self.introduction(choices, ty, false).map(|frame| self.complete(choices, scope, &frame))
            }
            Move::Inspect => {
                let (variable, own) = choices.one_of(variables())?;
                Some(self.inspect(choices, scope, variable, own, ty))
            }
            Move::Eliminate => {
                self.elimination(choices, ty).map(|frame| self.complete(choices, scope, &frame))
            }
            Move::Recurse(parts) => {
                let functional =
                    choices.part(|choices| self.value_in(choices, scope, Type::arrow(ty, ty)))?;
                Some(self.language.fixed_point(&functional, parts))
            }
        });
        term.unwrap_or_else(|| self.language.omega(ty))
    }

    /// A context. With `is_evaluated`, its hole is the next place to be evaluated.
    fn around(self, choices: &mut Choices, scope: &Scope, hole: Type, ty: Type, is_evaluated: bool) -> Term {
        let frame = match choices.number(&[2, 4, choices.growing(3), choices.growing(6)]) {
            0 => None,
            1 => return self.inspect(choices, scope, Term::hole(hole), hole, ty),
            2 => self.introduction(choices, ty, false),
            _ => self.elimination(choices, ty),
        };
        let context = frame.and_then(|frame| {
            let places = match frame {
                Kind::Lambda(..) if is_evaluated => 0,
                Kind::If(..) | Kind::Case(..) | Kind::Seq(..) if is_evaluated => 1,
                _ => frame.parts().count(),
            };
            let (place, mut positions) = (choices.one_of(0..places)?, 0..);
            let part = |blank: &Blank, _| match positions.next() {
                Some(position) if position == place => Ok(choices
                    .part(|choices| self.around(choices, &blank.scope(scope), hole, blank.ty, is_evaluated))),
                Some(position) if position < place && is_evaluated => {
                    choices.part(|choices| self.value_in(choices, scope, blank.ty)).ok_or(())
                }
                _ => Ok(self.fill(choices, scope, *blank)),
            };
            frame.try_map(part, |ty| Ok(*ty)).ok().map(named)
        });
        context.unwrap_or_else(|| self.hand_on(choices, scope, Term::hole(hole), hole, ty))
    }

    /// The constructor of the type. With `for_value`, only one whose parts have values.
    fn introduction(self, choices: &mut Choices, ty: Type, for_value: bool) -> Option<Frame> {
        Some(match self.language.expose(ty).kind() {
            TypeKind::Unit => Kind::Unit,
            TypeKind::Bool => Kind::Bool(choices.either([true, false])),
            TypeKind::Binary(Former::Product, parts) => Kind::Pair(parts.map(Blank::of)),
            TypeKind::Binary(Former::Arrow, [argument, result]) => {
                Kind::Lambda(Name::BLANK, argument, Blank { ty: result, binds: Some(argument) })
            }
            TypeKind::Binary(Former::Sum, parts) => {
                let mut sides = Side::BOTH;
                sides.sort_by_key(|&side| parts[side].smallest().map_or(u64::MAX, |size| size.0));
                let [small, large] = sides;
                let mut tags = vec![(2, small)];
                if !for_value || parts[large].smallest().is_some() {
                    tags.push((if parts[large].has_mu() { choices.growing(4) } else { 2 }, large));
                }
                let side = choices.weighted(&tags)?;
                Kind::Inject(side, ty, Blank::of(parts[side]))
            }
            TypeKind::Mu(_) => Kind::Fold(ty, Blank::of(ty.unroll())),
            _ => return None,
        })
    }

    /// A construct that takes some new term apart, and gives a `ty`.
    fn elimination(self, choices: &mut Choices, ty: Type) -> Option<Frame> {
        let mut weights = vec![2, 3, 5, 2, 3];
        let is_function = ty.components(Former::Arrow).is_some();
        if self.language.has(Features::FOLD) || (is_function && self.language.has(Features::FIX)) {
            weights.push(1);
        }
        let (construct, side) =
            (choices.number(&weights), |choices: &mut Choices| choices.either(Side::BOTH));
        let other = |choices: &mut Choices| choices.part(|choices| Types::of(self.language).ty(choices));
        Some(match construct {
            0 => Kind::Seq(Blank::of(Type::unit()), Blank::of(ty)),
            1 => Kind::If(Blank::of(Type::bool()), Blank::of(ty), Blank::of(ty)),
            2 => {
                let argument = other(choices);
                Kind::App(Blank::of(Type::arrow(argument, ty)), Blank::of(argument))
            }
            3 => {
                let side = side(choices);
                let [first, second] = side.arrange(ty, other(choices));
                Kind::Project(side, Blank::of(Type::product(first, second)))
            }
            4 => {
                let payloads @ [left, right] = [other(choices), other(choices)];
                let arm = |payload| Arm { name: Name::BLANK, body: Blank { ty, binds: Some(payload) } };
                Kind::Case(Blank::of(Type::sum(left, right)), payloads.map(arm))
            }
            _ if self.language.has(Features::FIX) => Kind::Fix(ty, Blank::of(Type::arrow(ty, ty))),
            _ => Kind::Unfold(Blank::of(Type::new(TypeKind::Mu(ty)))),
        })
    }

    /// Takes apart `subject`, which has the type `own`, and goes on to make a `ty`.
    fn inspect(self, choices: &mut Choices, scope: &Scope, subject: Term, own: Type, ty: Type) -> Term {
        let mut rest = |binds| self.fill(choices, scope, Blank { ty, binds });
        let (part, own) = match self.language.expose(own).kind() {
            TypeKind::Bool => return named(Kind::If(subject, rest(None), rest(None))),
            TypeKind::Binary(Former::Sum, payloads) => {
                let arms = payloads.map(|payload| Arm { name: Name::BLANK, body: rest(Some(payload)) });
                return named(Kind::Case(subject, arms));
            }
            TypeKind::Binary(Former::Product, parts) => {
                let side = choices.either(Side::BOTH);
                (subject.project(side), parts[side])
            }
            TypeKind::Binary(Former::Arrow, [argument, result]) => {
                (subject.apply(self.fill(choices, scope, Blank::of(argument))), result)
            }
            TypeKind::Mu(_) => (subject.unfold(), own.unroll()),
            _ => return named(Kind::Seq(subject, rest(None))),
        };
        if choices.number(&[2, choices.growing(3)]) == 0 {
            self.hand_on(choices, scope, part, own, ty)
        } else {
            choices.part(|choices| self.inspect(choices, scope, part, own, ty))
        }
    }

    /// `subject` itself if it is a `ty`, and otherwise a `let` that binds it.
    fn hand_on(self, choices: &mut Choices, scope: &Scope, subject: Term, own: Type, ty: Type) -> Term {
        if self.language.equal_types(own, ty) {
            return subject;
        }
        bind(own, subject, self.fill(choices, scope, Blank { ty, binds: Some(own) }))
    }

    fn complete(self, choices: &mut Choices, scope: &Scope, frame: &Frame) -> Term {
        named(frame.map(|blank, _| self.fill(choices, scope, *blank), |ty| *ty))
    }

    fn fill(self, choices: &mut Choices, scope: &Scope, blank: Blank) -> Term {
        choices.part(|choices| self.term_in(choices, &blank.scope(scope), blank.ty))
    }
}

impl Blank {
    fn of(ty: Type) -> Blank {
        Blank { ty, binds: None }
    }

    fn scope(self, outer: &Scope) -> Vec<Option<Type>> {
        outer.iter().copied().chain(self.binds.map(Some)).collect()
    }
}

/// Whether the simplest choices give a value of the type. They would not end at `mu a. Unit -> a`.
pub(super) fn may_end_in_value(ty: Type) -> bool {
    ty.smallest().is_some() && (ty.is_first_order() || !ty.has_mu())
}

/// `let x = bound in body`, where `bound` has the type `ty`.
pub(super) fn bind(ty: Type, bound: Term, body: Term) -> Term {
    Term::new(Kind::Lambda(name_for(&body).in_let(), ty, body)).apply(bound)
}

/// The term, with names for the variables that it binds.
pub(super) fn named(mut kind: Kind) -> Term {
    match &mut kind {
        Kind::Lambda(name, _, body) => *name = name_for(body),
        Kind::Case(_, arms) => arms.iter_mut().for_each(|arm| arm.name = name_for(&arm.body)),
        _ => {}
    }
    Term::new(kind)
}

fn name_for(body: &Term) -> Name {
    if body.occurrences(Var(0)) == 0 { Name::BLANK } else { Name::fixed("x") }
}
