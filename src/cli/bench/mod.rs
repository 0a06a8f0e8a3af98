//! `logrel bench`

mod table;
mod tally;

use std::path::{Path, PathBuf};

use clap::Args;
use rustc_hash::FxHashSet;
use serde_json::json;

use self::table::{Row, truth_name};
use self::tally::Tally;
use super::batch::{self, Worked};
use super::interrupt::Ending;
use super::progress::Progress;
use super::terminal::{Tone, complain, rounded, say};
use super::{Budgets, Jobs, Outcome, UnusedSeed, input};
use crate::logic::Verdict;
use crate::syntax::{Diagnostic, count};

#[derive(Args)]
#[command(
    after_help = "The exit status is 1 if a verdict contradicts the table. An undecided file does not."
)]
pub struct Bench {
    /// The folder that the table's paths start from
    folder: PathBuf,
    /// Rows of a file and `equiv`, `inequiv` or `disputed`; `-` is standard input
    table: PathBuf,
    /// Print one JSON document, with every file in it
    #[arg(long)]
    json: bool,
    /// Do not list the files that are undecided or disputed
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    seed: UnusedSeed,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

struct Measured<'r> {
    row: &'r Row,
    path: PathBuf,
    verdict: Verdict,
    /// To read the file and to check it.
    seconds: f64,
}

impl Bench {
    pub fn run(self) -> Outcome {
        let (rows, mut errors) = self.rows();
        let paths: Vec<_> = rows.iter().map(|row| self.locate(row)).collect();
        let warnings = Vec::from_iter(self.unlisted(&paths).filter(|_| !rows.is_empty()));
        let (settings, mut measured) = (self.budgets.settings(), Vec::new());
        let mut progress = Progress::new(rows.len() as u64, "files");
        let check = move |_, claim: &crate::Claim| claim.check(&settings).verdict();
        let ending = batch::run(paths, self.jobs, check, |number, loaded| {
            progress.show(number as u64 + 1, rows[number].file.clone());
            match loaded.and_then(|worked| Measured::of(&rows[number], worked)) {
                Ok(file) => measured.extend(file),
                Err(own) => errors.extend(own),
            }
        });
        drop(progress);
        complain(&warnings);
        complain(&errors);
        let wrong = measured.iter().filter(|file| file.contradicts()).count();
        if self.json {
            let (groups, total) = Tally::of(&measured).json();
            let document = json!({
                "version": 1,
                "files": Vec::from_iter(measured.iter().map(Measured::json)),
                "groups": groups,
                "total": total,
                "contradictions": wrong,
                "errors": input::problems_json(&errors),
                "warnings": input::problems_json(&warnings),
            });
            say!("{:#}", ending.noted_in(document));
        } else if !rows.is_empty() {
            self.print(&measured, wrong, errors.len(), ending);
        }
        Ok(ending.status(&errors, wrong == 0))
    }

    fn rows(&self) -> (Vec<Row>, Vec<Diagnostic>) {
        if !self.folder.is_dir() {
            return (Vec::new(), vec![input::problem(&self.folder, "there is no such folder")]);
        }
        input::read(&self.table).map_or_else(|error| (Vec::new(), vec![error]), |table| table::parse(&table))
    }

    /// A suite may have a folder of its own.
    fn locate(&self, row: &Row) -> Result<PathBuf, Diagnostic> {
        let places = [self.folder.join(&row.suite).join(&row.file), self.folder.join(&row.file)];
        let missing = || row.span.error(format!("there is no file `{}`", places[0].display()));
        places.iter().find(|path| path.is_file()).cloned().ok_or_else(missing)
    }

    /// A warning about the files in the folder that the table leaves out.
    fn unlisted(&self, listed: &[Result<PathBuf, Diagnostic>]) -> Option<Diagnostic> {
        let listed: FxHashSet<&Path> = listed.iter().flatten().map(PathBuf::as_path).collect();
        let files = input::claim_files(std::slice::from_ref(&self.folder)).into_iter().flatten();
        let unlisted: Vec<PathBuf> = files.filter(|path| !listed.contains(path.as_path())).collect();
        let (first, files) = (unlisted.first()?.display(), count(unlisted.len(), "file"));
        Some(input::problem(&self.table, &format!("it leaves out {files}, such as `{first}`")).into_warning())
    }

    fn print(&self, measured: &[Measured], wrong: usize, errors: usize, ending: Ending) {
        let is_open = |file: &Measured| file.row.truth.is_none() || file.verdict.truth().is_none();
        let listed = measured.iter().filter(|file| file.contradicts() || (is_open(file) && !self.quiet));
        let lines = listed.map(|file| {
            let verdict = Tone::of(file.verdict, !file.contradicts()).paint(format!("{:8}", file.verdict));
            let alarm =
                if file.contradicts() { Tone::Bad.paint("  CONTRADICTS THE TABLE") } else { String::new() };
            format!("{verdict} {} ({}){alarm}\n", file.path.display(), truth_name(file.row.truth))
        });
        if let Some(list) = Some(lines.collect::<String>()).filter(|list| !list.is_empty()) {
            say!("{list}");
        }
        Tally::of(measured).print();
        let judgement = match wrong {
            0 => Tone::Good.paint("no verdict contradicts the table"),
            _ => Tone::Bad.paint(format!("{} against the table", count(wrong, "verdict"))),
        };
        say!("{}: {judgement}{}", count(measured.len(), "file"), ending.remarks(errors));
    }
}

impl<'r> Measured<'r> {
    /// `None` if an interruption came first.
    fn of(row: &'r Row, worked: Worked<Verdict>) -> Result<Option<Measured<'r>>, Vec<Diagnostic>> {
        let Worked { path, results, seconds_to_load, .. } = worked;
        let [result] = results[..] else {
            let claims = count(results.len(), "claim");
            return Err(vec![
                row.span.error(format!("a row answers for one claim, and this file has {claims}")),
            ]);
        };
        Ok(result.map(|(verdict, seconds)| Measured {
            row,
            path,
            verdict,
            seconds: seconds_to_load + seconds,
        }))
    }

    fn contradicts(&self) -> bool {
        self.verdict.truth().zip(self.row.truth).is_some_and(|(found, known)| found != known)
    }

    fn json(&self) -> serde_json::Value {
        let peer = self.row.peer.map(|peer| {
            let verdict = peer.truth.map_or("undecided", |holds| Verdict::of(holds).name());
            json!({"verdict": verdict, "seconds": peer.seconds})
        });
        json!({
            "suite": self.row.suite,
            "file": self.row.file,
            "truth": truth_name(self.row.truth),
            "verdict": self.verdict.name(),
            "ok": !self.contradicts(),
            "seconds": rounded(self.seconds),
            "peer": peer,
        })
    }
}
