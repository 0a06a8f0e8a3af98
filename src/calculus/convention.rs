//! Calling conventions: the types that a compiler gives to functions, and the boundaries at which a
//! value passes from one convention to another.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::crossing::Case;
use super::{Arm, Former, Kind, Name, Quantifier, Side, Term, Tier, Type, TypeKind};

/// How a target language represents a source function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Convention {
    /// A package of closed code and its environment. The code cannot raise.
    Closures,
    /// The same, but the code may raise a boolean.
    RaisingClosures,
    /// A function of an argument and a continuation, for any answer type.
    Continuations,
    /// The same, for the answer type `Bool` alone.
    GlobalAnswer,
    /// From M to C: a package of closed code and an environment of sort ⋄.
    SortedClosures,
    /// The same, with every type variable of sort ⋆.
    NaiveClosures,
    /// From F to C, which has no sorts.
    PlainClosures,
    /// From C to A: code in a box. Tuples are put in boxes too.
    Boxes,
}

/// `ST` leads into the source, which is on the left, and `TS` into the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Boundary {
    pub convention: Convention,
    pub into: Side,
}

impl Convention {
    /// The papers' `σ⁺`: the type of a compiled value.
    pub fn value_type(self, source: Type) -> Type {
        if self.is_direct() {
            self.compiled(source)
        } else {
            self.translate(source, &mut FxHashMap::default())
        }
    }

    fn translate(self, source: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        if source.is_first_order() {
            return source;
        }
        if let Some(&known) = done.get(&source) {
            return known;
        }
        let inside = source.map(|part| self.translate(part, done));
        let target = inside.built_by(Former::Arrow).map_or(inside, |parts| self.function(parts));
        done.insert(source, target);
        target
    }

    /// The papers' `σ÷`: the type of a compiled term.
    pub fn term_type(self, source: Type) -> Type {
        let value = self.value_type(source);
        match self.exception() {
            _ if self.is_direct() => value,
            Some(exception) => Type::computation(exception, value),
            None => {
                self.answering(|answer, under| Type::arrow(Type::arrow(value.shift(under), answer), answer))
            }
        }
    }

    /// The source type whose `value_type` this is, if there is one.
    pub fn source_type(self, target: Type) -> Option<Type> {
        let source = self.untranslate(target, &mut FxHashMap::default());
        (self.value_type(source) == target).then_some(source)
    }

    fn untranslate(self, target: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        if let Some(&known) = done.get(&target) {
            return known;
        }
        let direct = match self.is_direct() {
            true => self.unrepresented(target),
            false => self.signature(target).map_or(target, |[from, to]| Type::arrow(from, to)),
        };
        let source = direct.map(|part| self.untranslate(part, done));
        done.insert(target, source);
        source
    }

    /// What compiled code may raise, if it is code with exceptions.
    pub fn exception(self) -> Option<Type> {
        match self {
            Convention::Closures => Some(Type::empty()),
            Convention::RaisingClosures => Some(Type::bool()),
            _ => None,
        }
    }

    /// Whether compiled code returns its result as the source does.
    pub const fn is_direct(self) -> bool {
        use Convention::*;
        matches!(self, SortedClosures | NaiveClosures | PlainClosures | Boxes)
    }

    /// The dialects above and below its boundaries.
    pub fn tiers(self) -> [Tier; 2] {
        if self == Convention::Boxes { [Tier(1), Tier(2)] } else { [Tier(0), Tier(1)] }
    }

    /// The type that stands for a function between two target types.
    pub fn function(self, [argument, result]: [Type; 2]) -> Type {
        match self.exception() {
            _ if self.is_direct() => self.represented(Type::arrow(argument, result)),
            Some(exception) => Type::closure([argument, Type::computation(exception, result)]),
            None => self.answering(|answer, under| {
                let continuation = Type::arrow(result.shift(under), answer);
                Type::arrow(Type::product(argument.shift(under), continuation), answer)
            }),
        }
    }

    /// Undoes `function`.
    pub fn signature(self, ty: Type) -> Option<[Type; 2]> {
        let parts = match self {
            Convention::Closures | Convention::RaisingClosures => {
                let [argument, result] = ty.as_closure()?;
                [argument, result.built_by(Former::Computation)?[Side::Left]]
            }
            Convention::Continuations | Convention::GlobalAnswer => {
                let code = ty.instance(Quantifier::Forall, Type::bool()).unwrap_or(ty);
                let [argument, continuation] =
                    code.built_by(Former::Arrow)?[Side::Left].built_by(Former::Product)?;
                [argument, continuation.built_by(Former::Arrow)?[Side::Left]]
            }
            _ => self.unrepresented(ty).built_by(Former::Arrow)?,
        };
        (self.function(parts) == ty).then_some(parts)
    }

