//! Pages that are whole in one file: a witness to explore, and the index of a report.

mod data;

use super::escape::xml;
use super::svg::island::{Picture, pictures};
use super::wording::mark;
use super::{Extent, View};
use crate::claim::Expectation;
use crate::logic::Verdict;
use crate::syntax::count;

const THEME: &str = include_str!("theme.css");
const SCRIPTS: [&str; 6] = [
    include_str!("model.js"),
    include_str!("graph.js"),
    include_str!("layout.js"),
    include_str!("stepper.js"),
    include_str!("details.js"),
    include_str!("page.js"),
];

/// One claim in the index of a report.
pub struct Entry<'e> {
    pub file: &'e str,
    pub name: &'e str,
    pub line: usize,
    pub verdict: Verdict,
    pub expected: Expectation,
    pub is_as_expected: bool,
    pub assumes: &'e [String],
    /// The relative address of its page, if that was written.
    pub page: Option<&'e str>,
}

impl View<'_> {
    /// `strip` has the verdict at each of some indices, and `index` is the address of a page that lists this one.
    pub fn html(&self, extent: Extent, strip: &[(u64, Verdict)], index: Option<&str>) -> String {
        let verdict = self.witness.verdict();
        let back =
            index.map(|address| format!("<a class=\"back\" href=\"{}\">← All claims</a>", xml(address)));
        let claim = super::card::without_comments(self.claim.span.text());
        // With no `<` in it, the data can neither close its element nor open a comment.
        let data = data::data(self, extent, strip).to_string().replace('<', "\\u003c");
        let body = format!(
            "<header>\n<div class=\"heading\">{}<h1>{}</h1>{}<span class=\"faint\">{}</span></div>\n\
             <code class=\"claim\" tabindex=\"0\">{}</code>\n<div id=\"strip\"></div>\n</header>\n{}\
             <script type=\"application/json\" id=\"data\">{data}</script>\n<script>\n\"use strict\";\n{}</script>\n",
            back.unwrap_or_default(),
            xml(&self.claim.name),
            badge(verdict),
            xml(&self.subtitle()),
            xml(&claim),
            include_str!("witness.html").replace("<!-- islands -->", &self.islands_in_html(extent)),
            SCRIPTS.join("\n"),
        );
        document(&self.title(), include_str!("witness.css"), &body)
    }

    fn islands_in_html(&self, extent: Extent) -> String {
        let diagrams = self.diagrams(&data::whole(self, extent));
        let Picture { svg, width, height } = pictures(&diagrams);
        if diagrams.is_empty() {
            return String::new();
        }
        format!(
            "<div id=\"islands\"><h3>Islands</h3>\n<svg width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"State diagrams\">\n{svg}</svg></div>"
        )
    }
}

/// A page that links the witness of every claim, and lists the input errors.
pub fn index_page(entries: &[Entry], errors: &[String]) -> String {
    let tally = |verdict: Verdict| {
        let number = entries.iter().filter(|entry| entry.verdict == verdict).count();
        (number > 0).then(|| format!("<span class=\"badge {verdict}\">{number} {verdict}</span>"))
    };
    let mut body = format!(
        "<h1>{}</h1>\n<p class=\"tally\">{}</p>\n",
        count(entries.len(), "claim"),
        Verdict::ALL.into_iter().filter_map(tally).collect::<String>()
    );
    if !errors.is_empty() {
        let items: String =
            errors.iter().map(|error| format!("<li><code>{}</code></li>\n", xml(error))).collect();
        body +=
            &format!("<h2 class=\"alarm\">{}</h2>\n<ul>\n{items}</ul>\n", count(errors.len(), "input error"));
    }
    let surprises: Vec<&Entry> = entries.iter().filter(|entry| !entry.is_as_expected).collect();
    if !surprises.is_empty() {
        body +=
            &format!("<h2 class=\"alarm\">{} not as expected</h2>\n{}", surprises.len(), table(surprises));
    }
    for file in entries.chunk_by(|one, next| one.file == next.file) {
        body += &format!("<h2>{}</h2>\n{}", xml(file[0].file), table(file));
    }
    document("logrel report", include_str!("index.css"), &format!("<main>\n{body}</main>\n"))
}

fn table<'e>(entries: impl IntoIterator<Item = &'e Entry<'e>>) -> String {
    let row = |entry: &Entry| {
        let name = xml(entry.name);
        let link = entry.page.map_or(name.clone(), |page| format!("<a href=\"{}\">{name}</a>", xml(page)));
        let mut remark = String::new();
        if !entry.is_as_expected {
            remark += &format!("<strong class=\"alarm\">expected {}</strong> ", entry.expected);
        }
        if !entry.assumes.is_empty() {
            remark += &format!("assumes {}", xml(&entry.assumes.join(", ")));
        }
        let (badge, file, line) = (badge(entry.verdict), xml(entry.file), entry.line);
        format!("<tr><td>{badge}</td><td>{link}</td><td>{remark}</td><td>{file}:{line}</td></tr>\n")
    };
    format!("<table>\n{}</table>\n", entries.into_iter().map(row).collect::<String>())
}

fn badge(verdict: Verdict) -> String {
    format!("<span class=\"badge {verdict}\">{} {verdict}</span>", mark(verdict))
}

fn document(title: &str, style: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{THEME}{style}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        xml(title)
    )
}
