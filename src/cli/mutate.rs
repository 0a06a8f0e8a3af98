//! `logrel mutate`

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::interrupt::{self, Ending};
use super::progress::Progress;
use super::terminal::{Tone, complain, say};
use super::{Budgets, Jobs, Outcome, input};
use crate::calculus::Side;
use crate::calculus::print::Printer;
use crate::claim::Claim;
use crate::logic::Verdict;
use crate::regress::diff::Rivals;
use crate::regress::lemmas::Campaign;
use crate::regress::mutate::{Edit, Kill, Suite, edits};
use crate::relation::Definition;
use crate::syntax::{Diagnostic, count};

#[derive(Args)]
pub struct Mutate {
    /// A bundled name, or the path of a definition file
    relation: String,
    /// Claim files and folders; the claims about the relation are its tests, along with its lemmas
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// List every mutant and its fate, and not the survivors alone
    #[arg(long)]
    all: bool,
    /// How many cases to try for each lemma; 0 leaves the lemmas out
    #[arg(long, value_name = "N", default_value_t = 40)]
    cases: u64,
    /// How many cases to try in search of a claim that would kill a survivor
    #[arg(long, value_name = "N", default_value_t = 300)]
    hints: u64,
    /// Chooses the random cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

enum Fate<'s> {
    Killed(Kill<'s>),
    /// With the statements of a claim that would kill it, if one was found.
    Survived(Option<String>),
    DoesNotLoad(Diagnostic),
}

type Results<'s> = [(Edit, Fate<'s>)];

impl Mutate {
    pub fn run(self) -> Outcome {
        let mut errors = Vec::new();
        let definition = input::relation(&self.relation).inspect_err(|error| {
            if self.json {
                say!("{:#}", document(&[], std::slice::from_ref(error)));
            }
        })?;

        let mut claims = Vec::new();
        for path in input::claim_files(&self.paths) {
            match path.map_err(|error| vec![error]).and_then(|path| input::load(&path)) {
                Ok(file) => claims.extend_from_slice(file.claims()),
                Err(own) => errors.extend(own),
            }
        }
        complain(&errors);
        let campaign = Campaign { cases: self.cases, seed: self.seed, is_first_order: false, deadline: None };
        let suite =
            self.jobs.install(|| Suite::new(&definition, claims, self.budgets.settings(), campaign))?;
        complain(&self.warnings(&suite));
        let edits = edits(&definition)?;
        interrupt::catch();
        let results: Vec<_> = self.jobs.install(|| {
            let progress = Mutex::new((Progress::new(edits.len() as u64, "mutants"), 0));
            let judge = |edit: Edit| {
                let fate = self.fate(&edit, &definition, &suite);
                let (bar, done) = &mut *progress.lock().unwrap_or_else(PoisonError::into_inner);
                *done += 1;
                bar.show(*done, edit.span.to_string());
                (edit, fate)
            };
            edits.into_par_iter().with_max_len(1).filter(|_| !interrupt::is_requested()).map(judge).collect()
        });
        if self.json {
            say!("{:#}", Ending::now().noted_in(document(&results, &errors)));
        } else {
            self.print(&results, &suite);
        }
        let has_survivor = results.iter().any(|(_, fate)| matches!(fate, Fate::Survived(_)));
        Ok(Ending::now().status(&errors, !has_survivor))
    }

