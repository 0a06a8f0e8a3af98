//! Symbols: values that the opponent has not chosen yet.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Former, Kind, Language, Name, Origin, Polynomial, Quantifier, Side, SymbolId, Term, Type, TypeKind, Var,
    deep,
};

/// Any closed value of a type, in a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub id: SymbolId,
    pub ty: Type,
    pub language: Language,
}

impl Symbol {
    /// Integers are the same in every language, so their symbols all name one.
    pub fn integer(id: SymbolId) -> Symbol {
        Symbol { id, ty: Type::int(), language: Language::PCF }
    }

    pub fn is_integer(self) -> bool {
        self.ty == Type::int()
    }

    /// The symbol as it stands in a term, where a function is written out.
    pub fn as_value(self) -> Term {
        if self.is_function() {
            Supply::default().unknown_function(self, self.ty, &mut Vec::new())
        } else {
            Term::symbol(self)
        }
    }

    pub fn is_function(self) -> bool {
        matches!(
            self.ty.head().kind(),
            TypeKind::Binary(Former::Arrow, _) | TypeKind::Quantified(Quantifier::Forall, _)
        )
    }

    /// What a call of this function with `argument` comes to, once its types are taken out: the
    /// argument proper, its type, and the type of the result.
    pub fn called_with(self, mut argument: &Term) -> Option<(&Term, [Type; 2])> {
        let mut ty = self.ty;
        while let (TypeKind::Quantified(..), Kind::Pack([instance, _], inside)) = (ty.kind(), argument.kind())
        {
            (ty, argument) = (ty.instance(Quantifier::Forall, *instance)?, inside);
        }
        Some((argument, ty.components(Former::Arrow)?))
    }

    /// Finite data is the same in every language.
    pub fn belongs_to(self, language: Language) -> bool {
        self.language == language || self.ty.is_finite_data() || self.is_integer()
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "?{}", self.id)
    }
}

/// A source of symbols that are not in use.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    next: SymbolId,
    is_lazy: bool,
}

impl Supply {
    pub fn avoiding<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Supply {
        Supply { next: terms.into_iter().map(Term::next_symbol).max().unwrap_or_default(), is_lazy: false }
    }

    /// A supply whose values are bare symbols, even where the type leaves no choice of form.
    pub fn lazy() -> Supply {
        Supply { is_lazy: true, ..Supply::default() }
    }

    /// The next symbol to be handed out.
    pub fn peek(&self) -> SymbolId {
        self.next
    }

    /// Leaves out the numbers that the type has in it, too.
    pub fn avoid(&mut self, ty: Type) {
        self.next = self.next.max(ty.next_symbol());
    }

    pub fn reserve(&mut self, id: SymbolId) {
        self.reserve_below(id + SymbolId(1));
    }

    pub fn reserve_below(&mut self, next: SymbolId) {
        self.next = self.next.max(next);
    }

    pub fn number(&mut self) -> SymbolId {
        let id = self.next;
        self.next += SymbolId(1);
        id
    }

    pub fn fresh(&mut self, ty: Type, language: Language) -> Symbol {
        let id = self.number();
        if ty == Type::int() { Symbol::integer(id) } else { Symbol { id, ty: language.expose(ty), language } }
    }

    pub fn abstract_type(&mut self) -> Type {
        Type::new(TypeKind::Abstract(self.number()))
    }

    pub fn symbol(&mut self, ty: Type, language: Language) -> Term {
        Term::symbol(self.fresh(ty, language))
    }

    /// The most general value of a type, or `None` if it has no values. Pairs, folds and lambdas are
    /// written out, so that a symbol stands only where there is a choice to make.
    pub fn value(&mut self, ty: Type, language: Language) -> Option<Term> {
        /// A product can be vast as a tree.
        const WIDEST: u64 = 10_000;
        let is_small = ty.smallest()?.0 < WIDEST;
        let symbol = self.fresh(ty, language);
        let has_choice = match symbol.ty.kind() {
            TypeKind::Binary(Former::Computation, parts) => {
                parts.iter().all(|part| part.smallest().is_some())
            }
            kind => matches!(
                kind,
                TypeKind::Bool
                    | TypeKind::Binary(Former::Sum, _)
                    | TypeKind::Quantified(Quantifier::Exists, _)
            ),
        };
        if self.is_lazy || has_choice || !is_small {
            return Some(Term::symbol(symbol));
        }
        deep(|| self.forms(symbol).pop())
    }

