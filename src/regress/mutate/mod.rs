//! Small edits of a definition, and whether its tests notice them.

mod edits;
mod suite;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use self::edits::Edit;
pub use self::suite::{Kill, Suite};
use super::snapshot::clauses;
use crate::relation::{Definition, load_chain};
use crate::syntax::{Diagnostic, Source, Span, parse_definition};

/// Every edit of the clauses in force and of the named patterns, in the order of their files and lines.
/// No two give one text.
pub fn edits(definition: &Definition) -> Result<Vec<Edit>, Diagnostic> {
    let files = definition.sources.iter().map(parse_definition).collect::<Result<Vec<_>, _>>()?;
    let patterns: Vec<_> = files.iter().flat_map(|file| &file.patterns).collect();
    let mut all = Vec::new();
    for (source, file) in definition.sources.iter().zip(&files) {
        let own = clauses(definition).filter(|clause| Arc::ptr_eq(clause.span.source(), source));
        let in_force: FxHashSet<_> = own.map(|clause| clause.span.bytes()).collect();
        let clauses = file.clauses.iter().filter(|clause| in_force.contains(&clause.span.bytes()));
        let mut parts: Vec<_> =
            clauses.map(|clause| (&clause.span, edits::of_clause(clause, &patterns))).collect();
        parts.extend(file.patterns.iter().map(|own| (&own.body.span, edits::of_pattern(own, &patterns))));
        parts.sort_by_key(|(span, _)| span.bytes().start);
        for (span, mut edits) in parts {
            let mut seen = FxHashSet::default();
            edits.retain(|edit| seen.insert(edit.applied_to(span)));
            edits.sort_by_key(|edit| edit.span.bytes().start);
            all.extend(edits);
        }
    }
    Ok(all)
}

/// Loads a chain of files with no citations, since those vouch for the original alone.
fn uncited(sources: &[Arc<Source>]) -> Result<Arc<Definition>, Diagnostic> {
    let mut definition = load_chain(sources)?;
    definition.citations.clear();
    Ok(Arc::new(definition))
}

impl Edit {
    /// The definition with this edit made, if that loads.
    pub fn mutant(&self, definition: &Definition) -> Result<Arc<Definition>, Diagnostic> {
        let edited = |source: &Arc<Source>| {
            if Arc::ptr_eq(source, self.span.source()) {
                source.edited(self.applied_to(&Span::new(source, 0..source.text().len())))
            } else {
                Arc::clone(source)
            }
        };
        uncited(&definition.sources.iter().map(edited).collect::<Vec<_>>())
    }

    /// The whole lines that the edit touches, before it and after it.
    pub fn lines(&self) -> [String; 2] {
        let (source, bytes) = (self.span.source(), self.span.bytes());
        let (before, after) = (&source.text()[..bytes.start], &source.text()[bytes.end..]);
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let lines = Span::new(source, start..bytes.end + after.find('\n').unwrap_or(after.len()));
        [lines.text().to_owned(), self.applied_to(&lines)]
    }

    /// The text of a span around the edit, with the edit made.
    fn applied_to(&self, around: &Span) -> String {
        let (text, outer, inner) = (around.source().text(), around.bytes(), self.span.bytes());
        let (before, after) = (&text[outer.start..inner.start], &text[inner.end..outer.end]);
        // A symbol such as `▷` needs no space beside it, but a word in its place does.
        let joins = |left: &str, right: &str| left.ends_with(is_in_word) && right.starts_with(is_in_word);
        let gap = |left, right| if joins(left, right) { " " } else { "" };
        [before, gap(before, &self.text), &self.text, gap(&self.text, after), after].concat()
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '′')
}
