//! Integers, state and control, on programs that random terms seldom are.

use super::evaluation::{assert_agreement, assert_safety};
use super::printing::assert_round_trip;
use crate::calculus::stepper::{self, Status};
use crate::calculus::{Language, Powers, Side, Steps, Symbol, SymbolId, Term, Type, Typer, machine};
use crate::claim::{Assertion, ClaimFile};

fn assertion(judgement: &str) -> Assertion {
    let text = format!("relation mc claim c: {judgement}");
    let file = ClaimFile::parse("test", &text).unwrap_or_else(|errors| panic!("{}", errors[0]));
    file.claims()[0].assertion.clone()
}

fn program(language: Language, text: &str) -> Term {
    let Assertion::Run { term, .. } = assertion(&format!("run[{language}] {text} => diverges")) else {
        panic!("no run")
    };
    term
}

fn ty(text: &str) -> Type {
    let Assertion::Types { types, .. } = assertion(&format!("types[mc] {text} = Unit")) else {
        panic!("no types")
    };
    types[0]
}

#[test]
fn the_machine_and_the_stepper_agree_at_every_step_of_the_examples() {
    let files = [
        include_str!("../../proofs/open_compiler/runs.lr"),
        include_str!("../../proofs/state_and_control/runs.lr"),
        include_str!("../../proofs/state_and_control/backtranslation.lr"),
        include_str!("../../tests/claims/effects.lr"),
    ];
    for file in files.map(|text| ClaimFile::parse("examples", text).unwrap()) {
        for claim in file.claims() {
            let Assertion::Run { language, term, .. } = &claim.assertion else { continue };
            assert_round_trip(term, *language, 80);
            assert_safety(*language, term.clone(), Typer::new(*language).type_of(term).unwrap(), 60);
            assert_agreement(term, &[7, 40, 300]);
            // A configuration that is read back has to run on as the machine would have.
            for steps in (1..60).step_by(3) {
                assert_agreement(&machine::advance(term, Steps(steps), &[]).term, &[1, 9]);
            }
        }
    }
}

#[test]
fn they_agree_wherever_a_run_is_cut_in_arithmetic_on_words() {
    for body in [
        "r := !r * (n + 1) - !r; (!r + n < 7, n mod 2)",
        "(n + 1) + 9223372036854775807 * !r",
        "(n + !r) / (n - 5)",
        "if (n - 1) * 2 == !(new 8) then (1 + 2, 3 * 4).2 else 0",
    ] {
        let term = program(Language::ML, &format!("let r = new 3 in let n = 5 in {body}"));
        assert_agreement(&term, &Vec::from_iter(0..20));
    }
}

#[test]
fn they_compute_with_symbolic_integers_until_a_test_depends_on_one() {
    let unknown = Symbol::integer(SymbolId(0));
    let cases = [
        ("let r = new x in r := !r * !r - x; !r + x - x * x", Status::Value),
        ("if (x + 1) * (x - 1) == x * x - 1 then 1 else omega[Int]", Status::Value),
        ("callcc k. 1 + (throw 4611686018427387904 * x * 4 to k)", Status::Value),
        ("if0 x + 1 then 1 else 2", Status::Waits(unknown)),
        ("if x < 3 then 1 else 2", Status::Waits(unknown)),
        ("7 / x", Status::Waits(unknown)),
    ];
    for (body, status) in cases {
        let term = program(Language::ML_CALLCC, &format!("\\x: Int. {body}")).apply(Term::symbol(unknown));
        assert_agreement(&term, &[1, 2, 3, 5, 8, 40]);
        assert_eq!(stepper::advance(&term, Steps(40), &[]).term.status(), status, "on {body}");
    }
}

#[test]
fn only_a_type_that_is_no_translation_gives_a_context_control() {
    let (sorted, naive) = (ty("Val((Unit -> Unit) -> Int)"), ty("exists e::*. (e * Unit -> Unit) * e"));
    for language in [Language::MC_C, Language::MC] {
        assert_eq!(language.powers(&[sorted, ty("Ref(Int)")]), Powers::Memory);
        assert_eq!(language.powers(&[sorted, naive]), Powers::Control);
        assert_eq!(language.powers(&[ty("Ref(Cont(Int))")]), Powers::Control);
    }
    assert_eq!(Language::MC.powers(&[ty("(Unit -> Unit) -> Int")]), Powers::Memory);
    let powers =
        [Language::FCA_F, Language::FCA_C, Language::FCA_A, Language::FCA].map(|own| own.powers(&[]));
    assert_eq!(powers, [Powers::Pure, Powers::Pure, Powers::Memory, Powers::Memory]);
}

/// The kernel relies on this for contexts that never pass through elaboration.
#[test]
fn the_grammar_rejects_a_continuation_in_a_closure_of_the_sorted_type() {
    let thrower = "callcc k. pack[Cont(Int)] (\\(k: Cont(Int), n: Int). throw n to k, k) as exists e::*. (e * Int -> Int) * e; 0";
    let naive = program(Language::MC_C, thrower);
    fn unstarred(term: &Term) -> Term {
        Term::new(term.kind().map(|part, _| unstarred(part), |ty| ty.starred(false)))
    }
    let smuggled = unstarred(&naive);
    assert!(Typer::new(Language::MC_C).has_type(&smuggled, Type::int()));
    assert!(Language::MC_C.check_grammar(&naive, Side::Left).is_ok());
    assert!(Language::MC_C.check_grammar(&smuggled, Side::Left).unwrap_err().to_string().contains("sort ⋄"));

    let boundary = program(Language::MC, "CM[Unit -> Int] (\\_: Unit. MC[Int] 5)");
    let throw = program(Language::MC_C, "\\k: Cont(Int). (throw 1 to k : Int)").beta(&Term::var(1)).unwrap();
    fn with(term: &Term, five: &Term) -> Term {
        if *term == Term::int(5) { five.clone() } else { term.map(|part, _| with(part, five)) }
    }
    let hidden = Term::lambda("k", ty("Cont(Int)"), with(&boundary, &throw));
    assert!(Typer::new(Language::MC).type_of(&hidden).is_some());
    assert!(Language::MC.check_grammar(&hidden, Side::Right).unwrap_err().to_string().contains("`CM` hides"));
}
