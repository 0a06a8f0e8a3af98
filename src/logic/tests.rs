//! For every rule, a case in which it must not fire.
//!
//! Most tests take a node from the witness of a true claim, where the rule does apply, and change
//! the one thing that its side condition is about.

use super::{
    Datum, Descent, Index, Judgement, Kernel, Logic, Obstacle, Reply, Rule, Setting, Step, Verdict, Why,
    Worlds,
};
use crate::calculus::divergence::Loop;
use crate::calculus::{
    Answer, Language, Refinement, Side, Steps, Symbol, SymbolId, Term, Type, World, stepper,
};
use crate::check::Settings;
use crate::claim::{Claim, ClaimFile};
use crate::witness::{Witness, unguarded_cycle};

const LISTS: &str = concat!("import \"", env!("CARGO_MANIFEST_DIR"), "/proofs/recursive_types/lists.lr\"");

struct Case {
    kernel: Kernel,
    judgement: Judgement,
    rule: Rule,
}

fn claim(relation: &str, judgement: &str) -> Claim {
    let text = format!("{LISTS} relation {relation} type T = Bool -> Bool claim c: {judgement}");
    ClaimFile::parse("test", &text).unwrap().claims()[0].clone()
}

fn witness(relation: &str, judgement: &str) -> Witness {
    claim(relation, judgement).check(&Settings::default())
}

impl Case {
    /// The claim itself, with a rule for it.
    fn root(relation: &str, judgement: &str, rule: Rule) -> Case {
        let assertion = claim(relation, judgement).assertion;
        Case {
            kernel: Kernel::new(Setting::of(&assertion), stepper::advance),
            judgement: Judgement::of(&assertion),
            rule,
        }
    }

    /// The first node of the claim's witness whose rule is of the wanted kind.
    fn within(relation: &str, judgement: &str, is_wanted: impl Fn(&Rule) -> bool) -> Case {
        let witness = witness(relation, judgement);
        let node = witness.graph.node_weights().find(|node| node.rule.as_ref().is_some_and(&is_wanted));
        let node = node.expect("the witness uses the rule").clone();
        let mut case = Case {
            kernel: Kernel::new(witness.setting, stepper::advance),
            judgement: node.judgement,
            rule: node.rule.unwrap(),
        };
        case.step();
        case
    }

    fn step(&mut self) -> Step {
        self.kernel.apply(&self.judgement, &self.rule).unwrap()
    }

    /// Goes on to the last premise, with the next rule.
    fn then(mut self, rule: Rule) -> Case {
        self.judgement = self.step().premises.pop().unwrap().judgement;
        self.with(rule)
    }

    fn with(self, rule: Rule) -> Case {
        Case { rule, ..self }
    }

    fn edit(mut self, change: impl FnOnce(&mut Judgement, &mut Rule)) -> Case {
        change(&mut self.judgement, &mut self.rule);
        self
    }

    #[track_caller]
    fn refuses(mut self, reason: &str) -> Case {
        let obstacle: Obstacle = self.kernel.apply(&self.judgement, &self.rule).expect_err("the rule fired");
        assert!(obstacle.to_string().contains(reason), "refused because {obstacle}");
        self
    }
}

#[test]
fn directions_needs_both() {
    Case::root("fix_iso", "term unit <~ unit : Unit", Rule::Directions).refuses("two directions");
    Case::root("fix_iso", "term unit ~ omega[Unit] : Unit at 5", Rule::Unfold).refuses("one at a time");
}

#[test]
fn worlds_are_picked_and_split_only_within_the_range() {
    Case::root("fix_iso", "term unit <~ omega[Unit] : Unit at 1", Rule::AtWorld(World(2)))
        .refuses("does not speak")
        .with(Rule::SplitWorlds(World(1)))
        .refuses("does not divide");
}

#[test]
fn a_split_has_every_case_and_cannot_refute() {
    let mut case = Case::within("fix_iso", "equiv[fix] x: Bool |- if x then x else x <~ x : Bool", |r| {
        matches!(r, Rule::Split(_))
    });
    let step = case.step();
    assert_eq!((step.logic, step.premises.len()), (Logic::AllSuffice, 2));
    case.with(Rule::Split(SymbolId(9))).refuses("no such symbol");
}

#[test]
fn an_equation_needs_an_answer_for_each_link() {
    let claim = "term f: T |- (f true, f true) <~ let y = f true in (y, y) : Bool * Bool";
    let case = || Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Equate { .. }));
    case().edit(|judgement, _| judgement.given.answers[Side::Right].truncate(1)).refuses("not an answer");
    let leap = vec![Term::bool(true), Term::bool(false)];
    case().with(Rule::Equate { side: Side::Right, chain: leap }).refuses("not an answer");
}

