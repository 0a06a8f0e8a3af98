//! Well-typed values, terms and contexts of one language, in its grammar.

use super::alike::near_miss;
use super::site::{Blank, Site, arms, bind, named};
use super::{Choices, Types};
use crate::calculus::stepper::Focus;
use crate::calculus::{Features, Former, Kind, Language, Side, SymbolId, Term, Type, Typer};

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    language: Language,
    /// In a combined language, that of the dialect for the types that both dialects have.
    side: Side,
}

impl Terms {
    pub fn of(language: Language) -> Terms {
        Terms { language, side: Side::Left }
    }

    pub fn in_dialect(self, side: Side) -> Terms {
        Terms { side, ..self }
    }

    pub fn language(self) -> Language {
        self.language
    }

    /// The types of its dialect.
    pub fn types(self) -> Types {
        Types::of(self.language.dialect(self.side))
    }

    /// The type of a whole program: one of `types`, unless the language observes booleans.
    pub fn answer_type(self, choices: &mut Choices, types: Types) -> Type {
        if self.language.observes_booleans() { Type::bool() } else { types.of_terms(choices) }
    }

    /// The side of the dialect that its terms of this type are in.
    pub fn side_for(self, ty: Type) -> Side {
        self.language.dialect_for(ty, self.side)
    }

    /// The type of its terms that give a `ty`. Among exceptions, `A` stands for `E(0, A)`.
    pub fn term_type(self, ty: Type) -> Type {
        self.site(&[], &[ty]).0.lifted(ty)
    }

    /// Any closed term of the dialect, and its type.
    #[cfg(test)]
    pub fn program(self, choices: &mut Choices) -> (Term, Type) {
        let ty = self.types().of_terms(choices);
        (self.term(choices, &[], ty), ty)
    }

    /// A closed value, unless none is found.
    pub fn value(self, choices: &mut Choices, ty: Type) -> Option<Term> {
        self.value_in(choices, &[], ty)
    }

    /// A term of `term_type(ty)` whose free variables have the types of `scope`, innermost last.
    ///
    /// It may diverge. In a total language, it is an ill-typed `omega` if the type has no terms, which
    /// is true of no type that [`Types`] gives.
    pub fn term(self, choices: &mut Choices, scope: &[Type], ty: Type) -> Term {
        self.term_in(choices, &visible(scope), ty)
    }

    /// Two terms that are likely to be equivalent. Some are near misses.
    pub fn alike(self, choices: &mut Choices, scope: &[Type], ty: Type) -> [Term; 2] {
        let (site, variables) = self.site(&visible(scope), &[ty]);
        let pair = site.alike(choices, site.lifted(ty)).and_then(|pair| finish_both(&site, &variables, pair));
        pair.unwrap_or_else(|| [(); 2].map(|()| self.omega(ty)))
    }

    /// The same for values.
    pub fn alike_values(self, choices: &mut Choices, ty: Type) -> Option<[Term; 2]> {
        let (site, _) = self.site(&[], &[ty]);
        finish_both(&site, &[], site.alike_values(choices, ty)?)
    }

    /// A closed evaluation context that takes a `hole` to a `ty`, both of them types of terms.
    pub fn continuation(self, choices: &mut Choices, hole: Type, ty: Type) -> Term {
        self.around(choices, [hole, ty], true)
    }

    /// A closed program context that takes a closed term of type `hole` to a `ty`. With tail calls
    /// alone, it may be one that takes only values.
    pub fn context(self, choices: &mut Choices, hole: Type, ty: Type) -> Term {
        self.around(choices, [hole, ty], false)
    }

    /// The same for contexts, which with `is_evaluated` are evaluation contexts.
    pub fn alike_contexts(
        self,
        choices: &mut Choices,
        types @ [hole, ty]: [Type; 2],
        is_evaluated: bool,
    ) -> [Term; 2] {
        let context =
            |choices: &mut Choices| choices.layer(|choices| self.around(choices, types, is_evaluated));
        let first = context(choices);
        let second = match choices.number(&[3, 3, 1, 1]) {
            0 => first.clone(),
            1 => return near_miss(choices, first),
            2 => self.never_answering(hole, ty).unwrap_or_else(|| context(choices)),
            _ => context(choices),
        };
        choices.either(Side::BOTH).arrange(first, second)
    }

