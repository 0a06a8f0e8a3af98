//! What a language forbids of a well-typed term: where a computation may stand, what code may see,
//! and which dialect each part of a combined term is in.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{Features, Former, Kind, Language, Operands, Quantifier, Side, Term, Type, TypeKind, deep};

/// A rule of a grammar, and the part of a term that breaks it.
#[derive(Clone, Debug)]
pub struct Violation {
    pub rule: Rule,
    pub dialect: Language,
    pub part: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Constructs,
    Types,
    ValueOperands,
    SingleSteps,
    TailCalls,
    ClosedCode,
    Variables,
}

/// Where the hole of a context stands: its dialect, and those of the binders around it, innermost last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub dialect: Side,
    pub binders: Vec<Side>,
}

impl Language {
    /// Checks a well-typed term as one of the dialect on `side`. Its free variables may be of either.
    pub fn check_grammar(self, term: &Term, side: Side) -> Result<Option<Place>, Violation> {
        if Language::SIMPLY_TYPED.contains(&self) {
            return Ok(None);
        }
        let mut checker =
            Checker { language: self, binders: Vec::new(), hole: None, seen: FxHashSet::default() };
        checker.term(term, side).map(|()| checker.hole)
    }

    /// Whether a value of the language can have this type, if it is one of its formers.
    pub fn is_value_type(self, ty: Type) -> bool {
        self.lacks(ty.features()).is_empty() && self.is_well_formed(ty, &mut FxHashSet::default())
    }

    /// Whether a term of the language can have this type.
    pub fn is_term_type(self, ty: Type) -> bool {
        match ty.built_by(Former::Computation) {
            Some(parts) => {
                self.has(Features::EXCEPTIONS) && parts.iter().all(|&part| self.is_value_type(part))
            }
            None => self.is_value_type(ty),
        }
    }

    /// The side of the dialect that has this type: `preferred`, unless only the other has it.
    pub fn dialect_for(self, ty: Type, preferred: Side) -> Side {
        let is_foreign =
            !self.dialect(preferred).is_term_type(ty) && self.dialect(preferred.other()).is_term_type(ty);
        if is_foreign { preferred.other() } else { preferred }
    }

    /// With exceptions, a computation type is the result of each function and stands nowhere else.
    /// Only a function is polymorphic.
    fn is_well_formed(self, ty: Type, seen: &mut FxHashSet<Type>) -> bool {
        let is_plain = !self.has(Features::EXCEPTIONS) && !ty.features().contains(Features::FORALL);
        if is_plain || !seen.insert(ty) {
            return true;
        }
        let mut all = |parts: &[Type]| deep(|| parts.iter().all(|&part| self.is_well_formed(part, seen)));
        match ty.kind() {
            TypeKind::Binary(Former::Arrow, [argument, result]) if self.has(Features::EXCEPTIONS) => {
                result.is_computation() && all(&[argument]) && all(result.parts())
            }
            TypeKind::Binary(Former::Computation, _) => false,
            TypeKind::Quantified(Quantifier::Forall, body) => {
                let takes_more = self.has(Features::INTEGERS)
                    && matches!(body.kind(), TypeKind::Quantified(Quantifier::Forall, _));
                (takes_more || body.built_by(Former::Arrow).is_some()) && all(&[body])
            }
            _ => all(ty.parts()),
        }
    }
}

struct Checker {
    language: Language,
    binders: Vec<Side>,
    hole: Option<Place>,
    /// The closed terms that have passed, by address.
    seen: FxHashSet<(usize, Side)>,
}

impl Checker {
    fn term(&mut self, term: &Term, side: Side) -> Result<(), Violation> {
        if term.is_closed()
            && term.nodes() > 16
            && !term.has_hole()
            && !self.seen.insert((term.address(), side))
        {
            return Ok(());
        }
        let (kind, dialect) = (term.kind(), self.language.dialect(side));
        self.construct(term, side).map_err(|rule| Violation { rule, dialect, part: term.clone() })?;
        let inner = if let Kind::Boundary(..) = kind { side.other() } else { side };
        for (position, part) in kind.parts().enumerate() {
            let outer = self.binders.len();
            self.binders.extend(kind.binders(position).iter().map(|_| side));
            // The type variable of polymorphic code is its own, so its lambda is not closed by itself.
            match (kind, part.kind()) {
                (Kind::TypeLambda(..), Kind::Lambda(_, ty, body)) if dialect.is_value_type(*ty) => {
                    self.binders.push(side);
                    self.body(body, side)?;
                }
                (Kind::Lambda(..), _) => self.body(part, side)?,
                _ => deep(|| self.term(part, inner))?,
            }
            self.binders.truncate(outer);
        }
        Ok(())
    }

