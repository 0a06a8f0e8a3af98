//! Pairs on which two definitions might disagree.

use std::sync::Arc;

use crate::calculus::{
    Depth, Features, Former, Kind, Language, Name, Precision, Side, Term, Tier, Type, TypeKind, World,
};
use crate::claim::{Comparison, Dialects, Direction, Form};
use crate::generate::{Choices, Pairs, Types};
use crate::relation::{Clause, Definition, PrecisionExpr, TypeExpr};
use crate::syntax::one_line;
use crate::translate::{Scheme, Translator};

/// A judgement with no relation, and the world that its pair was made for.
#[derive(Clone, Debug)]
pub struct Case {
    pub form: Form,
    pub comparison: Comparison,
    pub world: World,
}

pub struct Cases {
    languages: [Language; 2],
    translator: Option<Translator>,
    /// By definition, and then by direction.
    pairs: [[Pairs; 2]; 2],
    /// The types that can index both definitions, and those that can stand in an `EmulT`.
    types: Types,
    emulated: Option<Types>,
    /// The types of the clauses of V that only one of the definitions has.
    suspects: Vec<TypeExpr>,
}

/// Where a part of a pattern stands.
#[derive(Clone, Copy)]
struct Within {
    types: Types,
    /// The quantifiers around it.
    binders: u32,
    is_emulated: bool,
}

impl Cases {
    pub fn new(definitions: &[Arc<Definition>; 2]) -> Cases {
        let pairs =
            definitions.each_ref().map(|definition| Side::BOTH.map(|from| Pairs::new(definition, from)));
        let plainer = Side::BOTH.into_iter().find(|&side| definitions[side].translation.is_none());
        let values = definitions.each_ref().map(|own| &own.predicate(own.roles.values).clauses);
        let text = |clause: &Clause| one_line(clause.span.text());
        let erases = |own: &Arc<Definition>| own.translation.is_some_and(|own| own.scheme == Scheme::Erasing);
        let mut suspects = Vec::new();
        for side in Side::BOTH {
            let shared: Vec<String> = values[side.other()].iter().map(text).collect();
            let own = values[side].iter().filter(|clause| !shared.contains(&text(clause)));
            suspects.extend(own.flat_map(|clause| clause.types.iter().cloned()));
        }
        Cases {
            languages: definitions[Side::Left].languages,
            translator: definitions[Side::Left].translation.map(Translator::new),
            types: pairs[plainer.unwrap_or(Side::Left)][Side::Left].types(),
            emulated: definitions
                .iter()
                .all(erases)
                .then(|| Types::of(definitions[Side::Left].languages[Side::Right])),
            pairs,
            suspects,
        }
    }

    pub fn generate(&mut self, choices: &mut Choices) -> Option<Case> {
        let form = choices.weighted(&[(5, Form::Value), (4, Form::Term), (2, Form::Cont)])?;
        let (from, maker) = (choices.either(Side::BOTH), choices.either(Side::BOTH));
        let world = World(choices.number(&[3, 3, 3, 2, 1, 1]).into());
        let language = self.languages[Side::Right];
        let dialect = if language.boundaries().is_some() { choices.either(Side::BOTH) } else { Side::Left };
        self.pairs.iter_mut().flatten().for_each(|pairs| pairs.use_dialect(dialect));
        let types = self.types.in_dialect(dialect);
        let ty = choices.layer(|choices| self.ty(choices, types))?;
        let variables = if form == Form::Term { choices.number(&[6, 3, 1]) } else { 0 };
        let scope = choices.layer(|choices| {
            let own = |choices: &mut Choices| {
                let own = if choices.either([true, false]) { ty } else { self.ty(choices, types)? };
                Some(own.built_by(Former::Computation).map_or(own, |[value, _]| value))
            };
            (0..variables).map(|_| choices.part(own)).collect::<Option<Vec<Type>>>()
        })?;
        let pairs = &mut self.pairs[maker][from];
        let ty = if form == Form::Value { ty } else { pairs.term_type(ty) };
        let mut terms = choices.layer(|choices| match form {
            Form::Value => pairs.values(choices, ty, world),
            Form::Cont => Some(pairs.continuations(choices, ty, world)),
            _ => Some(pairs.terms(choices, &scope, ty, world)),
        })?;
        // Guards and empty domains show only in a pair that nothing else could relate. The
        // pairs of other languages come with that near miss among them.
        if pairs.is_simply_typed() && choices.number(&[2, 1]) == 1 {
            let silent = from.other();
            let own = self.translator.as_mut().map_or(ty, |translator| translator.sides(ty)[silent]);
            if let Some(term) = diverging(&terms[silent], form, own, self.languages[silent]) {
                terms[silent] = term;
            }
        }
        // In a total language, a type that fits a clause may have no terms.
        Side::BOTH.iter().all(|&side| self.languages[side].admits_all_of(&terms[side])).then_some(())?;
        // The generator does not know the third dialect, and can stray from its grammar.
        let is_grammatical = |term| language.check_grammar(term, dialect).is_ok();
        (!language.has(Features::FOREIGN) || terms.iter().all(is_grammatical)).then_some(())?;
        let dialects = Dialects { terms: dialect, variables: vec![dialect; scope.len()] };
        let scope = ["u", "v"].map(Name::fixed).into_iter().zip(scope).collect();
        let comparison = Comparison { dialects, ..Comparison::new(scope, terms, Direction::From(from), ty) };
        Some(Case { form, comparison, world })
    }

