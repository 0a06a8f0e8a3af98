//! Printing. A `Printer` writes valid input; `Display` writes a short form for messages.

mod layout;
mod sharing;

use std::fmt;

use self::layout::{Layout, Style};
use self::sharing::Sharing;
use super::{Language, Term, Type};

/// Prints terms and types so that they parse back to themselves.
///
/// What is large as a tree and small as a graph is printed once, in `preamble`, and named after that.
pub struct Printer {
    sharing: Sharing,
    width: usize,
}

impl Default for Printer {
    fn default() -> Printer {
        Printer::with_width(100)
    }
}

impl Printer {
    pub fn with_width(width: usize) -> Printer {
        Printer { sharing: Sharing::default(), width }
    }

    /// A printer that never breaks a line.
    pub fn flat() -> Printer {
        Printer::with_width(usize::MAX / 4)
    }

    /// Prints a term whose free variables are named by `scope`, innermost last.
    pub fn term(&mut self, term: &Term, scope: &[&str]) -> String {
        self.sharing.study_term(term);
        Layout::render(Style::EXACT, &self.sharing, scope, self.width, |layout| layout.term(term, false))
    }

    /// Prints a term that stands where its type is already known, and so needs fewer ascriptions.
    pub fn checked_term(&mut self, term: &Term, scope: &[&str]) -> String {
        self.sharing.study_term(term);
        Layout::render(Style::EXACT, &self.sharing, scope, self.width, |layout| layout.term(term, true))
    }

    pub fn ty(&mut self, ty: Type) -> String {
        self.sharing.study_type(ty);
        Layout::render(Style::EXACT, &self.sharing, &[], self.width, |layout| layout.ty(ty))
    }

    /// The `type` and `def` statements that what was printed so far relies on, each on its own lines.
    pub fn preamble(&self) -> String {
        let sharing = &self.sharing;
        let types = sharing.types().map(|(name, ty)| {
            Layout::render(Style::EXACT, sharing, &[], self.width, |layout| layout.type_statement(&name, ty))
        });
        let defs = sharing.terms().map(|(name, term)| {
            Layout::render(Style::EXACT, sharing, &[], self.width, |layout| layout.def_statement(&name, term))
        });
        types.chain(defs).map(|statement| statement + "\n").collect()
    }
}

impl Term {
    /// The term on one line, without ascriptions, and with `…` for what lies beyond `nodes` nodes.
    pub fn sketch(&self, nodes: u64) -> String {
        self.sketch_in(&[], nodes)
    }

    /// Like `sketch`, for a term whose free variables are named by `scope`.
    pub fn sketch_in(&self, scope: &[&str], nodes: u64) -> String {
        Layout::render(Style::sketch(nodes), &Sharing::default(), scope, usize::MAX / 4, |layout| {
            layout.term(self, true)
        })
    }

    /// The type at which this is some language's `omega`, if it is.
    fn as_omega(&self) -> Option<Type> {
        use super::{Former, Kind, Side};
        let Kind::App(function, argument) = self.kind() else { return None };
        if !matches!(argument.kind(), Kind::Unit) || self.nodes() > 40 || !self.is_closed() {
            return None;
        }
        let mut inner = function;
        let ty = loop {
            match inner.kind() {
                Kind::Fix(ty, _) => break *ty,
                Kind::Lambda(_, own, _) => break own.components(Former::Arrow)?[Side::Right],
                kind => inner = kind.parts().next()?,
            }
        };
        let result = ty.components(Former::Arrow)?[Side::Right];
        Language::SIMPLY_TYPED.iter().any(|language| language.omega(result) == *self).then_some(result)
    }
}

impl Type {
    /// The type on one line, with `…` for what lies beyond `nodes` nodes.
    pub fn sketch(self, nodes: u64) -> String {
        Layout::render(Style::sketch(nodes), &Sharing::default(), &[], usize::MAX / 4, |layout| {
            layout.ty(self)
        })
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sketch(120))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sketch(60))
    }
}
