//! The place where a term is wanted, and the constructs that can stand there.
//!
//! A variable in hand is a symbol, and a type variable an abstract type. Operands are made nested
//! wherever the language's sugar can name them afterwards.

use super::{Choices, Types};
use crate::calculus::{
    Arm, Boundary, Features, Former, Kind, Language, Name, Operands, Operator, Quantifier, Side, Symbol,
    SymbolId, Term, Type, TypeKind, Var, Wrapper,
};

#[derive(Clone)]
pub struct Site {
    pub language: Language,
    pub side: Side,
    /// Those that can be seen from here, innermost last, each with the side of its dialect.
    variables: Vec<(Symbol, Side)>,
    abstracts: Vec<Type>,
    next: SymbolId,
    /// What an operand may raise.
    exception: Option<Type>,
    is_tail: bool,
    /// Directly under a type abstraction, where a lambda has to stand.
    pub is_in_code: bool,
    /// How many packages are being made around it. A type cannot tell whether that has an end.
    packages: u32,
}

/// A subterm that is yet to be made: its type, and that of the term variable bound around it.
#[derive(Clone, Copy)]
pub struct Blank {
    pub ty: Type,
    pub binds: Option<Type>,
}

/// One construct with blanks for its subterms.
pub type Frame = Kind<Blank>;

#[derive(Clone, Copy)]
enum Eliminator {
    Sequence,
    If,
    Call,
    Project,
    Case,
    Recursion,
    Let,
    IfZero,
    Operate,
    Read,
    Capture,
}

impl Site {
    const DEEPEST_PACKAGE: u32 = 12;

    /// The top of a term that has to do with these types.
    pub fn new(language: Language, side: Side, types: impl IntoIterator<Item = Type>) -> Site {
        Site {
            language,
            side,
            variables: Vec::new(),
            abstracts: Vec::new(),
            next: types.into_iter().map(Type::next_symbol).max().unwrap_or_default(),
            exception: None,
            is_tail: true,
            is_in_code: false,
            packages: 0,
        }
    }

    pub fn dialect(&self) -> Language {
        self.language.dialect(self.side)
    }

    pub fn has(&self, features: Features) -> bool {
        self.dialect().has(features)
    }

    /// Whether a call, a branch or a loop may stand here.
    pub fn may_jump(&self) -> bool {
        self.is_tail || self.dialect().operands() != Operands::TailCalls
    }

    /// A new variable, which can be used only if it has a type.
    pub fn bind(&mut self, ty: Option<Type>) -> SymbolId {
        let (id, language) = (self.next, self.language);
        self.next += SymbolId(1);
        self.variables
            .extend(ty.map(|ty| (Symbol { id, ty, language }, language.dialect_for(ty, self.side))));
        id
    }

    /// The variables of this dialect, innermost first.
    pub fn variables(&self) -> impl Iterator<Item = (Term, Type)> {
        let own = self.variables.iter().rev().filter(|(_, side)| *side == self.side);
        own.map(|&(symbol, _)| (Term::symbol(symbol), symbol.ty))
    }

    pub fn without_variables(&self) -> Site {
        Site { variables: Vec::new(), ..self.clone() }
    }

    pub fn fitting(&self, ty: Type) -> impl Iterator<Item = Term> {
        self.variables().filter(move |(_, own)| self.language.equal_types(*own, ty)).map(|(term, _)| term)
    }

    /// The type variable that the next binder binds.
    pub fn next_abstract(&self) -> Type {
        Type::new(TypeKind::Abstract(self.next))
    }

    /// The type of a term that gives a `ty`. Among exceptions, that is a computation.
    pub fn lifted(&self, ty: Type) -> Type {
        if ty.is_computation() || !self.has(Features::EXCEPTIONS) {
            return ty;
        }
        Type::computation(self.exception.unwrap_or_else(Type::empty), ty)
    }

    /// The site, where the term around it has this type.
    pub fn within(&self, ty: Type) -> Site {
        let exception = ty.built_by(Former::Computation).map(|[_, exception]| exception);
        Site { exception: exception.or(self.exception), ..self.clone() }
    }

