//! The ways to fill a site with a value, a term or a context.

use super::Choices;
use super::site::{Blank, Frame, Site, arms};
use crate::calculus::{
    Features, Former, Kind, Name, Operands, Quantifier, Side, Term, Type, TypeKind, Wrapper,
};

#[derive(Clone, Copy)]
enum Move {
    Introduce,
    Variable,
    Diverge,
    /// Gives up on choosing.
    Settle,
    /// Takes a variable apart.
    Inspect,
    /// Takes a new term apart, with a construct that is chosen first.
    Eliminate,
    /// The same, with a type that is chosen first.
    Open,
    Recurse([Type; 2]),
    /// Gets the type out of a variable that leads to it.
    Reach,
    Cross,
    /// Among exceptions, a computation in the place of an operand.
    Compute,
}

impl Site {
    pub fn value(&self, choices: &mut Choices, ty: Type) -> Option<Term> {
        if ty.is_symbolic() && self.fitting(ty).next().is_some() {
            return choices.one_of(self.fitting(ty));
        }
        ty.smallest()?;
        let frame = self.introduction(choices, ty, true)?;
        self.build(&frame, |site, _, blank| match frame.is_abstraction() {
            true => site.fill(choices, blank),
            false => choices.part(|choices| site.value(choices, blank.ty)),
        })
    }

    /// `None` only where nothing can diverge.
    pub fn term(&self, choices: &mut Choices, ty: Type) -> Option<Term> {
        let site = self.within(ty);
        let term =
            choices.weighted(&site.moves(choices, ty)).and_then(|chosen| site.make(choices, chosen, ty));
        term.or_else(|| site.simplest(ty)).or_else(|| site.omega(ty))
    }

    fn moves(&self, choices: &Choices, ty: Type) -> Vec<(u32, Move)> {
        let stop = if self.omega(ty).is_some() { Move::Diverge } else { Move::Settle };
        let is_abstract = matches!(ty.kind(), TypeKind::Abstract(_));
        let mut moves = match stop {
            _ if is_abstract => vec![(2, Move::Settle)],
            _ if !may_end_in_value(ty) => vec![(1, stop), (choices.growing(8), Move::Introduce)],
            // Where every operand is named, each would be one more chance to diverge.
            Move::Diverge if self.is_operand(ty) => vec![(8, Move::Introduce)],
            Move::Diverge => vec![(8, Move::Introduce), (1, stop)],
            _ => vec![(8, Move::Introduce)],
        };
        moves.extend(self.fitting(ty).next().map(|_| (8, Move::Variable)));
        let is_free = self.may_jump() && !self.is_operand(ty);
        let recursive = self.language.expose(ty).built_by(Former::Arrow).filter(|_| {
            !self.has(Features::CLOSED_CODE) && (self.has(Features::MU) || self.has(Features::FIX))
        });
        let growing = [
            (16, (is_free && self.variables().next().is_some()).then_some(Move::Inspect)),
            (7, is_free.then_some(Move::Eliminate)),
            (3, recursive.map(Move::Recurse)),
            (4, (is_free && self.has(Features::LET)).then_some(Move::Open)),
            (4, self.boundary(ty).map(|_| Move::Cross)),
            (3, self.is_operand(ty).then_some(Move::Compute)),
        ];
        moves.extend(growing.into_iter().filter_map(|(weight, own)| Some((choices.growing(weight), own?))));
        if self.has(Features::FORALL) && !self.routes(ty).is_empty() {
            moves.push((choices.growing(if is_abstract { 40 } else { 10 }), Move::Reach));
        }
        moves
    }

    /// Whether the type is that of an operand among exceptions, where every other term is a computation.
    fn is_operand(&self, ty: Type) -> bool {
        self.lifted(ty) != ty
    }

    fn make(&self, choices: &mut Choices, chosen: Move, ty: Type) -> Option<Term> {
        let frame = match chosen {
            Move::Introduce => self.introduction(choices, ty, false)?,
            Move::Eliminate => self.elimination(choices, ty)?,
            Move::Cross => self.boundary(ty)?,
            Move::Settle => return None,
            Move::Diverge => return self.omega(ty),
            Move::Variable => return choices.one_of(self.fitting(ty)),
            Move::Compute => return self.fill(choices, Blank::of(self.lifted(ty))),
            Move::Inspect => {
                let (variable, own) = choices.one_of(self.variables())?;
                return self.inspect(choices, variable, own, ty);
            }
            Move::Open => return self.open(choices, ty),
            Move::Recurse(parts) => {
                let functional = choices.part(|choices| self.value(choices, Type::arrow(ty, ty)))?;
                return Some(self.dialect().fixed_point(&functional, parts));
            }
            Move::Reach => {
                let route = choices.one_of(self.routes(ty))?;
                // Passing a continuation is no growth: its body is.
                return self.follow(&route, |site, ty| match ty.kind() {
                    TypeKind::Abstract(_) => site.fill(choices, Blank::of(ty)),
                    _ => choices.layer(|choices| site.term(choices, ty)),
                });
            }
        };
        self.complete(choices, &frame, None)
    }

