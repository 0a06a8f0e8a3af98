//! Pairs of terms of one language that are equivalent, or nearly so.
//!
//! What is an equivalence in one language is a near miss in another: calls commute unless they can
//! raise, and an idle call can be dropped unless it can diverge.

use super::Choices;
use super::moves::{given_by, may_end_in_value};
use super::site::{Blank, Frame, Site};
use crate::calculus::{Former, Kind, Operands, Side, Term, Type};

#[derive(Clone, Copy)]
enum Likeness {
    Same,
    /// One constant or one branch differs, perhaps in code that never runs.
    NearMiss,
    Unrelated,
    /// One side diverges.
    Spoilt,
    /// One constructor, with parts that are alike.
    Introduced,
    Eliminated,
    /// One side goes through the other dialect and back.
    RoundTrip,
    /// One side runs something first, and ignores the result.
    Idle,
    /// Two things are run in either order.
    Reordered,
    /// One side runs something twice.
    Repeated,
}

impl Site {
    pub fn alike_values(&self, choices: &mut Choices, ty: Type) -> Option<[Term; 2]> {
        if ty.is_symbolic() && !self.is_in_code || choices.number(&[1, 4]) == 0 {
            let value = choices.layer(|choices| self.value(choices, ty))?;
            return Some(if choices.either([false, true]) {
                near_miss(choices, value)
            } else {
                twice(value)
            });
        }
        ty.smallest()?;
        let frame = self.introduction(choices, ty, true)?;
        self.build_each(&frame, |site, _, blank| {
            choices.part(|choices| match frame {
                Kind::Lambda(..) => site.alike(choices, blank.ty),
                _ => site.alike_values(choices, blank.ty),
            })
        })
    }

    pub fn alike(&self, choices: &mut Choices, ty: Type) -> Option<[Term; 2]> {
        if self.is_in_code {
            return self.alike_values(choices, ty);
        }
        let site = self.within(ty);
        let is_free = site.may_jump() && site.lifted(ty) == ty;
        let may_bind = is_free && site.dialect().operands() != Operands::TailCalls;
        let effects = if site.variables().any(|(_, own)| !own.is_first_order()) { 9 } else { 2 };
        let options = [
            (2, Likeness::Same, true),
            (3, Likeness::NearMiss, true),
            (1, Likeness::Unrelated, true),
            (1, Likeness::Spoilt, is_free && site.omega(ty).is_some()),
            (
                choices.growing(if ty.is_first_order() { 3 } else { 14 }),
                Likeness::Introduced,
                may_end_in_value(ty),
            ),
            (choices.growing(2), Likeness::Eliminated, is_free),
            (2, Likeness::RoundTrip, site.boundary(ty).is_some()),
            (choices.growing(effects / 2), Likeness::Idle, may_bind),
            (choices.growing(effects), Likeness::Reordered, may_bind),
            (choices.growing(effects / 2), Likeness::Repeated, may_bind),
        ];
        let offered = options.into_iter().filter(|option| option.2).map(|(weight, own, _)| (weight, own));
        let chosen = choices.weighted(&Vec::from_iter(offered))?;
        site.pair(choices, chosen, ty).or_else(|| site.fill(choices, Blank::of(ty)).map(twice))
    }

    fn pair(&self, choices: &mut Choices, likeness: Likeness, ty: Type) -> Option<[Term; 2]> {
        let term = |choices: &mut Choices| choices.layer(|choices| self.term(choices, ty));
        let congruent = |choices: &mut Choices, frame: Frame| {
            self.build_each(&frame, |site, _, blank| choices.part(|choices| site.alike(choices, blank.ty)))
        };
        let [plain, other] = match likeness {
            Likeness::Same => return term(choices).map(twice),
            Likeness::NearMiss => return term(choices).map(|term| near_miss(choices, term)),
            Likeness::Unrelated => return Some([term(choices)?, term(choices)?]),
            Likeness::Introduced => {
                return self.introduction(choices, ty, false).and_then(|frame| congruent(choices, frame));
            }
            Likeness::Eliminated => {
                return self.elimination(choices, ty).and_then(|frame| congruent(choices, frame));
            }
            Likeness::Spoilt => [term(choices)?, self.omega(ty)?],
            Likeness::RoundTrip => {
                let plain = term(choices)?;
                let back = |site: &Site, ty| site.build(&site.boundary(ty)?, |_, _, _| Some(plain.clone()));
                [plain.clone(), self.build(&self.boundary(ty)?, |site, _, blank| back(site, blank.ty))?]
            }
            Likeness::Idle | Likeness::Reordered | Likeness::Repeated => {
                self.effects(choices, likeness, ty)?
            }
        };
        Some(choices.either(Side::BOTH).arrange(plain, other))
    }

