//! The machine's steps: what a frame and the value in its hole contract to.

use super::env::Env;
use super::stack::Frame;
use super::value::{Shape, Value};
use super::{Control, Machine};
use crate::calculus::crossing::Case;
use crate::calculus::stepper::answer;
use crate::calculus::{Boundary, Kind, Side, Size, Term, Type};

/// The effect of a step: what to do next, and the sizes of the redex and of its contractum.
pub struct Contraction<'t> {
    pub next: Control<'t>,
    pub removed: Size,
    pub added: Size,
}

impl<'t> Machine<'t> {
    #[inline]
    pub(super) fn contract(&mut self, frame: &Frame<'t>, value: &Value<'t>) -> Option<Contraction<'t>> {
        let operand = value.size() + Size(1);
        let evaluate = |term, env: Env<'t>, removed| {
            let added = env.size_of(term, 0);
            Contraction { next: Control::Evaluate(term, env), removed, added }
        };
        let give = |part: Value<'t>, removed| {
            let added = part.size();
            Contraction { next: Control::Return(part), removed, added }
        };
        let contraction = match frame {
            Frame::Argument(function) => self.enter(function, value.clone(), operand + function.size()),
            Frame::Fix(ty) => {
                self.enter(value, Value::new(Shape::Recur(*ty, value.clone()), &self.tally), operand)
            }
            Frame::First(term, env) => match term.kind() {
                Kind::Project(side, _) => value.project(*side).map(|part| give(part, operand)),
                Kind::Unfold(_) | Kind::Unbox(_) => value.unfold().map(|inside| give(inside, operand)),
                // The branch that stays is neither removed nor added.
                Kind::Seq(_, rest) => {
                    let next = Control::Evaluate(rest, env.clone());
                    Some(Contraction { next, removed: operand, added: Size(0) })
                }
                Kind::Read(_) if let Some((boundary, ty, behind)) = value.as_proxy() => boundary
                    .reduct(ty, Case::Read)
                    .map(|reduct| evaluate(reduct, Env::default().with(behind), operand)),
                Kind::Allocate(..) | Kind::Read(_) => {
                    self.access(term.kind(), env, value).map(|result| give(result, operand))
                }
                Kind::If(_, yes, no) | Kind::IfZero(_, yes, no) => {
                    value.condition(term.kind()).map(|condition| {
                        let (taken, dropped) = if condition { (yes, no) } else { (no, yes) };
                        let next = Control::Evaluate(taken, env.clone());
                        Contraction { next, removed: operand + env.size_of(dropped, 0), added: Size(0) }
                    })
                }
                Kind::Let(_, _, body) => {
                    Some(evaluate(body, env.clone().with(value.clone()), operand + env.size_of(body, 1)))
                }
                Kind::Field(index, _) => value.field(*index).map(|part| give(part, operand)),
                Kind::Unpack(_, _, body) => value.unpack().map(|(hidden, inside)| {
                    evaluate(
                        body,
                        env.clone().with(Value::Type(hidden)).with(inside),
                        operand + env.size_of(body, 2),
                    )
                }),
                Kind::Boundary(boundary, ty, _) => crossing(*boundary, env.close_type(*ty), value)
                    .map(|(reduct, part)| evaluate(reduct, Env::default().with(part), operand)),
                Kind::Case(_, arms) | Kind::Handle(_, arms) => value.as_injection().map(|(side, payload)| {
                    let size = |side: Side| env.size_of(&arms[side].body, 1);
                    let removed = operand + size(Side::Left) + size(Side::Right);
                    evaluate(&arms[side].body, env.clone().with(payload), removed)
                }),
                _ => None,
            },
            Frame::Operand(term, _, first)
                if let (Kind::Write(_), Some((boundary, ty, behind))) = (term.kind(), first.as_proxy()) =>
            {
                let env = Env::default().with(behind).with(value.clone());
                boundary.reduct(ty, Case::Write).map(|reduct| evaluate(reduct, env, operand + first.size()))
            }
            Frame::Operand(term, _, first) => self.operate(term.kind(), [first, value]),
            Frame::Second(_) | Frame::Component(..) | Frame::ApplyTo(_) => None,
        };
        contraction.or_else(|| {
            let redex = (!self.answers.is_empty()).then(|| frame.around(value.term()))?;
            Some(give(Value::Quoted(answer(&redex, self.answers)?), redex.size()))
        })
    }

    /// The step into the body of `function`.
    #[inline]
    fn enter(&mut self, function: &Value<'t>, argument: Value<'t>, removed: Size) -> Option<Contraction<'t>> {
        if let Some(Shape::Recur(ty, functional)) = function.shape() {
            let added = argument.size() + Size(3);
            self.stack.push(Frame::ApplyTo(argument));
            self.stack.push(Frame::Fix(*ty));
            return Some(Contraction { next: Control::Return(functional.clone()), removed, added });
        }
        let (body, env) = function.as_lambda()?;
        let env = env.with(argument);
        Some(Contraction { removed, added: env.size_of(body, 0), next: Control::Evaluate(body, env) })
    }
}

/// The reduct of a boundary, and the value for its variable.
fn crossing<'t>(boundary: Boundary, ty: Type, operand: &Value<'t>) -> Option<(&'t Term, Value<'t>)> {
    let value = match boundary.takes_result() {
        true => operand.as_injection().filter(|(tag, _)| *tag == Side::Left)?.1,
        false => operand.clone(),
    };
    let (case, part) = match (value.as_injection(), value.unpack(), value.unfold()) {
        (Some((tag, payload)), ..) => (Case::Tag(tag), payload),
        (_, Some((hidden, inside)), _) if boundary.opens(ty) => (Case::Package(hidden), inside),
        (.., Some(inside)) if boundary.opens(ty) => (Case::Lump, inside),
        _ => (Case::Whole, value),
    };
    Some((boundary.reduct(ty, case)?, part))
}
