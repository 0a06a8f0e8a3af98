//! `logrel test`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::batch::{self, Worked};
use super::junit::{Case, Fault, Junit, Suite};
use super::output::write_atomically;
use super::terminal::{Tone, complain, indent, say};
use super::{Budgets, Jobs, Outcome, UnusedSeed, input};
use crate::claim::{Claim, ClaimFile};
use crate::regress::snapshot::{Change, Record, Snapshot, clauses, label};
use crate::syntax::{Diagnostic, Source, count, one_line};

#[derive(Args)]
pub struct Test {
    /// Claim files and folders; the snapshot of `a.lr` is `a.lr.snap`
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Record the verdicts as they are now
    #[arg(long)]
    accept: bool,
    #[command(flatten)]
    seed: UnusedSeed,
    #[command(flatten)]
    junit: Junit,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

/// A claim file, as it was recorded and as it is.
struct Tested {
    path: PathBuf,
    file: Arc<ClaimFile>,
    old: Option<Snapshot>,
    new: Snapshot,
    /// By claim.
    seconds: Vec<f64>,
}

impl Test {
    pub fn run(self) -> Outcome {
        let settings = self.budgets.settings();
        let (mut suites, mut kinds, mut errors, mut has_differences) =
            (Vec::new(), Vec::new(), Vec::new(), false);
        let in_a_file = |path: Result<PathBuf, Diagnostic>| match path {
            Ok(path) if path == Path::new("-") => {
                Err(input::problem(&path, "standard input has no place for a snapshot: name a file"))
            }
            other => other,
        };
        let files = input::claim_files(&self.paths).into_iter().map(in_a_file).collect();
        let record = move |_, claim: &Claim| Record::of(claim, &settings);
        let ending = batch::run(files, self.jobs, record, |_, loaded| {
            // A part of a file would look like the removal of its other claims.
            if loaded.as_ref().is_ok_and(|worked| worked.results.iter().any(Option::is_none)) {
                return;
            }
            match loaded.and_then(Tested::new).and_then(|tested| self.settle(tested)) {
                Ok((suite, own, differs)) => {
                    suites.push(suite);
                    kinds.extend(own);
                    has_differences |= differs;
                }
                Err(own) => {
                    complain(&own);
                    errors.extend(own);
                }
            }
        });
        let orphans = orphans(&self.paths);
        complain(&orphans);
        errors.extend(orphans);
        say!("{}{}", self.summary(&kinds, has_differences), ending.remarks(errors.len()));
        self.junit.write(|| suites.into_iter().chain(Suite::of_errors(&errors)).chain(ending.suite()))?;
        Ok(ending.status(&errors, self.accept || !has_differences))
    }

    /// Reports on a file, and records it if asked. Gives the kind of change of each claim, and
    /// whether the file differs from its snapshot.
    fn settle(&self, tested: Tested) -> Result<(Suite, Vec<&'static str>, bool), Vec<Diagnostic>> {
        complain(tested.file.warnings());
        let nothing = Snapshot::default();
        let changes = tested.new.since(tested.old.as_ref().unwrap_or(&nothing));
        let differs = tested.old.is_none() || changes.iter().any(|change| !matches!(change, Change::Same(_)));
        if differs {
            tested.print(&changes);
        }
        if self.accept && tested.old.as_ref() != Some(&tested.new) {
            write_atomically(&snapshot_path(&tested.path), &tested.new.to_string()).map_err(|e| vec![e])?;
        }
        let case = |(number, &change): (usize, &Change)| Case {
            name: change.record().name.clone(),
            seconds: tested.seconds.get(number).copied().unwrap_or_default(),
            fault: (!self.accept && !matches!(change, Change::Same(_))).then(|| Fault::Failure {
                message: format!("{}: {}", change.kind(), headline(change)),
                details: tested.details(number, change).join("\n"),
            }),
        };
        let mut cases: Vec<Case> = changes.iter().enumerate().map(case).collect();
        if differs && cases.is_empty() && !self.accept {
            let fault =
                Fault::Failure { message: "there is no snapshot yet".to_owned(), details: String::new() };
            cases.push(Case { name: "snapshot".to_owned(), seconds: 0.0, fault: Some(fault) });
        }
        let suite = Suite { name: tested.path.display().to_string(), cases };
        Ok((suite, changes.iter().map(|change| change.kind()).collect(), differs))
    }

