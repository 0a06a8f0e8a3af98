//! What a language forbids of a well-typed term: where a computation may stand, what code may see,
//! and which dialect each part of a combined term is in.

use std::fmt;

use rustc_hash::FxHashSet;

use super::{
    Features, Former, Kind, Language, Operands, Quantifier, Side, Term, Tier, Type, TypeKind, Wrapper, deep,
};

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
    Sorts,
    Hiding,
}

/// Where the hole of a context stands: its dialect, and those of the binders around it, innermost last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub dialect: Side,
    pub binders: Vec<Side>,
}

impl Language {
    /// Checks a well-typed term as one of a dialect on `side`. Its free variables may be of any, and
    /// its sorts are checked if it has none.
    pub fn check_grammar(self, term: &Term, side: Side) -> Result<Option<Place>, Violation> {
        let lower = self.tiers().iter().skip(2).filter(|_| side == Side::Right);
        let checked = self.check_dialect(term, side.into());
        lower.fold(checked, |checked, &tier| {
            checked.or_else(|violation| self.check_dialect(term, tier).or(Err(violation)))
        })
    }

    pub fn check_dialect(self, term: &Term, tier: Tier) -> Result<Option<Place>, Violation> {
        if Language::SIMPLY_TYPED.contains(&self) {
            return Ok(None);
        }
        let mut checker =
            Checker { language: self, binders: Vec::new(), hole: None, seen: FxHashSet::default() };
        checker.term(term, tier)?;
        term.is_closed().then(|| self.check_sorts(term, tier, &[])).transpose().map(|_| checker.hole)
    }

    /// Whether a term of the dialect can have this type. Its free variables may be of any dialect.
    pub fn has_type_in(self, ty: Type, tier: Tier) -> bool {
        self.dialect(tier).is_term_type(ty) || self.is_mixed_type(ty, tier, &mut Vec::new())
    }

    /// Whether each part of the type is in its dialect, and each variable in the one that binds it.
    fn is_mixed_type(self, ty: Type, tier: Tier, binders: &mut Vec<Tier>) -> bool {
        self.has(Features::FOREIGN)
            && self.is_value_type(ty)
            && self.is_placed(ty, tier, binders, &mut FxHashSet::default())
    }

    fn is_placed(
        self,
        ty: Type,
        tier: Tier,
        binders: &mut Vec<Tier>,
        seen: &mut FxHashSet<(Type, Tier)>,
    ) -> bool {
        let (kind, dialect) = (ty.kind(), self.dialect(tier));
        let inner = match kind {
            _ if ty.is_closed() && !seen.insert((ty, tier)) => return true,
            TypeKind::Var(var) => {
                return binders.iter().rev().nth(var.0 as usize).is_none_or(|&own| own == tier);
            }
            TypeKind::Unary(
                wrapper @ (Wrapper::Lump(convention) | Wrapper::Suspension(convention)),
                inside,
            ) => {
                let own = if let Wrapper::Lump(_) = wrapper { Side::Left } else { Side::Right };
                let is_stuck = ty.wrapped().is_some() || inside.is_variable();
                if !(is_stuck && self.conventions().contains(&convention) && convention.tiers()[own] == tier)
                {
                    return false;
                }
                convention.tiers()[own.other()]
            }
            _ if dialect.lacks(kind.needs()).is_empty()
                && (!ty.is_starred() || dialect.has(Features::SORTS)) =>
            {
                tier
            }
            _ => return false,
        };
        let outer = binders.len();
        binders.extend((0..kind.binds()).map(|_| tier));
        let is_placed = deep(|| ty.parts().iter().all(|&part| self.is_placed(part, inner, binders, seen)));
        binders.truncate(outer);
        is_placed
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
        let has = |side| self.tiers().iter().any(|&tier| tier.side() == side && self.has_type_in(ty, tier));
        let is_foreign = self.boundaries().is_some() && !has(preferred) && has(preferred.other());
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
    binders: Vec<Tier>,
    hole: Option<Place>,
    /// The closed terms that have passed.
    seen: FxHashSet<(Term, Tier)>,
}

impl Checker {
    fn term(&mut self, term: &Term, tier: Tier) -> Result<(), Violation> {
        if term.is_closed()
            && term.nodes() > 16
            && !term.has_hole()
            && !self.seen.insert((term.clone(), tier))
        {
            return Ok(());
        }
        let dialect = self.language.dialect(tier);
        let is_code = matches!(term.kind(), Kind::Lambda(..) | Kind::TypeLambda(..));
        if is_code && !term.is_closed() && dialect.has(Features::CLOSED_CODE) {
            return Err(Violation { rule: Rule::ClosedCode, dialect, part: term.clone() });
        }
        self.part(term, tier)
    }

