//! Evidence that a term reduces forever. Running out of fuel is never such evidence.

use super::equality::{Likeness, compare};
use super::stepper::Focus;
use super::{
    Answer, Atom, Fact, Integer, Kind, Polynomial, Refinement, Sign, Steps, Supply, Symbol, SymbolId, Term,
    Test, Trace, Typer, deep,
};

/// After `prefix` steps the redex is an instance of `pattern`, and `pattern` reaches an instance
/// of itself in `period` steps whatever its variables are. So it does that again, for ever.
///
/// With no variables this is a repeated configuration, or a call that re-enters itself over a
/// growing stack. With variables it also covers arguments that grow. With state, the pattern is a
/// configuration, of the redex and the cells that it can get at.
///
/// A variable that stands in a number `c + d * n` is a *counter*: it ranges over the natural numbers
/// only. So `f (-1 - n)` covers a countdown that has passed its guard. The run may test counters,
/// where the signs of the coefficients settle the test.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Loop {
    pub prefix: Steps,
    pub pattern: Term,
    pub period: Steps,
}

impl Loop {
    /// Checks the evidence against `term`, taking steps with `advance`.
    pub fn holds_of(
        &self,
        term: &Term,
        answers: &[Answer],
        mut advance: impl FnMut(&Term, Steps) -> Trace,
    ) -> bool {
        let first = variables(term, answers).peek();
        let mut comes_round = || {
            let start = Counters::default().run(term, self.prefix, &mut advance)?;
            let counters = self.counters_in(&start, first)?;
            self.counters_in(&counters.run(&self.in_any_context(first), self.period, &mut advance)?, first)
        };
        self.period > Steps(0) && self.pattern.is_closed() && comes_round().is_some()
    }

    /// The counters of the pattern, if the redex of the configuration is an instance of it.
    fn counters_in(&self, configuration: &Term, first: SymbolId) -> Option<Counters> {
        let (mut instance, mut counters) = (Refinement::default(), Counters::default());
        let is_instance = compare(&self.pattern, &pending(configuration), |pattern, term| {
            let is_same = match pattern.kind() {
                _ if pattern.next_symbol() <= first => pattern.erases_like(term),
                Kind::Symbol(_) => instance.matches(pattern, term, first),
                Kind::Residual(line) => solve(line, term).is_some_and(|(counter, value)| {
                    counters.0.push(counter);
                    instance.matches(&Term::symbol(Symbol::integer(counter)), &value.term(), first)
                }),
                _ => return Likeness::AsParts,
            };
            if is_same { Likeness::Same } else { Likeness::Different }
        });
        let is_natural = |&id: &SymbolId| {
            instance.get(id).and_then(Polynomial::of).is_some_and(|value| counters.is_natural(&value))
        };
        (is_instance && counters.0.iter().all(is_natural)).then_some(counters)
    }

    /// A continuation that the pattern captures must not pass for one that it had already.
    fn in_any_context(&self, first: SymbolId) -> Term {
        let rest = Symbol::integer(first.max(self.pattern.next_symbol()));
        self.pattern.heap().around(Term::call(rest, self.pattern.program().clone()))
    }
}

/// Symbols that stand for natural numbers.
#[derive(Default)]
struct Counters(Vec<SymbolId>);

impl Counters {
    /// The configuration after exactly this many steps, which are the same for all values of the counters.
    fn run(
        &self,
        start: &Term,
        steps: Steps,
        advance: &mut impl FnMut(&Term, Steps) -> Trace,
    ) -> Option<Term> {
        let (mut term, mut left) = (start.clone(), steps.0);
        loop {
            let trace = advance(&term, Steps(left));
            left = match left.checked_sub(trace.steps.0)? {
                0 => return Some(trace.term),
                left => left - 1,
            };
            let focus = Focus::of(&trace.term);
            let test = Test::of(focus.redex())?;
            let holds =
                [true, false].into_iter().find(|&holds| self.entail(&test.fact.or_negation(holds)))?;
            term = focus.replace(0, test.outcome(holds).clone());
        }
    }

    fn entail(&self, fact: &Fact) -> bool {
        let is_positive = |number: &Polynomial| self.is_natural(&(number - &Polynomial::from(1)));
        match fact.sign() {
            Sign::NonNegative => self.is_natural(fact.polynomial()),
            Sign::NonZero => is_positive(fact.polynomial()) || is_positive(&-fact.polynomial()),
            Sign::Zero => false,
        }
    }

    fn is_natural(&self, number: &Polynomial) -> bool {
        number.summands().all(|(_, coefficient)| !coefficient.is_negative())
            && number.atoms().all(|atom| matches!(atom, Atom::Symbol(id) if self.0.contains(id)))
    }
}

/// The symbol `n` of a line `c + d * n`, and the value for it at which the line is this number.
fn solve(line: &Polynomial, number: &Term) -> Option<(SymbolId, Polynomial)> {
    let offset = Polynomial::from(line.offset());
    let slanted = line - &offset;
    let slope = &slanted.summands().next()?.1;
    let counter = slanted.divide(slope).filter(|[_, rest]| *rest == Polynomial::default())?[0].as_symbol()?;
    let [value, rest] = (&Polynomial::of(number).filter(|_| number.is_value())? - &offset).divide(slope)?;
    (rest == Polynomial::default()).then_some((counter, value))
}

