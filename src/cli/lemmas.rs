//! `logrel lemmas`

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::interrupt::{self, Ending};
use super::junit::{self, Fault, Junit, Suite};
use super::progress::Progress;
use super::terminal::{Tone, indent, say};
use super::{Jobs, Outcome, input, seconds};
use crate::regress::lemmas::{Campaign, Report, Standing, clauses};
use crate::relation::{Clause, Definition, Lemma};
use crate::syntax::{Diagnostic, count, suggestion};

#[derive(Args)]
pub struct Lemmas {
    /// A bundled name, or the path of a relation file
    relation: String,
    /// Test only this lemma; it may be repeated, and a final `*` stands for any ending
    #[arg(short, long = "lemma", value_name = "NAME", value_delimiter = ',')]
    lemmas: Vec<String>,
    /// How many cases to try for each lemma
    #[arg(long, value_name = "N", default_value_t = 400, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// The seed of the random cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Start no more cases after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    seconds: Option<Duration>,
    /// Let type variables range over the types with no functions in them
    #[arg(long)]
    first_order: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    junit: Junit,
    #[command(flatten)]
    jobs: Jobs,
}

struct Finding<'d> {
    report: Report<'d>,
    /// The text of a claim file.
    counterexample: Option<String>,
}

impl Lemmas {
    pub fn run(self) -> Outcome {
        let deadline = self.seconds.and_then(|limit| Instant::now().checked_add(limit));
        let definition = input::relation(&self.relation);
        let chosen = definition
            .as_ref()
            .map_err(Diagnostic::clone)
            .and_then(|own| Ok((own, input::relation_statement(&self.relation)?, self.chosen(own)?)));
        let (mut findings, mut errors) = (Vec::new(), Vec::new());
        match chosen {
            Ok((definition, statement, lemmas)) => {
                findings = self.jobs.install(|| self.test(definition, &statement, &lemmas, deadline));
                errors.extend(findings.iter().filter_map(|finding| finding.report.error().cloned()));
                if !self.json {
                    self.print(definition, &findings);
                }
            }
            Err(error) => errors.push(error),
        }
        let ending = Ending::now();
        let suite =
            || Suite { name: self.relation.clone(), cases: findings.iter().map(Finding::junit).collect() };
        errors.extend(
            self.junit
                .write(|| [suite()].into_iter().chain(Suite::of_errors(&errors)).chain(ending.suite()))
                .err(),
        );
        if self.json {
            say!("{:#}", ending.noted_in(self.document(definition.as_deref().ok(), &findings, &errors)));
        }
        if errors.is_empty() {
            Ok(ending.status(&[], findings.iter().all(|finding| finding.report.standing().passes())))
        } else {
            Err(errors.into())
        }
    }

