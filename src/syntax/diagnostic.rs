//! Errors and warnings about an input, as data.

use std::fmt;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, termcolor};

use super::Span;

/// A problem with an input: where it is, and its cause.
///
/// `Display` gives the place and the message on one line; [`Diagnostic::render`] adds an excerpt.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    span: Option<Span>,
    message: String,
    is_warning: bool,
    is_final: bool,
    related: Vec<(Span, String)>,
    notes: Vec<String>,
}

impl Diagnostic {
    pub(super) fn at(span: Span, message: String) -> Diagnostic {
        let mut diagnostic = Diagnostic::in_file(span.source().name(), message);
        let written = span.as_written();
        let is_misread = written.text() != span.text() && (1..=3).contains(&written.text().chars().count());
        let note = is_misread.then(|| format!("`{}` is read as `{}`", written.text(), span.text()));
        diagnostic.0.span = Some(written);
        diagnostic.with_notes(note)
    }

    /// An error about a file as a whole.
    pub(crate) fn in_file(file: &str, message: impl Into<String>) -> Diagnostic {
        let (file, message) = (file.to_owned(), message.into());
        Diagnostic(Box::new(Details {
            file,
            span: None,
            message,
            is_warning: false,
            is_final: false,
            related: vec![],
            notes: vec![],
        }))
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Diagnostic {
        self.0.notes.extend(notes);
        self
    }

    /// Points at a second place that takes part in the problem.
    pub(crate) fn with_related(mut self, span: &Span, label: impl Into<String>) -> Diagnostic {
        const MOST: usize = 8;
        if self.0.related.len() < MOST {
            self.0.related.push((span.as_written(), label.into()));
        }
        self
    }

    pub(crate) fn into_warning(mut self) -> Diagnostic {
        self.0.is_warning = true;
        self
    }

    /// Marks a limit that was passed. Reading the same text another way would be as costly, and end the same.
    pub(crate) fn into_final(mut self) -> Diagnostic {
        self.0.is_final = true;
        self
    }

    pub(crate) fn is_final(&self) -> bool {
        self.0.is_final
    }

    /// The name of the file that holds the problem.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, counted from 1. A problem with a whole file is on its first line.
    pub fn line(&self) -> usize {
        self.0.span.as_ref().map_or(1, Span::line)
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.0.span.as_ref().map_or(1, Span::column)
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The whole report, with an excerpt of the source, and in terminal colours if asked.
    pub fn render(&self, colour: bool) -> String {
        /// A longer line would bury the message, so the excerpt is cut down to the place itself.
        const LONGEST_LINE: usize = 400;
        let Details { span, message, is_warning, related, notes, .. } = &*self.0;
        let mut files = SimpleFiles::new();
        let mut report =
            if *is_warning { report::Diagnostic::warning() } else { report::Diagnostic::error() };
        report.message.clone_from(message);
        let primary = span.iter().map(|span| (report::LabelStyle::Primary, span, ""));
        let secondary =
            related.iter().map(|(span, label)| (report::LabelStyle::Secondary, span, label.as_str()));
        let mut known = Vec::new();
        for (style, span, label) in primary.chain(secondary) {
            let source = span.source();
            if source
                .text()
                .lines()
                .skip(span.line() - 1)
                .take(span.text().lines().count().max(1))
                .any(|line| line.len() > LONGEST_LINE)
            {
                let excerpt: String = source.text()[span.bytes().start..]
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .chars()
                    .take(60)
                    .collect();
                report.notes.push(format!("at {span}:{}: {excerpt} …", span.column()));
                continue;
            }
            let file = known.iter().position(|name| *name == source.name()).unwrap_or_else(|| {
                known.push(source.name());
                files.add(source.name(), source.text())
            });
            report.labels.push(report::Label::new(style, file, span.bytes()).with_message(label));
        }
        report.notes.extend(notes.iter().cloned());
        let mut buffer = if colour { termcolor::Buffer::ansi() } else { termcolor::Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &files, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("error: {self}\n"),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.file(), self.line(), self.column(), self.message())
    }
}

impl std::error::Error for Diagnostic {}

/// A number with its noun, which has a regular plural.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A note that names the candidate nearest in spelling to `word`, if one is near.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // The distance takes the product of two lengths to find.
    const LONGEST: usize = 200;
    let candidates = candidates.into_iter().filter(|candidate| candidate.len().max(word.len()) <= LONGEST);
    let distances = candidates.map(|candidate| (strsim::osa_distance(word, candidate), candidate));
    let (distance, nearest) = distances.min()?;
    (distance <= word.chars().count() / 3 || nearest.eq_ignore_ascii_case(word))
        .then(|| format!("did you mean `{nearest}`?"))
}
