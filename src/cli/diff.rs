//! `logrel diff`

use clap::Args;

use super::interrupt::{self, Ending};
use super::progress::Progress;
use super::terminal::say;
use super::{Jobs, Outcome, input};
use crate::calculus::Side;
use crate::calculus::print::Printer;
use crate::regress::diff::{Rivals, Search, indexing};
use crate::syntax::{Diagnostic, count};

#[derive(Args)]
pub struct Diff {
    /// A bundled name, or the path of a definition file
    #[arg(value_name = "RELATION")]
    first: String,
    /// Another, over the same two languages
    #[arg(value_name = "RELATION")]
    second: String,
    /// The most pairs to try
    #[arg(long, value_name = "N", default_value_t = 3_000, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// Chooses the random pairs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    jobs: Jobs,
}

impl Diff {
    /// How many more cases are tried after the first difference.
    const PATIENCE: u64 = 256;

    pub fn run(self) -> Outcome {
        let names = [&self.first, &self.second];
        let open = |name| Ok::<_, Diagnostic>((input::relation(name)?, input::relation_statement(name)?));
        let (definitions, statements) = match names.map(|name| open(name)) {
            [Ok(first), Ok(second)] => ([first.0, second.0], [first.1, second.1]),
            opened => return Err(Vec::from_iter(opened.into_iter().filter_map(Result::err)).into()),
        };
        let [first, second] = Side::BOTH.map(|side| {
            let [source, target] = definitions[side].languages;
            let way = indexing(&definitions[side]).map(|own| format!(" by way of `{}`", own.name));
            format!("`{}` relates {source} to {target}{}", names[side], way.unwrap_or_default())
        });
        let mismatch =
            Diagnostic::in_file(&self.second, format!("no claim is about both: {first}, and {second}"));
        let rivals = Rivals::new(definitions).ok_or(mismatch)?;
        interrupt::catch();
        let search = self.jobs.install(|| {
            let mut progress = Progress::new(self.cases, "cases");
            rivals.search(self.seed, self.cases, Diff::PATIENCE, |done| {
                progress.show(done, String::new());
                interrupt::flow()
            })
        });
        say!("{}", self.claim_file(&rivals, &search, &statements));
        Ok(Ending::now().status(&[], search.differences.is_empty()))
    }

    fn claim_file(&self, rivals: &Rivals, search: &Search, statements: &[String; 2]) -> String {
        let found = match search.differences.len() {
            0 => "No difference".to_owned(),
            number => count(number, "difference"),
        };
        let mut text =
            format!("-- {found} found in {}, with seed {}.", count(search.cases, "case"), self.seed);
        if search.differences.is_empty() {
            if search.undecided > 0 {
                let cases = count(search.undecided, "case");
                text += &format!(
                    "\n-- In {cases}, one relation gave a verdict and the other left the claim open."
                );
            }
            return text;
        }
        let (mut printer, mut claims) = (Printer::default(), String::new());
        for side in Side::BOTH {
            claims += &format!("\n\n{}", statements[side]);
            for (difference, number) in search.differences.iter().zip(1..) {
                let judgement = rivals.assertion(difference, side).print(&mut printer).replace('\n', "\n  ");
                let verdict = if difference.prover == side { "proved" } else { "refuted" };
                claims += &format!(
                    "\nclaim {}_{number}: {judgement}   expect {verdict}",
                    ["first", "second"][side]
                );
            }
        }
        text.extend(printer.preamble().lines().map(|line| format!("\n{line}")));
        text + &claims
    }
}
