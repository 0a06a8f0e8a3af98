//! Numbers types and terms, each part once.

use rustc_hash::FxHashMap;

use crate::calculus::{Former, Kind, Origin, Quantifier, Side, Symbol, Term, Type, TypeKind, Wrapper, deep};
use crate::witness::saved::format::{self, TermRow, TypeRow};

/// The rows so far.
#[derive(Default)]
pub struct Rows {
    pub types: Vec<format::Type>,
    pub terms: Vec<format::Term>,
    type_rows: FxHashMap<Type, TypeRow>,
    /// Terms that are equal up to renaming keep their own names, so rows are compared and not terms.
    term_rows: FxHashMap<format::Term, TermRow>,
    /// By address. Holding each term keeps its address from being used again.
    visited: FxHashMap<*const Kind, (Term, TermRow)>,
}

impl Rows {
    pub fn ty(&mut self, ty: Type) -> TypeRow {
        if let Some(&row) = self.type_rows.get(&ty) {
            return row;
        }
        let row = deep(|| match ty.kind() {
            TypeKind::Unit => format::Type::Unit,
            TypeKind::Bool => format::Type::Bool,
            TypeKind::Var(var) => format::Type::Var { index: var.0 },
            TypeKind::Binary(former, parts) => {
                let parts = parts.map(|part| self.ty(part));
                match former {
                    Former::Arrow => format::Type::Arrow { parts },
                    Former::Sum => format::Type::Sum { parts },
                    Former::Product => format::Type::Product { parts },
                    Former::Computation => format::Type::Computation { value: parts[0], exception: parts[1] },
                }
            }
            TypeKind::Int => format::Type::Int,
            TypeKind::Unary(Wrapper::Ref, inside) => format::Type::Ref { of: self.ty(inside) },
            TypeKind::Unary(Wrapper::Neutral, inside) => format::Type::Neutral { of: self.ty(inside) },
            TypeKind::Unary(Wrapper::Cont, inside) => format::Type::Cont { of: self.ty(inside) },
            TypeKind::Unary(Wrapper::Box, inside) => format::Type::Box { of: self.ty(inside) },
            TypeKind::Unary(Wrapper::Lump(convention), inside) => {
                format::Type::Lump { convention, of: self.ty(inside) }
            }
            TypeKind::Unary(Wrapper::Suspension(convention), inside) => {
                format::Type::Suspension { convention, of: self.ty(inside) }
            }
            TypeKind::Empty => format::Type::Empty,
            TypeKind::Tuple(parts) => {
                format::Type::Tuple { parts: parts.iter().map(|&part| self.ty(part)).collect() }
            }
            TypeKind::Quantified(Quantifier::Forall, body) => {
                format::Type::Forall { body: self.ty(body), starred: ty.is_starred() }
            }
            TypeKind::Quantified(Quantifier::Exists, body) => {
                format::Type::Exists { body: self.ty(body), starred: ty.is_starred() }
            }
            TypeKind::Abstract(id) => format::Type::Abstract { number: id.0 },
            TypeKind::Relation(origin, sides) => {
                let between = sides.map(|side| self.ty(side));
                match origin {
                    Origin::Unknown(id) => format::Type::UnknownRelation { number: id.0, between },
                    Origin::Listed(id) => format::Type::ListedRelation { number: id.0, between },
                    Origin::Copied => format::Type::CopiedRelation { of: between[0] },
                }
            }
            TypeKind::Mu(body) => format::Type::Mu { body: self.ty(body) },
            TypeKind::Emul(depth, precision, target) => {
                format::Type::Emul { depth: depth.0, precision, target: self.ty(target) }
            }
        });
        self.type_rows.insert(ty, self.types.len());
        self.types.push(row);
        self.types.len() - 1
    }

    pub fn term(&mut self, term: &Term) -> TermRow {
        let address = std::ptr::from_ref(term.kind());
        if let Some(&(_, number)) = self.visited.get(&address) {
            return number;
        }
        let row = deep(|| self.row(term));
        let number = *self.term_rows.entry(row).or_insert_with_key(|row| {
            self.terms.push(row.clone());
            self.terms.len() - 1
        });
        self.visited.insert(address, (term.clone(), number));
        number
    }

    pub fn pair(&mut self, terms: &[Term; 2]) -> [TermRow; 2] {
        terms.each_ref().map(|term| self.term(term))
    }

