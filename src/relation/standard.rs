//! Finds the clauses of a definition that are those of the standard Kripke relation. The rules for
//! state and control are sound for those alone.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::elaborate::{ROLES, elaborate};
use super::spelling::spell;
use super::{Clause, FormulaId, Roles, Rules};
use crate::syntax::{Diagnostic, Source, parse_definition};

/// How a definition compares with the variant of the standard relation that it is nearest to.
#[derive(Debug)]
pub struct Likeness {
    pub variant: Variant,
    /// The bodies of its clauses for V, K, E and G that the variant has too.
    standard: FxHashSet<FormulaId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// A continuation expects its result in a public future.
    Public,
    /// The same, and no program stops in a world that is inconsistent.
    Inconsistent,
    /// A continuation may be resumed in any future, as under control. With inconsistent states too, K
    /// would have no continuation that stops, so there is no such variant.
    Control,
}

impl Likeness {
    pub fn is_standard(&self, clause: &Clause) -> bool {
        self.standard.contains(&clause.body)
    }
}

/// Each variant, with the clause that it puts in the place of one in `standard.rel`.
const VARIANTS: [(Variant, &str); 3] = [
    (Variant::Public, ""),
    (
        Variant::Inconsistent,
        "O(w, s, t) = forall (h1, h2) : w. match direction
           | <~ => steps(h1[s]) <= w implies halts(h2[t]) and w is consistent
           | >~ => steps(h2[t]) <= w implies halts(h1[s]) and w is consistent",
    ),
    (Variant::Control, "K[T](w, k1, k2) = forall w' <= w, (a, b) in V[T](w'). O(w', k1[a], k2[b])"),
];

pub fn compare(rules: &Rules, roles: Roles) -> Result<Likeness, Diagnostic> {
    static SPELLINGS: LazyLock<[Result<FxHashSet<String>, Diagnostic>; 3]> =
        LazyLock::new(|| VARIANTS.map(|(_, change)| spellings(change)));
    let own = Vec::from_iter(spelled(rules));
    let likeness = |number: usize| {
        let known = SPELLINGS[number].as_ref().map_err(Clone::clone)?;
        let standard = own.iter().filter(|(_, text)| known.contains(text)).map(|(body, _)| *body).collect();
        Ok(Likeness { variant: VARIANTS[number].0, standard })
    };
    let agreement = |likeness: &Likeness| {
        let clauses =
            [roles.continuations, roles.terms].into_iter().flat_map(|id| &rules.predicate(id).clauses);
        clauses.filter(|clause| likeness.is_standard(clause)).count()
    };
    (1..VARIANTS.len()).try_fold(likeness(0)?, |best, number| {
        likeness(number).map(|next| if agreement(&next) > agreement(&best) { next } else { best })
    })
}

fn spellings(change: &str) -> Result<FxHashSet<String>, Diagnostic> {
    let common = parse_definition(&Source::new("(standard)", include_str!("standard.rel")))?;
    let variant = parse_definition(&Source::new("(standard)", format!("relation variant\n{change}")))?;
    let (rules, _) = elaborate(&[], &[&common.clauses, &variant.clauses], Vec::new(), None)?;
    Ok(spelled(&rules).map(|(_, text)| text).collect())
}

fn spelled(rules: &Rules) -> impl Iterator<Item = (FormulaId, String)> {
    let roles = rules.predicates.iter().filter(|own| ROLES.iter().any(|(name, _)| *name == own.name));
    roles.flat_map(move |role| {
        let clauses = role.clauses.iter();
        clauses
            .filter_map(move |clause| Some((clause.body, format!("{}{}", role.name, spell(rules, clause)?))))
    })
}
