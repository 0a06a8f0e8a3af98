//! The digest of a witness: SHA-256 of its JSON with no white space, sorted keys and no `digest`.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use sha2::{Digest, Sha256};

pub fn of(json: &str) -> serde_json::Result<String> {
    let mut fields: BTreeMap<String, Canonical> = serde_json::from_str(json)?;
    fields.remove("digest");
    let hash = Sha256::digest(Canonical::object(fields).0);
    Ok(hash.iter().fold("sha256:".to_owned(), |text, byte| text + &format!("{byte:02x}")))
}

/// The canonical text of a value. A large witness would take many times the memory as a `Value`.
struct Canonical(String);

impl Canonical {
    fn scalar<E>(value: impl Into<Value>) -> Result<Canonical, E> {
        Ok(Canonical(value.into().to_string()))
    }

    fn object(fields: BTreeMap<String, Canonical>) -> Canonical {
        let fields =
            fields.into_iter().map(|(key, Canonical(value))| format!("{}:{value}", Value::from(key)));
        Canonical(format!("{{{}}}", fields.collect::<Vec<_>>().join(",")))
    }
}

impl<'de> Deserialize<'de> for Canonical {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Canonical, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Canonical;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with no fraction in it")
    }

    fn visit_unit<E>(self) -> Result<Canonical, E> {
        Canonical::scalar(())
    }

    fn visit_bool<E>(self, value: bool) -> Result<Canonical, E> {
        Canonical::scalar(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<Canonical, E> {
        Canonical::scalar(value)
    }

    fn visit_u64<E>(self, value: u64) -> Result<Canonical, E> {
        Canonical::scalar(value)
    }

    fn visit_str<E>(self, value: &str) -> Result<Canonical, E> {
        Canonical::scalar(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Canonical, A::Error> {
        let mut items = Vec::new();
        while let Some(Canonical(item)) = sequence.next_element()? {
            items.push(item);
        }
        Ok(Canonical(format!("[{}]", items.join(","))))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Canonical, A::Error> {
        let mut fields = BTreeMap::new();
        while let Some((key, value)) = map.next_entry()? {
            if fields.insert(key, value).is_some() {
                return Err(A::Error::custom("an object has the same key twice"));
            }
        }
        Ok(Canonical::object(fields))
    }
}
