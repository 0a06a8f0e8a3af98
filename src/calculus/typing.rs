//! The typing rules, on annotated terms. Inference and error messages belong to elaboration.

use rustc_hash::FxHashMap;

use super::{Former, Kind, Language, Side, Term, Type, TypeKind, deep};

/// A type checker for one language. It remembers closed terms, so shared ones are checked once.
pub struct Typer {
    language: Language,
    known: FxHashMap<Term, Option<Type>>,
}

impl Typer {
    pub fn new(language: Language) -> Typer {
        Typer { language, known: FxHashMap::default() }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// The type of a closed term, or `None` if it has none in this language.
    pub fn type_of(&mut self, term: &Term) -> Option<Type> {
        self.type_in(&mut Vec::new(), term)
    }

    pub fn has_type(&mut self, term: &Term, ty: Type) -> bool {
        self.type_of(term).is_some_and(|found| self.language.equal_types(found, ty))
    }

    /// The type of a term whose free variables have the types of `scope`, innermost last.
    pub fn type_in(&mut self, scope: &mut Vec<Type>, term: &Term) -> Option<Type> {
        let remembered = term.is_closed() && term.nodes() > 8;
        if remembered && let Some(&ty) = self.known.get(term) {
            return ty;
        }
        let ty = deep(|| self.rule(scope, term));
        if remembered {
            self.known.insert(term.clone(), ty);
        }
        ty
    }

    fn rule(&mut self, scope: &mut Vec<Type>, term: &Term) -> Option<Type> {
        let language = self.language;
        let kind = term.kind();
        if !language.admits(kind) || kind.annotation().is_some_and(|ty| !language.admits_type(*ty)) {
            return None;
        }
        let parts = |ty: Type, former| match language.expose(ty).kind() {
            TypeKind::Binary(found, parts) if found == former => Some(parts),
            _ => None,
        };
        let unrolled = |ty: Type| matches!(ty.kind(), TypeKind::Mu(_)).then(|| ty.unroll());
        Some(match kind {
            Kind::Var(var) => *scope.iter().rev().nth(var.0 as usize)?,
            Kind::Unit => Type::unit(),
            Kind::Bool(_) => Type::bool(),
            Kind::Lambda(_, ty, body) => Type::arrow(*ty, self.under(scope, *ty, body)?),
            Kind::App(function, argument) => {
                let [expected, result] = parts(self.type_in(scope, function)?, Former::Arrow)?;
                self.check(scope, argument, expected)?;
                result
            }
            Kind::Pair([a, b]) => Type::product(self.type_in(scope, a)?, self.type_in(scope, b)?),
            Kind::Project(side, pair) => parts(self.type_in(scope, pair)?, Former::Product)?[*side],
            Kind::Inject(side, sum, payload) => {
                self.check(scope, payload, parts(*sum, Former::Sum)?[*side])?;
                *sum
            }
            Kind::Case(scrutinee, arms) => {
                let payloads = parts(self.type_in(scope, scrutinee)?, Former::Sum)?;
                let [left, right] = Side::BOTH.map(|s| self.under(scope, payloads[s], &arms[s].body));
                language.equal_types(left?, right?).then_some(left?)?
            }
            Kind::If(condition, yes, no) => {
                self.check(scope, condition, Type::bool())?;
                let ty = self.type_in(scope, yes)?;
                self.check(scope, no, ty)?;
                ty
            }
            Kind::Seq(first, rest) => {
                self.check(scope, first, Type::unit())?;
                self.type_in(scope, rest)?
            }
            Kind::Fix(ty, functional) => {
                parts(*ty, Former::Arrow)?;
                self.check(scope, functional, Type::arrow(*ty, *ty))?;
                *ty
            }
            Kind::Fold(mu, inside) => {
                self.check(scope, inside, unrolled(*mu)?)?;
                *mu
            }
            Kind::Unfold(folded) => unrolled(self.type_in(scope, folded)?)?,
            Kind::Hole(ty) => *ty,
            Kind::Symbol(symbol) => symbol.belongs_to(language).then_some(symbol.ty)?,
            Kind::Call(function, argument) => {
                let [expected, result] =
                    parts(function.ty, Former::Arrow).filter(|_| function.belongs_to(language))?;
                self.check(scope, argument, expected)?;
                result
            }
        })
    }

    fn check(&mut self, scope: &mut Vec<Type>, term: &Term, expected: Type) -> Option<()> {
        let found = self.type_in(scope, term)?;
        self.language.equal_types(found, expected).then_some(())
    }

    fn under(&mut self, scope: &mut Vec<Type>, bound: Type, body: &Term) -> Option<Type> {
        scope.push(bound);
        let ty = self.type_in(scope, body);
        scope.pop();
        ty
    }
}
