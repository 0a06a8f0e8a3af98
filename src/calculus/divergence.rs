//! Evidence that a term reduces forever. Running out of fuel is never such evidence.

use super::stepper::Focus;
use super::{Answer, Kind, Refinement, Steps, Supply, Symbol, SymbolId, Term, Trace, Typer, deep};

/// After `prefix` steps the redex is an instance of `pattern`, and `pattern` reaches an instance
/// of itself in `period` steps without looking at its variables. So it does that again, for ever.
///
/// With no variables this is a repeated configuration, or a call that re-enters itself over a
/// growing stack. With variables it also covers arguments that grow. With state, the pattern is a
/// configuration, of the redex and the cells that it can get at.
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
        let mut reaches_pattern = |start: &Term, steps| {
            let trace = advance(start, steps);
            trace.steps == steps && Refinement::default().matches(&self.pattern, &pending(&trace.term), first)
        };
        self.period > Steps(0)
            && self.pattern.is_closed()
            && reaches_pattern(term, self.prefix)
            && reaches_pattern(&self.in_any_context(first), self.period)
    }

    /// A continuation that the pattern captures must not pass for one that it had already.
    fn in_any_context(&self, first: SymbolId) -> Term {
        let rest = Symbol::integer(first.max(self.pattern.next_symbol()));
        self.pattern.heap().around(Term::call(rest, self.pattern.program().clone()))
    }
}

/// The redex of a configuration, with the cells that it can get at.
fn pending(configuration: &Term) -> Term {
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
