//! The rules that follow the programs while they have control.

use super::{Aim, Play, Shared, Situation, is_junk};
use crate::calculus::divergence::Loop;
use crate::calculus::stepper::Focus;
use crate::calculus::{
    Answer, Boundary, Cell, Fact, Features, Filling, Former, Kind, Language, Origin, Powers, Quantifier,
    Side, Steps, Supply, Symbol, Term, Test, Type, TypeKind, Wrapper,
};
use crate::claim::Direction;
use crate::logic::{Applied, Descent, Goal, Judgement, Kernel, Obstacle, Premise, Step, Why, require};

impl Kernel {
    pub(super) fn open(&mut self, judgement: &Judgement) -> Applied<Step> {
        let Goal::Equivalent { scope, ty, terms } = &judgement.goal else {
            return Err(Obstacle::Refused("this is no equivalence"));
        };
        let (language, supply) = (self.language(Side::Left), &mut Supply::default());
        require(language.has(Features::INTEGERS), "the language has no Kripke relation")?;
        let values = scope.iter().map(|&(_, ty)| supply.value(ty, language).map(Filling::Term));
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(Step::suffices([])) };
        let interface = Vec::from_iter(scope.iter().map(|&(_, ty)| ty).chain([*ty]));
        let terms = terms.each_ref().map(|term| term.open(&values));
        let mut start = Situation::start(Aim::Values(*ty), terms, language.powers(&interface));
        start.begin(*ty, supply, language);
        Ok(Step::suffices([Premise::new(Why::Instance, start.judgement(judgement.direction))]))
    }
}

impl Situation {
    /// In the empty world.
    pub(super) fn start(aim: Aim, terms: [Term; 2], powers: Powers) -> Situation {
        Situation {
            aim,
            terms,
            survivor: None,
            powers,
            islands: Vec::new(),
            shared: Vec::new(),
            tables: Vec::new(),
            facts: Vec::new(),
            answers: Vec::new(),
        }
    }

    /// Makes the terms a call of their own, whose results are to be related at `ty`.
    pub(super) fn begin(&mut self, ty: Type, supply: &mut Supply, language: Language) {
        let exit =
            language.has(Features::CONTROL).then(|| supply.fresh(Type::arrow(ty, Type::empty()), language));
        if let Some(exit) = exit {
            let inside = |term: &Term| term.heap().around(Term::call(exit, term.program().clone()));
            self.terms = self.for_living(|side| inside(&self.terms[side]));
        }
        self.aim = Aim::Terms { ty, exit };
        self.islands.iter_mut().for_each(|standing| standing.entry.clone_from(&standing.last));
    }

    pub fn redex(&self, side: Side) -> &Term {
        Focus::of(self.terms[side].program()).redex()
    }

    pub(super) fn resume(&mut self, side: Side, value: Term) {
        self.terms[side] =
            self.terms[side].heap().around(Focus::of(self.terms[side].program()).replace(0, value));
    }

    /// A pending call of a pure function, with its argument, and the types that it takes and gives.
    pub fn question(&self, side: Side) -> Option<(Symbol, &Term, [Type; 2])> {
        let Kind::Call(function, argument) = self.redex(side).kind() else { return None };
        let types = function.ty.built_by(Former::Arrow)?;
        (self.powers == Powers::Pure && !function.ty.is_pseudo()).then_some((*function, argument, types))
    }
}

