//! What the printer writes, the parser reads back.

use super::{all_programs, programs};
use crate::calculus::print::Printer;
use crate::calculus::{Depth, Language, Term};
use crate::claim::{Assertion, ClaimFile};
use crate::translate::{Translation, Translator};

/// Prints a term within a claim, and returns the length of the text.
pub fn assert_round_trip(term: &Term, language: Language, width: usize) -> usize {
    let mut printer = Printer::with_width(width);
    let judgement = Assertion::Run { language, term: term.clone(), result: None }.print(&mut printer);
    let text = format!("{}claim c: {judgement}", printer.preamble());
    let file = ClaimFile::parse("printed", &text).unwrap_or_else(|errors| panic!("{}\n{text}", errors[0]));
    let Assertion::Run { term: read, .. } = &file.claims()[0].assertion else { panic!("{text} is no run") };
    // In `equi`, inference may write an annotation as another type that is equal to it.
    assert!(if language == Language::EQUI { read.erases_like(term) } else { read == term }, "{text}");
    text.len()
}

#[test]
fn terms_parse_back_at_any_width() {
    for ((language, term, _), width) in all_programs(1_000).zip([10, 60, 10_000].into_iter().cycle()) {
        assert_round_trip(&term, language, width);
    }
}

#[test]
fn terms_that_are_vast_as_trees_print_small_and_parse_back() {
    for translation in Translation::ERASING {
        for (term, _) in programs(translation.target, 25) {
            let emulated = Translator::new(translation).emulate(Depth(24), &term, &[]).unwrap();
            assert!(assert_round_trip(&emulated, translation.source, 100) < 1_000_000, "on {term}");
        }
    }
}
