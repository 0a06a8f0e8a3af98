//! `logrel transport`

use std::path::PathBuf;

use clap::Args;

use super::terminal::{Tone, count, indent, say};
use super::{BadInput, Budgets, Outcome, Status, input};
use crate::calculus::print::Printer;
use crate::calculus::{Language, Side};
use crate::check::transport::{DEEPEST, Separation, transport};
use crate::claim::{Assertion, Claim};
use crate::logic::Verdict;

use crate::translate::Translation;

#[derive(Args)]
#[command(after_help = "Exit status 1 means that compilation changes the verdict.")]
pub struct Transport {
    /// A claim file
    file: PathBuf,
    /// The name of an `equiv` claim in it
    claim: String,
    /// The relation whose compiler to use [default: the claim's, if it compiles the claim's language]
    #[arg(short, long)]
    relation: Option<String>,
    #[command(flatten)]
    budgets: Budgets,
}

impl Transport {
    pub fn run(self) -> Outcome {
        let claim = input::claim(&self.file, &self.claim)?;
        let Assertion::Equiv { language, comparison } = &claim.assertion else {
            return Err(claim
                .span
                .error(format!("`transport` takes an `equiv` claim, and `{}` is not one", claim.name))
                .into());
        };
        let translation = self.translation(&claim, *language)?;
        let result = transport(comparison, translation, &self.budgets.settings());
        let verdicts = [result.source.verdict(), result.target.verdict()];
        say!("{}, compiled by {}", Tone::Heading.paint(&claim.name), translation.name);
        for (language, verdict) in translation.languages().into_iter().zip(verdicts) {
            say!("  in {:5} {}", language.name(), Tone::of(verdict, true).paint(verdict));
        }
        if let Some(separation) = &result.separation {
            let mut printer = Printer::default();
            let (context, hole) = (printer.term(&separation.context, &[]), printer.ty(separation.hole));
            let closing = if comparison.scope.is_empty() { "" } else { ", as functions of their variables" };
            say!("\nThis context C of {} separates the compiled terms{closing}:", translation.target);
            say!("{}\n{}", indent(&(printer.preamble() + &context), 4), runs(separation));
            match &result.back_translation {
                Some((depth, back)) => {
                    say!(
                        "\nIts back-translation separates the source terms at depth {depth}, and at no smaller one:"
                    );
                    say!("{}\n{}", indent(&format!("backtranslate({depth}, {hole}, C)"), 4), runs(back));
                }
                None => say!(
                    "\nIts back-translation does not separate the source terms at any depth up to {DEEPEST}."
                ),
            }
        }
        let (is_faithful, conclusion) = conclusion(verdicts, result.back_translation.is_some());
        say!("\n{}", if is_faithful { conclusion.to_owned() } else { Tone::Bad.paint(conclusion) });
        Ok(Status::of(is_faithful))
    }

    fn translation(&self, claim: &Claim, language: Language) -> Result<Translation, BadInput> {
        let compiles = |translation: &Translation| translation.source == language;
        let found = match &self.relation {
            Some(name) => input::relation(name)?.translation.filter(compiles),
            None => {
                claim.relation.iter().filter_map(|own| own.translation).chain(Translation::ALL).find(compiles)
            }
        };
        let which = self
            .relation
            .as_ref()
            .map_or("there is no compiler".to_owned(), |name| format!("`{name}` has no compiler"));
        Ok(found.ok_or_else(|| {
            claim.span.error(format!("{which} from `{language}`, the language of this claim"))
        })?)
    }
}

fn runs(Separation { stopping, stops, diverges, .. }: &Separation) -> String {
    let stops = format!("stops after {}, with {}", count(stops.steps.0, "step"), stops.term);
    let diverges = format!(
        "diverges: after {} it repeats itself every {}",
        count(diverges.prefix.0, "step"),
        diverges.period
    );
    let outcomes = stopping.arrange(stops, diverges);
    format!("  left:  {}\n  right: {}", outcomes[Side::Left], outcomes[Side::Right])
}

/// Whether the example agrees with full abstraction, and what it shows.
fn conclusion(verdicts: [Verdict; 2], is_back_translated: bool) -> (bool, &'static str) {
    match verdicts.map(Verdict::truth) {
        [Some(true), Some(true)] => (true, "The terms are equivalent, and compilation keeps them so."),
        [Some(true), Some(false)] => (
            false,
            "The terms are equivalent in the source, and distinguishable once compiled: the compiler is not fully abstract.",
        ),
        [Some(false), Some(true)] => (
            false,
            "The terms differ in the source, and are equivalent once compiled: the compiler is not correct.",
        ),
        [Some(false), Some(false)] => {
            (true, "The terms differ in the source already, so compilation reveals nothing new.")
        }
        [None, Some(false)] if is_back_translated => {
            (true, "The terms differ in the source too, as the back-translated context shows.")
        }
        [None, Some(false)] => (
            false,
            "The compiled terms are distinguishable, and no source context was found that tells them apart.",
        ),
        [_, None] | [None, _] => {
            (true, "One of the two verdicts is open, so this example shows nothing about the compiler.")
        }
    }
}
