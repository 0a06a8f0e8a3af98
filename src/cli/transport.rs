//! `logrel transport`

use std::path::PathBuf;

use clap::Args;

use super::terminal::{Tone, indent, say};
use super::{BadInput, Budgets, Outcome, Status, input};
use crate::calculus::print::Printer;
use crate::calculus::{Language, Side};
use crate::check::transport::{DEEPEST, Separation, transport};
use crate::claim::{Assertion, Claim};
use crate::logic::{Ending, Verdict};

use crate::syntax::count;
use crate::translate::{Scheme, Translation};

/// A larger context is of no use to a reader.
const LARGEST_SHOWN: u64 = 200;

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
    /// Check the compiled terms in this larger target, such as cps_anf or cps_f
    #[arg(long, value_name = "LANGUAGE", value_parser = super::eval::language)]
    into: Option<Language>,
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
        let target = self.into.unwrap_or(translation.target);
        if !target.includes(translation.target) {
            return Err(claim
                .span
                .error(format!(
                    "`{}` compiles to `{}`, which is no part of `{target}`",
                    translation.name, translation.target
                ))
                .into());
        }
        let result = transport(comparison, translation, target, &self.budgets.settings())
            .map_err(|failure| claim.span.error(failure.to_string()))?;
        let verdicts = [result.source.verdict(), result.target.verdict()];
        say!("{}, compiled by {}", Tone::Heading.paint(&claim.name), translation.name);
        let width = translation.source.name().len().max(target.name().len()).max(5);
        for (language, verdict) in [translation.source, target].into_iter().zip(verdicts) {
            say!("  in {language:width$} {}", Tone::of(verdict, true).paint(verdict));
        }
        if let Some(separation) = &result.separation {
            let mut printer = Printer::default();
            let (context, hole) = (printer.term(&separation.context, &[]), printer.ty(separation.hole));
            let closing = if comparison.scope.is_empty() { "" } else { ", as functions of their variables" };
            say!("\nThis context C of {target} separates the compiled terms{closing}:");
            say!("{}\n{}", indent(&(printer.preamble() + &context), 4), runs(separation));
            match &result.back_translation {
                Some((None, back)) => {
                    let mut printer = Printer::default();
                    let text = match back.context.nodes() {
                        ..=LARGEST_SHOWN => {
                            let context = printer.term(&back.context, &[]);
                            printer.preamble() + &context
                        }
                        nodes => format!(
                            "a context of {nodes} nodes, which `logrel expand` prints from `backtranslate`"
                        ),
                    };
                    say!(
                        "\nIts back-translation separates the source terms:\n{}\n{}",
                        indent(&text, 4),
                        runs(back)
                    );
                }
                None if matches!(translation.scheme, Scheme::Staged(_)) && !translation.has_fuel() => {
                    say!("\n`{}` has no back-translation.", translation.name)
                }
                None if translation.scheme != Scheme::Erasing => {
                    say!("\nIt has no back-translation that separates the source terms.")
                }
                Some((Some(depth), back)) => {
                    say!(
                        "\nIts back-translation separates the source terms at depth {depth}, and at no smaller one:"
                    );
                    let hole =
                        if back.hole == separation.hole { hole } else { Printer::flat().ty(back.hole) };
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

fn runs(Separation { stopping, stops, other, .. }: &Separation) -> String {
    let stops = format!("stops after {}, with {}", count(stops.steps.0, "step"), stops.term.program());
    let diverges = match other {
        (Ending::Loops(evidence), _) => format!(
            "diverges: after {} it repeats itself every {}",
            count(evidence.prefix.0, "step"),
            evidence.period
        ),
        (Ending::Differs(steps), value) => format!(
            "stops after {}, with {}",
            count(steps.0, "step"),
            String::from_iter(value.iter().map(ToString::to_string))
        ),
    };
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
