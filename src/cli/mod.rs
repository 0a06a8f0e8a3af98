//! The command line: arguments, files, the terminal and exit statuses.

mod batch;
mod bench;
mod check;
mod convert;
mod diff;
mod eval;
mod explain;
mod help;
mod input;
mod interrupt;
mod junit;
mod lemmas;
mod mutate;
mod new;
mod output;
mod profile;
mod progress;
mod relations;
mod replay;
mod report;
mod terminal;
mod test;
mod transport;
mod watch;

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, FromArgMatches, Parser, Subcommand};
use tracing::level_filters::LevelFilter;

use crate::check::Settings;
use crate::syntax::Diagnostic;

/// Checks step-indexed logical relations on concrete terms.
#[derive(Parser)]
#[command(
    version,
    after_help = "To start: `logrel new project`, then `logrel check project`. `logrel help COMMAND` has examples.\n\n\
                  Exit status: 0 if all is as expected, 1 if not, 2 on an input or usage error."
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
    /// Print a file of Hobbit's or pcfeq's as a claim file
    Convert(convert::Convert),
    /// Count and time the verdicts on files whose answers are known
    Bench(bench::Bench),
    /// Start a project, with a relation to edit and a claim file
    New(new::New),
    /// List the bundled relations, or print one as text or LaTeX
    Relations(relations::Relations),
    /// Print a script that completes logrel's arguments in a shell
    Completions(help::Completions),
}

/// How a command ends, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    AsExpected = 0,
    Unexpected = 1,
    BadInput = 2,
    /// What a shell reports for Ctrl-C.
    Interrupted = 130,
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

#[derive(Args, Clone, Copy)]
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

fn arguments() -> Result<Cli, clap::Error> {
    let mut command = help::command();
    let matches = command.try_get_matches_from_mut(std::env::args_os())?;
    if let Some((_, own)) = matches.subcommand().filter(|(_, own)| junit::Junit::takes_output(own)) {
        if let Ok(Some(true)) = own.try_get_one("json") {
            let message = "'--json' and '--junit -' cannot both have standard output";
            return Err(command.error(ErrorKind::ArgumentConflict, message));
        }
        terminal::reserve_output();
    }
    Cli::from_arg_matches(&matches)
}

/// The whole of the `logrel` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let cli = arguments().unwrap_or_else(|error| error.exit());
    let level = [LevelFilter::INFO, LevelFilter::DEBUG, LevelFilter::TRACE];
    if let Some(&level) = level.iter().take(cli.verbose.into()).next_back() {
        use tracing_subscriber::prelude::*;
        let log = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_ansi(terminal::has_colour(&std::io::stderr()));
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
        Command::Convert(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::New(command) => command.run(),
        Command::Relations(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    let lost =
        terminal::failure().map(|error| input::failure(Path::new("-"), "write to standard output", error));
    let outcome = outcome.and_then(|status| lost.map_or(Ok(status), |error| Err(error.into())));
    let status = outcome.unwrap_or_else(|BadInput(errors)| {
        terminal::complain(&errors);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