    /// Any type, or more often one that a suspect clause is for.
    fn ty(&self, choices: &mut Choices, types: Types) -> Option<Type> {
        let suspects = self.suspects.iter().map(|pattern| (3, Some(pattern)));
        let any = (self.suspects.len().max(1).try_into().unwrap_or(1), None);
        match choices.weighted(&Vec::from_iter([any].into_iter().chain(suspects)))? {
            // A clause can be for types that the languages do not have.
            Some(pattern) => self
                .matching(choices, pattern, Within { types, binders: 0, is_emulated: false })
                .filter(|&ty| self.admits(ty, types.language())),
            None => Some(choices.layer(|choices| self.any(choices, types))),
        }
    }

    /// Any type, or now and then a precise emulation that is too shallow for its type. That has
    /// related values below some world and none above, which shows the world a quantifier ranges over.
    fn any(&self, choices: &mut Choices, types: Types) -> Type {
        if self.emulated.is_none() || choices.number(&[8, 1]) == 0 {
            return choices.layer(|choices| types.ty(choices));
        }
        let depth = choices.number(&[1, 1, 3, 3]);
        let tower = (0..depth).fold(Type::unit(), |below, _| Type::product(below, Type::unit()));
        Type::new(TypeKind::Emul(Depth(depth), Precision::Precise, tower))
    }

    /// Whether the type can index both definitions. `dialect` is the one whose types do.
    fn admits(&self, ty: Type, dialect: Language) -> bool {
        match ty.kind() {
            TypeKind::Emul(_, _, inside) => self.languages[Side::Right].admits_type(inside),
            TypeKind::Mu(_) if self.languages.iter().any(|own| !own.has(Features::MU)) => false,
            kind if ty.has_emul() => kind.parts().iter().all(|&part| self.admits(part, dialect)),
            // A source term stands against a computation of the target.
            TypeKind::Binary(Former::Computation, [value, _]) if !dialect.has(Features::EXCEPTIONS) => {
                let pairs = &self.pairs[Side::Left][Side::Left];
                dialect.is_value_type(value) && pairs.term_type(value) == ty
            }
            // A side may have two dialects, and a lump belongs to none by itself.
            _ if self.languages[Side::Right].has(Features::FOREIGN) => {
                let language = self.languages[Side::Right];
                let is_alike =
                    |tier: Tier| (tier == Tier::SOURCE) == (dialect == language.dialect(Tier::SOURCE));
                language.tiers().iter().any(|&tier| is_alike(tier) && language.has_type_in(ty, tier))
            }
            _ => dialect.is_term_type(ty),
        }
    }

