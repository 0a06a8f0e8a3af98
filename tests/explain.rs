//! `logrel explain` and `logrel check --report`. What needs a browser, Graphviz or TeX is in `external/`.

#![allow(clippy::unwrap_used)]

mod common;

use common::{Scratch, logrel, root};
use unicode_width::UnicodeWidthStr;

const EXAMPLE_9: &str = "proofs/recursive_types/example_9.lr";
const PICTURES: [&str; 5] = ["text", "dot", "svg", "html", "latex"];

const CLAIMS: &str = r"
relation iso_equi
type Stream = mu s. Unit -> Bool * s
type Maker = mu m. m -> Stream
def ones = \x: Maker. fold[Stream] (\_: Unit. (true, unfold x x))
def twos = \x: Maker. fold[Stream] (\_: Unit. (true, fold[Stream] (\_: Unit. (true, unfold x x))))

claim cyclic: equiv[iso] ones (fold[Maker] ones) <~ twos (fold[Maker] twos) : Stream
claim shared: value ((true, true), (true, true)) <~ ((true, true), (true, true)) : (Bool * Bool) * (Bool * Bool) at 3
claim last_fails: value (unit, true) <~ (unit, false) : Unit * Bool at 2 expect refuted
claim separated: equiv[fix] \f: Unit -> Unit. unit <~ \f: Unit -> Unit. f unit : (Unit -> Unit) -> Unit expect refuted
claim wrong_result: run[fix] (\x: Bool. (x, x)) true => (true, false) expect refuted
claim two_steps: term (\x: Bool. x) ((\y: Bool. y) true) <~ true : Bool at 9
";

fn explain(file: &str, arguments: &[&str]) -> String {
    let run = Scratch::with(&[("a.lr", file)]).logrel(&[&["explain", "a.lr"], arguments].concat());
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.stdout
}

/// A claim whose witness has a failing path of a few hundred goals.
fn long_lists() -> String {
    let list = |last: &str| {
        format!("{}fold[L] inr ({last}, nil){}", "fold[L] inr (true, ".repeat(120), ")".repeat(120))
    };
    let (left, right) = (list("true"), list("false"));
    format!(
        "relation iso_equi\ntype L = mu l. Unit + Bool * l\ndef nil = fold[L] inl unit\n\
         claim c: value {left} <~ compile({right}) : L at 500"
    )
}

