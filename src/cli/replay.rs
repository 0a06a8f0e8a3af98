//! `logrel replay`

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::Args;
use petgraph::graph::NodeIndex;

use super::terminal::{Tone, indent, say};
use super::{Outcome, Status, input, seconds};
use crate::calculus::Steps;
use crate::calculus::print::Printer;
use crate::check::Settings;
use crate::logic::Setting;
use crate::syntax::count;
use crate::witness::Witness;
use crate::witness::replay::{Fault, Trust, replay};
use crate::witness::saved::{File, Saved};

#[derive(Args)]
pub struct Replay {
    /// A file from `logrel explain --format json`; `-` is standard input
    #[arg(value_name = "WITNESS")]
    path: PathBuf,
    /// Print all of a long claim, and the files of its relation
    #[arg(long)]
    full: bool,
    /// The most steps that the witness may ask of one run
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_FUEL)]
    fuel: u64,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    timeout: Duration,
}

enum Finding {
    HoldsUp(String),
    Rejected(String),
    /// Nothing is known either way.
    Unchecked(String),
}

const ALTERED: &str = "its content does not match its digest, so it was altered after it was saved";

impl Replay {
    pub fn run(self) -> Outcome {
        let problem = |message: &str| input::problem(&self.path, &harmless(message));
        let file = File::parse(&input::read_record(&self.path)?).map_err(|message| problem(&message))?;
        let is_unaltered = file.is_unaltered();
        // The digest has the last word, since a node that fails says more than it does.
        let reasons = match self.within_time(file) {
            Finding::HoldsUp(report) if is_unaltered => {
                say!("{} {}", Tone::Good.paint("the witness holds up:"), harmless(&report));
                return Ok(Status::AsExpected);
            }
            Finding::Unchecked(reason) if is_unaltered => return Err(problem(&reason).into()),
            Finding::Rejected(reason) if is_unaltered => reason,
            Finding::Rejected(reason) | Finding::Unchecked(reason) => format!("{reason}\n{ALTERED}"),
            Finding::HoldsUp(_) => ALTERED.to_owned(),
        };
        say!("{}\n{}", Tone::Bad.paint("the witness does not hold up:"), indent(&harmless(&reasons), 2));
        Ok(Status::Unexpected)
    }

    /// Fuel counts steps, and a forged term can make each step slow. The clock is the last resort.
    fn within_time(&self, file: File) -> Finding {
        let (sender, receiver) = mpsc::channel();
        let (fuel, full) = (Steps(self.fuel), self.full);
        let worker = std::thread::Builder::new().stack_size(16 << 20);
        if let Err(error) = worker.spawn(move || sender.send(examine(&file, fuel, full))) {
            return Finding::Unchecked(format!("cannot start the replay: {error}"));
        }
        receiver.recv_timeout(self.timeout).unwrap_or_else(|error| {
            Finding::Unchecked(match error {
                RecvTimeoutError::Timeout => {
                    format!("the replay was still going after {:?}: raise --timeout", self.timeout)
                }
                RecvTimeoutError::Disconnected => {
                    "the replay broke off; this is a fault in logrel, so please report it".to_owned()
                }
            })
        })
    }
}

fn examine(file: &File, fuel: Steps, full: bool) -> Finding {
    let saved = match file.read() {
        Ok(saved) => saved,
        Err(reason) => return Finding::Rejected(reason),
    };
    match replay(&saved.assertion, &saved.witness, fuel) {
        Ok(trust) => Finding::HoldsUp(report(&saved, &trust, full)),
        Err(Fault::IllFormed(reason)) => Finding::Rejected(format!("the claim is not well formed: {reason}")),
        Err(Fault::Unsound(node, reason)) => {
            Finding::Rejected(format!("node {}: {reason}\n{}", node.index(), describe(&saved.witness, node)))
        }
        Err(Fault::TooLong(node, steps)) => Finding::Unchecked(format!(
            "node {} asks for a run of {steps} steps, and the limit is {fuel}: raise --fuel",
            node.index()
        )),
    }
}

