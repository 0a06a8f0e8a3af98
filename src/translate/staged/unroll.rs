//! The back-translation from C to M: a partial evaluator.
//!
//! What has the sort ⋄ is the translation of something in M, and is written out as that. The rest is run
//! here, by the stepper: bare code, continuations, and the cells that hold them. An unknown value is a
//! symbol, and is always of sort ⋄. A loop of bare code may go on for as long as an unknown integer says,
//! so each path has fuel, and ends in `exhausted` when that is spent.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Images;
use crate::calculus::stepper::{self, Focus, Status};
use crate::calculus::{
    Bound, Boundary, Closure, Convention, Depth, Filling, Former, Kind, Name, Opener, Quantifier, Side, Term,
    Tier, Type, TypeKind, Wrapper, deep,
};
use crate::translate::{Failure, LARGEST, Translated};

const SORTED: Convention = Convention::SortedClosures;

pub fn source_type(ty: Type) -> Type {
    Type::unary(Wrapper::Lump(SORTED), ty)
}

pub fn target_type(ty: Type) -> Type {
    Type::unary(Wrapper::Suspension(SORTED), ty)
}

pub fn backtranslate(fuel: Depth, term: &Term, opener: &mut Opener, images: Images) -> Translated {
    let ty = opener.type_of(term).ok_or(Failure::IllTyped)?;
    if !ty.is_translation() {
        return Err(Failure::Undefined);
    }
    let tag = FxBuildHasher.hash_one((term, fuel)) % 1_000_000_000_000;
    let mut unroller = Unroller { opener, images, work: 0, tag: tag.cast_signed(), hole: None };
    let term = unroller.with_hole_called(term, Side::Right.into(), &[])?;
    let body = unroller.run(fuel, term, source_type(ty))?;
    Ok(unroller.hole.map_or(body.clone(), |(name, function)| name.binding(function, &body)))
}

struct Unroller<'o> {
    opener: &'o mut Opener,
    /// The variable of M behind each unknown of C.
    images: Images,
    work: u64,
    /// Tells one `exhausted` from another, since they hide different things.
    tag: i64,
    /// The function around the hole, and its name.
    hole: Option<(Bound, Term)>,
}

