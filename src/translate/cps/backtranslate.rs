//! The back-translation by partial evaluation: Figure 24, and Figures 4 and 5 for A-normal terms.
//!
//! Every variable has a source type or the translation of one. So a value of any other type is
//! written out, and can be evaluated away.

use crate::calculus::{Convention, Features, Former, Kind, Language, Name, Operands, Side, Term, Type, deep};
use crate::translate::{Failure, LARGEST, Translated, Variables};

/// The paper's partial inverse of `σ⁺`.
pub fn source_type(target: Type) -> Option<Type> {
    Convention::Continuations
        .source_type(target)
        .filter(|&ty| Language::CPS_SOURCE.admits_type(ty) && !ty.is_symbolic())
}

pub fn backtranslate(term: &Term, language: Language, side: Side, variables: &mut Variables) -> Translated {
    let mut evaluator = Evaluator { variables, budget: LARGEST };
    if !term.has_hole() {
        return evaluator.whole(term, language, side);
    }
    // Evaluation may copy a hole or drop it, so a variable stands in its place.
    let place = language.check_grammar(term, side).ok().flatten().ok_or(Failure::IllTyped)?;
    let (ty, is_delayed) = (term.hole_type().ok_or(Failure::IllTyped)?, language.has(Features::OMEGA));
    let is_source = place.dialect == Side::Left && language.boundaries().is_some();
    let source =
        if is_source { ty } else { source_type(ty).filter(|_| !is_delayed).ok_or(Failure::Undefined)? };
    let delay = |ty| if is_delayed { Type::arrow(Type::bool(), ty) } else { ty };
    let x = evaluator.variables.input.variable(Name::fixed("hole"), delay(ty));
    let image = evaluator.variables.bind(&x, delay(source));
    let (inside, outside) = match Term::hole(source) {
        hole if is_delayed => (x.term().apply(Term::bool(true)), Term::lambda("_", Type::bool(), hole)),
        hole => (x.term(), hole),
    };
    Ok(image.abstraction(&evaluator.whole(&term.plug(&inside), language, side)?).apply(outside))
}

struct Evaluator<'v> {
    variables: &'v mut Variables,
    /// Continuations are copied, so the result can be exponential.
    budget: u64,
}