    fn open(&self, choices: &mut Choices, ty: Type) -> Option<Term> {
        let own = self.any_type(choices);
        if self.has(Features::EXCEPTIONS) && choices.either([false, true]) {
            let payloads @ [value, exception] = [own, self.type_argument(choices, Type::empty())];
            let handler = Kind::Handle(Blank::of(Type::computation(exception, value)), arms(payloads, ty));
            return self.complete(choices, &handler, None);
        }
        self.bind_and_inspect(choices, None, own, ty)
    }

    /// Binds `subject`, or else a new term, and takes its value apart. That has the type `own`.
    fn bind_and_inspect(
        &self,
        choices: &mut Choices,
        subject: Option<Term>,
        own: Type,
        ty: Type,
    ) -> Option<Term> {
        self.build(&self.binding(own, ty), |site, position, blank| match position {
            0 => subject.clone().or_else(|| site.fill(choices, blank)),
            _ => choices.part(|choices| site.inspect(choices, site.variables().next()?.0, own, ty)),
        })
    }

    /// A context. With `is_evaluated`, its hole is the next place to be evaluated.
    pub fn around(&self, choices: &mut Choices, hole: Type, ty: Type, is_evaluated: bool) -> Option<Term> {
        let ty = self.lifted(ty);
        let site = self.within(ty);
        let frame = match choices.number(&[2, 4, choices.growing(3), choices.growing(6)]) {
            0 => None,
            1 if site.may_jump()
                && let Some(context) = site.inspect_hole(choices, hole, ty) =>
            {
                return Some(context);
            }
            3 if site.may_jump() => site.elimination(choices, ty),
            _ => site.introduction(choices, ty, false),
        };
        let context = frame.and_then(|frame| {
            let places = match frame {
                Kind::TypeLambda(..) => 0,
                _ if is_evaluated => frame.evaluated().min(frame.parts().count()),
                _ => frame.parts().count(),
            };
            let place = choices.one_of(0..places)?;
            // The sugar may take a hole for a value, and name what comes after it first.
            let is_named = site.dialect().operands() != Operands::Nested;
            let values = if !is_evaluated {
                0
            } else if is_named {
                places
            } else {
                place
            };
            site.build(&frame, |site, position, blank| match position {
                _ if position == place => {
                    choices.part(|choices| site.around(choices, hole, blank.ty, is_evaluated))
                }
                _ if position < values => choices.part(|choices| site.value(choices, blank.ty)),
                _ => site.fill(choices, blank),
            })
        });
        context.or_else(|| site.hand_on(choices, Term::hole(hole), hole, ty))
    }

    fn inspect_hole(&self, choices: &mut Choices, hole: Type, ty: Type) -> Option<Term> {
        if self.dialect().operands() == Operands::Nested || hole.is_computation() {
            return self.inspect(choices, Term::hole(hole), hole, ty);
        }
        self.bind_and_inspect(choices, Some(Term::hole(hole)), hole, ty)
    }