    /// Two terms that run the same things before the same body, but not in the same way.
    fn effects(&self, choices: &mut Choices, likeness: Likeness, ty: Type) -> Option<[Term; 2]> {
        let first = choices.part(|choices| self.effect(choices, ty))?;
        let second = match likeness {
            Likeness::Reordered => choices.part(|choices| self.effect(choices, ty))?,
            _ => first.clone(),
        };
        let mut site = self.clone();
        let is_used = !matches!(likeness, Likeness::Idle);
        let [x, y] = [first, second].map(|(term, own)| (site.bind(is_used.then_some(own)), term, own));
        let body = site.fill(choices, Blank::of(ty))?;
        let before = |(id, bound, own): &(_, Term, Type), rest: Term| {
            let parts = [bound.clone(), rest.capture(&[*id])];
            site.build(&site.binding(*own, ty), |_, position, _| parts.get(position).cloned())
        };
        let both = before(&x, before(&y, body.clone())?)?;
        Some(match likeness {
            Likeness::Idle => [body.clone(), before(&x, body)?],
            Likeness::Reordered => [both, before(&y, before(&x, body)?)?],
            _ => {
                let first = site.variables().nth(1)?.0;
                [before(&x, body.capture(&[y.0]).substitute(&first))?, both]
            }
        })
    }

    /// Something to run, and the type of its value: a call of a variable, if one can be called.
    fn effect(&self, choices: &mut Choices, ty: Type) -> Option<(Term, Type)> {
        let functions = self.variables().filter(|(_, own)| own.built_by(Former::Arrow).is_some());
        if let Some((function, own)) = choices.one_of(functions)
            && choices.number(&[4, 1]) == 0
            && let Some((call, result)) = self.step(choices, function, own, ty)
            && self.lifted(given_by(result)) == result
        {
            return Some((call, given_by(result)));
        }
        let own = self.any_type(choices);
        Some((self.fill(choices, Blank::of(self.lifted(own)))?, own))
    }
}

fn twice(term: Term) -> [Term; 2] {
    [term.clone(), term]
}

/// The term, and the same with one change that keeps its type.
pub fn near_miss(choices: &mut Choices, term: Term) -> [Term; 2] {
    let mut count = 0;
    changed(&term, &mut || {
        count += 1;
        false
    });
    let chosen = choices.one_of(0..count);
    let mut numbers = 0..;
    let other = changed(&term, &mut || numbers.next() == chosen);
    choices.either(Side::BOTH).arrange(term, other)
}

/// Makes each possible change that `is_chosen` agrees to.
fn changed(term: &Term, is_chosen: &mut impl FnMut() -> bool) -> Term {
    let change = match term.kind() {
        Kind::Bool(value) => Some(Kind::Bool(!value)),
        Kind::Int(number) => Some(Kind::Int(i64::from(*number == 0.into()).into())),
        Kind::IfZero(number, yes, no) => Some(Kind::IfZero(number.clone(), no.clone(), yes.clone())),
        Kind::If(condition, yes, no) => Some(Kind::If(condition.clone(), no.clone(), yes.clone())),
        Kind::Inject(side, ty, payload) if matches!(ty.parts(), [left, right] if left == right) => {
            payload.is_value().then(|| Kind::Inject(side.other(), *ty, payload.clone()))
        }
        _ => None,
    };
    match change.filter(|_| is_chosen()) {
        Some(kind) => Term::new(kind),
        None => term.map(|part, _| changed(part, is_chosen)),
    }
}