impl Evaluator<'_> {
    fn whole(&mut self, term: &Term, language: Language, side: Side) -> Translated {
        if side == Side::Left && !language.dialect(side).has(Features::FORALL) {
            return self.source(term);
        }
        let run = match self.variables.type_of(term)?.as_suspension() {
            Some(result) => {
                Term::bind("c", term.clone(), Term::var(0).instantiate(result).apply(identity(result)))
            }
            None => term.clone(),
        };
        // Full System F is brought to A-normal form first.
        let is_nested = language.operands() == Operands::Nested;
        self.target(&if is_nested { super::normalise(&run)? } else { run })
    }

    /// The paper's S, which goes through source terms.
    fn source(&mut self, term: &Term) -> Translated {
        self.spend(1)?;
        deep(|| match term.kind() {
            Kind::Symbol(variable) => self.variables.image(variable.id),
            Kind::Boundary(_, _, inside) => self.target(inside),
            Kind::Lambda(_, ty, _) => {
                let (x, body) = self.variables.enter(term.kind(), 0)?;
                Ok(self.variables.bind(&x, *ty).abstraction(&self.source(&body)?))
            }
            kind => kind.try_map(|part, _| self.source(part), |&ty| Ok(ty)).map(Term::new),
        })
    }

    /// The paper's T, from a target term of type `σ⁺` to a source term of type `σ`.
    fn target(&mut self, term: &Term) -> Translated {
        self.spend(1)?;
        deep(|| match term.kind() {
            Kind::Bool(_) => Ok(term.clone()),
            Kind::Symbol(variable) => self.variables.image(variable.id),
            Kind::Omega(ty) => Ok(Term::new(Kind::Omega(source_type(*ty).ok_or(Failure::Undefined)?))),
            Kind::Boundary(_, _, inside) => self.source(inside),
            Kind::If(condition, yes, no) => {
                Ok(Term::new(Kind::If(self.target(condition)?, self.target(yes)?, self.target(no)?)))
            }
            Kind::Project(..) => self.target(&projected(term)?),
            Kind::App(function, argument) => self.call(function, argument, &|result| result),
            Kind::Let(name, bound, body) => self.binding(*name, bound, body),
            _ => {
                let signature = Convention::Continuations.signature(self.variables.type_of(term)?);
                let [argument, result] = signature.ok_or(Failure::Undefined)?;
                let y = self.variables.input.variable(Name::fixed("x"), argument);
                let image = self.variables.bind(&y, source_type(argument).ok_or(Failure::Undefined)?);
                let body = term.clone().instantiate(result).beta(&Term::pair(y.term(), identity(result)));
                Ok(image.abstraction(&self.target(&body.ok_or(Failure::IllTyped)?)?))
            }
        })
    }

    fn binding(&mut self, name: Name, bound: &Term, body: &Term) -> Translated {
        let then = |bound: Term| Term::new(Kind::Let(name, bound, body.clone()));
        match bound.kind() {
            _ if bound.is_value() => self.target(&body.substitute(bound)),
            Kind::Project(..) => self.target(&body.substitute(&projected(bound)?)),
            Kind::Let(inner, step, rest) => {
                self.target(&Term::new(Kind::Let(*inner, step.clone(), then(rest.clone()))))
            }
            Kind::If(condition, yes, no) => {
                self.target(&Term::new(Kind::If(condition.clone(), then(yes.clone()), then(no.clone()))))
            }
            kind => {
                let ty = self.variables.type_of(bound)?;
                match (source_type(ty), kind) {
                    (Some(_), _) => self
                        .target(bound)
                        .and_then(|bound| self.continued(name, ty, bound, |y| Some(body.substitute(y)))),
                    (None, Kind::App(function, argument)) => self.call(function, argument, &then),
                    (None, Kind::Omega(_)) => self
                        .variables
                        .type_of(&then(bound.clone()))
                        .and_then(|ty| self.target(&Term::new(Kind::Omega(ty)))),
                    (None, _) => Err(Failure::IllTyped),
                }
            }
        }
    }

    /// A call, with `then` for what is waiting for its result.
    fn call(&mut self, function: &Term, argument: &Term, then: &dyn Fn(Term) -> Term) -> Translated {
        let head = if let Kind::Instantiate(_, head) = function.kind() { head } else { function };
        let ty = self.variables.type_of(head)?;
        let Some([_, result]) = source_type(ty).and_then(|source| source.built_by(Former::Arrow)) else {
            self.spend(function.nodes() / 16)?;
            return self.target(&then(function.beta(argument).ok_or(Failure::Undefined)?));
        };
        // Continuation shuffling: the function gives its continuation one result, and nothing else.
        let Kind::Pair([argument, continuation]) = argument.kind() else { return Err(Failure::IllTyped) };
        let call = self.target(head)?.apply(self.target(argument)?);
        let name = continuation.kind().binders(0).first().copied().unwrap_or(Name::fixed("z"));
        self.continued(name, Convention::Continuations.value_type(result), call, |z| {
            continuation.beta(z).map(then)
        })
    }

    /// `(\y. T(rest)) bound`, where the target `y` has the type `ty`.
    fn continued(
        &mut self,
        name: Name,
        ty: Type,
        bound: Term,
        rest: impl FnOnce(&Term) -> Option<Term>,
    ) -> Translated {
        let y = self.variables.input.variable(name, ty);
        let image = self.variables.bind(&y, source_type(ty).ok_or(Failure::Undefined)?);
        Ok(image.abstraction(&self.target(&rest(&y.term()).ok_or(Failure::Undefined)?)?).apply(bound))
    }

    fn spend(&mut self, nodes: u64) -> Translated<()> {
        self.budget = self.budget.checked_sub(nodes).ok_or(Failure::TooLarge)?;
        Ok(())
    }
}

fn identity(ty: Type) -> Term {
    Term::lambda("z", ty, Term::var(0))
}

/// A pair has no translation type, so it is written out.
fn projected(projection: &Term) -> Translated {
    match (projection.kind(), projection.kind().parts().next().map(Term::kind)) {
        (Kind::Project(side, _), Some(Kind::Pair(parts))) => Ok(parts[*side].clone()),
        _ => Err(Failure::Undefined),
    }
}
