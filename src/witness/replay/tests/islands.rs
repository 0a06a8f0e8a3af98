//! Witnesses with islands and summaries replay, and forgeries of them are rejected.

use serde_json::{Value, json};

use super::{FUEL, examine, replay_all, resealed, witness_of};
use crate::Verdict;

const VERY_AWKWARD: &str = r"claim c: equiv[ml] let x = new 0 in \f: Unit -> Unit. x := 0; f (); x := 1; f (); !x
    ~ \f: Unit -> Unit. f (); f (); 1 : (Unit -> Unit) -> Int";
const CLOSED_FORM: &str = "claim c: equiv[pcf] n: Int |-
    let rec go (n: Int): Int = if n <= 0 then 0 else 2 + go (n - 1) in go n ~ if n <= 0 then 0 else 2 * n : Int";

#[track_caller]
fn is_rejected(claim: &str, reason: &str, forge: impl FnOnce(&mut Value)) {
    let mut witness = witness_of(claim);
    assert_eq!(examine(&witness.to_string(), FUEL).unwrap().0, Verdict::Proved);
    forge(&mut witness);
    let found = examine(&resealed(&witness), FUEL).expect_err("the forgery passed");
    assert!(found.contains(reason), "rejected because {found}");
}

fn rows<'w>(witness: &'w mut Value, table: &str) -> &'w mut Vec<Value> {
    witness[table].as_array_mut().unwrap()
}

/// The first node with a rule of this name.
fn node_with(witness: &mut Value, name: &str) -> usize {
    rows(witness, "nodes").iter().position(|node| node["rule"]["move"]["name"] == name).unwrap()
}

#[test]
fn the_claims_on_state_and_recursion_replay() {
    for file in ["tests/claims/islands.lr", "tests/claims/induction.lr"] {
        assert_eq!(replay_all(file), ["proved", "refuted"].into());
    }
}

#[test]
fn an_island_is_not_to_be_changed() {
    fn edges(witness: &mut Value) -> &mut Vec<Value> {
        rows(&mut witness["islands"][0], "edges")
    }
    is_rejected(VERY_AWKWARD, "reflexive and transitive", |witness| edges(witness).clear());
    is_rejected(VERY_AWKWARD, "which its rule does not have", |witness| {
        edges(witness).retain(|edge| !edge["public"].is_null() && edge["from"] == edge["to"]);
    });
    is_rejected(VERY_AWKWARD, "is not premise", |witness| {
        edges(witness).iter_mut().for_each(|edge| edge["public"] = json!([]));
    });
    is_rejected(VERY_AWKWARD, "not private", |witness| witness["islands"][0]["cells"][0][0] = json!(7));
}

#[test]
fn no_future_is_left_out() {
    is_rejected(VERY_AWKWARD, "premise 1 is missing", |witness| {
        let enter = node_with(witness, "enter");
        rows(witness, "edges").retain(|edge| edge["from"] != enter || edge["premise"] != 1);
    });
}

#[test]
fn the_powers_of_the_opponent_come_from_the_language() {
    is_rejected(VERY_AWKWARD, "is not premise", |witness| {
        witness["statement"]["language"] = json!("ml_callcc")
    });
}

#[test]
fn a_rank_is_not_to_be_dropped() {
    is_rejected(CLOSED_FORM, "is not premise", |witness| {
        let summary = node_with(witness, "summarise");
        witness["nodes"][summary]["rule"]["move"]["ends"]["rank"] = Value::Null;
    });
}

#[test]
fn a_split_does_not_invent_a_symbol_with_no_forms() {
    is_rejected("claim c: equiv[ml] n: Int |- n + n ~ 2 * n : Int", "no such symbol", |witness| {
        let (types, terms) = (rows(witness, "types").len(), rows(witness, "terms").len());
        rows(witness, "types")
            .extend([json!({"form": "empty"}), json!({"form": "product", "parts": [types, types]})]);
        let symbol = json!({"number": 0, "type": types + 1, "language": "ml"});
        rows(witness, "terms").push(json!({"form": "symbol", "symbol": symbol}));
        rows(witness, "nodes").truncate(2);
        rows(witness, "edges").retain(|edge| edge["from"] == 0);
        witness["nodes"][1]["rule"]["move"] = json!({"name": "split", "symbol": terms});
    });
}
