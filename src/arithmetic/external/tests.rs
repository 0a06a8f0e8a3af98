use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use fastrand::Rng;
use tempfile::TempDir;

use super::*;
use crate::arithmetic::samples::{Shape, facts};
use crate::arithmetic::{Satisfiability, Solver};

/// Impossible, for a reason that the built-in procedure does not see.
const HARD: &str = "a*a + b*b < 2*a*b";

fn external(name: impl AsRef<Path>) -> External {
    External { program: Some(Program::named(name.as_ref().into())), ..External::default() }
}

fn installed() -> impl Iterator<Item = External> {
    let is_installed = |name: &&str| Program::named(name.into()).and_then(|own| own.file()).is_some();
    ["z3", "cvc5"].into_iter().filter(is_installed).map(external)
}

/// A script that runs these commands when asked for an answer and for a model, and notes each start.
struct Mock(TempDir);

impl Mock {
    fn new(check: &str, model: &str) -> Mock {
        let script = format!(
            "#!/bin/sh\necho $$ >>\"$0.starts\"\nwhile read -r line; do case $line in\n\
             *check-sat*) {check};; *get-value*) {model};; *) echo success;; esac; done"
        );
        let mock = Mock(TempDir::new().unwrap());
        // Were it open in this process, another test's child could inherit it and keep it from running.
        let mut write = Command::new("sh");
        write.args(["-c", r#"printf %s "$0" >solver; chmod +x solver"#, &script]).current_dir(&mock.0);
        assert!(write.status().unwrap().success());
        mock
    }

    fn solver(&self) -> Solver {
        Solver { external: external(self.0.path().join("solver")), ..Solver::default() }
    }

    fn starts(&self) -> Vec<String> {
        let log = fs::read_to_string(self.0.path().join("solver.starts")).unwrap_or_default();
        log.lines().map(str::to_owned).collect()
    }

    /// One that has died, and that nobody has reaped, does not count.
    fn is_running(&self) -> bool {
        self.starts().iter().any(|pid| {
            let probe = Command::new("sh").args(["-c", "kill -0 $0", pid]).output().unwrap();
            let state = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
            probe.status.success() && !state.contains(") Z")
        })
    }
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..3000).any(|_| condition() || (thread::sleep(Duration::from_millis(10)), false).1)
}

#[test]
fn a_solver_is_started_on_first_need_and_ends_with_its_owner() {
    let mock = Mock::new("echo unsat", ":");
    let mut solver = mock.solver();
    assert!(solver.is_impossible(&facts("a < b, b < a")));
    assert!(mock.starts().is_empty());
    assert!(solver.is_impossible(&facts(HARD)) && solver.is_impossible(&facts("a*a == 2*b*b, b > 0")));
    assert!(mock.starts().len() == 1 && mock.is_running());
    drop(solver);
    assert!(!mock.is_running());
}

#[test]
fn a_faulty_solver_decides_nothing() {
    for (check, model, advice) in [
        ("echo unknown", ":", "gave up"),
        ("kill -9 $$", ":", "crashed"),
        ("exec sleep 600 >&-", ":", "crashed"),
        ("echo '(error \"no\")'; echo unsat", ":", "crashed"),
        ("echo sat", "exit", "crashed"),
        ("echo sat", "echo '(x0 (x1 1 2))'", "crashed"),
        ("echo sat", "echo '((x0 1.5) (x1 0))'", "crashed"),
        ("echo sat", "echo '((x0 1) (x1 (- 2)))'", "wrong model"),
    ] {
        let mock = Mock::new(check, model);
        let mut solver = mock.solver();
        assert_eq!(solver.solve(&facts(HARD)), Satisfiability::Undecided, "{check}");
        assert!(solver.advice().unwrap().contains(advice), "{check}, {model}: {:?}", solver.advice());
        drop(solver);
        assert!(!mock.is_running(), "{check}");
    }
}

#[test]
fn a_missing_solver_is_named() {
    let mut solver = Solver { external: external("no-such-solver"), ..Solver::default() };
    assert_eq!(solver.solve(&facts(HARD)), Satisfiability::Undecided);
    assert!(solver.advice().unwrap().contains("`no-such-solver` was not found"));
}

#[test]
fn a_solver_that_keeps_crashing_is_left_alone() {
    let mock = Mock::new("exit 1", ":");
    let mut external = mock.solver().external;
    for bound in 0..10 {
        assert_eq!(external.ask(&facts(&format!("a > {bound}"))), Err(Failure::Crashed));
    }
    assert_eq!(mock.starts().len(), ATTEMPTS);
}

#[test]
fn a_silent_solver_is_killed() {
    let mock = Mock::new("exec sleep 600", ":");
    let mut external = External { patience: Duration::from_millis(300), ..mock.solver().external };
    assert_eq!(external.ask(&facts(HARD)), Err(Failure::Silent));
    assert!(eventually(|| !mock.is_running()));
}

/// The test runs itself again, as the owner of a busy solver.
#[test]
fn a_solver_does_not_outlive_a_killed_owner() {
    const ROLE: &str = "LOGREL_TEST_OWNER";
    if env::var_os(ROLE).is_some() {
        Solver::default().solve(&facts(HARD));
        return;
    }
    let mock = Mock::new(": >\"$0.busy\"; exec sleep 600", ":");
    let mut owner = Command::new(env::current_exe().unwrap());
    owner.arg("a_solver_does_not_outlive_a_killed_owner").stdout(Stdio::null());
    let mut owner = owner.env(ROLE, "1").env(VARIABLE, mock.0.path().join("solver")).spawn().unwrap();
    let was_busy = eventually(|| mock.0.path().join("solver.busy").exists()) && mock.is_running();
    owner.kill().unwrap();
    owner.wait().unwrap();
    assert!(was_busy && eventually(|| !mock.is_running()));
}

#[test]
fn an_installed_solver_decides_more() {
    for external in installed() {
        let mut solver = Solver { external, ..Solver::default() };
        let endless = facts("a*a*a + b*b*b == c*c*c, a > 0, b > 0");
        assert_eq!(solver.solve(&endless), Satisfiability::Undecided);
        assert_eq!(solver.failure, Some(Failure::GaveUp));
        let cubes = facts("a*a*a*b > 0, a*b < 0");
        assert_eq!(solver.external.ask(&cubes), Ok(None));
        assert_eq!(solver.external.ask(&facts("b == 0, a/b + a%b != a")), Ok(None));
    }
}

#[test]
fn installed_solvers_agree_with_the_built_in_procedure() {
    for mut external in installed() {
        let mut compared = 0;
        for seed in 0..200 {
            let shape = Shape { symbols: 4, coefficient: 6, is_linear: seed % 4 > 0 };
            let facts = [shape.facts(&mut Rng::with_seed(seed)), facts("a + b + c + d >= 0")].concat();
            match (Solver::built_in().solve(&facts), external.checked(&facts)) {
                (Satisfiability::Undecided, _) | (_, Err(Failure::GaveUp)) => {}
                (Satisfiability::Impossible, Ok(None)) | (Satisfiability::Possible(_), Ok(Some(_))) => {
                    compared += 1
                }
                answers => panic!("{facts:?}: {answers:?}"),
            }
        }
        assert!(compared > 150, "{compared}");
    }
}
