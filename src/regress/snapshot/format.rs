//! The text of a snapshot. Users commit these files, so every later release has to read version 1
//! as it is read here. Anything that this reader would refuse needs a new version.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Finding, Record, Snapshot};
use crate::calculus::World;
use crate::logic::Verdict;
use crate::syntax::{Diagnostic, Source, Span};

const MAGIC: &str = "logrel snapshot ";
const VERSION: u64 = 1;

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{MAGIC}{VERSION}\n-- Written by `logrel test --accept`.\n")?;
        for Record { name, digest, finding, through } in &self.records {
            writeln!(f, "claim {name} {digest} {finding}")?;
            through.iter().try_for_each(|head| writeln!(f, "  through {head}"))?;
        }
        for (name, clauses) in &self.relations {
            writeln!(f, "\nrelation {name}")?;
            clauses.iter().try_for_each(|clause| writeln!(f, "  clause {clause}"))?;
        }
        writeln!(f, "\nend")
    }
}

impl Snapshot {
    pub fn parse(source: &Arc<Source>) -> Result<Snapshot, Diagnostic> {
        let mut lines = lines(source);
        let first = lines.next().unwrap_or_else(|| Span::new(source, 0..0));
        match first.text().strip_prefix(MAGIC).and_then(|version| version.parse::<u64>().ok()) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => {
                let message = format!("this snapshot has version {version}, so a newer logrel wrote it");
                return Err(first
                    .error(message)
                    .with_note(format!("this one reads up to version {VERSION}")));
            }
            _ => return Err(damaged(&first, &format!("it does not start with `{MAGIC}{VERSION}`"))),
        }
        let (mut snapshot, mut names, mut relation, mut last) =
            (Snapshot::default(), FxHashSet::default(), None, first);
        while let Some(line) = lines.next() {
            let (key, rest) = line.text().split_once(' ').unwrap_or((line.text(), ""));
            match (key, &relation, snapshot.records.last_mut()) {
                ("claim", None, _) => {
                    let form = "expected a name, a digest and a verdict after `claim`";
                    let record = record(rest).ok_or_else(|| damaged(&line, form))?;
                    if !names.insert(record.name.clone()) {
                        return Err(damaged(&line, &format!("it has `{}` twice", record.name)));
                    }
                    snapshot.records.push(record);
                }
                ("through", None, Some(record)) => record.through.push(rest.to_owned()),
                ("relation", ..) => relation = Some(rest.to_owned()),
                ("clause", Some(name), _) => {
                    snapshot.relations.entry(name.clone()).or_default().push(rest.to_owned());
                }
                ("end", ..) if rest.is_empty() => {
                    return lines
                        .next()
                        .map_or(Ok(snapshot), |more| Err(damaged(&more, "it goes on after `end`")));
                }
                _ => return Err(damaged(&line, "this line has no meaning here")),
            }
            last = line;
        }
        Err(damaged(&last, "it stops here, before `end`"))
    }
}

/// The lines that are neither blank nor comments, without the white space around them.
fn lines(source: &Arc<Source>) -> impl Iterator<Item = Span> {
    let spans = source.text().split_inclusive('\n').scan(0, |offset, line| {
        let start = *offset + line.len() - line.trim_start().len();
        *offset += line.len();
        Some(Span::new(source, start..start + line.trim().len()))
    });
    spans.filter(|line| !line.text().is_empty() && !line.text().starts_with("--"))
}

fn record(text: &str) -> Option<Record> {
    let (name, digest, verdict, least_index) = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [name, digest, verdict] => (name, digest, verdict, None),
        [name, digest, verdict @ "refuted", "from", "index", index] => {
            (name, digest, verdict, Some(World(index.parse().ok()?)))
        }
        _ => return None,
    };
    let verdict = Verdict::ALL.into_iter().find(|known| known.name() == verdict)?;
    let finding = Finding { verdict, least_index };
    Some(Record { name: name.to_owned(), digest: digest.to_owned(), finding, through: Vec::new() })
}

fn damaged(line: &Span, cause: &str) -> Diagnostic {
    line.error(format!("this snapshot is damaged: {cause}"))
        .with_note("restore it, or delete it and record a new one with `logrel test --accept`")
}
