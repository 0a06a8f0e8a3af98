//! Closed, contractive types and pseudo-types.

use super::Choices;
use super::site::Site;
use crate::calculus::{
    Convention, Depth, Features, Former, Language, Precision, Quantifier, Side, Type, TypeKind, Var, Wrapper,
};

/// A set of types to draw from.
#[derive(Clone, Copy, Debug)]
pub struct Types {
    language: Language,
    has_functions: bool,
    /// The language whose types may stand in an `EmulT`.
    emulated: Option<Language>,
}

#[derive(Clone, Copy)]
enum Head {
    Leaf(TypeKind),
    Binary(Former),
    Mu,
    Emul(Language),
    Tuple,
    Unary(Wrapper),
    Quantified(Quantifier),
    /// What a compiler makes of a function.
    Compiled(Convention),
}

/// The type variables that a type may use.
#[derive(Clone, Copy)]
struct Variables<'a> {
    bound: u32,
    abstracts: &'a [Type],
}

impl Types {
    pub fn of(language: Language) -> Types {
        Types { language, has_functions: true, emulated: None }
    }

    /// The pseudo-types of a relation between two languages.
    pub fn pseudo([source, target]: [Language; 2]) -> Types {
        Types { emulated: Some(target), ..Types::of(source) }
    }

    pub fn first_order(self) -> Types {
        Types { has_functions: false, ..self }
    }

    /// A type of values. In a combined language it belongs to either dialect, and in a total one it
    /// has terms.
    pub fn ty(self, choices: &mut Choices) -> Type {
        self.one_dialect(choices).among(choices, &[])
    }

    /// A type of terms. Among exceptions, that is a computation.
    pub fn of_terms(self, choices: &mut Choices) -> Type {
        let own = self.one_dialect(choices);
        let value = own.among(choices, &[]);
        own.giving(choices, value, 0)
    }

    /// A `mu`, if the language has any.
    pub fn recursive(self, choices: &mut Choices) -> Option<Type> {
        let (own, variables) = (self.one_dialect(choices), Variables { bound: 1, abstracts: &[] });
        own.language.has(Features::MU).then(|| Type::new(TypeKind::Mu(own.under(choices, variables, false))))
    }

    /// A type of one dialect that may use the variables of so many binders around it.
    pub fn open(self, choices: &mut Choices, bound: u32) -> Type {
        self.under(choices, Variables { bound, abstracts: &[] }, true)
    }

    /// The type of a term that gives a `value`, under so many binders.
    pub fn giving(self, choices: &mut Choices, value: Type, bound: u32) -> Type {
        self.result(choices, value, Variables { bound, abstracts: &[] })
    }

    /// A type that may use these type variables.
    pub(super) fn among(self, choices: &mut Choices, abstracts: &[Type]) -> Type {
        let has_terms = |&ty: &Type| {
            let may_have_none = self.language.is_total() && ty.features().contains(Features::FORALL);
            !may_have_none || Site::new(self.language, Side::Left, [ty]).simplest(ty).is_some()
        };
        let mut drawn = (0..4).map(|_| self.under(choices, Variables { bound: 0, abstracts }, true));
        drawn.find(has_terms).unwrap_or_else(Type::bool)
    }

    /// Those of the dialect on a side.
    pub fn in_dialect(self, side: Side) -> Types {
        Types { language: self.language.dialect(side), ..self }
    }

    pub fn language(self) -> Language {
        self.language
    }

    fn one_dialect(self, choices: &mut Choices) -> Types {
        if self.language.boundaries().is_none() {
            return self;
        }
        self.in_dialect(choices.either(Side::BOTH))
    }

