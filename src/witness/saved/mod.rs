//! Witnesses as versioned JSON. `docs/witness-format.md` describes the format.

mod anchor;
pub(super) mod digest;
mod format;
mod kripke;
mod layout;
mod read;
mod tables;
mod write;

use serde::Deserialize;
use serde_json::Value;
use serde_json::error::Category;

use self::format::{Document, FORMAT, VERSION};
use super::Witness;
use crate::claim::{Assertion, Claim};

/// A witness as its file states it. Nothing has been checked but that its parts fit together.
pub struct Saved {
    pub name: String,
    pub assertion: Assertion,
    pub witness: Witness,
}

/// A file that has the shape of a witness.
pub struct File {
    document: Document,
    digest: String,
}

/// The witness of a claim, with all that is needed to check it again.
pub fn to_json(claim: &Claim, witness: &Witness) -> String {
    let mut document = write::document(claim, witness);
    // The text was written just now, so it is JSON.
    document.digest = digest::of(&layout::rows(&document)).unwrap_or_default();
    layout::rows(&document)
}

impl File {
    /// The error says why the text cannot be read as a witness.
    pub fn parse(text: &str) -> Result<File, String> {
        /// What every version has, so that a newer one is not mistaken for damage.
        #[derive(Deserialize)]
        struct Header {
            format: Option<Value>,
            version: Option<Value>,
        }
        const NOT_A_WITNESS: &str = "this is not a witness; `logrel explain --format json` writes one";
        if text.trim().is_empty() {
            return Err("the file is empty".to_owned());
        }
        if !text.trim_start().starts_with('{') {
            return Err(NOT_A_WITNESS.to_owned());
        }
        let Header { format, version } = serde_json::from_str(text).map_err(damage)?;
        if let Some(newer) = version.as_ref().and_then(Value::as_u64).filter(|&version| version > VERSION) {
            return Err(format!(
                "the witness has format version {newer}, and this logrel reads up to version {VERSION}: \
                 replay it with a newer release"
            ));
        }
        if format != Some(FORMAT.into()) {
            return Err(NOT_A_WITNESS.to_owned());
        }
        if version != Some(VERSION.into()) {
            return Err("the witness is damaged: its `version` is not the number of a format".to_owned());
        }
        Ok(File {
            document: serde_json::from_str(text).map_err(damage)?,
            digest: digest::of(text).map_err(damage)?,
        })
    }

    /// Builds what the tables describe. The error says which part does not fit.
    pub fn read(&self) -> Result<Saved, String> {
        read::saved(&self.document)
    }

    /// Whether the content is what the digest was taken of.
    pub fn is_unaltered(&self) -> bool {
        self.document.digest == self.digest
    }
}

fn damage(error: serde_json::Error) -> String {
    match error.classify() {
        Category::Eof => format!("the witness is truncated: it breaks off at line {}", error.line()),
        Category::Syntax | Category::Io => format!("the witness is damaged, and is not valid JSON: {error}"),
        Category::Data => format!("the witness is damaged: {error}"),
    }
}
