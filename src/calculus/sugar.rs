//! Names the nested computations of a term, from left to right, where its language wants values.
//!
//! Among exceptions, an operand of type `E(X, A)` stands for the `A` that it returns.

use rustc_hash::FxHashMap;

use super::grammar::is_inspection;
use super::{
    Bound, Features, Former, Kind, Language, Name, Opener, Operands, Side, Supply, Term, Type, deep,
};

impl Language {
    /// The term in the form that the dialect on `side` asks for, as far as naming can get it there.
    /// Its free variables have the types of `scope`. `None` if it is ill-typed.
    ///
    /// Where only the lowest dialect has references, a closed term of another is lent those.
    pub fn desugar(self, term: &Term, side: Side, scope: &[Type]) -> Option<Term> {
        let borrows = self.has(Features::REFERENCES) && !self.dialect(side).has(Features::REFERENCES);
        if borrows && term.is_closed() && self.check_grammar(term, side).is_err() {
            return self.lend_references(term, side.into());
        }
        self.name_operands(term, side, scope)
    }

    pub fn name_operands(self, term: &Term, side: Side, scope: &[Type]) -> Option<Term> {
        if self.sides().iter().all(|&side| self.dialect(side).operands() == Operands::Nested) {
            return Some(term.clone());
        }
        let mut supply = Supply::avoiding([term]);
        scope.iter().for_each(|&ty| supply.avoid(ty));
        let mut namer =
            Namer { language: self, opener: Opener::new(self, supply), done: FxHashMap::default() };
        let variables: Vec<Bound> = scope.iter().map(|&ty| namer.opener.variable(Name::BLANK, ty)).collect();
        Some(namer.term(&term.opened(&variables), side)?.closed_over(&variables))
    }
}

struct Namer {
    language: Language,
    opener: Opener,
    done: FxHashMap<(Term, Side), Term>,
}

/// The computations that have been taken out of a term, in order, each with its name.
type Named = Vec<(Bound, Term)>;

impl Namer {
    /// A term in tail position.
    fn term(&mut self, term: &Term, side: Side) -> Option<Term> {
        // Small terms are treated where they stand, so that each keeps its own names.
        let is_shared = term.nodes() > 64 && !term.has_symbols();
        if is_shared && let Some(done) = self.done.get(&(term.clone(), side)) {
            return Some(done.clone());
        }
        let (dialect, mut named) = (self.language.dialect(side), Named::new());
        let mut tail = deep(|| self.step(term, side, &mut named))?;
        if dialect.operands() == Operands::TailCalls
            && matches!(tail.kind(), Kind::Project(..) | Kind::Boundary(..))
        {
            tail = self.name(tail, &mut named)?;
        }
        let whole = self.wrap(named, tail, dialect)?;
        self.done.extend(is_shared.then(|| ((term.clone(), side), whole.clone())));
        Some(whole)
    }

    fn wrap(&mut self, named: Named, tail: Term, dialect: Language) -> Option<Term> {
        if named.is_empty() || !dialect.has(Features::EXCEPTIONS) {
            return Some(named.into_iter().rfold(tail, |rest, (name, bound)| name.binding(bound, &rest)));
        }
        // The last arm of a chain of `let`s has its type on it, which saves typing the chain again.
        let ty = match tail.kind().parts().last().map(Term::kind) {
            Some(Kind::Inject(_, ty, _)) if matches!(tail.kind(), Kind::Handle(..)) && ty.is_closed() => *ty,
            _ => self.opener.type_of(&tail)?,
        };
        let [_, exception] = ty.built_by(Former::Computation)?;
        Some(named.into_iter().rfold(tail, |rest, (name, mut bound)| {
            if bound.is_value() && !is_result(&bound) || is_inspection(&bound) {
                bound = bound.inject(Side::Left, Type::computation(exception, name.ty));
            }
            name.sequencing(bound, &rest, ty)
        }))
    }

