//! Hobbit's and pcfeq's files on the command line: `check`, `explain`, `convert` and `bench`.

mod common;

use common::{Scratch, run};

const SAME: &str = "fun b -> not b |||_ bool -> bool fun c -> if c then false else true";
const DIFFERENT: &str = "fun b -> not b ||| fun b -> b";

fn suite() -> Scratch {
    Scratch::with(&[("s/One/same.bils", SAME), ("s/One/not-same.bils", DIFFERENT), ("s/two/a b.pbl", SAME)])
}

#[test]
fn a_folder_is_checked_with_a_claim_for_each_file() {
    let scratch = suite();
    scratch.write("s/two/z.pbil", "1 |||\n  true");
    let run = scratch.logrel(&["check", "--json", "s"]);
    assert_eq!(run.verdicts(), ["refuted", "proved", "proved"]);
    assert_eq!(run.json()["claims"][0]["name"], "not_same");
    assert!(run.status == 2 && run.stderr.contains("z.pbil:2:3"), "{}", run.stderr);
}

#[test]
fn a_witness_needs_no_claim_name_and_replays() {
    let scratch = suite();
    assert_eq!(scratch.logrel(&["explain", "s/One/not-same.bils", "-o", "w.json"]).status, 0);
    let run = scratch.logrel(&["replay", "w.json"]);
    assert!(run.status == 0 && run.stdout.contains("is refuted"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_converted_file_is_a_claim_file() {
    let text = "
        let rec fix steps = match steps with [] -> 0 | case :: new -> case + fix new in
        ref type = -1, true, () in
        fun return -> type := (!type)[0/3 := fix (return :: [])]; (!type)[0/3] / 2
        ||| fun raise -> if (raise :: []) = [] || _bot_ then 1 else raise mod 2";
    let scratch = Scratch::with(&[("fold.bils", text), ("2.pbl", DIFFERENT), ("a.lr", "")]);
    let converted = scratch.logrel(&["convert", "fold.bils"]);
    assert_eq!(converted.status, 0, "{}", converted.stderr);
    insta::assert_snapshot!(converted.stdout);
    let converted = scratch.logrel(&["convert", "2.pbl"]).stdout;
    assert!(converted.contains("equiv[pcf]"), "{converted}");
    assert_eq!(run(&scratch.path(""), &["check", "--json", "-"], &converted).verdicts(), ["refuted"]);
    assert_eq!(scratch.logrel(&["convert", "a.lr"]).status, 2);
}

#[test]
fn a_benchmark_counts_by_suite_and_truth_beside_the_peer() {
    let scratch = suite();
    scratch.write(
        "t.tsv",
        "suite\tfile\ttruth\tpeer_verdict\tpeer_bound\tpeer_cpu_seconds\n\
         One\tsame.bils\tequiv\tundecided\t3\t9\n\
         One\tnot-same.bils\tinequiv\tundecided\t6\t4\n\
         One\tsame.bils\tequiv\tproved\t6\t0.5\n\
         two\ta b.pbl\tdisputed\trefuted\t6\t0.25\n",
    );
    let run = scratch.logrel(&["bench", "s", "t.tsv", "--json"]);
    let (json, total) = (run.json(), run.json()["total"].clone());
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(
        [&total["files"], &total["proved"], &total["refuted"], &total["peer"]["proved"]],
        [3, 2, 1, 1]
    );
    assert_eq!(total["both_decide"]["files"], 2);
    assert_eq!(total["both_decide"]["peer_seconds"], 0.75);
    assert_eq!([&json["groups"][1]["suite"], &json["groups"][1]["truth"]], ["One", "inequiv"]);
    let text = scratch.logrel(&["bench", "s", "t.tsv"]).stdout;
    insta::with_settings!({filters => vec![(r" +\d+\.\d{3}", " TIME")]}, { insta::assert_snapshot!(text) });
}

#[test]
fn a_plain_table_may_be_written_in_many_ways() {
    let scratch = suite();
    for table in [
        "One/same.bils\tequiv\nOne/not-same.bils\tinequiv\ntwo/a b.pbl\tequiv",
        "# answers\nOne/same.bils   proved\n\nrefuted One/not-same.bils\n\"two/a b.pbl\" proved\n",
        "\u{feff}My suite\r\nTruth;File\r\n;\r\nEQUIV;One\\same.bils\r\ninequiv;One/not–same.bils\r\nequiv;two/a b.pbl",
    ] {
        let run = run(&scratch.path(""), &["bench", "--json", "s", "-"], table);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{table}");
        assert_eq!([&run.json()["total"]["proved"], &run.json()["total"]["refuted"]], [2, 1], "{table}");
    }
}

#[test]
fn a_contradiction_fails_and_a_bad_row_costs_no_other() {
    let scratch = suite();
    let bench = |table| run(&scratch.path(""), &["bench", "s", "-"], table);
    let wrong = bench("One/not-same.bils equiv");
    assert!(wrong.status == 1 && wrong.stdout.contains("CONTRADICTS"), "{}", wrong.stdout);
    assert!(wrong.stderr.contains("leaves out 2 files"), "{}", wrong.stderr);
    let bad =
        bench("One/same.bils equiv\nOne/same.bils inequiv\nabsent.bils equiv\nOne/not-same.bils ineqiv\nx");
    for cause in
        ["two different answers", "no file `s/absent.bils`", "did you mean `inequiv`", "needs a file"]
    {
        assert!(bad.stderr.contains(cause), "{}", bad.stderr);
    }
    assert!(bad.status == 2 && bad.stdout.contains("1 file: no verdict contradicts"), "{}", bad.stdout);
    assert_eq!(bench("").status, 2);
}
