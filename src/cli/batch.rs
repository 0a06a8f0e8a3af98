//! Works on the claims of many files at once, and hands over the results in order as they come.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::interrupt::{self, Ending};
use super::{Jobs, input};
use crate::claim::{Claim, ClaimFile};
use crate::syntax::Diagnostic;

/// How long an interruption may go unnoticed.
const TICK: Duration = Duration::from_millis(50);

/// A file that was loaded, with what became of its claims.
pub struct Worked<T> {
    pub path: PathBuf,
    pub file: Arc<ClaimFile>,
    pub seconds_to_load: f64,
    /// By claim, with the seconds that it took. `None` for one that an interruption came before.
    pub results: Vec<Option<(T, f64)>>,
}

pub type Loaded<T> = Result<Worked<T>, Vec<Diagnostic>>;

enum News<T> {
    File(Loaded<T>),
    Claim(usize, (T, f64)),
}

/// `work` is given the positions of the file and of the claim, and `take` that of the file.
///
/// An interruption does not wait for the work in hand, which goes on until the process ends.
pub fn run<T: Send + 'static>(
    files: Vec<Result<PathBuf, Diagnostic>>,
    jobs: Jobs,
    work: impl Fn([usize; 2], &Claim) -> T + Send + Sync + 'static,
    mut take: impl FnMut(usize, Loaded<T>),
) -> Ending {
    interrupt::catch();
    let (sender, receiver) = mpsc::channel();
    let work_on = move |(number, path)| {
        // Ctrl-C reaches a solver too, so what is found after it may be less than the truth.
        let tell = |news| !interrupt::is_requested() && sender.send((number, news)).is_ok();
        let loaded = load(path);
        let file = loaded.as_ref().ok().map(|worked| Arc::clone(&worked.file));
        if let (true, Some(file)) = (tell(News::File(loaded)), file) {
            file.claims().par_iter().enumerate().for_each(|(position, claim)| {
                tell(News::Claim(position, timed(|| work([number, position], claim))));
            });
        }
    };
    let worker = std::thread::spawn(move || {
        jobs.install(|| files.into_iter().enumerate().par_bridge().for_each(work_on))
    });
    let (mut open, mut next) = (BTreeMap::<usize, (Loaded<T>, usize)>::new(), 0);
    loop {
        match receiver.recv_timeout(TICK) {
            Ok((number, News::File(loaded))) => {
                let missing = loaded.as_ref().map_or(0, |worked| worked.results.len());
                open.insert(number, (loaded, missing));
            }
            Ok((number, News::Claim(position, result))) => {
                if let Some((Ok(worked), missing)) = open.get_mut(&number) {
                    worked.results[position] = Some(result);
                    *missing -= 1;
                }
            }
            Err(_) if interrupt::is_requested() => {
                open.into_iter().for_each(|(number, (loaded, _))| take(number, loaded));
                return Ending::Interrupted;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                return Ending::Finished;
            }
        }
        while let Some(first) = open.first_entry().filter(|first| *first.key() == next && first.get().1 == 0)
        {
            take(next, first.remove().0);
            next += 1;
        }
    }
}

fn load<T>(path: Result<PathBuf, Diagnostic>) -> Loaded<T> {
    let path = path.map_err(|error| vec![error])?;
    let (file, seconds_to_load) = timed(|| input::load(&path));
    let file = Arc::new(file?);
    Ok(Worked { path, results: file.claims().iter().map(|_| None).collect(), file, seconds_to_load })
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}
