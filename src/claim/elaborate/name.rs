//! What a name stands for: a variable, or a `def`.

use std::mem::replace;
use std::rc::Rc;

use super::draft::{Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, Hole, Identity, Variable};
use crate::calculus::{Features, Kind, Name, Type, TypeKind, Var, Wrapper, grammar};
use crate::claim::Binding;
use crate::claim::abbreviations::Abbreviation;
use crate::syntax::ast::{self, Word};
use crate::syntax::{Span, suggestion};
use crate::translate::Scheme;

impl Elaborator<'_> {
    /// A variable that the current dialect binds.
    pub(super) fn variable(&self, name: Name, ty: Partial) -> Variable {
        Variable { name, ty, is_used: false, tier: Some(self.tier), is_label: false, stands_for: None }
    }

    /// The position of the innermost term variable of this name.
    pub(super) fn lookup(&self, text: &str) -> Option<usize> {
        self.position(text, false)
    }

    fn position(&self, text: &str, is_type: bool) -> Option<usize> {
        let is_it = |own: &Variable| own.name.text() == text && own.stands_for.is_some() == is_type;
        self.variables[self.first_visible..]
            .iter()
            .rposition(is_it)
            .filter(|_| text != "_")
            .map(|found| self.first_visible + found)
    }

    pub(super) fn name(&mut self, name: &Word, expected: Partial) -> Checked<DraftId> {
        let text = name.text();
        if let Some(position) = self.lookup(text) {
            let ty = self.use_variable(&name.0, position)?;
            self.expect(&name.0, ty, expected)?;
            return Ok(self.add(Draft::Core(Kind::Var(Var((self.variables.len() - 1 - position) as u32)))));
        }
        if let Some(Binding::Code(code)) = self.binding(name) {
            return self.bound_code(name, code, expected);
        }
        if text == "_" {
            return Err(name.0.error("`_` binds nothing, so it cannot be used as a term"));
        }
        let Some(def) = self.abbreviations.defs.get(text).cloned() else {
            let visible = self.variables[self.first_visible..].iter().map(|variable| variable.name.text());
            let known = visible.chain(self.abbreviations.defs.keys().map(Rc::as_ref));
            let effects: &[&str] = match self.language.has(Features::REFERENCES) {
                true => &["new", "callcc", "throw", "unbox", "balloc", "ralloc"],
                false => &[],
            };
            let hint = match text {
                "handle" | "with" => {
                    Some("a handler is written `handle t with return x => t | raise y => t`".to_owned())
                }
                "pack" | "unpack" => Some(
                    "a package is made by `pack[T] t as T`, and opened by `unpack[a] x = t in t`".to_owned(),
                ),
                _ => suggestion(text, known.chain(["unit", "true", "false"]).chain(effects.iter().copied())),
            };
            return Err(name.0.error(format!("unknown name `{text}`")).with_notes(hint));
        };
        self.def(&def, &name.0, expected)
    }

    /// The type of a variable, if it may be used here.
    pub(super) fn use_variable(&mut self, span: &Span, position: usize) -> Checked<Partial> {
        self.require_in_code(span, position)?;
        let (here, language) = (self.tier, self.language);
        let variable = &mut self.variables[position];
        variable.is_used = true;
        let (tier, ty) = (*variable.tier.get_or_insert(here), variable.ty);
        let fits =
            |tier| language.boundaries().is_none() || language.has_type_in(self.unifier.preview(ty), tier);
        if tier == here && fits(here) {
            return self.require_unhidden(span, position).map(|()| ty);
        }
        let home =
            language.tiers().iter().copied().find(|&other| tier == here && fits(other)).unwrap_or(tier);
        let [own, other] = [home, here].map(|tier| language.dialect(tier));
        let error = span.error(format!(
            "`{}` is a variable of `{own}`, and a term of `{other}` is needed here",
            span.text()
        ));
        Err(error.with_note(format!("{}: put a boundary around it", grammar::Rule::Variables)))
    }

    /// The type variable of this name, if there is one. That of another dialect is suspended.
    pub(super) fn type_named(&self, word: &Word) -> Checked<Option<Type>> {
        let Some(position) = self.position(word.text(), true) else { return Ok(None) };
        self.require_in_code(&word.0, position)?;
        self.require_unhidden(&word.0, position)?;
        let Variable { stands_for: Some(id), tier: Some(own), .. } = self.variables[position] else {
            return Ok(None);
        };
        let (ty, conventions) = (Type::new(TypeKind::Abstract(id)), self.language.conventions());
        Ok(Some(match conventions.get(own.0..self.tier.0) {
            Some(crossed) => crossed.iter().fold(ty, |ty, &own| Type::unary(Wrapper::Suspension(own), ty)),
            None if let [only] = *conventions => Type::unary(Wrapper::Lump(only), ty),
            None if conventions.is_empty() => ty,
            None => {
                let (name, own) = (word.text(), self.language.dialect(own));
                let error = word.0.error(format!(
                    "`{name}` is a type variable of `{own}`, and this is a type of `{}`",
                    self.dialect()
                ));
                return Err(error.with_note("a type of C is held as `LumpC(T)`, and one of A as `LumpA(T)`"));
            }
        }))
    }

    fn require_in_code(&self, span: &Span, position: usize) -> Checked<()> {
        if position >= self.code_floor || self.variables[position].is_label {
            return Ok(());
        }
        let error = span.error(format!(
            "`{}` is bound outside this function, and {}",
            span.text(),
            grammar::Rule::ClosedCode
        ));
        Err(error
            .with_note("a function sees only its own parameters: pass what else it needs in an environment"))
    }

    pub(super) fn def(
        &mut self,
        def: &Rc<Abbreviation<ast::Term>>,
        used_at: &Span,
        expected: Partial,
    ) -> Checked<DraftId> {
        def.is_used.set(true);
        let key = (Identity(Rc::clone(def)), self.language, self.tier, self.translation);
        if let Some((term, ty)) = self.cache.defs.get(&key).cloned() {
            self.expect_known(used_at, ty, expected)?;
            return Ok(self.add(Draft::Done(term)));
        }
        let (first_constraint, had_hole) = (self.postponed.len(), matches!(self.hole, Hole::Found(..)));
        let abbreviations = replace(&mut self.abbreviations, def.earlier.clone());
        let first_visible = replace(&mut self.first_visible, self.variables.len());
        let note = format!("`{}` is used here, in `{}`", def.name.text(), self.dialect());
        let is_bidirectional = self.dialect().has(Features::EXISTS)
            || self.translation.is_some_and(|own| own.scheme != Scheme::Erasing);
        let own = (!(is_bidirectional && def.needs_surroundings()))
            .then(|| self.any_type(self.unifier.is_computation(expected)));
        let draft = self.in_tail(true, |this| this.term(&def.body, own.unwrap_or(expected)));
        (self.abbreviations, self.first_visible) = (abbreviations, first_visible);
        let draft = draft.map_err(|error| error.with_related(used_at, note))?;
        let Some(ty) = own else { return Ok(draft) };
        let is_context = had_hole != matches!(self.hole, Hole::Found(..));
        // The cache holds plain types, and would lose the note of what a `BtT` was made from.
        let has_origin = self.unifier.reaches(ty, |part| self.origins.contains_key(&part));
        if !is_context && !has_origin && self.unifier.is_complete(ty) {
            self.solve(first_constraint)?;
            let finished = (self.finish(draft, &def.body.span, &[])?, self.unifier.settle(ty));
            self.cache.defs.insert(key, finished);
            return self.def(def, used_at, expected);
        }
        self.expect(used_at, ty, expected).map(|()| draft)
    }
}
