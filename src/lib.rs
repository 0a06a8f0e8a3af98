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
//! `Proved` and `Refuted` come with evidence. The other verdicts say that the search ended without
//! any, and [`Settings`] says how far it may go.
//!
//! # Bad input
//!
//! Loading gives every problem as a [`Diagnostic`], with its place and its cause:
//!
//! ```
//! let errors = logrel::ClaimFile::parse("a.lr", "claim c: run[fix] x => unit").unwrap_err();
//! assert_eq!((errors[0].line(), errors[0].column()), (1, 19));
//! eprint!("{}", errors[0].render(false));
//! ```
//!
//! # Other tools' files
//!
//! A file whose name ends in `.bils`, `.pbl` or `.pbil` is read in the ML dialect of Hobbit or of
//! pcfeq, as one claim that its two sides are contextually equivalent:
//!
//! ```
//! use logrel::{ClaimFile, Settings, Verdict};
//!
//! let file = ClaimFile::parse("strict.pbl", "fun b -> b || _bot_ ||| fun b -> b").expect("it is well typed");
//! assert_eq!(file.claims()[0].check(&Settings::default()).verdict(), Verdict::Refuted);
//! ```
//!
//! # Output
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
