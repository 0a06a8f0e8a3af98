//! Random damage never panics and never passes, and no forgery changes the truth of a claim.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{examine, resealed, witness_of};
use crate::calculus::Steps;
use crate::witness::saved::File;
use crate::{Settings, check};

const FUEL: Steps = Steps(2_000);

const CLAIMS: &[&str] = &[
    r"term \x: Bool. x <~ \x: Bool. if x then false else true : Bool -> Bool at 12",
    r"term f: Unit -> Bool |- f unit >~ f unit : Bool",
    r"value inl inl true >~ inl true : EmulT(1, precise, Bool) + Unit at 3",
    r"equiv[fix] \f: Unit -> Unit. f (f unit) ~ \f: Unit -> Unit. f unit : (Unit -> Unit) -> Unit",
    r"equiv[iso] x: Bool |- x <~ true : Bool",
    r"run[equi] omega[Bool] => diverges",
    r"run[fix] (\x: Bool. (x, unit)) true => (true, unit) steps 1",
    r"types[equi] mu a. Unit + a = Unit + (mu b. Unit + b)",
    r"equiv[cps_target] f: forall a. a -> a |- f[Bool] true <~ true : Bool",
    r"equiv[cps_source] g: (Bool -> Bool) -> Bool |- g (\x: Bool. x) <~ true : Bool",
    r"equiv[ue_target] pack[Bool] true <~ pack[Unit] unit : exists a. a",
    r"equiv[ml] let x = new 0 in \f: Unit -> Unit. x := 1; f (); !x <~ \f: Unit -> Unit. f (); 1 : (Unit -> Unit) -> Int",
    r"equiv[pcf] f: Int -> Int, n: Int |- if0 n then f n else 0 <~ if0 n then f 0 else 0 : Int",
];

/// The JSON pointer and the value of everything below `value`.
fn places<'v>(value: &'v Value, path: &str, found: &mut Vec<(String, &'v Value)>) {
    let parts: Vec<(String, &Value)> = match value {
        Value::Array(items) => items.iter().enumerate().map(|(key, item)| (key.to_string(), item)).collect(),
        Value::Object(fields) => fields.iter().map(|(key, field)| (key.clone(), field)).collect(),
        _ => Vec::new(),
    };
    for (key, part) in parts {
        found.push((format!("{path}/{key}"), part));
        places(part, &format!("{path}/{key}"), found);
    }
}

/// Most often a value of the right kind, so that the damage gets past the reader.
fn mutant(value: &Value, others: &[&Value], random: &mut Rng) -> Value {
    let mut value = value.clone();
    match (&mut value, random.u8(..8)) {
        (_, 0) => {
            return random.choice([json!(null), json!(u64::MAX), json!(i64::MIN), json!(u32::MAX)]).unwrap();
        }
        (Value::Number(number), 1..5) => return json!(number.as_i64().unwrap() + random.i64(-2..=2)),
        (Value::Bool(truth), _) => *truth = !*truth,
        (Value::Array(items), 1..4) if !items.is_empty() => drop(items.remove(random.usize(..items.len()))),
        (Value::Array(items), 4) => items.reverse(),
        _ => return (*random.choice(others).unwrap()).clone(),
    }
    value
}

#[test]
fn mutants_are_rejected_or_true() {
    let (mut random, mut reasons) = (Rng::with_seed(4), std::collections::BTreeSet::new());
    for claim in CLAIMS {
        let genuine = witness_of(&format!("relation fix_iso claim c: {claim}"));
        let mut all = Vec::new();
        places(&genuine, "", &mut all);
        for _ in 0..250 {
            let (path, old) = random.choice(&all).unwrap();
            let field = |path: &str| path.replace(|c: char| c.is_ascii_digit(), "");
            let others: Vec<&Value> =
                all.iter().filter(|(p, _)| field(p) == field(path)).map(|p| p.1).collect();
            let mut forged = genuine.clone();
            *forged.pointer_mut(path).unwrap() = mutant(old, &others, &mut random);
            if forged == genuine {
                continue;
            }
            let reason = examine(&forged.to_string(), FUEL).err();
            let reason = reason.unwrap_or_else(|| panic!("{claim}: a change at {path} passed"));
            // What is left may be another witness, of the same claim or of another.
            if reason == "altered" {
                let saved = File::parse(&resealed(&forged)).unwrap().read().unwrap();
                let truth = check::check(&saved.assertion, &Settings::default()).verdict();
                assert_eq!(saved.witness.verdict(), truth, "{claim}: a change at {path}");
            }
            reasons.insert(reason.replace(|c: char| c.is_ascii_digit(), ""));
        }
    }
    assert!(reasons.iter().filter(|reason| reason.contains("its rule")).count() >= 10, "{reasons:#?}");
}

#[test]
fn damaged_bytes_are_rejected() {
    let json = witness_of(&format!("claim c: {}", CLAIMS[4])).to_string();
    let mut random = Rng::with_seed(5);
    for (place, old) in json.char_indices().skip(1) {
        assert!(
            File::parse(&json[..place]).is_err_and(|reason| reason.contains("truncated")),
            "cut at {place}"
        );
        let new = random.char('!'..='~');
        let damaged = format!("{}{new}{}", &json[..place], &json[place + old.len_utf8()..]);
        assert!(new == old || examine(&damaged, FUEL).is_err(), "`{new}` at {place}");
    }
}
