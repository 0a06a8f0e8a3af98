//! `logrel check`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::batch::{self, Worked};
use super::junit::{Case, Fault, Junit, Suite};
use super::report::Site;
use super::terminal::{Tone, complain, indent, rounded, say};
use super::watch::watch;
use super::{Budgets, Jobs, Outcome, Status, UnusedSeed, input};
use crate::check::Settings;
use crate::claim::{Claim, Expectation};
use crate::logic::Verdict;
use crate::syntax::{Diagnostic, count};
use crate::witness::Witness;
use crate::witness::render::Entry;

#[derive(Args)]
pub struct Check {
    /// Claim files (.lr, .bils, .pbl, .pbil) and folders; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// Say why a claim is refuted only if that was not expected
    #[arg(short, long)]
    quiet: bool,
    /// Write a page for each claim's witness to this folder, and an index.html that links them
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Check again whenever a file changes, or one that it names
    #[arg(short, long)]
    watch: bool,
    #[command(flatten)]
    seed: UnusedSeed,
    #[command(flatten)]
    junit: Junit,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

/// What is kept of a claim's witness, which can be large.
struct Report {
    file: String,
    name: String,
    line: usize,
    verdict: Verdict,
    expected: Expectation,
    assumes: Vec<String>,
    details: Vec<String>,
    seconds: f64,
    /// With `--report`, the address of its page.
    page: Option<Result<String, Diagnostic>>,
}

impl Check {
    pub fn run(self) -> Outcome {
        if self.watch { watch(&self.paths, || self.once()) } else { Ok(self.once()) }
    }

    fn once(&self) -> Status {
        let settings = self.budgets.settings();
        let (site, mut errors) = match self.report.as_deref().map(Site::create).transpose() {
            Ok(site) => (site, Vec::new()),
            Err(error) => (None, vec![error]),
        };
        complain(&errors);
        let pages = site.clone();
        let check = move |place, claim: &Claim| {
            Report::on(claim, &settings, |witness| {
                Some(pages.as_ref()?.page(place, claim, witness, &settings))
            })
        };
        let (mut reports, mut warnings) = (Vec::new(), Vec::new());
        let ending =
            batch::run(input::claim_files(&self.paths), self.jobs, check, |_, loaded| match loaded {
                Ok(Worked { file, results, .. }) => {
                    let own: Vec<Report> = results.into_iter().flatten().map(|(report, _)| report).collect();
                    complain(file.warnings());
                    self.print(&own);
                    reports.extend(own);
                    warnings.extend_from_slice(file.warnings());
                }
                Err(own) => {
                    complain(&own);
                    errors.extend(own);
                }
            });
        if let Some(site) = &site {
            self.finish_report(site, &reports, &mut errors);
        }
        let suites = || {
            reports
                .chunk_by(|a, b| a.file == b.file)
                .filter_map(Report::suite)
                .chain(Suite::of_errors(&errors))
                .chain(ending.suite())
        };
        if let Err(error) = self.junit.write(suites) {
            complain(std::slice::from_ref(&error));
            errors.push(error);
        }
        if self.json {
            let list = input::problems_json;
            let claims: Vec<_> = reports.iter().map(Report::json).collect();
            let document =
                json!({"version": 1, "claims": claims, "errors": list(&errors), "warnings": list(&warnings)});
            say!("{:#}", ending.noted_in(document));
        } else {
            say!("{}{}", summary(&reports), ending.remarks(errors.len()));
        }
        ending.status(&errors, reports.iter().all(Report::is_as_expected))
    }

    /// Writes the index, and adds to `errors` whatever could not be written.
    fn finish_report(&self, site: &Site, reports: &[Report], errors: &mut Vec<Diagnostic>) {
        let known = errors.len();
        errors.extend(reports.iter().filter_map(|report| report.page.clone()?.err()));
        match site.index(&reports.iter().map(Report::entry).collect::<Vec<_>>(), errors) {
            Ok(_) if self.json => {}
            Ok(index) => say!("The report is in {}", index.display()),
            Err(error) => errors.push(error),
        }
        complain(&errors[known..]);
    }

