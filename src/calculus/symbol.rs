//! Symbols: values that the opponent has not chosen yet.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Former, Kind, Language, Side, SymbolId, Term, Type, TypeKind, deep};

/// Any closed value of a type, in a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub id: SymbolId,
    pub ty: Type,
    pub language: Language,
}

impl Symbol {
    pub fn is_function(self) -> bool {
        self.ty.components(Former::Arrow).is_some()
    }

    /// Finite data is the same in every language.
    pub fn belongs_to(self, language: Language) -> bool {
        self.language == language || self.ty.is_finite_data()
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

    pub fn fresh(&mut self, ty: Type, language: Language) -> Symbol {
        let id = self.next;
        self.next += SymbolId(1);
        Symbol { id, ty: language.expose(ty), language }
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
        let has_choice = matches!(symbol.ty.kind(), TypeKind::Bool | TypeKind::Binary(Former::Sum, _));
        if self.is_lazy || has_choice || !is_small {
            return Some(Term::symbol(symbol));
        }
        deep(|| self.forms(symbol).pop())
    }

    /// Every form that the symbol's value can have, with fresh values for its parts.
    pub fn forms(&mut self, symbol: Symbol) -> Vec<Term> {
        let Symbol { ty, language, .. } = symbol;
        let mut part = |ty| self.value(ty, language);
        let forms = match language.expose(ty).kind() {
            TypeKind::Unit => vec![Some(Term::unit())],
            TypeKind::Bool => vec![Some(Term::bool(true)), Some(Term::bool(false))],
            TypeKind::Binary(Former::Product, [a, b]) => {
                vec![part(a).zip(part(b)).map(|(a, b)| Term::pair(a, b))]
            }
            TypeKind::Binary(Former::Sum, parts) => {
                Side::BOTH.map(|s| Some(part(parts[s])?.inject(s, ty))).to_vec()
            }
            TypeKind::Binary(Former::Arrow, [argument, _]) => {
                vec![Some(Term::lambda("x", argument, Term::call(symbol, Term::var(0))))]
            }
            TypeKind::Mu(_) => vec![part(ty.unroll()).map(|inside| inside.fold(ty))],
            TypeKind::Var(_) | TypeKind::Emul(..) => vec![Some(Term::symbol(symbol))],
        };
        forms.into_iter().flatten().collect()
    }
}

impl Term {
    /// The symbol behind an unknown function, which is written `\x. call x`.
    pub fn as_unknown_function(&self) -> Option<Symbol> {
        let Kind::Lambda(_, _, body) = self.kind() else { return None };
        match body.kind() {
            Kind::Call(function, argument) if matches!(argument.kind(), Kind::Var(_)) && self.is_closed() => {
                Some(*function)
            }
            _ => None,
        }
    }

    /// The symbols of the term, in order of first occurrence.
    pub fn symbols(&self) -> Vec<Symbol> {
        self.symbols_outside(|_| false)
    }

    /// The symbols that count towards the size of the term: the values outside lambdas and unknown
    /// bodies, and the functions whose bodies those are.
    pub fn exposed_symbols(&self) -> Vec<Symbol> {
        self.symbols_outside(|kind| matches!(kind, Kind::Lambda(..) | Kind::Call(..)))
    }

    fn symbols_outside(&self, hides: impl Fn(&Kind) -> bool) -> Vec<Symbol> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if !term.has_symbols() || (term.nodes() > 16 && !seen.insert(term.address())) {
                continue;
            }
            if let Kind::Symbol(symbol) | Kind::Call(symbol, _) = term.kind()
                && !found.contains(symbol)
            {
                found.push(*symbol);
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
                _ => function.beta(&argument).unwrap_or_else(|| function.apply(argument)),
            }),
            (kind, _) => changed.then(|| Term::new(kind)),
        };
        if remembered {
            memo.insert(self.address(), result.clone());
        }
        result
    }
}
