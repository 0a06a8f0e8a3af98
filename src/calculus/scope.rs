//! Going under binders, and building them, without counting indices.
//!
//! A variable in hand is a symbol, and a type variable an abstract type. So every term that a
//! translation holds is closed, and has a type that can be asked for.

use super::{
    Arm, Filling, Former, Kind, Language, Name, Quantifier, Side, Supply, SymbolId, Term, Type, TypeKind,
    Typer, Wrapper,
};

/// A variable in hand.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: Name,
    pub id: SymbolId,
    /// The type of a term variable, or the abstract type that stands for a type variable.
    pub ty: Type,
    pub(super) language: Language,
}

/// Hands out variables of one language.
pub struct Opener {
    supply: Supply,
    typer: Typer,
}

impl Opener {
    /// `supply` has to avoid the numbers of every term and type that will be worked on.
    pub fn new(language: Language, supply: Supply) -> Opener {
        Opener { supply, typer: Typer::new(language) }
    }

    pub fn type_of(&mut self, term: &Term) -> Option<Type> {
        self.typer.type_of(term)
    }

    pub fn variable(&mut self, name: Name, ty: Type) -> Bound {
        Bound { name, id: self.supply.number(), ty, language: self.typer.language() }
    }

    /// The number of the next variable.
    pub fn peek(&self) -> SymbolId {
        self.supply.peek()
    }

    pub fn type_variable(&mut self, name: Name) -> Bound {
        let ty = Type::new(TypeKind::Abstract(self.supply.peek()));
        self.variable(name, ty)
    }

    /// The variables that a construct binds around its subterm at `position`. `None` if the
    /// construct is ill-typed.
    pub fn binders(&mut self, kind: &Kind, position: usize) -> Option<Vec<Bound>> {
        let names = kind.binders(position);
        let Some(&name) = names.last() else { return Some(Vec::new()) };
        let ty = match kind {
            Kind::Lambda(_, ty, _) => *ty,
            Kind::Callcc(_, ty, _) => Type::unary(Wrapper::Cont, *ty),
            Kind::Let(_, bound, _) => self.type_of(bound)?,
            Kind::Case(sum, _) => self.type_of(sum)?.components(Former::Sum)?[position - 1],
            Kind::Handle(computation, _) => {
                self.type_of(computation)?.built_by(Former::Computation)?[position - 1]
            }
            Kind::Unpack([type_name, _], package, _) => {
                let whole = self.type_of(package)?;
                let hidden = self.type_variable(type_name.starred(whole.is_starred()));
                let ty = whole.instance(Quantifier::Exists, hidden.ty)?;
                return Some(vec![hidden, self.variable(name, ty)]);
            }
            _ => return Some(vec![self.type_variable(name)]),
        };
        Some(vec![self.variable(name, ty)])
    }
}

impl Bound {
    pub fn term(&self) -> Term {
        Term::symbol(super::Symbol { id: self.id, ty: self.ty, language: self.language })
    }

    pub fn is_type(&self) -> bool {
        self.ty.kind() == TypeKind::Abstract(self.id)
    }

    /// `\x: T. body`, or for a type variable `\[a] body`.
    pub fn abstraction(&self, body: &Term) -> Term {
        let body = body.capture(&[self.id]);
        Term::new(if self.is_type() {
            Kind::TypeLambda(self.name, body)
        } else {
            Kind::Lambda(self.name, self.ty, body)
        })
    }

    /// `let x = bound in body`
    pub fn binding(&self, bound: Term, body: &Term) -> Term {
        Term::new(Kind::Let(self.name, bound, body.capture(&[self.id])))
    }

    /// `let x = bound in body` among computations, where `body` has the type `ty`.
    pub fn sequencing(&self, bound: Term, body: &Term, ty: Type) -> Term {
        let raise = Arm { name: Name::fixed("e"), body: Term::var(0).inject(Side::Right, ty) };
        Term::new(Kind::Handle(bound, [self.arm(body), raise]))
    }

    pub fn arm(&self, body: &Term) -> Arm {
        Arm { name: self.name, body: body.capture(&[self.id]) }
    }

    /// `unpack[hidden] x = package in body`
    pub fn unpacking(&self, hidden: &Bound, package: Term, body: &Term) -> Term {
        Term::new(Kind::Unpack(
            [hidden.name.starred(false), self.name],
            package,
            body.capture(&[hidden.id, self.id]),
        ))
    }
}

impl Term {
    /// The term with these variables in hand, in place of its innermost free ones.
    pub fn opened(&self, variables: &[Bound]) -> Term {
        let filling = |bound: &Bound| {
            if bound.is_type() { Filling::Type(bound.ty) } else { Filling::Term(bound.term()) }
        };
        if variables.is_empty() {
            self.clone()
        } else {
            self.open(&Vec::from_iter(variables.iter().map(filling)))
        }
    }

    /// Undoes `opened`.
    pub fn closed_over(&self, variables: &[Bound]) -> Term {
        self.capture(&Vec::from_iter(variables.iter().map(|bound| bound.id)))
    }
}