    /// Every form that the symbol's value can have, with fresh values for its parts.
    pub fn forms(&mut self, symbol: Symbol) -> Vec<Term> {
        let Symbol { ty, language, .. } = symbol;
        if let TypeKind::Quantified(Quantifier::Exists, body) = ty.kind() {
            let hidden = self.abstract_type();
            return Vec::from_iter(
                self.value(body.substitute(hidden), language).map(|inside| inside.pack(hidden, ty)),
            );
        }
        let mut part = |ty| self.value(ty, language);
        let forms = match language.expose(ty).kind() {
            TypeKind::Unit => vec![Some(Term::unit())],
            TypeKind::Bool => vec![Some(Term::bool(true)), Some(Term::bool(false))],
            TypeKind::Binary(Former::Product, [a, b]) => {
                vec![part(a).zip(part(b)).map(|(a, b)| Term::pair(a, b))]
            }
            TypeKind::Tuple(parts) => {
                vec![parts.iter().map(|&ty| part(ty)).collect::<Option<_>>().map(Term::tuple)]
            }
            TypeKind::Binary(Former::Sum | Former::Computation, parts) => {
                Side::BOTH.map(|s| Some(part(parts[s])?.inject(s, ty))).to_vec()
            }
            TypeKind::Binary(Former::Arrow, _) | TypeKind::Quantified(..) => {
                vec![Some(self.unknown_function(symbol, symbol.ty, &mut Vec::new()))]
            }
            TypeKind::Empty => vec![],
            TypeKind::Mu(_) => vec![part(ty.unroll()).map(|inside| inside.fold(ty))],
            _ if let Some(inside) = ty.wrapped() => vec![part(inside).map(|inside| inside.fold(ty))],
            TypeKind::Int
            | TypeKind::Unary(..)
            | TypeKind::Var(_)
            | TypeKind::Emul(..)
            | TypeKind::Abstract(_)
            | TypeKind::Relation(..) => {
                vec![Some(Term::symbol(symbol))]
            }
        };
        forms.into_iter().flatten().collect()
    }

    /// `\[a] x. call (pack[a] x)`, for what is left of the function's type after the abstract types in `taken`.
    fn unknown_function(&self, function: Symbol, ty: Type, taken: &mut Vec<Type>) -> Term {
        let mut supply = self.clone();
        supply.avoid(ty);
        let id = supply.peek().max(function.id + SymbolId(1));
        let parameter = Type::new(TypeKind::Abstract(id));
        if let Some(body) = ty.instance(Quantifier::Forall, parameter) {
            taken.push(parameter);
            supply.avoid(parameter);
            let code = deep(|| supply.unknown_function(function, body, taken));
            return Term::new(Kind::TypeLambda(
                Name::fixed("a").starred(ty.is_starred()),
                code.capture(&[id]),
            ));
        }
        let Some([argument, _]) = ty.components(Former::Arrow) else { return Term::symbol(function) };
        let wrap = |(inside, ty): (Term, Type), &parameter: &Type| {
            let whole = Type::quantified(
                Quantifier::Exists,
                parameter.kind().symbol().map_or(ty, |id| ty.capture(id)),
            );
            (inside.pack(parameter, whole), whole)
        };
        Term::lambda(
            "x",
            argument,
            Term::call(function, taken.iter().rfold((Term::var(0), argument), wrap).0),
        )
    }
}

impl Term {
    /// The symbol behind an unknown function, which is written `\x. call x`. A polymorphic one may
    /// have been given some of its types.
    pub fn as_unknown_function(&self) -> Option<Symbol> {
        let mut code = self;
        while let Kind::TypeLambda(_, body) = code.kind() {
            code = body;
        }
        let Kind::Lambda(_, _, body) = code.kind() else { return None };
        let Kind::Call(function, argument) = body.kind() else { return None };
        let mut argument = argument;
        while let Kind::Pack(_, inside) = argument.kind() {
            argument = inside;
        }
        (matches!(argument.kind(), Kind::Var(Var(0))) && self.is_closed()).then_some(*function)
    }

    /// The symbols of the term, in order of first occurrence.
    pub fn symbols(&self) -> Vec<Symbol> {
        self.symbols_outside(|_| false)
    }

    /// The symbols that count towards the size of the term: the values outside lambdas and unknown
    /// bodies, and the functions whose bodies those are.
    pub fn exposed_symbols(&self) -> Vec<Symbol> {
        self.symbols_outside(|kind| kind.is_abstraction() || matches!(kind, Kind::Call(..)))
    }