    fn fate<'s>(&self, edit: &Edit, definition: &Definition, suite: &'s Suite) -> Fate<'s> {
        match edit.mutant(definition) {
            Ok(mutant) => {
                suite.kill(&mutant).map_or_else(|| Fate::Survived(self.remedy(suite, mutant)), Fate::Killed)
            }
            Err(error) => Fate::DoesNotLoad(error),
        }
    }

    fn remedy(&self, suite: &Suite, mutant: Arc<Definition>) -> Option<String> {
        let rivals = Rivals::new([Arc::clone(&suite.baseline), mutant])?;
        let difference =
            rivals.search(self.seed, self.hints, 0, |_| interrupt::flow()).differences.into_iter().next()?;
        let mut printer = Printer::flat();
        let judgement = rivals.assertion(&difference, Side::Left).print(&mut printer);
        let verdict = if difference.prover == Side::Left { "proved" } else { "refuted" };
        Some(format!("{}claim pin: {judgement}   expect {verdict}", printer.preamble()))
    }

    fn warnings(&self, suite: &Suite) -> Vec<Diagnostic> {
        let set_aside = suite.set_aside.iter().map(|(claim, verdict)| {
            let Claim { name, expectation, span, .. } = claim;
            span.error(format!(
                "`{name}` is left out: it expects {expectation}, and is {verdict} with no edit"
            ))
            .with_note("lemmas are not cited here, since they vouch for no mutant")
        });
        let false_lemmas =
            suite.false_lemmas.iter().filter_map(|&place| suite.baseline.lemmas.get(place)).map(|lemma| {
                lemma.name.0.error(format!("`{}` is left out: it is refuted with no edit", lemma.name.text()))
            });
        let is_in_vain = !self.paths.is_empty() && suite.claims.is_empty() && suite.set_aside.is_empty();
        let message = format!("none of the given claims is about `{}`", self.relation);
        let in_vain = is_in_vain.then(|| Diagnostic::in_file(&self.relation, message));
        set_aside.chain(false_lemmas).chain(in_vain).map(Diagnostic::into_warning).collect()
    }

    fn print(&self, results: &Results, suite: &Suite) {
        for (edit, fate) in results {
            let place = format!("{}: {}", edit.span, edit.description);
            match fate {
                Fate::Survived(remedy) => {
                    say!("{} {place}", Tone::Bad.paint("survived"));
                    for (sign, lines) in ["-", "+"].into_iter().zip(edit.lines()) {
                        lines.lines().for_each(|line| say!("  {sign} {line}"));
                    }
                    match remedy {
                        Some(claim) => say!("  this would kill it:\n    {}\n", claim.replace('\n', "\n    ")),
                        None if self.hints == 0 => say!(),
                        None => say!("  no claim was found that tells it from the original\n"),
                    }
                }
                _ if !self.all => {}
                Fate::Killed(kill) => say!("{}   {place}\n  {}\n", Tone::Good.paint("killed"), cause(kill)),
                Fate::DoesNotLoad(error) => {
                    say!("{}  {place}\n  {}\n", Tone::Faint.paint("invalid"), error.message())
                }
            }
        }
        let number = |is: fn(&Fate) -> bool| results.iter().filter(|(_, fate)| is(fate)).count();
        let (killed, survived) =
            (number(|f| matches!(f, Fate::Killed(_))), number(|f| matches!(f, Fate::Survived(_))));
        let mutants = killed + survived;
        say!(
            "{}, tested by {} and {}: {killed} killed ({}%), {}{}",
            count(mutants, "mutant"),
            count(suite.claims.len(), "claim"),
            count(suite.lemmas.len(), "lemma"),
            100 * killed / mutants.max(1),
            (if survived == 0 { Tone::Good } else { Tone::Bad }).paint(format!("{survived} survived")),
            Ending::now().remarks(0),
        );
        say!(
            "killed by an opposite verdict: {}; by a lemma: {}; by a lost verdict: {}",
            number(|fate| matches!(fate, Fate::Killed(Kill::Opposite(..)))),
            number(|fate| matches!(fate, Fate::Killed(Kill::Refutes(_)))),
            number(|fate| matches!(fate, Fate::Killed(Kill::Lost(..)))),
        );
        say!("edits that do not load, and are not counted: {}", results.len() - mutants);
    }
}

fn cause(kill: &Kill) -> String {
    match kill {
        Kill::Refutes(lemma) => format!("the lemma `{}` ({}) is refuted", lemma.name.text(), lemma.span),
        Kill::Opposite(claim, verdict) => format!("`{}` ({}) is {verdict}", claim.name, claim.span),
        Kill::Lost(claim, verdict) => {
            format!(
                "`{}` ({}) is only {verdict}, and no longer {}",
                claim.name, claim.span, claim.expectation
            )
        }
    }
}

fn document(results: &Results, errors: &[Diagnostic]) -> serde_json::Value {
    let (mut survivors, mut kills, mut invalid) = (Vec::new(), Vec::new(), Vec::new());
    for (edit, fate) in results {
        let [before, after] = edit.lines();
        let mut entry = json!({
            "file": edit.span.source().name(),
            "line": edit.span.line(),
            "column": edit.span.column(),
            "edit": edit.description,
            "before": before,
            "after": after,
        });
        let (list, key, value) = match fate {
            Fate::Survived(remedy) => (&mut survivors, "claim", json!(remedy)),
            Fate::Killed(kill) => (&mut kills, "by", kill_json(kill)),
            Fate::DoesNotLoad(error) => (&mut invalid, "message", json!(error.message())),
        };
        entry[key] = value;
        list.push(entry);
    }
    json!({
        "version": 1,
        "mutants": kills.len() + survivors.len(),
        "killed": kills.len(),
        "survivors": survivors,
        "kills": kills,
        "invalid": invalid,
        "errors": input::problems_json(errors),
    })
}

fn kill_json(kill: &Kill) -> serde_json::Value {
    let (kind, name, span, verdict) = match *kill {
        Kill::Opposite(claim, verdict) => ("opposite", claim.name(), &claim.span, verdict),
        Kill::Lost(claim, verdict) => ("lost", claim.name(), &claim.span, verdict),
        Kill::Refutes(lemma) => ("lemma", lemma.name.text(), &lemma.span, Verdict::Refuted),
    };
    json!({"kind": kind, "name": name, "file": span.source().name(), "line": span.line(), "verdict": verdict.name()})
}