    /// A type built from the answer type, under the number of binders that this takes.
    fn answering(self, build: impl FnOnce(Type, u32) -> Type) -> Type {
        match self {
            Convention::GlobalAnswer => build(Type::bool(), 0),
            _ => Type::quantified(Quantifier::Forall, build(Type::var(0), 1)),
        }
    }
}

impl Type {
    /// `exists e. (e * argument -> result) * e`
    pub fn closure([argument, result]: [Type; 2]) -> Type {
        let code = Type::arrow(Type::product(Type::var(0), argument.shift(1)), result.shift(1));
        Type::quantified(Quantifier::Exists, Type::product(code, Type::var(0)))
    }

    /// Undoes `closure`, whatever the sort of `e`. `Closure` also knows polymorphic and boxed code.
    pub fn as_closure(self) -> Option<[Type; 2]> {
        let [code, _] = self.instance(Quantifier::Exists, Type::unit())?.built_by(Former::Product)?;
        let [pair, result] = code.built_by(Former::Arrow)?;
        let parts = [pair.built_by(Former::Product)?[Side::Right], result];
        (Type::closure(parts).starred(self.is_starred()) == self).then_some(parts)
    }

    /// `T`, if this is `forall a. (T -> a) -> a`: a computation that waits for its continuation.
    pub fn as_suspension(self) -> Option<Type> {
        let [continuation, _] = self.instance(Quantifier::Forall, Type::bool())?.built_by(Former::Arrow)?;
        let [result, _] = continuation.built_by(Former::Arrow)?;
        let answer = Type::var(0);
        let whole = Type::arrow(Type::arrow(result.shift(1), answer), answer);
        (Type::quantified(Quantifier::Forall, whole) == self).then_some(result)
    }
}

impl Boundary {
    /// The type of the term inside the boundary at the source type `ty`, and the type outside.
    pub fn types(self, ty: Type) -> [Type; 2] {
        let convention = self.convention;
        let target = match convention.exception() {
            _ if convention.is_direct() => convention.lowered(ty),
            Some(_) => convention.term_type(ty),
            None => convention.value_type(ty),
        };
        self.into.arrange(target, ty)
    }

