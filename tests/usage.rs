//! What surrounds the checker: starting a project, pasted input, pipes, watching and Ctrl-C.

#![allow(clippy::unwrap_used)]

mod common;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use common::{Scratch, logrel, run};

const GOOD: &str = "claim good: run[fix] unit => unit expect proved\n";

fn start(scratch: &Scratch, arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_logrel"));
    command.args(arguments).current_dir(scratch.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Reads up to the next line that has `text` in it.
fn await_line(stream: &mut impl BufRead, text: &str) {
    assert!(stream.lines().any(|line| line.unwrap().contains(text)), "no line has `{text}`");
}

#[test]
fn a_new_project_checks_and_its_relation_matters() {
    let scratch = Scratch::with(&[]);
    assert_eq!(scratch.logrel(&["new", "a/b"]).status, 0);
    assert_eq!(scratch.logrel(&["check", "a/b"]).status, 0);
    let edited = scratch.read("a/b/relation.rel").replace("= a == b", "= true");
    scratch.write("a/b/relation.rel", &edited);
    assert_eq!(scratch.logrel(&["check", "a/b"]).status, 1);
    assert_eq!(scratch.logrel(&["new", "a/b"]).status, 2);
    assert_eq!(scratch.read("a/b/relation.rel"), edited);
}

#[test]
fn every_listed_relation_prints_as_text_and_as_latex() {
    let list = logrel(&["relations"]).stdout;
    let names: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.contains(&"fix_iso") && names.contains(&"recursive_types"), "{list}");
    for name in names.into_iter().filter(|name| !name.is_empty()) {
        let file = std::fs::read_to_string(common::root().join(format!("relations/{name}.rel"))).unwrap();
        assert_eq!(logrel(&["relations", name]).stdout, file);
        let latex = logrel(&["relations", name, "--format", "latex"]).stdout;
        assert!(latex.is_ascii() && latex.ends_with("\\end{document}\n"), "{name}: {latex}");
    }
    let overridden = logrel(&["relations", "fix_iso_step_only", "-f", "latex"]).stdout;
    assert!(overridden.contains("steps") && !overridden.contains("horizon"), "{overridden}");
    assert!(logrel(&["relations", "fix_iso", "--all"]).stdout.contains("relation recursive_types"));
}

#[test]
fn a_slip_of_spelling_gets_a_suggestion() {
    let scratch = Scratch::with(&[("claims.lr", &format!("{GOOD} claim other: run[fix] unit => unit"))]);
    for (arguments, hint) in [
        (&["chekc", "claims.lr"][..], "'check'"),
        (&["check", "claim.lr"], "did you mean `claims.lr`?"),
        (&["check", "claims"], "did you mean `claims.lr`?"),
        (&["explain", "claims.lr", "god"], "did you mean `good`?"),
        (&["explain", "claims.lr"], "its claims are: good, other"),
        (&["relations", "fix_is"], "did you mean `fix_iso`?"),
    ] {
        let run = scratch.logrel(arguments);
        assert!(run.status == 2 && run.stderr.contains(hint), "{arguments:?}: {}", run.stderr);
    }
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = logrel(&["completions", shell]).stdout;
        assert!(script.contains("relations") && script.contains("watch"), "{shell}");
    }
}