    /// Any type of values.
    pub fn any_type(&self, choices: &mut Choices) -> Type {
        // The type variables of a target mean nothing in its source.
        let abstracts = if self.has(Features::FORALL) { &self.abstracts[..] } else { &[] };
        choices.part(|choices| Types::of(self.dialect()).among(choices, abstracts))
    }

    /// Completes a frame. `make` is given each blank with its site and its position.
    pub fn build(
        &self,
        frame: &Frame,
        mut make: impl FnMut(&Site, usize, Blank) -> Option<Term>,
    ) -> Option<Term> {
        self.build_each(frame, |site, position, blank| Some([make(site, position, blank)?]))
            .map(|[term]| term)
    }

    /// Completes a frame in several ways at once.
    pub fn build_each<const N: usize>(
        &self,
        frame: &Frame,
        mut make: impl FnMut(&Site, usize, Blank) -> Option<[Term; N]>,
    ) -> Option<[Term; N]> {
        let mut positions = 0..;
        let part = |blank: &Blank, _| {
            let position = positions.next().ok_or(())?;
            let (site, bound) = self.enter(frame, position, *blank);
            make(&site, position, *blank).map(|terms| terms.map(|term| term.capture(&bound))).ok_or(())
        };
        let filled = frame.try_map(part, |ty| Ok(*ty)).ok()?;
        Some(std::array::from_fn(|way| match (filled.map(|terms, _| terms[way].clone(), |ty| *ty), frame) {
            (Kind::Let(_, bound, body), Kind::Let(_, Blank { ty, .. }, _)) if !self.has(Features::LET) => {
                bind(*ty, bound, body)
            }
            (kind, _) => named(kind),
        }))
    }

    /// The site of a blank, and the variables that are bound on the way there.
    fn enter(&self, frame: &Frame, position: usize, blank: Blank) -> (Site, Vec<SymbolId>) {
        let (mut site, mut bound) = (self.clone(), Vec::new());
        if frame.is_abstraction() && self.has(Features::CLOSED_CODE) && !self.is_in_code {
            site.variables.clear();
            site.abstracts.clear();
        }
        site.is_in_code = matches!(frame, Kind::TypeLambda(..));
        site.is_tail = position >= frame.evaluated() || matches!(frame, Kind::Boundary(..));
        match (frame, position) {
            (Kind::Boundary(..), _) => {
                site.variables
                    .retain(|(symbol, side)| *side != self.side || self.is_type_argument(symbol.ty));
                site.side = self.side.other();
                // A type variable belongs to the dialect that binds it.
                site.abstracts.retain(|_| !self.language.has(Features::FOREIGN));
            }
            (Kind::Pack(..), _) => site.packages += 1,
            (Kind::TypeLambda(..), _) | (Kind::Unpack(..), 1) => {
                site.abstracts.push(self.next_abstract());
                bound.push(site.bind(None));
            }
            _ => {}
        }
        bound.extend(blank.binds.map(|ty| site.bind(Some(ty))));
        (site, bound)
    }

