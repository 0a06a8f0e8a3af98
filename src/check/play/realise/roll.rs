//! Rolls up what a long play repeats: a row of like statements, or a nest of like functions.
//!
//! Code is written from the inside out, so each new round is added to the loop that follows it.

use rustc_hash::FxHashMap;

use super::Writer;
use crate::calculus::{Features, Kind, Name, Operator, Symbol, SymbolId, Term, Type, deep};

/// Fewer rounds than this are easier to read as they are.
const FEWEST: usize = 5;
/// The most statements in one round.
const LONGEST: usize = 8;

#[derive(Default)]
pub struct Rolls {
    /// Each loop that has been written, with its round and their number.
    loops: FxHashMap<Term, (Vec<Term>, usize)>,
    /// The latest function of each type.
    nests: FxHashMap<Type, Nest>,
}

/// A function that is `core` inside `depth` copies of `shell`.
struct Nest {
    code: Term,
    shell: Option<Term>,
    core: Term,
    depth: usize,
}

impl Writer<'_> {
    /// `first; rest`, where `first` has the type `ty`.
    pub(super) fn sequence(&mut self, first: Term, ty: Type, rest: Term) -> Term {
        if ty == Type::unit() && rest == Term::unit() && !first.has_hole() {
            return first;
        }
        let code = self.idiom.sequence(first, ty, rest);
        let cells = std::iter::successors(split(&code), |(_, rest)| split(rest));
        let (statements, rests): (Vec<Term>, Vec<&Term>) = cells.take(FEWEST * LONGEST).unzip();
        let rounds = |length: usize| {
            let round = statements.get(..length)?;
            match statements.get(length).and_then(|next| self.rolls.loops.get(next)) {
                Some((own, count)) if own == round => Some((round, count + 1, rests[length])),
                _ => {
                    let is_repeated =
                        statements.get(..FEWEST * length)?.chunks(length).all(|own| own == round);
                    is_repeated.then(|| (round, FEWEST, rests[FEWEST * length - 1]))
                }
            }
        };
        let Some((round, count, rest)) = (1..=LONGEST).find_map(rounds).filter(|_| self.can_roll()) else {
            return code;
        };
        let again = |next| round.iter().rfold(next, |rest, statement| join(statement, rest));
        let rolled = self.recursion("repeat", Type::unit(), count, Term::unit(), again);
        let statement = self.idiom.sequence(rolled, Type::unit(), Term::unit());
        self.rolls.loops.insert(statement.clone(), (round.to_vec(), count));
        join(&statement, rest.clone())
    }

    /// The opponent's function `code`, or a term that builds it.
    pub(super) fn nested(&mut self, code: Term, ty: Type) -> Term {
        let gap = Term::symbol(Symbol { id: SymbolId(0), ty, language: self.idiom.language });
        let inner = self.rolls.nests.remove(&ty).filter(|_| self.can_roll());
        let nest = match inner.and_then(|inner| Some((replaced(&code, &inner.code, &gap)?, inner))) {
            Some((shell, inner)) if inner.shell.as_ref() == Some(&shell) => {
                let (depth, again) = (inner.depth + 1, |next| replaced(&shell, &gap, &next).unwrap_or(next));
                let is_deep = depth >= FEWEST;
                let code =
                    if is_deep { self.recursion("nest", ty, depth, inner.core.clone(), again) } else { code };
                Nest { code, depth, ..inner }
            }
            Some((shell, inner)) => Nest { code, shell: Some(shell), core: inner.code, depth: 1 },
            None => Nest { core: code.clone(), code, shell: None, depth: 0 },
        };
        self.rolls.nests.entry(ty).insert_entry(nest).get().code.clone()
    }

    fn can_roll(&self) -> bool {
        !self.idiom.dialect.has(Features::CLOSED_CODE)
    }

    /// `f count`, where `f n = if n == 0 then base else step (f (n - 1))`.
    fn recursion(
        &mut self,
        name: &'static str,
        ty: Type,
        count: usize,
        base: Term,
        step: impl FnOnce(Term) -> Term,
    ) -> Term {
        let (function, left) = (self.fresh(Type::arrow(Type::int(), ty)), self.fresh(Type::int()));
        let next = Term::symbol(function).apply(Operator::Subtract.term(Term::symbol(left), Term::int(1)));
        let body = self.idiom.if_equal(Term::symbol(left), &0.into(), base, step(next));
        let counting = Term::lambda("i", left.ty, body.capture(&[left.id]));
        let functional = Term::lambda(name, function.ty, counting.capture(&[function.id]));
        self.idiom.dialect.fixed_point(&functional, [Type::int(), ty]).apply(Term::int(count as i64))
    }
}

/// The first statement of some code, with `unit` for its rest, and the real rest.
fn split(code: &Term) -> Option<(Term, &Term)> {
    match code.kind() {
        Kind::Seq(_, rest) => Some((join(code, Term::unit()), rest)),
        Kind::Let(name, _, rest) if name.text() == Name::BLANK.text() && rest.is_closed() => {
            Some((join(code, Term::unit()), rest))
        }
        _ => None,
    }
}

fn join(statement: &Term, rest: Term) -> Term {
    let mut positions = 0..;
    statement.map(|part, _| if positions.next() == Some(0) { part } else { &rest }.clone())
}

/// The code with `new` in the first place of the closed term `old`, if it has one.
fn replaced(code: &Term, old: &Term, new: &Term) -> Option<Term> {
    if code.nodes() <= old.nodes() {
        return (code == old).then(|| new.clone());
    }
    let mut is_found = false;
    let result = code.map(|part, _| {
        let changed = if is_found { None } else { deep(|| replaced(part, old, new)) };
        is_found |= changed.is_some();
        changed.unwrap_or_else(|| part.clone())
    });
    is_found.then_some(result)
}