/// The redex of a configuration, with the cells that it can get at.
pub(super) fn pending(configuration: &Term) -> Term {
    configuration.heap().footprint(Focus::of(configuration).redex())
}

/// The symbols of the term and of the answers are fixed values, so variables start above them.
pub(super) fn variables(term: &Term, answers: &[Answer]) -> Supply {
    let known = answers.iter().flat_map(|answer| [&answer.question, &answer.value]);
    Supply::avoiding(known.chain([term]))
}

/// What two terms share, with a variable for each closed value at which they differ.
pub fn generalise(left: &Term, right: &Term, supply: &mut Supply, typer: &mut Typer) -> Option<Term> {
    if left == right {
        return Some(left.clone());
    }
    let is_data =
        |term: &Term| term.is_value() && term.is_closed() && !matches!(term.kind(), Kind::Store(..));
    // Shared terms can be vast as trees; a variable is a sound stand-in for those too.
    let comparable = left.kind().is_like(right.kind()) && left.nodes() < 100_000;
    let shared = comparable.then(|| {
        let mut others = right.kind().parts();
        let part = |part: &Term, _| generalise(part, others.next().ok_or(())?, supply, typer).ok_or(());
        deep(|| left.kind().try_map(part, |ty| Ok(*ty))).ok().map(|kind: Kind| Term::new(kind))
    });
    shared.flatten().or_else(|| {
        (is_data(left) && is_data(right)).then_some(())?;
        Some(supply.symbol(typer.type_of(left)?, typer.language()))
    })
}

/// Narrower forms of a pattern, going by three rounds that it matches. They cover the second round.
///
/// The numbers that go in even steps share one counter. In the first form, every other number that
/// keeps its direction has a counter of its own.
pub fn with_counters(pattern: &Term, rounds: [&Term; 3], first: SymbolId) -> Vec<Term> {
    let instances = rounds.map(|round| {
        let mut instance = Refinement::default();
        instance.matches(pattern, round, first).then_some(instance)
    });
    let shared = pattern.next_symbol().max(first);
    let narrowed = |is_bold: bool| {
        pattern.map_symbols(|symbol| {
            let number = |instance: &Option<Refinement>| {
                Polynomial::of(instance.as_ref()?.get(symbol.id)?)?.constant()
            };
            let [before, now, after] = instances.each_ref().map(number);
            let (before, now, after) = (before?, now?, after?);
            let (counter, slope) = match (now.cmp(&before), after.cmp(&now)) {
                _ if &now - &before == &after - &now => (shared, &after - &now),
                (trend, next) if is_bold && trend == next => (symbol.id, Integer::from(trend as i64)),
                _ => return None,
            };
            Some((&Polynomial::from(now) + &(&Polynomial::from(slope) * &Polynomial::symbol(counter))).term())
        })
    };
    let mut forms = Vec::from([true, false].map(narrowed));
    forms.dedup();
    forms.retain(|form| form != pattern);
    forms
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calculus::{Name, Operator, Type, stepper};

    fn line(offset: i64, slope: i64) -> Term {
        (&Polynomial::from(offset) + &(&Polynomial::from(slope) * &Polynomial::symbol(SymbolId(0)))).term()
    }

    /// Whether `f start` loops as `f pattern`, where `f n = if0 n then 0 else f (n + stride)`.
    fn loops(stride: i64, start: i64, pattern: Term) -> bool {
        let ty = Type::arrow(Type::int(), Type::int());
        let again = Term::var(1).apply(Operator::Add.term(Term::var(0), Term::int(stride)));
        let body = Term::lambda("n", Type::int(), Term::new(Kind::IfZero(Term::var(0), Term::int(0), again)));
        let fixed = Term::new(Kind::Fix(ty, Term::new(Kind::Lambda(Name::BLANK, ty, body))));
        let function = Term::lambda("y", Type::int(), fixed.apply(Term::var(0)));
        let evidence = Loop { prefix: Steps(0), pattern: function.clone().apply(pattern), period: Steps(5) };
        evidence.holds_of(&function.apply(Term::int(start)), &[], |term, steps| {
            stepper::advance(term, steps, &[])
        })
    }

    #[test]
    fn a_counter_may_move_away_from_its_guard() {
        assert!(loops(1, 5, line(1, 1)));
        assert!(loops(-2, -7, line(-1, -2)));
    }

    #[test]
    fn a_counter_has_to_stay_natural() {
        assert!(!loops(-1, 5, line(1, 1)));
    }

    #[test]
    fn a_counter_has_to_start_natural() {
        assert!(!loops(1, -5, line(1, 1)));
    }

    #[test]
    fn a_counter_has_to_be_whole() {
        assert!(!loops(2, 4, line(1, 2)));
        assert!(!loops(3, 1, line(1, 2)));
    }

    #[test]
    fn a_test_has_to_be_settled_for_every_value() {
        assert!(!loops(1, -5, line(-5, 1)));
        assert!(!loops(1, -5, line(0, 1)));
    }
}