    fn row(&mut self, term: &Term) -> format::Term {
        use format::Term as Row;
        match term.kind() {
            Kind::Var(var) => Row::Var { index: var.0 },
            Kind::Unit => Row::Unit,
            Kind::Int(number) => Row::Int { value: number.to_string() },
            Kind::Residual(polynomial) => Row::Residual { of: self.term(&polynomial.spelled()) },
            Kind::Operation(operator, parts) => {
                Row::Operation { operator: operator.symbol().to_owned(), parts: self.pair(parts) }
            }
            Kind::IfZero(condition, yes, no) => {
                Row::IfZero { condition: self.term(condition), arms: [self.term(yes), self.term(no)] }
            }
            Kind::Allocate(ty, of) => Row::New { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Read(of) => Row::Read { of: self.term(of) },
            Kind::Write(parts) => Row::Write { parts: self.pair(parts) },
            Kind::Location(cell, ty) => Row::Location { cell: cell.0, r#type: self.ty(*ty) },
            Kind::Store(..) => Row::Store {
                program: self.term(term.program()),
                cells: term.heap().iter().map(|(cell, value)| (cell.0, self.term(value))).collect(),
            },
            Kind::Callcc(name, ty, body) => {
                Row::Callcc { name: name.text().to_owned(), r#type: self.ty(*ty), body: self.term(body) }
            }
            Kind::Throw(ty, parts) => Row::Throw { r#type: self.ty(*ty), parts: self.pair(parts) },
            Kind::Continuation(of) => Row::Continuation { of: self.term(of) },
            Kind::Unbox(of) => Row::Unbox { of: self.term(of) },
            Kind::Proxy(boundary, ty, of) => Row::Proxy {
                convention: boundary.convention,
                into: boundary.into,
                r#type: self.ty(*ty),
                of: self.term(of),
            },
            Kind::Exhausted(ty, of) => Row::Exhausted { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Bool(true) => Row::True,
            Kind::Bool(false) => Row::False,
            Kind::Lambda(name, ty, body) => Row::Lambda {
                name: name.text().to_owned(),
                r#type: self.ty(*ty),
                body: self.term(body),
                r#let: name.is_in_let(),
            },
            Kind::App(function, argument) => {
                Row::Apply { function: self.term(function), argument: self.term(argument) }
            }
            Kind::Pair(parts) => Row::Pair { parts: self.pair(parts) },
            Kind::Project(Side::Left, of) => Row::First { of: self.term(of) },
            Kind::Project(Side::Right, of) => Row::Second { of: self.term(of) },
            Kind::Inject(Side::Left, ty, of) => Row::Inl { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Inject(Side::Right, ty, of) => Row::Inr { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Case(of, arms) => Row::Case {
                of: self.term(of),
                names: arms.each_ref().map(|arm| arm.name.text().to_owned()),
                arms: arms.each_ref().map(|arm| self.term(&arm.body)),
            },
            Kind::If(condition, yes, no) => {
                Row::If { condition: self.term(condition), arms: [self.term(yes), self.term(no)] }
            }
            Kind::Seq(first, rest) => Row::Sequence { parts: [self.term(first), self.term(rest)] },
            Kind::Fix(ty, of) => Row::Fix { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Fold(ty, of) => Row::Fold { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Unfold(of) => Row::Unfold { of: self.term(of) },
            Kind::Let(name, bound, body) => {
                Row::Let { name: name.text().to_owned(), bound: self.term(bound), body: self.term(body) }
            }
            Kind::Tuple(parts) => Row::Tuple { parts: parts.iter().map(|part| self.term(part)).collect() },
            Kind::Field(index, of) => Row::Field { index: *index, of: self.term(of) },
            Kind::TypeLambda(name, body) => Row::TypeLambda {
                name: name.text().to_owned(),
                body: self.term(body),
                starred: name.is_starred(),
            },
            Kind::Instantiate(ty, of) => Row::Instantiate { r#type: self.ty(*ty), of: self.term(of) },
            Kind::Pack([hidden, whole], of) => {
                Row::Pack { hidden: self.ty(*hidden), r#type: self.ty(*whole), of: self.term(of) }
            }
            Kind::Unpack(names, of, body) => Row::Unpack {
                names: names.map(|name| name.text().to_owned()),
                of: self.term(of),
                body: self.term(body),
            },
            Kind::Handle(of, arms) => Row::Handle {
                of: self.term(of),
                names: arms.each_ref().map(|arm| arm.name.text().to_owned()),
                arms: arms.each_ref().map(|arm| self.term(&arm.body)),
            },
            Kind::Boundary(boundary, ty, of) => Row::Boundary {
                convention: boundary.convention,
                into: boundary.into,
                r#type: self.ty(*ty),
                of: self.term(of),
            },
            Kind::Omega(ty) => Row::Omega { r#type: self.ty(*ty) },
            Kind::Hole(ty) => Row::Hole { r#type: self.ty(*ty) },
            Kind::Symbol(symbol) => Row::Symbol { symbol: self.symbol(*symbol) },
            Kind::Call(symbol, argument) => {
                Row::Call { symbol: self.symbol(*symbol), argument: self.term(argument) }
            }
        }
    }

    fn symbol(&mut self, Symbol { id, ty, language }: Symbol) -> format::Symbol {
        format::Symbol { number: id.0, r#type: self.ty(ty), language: language.name().to_owned() }
    }
}
