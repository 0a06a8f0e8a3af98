//! Finds a context that tells two open terms apart.

use super::opponent::{Puzzle, Role, Solution, Unknown, observation_type, round_trip, solve};
use super::play::{Contest, Game};
use super::search::{Outcome, Position, Search};

use crate::calculus::{Boundary, Features, Kind, Language, Name, Operands, Side, Term, Type, machine};
use crate::generate::Sort;
use crate::logic::{Ending, Judgement, Obstacle, Rule};

impl Search {
    pub(super) fn separate(
        &mut self,
        judgement: &Judgement,
        scope: &[(Name, Type)],
        ty: Type,
        terms: &[Term; 2],
    ) -> Option<Outcome> {
        let (observed, language) = (judgement.from().ok()?, self.kernel.language(Side::Left));
        if language.has(Features::INTEGERS) {
            let contest = Contest::new(language, self.kernel.dialects(), (scope, ty, terms), observed);
            let is_bounded = scope.is_empty() && judgement.worlds.high.is_some();
            self.win_play(judgement, &contest)
                .or_else(|| is_bounded.then(|| self.run_alone(judgement, ty, terms))?)
        } else {
            self.solve_puzzle(judgement, scope, ty, terms)
        }
    }

    fn win_play(&mut self, judgement: &Judgement, contest: &Contest) -> Option<Outcome> {
        // The kernel needs no solver to check a context, so the game can borrow it.
        let mut solver = std::mem::take(&mut self.kernel.solver);
        let mut game = Game::new(contest, &mut self.meter, &mut solver);
        // The first is about the shortest, so no other is sought if the index is too low for it.
        let at_any_index = Judgement { worlds: crate::logic::Worlds::ALL, ..judgement.clone() };
        let rule = game.separations().find(|rule| {
            let verdict = self.kernel.apply(&at_any_index, rule);
            verdict.inspect_err(|obstacle| tracing::debug!(%obstacle, ?rule, "context refused")).is_ok()
        });
        self.kernel.solver = solver;
        self.attempt(judgement, rule?, Position::default())
    }

    /// The empty context takes no steps of its own, so a lower index sees it than any play.
    fn run_alone(&mut self, judgement: &Judgement, ty: Type, terms: &[Term; 2]) -> Option<Outcome> {
        let (from, language) = (judgement.from().ok()?, self.kernel.language(Side::Left));
        let run = |side: Side| {
            machine::run_unless(&terms[side], language, self.meter.effort.fuel, &[], |size| {
                self.meter.stops_run(size)
            })
        };
        let (steps, ending) = (run(from).ok()?.steps, Ending::Loops(run(from.other()).err()?));
        self.attempt(
            judgement,
            Rule::Separate { context: Term::hole(ty), steps, ending },
            Position::default(),
        )
    }

    fn solve_puzzle(
        &mut self,
        judgement: &Judgement,
        scope: &[(Name, Type)],
        ty: Type,
        terms: &[Term; 2],
    ) -> Option<Outcome> {
        let (from, language, dialects) =
            (judgement.from().ok()?, self.kernel.language(Side::Left), self.kernel.dialects().clone());
        // With tail calls alone, a term that is not a value can only be the end of a program.
        let is_last = language.dialect(dialects.terms).operands() == Operands::TailCalls
            && !terms.iter().all(Term::is_value);
        let hole = match (is_last, language.boundaries()) {
            (false, _) => Some(Term::hole(ty)),
            (true, Some(_)) => Some(round_trip(ty, Term::hole(ty))?),
            (true, None) => (ty == Type::bool()).then_some(None)?,
        };
        let context = |solution: &Solution| {
            let inside = match &hole {
                Some(hole) => solution.last()?[Side::Left].plug(hole),
                None => Term::hole(ty),
            };
            let variables = scope.iter().zip(&dialects.variables).zip(solution);
            let bind = |inside, ((&(name, ty), &side), [value, _]): ((&(Name, Type), &Side), &[Term; 2])| {
                let body = in_dialect(language, inside, side);
                let binding = match language.dialect(side).has(Features::LET) {
                    true => Term::new(Kind::Let(name, value.clone(), body)),
                    false => Term::new(Kind::Lambda(name.in_let(), ty, body)).apply(value.clone()),
                };
                (binding, side)
            };
            Some(variables.rfold((inside, dialects.terms), bind))
        };
        let programs = |solution: &Solution| {
            context(solution)
                .map(|(context, _)| terms.each_ref().map(|term| context.plug(term)))
                .ok_or(Obstacle::Refused("no context"))
        };
        let values = scope.iter().zip(&dialects.variables).map(|(&(_, ty), &dialect)| Unknown {
            role: Role::Value,
            sort: Sort::Shared(ty),
            dialect,
        });
        let continuation = hole.as_ref().map(|_| Unknown {
            role: Role::Continuation,
            sort: Sort::Shared(ty),
            dialect: dialects.terms,
        });
        let (unknowns, plays) = (values.chain(continuation).collect(), self.meter.effort.plays);
        let puzzle =
            Puzzle { unknowns, programs: Some(&programs), observed: from, limit: None, wanted: 1, plays };
        let (context, side) =
            context(&solve(&puzzle, &mut self.kernel, &mut self.catalogues[from], &mut self.meter).pop()?)?;
        let context = language.desugar(&context, side, &[])?;
        let run =
            |side: Side| machine::run(&context.plug(&terms[side]), language, self.meter.effort.fuel, &[]);
        let (steps, ending) = (
            run(from).ok()?.steps,
            run(from.other()).map_or_else(Ending::Loops, |trace| Ending::Differs(trace.steps)),
        );
        self.attempt(judgement, Rule::Separate { context, steps, ending }, Position::default())
    }
}

/// A whole program as one of another dialect, through a boundary if it needs one.
fn in_dialect(language: Language, (program, own): (Term, Side), into: Side) -> Term {
    let Some(convention) = language.boundaries().filter(|_| own != into) else { return program };
    Term::new(Kind::Boundary(
        Boundary { convention, into },
        observation_type(language.dialect(Side::Left)),
        program,
    ))
}
