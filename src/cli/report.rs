//! The pages of `logrel check --report`.

use std::path::{Path, PathBuf};

use super::input;
use super::output::write;
use crate::check::{Settings, profile};
use crate::claim::Claim;
use crate::syntax::Diagnostic;
use crate::witness::Witness;
use crate::witness::render::{Entry, Extent, View, index_page};

const INDEX: &str = "index.html";

/// The folder that a report goes to. Nothing that is in it already is removed.
#[derive(Clone)]
pub struct Site(PathBuf);

impl Site {
    pub fn create(folder: &Path) -> Result<Site, Diagnostic> {
        create_folder(folder).map(|()| Site(folder.to_owned()))
    }

    /// Writes the page of a claim, and gives its address. The positions, of the file among those
    /// checked and of the claim in the file, keep names apart on any file system.
    pub fn page(
        &self,
        [file, position]: [usize; 2],
        claim: &Claim,
        witness: &Witness,
        settings: &Settings,
    ) -> Result<String, Diagnostic> {
        let stem = Path::new(claim.span.source().name()).file_stem().unwrap_or_default();
        let folder = slug(file, &stem.to_string_lossy());
        let address = format!("{folder}/{}.html", slug(position, &claim.name));
        let strip = profile::strip(claim, witness, settings);
        let page = View::new(claim, witness).html(Extent::default(), &strip, Some(&format!("../{INDEX}")));
        create_folder(&self.0.join(folder))?;
        write(&self.0.join(&address), &page).map(|()| address)
    }

    /// Writes the index, and gives its path.
    pub fn index(&self, entries: &[Entry], errors: &[Diagnostic]) -> Result<PathBuf, Diagnostic> {
        let (path, errors) =
            (self.0.join(INDEX), errors.iter().map(Diagnostic::to_string).collect::<Vec<_>>());
        write(&path, &index_page(entries, &errors)).map(|()| path)
    }
}

fn create_folder(folder: &Path) -> Result<(), Diagnostic> {
    std::fs::create_dir_all(folder).map_err(|error| input::failure(folder, "create this folder", &error))
}

/// A name that needs no escaping in a path or in an address.
fn slug(position: usize, name: &str) -> String {
    let plain = name.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("{}-{}", position + 1, plain.collect::<String>())
}
