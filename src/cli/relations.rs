//! `logrel relations`

use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::terminal::{Tone, print, say};
use super::{Outcome, Status};
use crate::regress::snapshot::clauses;
use crate::relation::{BUNDLED, files_named, load_named};
use crate::syntax::{Span, ast, one_line};
use crate::witness::render::{latex_math, latex_text};

#[derive(Args)]
pub struct Relations {
    /// A bundled name or a path [default: list the bundled definitions]
    #[arg(value_name = "RELATION")]
    relation: Option<String>,
    /// How to print it
    #[arg(short, long, default_value = "text", requires = "relation")]
    format: Format,
    /// In text, print the files that it extends too
    #[arg(long, requires = "relation")]
    all: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Its file, which can be saved and edited
    Text,
    /// A document with every clause that is in force
    #[value(alias = "tex")]
    Latex,
}

impl Relations {
    pub fn run(self) -> Outcome {
        let Some(name) = &self.relation else { return list() };
        let files = files_named(name)?;
        let source = |file: &ast::Definition| Arc::clone(file.name.0.source());
        match self.format {
            Format::Text if self.all => {
                let parts = files.iter().map(source).map(|own| format!("-- {}\n{}", own.name(), own.text()));
                print(&Vec::from_iter(parts).join("\n"));
            }
            Format::Text => files.last().into_iter().for_each(|file| print(source(file).text())),
            Format::Latex => print(&latex(name, &files)?),
        }
        Ok(Status::AsExpected)
    }
}

fn list() -> Outcome {
    let width = BUNDLED.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    for (name, text) in BUNDLED {
        let files = files_named(name)?;
        let mut facts = vec![match is_complete(&files).then(|| load_named(name)).transpose()? {
            Some(definition) => format!("{} against {}", definition.languages[0], definition.languages[1]),
            None => "only to be extended".to_owned(),
        }];
        facts.extend(files.iter().nth_back(1).map(|parent| format!("extends {}", parent.name.text())));
        say!("{}  {}", Tone::Heading.paint(format!("{name:width$}")), facts.join(", "));
        for line in text.lines().map_while(|line| line.strip_prefix("-- ")) {
            say!("    {}", Tone::Faint.paint(line));
        }
    }
    Ok(Status::AsExpected)
}

/// Whether the files name their languages, without which they can only be extended.
fn is_complete(files: &[ast::Definition]) -> bool {
    files.iter().any(|file| file.translation.is_some() || file.languages.iter().any(Option::is_some))
}

fn latex(name: &str, files: &[ast::Definition]) -> Result<String, super::BadInput> {
    let spans: Vec<Span> = if is_complete(files) {
        clauses(&load_named(name)?).map(|clause| clause.span.clone()).collect()
    } else {
        files.iter().flat_map(|file| &file.clauses).map(|clause| clause.span.clone()).collect()
    };
    let patterns = files.iter().flat_map(|file| &file.patterns).map(|own| own.name.0.to(&own.body.span));
    let title = files.last().map_or(name, |file| file.name.text());
    let mut document = format!("{PREAMBLE}\\textbf{{The relation {}}}\n\n", latex_text(title));
    for span in patterns.chain(spans) {
        let lines = span.text().lines().map(one_line).filter(|line| !line.is_empty());
        let lines: Vec<String> = lines.map(|line| format!("${}$", latex_math(&line))).collect();
        // A body may compare with the same sign, and a head cannot.
        let clause = lines.join("\\newline\n").replacen('=', "\\triangleq ", 1);
        document += &format!("\\hangindent=2em {clause}\n\n");
    }
    Ok(document + "\\endgroup\n% ---- to here ----\n\\end{document}\n")
}

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
% To paste the clauses into a paper, take these packages and the marked part below.
\usepackage{amsmath, amssymb}
\begin{document}
% ---- from here ----
\begingroup
\raggedright\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}
";
