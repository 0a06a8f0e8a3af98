//! Which solver to run, and how.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Overrides the choice: `none`, or the name or path of a program.
pub const VARIABLE: &str = "LOGREL_SOLVER";

#[derive(Clone)]
pub struct Program(PathBuf);

/// What differs between solvers.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub arguments: &'static [&'static str],
    /// In the solver's own units of work.
    pub limit: u32,
    pub check: &'static str,
}

/// z3's plain `check-sat` gives each of its tactics so many seconds, so its answers depend on the load.
/// Its newer arithmetic solver can ignore the resource limit on products.
const Z3: Dialect = Dialect {
    arguments: &["-smt2", "-in", "-v:0"],
    limit: 200_000,
    check: "(check-sat-using (then simplify solve-eqs (using-params smt :arith.solver 2)))",
};

const CVC5: Dialect =
    Dialect { arguments: &["--quiet", "--lang=smt2", "--incremental"], limit: 50_000, check: "(check-sat)" };

impl Program {
    pub fn chosen() -> Option<Program> {
        Program::named(env::var_os(VARIABLE).unwrap_or_default())
    }

    pub fn named(choice: OsString) -> Option<Program> {
        match choice.to_str() {
            Some("none") => None,
            Some("") => {
                ["z3", "cvc5"].map(|name| Program(name.into())).into_iter().find(|own| own.file().is_some())
            }
            _ => Some(Program(choice.into())),
        }
    }

    pub fn name(&self) -> &Path {
        &self.0
    }

    /// Where it is. A bare name is looked up on the `PATH`.
    pub fn file(&self) -> Option<PathBuf> {
        if self.0.components().count() > 1 {
            return self.0.is_file().then(|| self.0.clone());
        }
        let mut name = self.0.clone().into_os_string();
        name.push(env::consts::EXE_SUFFIX);
        env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(&name)).find(|file| file.is_file())
    }

    pub fn dialect(&self) -> Dialect {
        if self.0.file_name().is_some_and(|name| name.to_string_lossy().contains("cvc")) { CVC5 } else { Z3 }
    }
}
