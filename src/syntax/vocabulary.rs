//! The contextual words that a file's `def`s make into names for whatever comes after them.

use std::path::PathBuf;
use std::sync::Arc;

use logos::Logos;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Token, spelling};
use super::parser::Parser;
use super::{Source, Span};
use crate::calculus::deep;

#[derive(Clone, Default)]
pub struct Vocabulary {
    pub taken: Vec<&'static str>,
    /// The `def`s that may have a hole. Their binders reach whatever is plugged into it.
    pub contexts: FxHashSet<String>,
}

/// That of each file that has been seen.
type Known = FxHashMap<PathBuf, Vocabulary>;

impl Vocabulary {
    /// What the imports of a file give it. Their faults are reported elsewhere.
    pub(super) fn imported_by(source: &Arc<Source>) -> Vocabulary {
        Vocabulary::of_imports(source, &mut Known::default())
    }

    fn of_imports(source: &Arc<Source>, known: &mut Known) -> Vocabulary {
        let mut all = Vocabulary::default();
        for file in imports(source) {
            let identity = file.identity();
            // The empty entry ends a cycle of imports.
            if !known.contains_key(&identity) {
                known.insert(identity.clone(), Vocabulary::default());
                let mut own = deep(|| Vocabulary::of_imports(&file, known));
                let _ = Parser::statements(&file, &mut own);
                known.insert(identity.clone(), own);
            }
            let own = &known[&identity];
            all.taken.extend(Vec::from_iter(own.taken.iter().filter(|word| !all.taken.contains(word))));
            all.contexts.extend(own.contexts.iter().cloned());
        }
        all
    }

    /// Whether this text has a hole, or names a `def` that may have one.
    pub(super) fn may_have_hole(&self, code: &Span) -> bool {
        Token::lexer(code.text()).spanned().any(|(token, bytes)| match token {
            Ok(Token::Word) => self.contexts.contains(spelling(&code.text()[bytes])),
            token => token == Ok(Token::Hole),
        })
    }
}

fn imports(source: &Arc<Source>) -> Vec<Arc<Source>> {
    let mut files = Vec::new();
    let Some(mut parser) = source.text().contains("import").then(|| Parser::new(source, &[]).ok()).flatten()
    else {
        return files;
    };
    while parser.peek() != Token::End {
        if parser.eat_word_before("import", &[Token::String]) {
            files.extend(parser.path().and_then(|(path, _)| Source::read(&source.resolve(&path), None)));
        } else {
            parser.advance();
        }
    }
    files
}
