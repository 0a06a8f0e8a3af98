//! The machine's moves between steps, by which it finds the next redex.

use super::env::Env;
use super::stack::Frame;
use super::value::{Shape, Value};
use super::{Control, Machine};
use crate::calculus::{Kind, Term};

/// A frame, and the value in its hole.
type Redex<'t> = (Frame<'t>, Value<'t>);

impl<'t> Machine<'t> {
    /// `Err` has the final value, or a term with no operand: `omega`, `callcc`, a hole or a free variable.
    ///
    /// A frame whose operand is a value already never goes on the stack.
    #[inline]
    pub(super) fn seek(&mut self, mut control: Control<'t>) -> Result<Redex<'t>, Control<'t>> {
        loop {
            let (frame, value) = match control {
                Control::Return(value) => self.pop(value)?,
                Control::Evaluate(term, env) => match self.immediate(term, &env) {
                    Some(value) => self.pop(value)?,
                    None => self.descend(term, env)?,
                },
            };
            match self.fill(frame, value) {
                Err(next) => control = next,
                redex => return redex,
            }
        }
    }

    #[inline]
    fn pop(&mut self, value: Value<'t>) -> Result<Redex<'t>, Control<'t>> {
        let Some(frame) = self.stack.pop() else { return Err(Control::Return(value)) };
        if let Some(watch) = &mut self.watch {
            watch.returned_to(self.stack.len());
        }
        Ok((frame, value))
    }

    /// Pushes frames down to the first operand that is a value.
    #[inline]
    fn descend(&mut self, mut term: &'t Term, env: Env<'t>) -> Result<Redex<'t>, Control<'t>> {
        loop {
            let first = match term.kind() {
                Kind::App(first, _)
                | Kind::If(first, ..)
                | Kind::Let(_, first, _)
                | Kind::Case(first, _)
                | Kind::Seq(first, _)
                | Kind::Operation(_, [first, _])
                | Kind::Project(_, first)
                | Kind::Read(first) => Some(first),
                Kind::Callcc(..) => None,
                kind => kind.parts().next(),
            };
            let Some(first) = first else { return Err(Control::Evaluate(term, env)) };
            let frame = |env| {
                if let Kind::Tuple(_) = term.kind() {
                    Frame::Component(term, env, Vec::new())
                } else {
                    Frame::First(term, env)
                }
            };
            match self.immediate(first, &env) {
                Some(value) => return Ok((frame(env), value)),
                None => self.stack.push(frame(env.clone())),
            }
            term = first;
        }
    }

    #[inline]
    fn immediate(&mut self, term: &'t Term, env: &Env<'t>) -> Option<Value<'t>> {
        match term.kind() {
            Kind::Var(var) => env.get(*var).cloned(),
            Kind::Operation(..) => self.compute(term, env),
            _ if term.is_value() && term.is_closed() => Some(Value::Quoted(term)),
            Kind::Lambda(..) | Kind::TypeLambda(..) => {
                Some(Value::new(Shape::Closure(term, env.clone()), &self.tally))
            }
            _ => None,
        }
    }

    /// Goes on to the second operand of `frame`.
    #[inline(always)]
    fn second(
        &mut self,
        frame: Frame<'t>,
        operand: &'t Term,
        env: Env<'t>,
    ) -> Result<Redex<'t>, Control<'t>> {
        if let Some(value) = self.immediate(operand, &env) {
            return Ok((frame, value));
        }
        self.stack.push(frame);
        Err(Control::Evaluate(operand, env))
    }

    /// Puts a value in the hole of a frame: that is a redex, or leads on without a step.
    #[inline]
    fn fill(&mut self, frame: Frame<'t>, value: Value<'t>) -> Result<Redex<'t>, Control<'t>> {
        let build = |shape| Control::Return(Value::new(shape, &self.tally));
        Err(match frame {
            Frame::Second(first) => build(Shape::Pair([first, value])),
            Frame::Component(tuple, env, mut done) => {
                done.push(value);
                match tuple.kind().parts().nth(done.len()) {
                    Some(next) => {
                        self.stack.push(Frame::Component(tuple, env.clone(), done));
                        Control::Evaluate(next, env)
                    }
                    None => build(Shape::Tuple(done)),
                }
            }
            Frame::ApplyTo(argument) => return Ok((Frame::Argument(value), argument)),
            Frame::First(term, env) => match term.kind() {
                Kind::App(_, argument) => {
                    return self.second(Frame::Argument(value), argument, env);
                }
                Kind::Pair([_, second]) => {
                    self.stack.push(Frame::Second(value));
                    Control::Evaluate(second, env)
                }
                Kind::Operation(_, [_, second]) | Kind::Write([_, second]) | Kind::Throw(_, [_, second]) => {
                    return self.second(Frame::Operand(term, env.clone(), value), second, env);
                }

                Kind::Inject(side, ty, _) => build(Shape::Inject(*side, env.close_type(*ty), value)),
                Kind::Fold(ty, _) => build(Shape::Fold(env.close_type(*ty), value)),
                Kind::Pack(types, _) => build(Shape::Pack(types.map(|ty| env.close_type(ty)), value)),
                Kind::Instantiate(ty, _) => build(Shape::Instance(env.close_type(*ty), value)),
                Kind::Proxy(boundary, ty, _) => build(Shape::Proxy(*boundary, env.close_type(*ty), value)),
                Kind::Fix(ty, _) => return Ok((Frame::Fix(*ty), value)),
                _ => return Ok((Frame::First(term, env), value)),
            },
            redex => return Ok((redex, value)),
        })
    }
}
