//! Writing to the terminal. A closed pipe is no error, so failures to write are passed over.

use std::io::{IsTerminal, Write};

use crate::logic::Verdict;
use crate::syntax::Diagnostic;

/// Writes a line to standard output.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($argument)*);
    }};
}

pub(super) use say;

pub fn complain(diagnostics: &[Diagnostic]) {
    let mut stderr = std::io::stderr();
    for diagnostic in diagnostics {
        let _ = stderr.write_all(diagnostic.render(has_colour(&stderr)).as_bytes());
    }
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

#[derive(Clone, Copy)]
pub enum Tone {
    Heading = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Unsure = 33,
}

impl Tone {
    /// The tone of a verdict that is, or is not, the expected one.
    pub fn of(verdict: Verdict, is_expected: bool) -> Tone {
        match verdict.truth() {
            _ if !is_expected => Tone::Bad,
            Some(_) => Tone::Good,
            None => Tone::Unsure,
        }
    }

    pub fn paint(self, text: impl std::fmt::Display) -> String {
        if has_colour(&std::io::stdout()) {
            format!("\x1b[{}m{text}\x1b[0m", self as u8)
        } else {
            text.to_string()
        }
    }
}

/// `1 claim`, `2 claims`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn indent(text: &str, spaces: usize) -> String {
    text.lines().map(|line| format!("{:spaces$}{line}", "")).collect::<Vec<_>>().join("\n")
}