    /// Takes apart `subject`, which has the type `own`, and goes on to make a `ty`.
    fn inspect(&self, choices: &mut Choices, subject: Term, own: Type, ty: Type) -> Option<Term> {
        let (first, rest) = (Blank::of(own), Blank::of(ty));
        let frame = match self.language.expose(own).kind() {
            TypeKind::Bool => Kind::If(first, rest, rest),
            TypeKind::Int => Kind::IfZero(first, rest, rest),
            TypeKind::Unary(Wrapper::Ref, content) if choices.either([false, true]) => {
                let write =
                    self.complete(choices, &Kind::Write([first, Blank::of(content)]), Some(&subject))?;
                return self.complete(choices, &self.binding(Type::unit(), ty), Some(&write));
            }
            TypeKind::Unary(Wrapper::Cont, taken) => {
                let value = choices.part(|choices| self.value(choices, taken))?;
                return Some(Term::new(Kind::Throw(ty, [value, subject])));
            }
            TypeKind::Unit if self.has(Features::SEQUENCE) => Kind::Seq(first, rest),
            TypeKind::Binary(Former::Sum, payloads) => Kind::Case(first, arms(payloads, ty)),
            TypeKind::Binary(Former::Computation, payloads @ [value, _]) => {
                if self.lifted(value) == own && choices.either([true, false]) {
                    return self.bind_and_inspect(choices, Some(subject), value, ty);
                }
                Kind::Handle(first, arms(payloads, ty))
            }
            TypeKind::Quantified(Quantifier::Exists, body) => {
                let inside = body.substitute(self.next_abstract());
                Kind::Unpack([Name::fixed("a"), Name::BLANK], first, Blank::under(inside, ty))
            }
            TypeKind::Unit | TypeKind::Empty | TypeKind::Abstract(_) => {
                return self.hand_on(choices, subject, own, ty);
            }
            _ => {
                let (part, own) = self.step(choices, subject, own, ty)?;
                if matches!(part.kind(), Kind::App(..)) && self.dialect().operands() == Operands::TailCalls {
                    return (own == ty).then_some(part);
                }
                return match choices.number(&[2, choices.growing(3)]) {
                    0 => self.hand_on(choices, part, own, ty),
                    _ => choices.part(|choices| self.inspect(choices, part, own, ty)),
                };
            }
        };
        self.complete(choices, &frame, Some(&subject))
    }

    /// A component of `subject`, or what it unfolds to, or a call of it; and the type of that.
    pub fn step(&self, choices: &mut Choices, subject: Term, own: Type, ty: Type) -> Option<(Term, Type)> {
        Some(match self.language.expose(own).kind() {
            TypeKind::Binary(Former::Arrow, [argument, result]) => {
                let call = Kind::App(Blank::of(own), Blank::of(argument));
                (self.within(result).complete(choices, &call, Some(&subject))?, result)
            }
            TypeKind::Quantified(Quantifier::Forall, body) => {
                let argument = self.type_argument(choices, given_by(ty));
                self.step(choices, subject.instantiate(argument), body.substitute(argument), ty)?
            }
            TypeKind::Mu(_) => (subject.unfold(), own.unroll()),
            TypeKind::Unary(Wrapper::Box, content) => (subject.unbox(), content),
            TypeKind::Unary(Wrapper::Ref, content) => (Term::new(Kind::Read(subject)), content),
            kind @ (TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_)) => {
                let (index, part) = choices.one_of(kind.parts().iter().copied().enumerate())?;
                (subject.field(index, kind.parts().len()), part)
            }
            _ => return None,
        })
    }

    /// `subject` itself if it is a `ty`, and otherwise a construct that binds it.
    fn hand_on(&self, choices: &mut Choices, subject: Term, own: Type, ty: Type) -> Option<Term> {
        let (subject, own) = match self.lifted(own) {
            lifted if lifted == own => (subject, own),
            lifted => (subject.inject(Side::Left, lifted), lifted),
        };
        if self.language.equal_types(own, ty) {
            return Some(subject);
        }
        let frame = match own.built_by(Former::Computation) {
            Some(payloads @ [value, _]) if self.lifted(value) != own => {
                Kind::Handle(Blank::of(own), arms(payloads, ty))
            }
            _ => self.may_jump().then(|| self.binding(given_by(own), ty))?,
        };
        self.complete(choices, &frame, Some(&subject))
    }

    /// Fills the blanks of a frame, the first of them with `subject` if there is one.
    fn complete(&self, choices: &mut Choices, frame: &Frame, subject: Option<&Term>) -> Option<Term> {
        self.build(frame, |site, position, blank| match subject {
            Some(subject) if position == 0 => Some(subject.clone()),
            _ => site.fill(choices, blank),
        })
    }

    pub fn fill(&self, choices: &mut Choices, blank: Blank) -> Option<Term> {
        if self.is_in_code {
            return choices.layer(|choices| self.value(choices, blank.ty));
        }
        choices.part(|choices| self.term(choices, blank.ty))
    }
}

/// The type of the value that a term of this type gives.
pub fn given_by(ty: Type) -> Type {
    ty.built_by(Former::Computation).map_or(ty, |[value, _]| value)
}

/// Whether the simplest choices give a value of the type. They would not end at `mu a. Unit -> a`.
pub fn may_end_in_value(ty: Type) -> bool {
    ty.smallest().is_some() && (ty.is_first_order() || !ty.has_mu())
}
