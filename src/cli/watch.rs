//! `logrel check --watch`. It polls, which works on every file system and with every editor.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::{Outcome, Status, input, interrupt, terminal};
use crate::syntax::{Source, count};

const PAUSE: Duration = Duration::from_millis(150);

/// The time and the size of each file, or `None` while it is missing.
type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

/// Runs `check` now and after each change to what it reads, until Ctrl-C or until nobody listens.
pub fn watch(paths: &[PathBuf], mut check: impl FnMut() -> Status) -> Outcome {
    if let Some(path) = paths.iter().find(|&path| path == Path::new("-")) {
        return Err(input::problem(path, "standard input cannot be watched: name a file").into());
    }
    loop {
        let named = dependencies(paths);
        let before = stamps(paths, &named);
        let status = check();
        if status == Status::Interrupted || terminal::is_closed() {
            return Ok(status);
        }
        terminal::remark(&format!("Watching {}; Ctrl-C stops.", count(before.len(), "file")));
        // An editor may save in several steps, so a change counts once it has held for a pause.
        let mut last = before.clone();
        loop {
            std::thread::sleep(PAUSE);
            if interrupt::is_requested() {
                return Ok(Status::Interrupted);
            }
            let now = stamps(paths, &named);
            if now != before && now == last {
                break;
            }
            last = now;
        }
        terminal::clear_screen();
    }
}

/// The claim files, and every file that they name or that those name, whether or not it loads.
fn dependencies(paths: &[PathBuf]) -> BTreeSet<PathBuf> {
    let mut pending: Vec<PathBuf> = input::claim_files(paths).into_iter().flatten().collect();
    let (mut found, mut read) = (BTreeSet::new(), BTreeSet::new());
    while let Some(path) = pending.pop() {
        if let Some(source) = path.is_file().then(|| Source::read(&path, None).ok()).flatten() {
            if !read.insert(source.identity()) {
                continue;
            }
            pending.extend(source.named_paths());
        }
        found.insert(path);
    }
    found
}

fn stamps(paths: &[PathBuf], named: &BTreeSet<PathBuf>) -> Stamps {
    let stamp = |path: PathBuf| {
        let stamp = path.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok();
        (path, stamp)
    };
    input::claim_files(paths).into_iter().flatten().chain(named.iter().cloned()).map(stamp).collect()
}
