//! A checker for step-indexed logical relations.
//!
//! Load a [`ClaimFile`], [check](Claim::check) each [`Claim`], and read the [`Verdict`] off its
//! [`Witness`]:
//!
//! ```
//! use logrel::{ClaimFile, Settings, Verdict};
//!
//! let text = r"
//!     relation fix_iso
//!     def not = \x: Bool. if x then false else true
//!     claim compiles: term not ~ compile(not) : Bool -> Bool
//!     claim is_not_id: term not <~ \x: Bool. x : Bool -> Bool at 30
//! ";
//! let file = ClaimFile::parse("example.lr", text).expect("the claims are well typed");
//! let verdicts: Vec<Verdict> =
//!     file.claims().iter().map(|claim| claim.check(&Settings::default()).verdict()).collect();
//! assert_eq!(verdicts, [Verdict::Proved, Verdict::Refuted]);
//! ```
//!
//! The library prints nothing. It reports its progress through [`tracing`].

mod arithmetic;
mod calculus;
mod check;
mod claim;
mod cli;
mod generate;
mod logic;
#[cfg(test)]
mod properties;
mod regress;
mod relation;
mod syntax;
mod translate;
mod witness;

pub use check::Settings;
pub use claim::{Claim, ClaimFile, Expectation};
#[doc(hidden)]
pub use cli::main;
pub use logic::Verdict;
pub use syntax::Diagnostic;
pub use witness::Witness;
