//! `logrel convert`

use std::path::PathBuf;

use clap::Args;

use super::terminal::{complain, indent, print};
use super::{Outcome, Status, input};
use crate::calculus::print::Printer;
use crate::claim::{Assertion, Claim, ClaimFile};
use crate::syntax::ml::Dialect;

#[derive(Args)]
pub struct Convert {
    /// A file of Hobbit's (.bils) or of pcfeq's (.pbl, .pbil)
    file: PathBuf,
}

impl Convert {
    pub fn run(self) -> Outcome {
        let refusal =
            || input::problem(&self.file, "only a `.bils`, `.pbl` or `.pbil` file can be converted");
        Dialect::of(&self.file).ok_or_else(refusal)?;
        let claim = input::chosen_claim(&self.file, None)?;
        let Assertion::Equiv { language, comparison } = &claim.assertion else {
            return Err(refusal().into());
        };
        let mut printer = Printer::default();
        let [left, right] =
            comparison.terms.each_ref().map(|term| indent(&printer.checked_term(term, &[]), 2));
        let ty = printer.ty(comparison.ty);
        let text = format!(
            "{}claim {}: equiv[{language}]\n{left}\n~\n{right}\n: {ty}\n",
            printer.preamble(),
            claim.name
        );
        if !states(&text, &claim) {
            let message = "the claim file would not read back as the same terms";
            return Err(input::problem(&self.file, message)
                .with_note(
                    "they may be past the limits of claim files; `logrel check` takes the file as it is",
                )
                .into());
        }
        print(&text);
        Ok(Status::AsExpected)
    }
}

/// Whether the text is a claim about the same terms. The printer is not trusted to keep them.
fn states(text: &str, claim: &Claim) -> bool {
    let content = |claim: &Claim| claim.assertion.comparison().map(|own| (own.terms.clone(), own.ty));
    let file = ClaimFile::parse("converted", text).inspect_err(|errors| complain(errors));
    file.is_ok_and(|file| file.claims().iter().map(content).eq([content(claim)]))
}