    fn chosen<'d>(&self, definition: &'d Definition) -> Result<Vec<&'d Lemma>, Diagnostic> {
        let matches = |wanted: &String, lemma: &Lemma| match wanted.strip_suffix('*') {
            Some(start) => lemma.name.text().starts_with(start),
            None => lemma.name.text() == wanted,
        };
        let lemmas = || definition.lemmas.iter();
        if let Some(name) = self.lemmas.iter().find(|wanted| !lemmas().any(|lemma| matches(wanted, lemma))) {
            let error =
                input::problem(Path::new(&self.relation), &format!("there is no lemma named `{name}`"));
            return Err(error.with_notes(suggestion(name, lemmas().map(|lemma| lemma.name.text()))));
        }
        let is_chosen = |lemma: &&Lemma| {
            self.lemmas.is_empty() || self.lemmas.iter().any(|wanted| matches(wanted, lemma))
        };
        Ok(lemmas().filter(is_chosen).collect())
    }

    fn test<'d>(
        &self,
        definition: &Arc<Definition>,
        statement: &str,
        lemmas: &[&'d Lemma],
        deadline: Option<Instant>,
    ) -> Vec<Finding<'d>> {
        let campaign =
            Campaign { cases: self.cases, seed: self.seed, is_first_order: self.first_order, deadline };
        let mut progress = Progress::new(self.cases.saturating_mul(lemmas.len() as u64), "cases");
        interrupt::catch();
        let mut reports = campaign.run(definition, lemmas, |reports| {
            let refuted = reports.iter().filter(|report| report.standing() == Standing::Refuted);
            let refuted: Vec<&str> = refuted.map(|report| report.lemma.name.text()).collect();
            let news =
                if refuted.is_empty() { String::new() } else { format!("refuted: {}", refuted.join(", ")) };
            progress.show(reports.iter().map(|report| report.cases).sum(), news);
            interrupt::flow()
        });
        // A lemma that was cut short has had no chance to meet its hypotheses.
        reports.retain(|report| {
            !interrupt::is_requested() || !matches!(report.standing(), Standing::Vacuous | Standing::Unknown)
        });

        let finding = |report: Report<'d>| {
            let file = |claims| {
                let (lemma, name, seed) = (report.lemma.name.text(), &definition.name, self.seed);
                format!(
                    "-- A counterexample to the lemma `{lemma}` of {name}, found with seed {seed}.\n{statement}\n\n{claims}"
                )
            };
            Finding { counterexample: campaign.counterexample(&report).map(file), report }
        };
        reports.into_par_iter().map(finding).collect()
    }

    fn print(&self, definition: &Definition, findings: &[Finding]) {
        if definition.lemmas.is_empty() {
            return say!("{} states no lemmas, so nothing was tested", definition.name);
        }
        let width = findings
            .iter()
            .map(|finding| finding.report.lemma.name.text().chars().count())
            .max()
            .unwrap_or(0);
        let heading = format!(
            "{:width$}  {:>8} {:>8} {:>9}",
            definition.name,
            "cases",
            "vacuous",
            "undecided",
            width = width + 11
        );
        say!("{}", Tone::Heading.paint(heading));
        for Finding { report, .. } in findings {
            let Report { lemma, cases, vacuous, undecided, .. } = report;
            let tone = if report.standing().passes() { Tone::Good } else { Tone::Bad };
            let standing = tone.paint(format!("{:8}", report.standing().name()));
            say!("  {standing} {:width$}  {cases:8} {vacuous:8} {undecided:9}", lemma.name.text());
        }
        let clauses = clauses(definition);
        let idle: Vec<_> =
            clauses.iter().filter(|(id, _)| !findings.iter().any(|f| f.report.exercises(*id))).collect();
        say!("\n{} of {} exercised", clauses.len() - idle.len(), count(clauses.len(), "clause"));
        for (_, clause) in idle {
            say!("{}", Tone::Faint.paint(format!("  not exercised: {}  {}", clause.head, head(clause))));
        }
        for finding in findings.iter().filter(|finding| finding.report.standing() != Standing::Bounded) {
            let lemma = finding.report.lemma;
            say!("\n{} ({}) {}", Tone::Heading.paint(lemma.name.text()), lemma.span, finding.explanation());
            if let Some(counterexample) = &finding.counterexample {
                say!("\n{}", indent(counterexample, 4).replace("\n    \n", "\n\n"));
            }
        }
        let judgement = match findings.iter().filter(|finding| !finding.report.standing().passes()).count() {
            0 => Tone::Good.paint("none refuted"),
            1 => Tone::Bad.paint("1 does not pass"),
            failed => Tone::Bad.paint(format!("{failed} do not pass")),
        };
        let cases = count(findings.iter().map(|finding| finding.report.cases).sum::<u64>(), "case");
        say!(
            "\n{}, {cases}, seed {}: {judgement}{}",
            count(findings.len(), "lemma"),
            self.seed,
            Ending::now().remarks(0)
        );
    }

    fn document(
        &self,
        definition: Option<&Definition>,
        findings: &[Finding],
        errors: &[Diagnostic],
    ) -> serde_json::Value {
        let clauses = definition.map(clauses).unwrap_or_default();
        let lemma = |Finding { report, counterexample }: &Finding| {
            let exercised = clauses.iter().filter(|(id, _)| report.exercises(*id));
            json!({
                "name": report.lemma.name.text(),
                "file": report.lemma.span.source().name(),
                "line": report.lemma.span.line(),
                "verdict": report.standing().name(),
                "ok": report.standing().passes(),
                "cases": report.cases,
                "vacuous": report.vacuous,
                "undecided": report.undecided,
                "exercised": exercised.map(|(_, clause)| clause.head.to_string()).collect::<Vec<_>>(),
                "counterexample": counterexample,
                "seconds": (report.time.as_secs_f64() * 1e6).round() / 1e6,
            })
        };
        let clause = |(id, clause): &(_, &Clause)| {
            let is_exercised = findings.iter().any(|finding| finding.report.exercises(*id));
            json!({"file": clause.head.source().name(), "line": clause.head.line(), "head": head(clause), "exercised": is_exercised})
        };
        json!({
            "version": 1,
            "relation": self.relation,
            "seed": self.seed,
            "lemmas": findings.iter().map(lemma).collect::<Vec<_>>(),
            "clauses": clauses.iter().map(clause).collect::<Vec<_>>(),
            "errors": input::problems_json(errors),
        })
    }
}

impl Finding<'_> {
    fn explanation(&self) -> String {
        let cases = self.report.cases;
        match self.report.standing() {
            Standing::Bounded => format!("has no counterexample in {}", count(cases, "case")),
            Standing::Refuted => format!("is refuted by case {cases}"),
            Standing::Vacuous => "does not pass: no case met its hypotheses".to_owned(),
            Standing::Unknown if self.report.error().is_some() => "is ill-typed".to_owned(),
            Standing::Unknown => "does not pass: no case could be decided".to_owned(),
            Standing::Skipped if self.report.has_translation() => {
                "is skipped: the boundaries and the back-translation are not those of this translation"
                    .to_owned()
            }
            Standing::Skipped => {
                "is skipped: it speaks of a translation, and the relation has none".to_owned()
            }
        }
    }

    fn junit(&self) -> junit::Case {
        let name = self.report.lemma.name.text().to_owned();
        let fault = (!self.report.standing().passes()).then(|| Fault::Failure {
            message: format!("{name} {}", self.explanation()),
            details: self.counterexample.clone().unwrap_or_default(),
        });
        junit::Case { name, seconds: self.report.time.as_secs_f64(), fault }
    }
}

fn head(clause: &Clause) -> String {
    clause.head.text().split_whitespace().collect::<Vec<_>>().join(" ")
}