    /// The constructor of the type. With `for_value`, only one whose parts have values.
    pub fn introduction(&self, choices: &mut Choices, ty: Type, for_value: bool) -> Option<Frame> {
        // Closed code cannot name a type variable from outside.
        let may_be_code = self.is_in_code || !(self.has(Features::CLOSED_CODE) && ty.is_symbolic());
        Some(match self.language.expose(ty).kind() {
            TypeKind::Unit => Kind::Unit,
            TypeKind::Bool => Kind::Bool(choices.either([true, false])),
            TypeKind::Int => Kind::Int(choices.one_of([0, 1, 2, -1])?.into()),
            TypeKind::Unary(Wrapper::Ref, content) if !for_value => {
                Kind::Allocate(content, Blank::of(content))
            }
            TypeKind::Binary(Former::Product, parts) => Kind::Pair(parts.map(Blank::of)),
            TypeKind::Tuple(parts) => Kind::Tuple(parts.iter().copied().map(Blank::of).collect()),
            TypeKind::Binary(Former::Arrow, [argument, result]) if may_be_code => {
                Kind::Lambda(Name::BLANK, argument, Blank::under(argument, result))
            }
            TypeKind::Quantified(Quantifier::Forall, body) if may_be_code => {
                Kind::TypeLambda(Name::fixed("a"), Blank::of(body.substitute(self.next_abstract())))
            }
            TypeKind::Quantified(Quantifier::Exists, body) if self.packages < Site::DEEPEST_PACKAGE => {
                let hidden = self.type_argument(choices, Type::bool());
                Kind::Pack([hidden, ty], Blank::of(body.substitute(hidden)))
            }
            TypeKind::Binary(Former::Sum | Former::Computation, parts) => {
                let mut sides = Side::BOTH;
                sides.sort_by_key(|&side| parts[side].smallest().map_or(u64::MAX, |size| size.0));
                let [small, large] = sides;
                let mut tags = vec![(2, small)];
                if !(for_value || ty.is_computation()) || parts[large].smallest().is_some() {
                    tags.push((if parts[large].has_mu() { choices.growing(4) } else { 2 }, large));
                }
                let side = choices.weighted(&tags)?;
                Kind::Inject(side, ty, Blank::of(parts[side]))
            }
            TypeKind::Mu(_) => Kind::Fold(ty, Blank::of(ty.unroll())),
            TypeKind::Unary(Wrapper::Box, content) => Kind::Fold(ty, Blank::of(content)),
            _ => return None,
        })
    }

    /// A type to hide or to instantiate with, which is most often `likeliest`.
    pub fn type_argument(&self, choices: &mut Choices, likeliest: Type) -> Type {
        let ty =
            if choices.number(&[3, choices.growing(3)]) == 0 { likeliest } else { self.any_type(choices) };
        if self.is_type_argument(ty) { ty } else { Type::int() }
    }

    /// Where there are sorts, every type variable here has the sort ⋄.
    pub fn is_type_argument(&self, ty: Type) -> bool {
        !self.has(Features::SORTS) || ty.is_translation()
    }

    /// A construct that takes some new term apart, and gives a `ty`.
    pub fn elimination(&self, choices: &mut Choices, ty: Type) -> Option<Frame> {
        let (is_value, is_function) =
            (!ty.is_computation(), self.language.expose(ty).built_by(Former::Arrow).is_some());
        let (fixes, is_variable) =
            (is_function && self.has(Features::FIX), matches!(ty.kind(), TypeKind::Abstract(_)));
        let recurs = fixes || (is_value && !is_variable && self.has(Features::FOLD));
        let operators =
            || Operator::ALL.into_iter().filter(|own| own.result() == ty && self.has(own.needs()));
        let options = [
            (2, Eliminator::Sequence, self.has(Features::SEQUENCE)),
            (3, Eliminator::If, true),
            (5, Eliminator::Call, true),
            (2, Eliminator::Project, is_value && self.has(Features::PAIRS)),
            (3, Eliminator::Case, self.has(Features::SUMS)),
            (1, Eliminator::Recursion, recurs),
            (4, Eliminator::Let, self.has(Features::LET)),
            (2, Eliminator::IfZero, self.has(Features::INTEGERS)),
            (12, Eliminator::Operate, operators().next().is_some()),
            (1, Eliminator::Read, is_value && self.has(Features::REFERENCES)),
            (4, Eliminator::Capture, self.has(Features::CONTROL)),
        ];
        let offered = options.into_iter().filter(|option| option.2).map(|(weight, own, _)| (weight, own));
        Some(match choices.weighted(&Vec::from_iter(offered))? {
            Eliminator::Sequence => Kind::Seq(Blank::of(Type::unit()), Blank::of(ty)),
            Eliminator::If => Kind::If(Blank::of(Type::bool()), Blank::of(ty), Blank::of(ty)),
            Eliminator::Call => {
                let argument = self.any_type(choices);
                Kind::App(Blank::of(Type::arrow(argument, ty)), Blank::of(argument))
            }
            Eliminator::Project => {
                let side = choices.either(Side::BOTH);
                let [first, second] = side.arrange(ty, self.any_type(choices));
                Kind::Project(side, Blank::of(Type::product(first, second)))
            }
            Eliminator::Case => {
                let payloads @ [left, right] = [(); 2].map(|()| self.any_type(choices));
                Kind::Case(Blank::of(Type::sum(left, right)), arms(payloads, ty))
            }
            Eliminator::Recursion if fixes => Kind::Fix(ty, Blank::of(Type::arrow(ty, ty))),
            Eliminator::Recursion => Kind::Unfold(Blank::of(Type::new(TypeKind::Mu(ty)))),
            Eliminator::Let => self.binding(self.any_type(choices), ty),
            Eliminator::IfZero => Kind::IfZero(Blank::of(Type::int()), Blank::of(ty), Blank::of(ty)),
            Eliminator::Operate => Kind::Operation(choices.one_of(operators())?, [Blank::of(Type::int()); 2]),
            Eliminator::Read => Kind::Read(Blank::of(Type::unary(Wrapper::Ref, ty))),
            Eliminator::Capture => {
                Kind::Callcc(Name::fixed("k"), ty, Blank::under(Type::unary(Wrapper::Cont, ty), ty))
            }
        })
    }

