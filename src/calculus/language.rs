//! The table of languages. A language is the constructs it admits and the few rules that differ.

use std::fmt;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::{Convention, Features, Kind, Side, Term, Tier, Type, TypeKind, Var};

#[derive(Clone, Copy)]
pub struct Language(&'static Row);

struct Row {
    name: &'static str,
    features: Features,
    operands: Operands,
    /// A combined language has the terms of others, its dialects, with boundaries between neighbours.
    parts: &'static [Language],
    conventions: &'static [Convention],
    /// The bundled relation whose related terms are contextually equivalent in this language.
    relation: Option<&'static str>,
}

/// Where a language lets a computation stand, most freely first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operands {
    /// Anywhere.
    Nested,
    /// Operands are values, and `let` binds any term.
    Values,
    /// Operands are values, and `let` binds one step: never another `let`, or an `if`.
    Steps,
    /// As for `Steps`, and no `let` binds a call.
    TailCalls,
}

/// What a context can do, beyond calling functions and returning from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Powers {
    /// It answers equal questions equally.
    Pure,
    /// It may remember, re-enter, and share references. It returns from calls in order.
    Memory,
    /// It may also leave a call without returning, or return from one twice.
    Control,
}

const fn all<const N: usize>(features: [Features; N]) -> Features {
    let (mut union, mut next) = (Features::FUNCTIONS, 0);
    while next < N {
        union = union.union(features[next]);
        next += 1;
    }
    union
}

const DATA: Features = all([Features::UNIT, Features::SUMS, Features::PAIRS]);
const ISO: Features = all([DATA, Features::MU, Features::FOLD]);
const UE_SOURCE: Features = all([ISO, Features::LET, Features::OMEGA]);
const UE_TARGET: Features = all([
    UE_SOURCE,
    Features::TUPLES,
    Features::EMPTY,
    Features::FORALL,
    Features::EXISTS,
    Features::EXCEPTIONS,
    Features::CLOSED_CODE,
]);
const SYSTEM_F: Features = all([Features::PAIRS, Features::FORALL, Features::LET]);
const PARTIAL_F: Features = all([SYSTEM_F, Features::OMEGA]);

const NUMBERS: Features = all([ISO, Features::INTEGERS, Features::TUPLES, Features::LET, Features::OMEGA]);
const PCF: Features = all([NUMBERS, Features::ARITHMETIC, Features::FIX, Features::SEQUENCE]);
const M: Features =
    all([NUMBERS.difference(Features::SUMS), Features::FORALL, Features::EXISTS, Features::REFERENCES]);
const F: Features = M.difference(Features::REFERENCES);
const C: Features = all([F, Features::CLOSED_CODE]);

macro_rules! languages {
    ($($constant:ident = $name:literal, $row:expr;)*) => {
        impl Language {
            $(pub const $constant: Language = Language(&Row { name: $name, ..$row });)*

            pub const ALL: &[Language] = &[$(Language::$constant),*];
        }
    };
}