    /// An evaluation context that diverges whatever it is given, if the language has one.
    pub fn never_answering(self, hole: Type, ty: Type) -> Option<Term> {
        let (site, _) = self.site(&[], &[hole, ty]);
        let (hole, ty) = (site.lifted(hole), site.lifted(ty));
        let frame = match hole.built_by(Former::Computation) {
            Some(payloads) => Kind::Handle(Blank::of(hole), arms(payloads, ty)),
            None => site.binding(hole, ty),
        };
        let part =
            |site: &Site, position, _| if position == 0 { Some(Term::hole(hole)) } else { site.omega(ty) };
        finish(&site, &[], &site.build(&frame, part)?)
    }

    pub fn omega(self, ty: Type) -> Term {
        self.language.dialect(self.side_for(ty)).omega(self.term_type(ty))
    }

    /// A term that reduces to the closed term `reduct`, in no steps or more.
    pub fn reducing_to(self, choices: &mut Choices, reduct: &Term) -> Term {
        if choices.number(&[2, choices.growing(8)]) == 0 {
            return reduct.clone();
        }
        // With no `;`, the steps go in front, where every grammar allows them.
        let (focus, has_sequence) = (Focus::of(reduct), self.language.has(Features::SEQUENCE));
        let frames = has_sequence.then(|| choices.one_of((0..=focus.frames()).rev()).unwrap_or(0));
        let next = frames.and_then(|frames| focus.enclosing(frames)).unwrap_or(reduct).clone();
        let Some(ty) = Typer::new(self.language).type_of(&next) else { return reduct.clone() };
        let earlier = match choices.number(&[2, 2, 2, if next.is_value() { 3 } else { 0 }]) {
            1 => {
                named(Kind::If(Term::bool(false), choices.part(|choices| self.term(choices, &[], ty)), next))
            }
            _ if !has_sequence => named(Kind::If(Term::bool(true), next.clone(), next)),
            0 => named(Kind::Seq(Term::unit(), next)),
            3 if next.is_value() => Term::pair(next.clone(), next).project(Side::Left),
            _ => bind(Type::unit(), Term::unit(), next),
        };
        let whole = frames.map_or_else(|| earlier.clone(), |frames| focus.replace(frames, earlier.clone()));
        choices.part(|choices| self.reducing_to(choices, &whole))
    }

    pub(super) fn value_in(self, choices: &mut Choices, scope: &[Option<Type>], ty: Type) -> Option<Term> {
        let (site, variables) = self.site(scope, &[ty]);
        finish(&site, &variables, &site.value(choices, ty)?)
    }

    /// A variable with no type is not used.
    pub(super) fn term_in(self, choices: &mut Choices, scope: &[Option<Type>], ty: Type) -> Term {
        let (site, variables) = self.site(scope, &[ty]);
        let term = site.term(choices, site.lifted(ty)).and_then(|term| finish(&site, &variables, &term));
        term.unwrap_or_else(|| self.omega(ty))
    }

    fn around(self, choices: &mut Choices, types @ [hole, ty]: [Type; 2], is_evaluated: bool) -> Term {
        let (site, _) = self.site(&[], &types);
        let hole = site.lifted(hole);
        let context = site.around(choices, hole, ty, is_evaluated).and_then(|term| finish(&site, &[], &term));
        context.unwrap_or_else(|| bind(hole, Term::hole(hole), self.omega(ty)))
    }

    /// The top of a term in a dialect that has these types, and its variables.
    fn site(self, scope: &[Option<Type>], types: &[Type]) -> (Site, Vec<SymbolId>) {
        let side = types.iter().fold(self.side, |side, &ty| self.language.dialect_for(ty, side));
        let mut site = Site::new(self.language, side, scope.iter().flatten().chain(types).copied());
        let variables = scope.iter().map(|&ty| site.bind(ty)).collect();
        (site, variables)
    }
}

fn visible(scope: &[Type]) -> Vec<Option<Type>> {
    scope.iter().copied().map(Some).collect()
}

/// The term with its nested operands named, and with indices for its free variables.
fn finish(site: &Site, variables: &[SymbolId], term: &Term) -> Option<Term> {
    let named = site.language.desugar(term, site.side, &[]);
    debug_assert!(named.is_some(), "`{}` cannot name the operands of {term}", site.language);
    Some(named?.capture(variables))
}

fn finish_both(site: &Site, variables: &[SymbolId], [left, right]: [Term; 2]) -> Option<[Term; 2]> {
    Some([finish(site, variables, &left)?, finish(site, variables, &right)?])
}