    /// A `let` whose variable has the type `own`, and whose body has the type `ty`.
    pub fn binding(&self, own: Type, ty: Type) -> Frame {
        Kind::Let(Name::BLANK, Blank::of(self.lifted(own)), Blank::under(own, ty))
    }

    /// The boundary that gives a `ty` here, if there is one.
    pub fn boundary(&self, ty: Type) -> Option<Frame> {
        let boundary = Boundary { convention: self.language.boundaries()?, into: self.side };
        let value = ty.built_by(Former::Computation).map_or(ty, |[value, _]| value);
        let source = if self.side == Side::Left { ty } else { boundary.convention.source_type(value)? };
        let is_source = self.language.dialect(Side::Left).is_value_type(source) && !source.is_symbolic();
        let [inside, outside] = is_source.then(|| boundary.types(source))?;
        (outside == ty).then(|| Kind::Boundary(boundary, source, Blank::of(inside)))
    }

    pub fn omega(&self, ty: Type) -> Option<Term> {
        (self.may_jump() && !self.dialect().is_total()).then(|| self.dialect().omega(self.lifted(ty)))
    }
}

impl Blank {
    pub fn of(ty: Type) -> Blank {
        Blank { ty, binds: None }
    }

    pub fn under(variable: Type, ty: Type) -> Blank {
        Blank { ty, binds: Some(variable) }
    }
}

pub fn arms(payloads: [Type; 2], ty: Type) -> [Arm<Blank>; 2] {
    payloads.map(|payload| Arm { name: Name::BLANK, body: Blank::under(payload, ty) })
}

/// `let x = bound in body` as a call, where `bound` has the type `ty`.
pub fn bind(ty: Type, bound: Term, body: Term) -> Term {
    Term::new(Kind::Lambda(name_for(&body).in_let(), ty, body)).apply(bound)
}

/// The term, with names for the variables that it binds.
pub fn named(mut kind: Kind) -> Term {
    match &mut kind {
        Kind::Lambda(name, _, body) | Kind::Let(name, _, body) | Kind::Unpack([_, name], _, body) => {
            *name = name_for(body)
        }
        Kind::Case(_, arms) | Kind::Handle(_, arms) => {
            arms.iter_mut().for_each(|arm| arm.name = name_for(&arm.body))
        }
        _ => {}
    }
    Term::new(kind)
}

fn name_for(body: &Term) -> Name {
    if body.occurrences(Var(0)) == 0 { Name::BLANK } else { Name::fixed("x") }
}