    fn summary(&self, kinds: &[&str], has_differences: bool) -> String {
        let tally = |kind| {
            let number = kinds.iter().filter(|&&own| own == kind).count();
            (number > 0).then(|| format!("{number} {kind}"))
        };
        let tallies: Vec<String> =
            ["unchanged", "changed", "new", "removed"].into_iter().filter_map(tally).collect();
        let mut text = count(kinds.len(), "claim");
        if !tallies.is_empty() {
            text += &format!(": {}", tallies.join(", "));
        }
        match (has_differences, self.accept) {
            (true, true) => text += &format!("; {}", Tone::Good.paint("recorded")),
            (true, false) => {
                text += &format!("; {}", Tone::Bad.paint("if that is right, record it with --accept"))
            }
            (false, _) => {}
        }
        text
    }
}

impl Tested {
    fn new(Worked { path, file, results, .. }: Worked<Record>) -> Result<Tested, Vec<Diagnostic>> {
        let recorded = snapshot_path(&path);
        let read = || {
            Snapshot::parse(&Source::verbatim(
                &recorded.display().to_string(),
                input::read_record(&recorded)?,
            ))
        };
        let old =
            (recorded.try_exists().unwrap_or(true)).then(read).transpose().map_err(|error| vec![error])?;
        let (records, seconds) = results.into_iter().flatten().unzip();
        Ok(Tested { new: Snapshot::new(file.claims(), records), path, file, old, seconds })
    }

    fn print(&self, changes: &[Change]) {
        let note = if self.old.is_none() { "  (no snapshot yet)" } else { "" };
        say!("{}{note}", Tone::Heading.paint(self.path.display()));
        for (number, &change) in changes.iter().enumerate() {
            let tone = match change {
                Change::Same(_) => continue,
                Change::Changed { .. } => Tone::Bad,
                Change::New(_) | Change::Removed(_) => Tone::Unsure,
            };
            say!(
                "  {} {}: {}",
                tone.paint(format!("{:8}", change.kind())),
                change.record().name,
                headline(change)
            );
            self.details(number, change).iter().for_each(|line| say!("{}", indent(line, 13)));
        }
        if let Some(old) = self.old.as_ref() {
            let edits = [("-", old.clauses_not_in(&self.new)), ("+", self.new.clauses_not_in(old))];
            for relation in self.new.relations.keys() {
                let signed =
                    edits.iter().flat_map(|(sign, clauses)| clauses.iter().map(move |own| (sign, own)));
                let lines: Vec<String> = signed
                    .filter(|(_, (own, _))| own == relation)
                    .map(|(sign, (_, clause))| format!("    {sign} {clause}"))
                    .collect();
                if !lines.is_empty() {
                    say!("  edited in {relation} since the snapshot:\n{}", lines.join("\n"));
                }
            }
        }
        say!();
    }

    /// `number` is the change's place in `Snapshot::since`, and so the claim's place in its file.
    fn details(&self, number: usize, change: Change) -> Vec<String> {
        let Some(claim) = self.file.claims().get(number) else { return Vec::new() };
        let mut lines = Vec::new();
        if let Change::Changed { old, new } = change {
            if old.digest != new.digest {
                lines.push("the claim itself was edited".to_owned());
            }
            let paths = [("failed", old), ("fails", new)];
            for (verb, record) in paths.into_iter().skip(usize::from(old.through == new.through)) {
                lines.extend(
                    record.through.iter().map(|head| format!("{verb} through {}", self.place(claim, head))),
                );
            }
        }
        if !claim.expectation.is_met_by(change.record().finding.verdict) {
            lines.push(format!("line {} expects {}", claim.span.line(), claim.expectation));
        }
        lines
    }

    /// The head of a clause, with where the clause stands now and whether it was edited.
    fn place(&self, claim: &Claim, head: &str) -> String {
        let Some(definition) = &claim.relation else { return head.to_owned() };
        let Some(clause) = clauses(definition).find(|clause| one_line(clause.head.text()) == head) else {
            return head.to_owned();
        };
        let recorded =
            self.old.as_ref().and_then(|old| old.relations.get(&label(definition, self.file.claims())));
        let is_edited = recorded.is_some_and(|clauses| !clauses.contains(&one_line(clause.span.text())));
        format!("{head}   {}{}", clause.span, if is_edited { ", edited" } else { "" })
    }
}

fn headline(change: Change) -> String {
    match change {
        Change::Changed { old, new } => format!("was {}, is {}", old.finding, new.finding),
        Change::Removed(old) => format!("was {}", old.finding),
        Change::Same(new) | Change::New(new) => new.finding.to_string(),
    }
}

fn snapshot_path(claims: &Path) -> PathBuf {
    let mut name = claims.as_os_str().to_owned();
    name.push(".snap");
    name.into()
}

/// The snapshots below the given folders whose claim files are gone, and so are no longer tested.
fn orphans(paths: &[PathBuf]) -> Vec<Diagnostic> {
    let mut snapshots = Vec::new();
    paths
        .iter()
        .filter(|path| path.is_dir())
        .for_each(|folder| input::walk(folder, &["snap"], &mut snapshots));
    let is_orphan = |snapshot: &PathBuf| {
        let claims = snapshot.with_extension("");
        claims.extension().is_some_and(|own| input::CLAIM_EXTENSIONS.iter().any(|one| own == *one))
            && !claims.exists()
    };
    let error = |snapshot: PathBuf| {
        input::problem(&snapshot, "this snapshot has no claim file")
            .with_note("move it along with its claim file, or delete it")
    };
    snapshots.into_iter().flatten().filter(is_orphan).map(error).collect()
}