#[test]
fn weakening_adds_no_assumption_and_loses_no_world() {
    let case = || {
        Case::within("iso_equi", "term map <~ compile(map) : T -> List -> List", |rule| {
            matches!(rule, Rule::Weaken(_))
        })
    };
    case().edit(|judgement, _| judgement.given.hypotheses.clear()).refuses("not a special case");
    let narrow = |_: &mut Judgement, rule: &mut Rule| {
        let Rule::Weaken(general) = rule else { unreachable!() };
        general.worlds.high = Some(World(1_000));
    };
    case().edit(narrow).refuses("not a special case");
}

#[test]
fn a_hypothesis_says_nothing_of_a_higher_world() {
    Case::within("fix_iso", "term f: T |- f <~ f : T", |rule| matches!(rule, Rule::Assumption(_)))
        .edit(|judgement, _| judgement.given.hypotheses[0].level = Index::Current(-1))
        .refuses("lower world");
}

#[test]
fn inversion_keeps_the_case_in_which_later_is_vacuous() {
    let mut case = Case::within("fix_iso", "term x: Bool |- x <~ if x then true else false : Bool", |r| {
        matches!(r, Rule::Invert(_))
    });
    assert_eq!(case.step().premises.len(), 1);
    let mut case = case.edit(|judgement, _| {
        (judgement.worlds, judgement.given.hypotheses[0].level) = (Worlds::ALL, Index::Current(-1))
    });
    assert_eq!(case.step().premises.len(), 2);
    case.with(Rule::Invert(5)).refuses("no such hypothesis");
}

#[test]
fn continuations_are_never_exhausted() {
    let term = Case::root("fix_iso", "term true <~ false : Bool at 30", Rule::Unfold);
    term.then(Rule::Unfold).then(Rule::Unfold).then(Rule::Unfold).refuses("infinitely many");
}

#[test]
fn an_instance_lies_in_the_quantifiers_range() {
    let case = || {
        Case::within("fix_iso", r"value \x: Bool. x <~ \x: Bool. true : T at 30", |rule| {
            matches!(rule, Rule::Instance(_))
        })
    };
    let instance = |world, value: Term| {
        Rule::Instance(vec![
            Datum::Number(Index::Fixed(world)),
            Datum::Term(value.clone()),
            Datum::Term(value),
        ])
    };
    case().with(instance(30, Term::bool(false))).refuses("not below its bound");
    case().with(instance(29, Term::unit())).refuses("quantifier's kind");
    case().with(instance(29, Language::FIX.omega(Type::bool()))).refuses("quantifier's kind");
    case().edit(|judgement, _| judgement.worlds = Worlds::ALL).refuses("one world");
}

#[test]
fn a_citation_is_an_instance_of_an_offered_lemma() {
    let cite = || Rule::Cite("values_compile".to_owned());
    assert!(Case::root("fix_iso", "value true <~ true : Bool at 3", cite()).step().premises.is_empty());
    Case::root("fix_iso", "value true <~ false : Bool at 3", cite()).refuses("not an instance");
    Case::root("fix_iso_step_only", "value true <~ true : Bool at 3", cite()).refuses("does not offer");
}

#[test]
fn running_out_of_steps_shows_nothing() {
    Case::root("fix_iso", "run[fix] omega[Unit] => diverges", Rule::Evaluate(Steps(500)))
        .refuses("has not ended");
    Case::root("fix_iso", "run[fix] unit; unit => unit", Rule::Evaluate(Steps(2))).refuses("shorter");
}

#[test]
fn a_loop_has_to_come_round() {
    let case = Case::root("fix_iso", r"run[fix] (\x: Unit. (\x: Unit. x) x) unit => diverges", Rule::Unfold);
    let pattern = case.judgement.goal.terms()[0].clone();
    let evidence =
        |period| Rule::Diverges(Loop { prefix: Steps(0), pattern: pattern.clone(), period: Steps(period) });
    case.with(evidence(0)).refuses("does not loop").with(evidence(1)).refuses("does not loop");
}

#[test]
fn reduction_is_guarded_by_the_observed_sides_steps_alone() {
    let race = |steps| {
        Case::root("fix_iso", "equiv[fix] unit; unit <~ omega[Unit] : Unit", Rule::Unfold)
            .then(Rule::Reduce(steps))
    };
    assert_eq!(race([Steps(0), Steps(2)]).step().premises[0].descent, Descent::Level);
    assert_eq!(race([Steps(1), Steps(0)]).step().premises[0].descent, Descent::Lower);
    race([Steps(2), Steps(0)]).refuses("shorter");
}

