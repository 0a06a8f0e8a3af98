//! The translation to continuation-passing style: Figure 17.

use rustc_hash::FxHashMap;

use crate::calculus::{Bound, Convention, Former, Kind, Name, Side, Term, Type, deep};
use crate::translate::{Failure, Translated, Variables};

pub fn convert(convention: Convention, term: &Term, variables: &mut Variables) -> Translated {
    Converter { convention, variables, done: FxHashMap::default() }.term(term).map(|(value, _)| value)
}

struct Converter<'v> {
    convention: Convention,
    variables: &'v mut Variables,
    /// The large closed terms, which definitions may share.
    done: FxHashMap<Term, (Term, Type)>,
}

/// The answer type of one function. With none of its own, the function has the global one.
struct Answer(Option<Bound>);

impl Answer {
    fn ty(&self) -> Type {
        self.0.as_ref().map_or(Type::bool(), |variable| variable.ty)
    }

    fn call(&self, function: Term, argument: Term) -> Term {
        if self.0.is_some() { function.instantiate(self.ty()) } else { function }.apply(argument)
    }

    fn function(&self, parameter: &Bound, body: &Term) -> Term {
        self.0.iter().fold(parameter.abstraction(body), |code, variable| variable.abstraction(&code))
    }
}

impl Converter<'_> {
    /// A value that waits for a continuation, and the source type of the term.
    fn term(&mut self, term: &Term) -> Translated<(Term, Type)> {
        let is_shared = term.nodes() > 64 && !term.has_symbols();
        if let Some(done) = self.done.get(term).filter(|_| is_shared) {
            return Ok(done.clone());
        }
        let converted = deep(|| self.construct(term))?;
        self.done.extend(is_shared.then(|| (term.clone(), converted.clone())));
        Ok(converted)
    }

    fn construct(&mut self, term: &Term) -> Translated<(Term, Type)> {
        let give = |value: Term| move |_: &mut Self, _: &Answer, k: Term| k.apply(value);
        Ok(match term.kind() {
            Kind::Hole(ty) => (Term::hole(self.convention.term_type(*ty)), *ty),
            Kind::Omega(ty) => self.suspended(*ty, |_, answer, _| Term::new(Kind::Omega(answer.ty()))),
            Kind::Bool(_) => self.suspended(Type::bool(), give(term.clone())),
            Kind::Symbol(variable) => self.suspended(variable.ty, give(self.variables.image(variable.id)?)),
            Kind::Lambda(_, argument, _) => {
                let (x, body) = self.variables.enter(term.kind(), 0)?;
                let x = self.variables.bind(&x, self.convention.value_type(*argument));
                let ((body, result), answer) = (self.term(&body)?, self.answer("b"));
                let k = self.continuation("k'", result, &answer);
                let p = self.variables.fresh("p", Type::product(x.ty, k.ty));
                let rest = k.binding(p.term().project(Side::Right), &answer.call(body, k.term()));
                let function = answer.function(&p, &x.binding(p.term().project(Side::Left), &rest));
                self.suspended(Type::arrow(*argument, result), give(function))
            }
            Kind::If(condition, yes, no) => {
                let [(condition, _), (yes, ty), (no, _)] =
                    [self.term(condition)?, self.term(yes)?, self.term(no)?];
                self.suspended(ty, |_, answer, k| {
                    let choice = Kind::If(Term::var(0), answer.call(yes, k.clone()), answer.call(no, k));
                    answer.call(condition, Term::lambda("c", Type::bool(), Term::new(choice)))
                })
            }
            Kind::App(function, argument) => {
                let [(function, arrow), (argument, from)] = [self.term(function)?, self.term(argument)?];
                let [_, result] = arrow.built_by(Former::Arrow).ok_or(Failure::IllTyped)?;
                self.suspended(result, |this, answer, k| {
                    let [f, v] = [("g", arrow), ("v", from)]
                        .map(|(name, ty)| this.variables.fresh(name, this.convention.value_type(ty)));
                    let call = v.abstraction(&answer.call(f.term(), Term::pair(v.term(), k)));
                    answer.call(function, f.abstraction(&answer.call(argument, call)))
                })
            }
            _ => return Err(Failure::IllTyped),
        })
    }

    /// `\[a] k. body`, for a source term of type `ty`.
    fn suspended(&mut self, ty: Type, body: impl FnOnce(&mut Self, &Answer, Term) -> Term) -> (Term, Type) {
        let answer = self.answer("a");
        let k = self.continuation("k", ty, &answer);
        (answer.function(&k, &body(self, &answer, k.term())), ty)
    }

    fn answer(&mut self, name: &'static str) -> Answer {
        let is_local = self.convention == Convention::Continuations;
        Answer(is_local.then(|| self.variables.output.type_variable(Name::fixed(name))))
    }

    fn continuation(&mut self, name: &'static str, ty: Type, answer: &Answer) -> Bound {
        self.variables.fresh(name, Type::arrow(self.convention.value_type(ty), answer.ty()))
    }
}
