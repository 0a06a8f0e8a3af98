//! Ctrl-C, for the commands that have results to keep. It ends any other command at once.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Status;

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
