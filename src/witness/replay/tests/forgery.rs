//! Each forgery is rejected for what is wrong with it, whether or not its digest has been put right.

use serde_json::{Value, json};

use super::{FUEL, examine, resealed, witness_of};

const NOT: &str = r"relation fix_iso def not = \x: Bool. if x then false else true";

fn proof() -> Value {
    witness_of(&format!("{NOT} claim c: term not ~ compile(not) : Bool -> Bool at 30"))
}

fn refutation() -> Value {
    witness_of(&format!(r"{NOT} claim c: term not <~ \x: Bool. x : Bool -> Bool at 30"))
}

#[track_caller]
fn assert_rejected(mut witness: Value, reason: &str, forge: impl FnOnce(&mut Value)) {
    assert!(examine(&witness.to_string(), FUEL).is_ok());
    forge(&mut witness);
    for json in [resealed(&witness), witness.to_string()] {
        let found = examine(&json, FUEL).expect_err("the forgery passed");
        assert!(found.contains(reason), "rejected, but because {found}");
    }
}

fn table<'w>(witness: &'w mut Value, name: &str) -> &'w mut Vec<Value> {
    witness[name].as_array_mut().unwrap()
}

fn push(witness: &mut Value, name: &str, row: Value) -> usize {
    table(witness, name).push(row);
    table(witness, name).len() - 1
}

fn node_with<'w>(witness: &'w mut Value, rule: &str) -> &'w mut Value {
    table(witness, "nodes").iter_mut().find(|node| node["rule"]["name"] == rule).unwrap()
}

fn set_verdict(witness: &mut Value, verdict: &str) {
    witness["verdict"] = verdict.into();
    witness["nodes"][0]["verdict"] = verdict.into();
}

/// Makes the claim a proved node with this rule, and with nothing but these edges.
fn prove_by(witness: &mut Value, rule: Value, edges: Value) {
    table(witness, "nodes").truncate(1);
    witness["nodes"][0]["rule"] = rule;
    witness["edges"] = edges;
    set_verdict(witness, "proved");
}

#[test]
fn a_verdict() {
    assert_rejected(proof(), "but node 0 is proved", |w| w["verdict"] = "refuted".into());
    assert_rejected(proof(), "its rule gives proved", |w| set_verdict(w, "refuted"));
    assert_rejected(proof(), "its rule gives proved", |w| set_verdict(w, "bounded"));
    assert_rejected(refutation(), "its rule gives refuted", |w| set_verdict(w, "proved"));
    assert_rejected(proof(), "do not settle it", |w| w["nodes"][1]["verdict"] = "bounded".into());
    assert_rejected(refutation(), "proved by no rule", |w| prove_by(w, Value::Null, json!([])));
}

#[test]
fn a_world() {
    assert_rejected(proof(), "the worlds differ", |w| w["statement"]["at"] = 31.into());
    assert_rejected(proof(), "the worlds differ", |w| w["statement"]["at"] = Value::Null);
    assert_rejected(proof(), "the worlds differ", |w| w["nodes"][2]["worlds"]["from"] = 29.into());
    assert_rejected(proof(), "is empty", |w| w["nodes"][2]["worlds"]["from"] = 31.into());
    assert_rejected(refutation(), "not below its bound", |w| {
        node_with(w, "instance")["rule"]["values"][0] = json!({"number": {"fixed": 31}});
    });
}

#[test]
fn a_term() {
    let flip = |w: &mut Value| {
        table(w, "terms").iter_mut().find(|term| term["form"] == "false").unwrap()["form"] = "true".into();
    };
    assert_rejected(
        witness_of("claim c: run[fix] (unit; true, false).2 => false"),
        "rule gives refuted",
        |w| {
            table(w, "terms").iter_mut().find(|term| term["form"] == "second").unwrap()["form"] =
                "first".into();
        },
    );
    assert_rejected(
        witness_of("relation fix_iso claim c: value true <~ false : Bool at 3"),
        "gives proved",
        flip,
    );
    assert_rejected(proof(), "the terms differ", |w| {
        w["nodes"][1]["goal"]["arguments"][0]["term"] = 0.into()
    });
}

#[test]
fn an_edge() {
    assert_rejected(proof(), "the directions differ", |w| w["edges"][0]["to"] = w["edges"][1]["to"].clone());
    assert_rejected(proof(), "the reasons differ", |w| w["edges"][0]["reason"] = "later".into());
    assert_rejected(proof(), "the descents differ", |w| w["edges"][0]["descent"] = "lower".into());
    assert_rejected(proof(), "is negated", |w| w["edges"][0]["negated"] = true.into());
    assert_rejected(proof(), "does not have", |w| w["edges"][0]["premise"] = 2.into());
    assert_rejected(proof(), "is no premise", |w| w["edges"][0]["premise"] = Value::Null);
    assert_rejected(proof(), "two edges", |w| w["edges"][1] = w["edges"][0].clone());
    assert_rejected(proof(), "there is no node", |w| w["edges"][0]["to"] = 1_000_000.into());
}

#[test]
fn a_dropped_branch() {
    assert_rejected(proof(), "premise 1 is missing", |w| drop(table(w, "edges").remove(1)));
    let edges = table(&mut proof(), "edges").clone();
    let case = edges.iter().position(|edge| edge["reason"] == "case").unwrap();
    assert_rejected(proof(), "is missing", |w| drop(table(w, "edges").remove(case)));
}

#[test]
fn a_node_that_nothing_leads_to() {
    assert_rejected(proof(), "no path leads to it", |w| {
        let mut stray = w["nodes"][0].clone();
        stray["id"] = table(w, "nodes").len().into();
        push(w, "nodes", stray);
    });
}

