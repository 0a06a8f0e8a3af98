//! Writing to the terminal. A closed pipe is no error, but a full disk is.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::logic::Verdict;
use crate::syntax::Diagnostic;

/// The first write to standard output that failed.
static FAILURE: OnceLock<std::io::Error> = OnceLock::new();
static IS_RESERVED: AtomicBool = AtomicBool::new(false);

/// Writes a line of a command's report.
macro_rules! say {
    () => {
        $crate::cli::terminal::report(String::new())
    };
    ($($argument:tt)*) => {
        $crate::cli::terminal::report(format!($($argument)*))
    };
}

pub(super) use say;

pub fn report(line: String) {
    if IS_RESERVED.load(Ordering::Relaxed) { remark(&line) } else { print(&(line + "\n")) }
}

/// Keeps standard output for one document, and sends the report to standard error.
pub fn reserve_output() {
    IS_RESERVED.store(true, Ordering::Relaxed);
}

/// Writes to standard output.
pub fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        FAILURE.get_or_init(|| error);
    }
}

/// Whether standard output takes no more.
pub fn is_closed() -> bool {
    FAILURE.get().is_some()
}

/// Why output was lost, unless it is that the reader had seen enough.
pub fn failure() -> Option<&'static std::io::Error> {
    FAILURE.get().filter(|error| error.kind() != ErrorKind::BrokenPipe)
}

/// Writes a line to standard error.
pub fn remark(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn complain(diagnostics: &[Diagnostic]) {
    let mut stderr = std::io::stderr();
    for diagnostic in diagnostics {
        let _ = stderr.write_all(diagnostic.render(has_colour(&stderr)).as_bytes());
    }
}

pub fn clear_screen() {
    if has_colour(&std::io::stdout()) {
        print("\x1b[2J\x1b[H");
    }
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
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
        if has_colour(&std::io::stdout()) && !IS_RESERVED.load(Ordering::Relaxed) {
            format!("\x1b[{}m{text}\x1b[0m", self as u8)
        } else {
            text.to_string()
        }
    }
}

/// Seconds, to the microsecond.
pub fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

pub fn indent(text: &str, spaces: usize) -> String {
    text.lines().map(|line| format!("{:spaces$}{line}", "")).collect::<Vec<_>>().join("\n")
}
