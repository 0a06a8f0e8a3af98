//! What a back-translation hides where its fuel ends is neither proved nor refuted.

mod common;

use common::{root, run};

#[test]
fn a_run_that_reaches_the_end_of_the_fuel_decides_nothing() {
    let claims = r"
        relation mc
        type Loop = mu a. a * Int -> Int
        def loop = \(s: Loop, i: Int). if0 i then 0 else 2 + unfold s (s, i - 1)
        def doubles = \m: Int. backtranslate(2, loop (fold[Loop] loop, m))
        claim within:     run[mc_m] doubles 1 => 2
        claim loops:      run[mc_m] doubles 9 => diverges
        claim stops:      run[mc_m] doubles 9 => 18
        claim like_omega: equiv[mc_m] doubles 9 ~ omega[Int] : Int
        claim like_18:    equiv[mc_m] doubles 9 ~ 18 : Int
        claim alike:      equiv[mc_m] doubles 9 ~ doubles 8 : Int
        claim real_loop:  run[mc_m] backtranslate(2, omega[Int]) => diverges";
    let verdicts = run(root(), &["check", "--json", "-"], claims).verdicts();
    assert_eq!(verdicts, ["proved", "unknown", "unknown", "unknown", "unknown", "unknown", "proved"]);
}
