//! Witnesses for people to read.
//!
//! A [`View`] is the one model behind every format: an `outline` says where each goal stands, a
//! `card` says what it is in words, and an `excerpt` is as much of the outline as a format has room for.

mod card;
mod clauses;
mod diagram;
mod dot;
mod escape;
mod excerpt;
mod html;
mod kripke;
mod latex;
mod names;
mod outline;
mod runs;
mod statement;
mod svg;
mod text;
mod wording;

use self::clauses::Clauses;
pub use self::escape::printable;
pub use self::excerpt::Extent;
pub use self::html::{Entry, index_page};
pub use self::latex::{math as latex_math, text as latex_text};
use self::names::Names;
use self::outline::Outline;
pub use self::text::Ink;
pub use self::wording::mark;
use super::{Node, Witness};
use crate::claim::Claim;
use crate::logic::Setting;
use crate::syntax::count;

/// A claim's witness, arranged for reading. Its goals are numbered from 0, in reading order.
pub struct View<'w> {
    claim: &'w Claim,
    witness: &'w Witness,
    outline: Outline,
    clauses: Clauses,
    names: Names,
}

impl<'w> View<'w> {
    pub fn new(claim: &'w Claim, witness: &'w Witness) -> View<'w> {
        View {
            claim,
            witness,
            outline: Outline::of(witness),
            clauses: Clauses::of(&witness.setting),
            names: Names::of(claim),
        }
    }

    pub fn goal_count(&self) -> usize {
        self.outline.len()
    }

    fn node(&self, goal: usize) -> &'w Node {
        &self.witness.graph[self.outline[goal].node]
    }

    /// `twice is proved`
    fn title(&self) -> String {
        format!("{} is {}", self.claim.name, self.witness.verdict())
    }

    /// Where the claim stands, what it is about, and what its verdict rests on.
    fn subtitle(&self) -> String {
        let setting = match &self.witness.setting {
            Setting::Relation(definition) => format!("relation {}", definition.name),
            Setting::Language(language, _) => format!("language {language}"),
        };
        let mut parts = vec![self.claim.span.to_string(), setting, count(self.goal_count(), "goal")];
        let assumes = self.witness.assumes();
        parts.extend((!assumes.is_empty()).then(|| format!("assumes {}", assumes.join(", "))));
        parts.join(" · ")
    }

    /// What the two sides of a pair are called.
    fn sides(&self) -> [&'static str; 2] {
        match (&self.witness.setting, self.witness.setting.languages()) {
            (Setting::Relation(_), [source, target]) if source != target || source.boundaries().is_none() => {
                ["source", "target"]
            }
            _ => ["left", "right"],
        }
    }
}
