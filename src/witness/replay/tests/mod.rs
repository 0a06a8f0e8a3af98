//! Genuine witnesses replay after a trip through JSON.

mod forgery;
mod islands;
mod mutation;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use super::{Fault, Trust, replay};
use crate::calculus::Steps;
use crate::witness::saved::{File, digest, to_json};
use crate::{ClaimFile, Settings, Verdict};

const FUEL: Steps = Steps(Settings::DEFAULT_FUEL);

/// The witness of the last claim of a file.
fn witness_of(claims: &str) -> Value {
    let file = ClaimFile::parse("test.lr", claims).unwrap();
    let claim = file.claims().last().unwrap();
    serde_json::from_str(&to_json(claim, &claim.check(&Settings::default()))).unwrap()
}

fn examine(json: &str, fuel: Steps) -> Result<(Verdict, Trust), String> {
    let file = File::parse(json)?;
    let saved = file.read()?;
    let trust = replay(&saved.assertion, &saved.witness, fuel).map_err(|fault| match fault {
        Fault::IllFormed(reason) => reason.to_owned(),
        Fault::Unsound(_, reason) => reason,
        Fault::TooLong(..) => "too long".to_owned(),
    })?;
    if file.is_unaltered() { Ok((saved.witness.verdict(), trust)) } else { Err("altered".to_owned()) }
}

/// With the digest that a forger would give it.
fn resealed(witness: &Value) -> String {
    let mut witness = witness.clone();
    witness["digest"] = digest::of(&witness.to_string()).unwrap_or_default().into();
    witness.to_string()
}

fn claim_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| claim_files(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().filter(|&kind| kind == "lr").map(|_| path.to_owned())),
    }
}

/// Replays every claim below a folder, and gives the verdicts that were met.
fn replay_all(folder: &str) -> BTreeSet<&'static str> {
    let files = claim_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let claims: Vec<_> =
        files.iter().flat_map(|path| ClaimFile::load(path).unwrap().claims().to_vec()).collect();
    let replay_one = |claim: &crate::Claim| {
        let (witness, place) = (claim.check(&Settings::default()), &claim.span);
        let json = to_json(claim, &witness);
        let (verdict, trust) = examine(&json, FUEL).unwrap_or_else(|reason| panic!("{place}: {reason}"));
        assert_eq!(verdict, witness.verdict(), "{place}");
        assert!(trust.lemmas.keys().eq(witness.assumes()), "{place}");
        let saved = File::parse(&json).unwrap().read().unwrap();
        let again = to_json(&crate::Claim { assertion: saved.assertion, ..claim.clone() }, &saved.witness);
        assert!(again == json, "{place}: something is lost in reading");
        verdict.name()
    };
    claims.par_iter().map(replay_one).collect()
}

#[test]
fn every_example_replays() {
    assert!(replay_all("proofs").is_superset(&["proved", "refuted"].into()));
}

#[test]
fn every_conformance_claim_replays() {
    assert!(replay_all("tests/conformance").is_superset(&["proved", "refuted"].into()));
}

#[test]
fn rare_rules_replay() {
    let prelude = r"
        relation iso_equi
        type N = mu n. Unit + n
        type Own = mu r. r -> N * N -> N
        def half = \x: Own. \p: N * N.
          case unfold p.1 of inl u => p.2 | inr m => unfold x x (m, fold[N] inr p.2)
        def add = half (fold[Own] half)";
    for (rule, claim) in [
        ("generalise", "term add ~ compile(add) : N * N -> N"),
        (
            "congruence",
            r"equiv[iso] x: N |- (add (x, x), \u: Unit. u; u) ~ (add (x, x), \u: Unit. u) : N * (Unit -> Unit)",
        ),
        (
            "recall",
            r"equiv[iso] f: (Unit -> Unit) -> Bool |- (f (\u: Unit. u), f (\u: Unit. u; u))
                       ~ let r = f (\u: Unit. u) in (r, r) : Bool * Bool",
        ),
    ] {
        let witness = witness_of(&format!("{prelude} claim c: {claim}"));
        assert!(
            witness["nodes"].as_array().unwrap().iter().any(|node| node["rule"]["name"] == rule),
            "{rule}"
        );
        assert_eq!(examine(&witness.to_string(), FUEL).unwrap().0, Verdict::Proved, "{rule}");
    }
}

#[test]
fn a_citation_for_a_domain_is_taken_on_trust() {
    let mut witness =
        witness_of(r"relation fix_iso claim c: value \x: Bool. x <~ \x: Bool. true : Bool -> Bool at 9");
    let domain = witness["edges"].as_array().unwrap().iter().find(|edge| edge["reason"] == "domain");
    let member = usize::try_from(domain.unwrap()["to"].as_u64().unwrap()).unwrap();
    witness["nodes"][member]["rule"] = serde_json::json!({"name": "cite", "lemma": "values_compile"});
    witness["assumes"] = serde_json::json!(["values_compile"]);
    let (verdict, trust) = examine(&resealed(&witness), FUEL).unwrap();
    assert_eq!((verdict, trust.lemmas), (Verdict::Refuted, [("values_compile".to_owned(), 1)].into()));
}

#[test]
fn deep_terms_make_flat_tables() {
    let nots = "not (".repeat(3_000) + "true" + &")".repeat(3_000);
    let claims = r"def not = \x: Bool. if x then false else true";
    let witness = witness_of(&format!(
        r"{claims} claim deep: equiv[fix] \u: Unit. {nots} ~ \u: Unit. {nots} : Unit -> Bool"
    ));
    assert!(witness["terms"].as_array().unwrap().len() > 3_000);
    assert_eq!(examine(&witness.to_string(), FUEL).unwrap().0, Verdict::Proved);
}

#[test]
fn shared_terms_are_written_once() {
    let doublings: String = (1..=40).map(|n| format!("def p{n} = (p{0}, p{0})\n", n - 1)).collect();
    let witness = witness_of(&format!("def p0 = true\n{doublings} claim c: run[fix] p40 => p40"));
    assert_eq!(witness["terms"].as_array().unwrap().len(), 41);
    assert_eq!(examine(&witness.to_string(), FUEL).unwrap().0, Verdict::Proved);
}

#[test]
fn a_namesake_of_a_bundled_relation_is_noticed() {
    let genuine = witness_of("relation fix_iso_step_only claim c: value true ~ true : Bool");
    let trust = |witness: &Value| examine(&resealed(witness), FUEL).unwrap().1;
    assert!(trust(&genuine).is_bundled && trust(&genuine).namesakes.is_empty());

    let mut edited = genuine.clone();
    edited["sources"][0]["text"] =
        format!("{}\n-- edited", genuine["sources"][0]["text"].as_str().unwrap()).into();
    assert!(!trust(&edited).is_bundled);
    assert_eq!(trust(&edited).namesakes, ["recursive_types", "fix_iso_step_only"]);

    let mut spliced = genuine.clone();
    let extra = serde_json::json!({"name": "extra.rel", "text": "relation extra V[Unit](w, a, b) = false"});
    spliced["sources"].as_array_mut().unwrap().insert(2, extra);
    assert_eq!(trust(&spliced).namesakes, ["fix_iso_step_only"]);
}