languages! {
    FIX = "fix", single(all([DATA, Features::SEQUENCE, Features::FIX]), Operands::Nested, None);
    ISO = "iso", single(all([ISO, Features::SEQUENCE]), Operands::Nested, None);
    EQUI = "equi", single(all([DATA, Features::SEQUENCE, Features::MU]), Operands::Nested, None);

    UE_SOURCE = "ue_source", single(UE_SOURCE, Operands::Values, None);
    UE_TARGET = "ue_target", single(UE_TARGET, Operands::Values, Some("ue"));
    UE = "ue", combined(&[Convention::Closures], &[Language::UE_SOURCE, Language::UE_TARGET]);

    CPS_SOURCE = "cps_source", single(all([]), Operands::Nested, None);
    CPS_TARGET = "cps_target", single(SYSTEM_F, Operands::TailCalls, Some("cps"));
    CPS_ANF = "cps_anf", single(SYSTEM_F, Operands::Steps, Some("cps"));
    CPS_F = "cps_f", single(SYSTEM_F, Operands::Nested, Some("cps"));
    CPS = "cps", combined(&[Convention::Continuations], &[Language::CPS_SOURCE, Language::CPS_TARGET]);
    CPS_SA = "cps_sa", combined(&[Convention::Continuations], &[Language::CPS_SOURCE, Language::CPS_ANF]);

    CPS_SOURCE_OMEGA = "cps_source_omega", single(all([Features::OMEGA]), Operands::Nested, None);
    CPS_TARGET_OMEGA = "cps_target_omega", single(PARTIAL_F, Operands::TailCalls, Some("cps"));
    CPS_ANF_OMEGA = "cps_anf_omega", single(PARTIAL_F, Operands::Steps, Some("cps"));
    CPS_F_OMEGA = "cps_f_omega", single(PARTIAL_F, Operands::Nested, Some("cps"));
    CPS_OMEGA = "cps_omega",
        combined(&[Convention::Continuations], &[Language::CPS_SOURCE_OMEGA, Language::CPS_TARGET_OMEGA]);

    MC_M = "mc_m", single(M, Operands::Values, None);
    MC_C = "mc_c",
        single(all([M, Features::CLOSED_CODE, Features::CONTROL, Features::SORTS]), Operands::Values, None);
    MC = "mc", combined(&[Convention::SortedClosures], &[Language::MC_M, Language::MC_C]);

    FCA_F = "fca_f", single(F, Operands::Nested, None);
    FCA_C = "fca_c", single(C, Operands::Nested, None);
    FCA_A = "fca_a", single(all([C, Features::BOXES, Features::REFERENCES, Features::FIX]), Operands::Nested, None);
    FCA = "fca",
        combined(&[Convention::PlainClosures, Convention::Boxes], &[Language::FCA_F, Language::FCA_C, Language::FCA_A]);

    PCF = "pcf", single(PCF, Operands::Nested, None);
    ML = "ml", single(all([PCF, Features::REFERENCES]), Operands::Nested, None);
    ML_CALLCC = "ml_callcc", single(all([PCF, Features::REFERENCES, Features::CONTROL]), Operands::Nested, None);
}

const fn single(features: Features, operands: Operands, relation: Option<&'static str>) -> Row {
    Row { name: "", features, operands, parts: &[], conventions: &[], relation }
}

const fn combined(conventions: &'static [Convention], parts: &'static [Language]) -> Row {
    let (source, target) = (parts[0].0, parts[parts.len() - 1].0);
    let foreign = if conventions[0].is_direct() { Features::FOREIGN } else { Features::empty() };
    Row { features: all([source.features, target.features, foreign]), parts, conventions, ..*target }
}

impl Language {
    /// The three languages that differ only in where they get recursion from.
    pub const SIMPLY_TYPED: [Language; 3] = [Language::FIX, Language::ISO, Language::EQUI];

    pub fn named(name: &str) -> Option<Language> {
        Language::ALL.iter().copied().find(|language| language.name() == name)
    }

    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub fn has(self, features: Features) -> bool {
        self.0.features.contains(features)
    }

    /// Those of `features` that the language does not have.
    pub fn lacks(self, features: Features) -> Features {
        features - self.0.features - Features::ABSTRACT
    }

    pub fn operands(self) -> Operands {
        self.0.operands
    }