    /// A term, or the rest of a piece of code.
    fn part(&mut self, term: &Term, tier: Tier) -> Result<(), Violation> {
        let (kind, dialect) = (term.kind(), self.language.dialect(tier));
        self.construct(term, tier).map_err(|rule| Violation { rule, dialect, part: term.clone() })?;
        // Code may name its own label, which is no part of an environment.
        if let Kind::Fix(ty, functional) = kind
            && dialect.has(Features::CLOSED_CODE)
            && term.is_closed()
            && let Kind::Lambda(_, _, code) = functional.kind()
        {
            return deep(|| self.term(&code.substitute(&dialect.omega(*ty)), tier));
        }
        for (position, part) in kind.parts().enumerate() {
            let outer = self.binders.len();
            self.binders.extend(kind.binders(position).iter().map(|_| tier));
            match kind {
                // The type variables of polymorphic code are its own, so its lambda is not closed by itself.
                Kind::TypeLambda(..) => deep(|| self.part(part, tier))?,
                Kind::Lambda(..) if !is_computation(part, dialect) => {
                    return Err(Violation { rule: Rule::ValueOperands, dialect, part: part.clone() });
                }
                _ => deep(|| self.term(part, kind.tier_inside(tier)))?,
            }
            self.binders.truncate(outer);
        }
        Ok(())
    }

    fn construct(&mut self, term: &Term, tier: Tier) -> Result<(), Rule> {
        let (kind, language, dialect) = (term.kind(), self.language, self.language.dialect(tier));
        let require = |condition: bool, rule| if condition { Ok(()) } else { Err(rule) };
        match kind {
            Kind::Boundary(_, ty, inside) | Kind::Fold(ty, inside)
                if let Some(boundary) = kind.boundary() =>
            {
                let [inner, outer] = boundary.tiers();
                require(
                    language.conventions().contains(&boundary.convention) && outer == tier,
                    Rule::Constructs,
                )?;
                require(self.is_value_type(*ty, inner.min(outer)), Rule::Types)?;
                return require(is_computation(inside, language.dialect(inner)), Rule::ValueOperands);
            }
            Kind::Var(var) => {
                let binder = self.binders.iter().rev().nth(var.0 as usize);
                return require(binder.is_none_or(|&own| own == tier), Rule::Variables);
            }
            Kind::Residual(_)
            | Kind::Location(..)
            | Kind::Store(..)
            | Kind::Continuation(_)
            | Kind::Proxy(..) => {
                return Err(Rule::Constructs);
            }
            Kind::Hole(_) => {
                self.hole = Some(Place {
                    dialect: tier.side(),
                    binders: self.binders.iter().map(|own| own.side()).collect(),
                })
            }
            Kind::TypeLambda(name, _) => {
                require(!name.is_starred() || dialect.has(Features::SORTS), Rule::Constructs)?
            }
            _ => {}
        }
        let is_pure_let = matches!(kind, Kind::Let(..)) && dialect.has(Features::EXCEPTIONS);
        require(dialect.admits(kind) && !is_pure_let, Rule::Constructs)?;
        let may_compute = matches!(kind, Kind::Inject(..) | Kind::Hole(_) | Kind::Omega(_));
        let fits = |&ty: &Type| match may_compute && ty.is_computation() {
            true => dialect.is_term_type(ty),
            false => self.is_value_type(ty, tier),
        };
        require(kind.annotations().iter().all(fits), Rule::Types)?;
        operands(kind, dialect)
    }

    fn is_value_type(&mut self, ty: Type, tier: Tier) -> bool {
        match self.language.has(Features::FOREIGN) {
            true => self.language.is_mixed_type(ty, tier, &mut self.binders),
            false => self.language.dialect(tier).is_value_type(ty),
        }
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
            Rule::Sorts => "a type variable of sort ⋄ stands only for the translation of a type of M",
            Rule::Hiding => "`CM` hides each variable of C that is not of sort ⋄",
        })
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` breaks a rule of `{}`: {}", self.part.sketch(16), self.dialect, self.rule)
    }
}
