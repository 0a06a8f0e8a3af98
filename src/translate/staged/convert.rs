//! Closure conversion and allocation. Both leave everything alone but functions, and the second tuples.

use rustc_hash::FxHashMap;

use super::Images;
use crate::calculus::{
    Bound, Closure, Convention, Filling, Kind, Name, Opener, Quantifier, Side, Term, Type, deep,
};
use crate::translate::{Failure, Translated};

pub fn convert(convention: Convention, term: &Term, opener: &mut Opener, images: Images) -> Translated {
    Converter { convention, opener, images, done: FxHashMap::default() }.term(term)
}

struct Converter<'o> {
    convention: Convention,
    opener: &'o mut Opener,
    /// A type variable is its own image, but for its sort.
    images: Images,
    /// The large closed terms, which definitions may share.
    done: FxHashMap<Term, Term>,
}

impl Converter<'_> {
    fn term(&mut self, term: &Term) -> Translated {
        let is_shared = term.nodes() > 64 && !term.has_symbols() && !term.has_hole();
        if is_shared && let Some(done) = self.done.get(term) {
            return Ok(done.clone());
        }
        let converted = deep(|| self.construct(term))?;
        self.done.extend(is_shared.then(|| (term.clone(), converted.clone())));
        Ok(converted)
    }

    fn construct(&mut self, term: &Term) -> Translated {
        let allocates = self.convention == Convention::Boxes;
        Ok(match term.kind() {
            Kind::Symbol(variable) => self.images.get(&variable.id).ok_or(Failure::Undefined)?.term(),
            Kind::Lambda(..) | Kind::TypeLambda(..) if allocates => {
                self.code(term)?.fold(self.type_of(term)?)
            }
            Kind::Lambda(..) | Kind::TypeLambda(..) => self.closure(term)?,
            Kind::App(function, argument) => self.call(function, argument)?,
            Kind::Instantiate(argument, function) => {
                self.instance(function, self.convention.value_type(*argument))?
            }
            Kind::Pair(_) | Kind::Tuple(_) if allocates => self.parts(term)?.fold(self.type_of(term)?),
            Kind::Project(..) | Kind::Field(..) if allocates => {
                self.parts(term)?.map(|tuple, _| tuple.clone().unbox())
            }
            _ => self.parts(term)?,
        })
    }

    /// The same construct, on translated parts.
    fn parts(&mut self, term: &Term) -> Translated {
        let (kind, convention, mut positions) = (term.kind(), self.convention, 0..);
        let part = |part: &Term, _| {
            let variables = positions.next().and_then(|position| self.opener.binders(kind, position));
            let (variables, outer) = (variables.ok_or(Failure::IllTyped)?, self.images.clone());
            let images = Vec::from_iter(variables.iter().map(|variable| self.bind(variable)));
            let part = part.opened(&variables);
            let done = if let Kind::TypeLambda(..) = kind { self.code(&part) } else { self.term(&part) };
            self.images = outer;
            Ok(done?.closed_over(&images))
        };
        kind.try_map(part, |&ty| Ok(convention.value_type(ty))).map(Term::new)
    }

    /// Code as it is, with neither a box nor an environment.
    fn code(&mut self, function: &Term) -> Translated {
        deep(|| self.parts(function))
    }

    fn closure(&mut self, function: &Term) -> Translated {
        let (closure, outer) = (self.closure_for(function)?, self.images.clone());
        // What will fill a hole is not known, so a function around one captures everything.
        let free = Vec::from_iter(function.symbols().iter().map(|symbol| symbol.id));
        let is_captured =
            |(id, image): &(_, &Bound)| !image.is_type() && (function.has_hole() || free.contains(*id));
        let captured = Vec::from_iter(outer.iter().filter(is_captured));
        let environment = Type::tuple(&Vec::from_iter(captured.iter().map(|(_, image)| image.ty)));

        let (mut parameters, mut body) = (Vec::new(), function.clone());
        let x = loop {
            let variables = self.opener.binders(body.kind(), 0).ok_or(Failure::IllTyped)?;
            let (Some(variable), Some(inside)) = (variables.first(), body.kind().parts().next()) else {
                return Err(Failure::IllTyped);
            };
            let image = self.bind(variable);
            body = inside.opened(&variables);
            if !image.is_type() {
                break image;
            }
            parameters.push(image);
        };
        let z = self.opener.variable(Name::fixed("z"), Type::product(environment, x.ty));
        let copies =
            Vec::from_iter(captured.iter().map(|(_, image)| self.opener.variable(image.name, image.ty)));
        self.images.extend(captured.iter().map(|(id, _)| **id).zip(copies.iter().cloned()));
        let body = x.binding(z.term().project(Side::Right), &self.term(&body)?);
        self.images = outer.clone();
        let fetch = |rest, (index, copy): (usize, &Bound)| {
            copy.binding(z.term().project(Side::Left).field(index, copies.len()), &rest)
        };
        let code = z.abstraction(&copies.iter().enumerate().rfold(body, fetch));
        let code = parameters.iter().rfold(code, |code, parameter| parameter.abstraction(&code));

        let ty = closure.code(environment).ok_or(Failure::IllTyped)?;
        let values = Term::tuple(captured.iter().map(|(_, image)| image.term()).collect());
        closure.pack(self.closed(code, ty), values, environment).ok_or(Failure::IllTyped)
    }

    /// Closes code over the type variables around it, and applies it to them again. They include those of
    /// the environment, which the papers leave out. One that its type does not show may be anything.
    fn closed(&self, code: Term, ty: Type) -> Term {
        let (shown, unseen): (Vec<Bound>, Vec<Bound>) = self
            .images
            .values()
            .filter(|image| image.is_type())
            .cloned()
            .partition(|own| ty.contains(own.ty));
        let code = code.closed_over(&unseen).open(&vec![Filling::Type(Type::bool()); unseen.len()]);
        let code = shown.iter().rfold(code, |code, variable| variable.abstraction(&code));
        shown.iter().fold(code, |code, variable| code.instantiate(variable.ty))
    }

    fn call(&mut self, mut function: &Term, argument: &Term) -> Translated {
        let mut types = Vec::new();
        while let Kind::Instantiate(ty, inner) = function.kind() {
            types.insert(0, self.convention.value_type(*ty));
            function = inner;
        }
        let (callee, argument) = (self.term(function)?, self.term(argument)?);
        if self.convention == Convention::Boxes {
            return Ok(types.into_iter().fold(callee.unbox(), Term::instantiate).apply(argument));
        }
        self.closure_for(function)?.call(callee, &types, &argument).ok_or(Failure::IllTyped)
    }

    /// A function that is given a type, and is not called yet.
    fn instance(&mut self, function: &Term, argument: Type) -> Translated {
        let (converted, whole) = (self.term(function)?, self.type_of(function)?);
        let instance = |code: Type| code.instance(Quantifier::Forall, argument).ok_or(Failure::IllTyped);
        if let Some(code) = whole.wrapped() {
            let content =
                if let Kind::Fold(_, code) = converted.kind() { code.clone() } else { converted.unbox() };
            return Ok(content.instantiate(argument).fold(self.convention.represented(instance(code)?)));
        }
        let closure = self.closure_for(function)?;
        let rest = Closure { function: instance(closure.function)?, ..closure };
        let repack = |code: Term, environment, hidden| {
            rest.pack(code.instantiate(argument), environment, hidden).ok_or(Failure::IllTyped)
        };
        if let Kind::Pack([hidden, _], inside) = converted.kind()
            && let Kind::Pair([code, environment]) = inside.kind()
        {
            return repack(code.clone(), environment.clone(), *hidden);
        }
        let hidden = self.opener.type_variable(Name::fixed("e"));
        let z = self.opener.variable(
            Name::fixed("z"),
            whole.instance(Quantifier::Exists, hidden.ty).ok_or(Failure::IllTyped)?,
        );
        let [code, environment] = Side::BOTH.map(|side| z.term().project(side));
        Ok(z.unpacking(&hidden, converted, &repack(code, environment, hidden.ty)?))
    }

    fn bind(&mut self, variable: &Bound) -> Bound {
        let mut image = variable.clone();
        match variable.is_type() {
            true => image.name = variable.name.starred(self.convention == Convention::NaiveClosures),
            false => image = self.opener.variable(variable.name, self.convention.value_type(variable.ty)),
        }
        self.images.insert(variable.id, image.clone());
        image
    }

    /// The type that a term has once it is translated.
    fn type_of(&mut self, term: &Term) -> Translated<Type> {
        Ok(self.convention.value_type(self.opener.type_of(term).ok_or(Failure::IllTyped)?))
    }

    fn closure_for(&mut self, function: &Term) -> Translated<Closure> {
        Closure::of(self.type_of(function)?).ok_or(Failure::IllTyped)
    }
}