    /// A type that fits the pattern.
    fn matching(&self, choices: &mut Choices, pattern: &TypeExpr, within: Within) -> Option<Type> {
        let Within { types, binders, is_emulated } = within;
        let any = |choices: &mut Choices| {
            choices.part(|choices| match binders {
                0 if is_emulated => types.ty(choices),
                0 => self.any(choices, types),
                _ => types.open(choices, binders),
            })
        };
        Some(match pattern {
            TypeExpr::Base(ty) => *ty,
            TypeExpr::Var(_) | TypeExpr::Unroll(_) | TypeExpr::Instance(..) => any(choices),
            TypeExpr::AnyMu(_) => match choices.layer(|choices| types.ty(choices)) {
                ty if matches!(ty.kind(), TypeKind::Mu(_)) => ty,
                ty => Type::new(TypeKind::Mu(ty)),
            },
            TypeExpr::Binary(former, parts) => {
                let [left, right] = parts.each_ref().map(|part| self.matching(choices, part, within));
                match (former, left?, right?) {
                    (Former::Arrow, argument, result) if !result.is_computation() => {
                        Type::arrow(argument, types.giving(choices, result, binders))
                    }
                    (Former::Computation, value, _) if !types.language().has(Features::EXCEPTIONS) => {
                        self.pairs[Side::Left][Side::Left].term_type(value)
                    }
                    (_, left, right) => Type::binary(*former, left, right),
                }
            }
            TypeExpr::Quantified(quantifier, body) => {
                let body = self.matching(choices, body, Within { binders: binders + 1, ..within })?;
                Type::quantified(*quantifier, body)
            }
            TypeExpr::Unary(wrapper, inside) => {
                Type::unary(*wrapper, self.matching(choices, inside, within)?)
            }
            TypeExpr::Rest(first, _) => {
                let mut parts = vec![self.matching(choices, first, within)?];
                parts.extend((0..choices.either([0, 2])).map(|_| any(choices)));
                Type::tuple(&parts)
            }
            TypeExpr::Emul(depth, precision, target) => {
                let more = depth.var.map_or(0, |_| choices.number(&[1, 3, 3, 1]));
                let precision = match precision {
                    PrecisionExpr::Is(precision) => *precision,
                    PrecisionExpr::Var(_) => choices.either(Precision::BOTH),
                };
                let target = self.matching(
                    choices,
                    target,
                    Within { types: self.emulated?, is_emulated: true, ..within },
                )?;
                let depth = u32::try_from(depth.plus).ok().filter(|&depth| depth < DEEPEST)? + more;
                Type::new(TypeKind::Emul(Depth(depth), precision, target))
            }
        })
    }
}

/// A term of the same type that diverges: at once, when it is called, or when it is given a value.
fn diverging(term: &Term, form: Form, ty: Type, language: Language) -> Option<Term> {
    match (form, term.kind(), language.expose(ty).kind()) {
        (Form::Cont, ..) => Some(Term::lambda("_", ty, language.omega(Type::unit())).apply(Term::hole(ty))),
        (Form::Value, Kind::Lambda(..), TypeKind::Binary(_, [argument, result])) => {
            Some(Term::lambda("_", argument, language.omega(result)))
        }
        (Form::Value, Kind::Inject(side, _, part), TypeKind::Binary(_, parts)) => {
            Some(diverging(part, form, parts[*side], language)?.inject(*side, ty))
        }
        (Form::Value, Kind::Pair(parts), TypeKind::Binary(_, types)) => {
            Side::BOTH.into_iter().find_map(|side| {
                let part = diverging(&parts[side], form, types[side], language)?;
                Some(Term::new(Kind::Pair(side.arrange(part, parts[side.other()].clone()))))
            })
        }
        (Form::Value, Kind::Fold(_, part), _) => Some(diverging(part, form, ty.unroll(), language)?.fold(ty)),
        (Form::Value, ..) => None,
        _ => Some(language.omega(ty)),
    }
}

/// No small claim reaches an emulation that is deeper.
const DEEPEST: u32 = 64;

impl Case {
    pub fn size(&self) -> u64 {
        let Comparison { scope, terms, ty, .. } = &self.comparison;
        let types = scope.iter().map(|(_, ty)| ty).chain([ty]).map(|ty| ty.nodes());
        terms.iter().map(|term| term.nodes()).chain(types).fold(0, u64::saturating_add)
    }
}
