//! Builds types and terms from rows, and refuses those that the calculus must never be handed.

use crate::calculus::{
    Arm, Boundary, Cell, Depth, Former, Kind, Language, Name, Operator, Origin, Polynomial, Quantifier, Side,
    Symbol, SymbolId, Term, Type, TypeKind, Var, Wrapper,
};
use crate::syntax::ast::{Phrase, TermKind};
use crate::syntax::{Source, parse_phrase};
use crate::witness::saved::format::{self, Document, TermRow, TypeRow};
use crate::witness::saved::read::{Read, ensure, row};

/// Substitution and typing pass over closed parts, and walk the rest as a tree. That tree may have
/// this many nodes, which is several times what a claim may expand to. It bounds the numbers of
/// variables and symbols too.
const LARGEST: u32 = 1 << 24;
const DEEPEST_EMULATION: u32 = 1 << 20;

/// Each row, with the number of nodes that a walk visits when it meets the row as a part.
pub struct Tables {
    types: Vec<(Type, u32)>,
    terms: Vec<(Term, u32)>,
}

impl Tables {
    pub fn read(document: &Document) -> Read<Tables> {
        let mut tables = Tables { types: Vec::new(), terms: Vec::new() };
        for (number, row) in document.types.iter().enumerate() {
            tables.types.push(tables.new_type(row).map_err(|error| format!("type {number}: {error}"))?);
        }
        for (number, row) in document.terms.iter().enumerate() {
            tables.terms.push(tables.new_term(row).map_err(|error| format!("term {number}: {error}"))?);
        }
        Ok(tables)
    }

    /// Only another type or a term may refer to one that is open.
    pub fn ty(&self, number: TypeRow) -> Read<Type> {
        let (ty, _) = *row(&self.types, number, "type")?;
        if ty.is_closed() { Ok(ty) } else { Err(format!("type {number} is not closed")) }
    }

    pub fn any_type(&self, number: TypeRow) -> Read<Type> {
        Ok(row(&self.types, number, "type")?.0)
    }

    pub fn term(&self, number: TermRow) -> Read<Term> {
        Ok(row(&self.terms, number, "term")?.0.clone())
    }

    pub fn pair(&self, [left, right]: [TermRow; 2]) -> Read<[Term; 2]> {
        Ok([self.term(left)?, self.term(right)?])
    }

    fn new_type(&self, written: &format::Type) -> Read<(Type, u32)> {
        let mut walked = 1;
        let mut part = |number| {
            let (part, nodes) = *row(&self.types, number, "earlier type")?;
            walked = nodes.saturating_add(walked);
            Read::Ok(part)
        };
        let mut binary =
            |former, [a, b]: [TypeRow; 2]| Read::Ok(TypeKind::Binary(former, [part(a)?, part(b)?]));
        let kind = match *written {
            format::Type::Unit => TypeKind::Unit,
            format::Type::Bool => TypeKind::Bool,
            format::Type::Var { index } => TypeKind::Var(Var(modest(index)?)),
            format::Type::Arrow { parts } => binary(Former::Arrow, parts)?,
            format::Type::Sum { parts } => binary(Former::Sum, parts)?,
            format::Type::Product { parts } => binary(Former::Product, parts)?,
            format::Type::Computation { exception, value } => {
                binary(Former::Computation, [value, exception])?
            }
            format::Type::Int => TypeKind::Int,
            format::Type::Ref { of } => TypeKind::Unary(Wrapper::Ref, part(of)?),
            format::Type::Neutral { of } => TypeKind::Unary(Wrapper::Neutral, part(of)?),
            format::Type::Cont { of } => TypeKind::Unary(Wrapper::Cont, part(of)?),
            format::Type::Box { of } => TypeKind::Unary(Wrapper::Box, part(of)?),
            format::Type::Lump { convention, of } => TypeKind::Unary(Wrapper::Lump(convention), part(of)?),
            format::Type::Suspension { convention, of } => {
                TypeKind::Unary(Wrapper::Suspension(convention), part(of)?)
            }
            format::Type::Empty => TypeKind::Empty,
            format::Type::Tuple { ref parts } => {
                Type::tuple(&parts.iter().map(|&number| part(number)).collect::<Read<Vec<_>>>()?).kind()
            }
            format::Type::Forall { body, .. } => TypeKind::Quantified(Quantifier::Forall, part(body)?),
            format::Type::Exists { body, .. } => TypeKind::Quantified(Quantifier::Exists, part(body)?),
            format::Type::Abstract { number } => TypeKind::Abstract(SymbolId(modest(number)?)),
            format::Type::UnknownRelation { number, between } => {
                self.relation(Origin::Unknown(SymbolId(modest(number)?)), between)?
            }
            format::Type::ListedRelation { number, between } => {
                self.relation(Origin::Listed(SymbolId(modest(number)?)), between)?
            }
            format::Type::CopiedRelation { of } => self.relation(Origin::Copied, [of; 2])?,
            format::Type::Mu { body } => {
                let body = part(body)?;
                ensure(body.is_contractive_body(), "this recursive type is not contractive")?;
                TypeKind::Mu(body)
            }
            format::Type::Emul { depth, precision, target } => {
                let target = self.ty(target)?;
                ensure(!target.has_emul(), "`EmulT` needs a type, and not a pseudo-type")?;
                ensure(depth <= DEEPEST_EMULATION, "the emulation depth is too large")?;
                TypeKind::Emul(Depth(depth), precision, target)
            }
        };
        ensure(walked <= LARGEST, "its open parts are too large")?;
        let is_starred = matches!(
            written,
            format::Type::Forall { starred: true, .. } | format::Type::Exists { starred: true, .. }
        );
        let ty = Type::new(kind).starred(is_starred);
        if let TypeKind::Unary(wrapper, inside) = kind {
            ensure(
                if wrapper == Wrapper::Neutral {
                    matches!(inside.kind(), TypeKind::Abstract(_))
                } else {
                    Wrapper::ALL.contains(&wrapper) && Type::unary(wrapper, inside) == ty
                },
                "its translation has not been carried out",
            )?;
        }
        Ok((ty, if ty.is_closed() { 1 } else { walked }))
    }

