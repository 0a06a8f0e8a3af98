//! The examples in each command's help, and `logrel completions`.

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use super::terminal::print;
use super::{Cli, Outcome, Status};

/// The arguments of each example, and what it does. The first word is the command.
const EXAMPLES: &[(&str, &str)] = &[
    ("check proofs", "check every file below a folder"),
    ("check --watch claims.lr", "check again after each edit"),
    ("check --timeout 20 --json pair.bils", "decide a file of Hobbit's"),
    ("eval '(\\x: Bool. x) true' --steps", "show each step"),
    ("expand --relation fix_iso 'compile(omega[Bool])'", "see what a compiler gives"),
    ("transport claims.lr involution", "see whether compilation keeps an equivalence"),
    ("explain claims.lr swaps", "print the witness as a tree"),
    ("explain pair.bils -o witness.html", "write a page for a file's only claim"),
    ("replay witness.json", "check what `explain -o witness.json` wrote"),
    ("profile claims.lr is_not_id", "find the least index that refutes a claim"),
    ("lemmas fix_iso_step_only", "find a counterexample to a lemma"),
    ("diff fix_iso relation.rel", "see what an edit has changed"),
    ("mutate relation.rel claims.lr", "see what the claims leave untested"),
    ("test --accept proofs", "record the verdicts"),
    ("test proofs --junit report.xml", "compare with them"),
    ("convert pair.bils", "print it as a claim file"),
    ("bench suite answers.tsv --timeout 20", "count and time the verdicts"),
    ("new project", "write project/relation.rel and project/claims.lr"),
    ("relations", "list the bundled definitions"),
    ("relations fix_iso --format latex", "typeset one"),
    ("completions bash", "print a script for ~/.bashrc to source"),
];

/// The command line, with examples at the end of each command's help.
pub fn command() -> Command {
    Cli::command().mut_subcommands(|command| {
        let own = || EXAMPLES.iter().filter(|(line, _)| line.split(' ').next() == Some(command.get_name()));
        let Some(width) = own().map(|(line, _)| line.len()).max() else { return command };
        let lines: String =
            own().map(|(line, effect)| format!("\n  logrel {line:width$}  # {effect}")).collect();
        let before = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
        command.after_help(format!("{before}Examples:{lines}"))
    })
}

#[derive(Args)]
pub struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command(), "logrel", &mut script);
        print(&String::from_utf8_lossy(&script));
        Ok(Status::AsExpected)
    }
}

#[cfg(test)]
mod tests {
    use super::{EXAMPLES, command};

    #[test]
    fn every_example_is_a_valid_command_line() {
        for (line, _) in EXAMPLES {
            let words = line.split('\'').enumerate().flat_map(|(number, part)| match number % 2 {
                0 => part.split_whitespace().collect(),
                _ => vec![part],
            });
            let parsed = command().try_get_matches_from(["logrel"].into_iter().chain(words));
            assert!(parsed.is_ok(), "{line}: {parsed:?}");
        }
    }

    #[test]
    fn every_command_has_an_example() {
        for own in command().get_subcommands() {
            let help = own.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("logrel {}", own.get_name())), "{}", own.get_name());
        }
    }
}
