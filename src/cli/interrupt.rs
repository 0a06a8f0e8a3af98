//! Ctrl-C, for the commands that have results to keep. It ends any other command at once.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Status;
use super::junit::{Case, Fault, Suite};
use super::terminal::Tone;
use crate::syntax::{Diagnostic, count};

static IS_REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, a first signal only asks to stop. A second one ends the process.
pub fn catch() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        // Where a handler is refused, the signal keeps its usual effect.
        let _ = flag::register_conditional_shutdown(SIGINT, Status::Interrupted as i32, IS_REQUESTED.clone());
        for signal in [SIGINT, SIGTERM] {
            let _ = flag::register(signal, IS_REQUESTED.clone());
        }
    });
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::SeqCst)
}

/// Whether a search should go on.
pub fn flow() -> ControlFlow<()> {
    if is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Interrupted,
}

/// What every report says of how its run ended.
impl Ending {
    pub fn now() -> Ending {
        if is_requested() { Ending::Interrupted } else { Ending::Finished }
    }

    pub fn status(self, errors: &[Diagnostic], is_as_expected: bool) -> Status {
        match self {
            Ending::Interrupted => Status::Interrupted,
            Ending::Finished if errors.is_empty() => Status::of(is_as_expected),
            Ending::Finished => Status::BadInput,
        }
    }

    /// The end of a summary line.
    pub fn remarks(self, errors: usize) -> String {
        let errors = (errors > 0).then(|| count(errors, "input error"));
        let interruption = (self == Ending::Interrupted).then(|| "interrupted before the rest".to_owned());
        errors
            .into_iter()
            .chain(interruption)
            .map(|remark| format!("; {}", Tone::Bad.paint(remark)))
            .collect()
    }

    pub fn noted_in(self, mut document: serde_json::Value) -> serde_json::Value {
        if self == Ending::Interrupted {
            document["interrupted"] = true.into();
        }
        document
    }

    /// A case in error, so that a part of the results does not pass for all of them.
    pub fn suite(self) -> Option<Suite> {
        let fault = Fault::Error { message: "the run was interrupted".to_owned(), details: String::new() };
        let case = Case { name: "interrupted".to_owned(), seconds: 0.0, fault: Some(fault) };
        (self == Ending::Interrupted).then(|| Suite { name: "logrel".to_owned(), cases: vec![case] })
    }
}