#[test]
fn pasted_text_means_what_it_looks_like() {
    let relation = "relation ﬁrst extends ﬁx_iso\n— Booleans.\n𝑉[𝖡𝗈𝗈𝗅](𝑤, 𝑎, 𝑏)\u{a0}= true\n";
    let claims = "relation “ﬁ–1.rel”\nclaim ﬁne∶ value (𝜆𝑥: Bool. 𝑥, true) ∼ (λy: Bool. y, false)\n\
                  \t: (Bool –> Bool) ∗ Bo\u{ad}ol expect proved";
    let scratch = Scratch::with(&[("ﬁ–1.rel", relation), ("a.lr", claims)]);
    assert_eq!(scratch.logrel(&["check", "--json", "a.lr"]).verdicts(), ["proved"]);
    assert_eq!(scratch.logrel(&["explain", "a.lr", "fine", "-o", "w.json"]).status, 0);
    let saved = format!("\u{feff}{}", scratch.read("w.json").replace('\n', "\r\n"));
    scratch.write("w.json", saved.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    assert_eq!(scratch.logrel(&["replay", "w.json"]).status, 0);
    assert_eq!(scratch.logrel(&["test", "--accept", "a.lr"]).status, 0);
    assert_eq!(scratch.logrel(&["test", "a.lr"]).status, 0);
}

#[test]
fn an_error_in_pasted_text_points_at_what_was_written() {
    let run = run(common::root(), &["check", "--json", "-"], "claim ﬁﬂ: run[ﬁx] 𝑥 => unit");
    assert_eq!(run.json()["errors"][0]["column"], 19);
    assert!(run.stderr.contains("run[ﬁx] 𝑥") && run.stderr.contains("`𝑥` is read as `x`"), "{}", run.stderr);
}

#[test]
fn a_path_given_twice_is_checked_once() {
    let scratch = Scratch::with(&[("d/a.lr", GOOD)]);
    assert_eq!(scratch.logrel(&["check", "--json", "d/a.lr", "d", "./d/../d/a.lr"]).verdicts(), ["proved"]);
}

#[test]
fn junit_can_have_standard_output_to_itself() {
    let scratch = Scratch::with(&[("a.lr", GOOD)]);
    for command in ["check", "test"] {
        let run = scratch.logrel(&[command, "a.lr", "--junit", "-"]);
        assert!(run.stdout.starts_with("<?xml") && run.stdout.ends_with("</testsuites>\n"), "{}", run.stdout);
        assert!(run.stderr.contains("1 claim") && !scratch.path("-").exists(), "{}", run.stderr);
    }
    assert_eq!(scratch.logrel(&["check", "a.lr", "--junit", "-", "--json"]).status, 2);
}

#[test]
fn a_closed_pipe_is_no_error() {
    for command in ["check", "explain"] {
        let scratch = Scratch::with(&[]);
        let mut child = start(&scratch, &[command, "-"]);
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), GOOD.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn watching_follows_imports_even_from_a_file_in_error() {
    let scratch = Scratch::with(&[("p/a.lr", "import \"../lib.lr\" claim c: run[fix] d => true")]);
    let mut child = start(&scratch, &["check", "--watch", "p"]);
    let mut report = BufReader::new(child.stdout.take().unwrap());
    await_line(&mut report, "1 input error");
    scratch.write("lib.lr", "def d = true");
    await_line(&mut report, "1 claim: 1 proved");
    scratch.write("lib.lr", "def d = false");
    await_line(&mut report, "1 claim: 1 refuted");
    scratch.write("p/b.lr", GOOD);
    await_line(&mut report, "2 claims");
    child.kill().unwrap();
    child.wait().unwrap();
}

/// Sends Ctrl-C, and returns the JSON report, which has to say so.
#[cfg(unix)]
fn interrupt(child: Child) -> serde_json::Value {
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["interrupted"]), (Some(130), &true.into()));
    report
}

#[cfg(unix)]
#[test]
fn an_interruption_keeps_the_verdicts_that_were_reached() {
    let scratch = Scratch::with(&[("a.lr", GOOD), ("b.lr", "claim")]);
    // Standard input stays open, so the run cannot end by itself.
    let mut child = start(&scratch, &["check", "--json", "--junit", "out.xml", "a.lr", "b.lr", "-"]);
    let _input = child.stdin.take();
    await_line(&mut BufReader::new(child.stderr.as_mut().unwrap()), "b.lr");
    assert_eq!(interrupt(child)["claims"][0]["verdict"], "proved");

    let xml = scratch.read("out.xml");
    assert!(xml.contains("name=\"good\"") && xml.contains("interrupted"), "{xml}");
}

#[cfg(unix)]
#[test]
fn an_interrupted_campaign_reports_the_cases_that_it_has_tried() {
    let arguments = ["lemmas", "fix_iso", "-l", "values_monotone", "--cases", "1000000000", "--json", "-v"];
    let scratch = Scratch::with(&[]);
    let mut child = start(&scratch, &arguments);
    await_line(&mut BufReader::new(child.stderr.as_mut().unwrap()), "round ends");
    assert_eq!(interrupt(child)["lemmas"][0]["verdict"], "bounded");
}