    pub fn name(self) -> &'static str {
        let names = match self.convention {
            Convention::SortedClosures => ["MC", "CM"],
            Convention::PlainClosures => ["FC", "CF"],
            Convention::Boxes => ["CA", "AC"],
            _ => ["ST", "TS"],
        };
        names[self.into]
    }

    /// The dialect inside the boundary, and that outside.
    pub fn tiers(self) -> [Tier; 2] {
        [self.into.other(), self.into].map(|side| self.convention.tiers()[side])
    }

    /// Whether the value that crosses comes wrapped in `return`.
    pub fn takes_result(self) -> bool {
        self.into == Side::Left && self.convention.exception().is_some()
    }

    /// What the boundary around a value reduces to. `case` says what its free variables stand for.
    ///
    /// A reduct depends on nothing but a type, so like types they are kept until the process ends.
    pub fn reduct(self, ty: Type, case: Case) -> Option<&'static Term> {
        type Reducts = FxHashMap<(Boundary, Type, Case), Option<&'static Term>>;
        static REDUCTS: LazyLock<Mutex<Reducts>> = LazyLock::new(Mutex::default);
        let mut reducts = REDUCTS.lock().unwrap_or_else(PoisonError::into_inner);
        *reducts.entry((self, ty, case)).or_insert_with(|| {
            let tag = if let Case::Tag(tag) = case { Some(tag) } else { None };
            let reduct = match self.convention {
                Convention::Closures => self.between_closures(ty, tag),
                Convention::Continuations => self.between_continuations(ty),
                Convention::RaisingClosures | Convention::GlobalAnswer | Convention::NaiveClosures => None,
                _ => self.between_direct(ty, case),
            };
            reduct.map(|reduct| &*Box::leak(Box::new(reduct)))
        })
    }

    pub fn around(self, ty: Type, inside: Term) -> Term {
        Term::new(Kind::Boundary(self, ty, inside))
    }

    pub fn opposite(self) -> Boundary {
        Boundary { into: self.into.other(), ..self }
    }

    /// Figure 10 of "Fully Abstract Compilation via Universal Embedding".
    fn between_closures(self, ty: Type, tag: Option<Side>) -> Option<Term> {
        let (convention, x, is_inward) = (self.convention, Term::var, self.into == Side::Left);
        let outside = self.types(ty)[Side::Right];
        let own = if is_inward { ty } else { convention.value_type(ty) };
        let result = |ty, value: Term| value.inject(Side::Left, convention.term_type(ty));
        let give = |value: Term| if is_inward { value } else { result(ty, value) };
        let cross = |ty, part: Term| self.around(ty, if is_inward { result(ty, part) } else { part });
        let bind = |name, bound, rest| {
            if is_inward { Term::bind(name, bound, rest) } else { Term::sequence(name, bound, rest, outside) }
        };
        Some(match ty.kind() {
            TypeKind::Unit | TypeKind::Bool => give(x(0)),
            TypeKind::Binary(Former::Sum, parts) => {
                bind("x", cross(parts[tag?], x(0)), give(x(0).inject(tag?, own)))
            }
            TypeKind::Binary(Former::Product, [first, second]) => {
                let rest = bind("y", cross(second, x(1).project(Side::Right)), give(Term::pair(x(1), x(0))));
                bind("x", cross(first, x(0).project(Side::Left)), rest)
            }
            TypeKind::Mu(_) => bind("x", cross(ty.unroll(), x(0).unfold()), give(x(0).fold(own))),
            TypeKind::Binary(Former::Arrow, [from, to]) if is_inward => {
                let (whole, argument) = (convention.term_type(to), convention.value_type(from));
                let bind = |name, bound, rest| Term::sequence(name, bound, rest, whole);
                let part = |index, side, ty| {
                    x(index).project(side).inject(Side::Left, Type::computation(Type::empty(), ty))
                };
                let code = Type::arrow(Type::product(Type::var(1), argument), whole);
                let call = bind("y", self.opposite().around(from, x(4)), x(2).apply(Term::pair(x(1), x(0))));
                let body = bind(
                    "f",
                    part(0, Side::Left, code),
                    bind("env", part(1, Side::Right, Type::var(2)), call),
                );
                let names = ["e", "z"].map(Name::fixed);
                Term::lambda("x", from, self.around(to, Term::new(Kind::Unpack(names, x(1), body))))
            }
            TypeKind::Binary(Former::Arrow, [from, to]) => {
                let argument = self.opposite().around(from, result(from, x(0).project(Side::Right)));
                let body = self.around(to, Term::bind("x", argument, x(2).apply(x(0))));
                let code = Term::lambda("z", Type::product(Type::unit(), convention.value_type(from)), body);
                give(Term::pair(code, Term::unit()).pack(Type::unit(), own))
            }
            _ => return None,
        })
    }

    /// Figure 18 of "An Equivalence-Preserving CPS Translation via Multi-Language Semantics".
    fn between_continuations(self, ty: Type) -> Option<Term> {
        let x = Term::var;
        let Some([from, to]) = ty.built_by(Former::Arrow) else { return Some(x(0)) };
        let [argument, result] = [from, to].map(|ty| self.convention.value_type(ty));
        Some(if self.into == Side::Left {
            let call = x(2).instantiate(result).apply(Term::pair(x(0), Term::lambda("r", result, x(0))));
            Term::lambda(
                "x",
                from,
                self.around(to, Term::bind("z", self.opposite().around(from, x(0)), call)),
            )
        } else {
            let call = self.around(to, x(4).apply(self.opposite().around(from, x(1))));
            let body = Term::bind("k", x(1).project(Side::Right), Term::bind("z", call, x(1).apply(x(0))));
            let pair = Type::product(argument, Type::arrow(result, Type::var(0)));
            let code = Term::lambda("p", pair, Term::bind("x", x(0).project(Side::Left), body));
            Term::new(Kind::TypeLambda(Name::fixed("a"), code))
        })
    }
}

impl Term {
    /// `let name = bound in rest` among computations: a `handle` that passes exceptions on. The whole
    /// has the type `ty`.
    pub fn sequence(name: &'static str, bound: Term, rest: Term, ty: Type) -> Term {
        let raise = Term::var(0).inject(Side::Right, ty.shift(1));
        let arms = [Arm { name: Name::fixed(name), body: rest }, Arm { name: Name::fixed("e"), body: raise }];
        Term::new(Kind::Handle(bound, arms))
    }
}