    /// The outermost construct of the term, with values for its operands.
    fn step(&mut self, term: &Term, side: Side, named: &mut Named) -> Option<Term> {
        let dialect = self.language.dialect(side);
        let (kind, style) = (term.kind(), dialect.operands());
        let operands = match kind {
            Kind::Let(name, bound, body) if style != Operands::Nested => {
                return self.binding(*name, [bound, body], side, named);
            }
            Kind::Inject(Side::Left, ty, payload) if ty.is_computation() && is_inspection(payload) => {
                return Some(deep(|| self.step(payload, side, named))?.inject(Side::Left, *ty));
            }
            Kind::Handle(..) | Kind::Boundary(..) => 0,
            _ if style == Operands::Nested => 0,
            _ => kind.evaluated(),
        };
        let inner = if let Kind::Boundary(..) = kind { side.other() } else { side };
        // A scrutinee is done before the arms, since it gives their variables their types.
        let (mut head, mut positions) = (kind.clone(), 0..);
        let mut part = |part: &Term, binds| {
            let position = positions.next()?;
            if binds > 0 {
                let variables = self.opener.binders(&head, position)?;
                return Some(self.term(&part.opened(&variables), inner)?.closed_over(&variables));
            }
            let done =
                if position < operands { self.value(part, side, named) } else { self.term(part, inner) }?;
            if let (
                0,
                Kind::Case(first, _)
                | Kind::Handle(first, _)
                | Kind::Unpack(_, first, _)
                | Kind::Let(_, first, _),
            ) = (position, &mut head)
            {
                *first = done.clone();
            }
            Some(done)
        };
        kind.try_map(|term, binds| part(term, binds).ok_or(()), |ty| Ok(*ty)).ok().map(Term::new)
    }

    fn binding(
        &mut self,
        name: Name,
        [bound, body]: [&Term; 2],
        side: Side,
        named: &mut Named,
    ) -> Option<Term> {
        let dialect = self.language.dialect(side);
        let style = dialect.operands();
        let is_flat =
            style != Operands::Values || (dialect.has(Features::EXCEPTIONS) && is_inspection(bound));
        let bound = if is_flat { self.single_step(bound, side, named) } else { self.term(bound, side) }?;
        let variable = self.variable_for(name, &bound)?;
        let body = body.substitute(&variable.term());
        // With tail calls alone, a value is bound by calling a function on it.
        if style == Operands::TailCalls && !matches!(bound.kind(), Kind::Project(..) | Kind::Boundary(..)) {
            let function = Bound { name: name.in_let(), ..variable }.abstraction(&self.term(&body, side)?);
            return Some(function.apply(bound));
        }
        named.push((variable, bound));
        deep(|| self.step(&body, side, named))
    }

    /// A term that a `let` may bind.
    fn single_step(&mut self, term: &Term, side: Side, named: &mut Named) -> Option<Term> {
        let step = deep(|| self.step(term, side, named))?;
        Some(match step.kind() {
            // Copying what follows into both arms could double the term, so the `if` becomes a call.
            Kind::If(condition, yes, no) if self.language.dialect(side).operands() == Operands::Steps => {
                let choice = Term::new(Kind::If(Term::var(0), yes.clone(), no.clone()));
                Term::lambda("c", Type::bool(), choice).apply(condition.clone())
            }
            _ => step,
        })
    }

    fn value(&mut self, term: &Term, side: Side, named: &mut Named) -> Option<Term> {
        let dialect = self.language.dialect(side);
        let is_built = term.kind().is_constructor() || matches!(term.kind(), Kind::Instantiate(..));
        let done = match term.kind() {
            Kind::Hole(ty) if !ty.is_computation() && dialect.has(Features::FORALL) => {
                return Some(term.clone());
            }
            // As a term it is remembered, so a value that is shared is visited once.
            _ if term.is_value() && !is_result(term) && term.nodes() > 64 => return self.term(term, side),
            _ if is_built && !is_result(term) => return deep(|| self.step(term, side, named)),
            _ => self.single_step(term, side, named)?,
        };
        if done.is_value() && !is_result(&done) { Some(done) } else { self.name(done, named) }
    }

    fn name(&mut self, step: Term, named: &mut Named) -> Option<Term> {
        let variable = self.variable_for(Name::fixed("v"), &step)?;
        named.push((variable.clone(), step));
        Some(variable.term())
    }

    fn variable_for(&mut self, name: Name, step: &Term) -> Option<Bound> {
        let ty = self.opener.type_of(step)?;
        Some(self.opener.variable(name, ty.built_by(Former::Computation).map_or(ty, |[value, _]| value)))
    }
}

/// Whether the term is a `return` or a `raise`.
fn is_result(term: &Term) -> bool {
    matches!(term.kind(), Kind::Inject(_, ty, _) if ty.is_computation())
}
