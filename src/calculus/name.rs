//! Names of bound variables, kept for people only.

use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashSet;

/// How a binder was written. Names of one sort are equal, so terms are compared up to renaming.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    text: &'static str,
    from_let: bool,
    is_written: bool,
    /// It binds a type variable of sort ⋆.
    is_starred: bool,
}

impl Name {
    /// The binder that binds nothing.
    pub const BLANK: Name = Name::fixed("_");

    /// The words that are part of the grammar of terms, unless something binds them.
    pub const CONTEXTUAL: [&str; 30] = [
        "if0",
        "mod",
        "new",
        "callcc",
        "throw",
        "to",
        "box",
        "unbox",
        "balloc",
        "ralloc",
        "read",
        "write",
        "exhausted",
        "return",
        "raise",
        "ST",
        "TS",
        "SA",
        "AS",
        "MC",
        "CM",
        "FC",
        "CF",
        "CA",
        "AC",
        "FCA",
        "ACF",
        "closures",
        "allocate",
        "anf",
    ];

    pub const fn fixed(text: &'static str) -> Name {
        Name { text, from_let: false, is_written: false, is_starred: false }
    }

    /// A name that the user wrote.
    pub fn new(text: &str) -> Name {
        static NAMES: LazyLock<Mutex<FxHashSet<&'static str>>> = LazyLock::new(Mutex::default);
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let text = names.get(text).copied().unwrap_or_else(|| String::leak(text.to_owned()));
        names.insert(text);
        Name { is_written: true, ..Name::fixed(text) }
    }

    /// Marks the lambda that a `let` stands for, so that it prints as it was written.
    pub fn in_let(self) -> Name {
        Name { from_let: true, ..self }
    }

    pub fn starred(self, is_starred: bool) -> Name {
        Name { is_starred, ..self }
    }

    pub fn is_starred(self) -> bool {
        self.is_starred
    }

    pub fn is_in_let(self) -> bool {
        self.from_let
    }

    /// Whether it is the user's, and not one that a translation made up.
    pub fn is_written(self) -> bool {
        self.is_written
    }

    pub fn text(self) -> &'static str {
        self.text
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.is_starred == other.is_starred
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
