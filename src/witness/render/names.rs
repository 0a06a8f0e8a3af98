//! The user's own words for terms and types. Checking sees only what they expand to, which is far longer.

use crate::calculus::{Former, Side, Term, Type};
use crate::claim::{Assertion, Claim, Expansion, Loader};
use crate::syntax::ast::{self, JudgementKind, Phrase, Statement};
use crate::syntax::{Source, Span, parse_claim_file};

use super::card::without_comments;

/// A term this small says more than its name does.
const PLAIN: u64 = 6;
/// Every claim of a report reads the text before it again, which is quadratic, so that is done only this far.
const FURTHEST: usize = 1 << 18;

#[derive(Default)]
pub struct Names {
    /// The two terms of the claim, as it writes them.
    terms: Vec<(Side, Term, String)>,
    /// The type of the claim as it writes it, and the types that its file names.
    types: Vec<(Type, String)>,
    /// How an annotation is printed, and the same with the name of its type.
    annotations: Vec<[String; 2]>,
}

impl Names {
    pub fn of(claim: &Claim) -> Names {
        let mut names = Names { types: declared_types(claim).unwrap_or_default(), ..Names::default() };
        let statements = parse_claim_file(&Source::new("", claim.span.text())).unwrap_or_default().statements;
        if let [Statement::Claim(ast::Claim { judgement, .. })] = &statements[..]
            && let JudgementKind::Related { comparison: written, .. }
            | JudgementKind::Equiv { comparison: written, .. } = &judgement.kind
            && let Assertion::Related { comparison, .. } | Assertion::Equiv { comparison, .. } =
                &claim.assertion
        {
            let text = |span: &Span| without_comments(span.text());
            let terms = Side::BOTH
                .map(|side| (side, comparison.terms[side].clone(), text(&written.terms[side].span)));
            names.terms.extend(terms.into_iter().filter(|(_, term, _)| term.nodes() > PLAIN));
            // A claim at `A` may have been lifted to `E(0, A)`, which must not go by the name of `A`.
            let is_spelt_out = matches!(
                *written.ty.kind,
                ast::TypeKind::Binary(Former::Computation, _)
                    | ast::TypeKind::Translated { of_terms: true, .. }
            );
            if is_spelt_out || !comparison.ty.is_computation() {
                names.types.push((comparison.ty, text(&written.ty.span)));
            }
        }
        for (ty, name) in &names.types {
            let whole = ty.sketch(24);
            if name.len() < whole.len() && !whole.contains('…') {
                let places = [["[", "]"], [": ", ". "]];
                names.annotations.extend(
                    places.map(|[before, after]| [&whole, name].map(|ty| format!("{before}{ty}{after}"))),
                );
            }
        }
        names
    }

    /// A term as the claim writes it, if it is the claim's and that is no longer than a sketch would be.
    pub fn term(&self, term: &Term, side: Option<Side>, scope: &[&str], room: u64) -> String {
        let written = self.terms.iter().find(|(own, known, _)| Some(*own) == side && known == term);
        match written {
            Some((.., text)) if fits(text, room) => text.clone(),
            _ => self.annotated(term.sketch_in(scope, room)),
        }
    }

    pub fn ty(&self, ty: Type, room: u64) -> String {
        let written = self.types.iter().find(|(known, text)| *known == ty && fits(text, room));
        written.map_or_else(|| ty.sketch(room), |(_, text)| text.clone())
    }

    /// A sketch with names for the types in it. Only a whole annotation is replaced, never a part of one.
    pub fn annotated(&self, sketch: String) -> String {
        self.annotations.iter().fold(sketch, |sketch, [whole, named]| {
            if sketch.contains(whole) { sketch.replace(whole, named) } else { sketch }
        })
    }
}

fn fits(text: &str, room: u64) -> bool {
    text.chars().count() as u64 <= 24 + 3 * room
}

/// The compound types that have a name where the claim stands.
fn declared_types(claim: &Claim) -> Option<Vec<(Type, String)>> {
    let source = claim.span.source();
    let before = source.text().get(..claim.span.bytes().start).filter(|text| text.len() <= FURTHEST)?;
    let (mut text, mut declared) = (String::new(), Vec::new());
    for statement in parse_claim_file(&source.edited(before.to_owned())).ok()?.statements {
        match statement {
            Statement::Import(_, path) => text += &format!("import {}\n", path.text()),
            Statement::Type(name, body) => {
                text += &format!("type {} = {}\n", name.text(), body.span.text());
                declared.push(name);
            }
            _ => {}
        }
    }
    let (_, mut scope) = Loader::default().load(&source.edited(text)).ok()?;
    scope.relation.clone_from(&claim.relation);
    let meaning = |name: ast::Word| {
        let phrase = Phrase::Type(ast::Type::new(name.0.clone(), ast::TypeKind::Name(name.clone())));
        match scope.expand(&phrase, None) {
            Ok(Expansion::Type(ty)) if ty.nodes() > 1 => Some((ty, name.text().to_owned())),
            _ => None,
        }
    };
    Some(declared.into_iter().rev().take(64).filter_map(meaning).collect())
}
