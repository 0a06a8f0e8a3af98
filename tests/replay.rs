//! `logrel replay`, as a user meets it. The forgeries of single nodes are among the unit tests.

#![allow(clippy::unwrap_used)]

mod common;

use common::{Run, Scratch, logrel, root, run};
use serde_json::Value;
use sha2::{Digest, Sha256};

/// Saved by the first release. Every later one has to replay it as it is.
const VERSION_1: &str = include_str!("witnesses/version_1.json");

fn replay(json: &str) -> Run {
    run(root(), &["replay", "-"], json)
}

fn explain(claim: &str, flags: &[&str]) -> String {
    let saved = run(root(), &[&["explain", "-", "c", "--format", "json"], flags].concat(), claim);
    assert_eq!(saved.status, 0, "{}", saved.stderr);
    saved.stdout
}

/// Changes a witness, and computes its digest as the manual says.
fn forged(json: &str, forge: impl FnOnce(&mut Value)) -> String {
    let mut witness: Value = serde_json::from_str(json).unwrap();
    forge(&mut witness);
    witness.as_object_mut().unwrap().remove("digest");
    witness.sort_all_objects();
    let hash: Vec<String> =
        Sha256::digest(witness.to_string()).iter().map(|byte| format!("{byte:02x}")).collect();
    witness["digest"] = format!("sha256:{}", hash.concat()).into();
    format!("{witness:#}")
}

#[track_caller]
fn assert_ends(run: &Run, status: i32, message: &str) {
    let output = format!("{}{}", run.stdout, run.stderr);
    assert!(run.status == status && output.contains(message), "exit status {}:\n{output}", run.status);
}

#[test]
fn version_1_replays() {
    let run = logrel(&["replay", "tests/witnesses/version_1.json"]);
    assert_ends(&run, 0, "is proved");
    assert_ends(&run, 0, "the definition of `small`, as the witness has it");
    assert_ends(&run, 0, "the short cuts for terms");
}

#[test]
fn layout_key_order_and_encoding_do_not_matter() {
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{VERSION_1}").encode_utf16().flat_map(unit).collect();
    let mut sorted: Value = serde_json::from_str(VERSION_1).unwrap();
    sorted.sort_all_objects();
    let spellings: [Vec<u8>; 5] = [
        format!("{sorted:#}").into(),
        format!("\u{FEFF}{VERSION_1}").into(),
        VERSION_1.replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let (scratch, expected) = (Scratch::with(&[]), replay(VERSION_1).stdout);
    for bytes in spellings {
        scratch.write("witness.json", bytes);
        assert_ends(&scratch.logrel(&["replay", "witness.json"]), 0, &expected);
    }
}

#[test]
fn a_witness_needs_no_other_file() {
    let scratch = Scratch::with(&[
        ("lax.rel", "relation lax extends fix_iso\nV[Bool](w, a, b) = direction is <~ or a == b"),
        ("a.lr", "relation \"lax.rel\" claim c: value true ~ false : Bool at 2"),
    ]);
    let json = scratch.logrel(&["explain", "a.lr", "c", "--format", "json"]).stdout;
    drop(scratch);
    assert_ends(&replay(&json), 0, "is refuted\n  value true ~ false : Bool at 2");
    assert_ends(&run(root(), &["replay", "--full", "-"], &json), 0, "direction is <~ or a == b");
}

#[test]
fn a_bundled_name_on_other_text_is_pointed_out() {
    let json = explain("relation fix_iso claim c: value true ~ true : Bool", &[]);
    assert_ends(&replay(&json), 0, "`fix_iso`, which is the bundled one");
    let edited = forged(&json, |w| {
        w["sources"][1]["text"] = format!("{}\n-- edited", w["sources"][1]["text"].as_str().unwrap()).into();
    });
    assert_ends(&replay(&edited), 0, "`fix_iso` has the name of a bundled relation, but other text");
}

#[test]
fn an_open_verdict_proves_nothing() {
    let json = explain("claim c: run[fix] unit; unit; unit; unit => unit", &["--fuel", "1"]);
    assert_ends(&replay(&json), 0, "is unknown, so this witness proves nothing");
}

#[test]
fn an_alteration_is_reported() {
    let altered = replay(&VERSION_1.replace("\"proved\"", "\"refuted\""));
    assert_ends(&altered, 1, "does not hold up");
    assert_ends(&altered, 1, "does not match its digest");
    assert_ends(&replay(&VERSION_1.replace("small.rel", "other.rel")), 1, "does not match its digest");
    let dropped = replay(&forged(VERSION_1, |w| drop(w["edges"].as_array_mut().unwrap().remove(0))));
    assert_ends(&dropped, 1, "node 0: it is said to be proved, but premise 0 is missing");
    assert!(!dropped.stdout.contains("digest"));
}

#[test]
fn the_report_shows_what_was_checked_and_not_the_labels() {
    let json = forged(&explain("claim c: types[iso] Unit = Unit", &[]), |w| {
        w["text"] = "claim c: types[iso] Unit = Bool".into();
        w["name"] = "c\u{1b}[2J".into();
    });
    let run = replay(&json);
    assert_ends(&run, 0, "types[iso] Unit = Unit");
    assert!(!run.stdout.contains("Bool") && !run.stdout.contains('\u{1b}'));
}

#[test]
fn what_cannot_be_read_is_an_input_error() {
    let deep = format!("{{\"more\": {}{},{}", "[".repeat(100_000), "]".repeat(100_000), &VERSION_1[1..]);
    for (text, message) in [
        ("", "empty"),
        ("claim c: types[iso] Unit = Unit", "not a witness"),
        (r#"{"version": 1, "claims": []}"#, "not a witness"),
        (&VERSION_1[..VERSION_1.len() / 2], "truncated"),
        (&VERSION_1.repeat(2), "not valid JSON"),
        (&deep, "damaged"),
        (&VERSION_1.replace("\"edges\"", "\"hedges\""), "missing field `edges`"),
        (&VERSION_1.replace("\"version\": 1", "\"version\": \"1\""), "`version`"),
        (&VERSION_1.replace("\"version\": 1", "\"version\": 2"), "format version 2"),
        (r#"{"format": "logrel-witness", "version": 7, "nodes": 0}"#, "newer release"),
    ] {
        assert_ends(&replay(text), 2, message);
    }
    assert_ends(&logrel(&["replay", "nowhere.json"]), 2, "no such file");
}

#[test]
fn limits_name_their_flags() {
    let json = explain("claim c: run[fix] omega[Unit] => diverges", &[]);
    let endless = forged(&json, |w| w["nodes"][0]["rule"]["loop"]["period"] = (1u64 << 60).into());
    assert_ends(&replay(&endless), 2, "raise --fuel");
    let unlimited = ["replay", "-", "--fuel", &u64::MAX.to_string(), "--timeout", "0"];
    assert_ends(&run(root(), &unlimited, &endless), 2, "raise --timeout");
}
