//! Times the command-line tool, and watches its memory where the system shows it.

use std::fmt;
use std::fs;
use std::io::{Error, Result};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub struct Bench {
    folder: TempDir,
}

pub struct Cost {
    pub seconds: f64,
    kilobytes: Option<u64>,
}

const RUNS: usize = 3;

impl Bench {
    pub fn new() -> Result<Bench> {
        Ok(Bench { folder: TempDir::new()? })
    }

    /// The path of a new file with this text.
    pub fn write(&self, name: &str, text: &str) -> Result<String> {
        let path = self.folder.path().join(name);
        fs::write(&path, text)?;
        Ok(path.display().to_string())
    }

    /// How many steps a program takes, and a file with the claim `long` that it gives its value.
    pub fn run_claim(&self, program: &str) -> Result<(u64, String)> {
        let (language, term) =
            program.split_once(' ').ok_or(Error::other("a program starts with its language"))?;
        let report = self.output(&["eval", "--language", language, term])?;
        let field = |name| {
            report
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .map(str::trim)
                .ok_or(Error::other("no result"))
        };
        let claim = format!("claim long: run[{language}] {term} => {} expect proved", field("value")?);
        Ok((field("steps")?.parse().map_err(Error::other)?, self.write("long.lr", &claim)?))
    }

    pub fn output(&self, arguments: &[&str]) -> Result<String> {
        Ok(String::from_utf8_lossy(&logrel(arguments).output()?.stdout).into_owned())
    }

    pub fn best(&self, arguments: &[&str]) -> Result<Cost> {
        let mut best = once(arguments)?;
        for _ in 1..RUNS {
            best = std::cmp::min_by(best, once(arguments)?, |a, b| a.seconds.total_cmp(&b.seconds));
        }
        Ok(best)
    }
}

fn logrel(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_logrel"));
    command.args(arguments);
    command
}

/// A run that does not meet its expectations measures nothing, so it is an error.
fn once(arguments: &[&str]) -> Result<Cost> {
    let (start, has_ended) = (Instant::now(), AtomicBool::new(false));
    let mut child = logrel(arguments).stdout(Stdio::null()).spawn()?;
    let (id, mut kilobytes) = (child.id(), None);
    let (status, seconds) = thread::scope(|scope| {
        scope.spawn(|| {
            while !has_ended.load(Ordering::Relaxed) {
                thread::sleep(Duration::from_millis(10));
                kilobytes = kilobytes.max(peak_memory(id));
            }
        });
        let ending = (child.wait(), start.elapsed().as_secs_f64());
        has_ended.store(true, Ordering::Relaxed);
        ending
    });
    if status?.success() {
        Ok(Cost { seconds, kilobytes })
    } else {
        Err(Error::other(format!("logrel {} failed", arguments.join(" "))))
    }
}

fn peak_memory(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} s", self.seconds)?;
        self.kilobytes.map_or(Ok(()), |kilobytes| write!(f, " ({} MB)", kilobytes / 1024))
    }
}