    pub fn relation(self) -> Option<&'static str> {
        self.0.relation
    }

    /// How values cross the boundaries of the language's source, if it has any.
    pub fn boundaries(self) -> Option<Convention> {
        self.0.conventions.first().copied()
    }

    /// The same for each pair of neighbouring dialects, from the source down.
    pub fn conventions(self) -> &'static [Convention] {
        self.0.conventions
    }

    /// A part of a combined language. Any other is its own dialect.
    pub fn dialect(self, tier: impl Into<Tier>) -> Language {
        self.0.parts.get(tier.into().0).copied().unwrap_or(self)
    }

    pub fn tiers(self) -> &'static [Tier] {
        &[Tier(0), Tier(1), Tier(2)][..self.0.parts.len().max(1)]
    }

    /// The sides that have dialects of their own.
    pub fn sides(self) -> &'static [Side] {
        if self.0.parts.is_empty() { &[Side::Left] } else { &Side::BOTH }
    }

    /// Whether every term of `other` is one of this language, in one dialect.
    pub fn includes(self, other: Language) -> bool {
        let is_alike = self.observes_booleans() == other.observes_booleans()
            && self.has(Features::CLOSED_CODE) == other.has(Features::CLOSED_CODE);
        self == other
            || (self.has(other.0.features)
                && self.operands() <= other.operands()
                && is_alike
                && self.0.parts.is_empty()
                && other.has(Features::FORALL))
    }

    /// What a context can do to a term that it meets at these types.
    ///
    /// With sorts, a continuation never leaves the call that captured it, unless a type lets it.
    pub fn powers(self, interface: &[Type]) -> Powers {
        let is_source = |ty: Type| self == Language::MC && Language::MC_M.lacks(ty.features()).is_empty();
        match self {
            _ if self.has(Features::SORTS)
                && interface.iter().all(|&ty| is_source(ty) || ty.is_translation()) =>
            {
                Powers::Memory
            }
            _ if self.has(Features::CONTROL) => Powers::Control,
            _ if self.has(Features::REFERENCES) => Powers::Memory,
            _ => Powers::Pure,
        }
    }

    /// Whether every well-typed term stops.
    pub fn is_total(self) -> bool {
        !self.0.features.intersects(Features::FIX | Features::MU | Features::OMEGA)
    }

    /// Whether a function with a polymorphic answer type can only call its continuation once, at its
    /// end, as far as a program can tell.
    pub fn has_linear_continuations(self) -> bool {
        self.has(Features::FORALL) && (self.is_total() || self.operands() == Operands::TailCalls)
    }

    pub fn is_equirecursive(self) -> bool {
        self.has(Features::MU) && !self.has(Features::FOLD)
    }

    /// Whether a context shows its result, a boolean. Any other shows only that it stops.
    pub fn observes_booleans(self) -> bool {
        !self.has(Features::UNIT)
    }

    pub fn admits<T, Y>(self, construct: &Kind<T, Y>) -> bool {
        match construct {
            Kind::Boundary(boundary, ..) | Kind::Proxy(boundary, ..) => {
                self.conventions().contains(&boundary.convention)
            }
            _ => self.has(construct.needs()),
        }
    }

    /// Whether the term, well typed or not, is made of this language's constructs.
    pub fn admits_all_of(self, term: &Term) -> bool {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !self.admits(term.kind()) {
                return false;
            }
            pending.extend(term.kind().parts().filter(|part| seen.insert(part.address())));
        }
        true
    }

    /// Whether the type is closed, and made of this language's formers.
    pub fn admits_type(self, ty: Type) -> bool {
        ty.is_closed() && self.lacks(ty.features()).is_empty()
    }

    pub fn equal_types(self, left: Type, right: Type) -> bool {
        left == right || (self.is_equirecursive() && left.unrolls_like(right))
    }

    /// The type as typing rules see it: `equi` looks through leading `mu`s.
    pub fn expose(self, ty: Type) -> Type {
        if self.is_equirecursive() { ty.head() } else { ty }
    }

    /// The closed term of type `ty` that reduces back to itself. It is ill-typed in a total language.
    pub fn omega(self, ty: Type) -> Term {
        if self.has(Features::OMEGA) || self.is_total() {
            return Term::new(Kind::Omega(ty));
        }
        let identity = Term::lambda("f", Type::arrow(Type::unit(), ty), Term::var(0));
        self.fixed_point(&identity, [Type::unit(), ty]).apply(Term::unit())
    }

    /// The fixed point of the value `functional`, a function from `argument` to `result`.
    ///
    /// With recursive types this is the call-by-value Z combinator, `unfold H H`, where
    /// `H = fold (\x. functional (\y. unfold x x y))`.
    pub fn fixed_point(self, functional: &Term, [argument, result]: [Type; 2]) -> Term {
        let function = Type::arrow(argument, result);
        if self.has(Features::FIX) {
            return Term::new(Kind::Fix(function, functional.clone()));
        }
        let own = Type::new(TypeKind::Mu(Type::arrow(Type::new(TypeKind::Var(Var(0))), function)));
        let iso = self.has(Features::FOLD);
        let self_apply = |x: Term| if iso { x.clone().unfold().apply(x) } else { x.clone().apply(x) };
        let delayed = Term::lambda("y", argument, self_apply(Term::var(1)).apply(Term::var(0)));
        let half = Term::lambda("x", own, functional.shift(1).apply(delayed));
        self_apply(if iso { half.fold(own) } else { half })
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Language) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Language {}

impl Hash for Language {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
