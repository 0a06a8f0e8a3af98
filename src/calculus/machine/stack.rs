//! The machine's evaluation context. A capture shares its frames, so `callcc` takes constant time.

use std::rc::Rc;

use super::env::Env;
use super::value::Value;
use crate::calculus::{Kind, Term, Type, deep};

#[derive(Default)]
pub struct Stack<'t> {
    top: Vec<Frame<'t>>,
    below: Captured<'t>,
}

/// The first `height` frames of a chain of segments, counted from the bottom.
#[derive(Clone, Default)]
pub struct Captured<'t> {
    segment: Option<Rc<Segment<'t>>>,
    height: usize,
}

struct Segment<'t> {
    frames: Vec<Frame<'t>>,
    below: Captured<'t>,
}

/// One layer of an evaluation context.
#[derive(Clone)]
pub enum Frame<'t> {
    /// The first part of this term is being evaluated.
    First(&'t Term, Env<'t>),
    /// `v [.]`
    Argument(Value<'t>),
    /// `(v, [.])`
    Second(Value<'t>),
    /// The second operand of this term is being evaluated, and this is the first.
    Operand(&'t Term, Env<'t>, Value<'t>),
    /// The part of this tuple after these values is being evaluated.
    Component(&'t Term, Env<'t>, Vec<Value<'t>>),
    /// `fix [.]`, where the `fix` comes from a delayed recursive occurrence.
    Fix(Type),
    /// `[.] v`, likewise.
    ApplyTo(Value<'t>),
}

impl<'t> Stack<'t> {
    #[inline]
    pub fn push(&mut self, frame: Frame<'t>) {
        self.top.push(frame);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Frame<'t>> {
        self.top.pop().or_else(|| self.below.pop())
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.top.len() + self.below.height
    }

    pub fn capture(&mut self) -> Captured<'t> {
        if !self.top.is_empty() {
            let height = self.len();
            let segment =
                Segment { frames: std::mem::take(&mut self.top), below: std::mem::take(&mut self.below) };
            self.below = Captured { segment: Some(Rc::new(segment)), height };
        }
        self.below.clone()
    }

    pub fn restore(&mut self, captured: Captured<'t>) {
        self.top.clear();
        self.below = captured;
    }

    pub fn around(&self, inner: Term) -> Term {
        self.below.around(self.top.iter().rfold(inner, |inner, frame| frame.around(inner)))
    }
}

impl<'t> Captured<'t> {
    pub fn height(&self) -> usize {
        self.height
    }

    pub fn around(&self, inner: Term) -> Term {
        let mut rest = self.clone();
        std::iter::from_fn(|| rest.pop()).fold(inner, |inner, frame| frame.around(inner))
    }

    fn pop(&mut self) -> Option<Frame<'t>> {
        let segment = self.segment.as_ref()?;
        self.height -= 1;
        let frame = segment.frames.get(self.height - segment.below.height).cloned();
        if self.height == segment.below.height {
            *self = segment.below.clone();
        }
        frame
    }
}

impl Drop for Segment<'_> {
    fn drop(&mut self) {
        let contents = (std::mem::take(&mut self.frames), std::mem::take(&mut self.below));
        deep(|| drop(contents));
    }
}

impl Frame<'_> {
    pub fn around(&self, inner: Term) -> Term {
        match self {
            Frame::First(term, env) => {
                let mut inner = Some(inner);
                let part = |part, binds| inner.take().unwrap_or_else(|| env.close(part, binds));
                Term::new(term.kind().map(part, |ty| env.close_type(*ty)))
            }
            Frame::Component(tuple, env, done) => {
                let rest = tuple.kind().parts().skip(done.len() + 1).map(|part| env.close(part, 0));
                Term::tuple(done.iter().map(Value::term).chain([inner]).chain(rest).collect())
            }
            Frame::Operand(term, env, first) => {
                let mut operands = [first.term(), inner].into_iter();
                Term::new(
                    term.kind().map(
                        |part, _| operands.next().unwrap_or_else(|| part.clone()),
                        |ty| env.close_type(*ty),
                    ),
                )
            }
            Frame::Argument(function) => function.term().apply(inner),
            Frame::Second(first) => Term::pair(first.term(), inner),
            Frame::Fix(ty) => Term::new(Kind::Fix(*ty, inner)),
            Frame::ApplyTo(argument) => inner.apply(argument.term()),
        }
    }
}