impl Play<'_> {
    pub(super) fn run(&mut self, steps: [Steps; 2]) -> Applied<Vec<Premise>> {
        require(self.now.is_running(), "the goal is about values")?;
        let mut next = self.now.clone();
        for side in Side::BOTH.into_iter().filter(|&side| steps[side] > Steps(0)) {
            let trace = self.kernel.advance(&self.now.terms[side], steps[side], &[]);
            require(trace.steps == steps[side], "a run is shorter than that")?;
            next.terms[side] = trace.term;
        }
        let is_paid = |side: Side| steps[side] > Steps(0) || self.direction == Direction::From(side.other());
        let is_guarded = Side::BOTH.into_iter().all(is_paid) && self.now.rank().is_none();

        Ok(vec![self.premise(Why::Reduction, next).descending(if is_guarded {
            Descent::Lower
        } else {
            Descent::Level
        })])
    }

    pub(super) fn diverges(&mut self, evidence: &Loop) -> Applied<Vec<Premise>> {
        self.may_diverge()?;
        self.kernel.confirm_loop(&self.now.terms[self.observed()?], &[], evidence).map(|()| Vec::new())
    }

    pub(super) fn abandon(&mut self) -> Applied<Vec<Premise>> {
        self.may_diverge()?;
        let mut next = Situation { survivor: Some(self.observed()?), ..self.now.clone() };
        next.terms = next.for_living(|side| self.now.terms[side].clone());
        Ok(vec![self.premise(Why::Premise, next)])
    }

    pub(super) fn may_diverge(&self) -> Applied<()> {
        require(self.now.is_running() && self.now.rank().is_none(), "the goal asks for both sides to stop")
    }

    pub(super) fn branch(&mut self, fact: &Fact, only: Option<bool>) -> Applied<Vec<Premise>> {
        if let Some(holds) = only {
            require(self.entails(&[fact.or_negation(holds)]), "the other case is possible too")?;
        }
        let tests = Side::BOTH.map(|side| Test::of(self.now.redex(side)).filter(|_| self.now.is_running()));
        let case = |holds: bool| {
            let (known, mut next) = (fact.or_negation(holds), self.now.clone());
            for (side, test) in Side::BOTH.into_iter().filter_map(|side| Some((side, tests[side].as_ref()?)))
            {
                if test.fact == known || test.fact == known.negation() {
                    next.resume(side, test.outcome(test.fact == known).clone());
                }
            }
            next.assume(only.is_none().then_some(known));
            self.premise(Why::Case, next)
        };
        Ok([true, false]
            .into_iter()
            .filter(|&holds| only.is_none_or(|only| only == holds))
            .map(case)
            .collect())
    }

    pub(super) fn absurd(&mut self) -> Applied<Vec<Premise>> {
        require(self.kernel.solver.is_impossible(&self.now.facts), "the facts may all hold")
            .map(|()| Vec::new())
    }

    pub(super) fn split(&mut self, symbol: Symbol) -> Applied<Vec<Premise>> {
        require(!is_junk(symbol), "a cell that was taken to be unread is read")?;
        let (now, supply, language) = (self.now, &mut self.now.supply(), self.language());
        require(now.has_values_for([symbol]) && !now.binds(symbol), "there is no such symbol")?;
        let alike = |form: Term| now.refined(symbol, &[form.clone(), form]);
        let cases = match symbol.ty.kind() {
            TypeKind::Int | TypeKind::Abstract(_) => return Err(Obstacle::Refused("it has no forms")),
            TypeKind::Unary(Wrapper::Ref, content) => self.references(symbol, content, supply)?,
            TypeKind::Relation(Origin::Listed(_), _) => self.rows(symbol, supply)?,
            TypeKind::Unary(Wrapper::Cont, taken) => {
                let rest =
                    Term::call(supply.fresh(Type::arrow(taken, Type::empty()), language), Term::var(0));
                vec![alike(Term::new(Kind::Continuation(Term::lambda("x", taken, rest))))]
            }
            TypeKind::Quantified(Quantifier::Exists, body) => {
                let hidden = self.unknown_type(supply);
                let inside = supply.value(body.substitute(hidden), language);
                Vec::from_iter(inside.map(|inside| alike(inside.pack(hidden, symbol.ty))))
            }
            TypeKind::Unary(..) if symbol.ty.wrapped().is_none() => {
                return Err(Obstacle::Refused("it has no forms"));
            }
            _ => {
                // The forms of a function are written with its symbol, which is not to be replaced in them.
                let own = supply.fresh(symbol.ty, language);
                supply.forms(own).into_iter().map(alike).collect()
            }
        };
        Ok(cases.into_iter().map(|case| self.premise(Why::Case, case)).collect())
    }

    /// An unknown reference is one of the shared pairs, or a pair that nothing here has a name for.
    fn references(&self, symbol: Symbol, content: Type, supply: &mut Supply) -> Applied<Vec<Situation>> {
        let now = self.now;
        now.result_type()?;
        let is_open = |ty: Type| ty.is_symbolic() || ty.is_pseudo();
        // A reference that has crossed a boundary is a proxy for one with another type of content.
        let crosses = |from: Type, to: Type| {
            let mut conventions = self.language().conventions().iter();
            conventions.any(|&convention| Boundary { convention, into: Side::Right }.types(from)[1] == to)
        };
        let may_become = |from: Type, to: Type| is_open(from) || crosses(from, to);
        let may_be_same = |own: &Shared| {
            own.content != content && (may_become(own.content, content) || may_become(content, own.content))
        };
        require(!now.shared.iter().any(may_be_same), "references of different types may be the same one")?;
        let at = |cells: [Cell; 2]| now.refined(symbol, &cells.map(|cell| Term::location(cell, content)));
        let mut cases =
            Vec::from_iter(now.shared.iter().filter(|own| own.content == content).map(|own| at(own.cells)));
        if let Some(value) = supply.value(content, self.language()) {
            let after = |side: Side| {
                now.governed(side).map(|cell| cell + Cell(1)).fold(now.terms[side].heap().fresh(), Cell::max)
            };
            let cells = Side::BOTH.map(after);
            let mut next = at(cells);
            next.shared.push(Shared { cells, content });
            next.terms = next.for_living(|side| {
                let mut heap = next.terms[side].heap();
                heap.insert(cells[side], value.clone());
                heap.around(next.terms[side].program().clone())
            });
            cases.push(next);
        }
        Ok(cases)
    }

    fn rows(&self, symbol: Symbol, supply: &mut Supply) -> Applied<Vec<Situation>> {
        let now = self.now;
        require(
            !matches!(now.aim, Aim::Ends(..))
                && now.answers.iter().all(|own| !own.question.mentions(symbol.id)),
            "a row cannot be taken apart here",
        )?;
        let table = now.table(symbol.ty)?;
        let case = |row: &super::Template| {
            let filled = row.at(&row.fresh(supply, self.language())?);
            let [left, right] = filled.values.map(|mut values| values.pop());
            let mut next = now.refined(symbol, &[left?, right?]);
            next.assume(filled.facts);
            Some(next)
        };
        Ok(table.rows.iter().filter_map(case).collect())
    }

    pub(super) fn ask(&mut self) -> Applied<Vec<Premise>> {
        self.may_diverge()?;
        let side = self.observed()?;
        let (_, argument, [taken, result]) =
            self.now.question(side).ok_or(Obstacle::Refused("no pure call is pending"))?;
        // The answer is to stand for both sides, so the argument has to be related to itself.
        let is_data = taken.is_first_order() && self.now.leaves(taken, [argument; 2]).is_ok();
        require(is_data || self.is_well_typed(argument, taken), "the argument does not have its type")?;
        let Some(value) = self.now.supply().value(result, self.language()) else { return Ok(Vec::new()) };
        let mut next = self.now.clone();
        next.answers.push(Answer { question: self.now.redex(side).clone(), value: value.clone() });
        next.resume(side, value);
        Ok(vec![self.premise(Why::Answer, next)])
    }

    pub(super) fn recall(&mut self, side: Side, answer: usize) -> Applied<Vec<Premise>> {
        let Answer { question, value } =
            self.now.answers.get(answer).ok_or(Obstacle::Refused("there is no such answer"))?;
        let other = Obstacle::Refused("that is not the question that was answered");
        self.now.is_running().then_some(()).ok_or(other)?;
        let mut premises = Vec::new();
        if !self.agree(question, self.now.redex(side)) {
            let (function, argument, [taken, result]) = self.now.question(side).ok_or(other)?;
            // Functions are monotone. The answer was given at a higher index, so the comparison starts afresh.
            let Kind::Call(asked, earlier) = question.kind() else { return Err(other) };
            // The observed side may get a larger result than the answer, unless that is data.
            let observed = self.observed()?;
            // That goes by way of the other side's call, so it needs an argument that is related to itself.
            let is_bounded = side != observed
                || (result.is_first_order()
                    && self.now.rank().is_none()
                    && self.is_well_typed(argument, taken));
            (*asked == function && is_bounded && !taken.is_first_order()).then_some(()).ok_or(other)?;
            // Both arguments count, even where one side runs alone.
            let both = Situation { survivor: None, ..self.now.clone() };
            let related = self.related(both.leaves(taken, observed.arrange(earlier, argument))?, &both)?;
            premises.extend(related.into_iter().map(|premise| premise.descending(Descent::Apart)));
        }
        let mut next = self.now.clone();
        next.resume(side, value.clone());
        premises.push(self.premise(Why::Answer, next));
        Ok(premises)
    }
}