fn describe(witness: &Witness, node: NodeIndex) -> String {
    let judgement = &witness.graph[node].judgement;
    let mut text = format!("  {}", witness.goal(judgement, 24));
    if let Setting::Relation(_) = witness.setting {
        text += &format!("   {} at {}", judgement.direction, judgement.worlds);
    }
    text.extend(witness.clause(judgement).map(|span| format!("   {span}")));
    text
}

fn report(saved: &Saved, trust: &Trust, full: bool) -> String {
    let (witness, name) = (&saved.witness, &saved.name);
    let mut lines = vec![match witness.verdict() {
        verdict if verdict.truth().is_some() => format!("{name:?} is {verdict}"),
        verdict => format!("{name:?} is {verdict}, so this witness proves nothing about it"),
    }];
    lines.push(indent(&statement(saved, full), 2));
    let (nodes, edges) =
        (count(witness.graph.node_count(), "node"), count(witness.graph.edge_count(), "edge"));
    lines.push(format!("checked {nodes} and {edges}, with every run made on the reference stepper"));
    let trusted = trusted(witness, trust);
    lines.push(format!("taken on trust:{}", if trusted.is_empty() { " nothing" } else { "" }));
    lines.extend(trusted.iter().map(|item| format!("  - {item}")));
    for name in &trust.namesakes {
        lines.push(format!(
            "warning: the witness's `{name}` has the name of a bundled relation, but other text; --full prints it"
        ));
    }
    if let (Setting::Relation(definition), true) = (&witness.setting, full) {
        let files = definition.sources.iter();
        lines.extend(files.map(|source| format!("file {:?}:\n{}", source.name(), indent(source.text(), 2))));
    }
    lines.join("\n")
}

/// The claim that was checked. The `text` of the file is only a label, so it is not shown.
fn statement(saved: &Saved, full: bool) -> String {
    const LONGEST: usize = 12;
    let mut printer = Printer::default();
    let judgement = saved.assertion.print(&mut printer);
    let text = printer.preamble() + &judgement;
    if full || text.lines().count() <= LONGEST {
        return text;
    }
    let witness = &saved.witness;
    format!("{}\n(in short; --full prints all of it)", describe(witness, witness.root()).trim_start())
}

fn trusted(witness: &Witness, trust: &Trust) -> Vec<String> {
    let mut items = Vec::new();
    if let Setting::Relation(definition) = &witness.setting {
        let origin = if trust.is_bundled { "which is the bundled one" } else { "as the witness has it" };
        items.push(format!("the definition of `{}`, {origin}", definition.name));
    }
    if let Some((language, relation)) = &trust.adequacy {
        items.push(format!(
            "that the bundled relation {relation} is sound for equivalence in {language}, as its paper proves"
        ));
    }
    if let Some(language) = trust.islands {
        let boundaries =
            if language.boundaries().is_some() { ", and that its boundaries cancel" } else { "" };
        items.push(format!("that the Kripke relation is sound for {language}{boundaries}"));
    }
    if trust.sorts {
        items.push("that at types of sort ⋄ a context of C can do no more than one of M".to_owned());
    }
    if trust.standard > 0 {
        let nodes = count(trust.standard, "node");
        items.push(format!("that the clauses are the standard Kripke relation, a congruence, at {nodes}"));
    }
    for (lemma, uses) in &trust.lemmas {
        items.push(format!("the lemma `{lemma}`, which is cited at {}", count(*uses, "node")));
    }
    if trust.short_cuts > 0 {
        let nodes = count(trust.short_cuts, "node");
        items.push(format!(
            "the short cuts for terms, at {nodes}: loading found O, K and E to have their shape"
        ));
    }
    if !trust.monotone.is_empty() {
        items.push(format!("that {} are downward closed, as loading found", trust.monotone.join(", ")));
    }
    if trust.undecided > 0 {
        let weight =
            if witness.verdict().truth().is_some() { "; the verdict needs none of them" } else { "" };
        items
            .push(format!("that the search stopped undecided at {}{weight}", count(trust.undecided, "node")));
    }
    items
}

/// Text from a witness must not be able to move the cursor, and so write over the finding.
fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}
