//! `logrel new`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::terminal::say;
use super::{Outcome, Status, input};

const FILES: [(&str, &str); 2] =
    [("relation.rel", include_str!("relation.rel")), ("claims.lr", include_str!("claims.lr"))];

#[derive(Args)]
pub struct New {
    /// The project's folder, which is made if it is missing
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl New {
    pub fn run(self) -> Outcome {
        let paths = FILES.map(|(name, _)| self.folder.join(name));
        if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            return Err(input::problem(path, "this file is there already, so nothing was written").into());
        }
        std::fs::create_dir_all(&self.folder)
            .map_err(|error| input::failure(&self.folder, "create this folder", &error))?;
        for (path, (_, text)) in paths.iter().zip(FILES) {
            std::fs::File::create_new(path)
                .and_then(|mut file| file.write_all(text.as_bytes()))
                .map_err(|error| input::failure(path, "write this file", &error))?;
        }
        let [relation, claims] = paths.each_ref().map(|path| path.display());
        say!(
            "Wrote {relation}, a relation to edit, and {claims}, with claims about it. In that folder, try:\n"
        );
        say!("  logrel check --watch .           check the claims after each edit");
        say!("  logrel explain claims.lr swaps   see why a claim holds");
        say!("  logrel lemmas relation.rel       test the relation's lemmas");
        Ok(Status::AsExpected)
    }
}
