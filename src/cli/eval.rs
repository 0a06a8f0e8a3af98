//! `logrel eval` and `logrel expand`, which take one phrase from the command line.

use std::path::PathBuf;

use clap::Args;

use super::terminal::say;
use super::{BadInput, Outcome, Status, input};
use crate::calculus::print::Printer;
use crate::calculus::{Language, Steps, Term, machine};
use crate::check::Settings;
use crate::claim::{Expansion, Loader, Scope};
use crate::relation;
use crate::syntax::{Source, Span, count};

#[derive(Args)]
struct Phrase {
    /// The text to read; `-` takes it from standard input
    text: String,
    /// Its language [default: the first that it belongs to]
    #[arg(short, long, visible_alias = "lang", value_parser = language)]
    language: Option<Language>,
    /// The relation that its operators belong to: a bundled name or a path [default: the file's, or fix_iso]
    #[arg(short, long)]
    relation: Option<String>,
    /// A claim file whose types and defs it may use
    #[arg(short, long)]
    file: Option<PathBuf>,
}

#[derive(Args)]
#[command(after_help = r"Example: logrel eval --steps '(\x: Bool. (x, x)) true'")]
pub struct Eval {
    #[command(flatten)]
    term: Phrase,
    /// Print each step, with the size of its term
    #[arg(short, long, visible_alias = "trace")]
    steps: bool,
    /// The most steps to take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::DEFAULT_FUEL)]
    fuel: u64,
}

#[derive(Args)]
#[command(after_help = "Example: logrel expand --relation fix_equi 'BtT(3, mu a. Unit + Bool * a)'")]
pub struct Expand {
    #[command(flatten)]
    phrase: Phrase,
}

impl Eval {
    pub fn run(self) -> Outcome {
        let (language, term) = match self.term.expand()? {
            (Expansion::Term { language, term, .. }, _) if !term.has_hole() => (language, term),
            (_, span) => {
                return Err(span.error("only a term can be run, and this is a type or a context").into());
            }
        };
        let run = machine::run(&term, language, Steps(self.fuel), &[]);
        if self.steps {
            print_steps(
                term,
                run.as_ref().map_or_else(|evidence| evidence.prefix + evidence.period, |trace| trace.steps),
            );
        }
        match run {
            Ok(trace) if trace.term.is_value() => {
                let mut printer = Printer::default();
                let value = printer.checked_term(
                    if trace.term.program().has_cells() { &trace.term } else { trace.term.program() },
                    &[],
                );
                say!(
                    "{}value    {value}\nsteps    {}\nhorizon  {}",
                    printer.preamble(),
                    trace.steps,
                    trace.horizon
                );
            }
            Ok(trace) if trace.term.is_exhausted() => {
                say!("unknown: it {}", Term::EXHAUSTED);
                return Ok(Status::Unexpected);
            }
            Ok(_) => {
                say!(
                    "unknown: it does not stop within {}, or the memory that they allow; raise --fuel",
                    count(self.fuel, "step")
                );
                return Ok(Status::Unexpected);
            }
            Err(evidence) => {
                let (prefix, period) = (count(evidence.prefix.0, "step"), count(evidence.period.0, "step"));
                say!(
                    "diverges: after {prefix} it reaches this call, which leads to itself in {period}\n  {}",
                    evidence.pattern
                );
            }
        }
        Ok(Status::AsExpected)
    }
}

fn print_steps(mut term: Term, last: Steps) {
    /// Beyond this, a listing is of no use to anyone.
    const MOST: u64 = 100_000;
    say!("step  size  term");
    for step in 0..=last.0.min(MOST) {
        say!("{step:>4}  {:>4}  {}", term.size(), term.sketch(400));
        term = machine::advance(&term, Steps(1), &[]).term;
    }
    if last.0 > MOST {
        say!("      … and {} more", last.0 - MOST);
    }
    say!();
}

impl Expand {
    pub fn run(self) -> Outcome {
        let mut printer = Printer::default();
        let text = match self.phrase.expand()?.0 {
            Expansion::Type(ty) => printer.ty(ty),
            Expansion::Term { language, term, ty } => {
                format!("{}\n-- in {language}, of type {ty}", printer.term(&term, &[]))
            }
        };
        say!("{}{text}", printer.preamble());
        Ok(Status::AsExpected)
    }
}

impl Phrase {
    fn expand(&self) -> Result<(Expansion, Span), BadInput> {
        let mut scope = match &self.file {
            Some(path) => Loader::default().load(&input::read(path)?)?.1,
            None => Scope::default(),
        };
        let default = relation::BUNDLED.first().map(|(name, _)| *name).filter(|_| scope.relation.is_none());
        if let Some(name) = self.relation.as_deref().or(default) {
            scope.relation = Some(input::relation(name)?);
        }
        let source =
            if self.text == "-" { input::read("-".as_ref())? } else { Source::new("(argument)", &self.text) };
        Ok((scope.expand(&scope.parse(&source)?, self.language)?, Span::new(&source, 0..source.text().len())))
    }
}

pub(super) fn language(name: &str) -> Result<Language, String> {
    Language::named(name).ok_or_else(|| {
        format!(
            "the languages are {}",
            Vec::from_iter(Language::ALL.iter().map(|known| known.name())).join(", ")
        )
    })
}
