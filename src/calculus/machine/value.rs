//! The machine's values, and how to read them back as terms.

use std::cell::{Cell, OnceCell};
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;

use super::env::Env;
use super::stack::Captured;
use crate::calculus::{self, Boundary, Fact, Former, Kind, Polynomial, Side, Size, Term, Type, Var, deep};

/// Each variant is one word, so that a value stays in two registers.
#[derive(Clone)]
pub enum Value<'t> {
    /// A closed value of the program, used where it stands.
    Quoted(&'t Term),
    Built(Rc<Built<'t>>),
    Int(i64),

    /// What an environment holds for a type variable.
    Type(Type),
}

pub struct Built<'t> {
    size: Size,
    /// Zero until it is asked for.
    digest: Cell<u64>,
    term: OnceCell<Term>,
    shape: Shape<'t>,
    _tally: Tally,
}

/// Counts the values that are alive, by being shared among them.
#[derive(Clone, Default)]
pub struct Tally(Rc<()>);

impl Tally {
    pub fn count(&self) -> usize {
        Rc::strong_count(&self.0)
    }
}

#[derive(Default)]
pub enum Shape<'t> {
    Pair([Value<'t>; 2]),
    Inject(Side, Type, Value<'t>),
    Fold(Type, Value<'t>),
    Tuple(Vec<Value<'t>>),
    Pack([Type; 2], Value<'t>),
    Instance(Type, Value<'t>),
    Proxy(Boundary, Type, Value<'t>),
    Closure(&'t Term, Env<'t>),
    /// `\y. fix v y`, for this `v`.
    Recur(Type, Value<'t>),
    /// A value with no parts that a run has made: a location, or a large or symbolic integer.
    Made(Term),
    /// A captured evaluation context, with the type of its hole and the size of the rest.
    Stack(Type, Captured<'t>, Size),
    #[default]
    Dropped,
}

static UNIT: LazyLock<Term> = LazyLock::new(Term::unit);
static BOOLEANS: LazyLock<[Term; 2]> = LazyLock::new(|| [false, true].map(Term::bool));

impl<'t> Value<'t> {
    pub fn unit() -> Value<'t> {
        Value::Quoted(&UNIT)
    }

    pub fn bool(holds: bool) -> Value<'t> {
        Value::Quoted(&BOOLEANS[usize::from(holds)])
    }

    pub fn new(shape: Shape<'t>, tally: &Tally) -> Value<'t> {
        let size = match &shape {
            Shape::Pair([a, b]) => a.size() + b.size() + Size(1),
            Shape::Tuple(parts) => parts.iter().fold(Size(1), |size, part| size + part.size()),
            Shape::Inject(_, _, inside)
            | Shape::Fold(_, inside)
            | Shape::Pack(_, inside)
            | Shape::Proxy(_, _, inside)
            | Shape::Instance(_, inside) => inside.size() + Size(1),
            Shape::Made(term) => term.size(),
            Shape::Stack(..) => Size(2),
            _ => Size(1),
        };
        Value::Built(Rc::new(Built {
            size,
            digest: Cell::new(0),
            term: OnceCell::new(),
            shape,
            _tally: tally.clone(),
        }))
    }

    #[inline]
    pub fn size(&self) -> Size {
        match self {
            Value::Quoted(term) => term.size(),
            Value::Built(built) => built.size,
            Value::Int(_) => Size(1),
            Value::Type(_) => Size(0),
        }
    }

    #[inline]
    pub fn shape(&self) -> Option<&Shape<'t>> {
        match self {
            Value::Built(built) => Some(&built.shape),
            _ => None,
        }
    }

    fn quoted(&self) -> Option<&'t Kind> {
        match self {
            Value::Quoted(term) => Some(term.kind()),
            _ => None,
        }
    }

    /// Whether an `if` or an `if0` takes its first branch on this value.
    #[inline]
    pub fn condition(&self, test: &Kind) -> Option<bool> {
        match test {
            Kind::If(..) => {
                if let Kind::Bool(value) = self.quoted()? {
                    Some(*value)
                } else {
                    None
                }
            }
            _ if let Some(word) = self.as_word() => Some(word == 0),
            _ => Fact::equal(&Polynomial::of(&self.term())?, &Polynomial::default()).truth(),
        }
    }

    #[inline]
    pub fn as_word(&self) -> Option<i64> {
        match self {
            Value::Int(word) => Some(*word),
            _ => {
                if let Kind::Int(number) = self.quoted()? {
                    number.small()
                } else {
                    None
                }
            }
        }
    }

    pub fn as_cell(&self) -> Option<calculus::Cell> {
        let kind = if let Some(Shape::Made(term)) = self.shape() { term.kind() } else { self.quoted()? };
        if let Kind::Location(cell, _) = kind { Some(*cell) } else { None }
    }

    /// The body of a continuation that the program came with.
    pub fn as_continuation(&self) -> Option<&'t Term> {
        let Kind::Continuation(code) = self.quoted()? else { return None };
        Some(Value::Quoted(code).as_lambda()?.0)
    }

    pub fn project(&self, side: Side) -> Option<Value<'t>> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Pair(parts)), _) => Some(Value::Quoted(&parts[side])),
            (_, Some(Shape::Pair(parts))) => Some(parts[side].clone()),
            _ => None,
        }
    }

    pub fn field(&self, index: usize) -> Option<Value<'t>> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Tuple(parts)), _) => parts.get(index).map(Value::Quoted),
            (_, Some(Shape::Tuple(parts))) => parts.get(index).cloned(),
            _ => None,
        }
    }

    pub fn unpack(&self) -> Option<(Type, Value<'t>)> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Pack([hidden, _], inside)), _) => Some((*hidden, Value::Quoted(inside))),
            (_, Some(Shape::Pack([hidden, _], inside))) => Some((*hidden, inside.clone())),
            _ => None,
        }
    }

    pub fn as_proxy(&self) -> Option<(Boundary, Type, Value<'t>)> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Proxy(boundary, ty, behind)), _) => Some((*boundary, *ty, Value::Quoted(behind))),
            (_, Some(Shape::Proxy(boundary, ty, behind))) => Some((*boundary, *ty, behind.clone())),
            _ => None,
        }
    }

    pub fn as_injection(&self) -> Option<(Side, Value<'t>)> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Inject(side, _, payload)), _) => Some((*side, Value::Quoted(payload))),
            (_, Some(Shape::Inject(side, _, payload))) => Some((*side, payload.clone())),
            _ => None,
        }
    }

    pub fn unfold(&self) -> Option<Value<'t>> {
        match (self.quoted(), self.shape()) {
            (Some(Kind::Fold(_, inside)), _) => Some(Value::Quoted(inside)),
            (_, Some(Shape::Fold(_, inside))) => Some(inside.clone()),
            _ => None,
        }
    }

    /// The body of a lambda, and the environment that it was closed in.
    #[inline]
    pub fn as_lambda(&self) -> Option<(&'t Term, Env<'t>)> {
        let code = if let Some(Shape::Closure(lambda, env)) = self.shape() {
            (lambda.kind(), env.clone())
        } else {
            self.code()?
        };
        let (Kind::Lambda(_, _, body), env) = code else { return None };
        Some((body, env))
    }

    #[inline]
    pub fn body(&self) -> Option<&'t Term> {
        let kind = if let Some(Shape::Closure(lambda, _)) = self.shape() {
            Some(lambda.kind())
        } else {
            self.quoted()
        };
        if let Some(Kind::Lambda(_, _, body)) = kind { Some(body) } else { Some(self.as_lambda()?.0) }
    }

    /// An abstraction, with the types that it has been applied to in its environment.
    fn code(&self) -> Option<(&'t Kind, Env<'t>)> {
        let (argument, function) = match (self.quoted(), self.shape()) {
            (_, Some(Shape::Closure(lambda, env))) => return Some((lambda.kind(), env.clone())),
            (_, Some(Shape::Instance(argument, function))) => (*argument, function.clone()),
            (Some(Kind::Instantiate(argument, function)), _) => (*argument, Value::Quoted(function)),
            (kind, _) => return Some((kind?, Env::default())),
        };
        let (Kind::TypeLambda(_, body), env) = deep(|| function.code())? else { return None };
        Some((body.kind(), env.with(Value::Type(argument))))
    }

    /// A hash that ignores the variables that a closure does not use.
    pub fn digest(&self) -> u64 {
        let built = match self {
            Value::Int(word) => return FxBuildHasher.hash_one(word),
            Value::Quoted(term) => {
                return self.as_word().map_or(term.digest(), |word| FxBuildHasher.hash_one(word));
            }
            Value::Type(ty) => return FxBuildHasher.hash_one(ty),
            Value::Built(built) => built,
        };
        if built.digest.get() == 0 {
            let mix = |a: u64, b: u64| FxBuildHasher.hash_one((a, b));
            let digest = deep(|| match &built.shape {
                Shape::Pair([a, b]) => mix(a.digest(), b.digest()),
                Shape::Inject(side, _, inside) => mix(1 + *side as u64, inside.digest()),
                Shape::Tuple(parts) => parts.iter().fold(4, |digest, part| mix(digest, part.digest())),
                Shape::Fold(_, inside)
                | Shape::Recur(_, inside)
                | Shape::Pack(_, inside)
                | Shape::Proxy(_, _, inside)
                | Shape::Instance(_, inside) => mix(3, inside.digest()),
                Shape::Closure(lambda, env) => (0..64 - lambda.low_variables().leading_zeros())
                    .filter(|index| lambda.low_variables() >> index & 1 == 1)
                    .filter_map(|index| env.get(Var(index)))
                    .fold(lambda.digest(), |digest, value| mix(digest, value.digest())),
                Shape::Made(term) => term.digest(),
                Shape::Stack(_, frames, size) => mix(frames.height() as u64, size.0),
                Shape::Dropped => 0,
            });
            built.digest.set(digest | 1);
        }
        built.digest.get()
    }

    pub fn term(&self) -> Term {
        let built = match self {
            Value::Quoted(term) => return (*term).clone(),
            Value::Int(word) => return Term::int(*word),

            Value::Type(ty) => return Term::hole(*ty),
            Value::Built(built) => built,
        };
        let read = || match &built.shape {
            Shape::Pair([a, b]) => Term::pair(a.term(), b.term()),
            Shape::Inject(side, ty, payload) => payload.term().inject(*side, *ty),
            Shape::Fold(ty, inside) => inside.term().fold(*ty),
            Shape::Tuple(parts) => Term::tuple(parts.iter().map(Value::term).collect()),
            Shape::Pack([hidden, whole], inside) => inside.term().pack(*hidden, *whole),
            Shape::Instance(argument, function) => function.term().instantiate(*argument),
            Shape::Proxy(boundary, ty, behind) => Term::new(Kind::Proxy(*boundary, *ty, behind.term())),
            Shape::Closure(lambda, env) => env.close(lambda, 0),
            Shape::Recur(ty, functional) => {
                let argument = ty.components(Former::Arrow).map_or(*ty, |parts| parts[Side::Left]);
                Term::lambda("y", argument, Term::new(Kind::Fix(*ty, functional.term())).apply(Term::var(0)))
            }
            Shape::Made(term) => term.clone(),
            Shape::Stack(ty, frames, _) => {
                Term::new(Kind::Continuation(Term::lambda("x", *ty, frames.around(Term::var(0)))))
            }
            Shape::Dropped => Term::unit(),
        };
        built.term.get_or_init(|| deep(read)).clone()
    }
}

impl Drop for Built<'_> {
    fn drop(&mut self) {
        let shape = std::mem::take(&mut self.shape);
        deep(|| drop(shape));
    }
}