impl Unroller<'_> {
    /// The term of M, of type `ty`, that does what a configuration of C does.
    fn run(&mut self, mut fuel: Depth, mut configuration: Term, ty: Type) -> Translated {
        let mut emitted = Vec::new();
        let last = loop {
            let (heap, focus) = (configuration.heap(), Focus::of(configuration.program()));
            self.spend(1 + (focus.frames() + configuration.kind().parts().count()) as u64 / 8)?;
            let is_foreign = |&frames: &usize| {
                focus.enclosing(frames).is_some_and(|part| part.kind().boundary().is_some())
            };
            let frames = (0..=focus.frames()).rev().find(is_foreign).unwrap_or(0);
            let redex = focus.enclosing(frames).ok_or(Failure::IllTyped)?;
            let resumed = |contractum| heap.around(focus.replace(frames, contractum));
            let residue = match (redex.kind(), focus.status()) {
                (Kind::Boundary(_, _, inside), _) => self.foreign(fuel, inside)?,
                (_, Status::Value) => break self.value(fuel, redex)?,
                (Kind::Omega(_), _) => break Term::new(Kind::Omega(ty)),
                (Kind::If(test, yes, no) | Kind::IfZero(test, yes, no), Status::Waits(_)) => {
                    let [yes, no] = [yes, no].map(|arm| deep(|| self.run(fuel, resumed(arm.clone()), ty)));
                    let test = self.value(fuel, test)?;
                    break Term::new(if let Kind::If(..) = redex.kind() {
                        Kind::If(test, yes?, no?)
                    } else {
                        Kind::IfZero(test, yes?, no?)
                    });
                }
                (Kind::Unpack(names, package, body), Status::Waits(symbol)) => {
                    let Some(closure) = Closure::of(symbol.ty) else {
                        break deep(|| self.unpack(fuel, (*names, package), body, &resumed, ty))?;
                    };
                    // The code of an unknown closure is a symbol too. It takes the closure for its environment.
                    let code =
                        self.opener.variable(Name::BLANK, closure.code(symbol.ty).ok_or(Failure::IllTyped)?);
                    let inside = Term::pair(code.term(), package.clone());
                    configuration = resumed(body.open(&[Filling::Type(symbol.ty), Filling::Term(inside)]));
                    continue;
                }
                (Kind::App(code, pair), Status::Waits(_)) => self.call(fuel, code, pair)?,
                (_, Status::Waits(_)) => self.parts(fuel, redex)?,
                (Kind::Allocate(content, _), _) if content.is_translation() => self.parts(fuel, redex)?,
                (Kind::Operation(..), _) if redex.has_symbols() => self.parts(fuel, redex)?,
                (kind, _) => {
                    if matches!(kind, Kind::App(..) | Kind::Throw(..)) {
                        let Some(rest) = fuel.pred() else { break self.exhausted(&configuration, ty)? };
                        fuel = rest;
                    }
                    match stepper::step(&configuration, &[]) {
                        Some(next) => configuration = next,
                        None => break self.exhausted(&configuration, ty)?,
                    }
                    continue;
                }
            };
            let own = self.opener.type_of(&residue).ok_or(Failure::IllTyped)?;
            let (name, unknown) = self.unknown(Name::fixed("y"), own);
            emitted.push((name, residue));
            configuration = resumed(unknown);
        };
        let bind = |rest: Term, (name, bound): (Bound, Term)| {
            if rest == name.term() { bound } else { name.binding(bound, &rest) }
        };
        Ok(emitted.into_iter().rfold(last, bind))
    }

    /// Opens an unknown package that is not a closure.
    fn unpack(
        &mut self,
        fuel: Depth,
        (names, package): ([Name; 2], &Term),
        body: &Term,
        resumed: &dyn Fn(Term) -> Term,
        ty: Type,
    ) -> Translated {
        let (package, hidden) = (self.value(fuel, package)?, self.opener.type_variable(Name::fixed("a")));
        let inside =
            self.opener.type_of(&package).and_then(|whole| whole.instance(Quantifier::Exists, hidden.ty));
        let (name, unknown) = self.unknown(names[Side::Right], inside.ok_or(Failure::IllTyped)?);
        let rest = resumed(body.open(&[Filling::Type(target_type(hidden.ty)), Filling::Term(unknown)]));
        Ok(name.unpacking(&hidden, package, &self.run(fuel, rest, ty)?))
    }

    /// The call of an unknown closure.
    fn call(&mut self, fuel: Depth, mut code: &Term, pair: &Term) -> Translated {
        let mut types = Vec::new();
        while let Kind::Instantiate(ty, inner) = code.kind() {
            types.insert(0, source_type(*ty));
            code = inner;
        }
        let pair = self.value(fuel, pair)?;
        let [function, argument] = match pair.kind() {
            Kind::Pair(parts) => parts.clone(),
            _ => Side::BOTH.map(|side| pair.clone().project(side)),
        };
        Ok(types.into_iter().fold(function, Term::instantiate).apply(argument))
    }

    /// A value of sort ⋄. It holds no continuation and none of the cells that are kept here.
    fn value(&mut self, fuel: Depth, value: &Term) -> Translated {
        self.spend(1)?;
        match value.kind() {
            Kind::Symbol(symbol) => self.images.get(&symbol.id).map(Bound::term).ok_or(Failure::Undefined),
            Kind::Pack([_, whole], inside) if Closure::of(*whole).is_some() => {
                let Kind::Pair([code, environment]) = inside.kind() else { return Err(Failure::Undefined) };
                deep(|| self.function(fuel, code.clone(), environment, source_type(*whole)))
            }
            Kind::Lambda(..) | Kind::TypeLambda(..) | Kind::Location(..) | Kind::Continuation(_) => {
                Err(Failure::Undefined)
            }
            _ => self.parts(fuel, value),
        }
    }

    fn parts(&mut self, fuel: Depth, term: &Term) -> Translated {
        deep(|| term.kind().try_map(|part, _| self.value(fuel, part), |&ty| Ok(source_type(ty))))
            .map(Term::new)
    }

    fn function(&mut self, fuel: Depth, code: Term, environment: &Term, ty: Type) -> Translated {
        if let TypeKind::Quantified(Quantifier::Forall, body) = ty.kind() {
            let own = self.opener.type_variable(Name::fixed("a"));
            let (code, ty) = (code.instantiate(target_type(own.ty)), body.substitute(own.ty));
            return Ok(own.abstraction(&deep(|| self.function(fuel, code, environment, ty))?));
        }
        let [argument, result] = ty.built_by(Former::Arrow).ok_or(Failure::IllTyped)?;
        let (x, unknown) = self.unknown(Name::fixed("x"), argument);
        Ok(x.abstraction(&self.run(fuel, code.apply(Term::pair(environment.clone(), unknown)), result)?))
    }

    /// A term of M from inside a boundary, with the terms of C in it back-translated.
    fn foreign(&mut self, fuel: Depth, term: &Term) -> Translated {
        self.spend(1)?;
        let (kind, mut positions) = (term.kind(), 0..);
        if let Kind::Boundary(_, ty, inside) = kind {
            return deep(|| self.run(fuel, inside.clone(), *ty));
        }
        let part = |part: &Term, _| {
            let variables = positions.next().and_then(|position| self.opener.binders(kind, position));
            let variables = variables.ok_or(Failure::IllTyped)?;
            self.images.extend(variables.iter().map(|own| (own.id, own.clone())));
            Ok(deep(|| self.foreign(fuel, &part.opened(&variables)))?.closed_over(&variables))
        };
        kind.try_map(part, |&ty| Ok(ty)).map(Term::new)
    }

    /// Unrolling may copy the hole, so a function of the variables in scope there is called in its place.
    /// `visible` has those variables, each with its dialect.
    fn with_hole_called(&mut self, term: &Term, tier: Tier, visible: &[(Bound, Tier)]) -> Translated {
        let (kind, mut positions) = (term.kind(), 0..);
        if !term.has_hole() {
            return Ok(term.clone());
        }
        if let Kind::Hole(ty) = kind {
            return self.call_of_hole(*ty, tier, visible);
        }
        let part = |part: &Term, _| {
            let variables = positions.next().and_then(|position| self.opener.binders(kind, position));
            let variables = variables.ok_or(Failure::IllTyped)?;
            let is_closed = kind.is_abstraction() && tier != Tier::SOURCE;
            let mut visible = if is_closed { Vec::new() } else { visible.to_vec() };
            let is_passed = |own: &&Bound| {
                own.name.is_written()
                    && !own.ty.is_symbolic()
                    && (tier == Tier::SOURCE || own.ty.is_translation())
            };
            visible.extend(variables.iter().filter(is_passed).map(|own| (own.clone(), tier)));
            let done =
                deep(|| self.with_hole_called(&part.opened(&variables), kind.tier_inside(tier), &visible));
            Ok(done?.closed_over(&variables))
        };
        kind.try_map(part, |&ty| Ok(ty)).map(Term::new)
    }

    fn call_of_hole(&mut self, ty: Type, tier: Tier, visible: &[(Bound, Tier)]) -> Translated {
        let in_source = |ty, tier| if tier == Tier::SOURCE { ty } else { source_type(ty) };
        let cross = |into, ty, tier, term| {
            if tier == Tier::SOURCE {
                term
            } else {
                Boundary { convention: SORTED, into }.around(in_source(ty, tier), term)
            }
        };
        if ty.is_symbolic() || !(tier == Tier::SOURCE || ty.is_translation()) {
            return Err(Failure::Undefined);
        }
        let thunk = Term::lambda("_", Type::unit(), Term::hole(in_source(ty, tier)));
        let function = visible.iter().rfold(thunk, |body, (own, tier)| {
            Term::new(Kind::Lambda(own.name, in_source(own.ty, *tier), body))
        });
        let whole = self.opener.type_of(&function).ok_or(Failure::IllTyped)?;
        let name = self.opener.variable(Name::fixed("hole"), whole);
        let call = visible
            .iter()
            .fold(name.term(), |call, (own, tier)| call.apply(cross(Side::Left, own.ty, *tier, own.term())));
        self.images.insert(name.id, name.clone());
        self.hole = Some((name, function));
        Ok(cross(Side::Right, ty, tier, call.apply(Term::unit())))
    }

    fn exhausted(&mut self, configuration: &Term, ty: Type) -> Translated {
        let symbols = configuration.symbols();
        self.spend(symbols.len() as u64)?;
        self.tag += 1;
        let used = symbols.iter().filter_map(|symbol| self.images.get(&symbol.id)).map(Bound::term);
        Ok(Term::new(Kind::Exhausted(
            ty,
            Term::tuple(std::iter::once(Term::int(self.tag)).chain(used).collect()),
        )))
    }

    /// A variable of M, and the unknown of C that stands for it.
    fn unknown(&mut self, name: Name, ty: Type) -> (Bound, Term) {
        let [own, unknown] = [ty, target_type(ty)].map(|ty| self.opener.variable(name, ty));
        self.images.insert(unknown.id, own.clone());
        (own, unknown.term())
    }

    fn spend(&mut self, work: u64) -> Translated<()> {
        self.work += work;
        if self.work > LARGEST { Err(Failure::TooLarge) } else { Ok(()) }
    }
}