#[test]
fn an_answer_is_not_a_step_that_guards_a_cycle() {
    let mut case = Case::within(
        "fix_iso",
        "equiv[fix] f: T |- f true <~ if f true then true else false : Bool",
        |rule| matches!(rule, Rule::Call(_)),
    );
    let (question, value) = (case.judgement.goal.terms()[0].clone(), Term::bool(true));
    case.judgement.given.answers[Side::Left].push(Answer { question, value });
    assert_eq!(case.with(Rule::Reduce([Steps(1), Steps(0)])).step().premises[0].descent, Descent::Level);
}

#[test]
fn a_cycle_that_lowers_no_world_is_no_proof() {
    let mut witness = witness("iso_equi", "term map <~ compile(map) : T -> List -> List");
    assert_eq!((witness.verdict(), unguarded_cycle(&witness.graph)), (Verdict::Proved, None));
    for descent in [Descent::Level, Descent::Apart] {
        witness.graph.edge_weights_mut().for_each(|edge| edge.descent = descent);
        assert!(unguarded_cycle(&witness.graph).is_some());
    }
}

#[test]
fn only_values_are_compared_as_values() {
    Case::root("fix_iso", "equiv[fix] unit <~ omega[Unit] : Unit", Rule::Unfold)
        .then(Rule::Values)
        .refuses("not a value");
}

#[test]
fn bind_takes_subterms_of_its_type_in_evaluation_position() {
    Case::root("fix_iso", "equiv[fix] (unit; true, unit) <~ (unit; true, unit) : Bool * Unit", Rule::Unfold)
        .then(Rule::Bind { frames: [0, 1], ty: Type::bool() })
        .refuses("do not have that type")
        .with(Rule::Bind { frames: [2, 2], ty: Type::bool() })
        .refuses("so many frames");
}

#[test]
fn a_call_needs_a_hypothesis_one_world_up() {
    let case = || {
        Case::within("fix_iso", "term f: T |- f true <~ f true : Bool", |rule| {
            matches!(rule, Rule::Call(Reply { counterpart: Some(_), .. }))
        })
    };
    case().edit(|judgement, _| judgement.given.hypotheses[0].level = Index::CURRENT).refuses("only later");
    case().edit(|judgement, _| judgement.given.hypotheses.clear()).refuses("nothing is known");
}

#[test]
fn a_call_that_may_diverge_is_not_dropped() {
    let dropped = r"equiv[fix] f: T |- true <~ (\_: Bool. true) (f true) : Bool";
    assert_eq!(witness("fix_iso", dropped).verdict(), Verdict::Refuted);
    Case::root("fix_iso", dropped, Rule::Unfold)
        .then(Rule::Reduce([Steps(0), Steps(1)]))
        .then(Rule::Call(Reply { counterpart: Some(Term::bool(true)), ..Reply::default() }))
        .refuses("there is no call")
        .with(Rule::Reduce([Steps(0), Steps(1)]))
        .refuses("shorter");
}

#[test]
fn a_generalisation_has_the_goal_as_an_instance() {
    let case = Case::root("fix_iso", "equiv[fix] true <~ false : Bool", Rule::Unfold).then(Rule::Identical);
    let symbol = case.judgement.supply().symbol(Type::bool(), Language::FIX);
    let instance = Refinement::single(SymbolId(0), Term::bool(true));
    case.with(Rule::Generalise { terms: [symbol.clone(), symbol], instance, pairs: vec![] })
        .refuses("not an instance");
}

#[test]
fn a_generalisation_puts_new_symbols_for_values_of_their_types() {
    // The left term gives way to a symbol.
    let generalised = |claim, id, ty| {
        Case::root("fix_iso", claim, Rule::Unfold).then(Rule::Identical).edit(|judgement, rule| {
            let [left, right] = [0, 1].map(|side| judgement.goal.terms()[side].clone());
            let symbol = Term::symbol(Symbol { id: SymbolId(id), ty, language: Language::FIX });
            let instance = Refinement::single(SymbolId(id), left);
            *rule = Rule::Generalise { terms: [symbol, right], instance, pairs: vec![] };
        })
    };
    let constants = "equiv[fix] true <~ false : Bool";
    assert_eq!(generalised(constants, 0, Type::bool()).step().premises.len(), 1);
    generalised(constants, 0, Type::unit()).refuses("does not fit");
    generalised("equiv[fix] omega[Bool] <~ false : Bool", 0, Type::bool()).refuses("does not fit");
    let open = "equiv[fix] x: Bool |- x <~ false : Bool";
    assert_eq!(generalised(open, 1, Type::bool()).step().premises.len(), 1);
    generalised(open, 0, Type::bool()).refuses("does not fit");
}

