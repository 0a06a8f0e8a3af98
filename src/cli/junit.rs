//! JUnit XML, for continuous integration.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args};

use super::output::{destination, write_atomically};
use super::terminal;
use crate::syntax::Diagnostic;

/// The `--junit` flag, for a command to flatten into its own.
#[derive(Args)]
pub struct Junit {
    /// Also write the results to this file, as JUnit XML; `-` is standard output
    #[arg(long, value_name = "FILE", value_parser = destination())]
    junit: Option<PathBuf>,
}

/// The results for one claim file, or for one relation.
pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    pub seconds: f64,
    pub fault: Option<Fault>,
}

/// Why a case did not pass: a line, and as many more as it takes.
pub enum Fault {
    /// It ran, with the wrong result.
    Failure { message: String, details: String },
    /// It could not run.
    Error { message: String, details: String },
}

impl Junit {
    /// Writes the report, if one was asked for. The suites are not built otherwise.
    pub fn write<S: IntoIterator<Item = Suite>>(&self, suites: impl FnOnce() -> S) -> Result<(), Diagnostic> {
        let Some(path) = &self.junit else { return Ok(()) };
        let xml = document(&Vec::from_iter(suites()));
        if path != Path::new("-") {
            return write_atomically(path, &xml);
        }
        terminal::print(&xml);
        Ok(())
    }

    /// Whether a command was given `--junit -`.
    pub fn takes_output(arguments: &ArgMatches) -> bool {
        matches!(arguments.try_get_one::<PathBuf>("junit"), Ok(Some(path)) if path == Path::new("-"))
    }
}

impl Suite {
    /// Input errors: a suite for each run of errors in one file, with a case for each error.
    pub fn of_errors(errors: &[Diagnostic]) -> impl Iterator<Item = Suite> {
        let case = |error: &Diagnostic| Case {
            name: format!("input at {}:{}", error.line(), error.column()),
            seconds: 0.0,
            fault: Some(Fault::Error { message: error.message().to_owned(), details: error.render(false) }),
        };
        errors.chunk_by(|a, b| a.file() == b.file()).filter_map(move |errors| {
            Some(Suite { name: errors.first()?.file().to_owned(), cases: errors.iter().map(case).collect() })
        })
    }
}

fn document(suites: &[Suite]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml +=
        &format!("<testsuites name=\"logrel\" {}>\n", totals(suites.iter().flat_map(|suite| &suite.cases)));
    for suite in suites {
        let name = attribute(&suite.name);
        xml += &format!("  <testsuite name=\"{name}\" {}>\n", totals(suite.cases.iter()));
        for Case { name: case, seconds, fault } in &suite.cases {
            let case = attribute(case);
            xml += &format!("    <testcase name=\"{case}\" classname=\"{name}\" time=\"{seconds:.3}\"");
            xml += &fault
                .as_ref()
                .map_or("/>\n".to_owned(), |fault| format!(">\n      {}\n    </testcase>\n", element(fault)));
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn element(fault: &Fault) -> String {
    let (tag, message, details) = match fault {
        Fault::Failure { message, details } => ("failure", message, details),
        Fault::Error { message, details } => ("error", message, details),
    };
    format!("<{tag} message=\"{}\">{}</{tag}>", attribute(message), text(details))
}

fn totals<'c>(cases: impl Iterator<Item = &'c Case>) -> String {
    let (mut tests, mut failures, mut errors, mut seconds) = (0, 0, 0, 0.0);
    for case in cases {
        tests += 1;
        seconds += case.seconds;
        match case.fault {
            Some(Fault::Failure { .. }) => failures += 1,
            Some(Fault::Error { .. }) => errors += 1,
            None => {}
        }
    }
    format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" time=\"{seconds:.3}\"")
}

fn text(raw: &str) -> String {
    let mut escaped = String::with_capacity(raw.len());
    for c in raw.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\r' => escaped += "&#13;",
            '\n' | '\t' => escaped.push(c),
            // XML 1.0 has no way to write most of these, not even as references.
            _ if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A parser turns the bare white space in an attribute into spaces.
fn attribute(raw: &str) -> String {
    text(raw).replace('\n', "&#10;").replace('\t', "&#9;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let fault = Fault::Failure {
            message: "a\nb\t\"c\"".into(),
            details: "]]> <x/> &\r\n\0\x1b\u{FFFF}λ".into(),
        };
        let cases = vec![
            Case { name: "<ok>".into(), seconds: 0.25, fault: None },
            Case { name: "bad".into(), seconds: 0.5, fault: Some(fault) },
        ];
        let errors = [Diagnostic::in_file("b.lr", "no `<`")];
        let suites = [Suite { name: "a&\x07.lr".into(), cases }].into_iter().chain(Suite::of_errors(&errors));
        let expected = r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="logrel" tests="3" failures="1" errors="1" time="0.750">
  <testsuite name="a&amp;\u{7}.lr" tests="2" failures="1" errors="0" time="0.750">
    <testcase name="&lt;ok&gt;" classname="a&amp;\u{7}.lr" time="0.250"/>
    <testcase name="bad" classname="a&amp;\u{7}.lr" time="0.500">
      <failure message="a&#10;b&#9;&quot;c&quot;">]]&gt; &lt;x/&gt; &amp;&#13;
\u{0}\u{1b}\u{ffff}λ</failure>
    </testcase>
  </testsuite>
  <testsuite name="b.lr" tests="1" failures="0" errors="1" time="0.000">
    <testcase name="input at 1:1" classname="b.lr" time="0.000">
      <error message="no `&lt;`">error: no `&lt;`

</error>
    </testcase>
  </testsuite>
</testsuites>
"#;
        assert_eq!(document(&Vec::from_iter(suites)), expected);
    }
}
