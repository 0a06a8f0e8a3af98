//! A claim on `EmulT`, at other depths of emulation.
//!
//! Operators are expanded when a claim is loaded, so its terms have forgotten their depth. The claim
//! is therefore written out again, with the abbreviations that it uses and other numbers, and loaded.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::calculus::{Depth, Type, TypeKind, deep};
use crate::claim::{Assertion, Claim, ClaimFile, Form};
use crate::syntax::ast::{self, JudgementKind, Operator, RelationName, Statement, TermKind};
use crate::syntax::{Diagnostic, Source, Span, parse_claim_file};

/// A claim with its depth left open.
pub struct Family {
    /// The depth that the claim is written at: that of the first `EmulT` in its type.
    pub own: Depth,
    source: Arc<Source>,
    /// The statements of a file that holds the claim alone, last first.
    statements: Vec<Template>,
}

struct Template {
    keyword: String,
    body: Span,
    /// Each number that follows the depth, and how far below the depth it is.
    depths: Vec<(Span, i64)>,
}

/// Walks backwards through a file, and keeps the statements that the claim depends on.
struct Collector {
    own: i64,
    wanted_types: FxHashSet<String>,
    wanted_defs: FxHashSet<String>,
    /// Those found since the last statement was kept.
    depths: Vec<(Span, i64)>,
    statements: Vec<Template>,
    /// Diamonds of imports can be exponential as a tree, and files can change after they are loaded.
    imports_left: u32,
}

impl Family {
    /// `None` if the claim is not on `EmulT`.
    pub fn of(claim: &Claim) -> Option<Family> {
        let Assertion::Related { form, comparison, .. } = &claim.assertion else { return None };
        let whole = if let Form::Context(whole) = form { Some(*whole) } else { None };
        let scope = comparison.scope.iter().map(|(_, ty)| *ty);
        let own = [comparison.ty].into_iter().chain(whole).chain(scope).find_map(first_depth)?;

        let source = claim.span.source();
        let mut statements = parse_claim_file(source).ok()?.statements;
        let is_claim =
            |statement: &_| matches!(statement, Statement::Claim(it) if it.name.text() == claim.name);
        statements.truncate(statements.iter().position(is_claim)? + 1);
        let Some(Statement::Claim(written)) = statements.pop() else { return None };
        let mut collector = Collector {
            own: own.0.into(),
            wanted_types: FxHashSet::default(),
            wanted_defs: FxHashSet::default(),
            depths: Vec::new(),
            statements: Vec::new(),
            imports_left: 1_000,
        };
        collector.claim(&written);
        collector.abbreviations(&statements);
        let relation = statements.iter().rev().find_map(|statement| match statement {
            Statement::Relation(RelationName::Bundled(ast::Word(span)) | RelationName::Path(_, span)) => {
                Some(span)
            }
            _ => None,
        });
        collector.keep("relation ".to_owned(), relation?);
        Some(Family { own, source: Arc::clone(source), statements: collector.statements })
    }

    /// The claim at a depth, or why there is none: usually because it is ill-typed there.
    pub fn at(&self, depth: Depth) -> Result<Assertion, Vec<Diagnostic>> {
        let text = self.statements.iter().rev().map(|statement| statement.at(depth) + "\n").collect();
        let file = ClaimFile::from_source(&self.source.edited(text))?;
        file.claims().first().map(|claim| claim.assertion.clone()).ok_or_else(Vec::new)
    }
}

fn first_depth(mut ty: Type) -> Option<Depth> {
    loop {
        match ty.kind() {
            TypeKind::Emul(depth, ..) => return Some(depth),
            kind => ty = *kind.parts().iter().find(|part| part.has_emul())?,
        }
    }
}

impl Template {
    fn at(&self, depth: Depth) -> String {
        let source = self.body.source().text();
        let (mut text, mut copied) = (self.keyword.clone(), self.body.bytes().start);
        for (number, below) in &self.depths {
            text += source.get(copied..number.bytes().start).unwrap_or_default();
            text += &(i64::from(depth.0) - below).max(0).to_string();
            copied = number.bytes().end;
        }
        text + source.get(copied..self.body.bytes().end).unwrap_or_default()
    }
}

impl Collector {
    fn keep(&mut self, keyword: String, body: &Span) {
        let mut depths = std::mem::take(&mut self.depths);
        depths.sort_by_key(|(number, _)| number.bytes().start);
        self.statements.push(Template { keyword, body: body.clone(), depths });
    }

    fn claim(&mut self, claim: &ast::Claim) {
        if let JudgementKind::Related { form, comparison, .. } = &claim.judgement.kind {
            let whole = if let ast::Form::Context(whole) = form { Some(whole) } else { None };
            let scope = comparison.scope.iter().map(|(_, ty)| ty);
            scope.chain([&comparison.ty]).chain(whole).for_each(|ty| self.ty(ty));
            comparison.terms.iter().for_each(|term| self.term(term));
        }
        self.keep(String::new(), &claim.span);
    }

    fn abbreviations(&mut self, statements: &[Statement]) {
        for statement in statements.iter().rev() {
            match statement {
                Statement::Type(name, body) if self.wanted_types.remove(name.text()) => {
                    self.ty(body);
                    self.keep(format!("type {} = ", name.text()), &body.span);
                }
                Statement::Def(name, body) if self.wanted_defs.remove(name.text()) => {
                    self.term(body);
                    self.keep(format!("def {} = ", name.text()), &body.span);
                }
                Statement::Import(path, span) if self.imports_left > 0 => {
                    self.imports_left -= 1;
                    let source = Source::read(&span.source().resolve(path), Some(span)).ok();
                    let imported = source.and_then(|source| Some(parse_claim_file(&source).ok()?.statements));
                    deep(|| self.abbreviations(&imported.unwrap_or_default()));
                }
                _ => {}
            }
        }
    }

    /// Notes a number if it is the claim's depth, or reaches that depth with `step` added.
    fn depth(&mut self, number: &ast::Number, step: i64) {
        let below = [0, step].into_iter().find(|&below| number.constant.saturating_add(below) == self.own);
        self.depths.extend(below.map(|below| (number.span.clone(), below)));
    }

    fn ty(&mut self, ty: &ast::Type) {
        deep(|| match &*ty.kind {
            ast::TypeKind::Name(name) => self.wanted_types.extend([name.text().to_owned()]),

            ast::TypeKind::Btt(depth, target) | ast::TypeKind::Emul(depth, _, target) => {
                self.depth(depth, 0);
                self.ty(target);
            }
            kind => kind.parts().into_iter().for_each(|(_, part)| self.ty(part)),
        });
    }

    fn term(&mut self, term: &ast::Term) {
        match &*term.kind {
            TermKind::Name(name) => self.wanted_defs.extend([name.text().to_owned()]),
            TermKind::Operator(Operator::Emulate(depth, _)) => self.depth(depth, 0),
            TermKind::Operator(
                Operator::Backtranslate(depth, ty, _)
                | Operator::Inject(depth, ty)
                | Operator::Extract(depth, ty),
            ) => {
                self.depth(depth, 0);
                self.ty(ty);
            }
            TermKind::Operator(Operator::Upgrade(depth, by, ty) | Operator::Downgrade(depth, by, ty)) => {
                self.depth(depth, by.constant);
                self.ty(ty);
            }
            kind => kind.annotation().into_iter().for_each(|ty| self.ty(ty)),
        }
        deep(|| term.kind.parts().into_iter().for_each(|(_, part)| self.term(part)));
    }
}