    fn symbols_outside(&self, hides: impl Fn(&Kind) -> bool) -> Vec<Symbol> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if !term.has_symbols() || (term.nodes() > 16 && !seen.insert(term.address())) {
                continue;
            }
            let mut note = |symbol| found.extend((!found.contains(&symbol)).then_some(symbol));
            match term.kind() {
                Kind::Symbol(symbol) | Kind::Call(symbol, _) => note(*symbol),
                Kind::Residual(polynomial) => {
                    polynomial.symbols().into_iter().map(Symbol::integer).for_each(note)
                }
                _ => {}
            }
            pending
                .extend(term.kind().parts().rev().filter(|part| part.has_symbols() && !hides(term.kind())));
        }
        found
    }

    pub fn mentions(&self, id: SymbolId) -> bool {
        self.next_symbol() > id && self.symbols().iter().any(|symbol| symbol.id == id)
    }

    /// Replaces the symbols for which `by` has a value. A replaced function is entered where it
    /// was called.
    pub fn map_symbols(&self, mut by: impl FnMut(Symbol) -> Option<Term>) -> Term {
        self.replace_symbols(&mut by, &mut FxHashMap::default()).unwrap_or_else(|| self.clone())
    }

    /// The body of a function on the argument of a call, whose packages are its type arguments.
    fn enter(&self, argument: &Term) -> Option<Term> {
        match (self.kind(), argument.kind()) {
            (Kind::TypeLambda(..), Kind::Pack([ty, _], inside)) => self.instance(*ty)?.enter(inside),
            _ => self.beta(argument),
        }
    }

    /// Applies `f` to each type that has a number in it, the types of symbols included.
    pub fn map_symbolic_types(&self, f: &mut dyn FnMut(Type) -> Type) -> Term {
        self.retyped(f, &mut FxHashMap::default())
    }

    fn retyped(&self, f: &mut dyn FnMut(Type) -> Type, memo: &mut FxHashMap<usize, Term>) -> Term {
        if let Some(known) = if self.has_abstract_types() { memo.get(&self.address()) } else { Some(self) } {
            return known.clone();
        }
        let mut kind = self.kind().map(|part, _| part, |&ty| f(ty));
        if let Kind::Symbol(symbol) | Kind::Call(symbol, _) = &mut kind {
            symbol.ty = f(symbol.ty);
        }
        let retyped = Term::new(deep(|| kind.map(|part, _| part.retyped(f, memo), |&ty| ty)));
        memo.extend((self.nodes() > 16).then(|| (self.address(), retyped.clone())));
        retyped
    }

    /// `None` if nothing changes, so that the term stays shared.
    fn replace_symbols(
        &self,
        by: &mut dyn FnMut(Symbol) -> Option<Term>,
        memo: &mut FxHashMap<usize, Option<Term>>,
    ) -> Option<Term> {
        let remembered = self.nodes() > 16;
        let function = match *self.kind() {
            _ if !self.has_symbols() => return None,
            Kind::Symbol(symbol) => return by(symbol),
            Kind::Residual(ref polynomial) => {
                let replaced = polynomial.substitute(&mut |id| Polynomial::of(&by(Symbol::integer(id))?));
                return (replaced != *polynomial).then(|| replaced.term());
            }
            _ if remembered && memo.contains_key(&self.address()) => return memo[&self.address()].clone(),
            Kind::Call(function, _) => by(function),
            _ => None,
        };
        let mut changed = false;
        let kind = deep(|| {
            let part = |part: &Term, _| {
                let new = part.replace_symbols(by, memo);
                changed |= new.is_some();
                new.unwrap_or_else(|| part.clone())
            };
            self.kind().map(part, |ty| *ty)
        });
        let result = match (kind, function) {
            (Kind::Call(_, argument), Some(function)) => Some(match *function.kind() {
                Kind::Symbol(symbol) => Term::call(symbol, argument),
                _ => function.enter(&argument).unwrap_or_else(|| function.apply(argument)),
            }),
            (kind, _) => changed.then(|| Term::new(kind)),
        };
        if remembered {
            memo.insert(self.address(), result.clone());
        }
        result
    }
}

impl Type {
    /// Whether `part`, which is closed and has a number in it, stands anywhere in the type.
    pub fn contains(self, part: Type) -> bool {
        let mut is_found = false;
        self.rewrite(0, &mut |ty, _| {
            is_found |= ty == part;
            (is_found || ty.next_symbol() < part.next_symbol()).then_some(ty)
        });
        is_found
    }

    /// The type with other numbers for its abstract types and its relations, asked for from left to right.
    pub fn renumbered(self, number: &mut dyn FnMut(SymbolId) -> SymbolId) -> Type {
        self.rewrite(0, &mut |ty, _| {
            let kind = match ty.kind() {
                _ if ty.next_symbol() == SymbolId(0) => return Some(ty),
                TypeKind::Abstract(id) => TypeKind::Abstract(number(id)),
                TypeKind::Relation(origin, sides) => {
                    let origin = match origin {
                        Origin::Unknown(id) => Origin::Unknown(number(id)),
                        Origin::Listed(id) => Origin::Listed(number(id)),
                        Origin::Copied => origin,
                    };
                    TypeKind::Relation(origin, sides.map(|side| side.renumbered(number)))
                }
                _ => return None,
            };
            Some(Type::new(kind))
        })
    }
}
