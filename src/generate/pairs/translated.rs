//! Pairs for the languages that have no lambdas and `;` in common to build on. Two terms that are
//! alike are made in one language, and then one of them is translated into the other.

use super::Pairs;
use crate::calculus::{Features, Language, Name, Side, Term, Type, Typer, World};
use crate::generate::Choices;
use crate::generate::moves::given_by;
use crate::translate::{Free, Pass, Reading, Scheme};

impl Pairs {
    pub fn is_simply_typed(&self) -> bool {
        self.definition.languages.iter().all(|language| Language::SIMPLY_TYPED.contains(language))
    }

    /// The side whose types index the relation.
    pub(super) fn home(&self) -> Side {
        if self.reading() == Reading::Universal { Side::Right } else { Side::Left }
    }

    fn reading(&self) -> Reading {
        self.definition.translation.map_or(Reading::Same, |translation| translation.reading)
    }

    /// The type that indexes terms that give a `ty`. Where the right side has exceptions, that is a
    /// computation.
    pub fn term_type(&self, ty: Type) -> Type {
        let right = self.definition.languages[Side::Right];
        if ty.is_computation() || !right.dialect(self.dialect).has(Features::EXCEPTIONS) {
            return ty;
        }
        let raised = match self.definition.translation.map(|own| (own.reading, own.scheme)) {
            Some((Reading::Compiled, Scheme::Converting(convention))) => convention.exception(),
            _ => None,
        };
        Type::computation(raised.unwrap_or_else(Type::empty), ty)
    }

    /// An index as a type of the home side.
    fn at_home(&self, ty: Type) -> Type {
        if self.reading() == Reading::Compiled { given_by(ty) } else { ty }
    }

    pub(super) fn translated_values(&mut self, choices: &mut Choices, ty: Type) -> Option<[Term; 2]> {
        let pair = choices.layer(|choices| self.on(self.home()).alike_values(choices, self.at_home(ty)))?;
        let pass = if ty.is_computation() { Pass::Compile } else { Pass::CompileValue };
        self.across(pair, pass, &[], ty).filter(|pair| pair.iter().all(Term::is_value))
    }

    pub(super) fn translated_terms(
        &mut self,
        choices: &mut Choices,
        scope: &[Type],
        ty: Type,
        world: World,
    ) -> [Term; 2] {
        let ty = self.term_type(ty);
        let pair = if choices.number(&[4, 1]) == 0 {
            let pair = choices.layer(|choices| self.on(self.home()).alike(choices, scope, self.at_home(ty)));
            self.across(pair, Pass::Compile, scope, ty)
        } else {
            choices.layer(|choices| self.values(choices, ty, world))
        };
        pair.unwrap_or_else(|| {
            Side::BOTH.map(|side| {
                let (scope, ty) = (self.scope_on(side, scope), self.sides(ty)[side]);
                choices.part(|choices| self.on(side).term(choices, &scope, ty))
            })
        })
    }

    pub(super) fn translated_continuations(&mut self, choices: &mut Choices, hole: Type) -> [Term; 2] {
        let terms = self.on(self.home());
        let whole = choices.part(|choices| terms.answer_type(choices, terms.types().first_order()));
        self.translated_contexts(choices, [hole, whole], true)
    }

    pub(super) fn translated_contexts(
        &mut self,
        choices: &mut Choices,
        types: [Type; 2],
        is_evaluated: bool,
    ) -> [Term; 2] {
        let (types @ [hole, whole], home) = (types.map(|ty| self.term_type(ty)), self.on(self.home()));
        let pair = choices
            .layer(|choices| home.alike_contexts(choices, types.map(|ty| self.at_home(ty)), is_evaluated));
        let pair = self.across(pair, Pass::Compile, &[], whole);
        pair.filter(|pair| !is_evaluated || pair.iter().all(Term::is_evaluation_context)).unwrap_or_else(
            || {
                Side::BOTH.map(|side| {
                    let (terms, [hole, whole]) =
                        (self.on(side), [hole, whole].map(|ty| self.sides(ty)[side]));
                    choices.part(|choices| terms.continuation(choices, hole, whole))
                })
            },
        )
    }

    /// The pair with the side that is away from home translated, if that makes it a pair at `ty`.
    fn across(&mut self, mut pair: [Term; 2], compile: Pass, scope: &[Type], ty: Type) -> Option<[Term; 2]> {
        let (home, away) = (self.home(), self.home().other());
        if self.reading() != Reading::Same {
            let translator = self.kernel.translator()?;
            let back = Pass::Backtranslate(translator.translation().combined(), home);
            let free: Vec<Free> =
                scope.iter().map(|&ty| Free { name: Name::fixed("x"), ty, side: home }).collect();
            pair[away] = translator.apply([compile, back][home], &pair[away], &free).ok()?;
        }
        let found =
            Typer::new(self.definition.languages[away]).type_in(&self.scope_on(away, scope), &pair[away]);
        (found == Some(self.sides(ty)[away])).then_some(pair)
    }

    fn scope_on(&mut self, side: Side, scope: &[Type]) -> Vec<Type> {
        scope.iter().map(|&ty| self.sides(ty)[side]).collect()
    }
}