    fn print(&self, reports: &[Report]) {
        let Some(first) = reports.first().filter(|_| !self.json) else { return };
        say!("{}", Tone::Heading.paint(&first.file));
        for report in reports {
            let is_expected = report.is_as_expected();
            let mut line = format!(
                "  {} {}",
                Tone::of(report.verdict, is_expected).paint(format!("{:8}", report.verdict)),
                report.name
            );
            if !report.assumes.is_empty() {
                line += &format!("  (assumes {})", report.assumes.join(", "));
            }
            if !is_expected {
                line +=
                    &Tone::Bad.paint(format!("  FAILED: line {} expects {}", report.line, report.expected));
            }
            say!("{line}");
            let wants_details = !(is_expected && self.quiet);
            if wants_details && !report.details.is_empty() {
                let details = indent(&report.details.join("\n"), 13);
                say!("{}", if is_expected { Tone::Faint.paint(details) } else { details });
            }
        }
        say!();
    }
}

impl Report {
    fn on(
        claim: &Claim,
        settings: &Settings,
        page: impl FnOnce(&Witness) -> Option<Result<String, Diagnostic>>,
    ) -> Report {
        let start = Instant::now();
        let witness = claim.check(settings);
        Report {
            file: claim.span.source().name().to_owned(),
            name: claim.name.clone(),
            line: claim.span.line(),
            verdict: witness.verdict(),
            expected: claim.expectation,
            assumes: witness.assumes().into_iter().map(str::to_owned).collect(),
            details: witness.failure(),
            seconds: start.elapsed().as_secs_f64(),
            page: page(&witness),
        }
    }

    fn is_as_expected(&self) -> bool {
        self.expected.is_met_by(self.verdict)
    }

    fn entry(&self) -> Entry<'_> {
        Entry {
            file: &self.file,
            name: &self.name,
            line: self.line,
            verdict: self.verdict,
            expected: self.expected,
            is_as_expected: self.is_as_expected(),
            assumes: &self.assumes,
            page: self.page.as_ref().and_then(|page| page.as_deref().ok()),
        }
    }

    /// The reports on one file.
    fn suite(reports: &[Report]) -> Option<Suite> {
        let case = |report: &Report| Case {
            name: report.name.clone(),
            seconds: report.seconds,
            fault: (!report.is_as_expected()).then(|| Fault::Failure {
                message: format!("{}, but line {} expects {}", report.verdict, report.line, report.expected),
                details: report.details.join("\n"),
            }),
        };
        Some(Suite { name: reports.first()?.file.clone(), cases: reports.iter().map(case).collect() })
    }

    fn json(&self) -> serde_json::Value {
        json!({
            "file": self.file,
            "name": self.name,
            "line": self.line,
            "verdict": self.verdict.name(),
            "expected": self.expected.to_string(),
            "ok": self.is_as_expected(),
            "assumes": self.assumes,
            "details": self.details,
            "seconds": rounded(self.seconds),
        })
    }
}

fn summary(reports: &[Report]) -> String {
    let tally =
        |verdict| Some(reports.iter().filter(|report| report.verdict == verdict).count()).filter(|&n| n > 0);
    let tallies: Vec<String> = Verdict::ALL
        .into_iter()
        .filter_map(|verdict| Some(format!("{} {verdict}", tally(verdict)?)))
        .collect();
    let mut text = count(reports.len(), "claim");
    if !reports.is_empty() {
        let judgement = match reports.iter().filter(|report| !report.is_as_expected()).count() {
            0 => Tone::Good.paint("all as expected"),
            failed => Tone::Bad.paint(format!("{failed} not as expected")),
        };
        text += &format!(": {}; {judgement}", tallies.join(", "));
    }
    text
}
