//! `logrel profile`

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::explain::tone;
use super::terminal::{Tone, say};
use super::{BadInput, Budgets, Jobs, Outcome, Status, input};
use crate::calculus::Depth;
use crate::check::Settings;
use crate::check::profile::{self, Family};
use crate::claim::Claim;
use crate::logic::Verdict;
use crate::witness::render::{mark, printable};

#[derive(Args)]
#[command(after_help = "The exit status is 0 whatever the verdicts.")]
pub struct Profile {
    /// A claim file; `-` is standard input
    file: PathBuf,
    /// The name of a `value`, `cont`, `term` or `context` claim in it [default: its only one]
    claim: Option<String>,
    /// The highest index [default: the claim's own, kept between 12 and 40; 20 if it has none]
    #[arg(long, visible_alias = "bound", value_name = "INDEX", value_parser = clap::value_parser!(u64).range(..=10_000))]
    up_to: Option<u64>,
    /// For a claim on EmulT, the highest depth of the grid [default: two more than its own, kept between 6 and 12]
    #[arg(long, value_name = "DEPTH", value_parser = clap::value_parser!(u32).range(..=1_000))]
    depths: Option<u32>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

struct Findings {
    /// By index.
    verdicts: Vec<Verdict>,
    least_refuting: Option<u64>,
    grid: Option<Grid>,
}

struct Grid {
    own: Depth,
    /// At each depth, the verdicts by index, or why the claim is ill-typed.
    rows: Vec<(Depth, Result<Vec<Verdict>, String>)>,
}

impl Profile {
    pub fn run(self) -> Outcome {
        let claim = self.indexed_claim().inspect_err(|BadInput(errors)| {
            if self.json {
                say!("{:#}", json!({"version": 1, "errors": input::problems_json(errors)}));
            }
        })?;
        let findings = self.jobs.install(|| self.find(&claim, &self.budgets.settings()));
        if self.json {
            say!("{:#}", findings.json(&claim));
        } else {
            findings.print(&claim);
        }
        Ok(Status::AsExpected)
    }

    fn indexed_claim(&self) -> Result<Claim, BadInput> {
        let claim = input::chosen_claim(&self.file, self.claim.as_deref())?;
        if !profile::is_indexed(&claim.assertion) {
            let error = claim.span.error(format!("`{}` has no index to vary", claim.name));
            return Err(error
                .with_note("`profile` takes a `value`, `cont`, `term` or `context` claim")
                .into());
        }
        Ok(claim)
    }

    fn find(&self, claim: &Claim, settings: &Settings) -> Findings {
        let bound = self.up_to.unwrap_or_else(|| profile::usual_bound(&claim.assertion));
        let verdicts = profile::verdicts(&claim.assertion, bound, settings);
        let within =
            (0..).zip(&verdicts).find(|(_, verdict)| **verdict == Verdict::Refuted).map(|(index, _)| index);
        let least_refuting = within.or_else(|| profile::refutation_above(&claim.assertion, bound, settings));
        let grid = Family::of(claim).map(|family| {
            let own = family.own;
            let deepest = self.depths.unwrap_or((own.0 + 2).clamp(6, 12));
            let depths: Vec<Depth> =
                (0..=deepest).map(Depth).chain((own.0 > deepest).then_some(own)).collect();
            let row = |depth: Depth| match family.at(depth) {
                _ if depth == own => Ok(verdicts.clone()),
                // A grid has hundreds of cells, so each gets only the first round of search.
                Ok(assertion) => Ok(profile::verdicts(&assertion, bound, &settings.clone().rounds(1))),
                Err(errors) => {
                    Err(errors.first().map(|error| error.message().to_owned()).unwrap_or_default())
                }
            };
            Grid { own, rows: depths.into_par_iter().map(|depth| (depth, row(depth))).collect() }
        });
        Findings { verdicts, least_refuting, grid }
    }
}

impl Findings {
    fn print(&self, claim: &Claim) {
        say!(
            "{}  {}\n",
            Tone::Heading.paint(&claim.name),
            Tone::Faint.paint(printable(&claim.span.to_string()))
        );
        let mut first = 0;
        for run in self.verdicts.chunk_by(|one, next| one == next) {
            let last = first + run.len() - 1;
            let indices =
                if first == last { format!("index {first}") } else { format!("indices {first} to {last}") };
            say!("  {} {indices}", tone(run[0]).paint(format!("{} {:8}", mark(run[0]), run[0])));
            first = last + 1;
        }
        say!("\n{}", self.conclusion());
        if let Some(grid) = &self.grid {
            grid.print(self.verdicts.len());
        }
    }