    fn body(&mut self, body: &Term, side: Side) -> Result<(), Violation> {
        let dialect = self.language.dialect(side);
        if !is_computation(body, dialect) {
            return Err(Violation { rule: Rule::ValueOperands, dialect, part: body.clone() });
        }
        deep(|| self.term(body, side))
    }

    fn construct(&mut self, term: &Term, side: Side) -> Result<(), Rule> {
        let (kind, dialect) = (term.kind(), self.language.dialect(side));
        let require = |condition: bool, rule| if condition { Ok(()) } else { Err(rule) };
        match kind {
            Kind::Boundary(boundary, ty, inside) => {
                require(self.language.admits(kind) && boundary.into == side, Rule::Constructs)?;
                require(self.language.dialect(Side::Left).is_value_type(*ty), Rule::Types)?;
                return require(
                    is_computation(inside, self.language.dialect(side.other())),
                    Rule::ValueOperands,
                );
            }
            Kind::Var(var) => {
                let binder = self.binders.iter().rev().nth(var.0 as usize);
                return require(binder.is_none_or(|&own| own == side), Rule::Variables);
            }
            Kind::Residual(_) | Kind::Location(..) | Kind::Store(..) | Kind::Continuation(_) => {
                return Err(Rule::Constructs);
            }
            Kind::Hole(_) => self.hole = Some(Place { dialect: side, binders: self.binders.clone() }),
            Kind::Lambda(..) | Kind::TypeLambda(..) => {
                require(term.is_closed() || !dialect.has(Features::CLOSED_CODE), Rule::ClosedCode)?;
            }
            _ => {}
        }
        let is_pure_let = matches!(kind, Kind::Let(..)) && dialect.has(Features::EXCEPTIONS);
        require(dialect.admits(kind) && !is_pure_let, Rule::Constructs)?;
        let may_compute = matches!(kind, Kind::Inject(..) | Kind::Hole(_) | Kind::Omega(_));
        let fits =
            |&ty: &Type| if may_compute { dialect.is_term_type(ty) } else { dialect.is_value_type(ty) };
        require(kind.annotations().iter().all(fits), Rule::Types)?;
        operands(kind, dialect)
    }
}

/// Checks what stands directly inside a construct.
fn operands(kind: &Kind, dialect: Language) -> Result<(), Rule> {
    let style = dialect.operands();
    let mut parts = kind.parts();
    match kind {
        _ if style == Operands::Nested => return Ok(()),
        Kind::Lambda(..) | Kind::TypeLambda(..) => return Ok(()),
        Kind::Let(_, bound, _) => match (style, bound.kind()) {
            (Operands::Values, _) | (_, Kind::Project(..) | Kind::Boundary(..)) => {}
            (Operands::TailCalls, _) => return Err(Rule::TailCalls),
            (_, Kind::Let(..) | Kind::If(..)) => return Err(Rule::SingleSteps),
            _ => {}
        },
        Kind::Handle(..) => {
            return parts.all(|part| is_computation(part, dialect)).then_some(()).ok_or(Rule::ValueOperands);
        }
        // The paper's `v.1` and `unfold v` are computations, which return what they find.
        Kind::Inject(Side::Left, ty, payload) if ty.is_computation() && is_inspection(payload) => {
            return Ok(());
        }
        _ if kind.parts().take(kind.evaluated()).all(is_operand) => {}
        _ => return Err(if style == Operands::TailCalls { Rule::TailCalls } else { Rule::ValueOperands }),
    }
    parts
        .skip(kind.evaluated())
        .all(|part| is_computation(part, dialect))
        .then_some(())
        .ok_or(Rule::ValueOperands)
}

/// A value, or a context for one. Its parts are checked in their turn.
fn is_operand(term: &Term) -> bool {
    let kind = term.kind();
    term.is_value() || kind.is_constructor() || matches!(kind, Kind::Hole(_) | Kind::Instantiate(..))
}

pub(super) fn is_inspection(term: &Term) -> bool {
    matches!(term.kind(), Kind::Project(..) | Kind::Field(..) | Kind::Unfold(_))
}

/// Whether the term may stand in tail position.
fn is_computation(term: &Term, dialect: Language) -> bool {
    match dialect.operands() {
        Operands::TailCalls => !matches!(term.kind(), Kind::Project(..) | Kind::Boundary(..)),
        _ => !(dialect.has(Features::EXCEPTIONS) && is_inspection(term)),
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rule::Constructs => "it has no such construct",
            Rule::Types => "it has no such type",
            Rule::ValueOperands => "operands are values",
            Rule::SingleSteps => "a `let` binds one step",
            Rule::TailCalls => "every call is a tail call",
            Rule::ClosedCode => "code is closed",
            Rule::Variables => "a variable is used in the language that binds it",
        })
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` breaks a rule of `{}`: {}", self.part.sketch(16), self.dialect, self.rule)
    }
}
