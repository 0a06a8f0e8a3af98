//! A running solver, which cannot block logrel or outlive it.
//!
//! easy-smt waits for an answer for ever and does not give out its child. So a thread talks to the
//! solver, and a watchdog kills it.

use std::ffi::OsString;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use easy_smt::ContextBuilder;
use tempfile::{NamedTempFile, TempPath};

use super::program::Program;
use super::{Failure, Reply, smtlib};
use crate::calculus::Fact;

pub struct Process {
    questions: Option<Sender<Vec<Fact>>>,
    replies: Receiver<Reply>,
    watchdog: Option<Watchdog>,
}

/// A shell that kills the solver when its own input ends, as it does however logrel ends.
struct Watchdog {
    shell: Child,
    pid_file: TempPath,
}

const SHELL: &str = "/bin/sh";
const LAUNCH: &str = r#"echo $$ >"$0"; exec "$@" 2>/dev/null"#;
const WATCH: &str =
    r#"trap '' HUP INT QUIT TERM; read -r _; read -r pid <"$0" && kill -9 "$pid"; rm -f "$0""#;

/// How long to wait for a killed solver to be gone.
const FAREWELL: Duration = Duration::from_secs(1);

impl Process {
    pub fn start(program: &Program) -> Result<Process, Failure> {
        let (file, dialect) = (program.file().ok_or(Failure::Absent)?, program.dialect());
        let watchdog = Watchdog::start();
        let (command, mut arguments): (_, Vec<OsString>) = match &watchdog {
            Some(own) => {
                (SHELL.into(), vec!["-c".into(), LAUNCH.into(), (&own.pid_file).into(), file.into()])
            }
            None => (file, Vec::new()),
        };
        arguments.extend(dialect.arguments.iter().map(OsString::from));
        let (questions, inbox) = mpsc::channel::<Vec<Fact>>();
        let (outbox, replies) = mpsc::channel();
        let converse = move || {
            let Ok(mut context) = ContextBuilder::new().solver(command).solver_args(arguments).build() else {
                return;
            };
            // Dropping the context reaps the solver, before `outbox` is dropped to say so.
            let _ =
                inbox.iter().try_for_each(|facts| outbox.send(smtlib::ask(&mut context, dialect, &facts)));
        };
        thread::Builder::new().spawn(converse).map_err(|_| Failure::Crashed)?;
        Ok(Process { questions: Some(questions), replies, watchdog })
    }

    pub fn ask(&mut self, facts: &[Fact], patience: Duration) -> Reply {
        self.questions.as_ref().and_then(|own| own.send(facts.to_vec()).ok()).ok_or(Failure::Crashed)?;
        self.replies.recv_timeout(patience).map_err(|error| match error {
            RecvTimeoutError::Timeout => Failure::Silent,
            RecvTimeoutError::Disconnected => Failure::Crashed,
        })?
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // In this order, the solver's number is still its own when the watchdog uses it.
        self.watchdog = None;
        self.questions = None;
        while self.replies.recv_timeout(FAREWELL).is_ok() {}
    }
}

impl Watchdog {
    /// `None` where there is no shell or no temporary folder.
    fn start() -> Option<Watchdog> {
        let pid_file = NamedTempFile::new().ok()?.into_temp_path();
        let mut command = Command::new(SHELL);
        command.args(["-c", WATCH]).arg(&pid_file);
        let shell = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
        Some(Watchdog { shell, pid_file })
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.shell.wait();
    }
}