    fn conclusion(&self) -> String {
        let bound = self.verdicts.len() - 1;
        match self.least_refuting {
            Some(index) if self.is_least_certain() => format!("The least index that refutes it is {index}."),
            Some(index) if index > bound as u64 => {
                format!("The least index found to refute it is {index}, by bisection above {bound}.")
            }
            Some(index) => {
                format!("The least index found to refute it is {index}; a lower one is still open.")
            }
            None if self.verdicts.iter().all(|&verdict| verdict == Verdict::Proved) => {
                format!("No index up to {bound} refutes it.")
            }
            None => "No index was found to refute it.".to_owned(),
        }
    }

    /// Whether the claim is proved at every index below the one that refutes it.
    fn is_least_certain(&self) -> bool {
        let proved = self.verdicts.iter().take_while(|&&verdict| verdict == Verdict::Proved).count();
        self.least_refuting == Some(proved as u64)
    }

    fn json(&self, claim: &Claim) -> serde_json::Value {
        let names = |verdicts: &[Verdict]| verdicts.iter().map(|verdict| verdict.name()).collect::<Vec<_>>();
        let row = |(depth, row): &(Depth, Result<Vec<Verdict>, String>)| match row {
            Ok(verdicts) => json!({"depth": depth.0, "verdicts": names(verdicts)}),
            Err(error) => json!({"depth": depth.0, "ill_typed": error}),
        };
        let grid =
            |grid: &Grid| json!({"depth": grid.own.0, "rows": grid.rows.iter().map(row).collect::<Vec<_>>()});
        json!({
            "version": 1,
            "file": claim.span.source().name(),
            "name": claim.name,
            "verdicts": names(&self.verdicts),
            "least_refuting": self.least_refuting,
            "least_is_certain": self.is_least_certain(),
            "grid": self.grid.as_ref().map(grid),
        })
    }
}

impl Grid {
    fn print(&self, indices: usize) {
        say!("\n{}\n", Tone::Heading.paint("Emulation depth m against world n"));
        let width = (indices - 1).to_string().len().max(2);
        // A grid that is too wide for the terminal goes on below.
        let across = (super::explain::terminal_width().saturating_sub(10) / (width + 1)).max(8);
        for start in (0..indices).step_by(across) {
            let columns = start..indices.min(start + across);
            let heading: String = columns.clone().map(|index| format!(" {index:<width$}")).collect();
            say!("{}", Tone::Faint.paint(format!("   m \\ n {}", heading.trim_end())));
            for (depth, row) in &self.rows {
                let cell = |index: usize| {
                    let border = if index == depth.0 as usize { '│' } else { ' ' };
                    let sign = match row {
                        Ok(verdicts) => tone(verdicts[index]).paint(mark(verdicts[index])),
                        Err(_) => Tone::Faint.paint("·"),
                    };
                    format!("{border}{sign}{:1$}", "", width - 1)
                };
                let own = if *depth == self.own { '>' } else { ' ' };
                say!("{own} {depth:>5}  {}", columns.clone().map(cell).collect::<String>().trim_end());
            }
            say!();
        }
        let legend = Verdict::ALL.map(|verdict| format!("{} {verdict}", mark(verdict))).join("   ");
        say!(
            "{}",
            Tone::Faint.paint(format!(
                "{legend}   · ill-typed\nm > n to the left of │, and > marks the claim's own depth"
            ))
        );
        say!("\n{}", self.conclusion());
    }

    fn conclusion(&self) -> String {
        let cells = self.rows.iter().filter_map(|(depth, row)| Some((depth, row.as_ref().ok()?)));
        let least = |(depth, row): (&Depth, &Vec<Verdict>)| {
            Some((depth.0 as usize, row.iter().position(|&verdict| verdict == Verdict::Refuted)?))
        };
        let refuted: Vec<(usize, usize)> = cells.filter_map(least).collect();
        match refuted.iter().find(|(depth, index)| depth > index) {
            Some((depth, index)) => {
                format!("It is refuted even where m > n, first at m = {depth} and n = {index}.")
            }
            None if refuted.is_empty() => "No cell is refuted.".to_owned(),
            None => "No cell with m > n is refuted.".to_owned(),
        }
    }
}