    fn relation(&self, origin: Origin, [left, right]: [TypeRow; 2]) -> Read<TypeKind> {
        Ok(TypeKind::Relation(origin, [self.ty(left)?, self.ty(right)?]))
    }

    fn new_term(&self, written: &format::Term) -> Read<(Term, u32)> {
        let mut walked = 1;
        let part = |&number: &TermRow, _| {
            let (part, nodes) = row(&self.terms, number, "earlier term")?;
            walked = nodes.saturating_add(walked);
            Ok(part.clone())
        };
        let mut in_types = 0;
        let annotation = |&number: &TypeRow| {
            let (ty, nodes) = *row(&self.types, number, "type")?;
            in_types += nodes;
            Read::Ok(ty)
        };
        let term = Term::new(self.construct(written)?.try_map(part, annotation)?);
        walked = walked.saturating_add(in_types);
        ensure(walked <= LARGEST, "its open parts are too large")?;
        let nodes = if term.is_closed() && !term.has_hole() { 1 } else { walked };
        Ok((term, nodes))
    }

    fn construct(&self, written: &format::Term) -> Read<Kind<TermRow, TypeRow>> {
        use format::Term as Row;
        Ok(match *written {
            Row::Var { index } => Kind::Var(Var(modest(index)?)),
            Row::Unit => Kind::Unit,
            Row::True => Kind::Bool(true),
            Row::False => Kind::Bool(false),
            Row::Lambda { name: ref text, r#type, body, r#let } => {
                let name = name(text)?;
                Kind::Lambda(if r#let { name.in_let() } else { name }, r#type, body)
            }
            Row::Apply { function, argument } => Kind::App(function, argument),
            Row::Pair { parts } => Kind::Pair(parts),
            Row::First { of } => Kind::Project(Side::Left, of),
            Row::Second { of } => Kind::Project(Side::Right, of),
            Row::Inl { r#type, of } => Kind::Inject(Side::Left, r#type, of),
            Row::Inr { r#type, of } => Kind::Inject(Side::Right, r#type, of),
            Row::Case { of, ref names, arms } => Kind::Case(of, named_arms(names, arms)?),
            Row::Handle { of, ref names, arms } => Kind::Handle(of, named_arms(names, arms)?),
            Row::Let { name: ref text, bound, body } => Kind::Let(name(text)?, bound, body),
            Row::Tuple { ref parts } => Kind::Tuple(parts.clone()),
            Row::Field { index, of } => Kind::Field(index.min(LARGEST as usize), of),
            Row::TypeLambda { name: ref text, body, starred } => {
                Kind::TypeLambda(name(text)?.starred(starred), body)
            }
            Row::Instantiate { r#type, of } => Kind::Instantiate(r#type, of),
            Row::Pack { hidden, r#type, of } => Kind::Pack([hidden, r#type], of),
            Row::Unpack { ref names, of, body } => {
                Kind::Unpack([name(&names[0])?, name(&names[1])?], of, body)
            }
            Row::Boundary { convention, into, r#type, of } => {
                Kind::Boundary(Boundary { convention, into }, r#type, of)
            }
            Row::Omega { r#type } => Kind::Omega(r#type),
            Row::Int { ref value } => Kind::Int(
                Some(value)
                    .filter(|digits| digits.len() < 50_000)
                    .and_then(|digits| digits.parse().ok())
                    .ok_or("that is not an integer")?,
            ),
            Row::Residual { of } => {
                let spelled = Some(self.term(of)?).filter(|term| term.nodes() < 50_000);
                let value = spelled.as_ref().and_then(Polynomial::of).map(|polynomial| polynomial.term());
                let Some(Kind::Residual(polynomial)) = value.as_ref().map(Term::kind) else {
                    return Err("that is not a symbolic integer".to_owned());
                };
                Kind::Residual(polynomial.clone())
            }
            Row::Operation { ref operator, parts } => {
                Kind::Operation(Operator::named(operator).ok_or("there is no such operator")?, parts)
            }
            Row::IfZero { condition, arms: [yes, no] } => Kind::IfZero(condition, yes, no),
            Row::New { r#type, of } => Kind::Allocate(r#type, of),
            Row::Read { of } => Kind::Read(of),
            Row::Write { parts } => Kind::Write(parts),
            Row::Location { cell, r#type } => Kind::Location(Cell(modest(cell)?), r#type),
            Row::Store { program, ref cells } => {
                ensure(cells.is_sorted_by(|a, b| a.0 < b.0), "the cells are not in order")?;
                let parts = std::iter::once(program).chain(cells.iter().map(|&(_, value)| value));
                Kind::Store(
                    cells.iter().map(|&(cell, _)| modest(cell).map(Cell)).collect::<Read<_>>()?,
                    parts.collect(),
                )
            }
            Row::Callcc { name: ref text, r#type, body } => Kind::Callcc(name(text)?, r#type, body),
            Row::Throw { r#type, parts } => Kind::Throw(r#type, parts),
            Row::Unbox { of } => Kind::Unbox(of),
            Row::Proxy { convention, into, r#type, of } => {
                Kind::Proxy(Boundary { convention, into }, r#type, of)
            }
            Row::Exhausted { r#type, of } => Kind::Exhausted(r#type, of),
            Row::Continuation { of } => Kind::Continuation(of),
            Row::If { condition, arms: [yes, no] } => Kind::If(condition, yes, no),
            Row::Sequence { parts: [first, rest] } => Kind::Seq(first, rest),
            Row::Fix { r#type, of } => Kind::Fix(r#type, of),
            Row::Fold { r#type, of } => Kind::Fold(r#type, of),
            Row::Unfold { of } => Kind::Unfold(of),
            Row::Hole { r#type } => Kind::Hole(r#type),
            Row::Symbol { ref symbol } => Kind::Symbol(self.symbol(symbol)?),
            Row::Call { ref symbol, argument } => Kind::Call(self.symbol(symbol)?, argument),
        })
    }

    fn symbol(&self, symbol: &format::Symbol) -> Read<Symbol> {
        let id = SymbolId(modest(symbol.number)?);
        Ok(Symbol { id, ty: self.ty(symbol.r#type)?, language: language(&symbol.language)? })
    }
}

fn named_arms(names: &[String; 2], bodies: [TermRow; 2]) -> Read<[Arm<TermRow>; 2]> {
    let arm = |side: Side| name(&names[side]).map(|name| Arm { name, body: bodies[side] });
    Ok([arm(Side::Left)?, arm(Side::Right)?])
}

/// The supply of fresh symbols saturates, so a number near the top would not stay fresh.
pub fn modest(number: u32) -> Read<u32> {
    ensure(number < LARGEST, "the number of its variable or symbol is too large").map(|()| number)
}

pub fn language(name: &str) -> Read<Language> {
    Language::named(name).ok_or_else(|| format!("there is no language `{name}`"))
}

/// A binder that was not a name, such as `true`, would make the claim print as another.
pub fn name(text: &str) -> Read<Name> {
    let is_name = matches!(&parse_phrase(&Source::new("", format!("let {text} = x in x")), &[]), Ok(Phrase::Term(term))
        if matches!(&*term.kind, TermKind::Let(word, ..) if word.text() == text));
    if is_name { Ok(Name::new(text)) } else { Err(format!("`{text}` is not the name of a variable")) }
}