    fn heads(self, choices: &Choices) -> Vec<(u32, Head)> {
        let has = |features| self.language.has(features);
        let has_code = |features| self.has_functions && has(features);
        let convention = match self.language {
            _ if has(Features::EXCEPTIONS) => Some(Convention::Closures),
            _ if !has(Features::INTEGERS) => Some(Convention::Continuations),
            own if own == Language::MC_C => Some(Convention::SortedClosures),
            own if own == Language::FCA_C => Some(Convention::PlainClosures),
            _ => None,
        };
        // The fewer formers there are, the more often functions have to stand in for them.
        let functions = if has(Features::SEQUENCE) { 4 } else { 7 };
        let leaves = [
            (2, TypeKind::Unit, has(Features::UNIT)),
            (3, TypeKind::Bool, true),
            (4, TypeKind::Int, has(Features::INTEGERS)),
        ];
        let compounds = [
            (
                if has(Features::LET) { 5 } else { 10 },
                has(Features::SUMS).then_some(Head::Binary(Former::Sum)),
            ),
            (4, has(Features::PAIRS).then_some(Head::Binary(Former::Product))),
            (functions, self.has_functions.then_some(Head::Binary(Former::Arrow))),
            (4, has(Features::MU).then_some(Head::Mu)),
            (5, self.emulated.map(Head::Emul)),
            (2, has(Features::TUPLES).then_some(Head::Tuple)),
            (4, has_code(Features::FORALL).then_some(Head::Quantified(Quantifier::Forall))),
            (3, has_code(Features::EXISTS).then_some(Head::Quantified(Quantifier::Exists))),
            (3, convention.filter(|_| has_code(Features::FORALL)).map(Head::Compiled)),
            (4, has_code(Features::REFERENCES).then_some(Head::Unary(Wrapper::Ref))),
            (1, has_code(Features::CONTROL).then_some(Head::Unary(Wrapper::Cont))),
            (3, has(Features::BOXES).then_some(Head::Unary(Wrapper::Box))),
            (1, has(Features::EMPTY).then_some(Head::Leaf(TypeKind::Empty))),
        ];
        let leaves =
            leaves.into_iter().filter(|leaf| leaf.2).map(|(weight, kind, _)| (weight, Head::Leaf(kind)));
        let compounds =
            compounds.into_iter().filter_map(|(weight, head)| Some((choices.growing(weight), head?)));
        leaves.chain(compounds).collect()
    }

    fn under(self, choices: &mut Choices, variables: Variables, may_be_variable: bool) -> Type {
        let mut heads = self.heads(choices);
        let bound = (0..variables.bound).map(|var| (6, TypeKind::Var(Var(var))));
        let abstracts = variables.abstracts.iter().map(|ty| (3, ty.kind()));
        heads.extend(
            bound
                .chain(abstracts)
                .filter(|_| may_be_variable)
                .map(|(weight, kind)| (weight, Head::Leaf(kind))),
        );
        let inner = Variables { bound: variables.bound + 1, ..variables };
        let part =
            |choices: &mut Choices, variables| choices.part(|choices| self.under(choices, variables, true));
        let function = |choices: &mut Choices, variables| {
            let [argument, result] = [(); 2].map(|()| part(choices, variables));
            Type::arrow(argument, self.result(choices, result, variables))
        };
        match choices.weighted(&heads).unwrap_or(Head::Leaf(TypeKind::Bool)) {
            Head::Leaf(kind) => Type::new(kind),
            Head::Binary(Former::Arrow) => function(choices, variables),
            Head::Binary(former) => {
                Type::new(TypeKind::Binary(former, [(); 2].map(|()| part(choices, variables))))
            }
            Head::Mu => Type::new(TypeKind::Mu(choices.layer(|choices| self.under(choices, inner, false)))),
            Head::Emul(language) => Type::new(TypeKind::Emul(
                Depth(choices.number(&[1, 2, 3, 3, 2])),
                choices.either(Precision::BOTH),
                choices.part(|choices| Types { language, emulated: None, ..self }.ty(choices)),
            )),
            Head::Unary(wrapper) => Type::unary(wrapper, part(choices, variables)),
            Head::Tuple => {
                Type::tuple(&Vec::from_iter((0..choices.either([1, 3])).map(|_| part(choices, variables))))
            }
            Head::Quantified(Quantifier::Forall) => {
                Type::quantified(Quantifier::Forall, function(choices, inner))
            }
            // Most packages are a state with something to do to it.
            Head::Quantified(Quantifier::Exists) => {
                let body = match choices.number(&[1, 2]) {
                    0 => part(choices, inner),
                    _ => Type::product(Type::var(0), function(choices, inner)),
                };
                Type::quantified(Quantifier::Exists, body)
            }
            Head::Compiled(convention) => convention.function([(); 2].map(|()| part(choices, variables))),
        }
    }

    /// The type of a term that gives a `value`.
    fn result(self, choices: &mut Choices, value: Type, variables: Variables) -> Type {
        if !self.language.has(Features::EXCEPTIONS) {
            return value;
        }
        let exception = match choices.number(&[4, 2, choices.growing(1)]) {
            0 => Type::empty(),
            1 => Type::bool(),
            _ => choices.part(|choices| self.under(choices, variables, true)),
        };
        Type::computation(exception, value)
    }

    /// A type that unrolls to the same infinite tree as the closed type `ty`.
    pub fn unrolling_like(choices: &mut Choices, ty: Type) -> Type {
        let weights = [2, choices.growing(3), choices.growing(3), choices.growing(1)];
        let similar = |choices: &mut Choices, ty| choices.part(|choices| Types::unrolling_like(choices, ty));
        match (choices.number(&weights), ty.kind()) {
            (0, _) => ty,
            (1 | 2, TypeKind::Mu(_)) => similar(choices, ty.unroll()),
            (1 | 2, _) => ty.map(|part| similar(choices, part)),
            _ => Type::new(TypeKind::Mu(similar(choices, ty))),
        }
    }
}