#[test]
fn an_unguarded_cycle() {
    let cycle = |descent: &'static str| {
        move |w: &mut Value| {
            let rule = json!({"name": "weaken", "general": w["nodes"][0]});
            let edge = json!({
                "from": 0, "to": 0, "premise": 0, "reason": "weakening", "negated": false, "descent": descent
            });
            prove_by(w, rule, json!([edge]));
        }
    };
    assert_rejected(refutation(), "not guarded", cycle("level"));
    assert_rejected(refutation(), "the descents differ", cycle("lower"));
}

#[test]
fn a_citation_in_the_wrong_place() {
    let cite = json!({"name": "cite", "lemma": "values_compile"});
    let claim = |op| witness_of(&format!("{NOT} claim c: value not {op} compile(not) : Bool -> Bool at 9"));
    assert_rejected(claim("<~"), "the claim itself", |w| {
        prove_by(w, cite.clone(), json!([]));
        w["assumes"] = json!(["values_compile"]);
    });
    assert_rejected(claim("~"), "ends in a cited lemma", |w| {
        w["nodes"][1]["rule"] = cite.clone();
        w["assumes"] = json!(["values_compile"]);
    });
    assert_rejected(claim("~"), "`assumes`", |w| w["nodes"][1]["rule"] = cite.clone());
}

#[test]
fn a_type_that_is_not_one() {
    let types = || witness_of("claim c: types[equi] mu a. a -> a = Unit");
    assert_rejected(types(), "not contractive", |w| w["types"][1] = json!({"form": "mu", "body": 0}));
    assert_rejected(types(), "not closed", |w| w["statement"]["types"][1] = 0.into());
    assert_rejected(types(), "no earlier type", |w| w["types"][1] = json!({"form": "mu", "body": 1}));
    assert_rejected(types(), "not one of its language", |w| w["statement"]["language"] = "fix".into());
}

#[test]
fn a_claim_that_is_not_well_formed() {
    let value = || witness_of("relation fix_iso claim c: value true ~ true : Bool");
    let symbol = json!({"form": "symbol", "symbol": {"number": 0, "type": 0, "language": "fix"}});
    for (term, reason) in [
        (json!({"form": "unit"}), "the stated type"),
        (json!({"form": "var", "index": 0}), "not closed and well typed"),
        (json!({"form": "hole", "type": 0}), "not a value"),
        (symbol, "has a symbol"),
    ] {
        assert_rejected(value(), reason, |w| w["terms"][0] = term);
    }
    assert_rejected(proof(), "not the name of a variable", |w| {
        table(w, "terms").iter_mut().find(|term| term["form"] == "lambda").unwrap()["name"] = "true".into();
    });
}

#[test]
fn work_without_end() {
    let omega = || witness_of("claim c: run[iso] omega[Unit] => diverges");
    assert_rejected(omega(), "too long", |w| w["nodes"][0]["rule"]["loop"]["period"] = u64::MAX.into());
    assert_rejected(omega(), "too long", |w| {
        w["nodes"][0]["rule"] = json!({"name": "evaluate", "steps": 1u64 << 50})
    });
    assert_rejected(omega(), "does not loop so", |w| w["nodes"][0]["rule"]["loop"]["period"] = 0.into());
    for (name, form) in [("types", "product"), ("terms", "pair")] {
        assert_rejected(omega(), "too large", |w| {
            let open = push(w, name, json!({"form": "var", "index": 0}));
            (0..100).fold(open, |part, _| push(w, name, json!({"form": form, "parts": [part, part]})));
        });
    }
}

#[test]
fn words_are_guarded_by_the_digest_alone() {
    for field in ["/name", "/text", "/nodes/0/text", "/nodes/0/clause/file", "/sources/0/name"] {
        let mut witness = proof();
        *witness.pointer_mut(field).unwrap() = "something else".into();
        assert_eq!(examine(&witness.to_string(), FUEL).unwrap_err(), "altered");
        assert!(examine(&resealed(&witness), FUEL).is_ok());
    }
}

#[test]
fn a_chosen_relation() {
    let packages =
        || witness_of("relation ue claim c: value pack[Bool] true <~ pack[Unit] unit : exists a. a");
    assert_rejected(packages(), "the assumptions differ", |w| {
        node_with(w, "choose")["rule"]["choice"]["list"]["rows"] = json!([]);
    });
    assert_rejected(packages(), "not a pair of values", |w| {
        node_with(w, "choose")["rule"]["choice"]["list"]["rows"][0]["terms"]
            .as_array_mut()
            .unwrap()
            .reverse();
    });
    assert_rejected(packages(), "no such row", |w| node_with(w, "member")["rule"]["row"] = 1.into());
}

#[test]
fn the_relation_behind_an_equivalence() {
    let identity = || witness_of("claim c: equiv[cps_f] f: forall a. a -> a |- f[Bool] true <~ true : Bool");
    assert_rejected(identity(), "a relation that its statement does not use", |w| {
        let lax = w["sources"][0]["text"].as_str().unwrap().replace("a == b", "a == a");
        w["sources"][0]["text"] = lax.into();
    });
}

#[test]
fn a_language_with_more_or_fewer_contexts() {
    let pairs = r"equiv[cps_anf] \x: Bool. (x, true) <~ \x: Bool. (x, false) : Bool -> Bool * Bool";
    assert_rejected(witness_of(&format!("claim c: {pairs}")), "grammar", |w| {
        w["statement"]["language"] = "cps_target".into();
    });
    let idle = r"equiv[cps_source] f: Bool -> Bool |- true <~ (\_: Bool. true) (f true) : Bool";
    assert_rejected(witness_of(&format!("claim c: {idle}")), "may diverge", |w| {
        *w = serde_json::from_str(&w.to_string().replace("\"cps_source\"", "\"cps_source_omega\"")).unwrap();
    });
}
