//! Claim files, from text to checked claims.

mod abbreviations;
mod elaborate;
mod file;
mod instance;
mod island;
mod ml;
mod print;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use self::elaborate::Expansion;
pub use self::file::{Loader, Scope};
pub use self::instance::{Binding, Bindings, Code, Instantiator};
pub use self::island::IslandHint;
use crate::calculus::{Horizon, Kind, Language, Name, Side, Steps, Term, Type, World};
use crate::relation::Definition;
use crate::syntax::{Diagnostic, Source, Span};

/// The claims of one file, all of them well typed.
#[derive(Debug)]
pub struct ClaimFile {
    claims: Vec<Claim>,
    warnings: Vec<Diagnostic>,
}

impl ClaimFile {
    /// Reads a claim file, with its imports and its relations.
    ///
    /// # Errors
    ///
    /// Every problem that was found. One is enough to withhold all of the file's claims.
    pub fn load(path: impl AsRef<Path>) -> Result<ClaimFile, Vec<Diagnostic>> {
        ClaimFile::from_source(&Source::read(path.as_ref(), None).map_err(|error| vec![error])?)
    }

    /// Reads claims from text. `name` stands for the file in errors, and paths in the text start
    /// from the working folder.
    ///
    /// # Errors
    ///
    /// As for [`ClaimFile::load`].
    pub fn parse(name: &str, text: &str) -> Result<ClaimFile, Vec<Diagnostic>> {
        ClaimFile::from_source(&Source::from_bytes(name, text.into()).map_err(|error| vec![error])?)
    }

    pub(crate) fn from_source(source: &Arc<Source>) -> Result<ClaimFile, Vec<Diagnostic>> {
        Loader::default().load(source).map(|(file, _)| file)
    }

    /// The claims, in source order.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// What is odd, but not wrong, about the relations that the file uses.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// A named, well-typed statement about terms, and the verdict that its author expects.
#[derive(Clone, Debug)]
pub struct Claim {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) assertion: Assertion,
    pub(crate) expectation: Expectation,
    /// The relation that was current where the claim stands.
    pub(crate) relation: Option<Arc<Definition>>,
}

impl Claim {
    /// The claim's name, which is unique in its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The verdict that the claim's author expects.
    pub fn expectation(&self) -> Expectation {
        self.expectation
    }
}

/// The `expect` part of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// Met by `proved` alone.
    Proved,
    /// Met by `refuted` alone.
    Refuted,
    /// Met by `proved` and by `bounded`. It is the default.
    Unrefuted,
}

impl Expectation {
    const ALL: [Expectation; 3] = [Expectation::Proved, Expectation::Refuted, Expectation::Unrefuted];

    fn name(self) -> &'static str {
        match self {
            Expectation::Proved => "proved",
            Expectation::Refuted => "refuted",
            Expectation::Unrefuted => "unrefuted",
        }
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Debug)]
pub enum Assertion {
    /// With no world, it is about every index.
    Related {
        definition: Arc<Definition>,
        form: Form,
        comparison: Comparison,
        at: Option<World>,
    },
    Equiv {
        language: Language,
        comparison: Comparison,
    },
    /// With no result, the term diverges.
    Run {
        language: Language,
        term: Term,
        result: Option<RunResult>,
    },
    Types {
        language: Language,
        types: [Type; 2],
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Value,
    Cont,
    Term,
    /// With the type of the whole; the comparison has that of the hole.
    Context(Type),
}

#[derive(Clone, Debug)]
pub struct Comparison {
    /// The free variables of the terms, innermost last.
    pub scope: Vec<(Name, Type)>,
    pub terms: [Term; 2],
    pub direction: Direction,
    pub ty: Type,
    pub dialects: Dialects,
    /// Advice for the search, which changes nothing of what is claimed.
    pub hints: Vec<Hint>,
    pub islands: Vec<IslandHint>,
}

/// In a combined language, the side of the dialect that the terms are in, and that of each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dialects {
    pub terms: Side,
    pub variables: Vec<Side>,
}

/// A relation to try where one has to be chosen.
#[derive(Clone, Debug)]
pub struct Hint {
    pub name: String,
    /// The pseudo-type that stands for it in its rows.
    pub relation: Type,
    /// Pairs of values, each with the variables that it may use: related values, of these pseudo-types.
    pub rows: Vec<HintRow>,
}

pub type HintRow = (Vec<(Name, Type)>, [Term; 2]);

impl Assertion {
    pub fn comparison(&self) -> Option<&Comparison> {
        match self {
            Assertion::Related { comparison, .. } | Assertion::Equiv { comparison, .. } => Some(comparison),
            Assertion::Run { .. } | Assertion::Types { .. } => None,
        }
    }
}

impl Comparison {
    /// A comparison with no hints, whose terms are in the source dialect if their language has two.
    pub fn new(scope: Vec<(Name, Type)>, terms: [Term; 2], direction: Direction, ty: Type) -> Comparison {
        let dialects = Dialects { terms: Side::Left, variables: vec![Side::Left; scope.len()] };
        Comparison { scope, terms, direction, ty, dialects, hints: Vec::new(), islands: Vec::new() }
    }

    /// The terms with a lambda for each free variable.
    pub fn abstracted(&self) -> [Term; 2] {
        let bind = |body, &(name, ty): &(Name, Type)| Term::new(Kind::Lambda(name, ty, body));
        self.terms.each_ref().map(|term| self.scope.iter().rfold(term.clone(), bind))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The termination of this side implies that of the other: `<~` from the left, `>~` from the right.
    From(Side),
    Both,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Direction::From(side) => ["<~", ">~"][*side],
            Direction::Both => "~",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RunResult {
    pub value: Term,
    pub steps: Option<Steps>,
    pub horizon: Option<Horizon>,
}
