//! Tables of known answers, as people and spreadsheets write them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::{Diagnostic, Source, Span, suggestion};

pub struct Row {
    /// Empty if the table has no such column.
    pub suite: String,
    pub file: String,
    /// Whether the two sides are equivalent, if that is agreed.
    pub truth: Option<bool>,
    pub peer: Option<Answer>,
    pub span: Span,
}

/// What a tool made of a file.
#[derive(Clone, Copy)]
pub struct Answer {
    pub truth: Option<bool>,
    pub seconds: Option<f64>,
}

const WORDS: [(Option<bool>, &[&str]); 3] = [
    (Some(true), &["equiv", "equivalent", "proved", "true", "yes"]),
    (Some(false), &["inequiv", "inequivalent", "refuted", "false", "no"]),
    (None, &["disputed", "undecided", "unknown", "bounded", "timeout", "error", "?"]),
];

pub fn truth_name(truth: Option<bool>) -> &'static str {
    truth.map_or("disputed", |holds| if holds { "equiv" } else { "inequiv" })
}

/// The rows, each file once, and the errors in those that could not be read.
pub fn parse(source: &Arc<Source>) -> (Vec<Row>, Vec<Diagnostic>) {
    let mut start = 0;
    let lines = source.text().split_inclusive('\n').map(|line| {
        start += line.len();
        Span::new(source, start - line.len()..start - line.len() + line.trim_end().len())
    });
    let is_content =
        |line: &Span| line.text().contains(char::is_alphanumeric) && !line.text().starts_with('#');
    let lines: Vec<Span> = lines.filter(is_content).collect();
    // Whatever stands above a header is a title.
    let header = lines.iter().enumerate().find_map(|(at, line)| Some((Layout::of_header(line)?, at + 1)));
    let (layout, first) = header.unwrap_or((Layout::PLAIN, 0));
    let (mut rows, mut errors, mut positions) = (Vec::<Row>::new(), Vec::new(), FxHashMap::default());
    for line in lines[first..].iter().filter(|line| Layout::of_header(line).is_none()) {
        let Ok(row) = layout.row(line).map_err(|error| errors.push(error)) else { continue };
        let position = *positions.entry((row.suite.clone(), row.file.clone())).or_insert(rows.len());
        match rows.get_mut(position) {
            None => rows.push(row),
            Some(earlier) if earlier.truth != row.truth => {
                let error = line.error(format!("`{}` has two different answers", row.file));
                errors.push(error.with_related(&earlier.span, "the first is here"));
            }
            // Of several runs of the peer, the first that decided counts.
            Some(earlier) if earlier.peer.is_none_or(|peer| peer.truth.is_none()) => {
                earlier.peer = row.peer.or(earlier.peer);
            }
            Some(_) => {}
        }
    }
    if rows.is_empty() && errors.is_empty() {
        errors.push(Diagnostic::in_file(source.name(), format!("{}: the table has no rows", source.name())));
    }
    (rows, errors)
}

/// Which column holds what.
#[derive(Clone, Copy)]
struct Layout {
    /// With no header, each line shows its own, and may have its answer first.
    separator: Option<char>,
    file: usize,
    truth: usize,
    suite: Option<usize>,
    peer_verdict: Option<usize>,
    peer_seconds: Option<usize>,
}

impl Layout {
    const PLAIN: Layout =
        Layout { separator: None, file: 0, truth: 1, suite: None, peer_verdict: None, peer_seconds: None };

    fn of_header(line: &Span) -> Option<Layout> {
        let separator = separator(line.text());
        let names = cells(line.text(), separator);
        let names: Vec<String> =
            names.iter().map(|name| name.to_lowercase().replace([' ', '-'], "_")).collect();
        let column = |spellings: &[&str]| names.iter().position(|name| spellings.contains(&name.as_str()));
        Some(Layout {
            separator: Some(separator),
            file: column(&["file", "path"])?,
            truth: column(&["truth", "answer", "expected"])?,
            suite: column(&["suite"]),
            peer_verdict: column(&["peer_verdict"]),
            peer_seconds: column(&["peer_cpu_seconds", "peer_seconds"]),
        })
    }

    fn row(self, line: &Span) -> Result<Row, Diagnostic> {
        let cells = cells(line.text(), self.separator.unwrap_or_else(|| separator(line.text())));
        let cell = |column: Option<usize>| cells.get(column?).filter(|cell| !cell.is_empty());
        let (Some(file), Some(truth)) = (cell(Some(self.file)), cell(Some(self.truth))) else {
            return Err(line.error("this row needs a file and an answer, such as `a.bils equiv`"));
        };
        let is_swapped = self.separator.is_none() && answer(file, line).is_ok();
        let (file, truth) = if is_swapped { (truth, file) } else { (file, truth) };
        let seconds = cell(self.peer_seconds).map(|text| {
            let seconds =
                text.replace(',', ".").parse().ok().filter(|own: &f64| own.is_finite() && *own >= 0.0);
            seconds.ok_or_else(|| line.error(format!("`{text}` is not a number of seconds")))
        });
        let seconds = seconds.transpose()?;
        let peer = cell(self.peer_verdict).map(|word| answer(word, line)).transpose()?;
        Ok(Row {
            suite: cell(self.suite).cloned().unwrap_or_default(),
            file: file.replace('\\', "/"),
            truth: answer(truth, line)?,
            peer: peer.map(|truth| Answer { truth, seconds }),
            span: line.clone(),
        })
    }
}

fn answer(word: &str, line: &Span) -> Result<Option<bool>, Diagnostic> {
    let found = WORDS.iter().find(|(_, words)| words.iter().any(|own| own.eq_ignore_ascii_case(word)));
    found.map(|(truth, _)| *truth).ok_or_else(|| {
        line.error(format!("`{}` is not an answer", word.escape_debug()))
            .with_notes(suggestion(word, WORDS.iter().flat_map(|(_, words)| words.iter().copied())))
            .with_note("an answer is `equiv`, `inequiv` or `disputed`, and a header names `file` and `truth`")
    })
}

fn separator(line: &str) -> char {
    ['\t', ';', ',', '|'].into_iter().find(|&own| line.trim().contains(own)).unwrap_or(' ')
}

/// A cell may be in double quotes, with `""` for one. A space stands for any run of white space.
fn cells(line: &str, separator: char) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == separator || (separator == ' ' && c.is_whitespace()))
    });
    let unquoted = |cell: &str| match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')) {
        Some(inside) => inside.trim().replace("\"\"", "\""),
        None => cell.to_owned(),
    };
    let parts = parts.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200B}'));
    parts.filter(|cell| separator != ' ' || !cell.is_empty()).map(unquoted).collect()
}
