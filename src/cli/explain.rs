//! `logrel explain`

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::output::{destination, write};
use super::terminal::{Tone, print};
use super::{Budgets, Jobs, Outcome, Status, UnusedSeed, input};
use crate::check::profile;
use crate::logic::Verdict;
use crate::syntax::count;
use crate::witness::render::{Extent, Ink, View};
use crate::witness::saved;

/// The width of text that goes to a file or a pipe.
const USUAL_WIDTH: usize = 100;

#[derive(Args)]
#[command(after_help = "The exit status is 0 whatever the verdict.")]
pub struct Explain {
    /// A claim file; `-` is standard input
    file: PathBuf,
    /// The name of a claim in it [default: its only one]
    claim: Option<String>,
    /// [default: what the extension of --output says, or text]
    #[arg(short, long)]
    format: Option<Format>,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = destination())]
    output: Option<PathBuf>,
    /// Show everything down to this many levels [default: fold what is large]
    #[arg(short, long, value_name = "LEVELS")]
    depth: Option<usize>,
    /// Fold nothing
    #[arg(long, conflicts_with = "depth")]
    all: bool,
    /// Start at the goal with this number
    #[arg(long, value_name = "GOAL", default_value_t = 1, value_parser = goal)]
    from: usize,
    /// The width of text [default: the terminal's, or 100]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(40..))]
    width: Option<u16>,
    #[command(flatten)]
    seed: UnusedSeed,
    #[command(flatten)]
    budgets: Budgets,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A tree that fits the terminal
    Text,
    /// The whole witness, for `logrel replay`
    Json,
    /// A graph for Graphviz
    #[value(alias = "gv")]
    Dot,
    /// A picture
    Svg,
    /// A page to explore, in one file
    #[value(alias = "htm")]
    Html,
    /// A derivation for a paper
    #[value(alias = "tex")]
    Latex,
}

impl Explain {
    pub fn run(self) -> Outcome {
        let claim = input::chosen_claim(&self.file, self.claim.as_deref())?;
        let settings = self.budgets.settings();
        let output = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let by_extension = || Format::from_str(output?.extension()?.to_str()?, true).ok();
        let extent =
            Extent { from: self.from - 1, depth: if self.all { Some(usize::MAX) } else { self.depth } };
        let document = self.jobs.install(|| {
            let witness = claim.check(&settings);
            let view = View::new(&claim, &witness);
            if self.from > view.goal_count() {
                let goals = count(view.goal_count(), "goal");
                return Err(claim
                    .span
                    .error(format!("there is no goal #{}: this claim's witness has {goals}", self.from)));
            }
            Ok(match self.format.or_else(by_extension).unwrap_or(Format::Text) {
                Format::Text if output.is_some() => {
                    view.text(extent, self.width.map_or(USUAL_WIDTH, usize::from), &|_, text| text.to_owned())
                }
                Format::Text => {
                    view.text(extent, self.width.map_or_else(terminal_width, usize::from), &paint)
                }
                Format::Json => saved::to_json(&claim, &witness).trim_end().to_owned() + "\n",
                Format::Dot => view.dot(extent),
                Format::Svg => view.svg(extent),
                Format::Html => view.html(extent, &profile::strip(&claim, &witness, &settings), None),
                Format::Latex => view.latex(extent),
            })
        })?;
        match output {
            Some(path) => write(path, &document)?,
            None => print(&document),
        }
        Ok(Status::AsExpected)
    }
}

pub fn terminal_width() -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse::<u16>().ok());
    let measured = || terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0);
    asked.or_else(measured).map_or(USUAL_WIDTH, usize::from)
}

/// In a witness a refuted goal stands out, whatever was expected of the claim.
pub fn tone(verdict: Verdict) -> Tone {
    Tone::of(verdict, verdict != Verdict::Refuted)
}

fn paint(ink: Ink, text: &str) -> String {
    let tone = match ink {
        Ink::Heading => Tone::Heading,
        Ink::Faint => Tone::Faint,
        Ink::Verdict(verdict) => tone(verdict),
    };
    tone.paint(text)
}

fn goal(text: &str) -> Result<usize, &'static str> {
    let number = text.trim_start_matches('#').parse().ok().filter(|&number| number > 0);
    number.ok_or("expected the number of a goal, such as 12")
}
