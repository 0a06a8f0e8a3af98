//! The command line: arguments, files, the terminal and exit statuses.

mod check;
mod diff;
mod eval;
mod explain;
mod input;
mod junit;
mod lemmas;
mod mutate;
mod output;
mod profile;
mod progress;
mod replay;
mod report;
mod terminal;
mod test;
mod transport;

use std::io::IsTerminal;
use std::process::ExitCode;
use std::time::Duration;

use clap::{ArgAction, Args, Parser, Subcommand};
use tracing::level_filters::LevelFilter;

use crate::check::Settings;
use crate::syntax::Diagnostic;

/// Checks step-indexed logical relations on concrete terms.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 if all is as expected, 1 if not, 2 on an input or usage error."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log the search on standard error; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Check claim files, or every claim file below a folder
    Check(check::Check),
    /// Run a term, and print its value, steps and horizon
    Eval(eval::Eval),
    /// Print what a term or a type stands for, with its operators expanded
    Expand(eval::Expand),
    /// Check an equivalence before and after compilation
    Transport(transport::Transport),
    /// Print the witness of a claim
    Explain(explain::Explain),
    /// Check a saved witness again, with no search
    Replay(replay::Replay),
    /// Print the verdict of a claim at each index
    Profile(profile::Profile),
    /// Test the lemmas of a relation on generated cases
    Lemmas(lemmas::Lemmas),
    /// Find small claims on which two relations disagree
    Diff(diff::Diff),
    /// Find the small edits of a relation that its lemmas and claims fail to notice
    Mutate(mutate::Mutate),
    /// Compare verdicts with the snapshots beside their files
    Test(test::Test),
}

/// How a command ends, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    AsExpected = 0,
    Unexpected = 1,
    BadInput = 2,
}

impl Status {
    fn of(is_as_expected: bool) -> Status {
        if is_as_expected { Status::AsExpected } else { Status::Unexpected }
    }
}

/// The problems with its input that stopped a command.
struct BadInput(Vec<Diagnostic>);

impl From<Diagnostic> for BadInput {
    fn from(error: Diagnostic) -> BadInput {
        BadInput(vec![error])
    }
}

impl From<Vec<Diagnostic>> for BadInput {
    fn from(errors: Vec<Diagnostic>) -> BadInput {
        BadInput(errors)
    }
}

type Outcome = Result<Status, BadInput>;

#[derive(Args)]
struct Budgets {
    /// Give up on a claim after this long, with the verdict `unknown`
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The most steps that one run may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_FUEL)]
    fuel: u64,
    /// Multiply the budgets for proofs and counterexamples
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
}

impl Budgets {
    fn settings(&self) -> Settings {
        let settings = Settings::default().fuel(self.fuel).effort(self.effort);
        self.timeout.into_iter().fold(settings, Settings::timeout)
    }
}

#[derive(Args)]
struct UnusedSeed {
    /// Accepted by every command that searches; this one makes no random choice
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Args)]
struct Jobs {
    /// How many threads to use; the results do not depend on it [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Jobs {
    fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0).into()).stack_size(16 << 20);
        match threads.build() {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds that is not negative")
}

/// The whole of the `logrel` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let level = [LevelFilter::INFO, LevelFilter::DEBUG, LevelFilter::TRACE];
    if let Some(&level) = level.iter().take(cli.verbose.into()).next_back() {
        use tracing_subscriber::prelude::*;
        let log = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_ansi(std::io::stderr().is_terminal());
        tracing_subscriber::registry()
            .with(log)
            .with(tracing_subscriber::filter::Targets::new().with_target("logrel", level))
            .init();
    }
    let outcome = match cli.command {
        Command::Check(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Expand(command) => command.run(),
        Command::Transport(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Profile(command) => command.run(),
        Command::Lemmas(command) => command.run(),
        Command::Diff(command) => command.run(),
        Command::Mutate(command) => command.run(),
        Command::Test(command) => command.run(),
    };
    let status = outcome.unwrap_or_else(|BadInput(errors)| {
        terminal::complain(&errors);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