/// What the page's script is given.
fn page_data(html: &str) -> serde_json::Value {
    let (_, rest) = html.split_once(r#"<script type="application/json" id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn text_and_dot_match_their_snapshots() {
    for format in ["text", "dot"] {
        for claim in ["cyclic", "shared", "last_fails", "separated", "wrong_result"] {
            insta::assert_snapshot!(
                format!("{claim}_{format}"),
                explain(CLAIMS, &[claim, "--format", format])
            );
        }
        let example = logrel(&["explain", EXAMPLE_9, "flawed_conclusion", "--format", format]);
        insta::assert_snapshot!(format!("example_9_{format}"), example.stdout);
    }
}

#[test]
fn the_picture_of_example_9_is_up_to_date() {
    let drawn = logrel(&["explain", EXAMPLE_9, "flawed_conclusion", "--format", "svg"]).stdout;
    assert!(
        drawn == std::fs::read_to_string(root().join("docs/example_9.svg")).unwrap(),
        "run: cargo run -- explain {EXAMPLE_9} flawed_conclusion --output docs/example_9.svg"
    );
}

#[test]
fn depth_from_and_all_choose_what_is_shown() {
    let goals = |arguments: &[&str]| {
        let dot = explain(CLAIMS, &[&["cyclic", "--format", "dot"], arguments].concat());
        let nodes = dot.lines().filter(|line| line.contains("fillcolor"));
        nodes.map(|line| line.split_whitespace().next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(goals(&["--depth", "0"]), ["n1"]);
    assert_eq!(goals(&["--depth", "2"]), ["n1", "n2", "n3"]);
    assert_eq!(goals(&["--from", "#2", "--depth", "1"]), ["n2", "n3"]);
    let text = explain(CLAIMS, &["cyclic", "--all"]);
    assert!(text.contains(&format!("· {} goals", goals(&["--all"]).len())) && !text.contains("folded"));
    assert!(explain(CLAIMS, &["cyclic", "--depth", "1"]).contains("goals folded"));
}

#[test]
fn a_long_failing_path_keeps_both_its_ends() {
    let claims = long_lists();
    for format in ["text", "dot", "svg"] {
        let shown = explain(&claims, &["c", "--format", format]);
        assert!(shown.contains("of the failing path left out") && shown.contains("V[Bool]("), "{format}");
    }
    assert!(!explain(&claims, &["c", "--all"]).contains("left out"));
}

#[test]
fn text_fits_its_width() {
    for (file, claim) in [(CLAIMS, "cyclic"), (CLAIMS, "separated"), (&long_lists(), "c")] {
        for width in [40, 72, 160] {
            let text = explain(file, &[claim, "--all", "--width", &width.to_string()]);
            assert_eq!(text.lines().find(|line| line.width() > width), None);
        }
    }
}

#[test]
fn markup_in_names_and_comments_stays_text() {
    let name = "<img src=x> & \"q\" \\l $%_{#^\u{1b}[31m";
    let relation = "relation mine extends fix_iso\n\
                    V[Bool](w, a, b) = a == b -- </script><b>]]> \\end{document} \u{7}\n  and true";
    let claims = "relation \"<i>.rel\"\n\
                  claim é中: value true -- <!-- </style><u>\n <~ false : Bool at 1 expect refuted";
    let file = format!("{name}.lr");
    let scratch = Scratch::with(&[(&file, claims), ("<i>.rel", relation)]);
    let shown = |format| scratch.logrel(&["explain", &file, "é中", "--format", format]).stdout;
    assert_eq!(scratch.logrel(&["check", &file, "--report", "out"]).status, 0);

    for page in [shown("svg"), shown("html"), scratch.read("out/index.html")] {
        assert!(page.contains("&lt;img src=x&gt; &amp; &quot;q&quot;"));
        for markup in ["<img", "<i>", "<b>", "<u>", "<!--"] {
            assert!(!page.contains(markup), "{markup}");
        }
    }
    let texts = page_data(&shown("html"))["texts"].to_string();
    assert!(texts.contains("-- </script><b>]]>"), "the clause is shown as written");
    assert!(shown("dot").contains(r#"<img src=x> &amp; \"q\" \\l $%_{#^"#));
    let latex = shown("latex");
    assert!(latex.is_ascii() && latex.matches(r"\end{document}").count() == 1);
    assert!(
        latex.contains(r"\textbackslash{}l \$\%\_\{\#\textasciicircum{}")
            && latex.contains(r"\'{e}\texttt{[U+4E2D]}")
    );
    for format in PICTURES {
        assert!(!shown(format).contains(|c: char| c.is_control() && c != '\n'), "{format}");
    }
}

#[test]
fn the_page_has_each_step_with_its_redex_and_the_verdict_at_each_index() {
    let data = page_data(&explain(CLAIMS, &["two_steps", "--format", "html"]));
    let number = |value: &serde_json::Value| value.as_u64().unwrap() as usize;
    let source = &data["goals"][0]["runs"][0];
    assert_eq!((&source["bound"], &source["counts"]), (&8.into(), &"size".into()));
    let states = data["runs"][number(&source["run"])]["states"].as_array().unwrap().iter().map(|state| {
        let [before, redex, after] =
            [0, 1, 2].map(|part| data["texts"][number(&state[1][part])].as_str().unwrap());
        format!("{} {before}«{redex}»{after}", state[0])
    });
    assert_eq!(
        states.collect::<Vec<_>>(),
        [r"5 (\x: Bool. x) «((\y: Bool. y) true)»", r"3 «(\x: Bool. x) true»", "1 true«»"]
    );

    let strip = &page_data(&explain(CLAIMS, &["last_fails", "--format", "html"]))["strip"];
    assert_eq!([&strip[0][1], &strip[1][1], &strip[12][1]], ["proved", "refuted", "refuted"]);
}

#[test]
fn output_goes_to_a_file_in_the_format_of_its_extension() {
    let scratch = Scratch::with(&[("a.lr", CLAIMS)]);
    for (file, format) in
        [("w.svg", "svg"), ("w.tex", "latex"), ("w.HTML", "html"), ("w.json", "json"), ("w", "text")]
    {
        let run = scratch.logrel(&["explain", "a.lr", "last_fails", "--output", file, "--jobs", "1"]);
        assert_eq!((run.status, run.stdout.as_str()), (0, ""));
        assert_eq!(
            scratch.read(file),
            scratch.logrel(&["explain", "a.lr", "last_fails", "--format", format]).stdout
        );
    }
}

#[test]
fn bad_input_is_explained() {
    let scratch = Scratch::with(&[("a.lr", CLAIMS)]);
    for (arguments, message) in [
        (&["explain", "a.lr", "cyclc"][..], "there is no claim named `cyclc`"),
        (&["explain", "a.lr", "cyclic", "--from", "999"], "there is no goal #999"),
        (&["explain", "a.lr", "cyclic", "--output", "no/where.svg"], "cannot write this file"),
        (&["check", "a.lr", "--report", "a.lr"], "cannot create this folder"),
    ] {
        let run = scratch.logrel(arguments);
        assert!(run.status == 2 && run.stderr.contains(message), "{arguments:?}: {}", run.stderr);
    }
}

#[test]
fn a_report_links_every_claim_and_lists_every_error() {
    let twins = "claim α: run[fix] unit => unit\nclaim β: run[fix] true => false";
    let scratch = Scratch::with(&[("in/a.lr", CLAIMS), ("in/b/a.lr", twins), ("in/c.lr", "claim broken")]);
    let run = scratch.logrel(&["check", "in", "--report", "out/site", "--json"]);
    assert_eq!(run.status, 2);
    let index = scratch.read("out/site/index.html");
    assert!(index.contains("1 input error") && index.contains("1 not as expected"));
    for claim in run.json()["claims"].as_array().unwrap() {
        let (name, verdict) = (claim["name"].as_str().unwrap(), claim["verdict"].as_str().unwrap());
        let (before, _) = index.split_once(&format!("\">{name}</a>")).unwrap();
        let page = scratch.read(&format!("out/site/{}", before.rsplit('"').next().unwrap()));
        assert!(
            page.contains(&format!("<title>{name} is {verdict}</title>")) && page.contains("../index.html")
        );
    }
    assert_eq!(run.verdicts().len(), 8);
}

#[test]
fn a_page_that_cannot_be_written_loses_no_verdict() {
    let scratch = Scratch::with(&[("a.lr", "claim c: run[fix] unit => unit"), ("out/1-a", "in the way")]);
    let run = scratch.logrel(&["check", "a.lr", "--report", "out", "--json"]);
    assert_eq!((run.status, run.verdicts()), (2, vec!["proved".to_owned()]));
    assert!(scratch.read("out/index.html").contains("cannot create this folder"));
}

#[test]
fn relations_and_the_bodies_of_quantified_types_are_spelt_out() {
    let claims = r"relation ue
        claim c: term pack[Bool] (true, \x: Bool. x) <~ pack[Unit] (unit, \_: Unit. true)
          : exists a. a * (a -> E(0, Bool))";
    let text = explain(claims, &["c", "--all", "--width", "200"]);
    for part in ["T[a] = a * (a -> E(0, Bool))", "= true ~ unit", "by row 1", "E[E(0, exists a."] {
        assert!(text.contains(part), "no `{part}` in\n{text}");
    }
    for format in PICTURES {
        assert!(explain(claims, &["c", "--format", format]).contains("pack"), "{format}");
    }
}