#[test]
fn a_generalisation_assumes_only_the_pairs_that_it_proves() {
    let related = |ids: [u32; 2]| {
        let case = Case::root("fix_iso", "term true <~ false : Bool", Rule::Unfold).then(Rule::Unfold);
        let (mut supply, mut instance) =
            (case.judgement.supply(), Refinement::single(SymbolId(0), Term::bool(true)));
        instance.insert(SymbolId(1), Term::bool(false));
        let terms = Side::BOTH.map(|side| supply.symbol(Type::bool(), case.kernel.language(side)));
        case.then(Rule::Generalise { terms, instance, pairs: vec![(Type::bool(), ids.map(SymbolId))] })
    };
    let step = related([0, 1]).step();
    assert_eq!(step.premises[0].judgement.goal.terms(), [&Term::bool(true), &Term::bool(false)]);
    assert_eq!((step.premises[0].why, step.premises.len()), (Why::Argument, 2));
    related([0, 9]).refuses("not of new symbols");
}

#[test]
fn an_unknown_function_is_called_only_at_its_type() {
    let claim = "equiv[fix] f: T |- f true <~ if f true then true else false : Bool";
    let mut case = Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Call(_)));
    let race = case.kernel.race(&case.judgement).unwrap();
    let (function, _) = race.pending_call(Side::Left).unwrap();
    case.judgement = race.with_terms([Term::call(function, Term::unit()), race.terms[Side::Right].clone()]);
    case.refuses("the call is not well typed");
}

#[test]
fn identity_and_congruence_are_for_like_terms_of_one_language() {
    Case::root("fix_iso", "equiv[fix] true <~ false : Bool", Rule::Unfold)
        .then(Rule::Identical)
        .refuses("differ")
        .with(Rule::Congruence)
        .refuses("as wholes");
    let across = Case::root("fix_iso", "term true <~ true : Bool", Rule::Unfold).then(Rule::Unfold);
    across.then(Rule::Identical).refuses("one language only");
}

#[test]
fn the_other_side_recalls_only_the_answer_to_a_smaller_argument() {
    let claim =
        r"equiv[fix] g: T -> Unit |- g (\x: Bool. omega[Bool]) <~ g (\x: Bool. x); g (\x: Bool. true) : Unit";
    Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Recall { .. }))
        .with(Rule::Recall { side: Side::Right, answer: 0, flipped: true })
        .refuses("need not bound")
        .with(Rule::Recall { side: Side::Right, answer: 7, flipped: false })
        .refuses("no such answer");
}

#[test]
fn only_the_observed_side_may_assume_that_it_stops() {
    Case::root("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", Rule::Unfold)
        .then(Rule::Name)
        .refuses("not waiting");
}

#[test]
fn induction_is_on_a_symbol_of_the_goal_and_stands_apart() {
    let mut case = Case::within("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", |r| {
        matches!(r, Rule::Induct(_))
    });
    assert_eq!(case.step().premises[0].descent, Descent::Apart);
    case.with(Rule::Induct(SymbolId(9))).refuses("no such symbol");
}

#[test]
fn the_induction_hypothesis_is_for_smaller_data() {
    Case::within("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", |rule| {
        matches!(rule, Rule::Hypothesis(_))
    })
    .edit(|judgement, rule| *rule = Rule::Hypothesis(judgement.given.induction.clone().unwrap().current))
    .refuses("not smaller");
}

#[test]
fn a_separating_context_is_well_typed_and_separates() {
    let case = || {
        Case::within("fix_iso", "equiv[fix] x: Bool |- x <~ true : Bool", |rule| {
            matches!(rule, Rule::Separate { .. })
        })
    };
    let in_context = |new: Term| {
        case().edit(|_, rule| {
            let Rule::Separate { context, .. } = rule else { unreachable!() };
            *context = new;
        })
    };
    let binding = |ty, value| Term::lambda("x", ty, Term::hole(Type::bool())).apply(value);
    in_context(Term::hole(Type::bool())).refuses("closed and well typed");
    in_context(binding(Type::unit(), Term::unit())).refuses("closed and well typed");
    in_context(binding(Type::bool(), Term::bool(false))).refuses("does not loop");
}
