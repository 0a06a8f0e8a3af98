//! Surface trees. They hold what was written and where, and nothing that checking finds out.

use super::lexer::spelling;
use super::{Diagnostic, Span, suggestion};
use crate::calculus::{self, Former, Integer, Language, Quantifier, Side, Tier, Wrapper, deep};

#[derive(Clone, Debug)]
pub struct Word(pub Span);

impl Word {
    pub fn text(&self) -> &str {
        spelling(self.0.text())
    }

    /// The side of a relation, if the word is `source` or `target`.
    pub fn as_side(&self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.text() == ["source", "target"][side])
    }

    /// What the word means in a term, where nothing binds it.
    pub fn as_builtin(&self) -> Option<Builtin> {
        Some(match self.text() {
            "return" => Builtin::Result(Side::Left),
            "raise" => Builtin::Result(Side::Right),
            "ST" | "SA" | "MC" | "FC" => Builtin::Boundary([Tier(0), Tier(1)]),
            "TS" | "AS" | "CM" | "CF" => Builtin::Boundary([Tier(1), Tier(0)]),
            "CA" => Builtin::Boundary([Tier(1), Tier(2)]),
            "AC" => Builtin::Boundary([Tier(2), Tier(1)]),
            "FCA" => Builtin::Boundary([Tier(0), Tier(2)]),
            "ACF" => Builtin::Boundary([Tier(2), Tier(0)]),
            "closures" => Builtin::ConvertClosures,
            "allocate" => Builtin::Allocate,
            "anf" => Builtin::Normalise,
            "UNIT" | "IN1" | "IN2" | "CONS" | "LAMBDA" | "FOLD" | "RETURN" | "RAISE" | "TOSUM" | "TOPAIR"
            | "TOFUN" | "TOFOLD" | "PRJ1" | "PRJ2" | "EMBED" | "PROJECT" | "EP" | "FIX" => Builtin::Universal,
            _ => return None,
        })
    }

    /// The one of `choices` that the word names.
    pub fn choice<T: Copy>(
        &self,
        what: &str,
        choices: &[T],
        name: impl Fn(T) -> &'static str,
    ) -> Result<T, Diagnostic> {
        choices.iter().copied().find(|&choice| name(choice) == self.text()).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&choice| name(choice)).collect();
            self.0
                .error(format!("unknown {what} `{}`", self.text()))
                .with_notes(suggestion(self.text(), names.iter().copied()))
                .with_note(format!("the choices are {}", names.join(", ")))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `return` or `raise`
    Result(Side),
    /// With the dialect outside it, and that inside.
    Boundary([Tier; 2]),
    /// The pass from F to C.
    ConvertClosures,
    /// The pass from C to A.
    Allocate,
    Normalise,
    /// A metafunction of the universal type.
    Universal,
}

impl Builtin {
    pub fn usage(self, word: &str) -> String {
        if let Builtin::Boundary(_) = self { format!("{word}[T] (t)") } else { format!("{word} (t)") }
    }
}

/// A node of a tree that may be very deep.
#[derive(Debug)]
pub struct Tree<K: Default> {
    pub span: Span,
    pub kind: Box<K>,
}

impl<K: Default> Tree<K> {
    pub fn new(span: Span, kind: K) -> Tree<K> {
        Tree { span, kind: Box::new(kind) }
    }
}

impl<K: Default> Drop for Tree<K> {
    fn drop(&mut self) {
        let kind = std::mem::take(&mut *self.kind);
        deep(|| drop(kind));
    }
}

/// A sum of literals and names, such as `3`, `m + d` or `w - 1`. Claim files have only literals.
#[derive(Debug)]
pub struct Number {
    pub span: Span,
    pub names: Vec<Word>,
    pub constant: i64,
}

pub type Type = Tree<TypeKind>;

#[derive(Debug, Default)]
pub enum TypeKind {
    #[default]
    Unit,
    Bool,
    Name(Word),
    Binary(Former, [Type; 2]),
    Mu(Word, Type),
    Btt(Number, Type),
    Emul(Number, Word, Type),
    /// `T as mu`, a pattern of definition files.
    AnyMu(Word),
    /// `unroll(T)`, in definition files.
    Unroll(Word),
    Empty,
    /// One component, or more than two.
    Tuple(Vec<Type>),
    Quantified(Quantifier, Word, Type),
    /// `Val(T)`, or with `of_terms` `Comp(T)`.
    Translated {
        of_terms: bool,
        source: Type,
    },
    /// `A[R]`, in definition files.
    Instance(Word, Word),
    /// `(A, ..Rest)`, a pattern of definition files.
    Rest(Type, Word),
    Unary(Wrapper, Type),
    /// A quantified type whose variable has the sort ⋆.
    Starred(Type),
}

impl TypeKind {
    /// The types that are written inside this one, each with the variable that is bound around it.
    pub fn parts(&self) -> Vec<(Option<&Word>, &Type)> {
        use TypeKind::*;
        match self {
            Binary(_, parts) => parts.iter().map(|part| (None, part)).collect(),
            Tuple(parts) => parts.iter().map(|part| (None, part)).collect(),
            Mu(name, body) | Quantified(_, name, body) => vec![(Some(name), body)],
            Btt(_, part)
            | Emul(_, _, part)
            | Translated { source: part, .. }
            | Rest(part, _)
            | Unary(_, part)
            | Starred(part) => {
                vec![(None, part)]
            }
            Unit | Bool | Empty | Name(_) | AnyMu(_) | Unroll(_) | Instance(..) => Vec::new(),
        }
    }
}

pub type Term = Tree<TermKind>;

#[derive(Debug, Default)]
pub enum TermKind {
    #[default]
    Unit,
    Bool(bool),
    Name(Word),
    Lambda(Word, Type, Term),
    App(Term, Term),
    Pair([Term; 2]),
    /// Counted from zero.
    Project(usize, Term),
    Inject(Side, Term),
    Case(Term, [(Word, Term); 2]),
    If(Term, Term, Term),
    Seq(Term, Term),
    Let(Word, Term, Term),
    Fix(Term),
    Fold(Type, Term),
    Unfold(Term),
    Omega(Type),
    Ascribe(Term, Type),
    Hole,
    Plug(Term, Term),
    Operator(Operator),
    /// One component, or more than two.
    Tuple(Vec<Term>),
    /// A lambda that names the components of its argument.
    Destructure(Vec<Word>, Type, Term),
    /// With whether the variable has the sort ⋆.
    TypeLambda(Word, bool, Term),
    Instantiate(Term, Type),
    Pack(Type, Term),
    Unpack([Word; 2], Term, Term),
    Handle(Term, [(Word, Term); 2]),
    Catch(Term, (Word, Term)),
    Int(Integer),
    Operation(calculus::Operator, [Term; 2]),
    IfZero(Term, Term, Term),
    Allocate(Term),
    Read(Term),
    Write([Term; 2]),
    Callcc(Word, Option<Type>, Term),
    /// The value and the continuation.
    Throw([Term; 2]),
    /// What `let rec` binds: the name of the function, the type of its result, and its lambda.
    Recursive(Word, Type, Term),
    Boxed(Term),
    Unbox(Term),
    /// `read[i]`, counted from zero.
    Slot(usize, Term),
    /// `write[i]`, counted from zero.
    WriteSlot(usize, [Term; 2]),
    /// `let box`: a label of a heap fragment, its content, and the term that may use it.
    Label(Word, Term, Term),
    Exhausted(Type, Term),
}

impl TermKind {
    /// The subterms, each with the term variables that are bound around it.
    pub fn parts(&self) -> Vec<(&[Word], &Term)> {
        use TermKind::*;
        use std::slice::from_ref as one;
        let parts: Vec<&Term> = match self {
            Lambda(name, _, body) | Callcc(name, _, body) | Recursive(name, _, body) => {
                return vec![(one(name), body)];
            }
            Destructure(names, _, body) => return vec![(names, body)],
            Let(name, bound, body)
            | Label(name, bound, body)
            | Unpack([_, name], bound, body)
            | Catch(bound, (name, body)) => {
                return vec![(&[], bound), (one(name), body)];
            }
            Case(scrutinee, [(x, left), (y, right)]) | Handle(scrutinee, [(x, left), (y, right)]) => {
                return vec![(&[], scrutinee), (one(x), left), (one(y), right)];
            }
            If(a, b, c) | IfZero(a, b, c) => vec![a, b, c],
            Tuple(parts) => parts.iter().collect(),
            App(a, b) | Pair([a, b]) | Seq(a, b) | Plug(a, b) => vec![a, b],
            Operation(_, parts) | Write(parts) | Throw(parts) | WriteSlot(_, parts) => parts.iter().collect(),
            Project(_, a)
            | Inject(_, a)
            | Fix(a)
            | Fold(_, a)
            | Unfold(a)
            | Allocate(a)
            | Read(a)
            | Ascribe(a, _)
            | TypeLambda(_, _, a)
            | Boxed(a)
            | Unbox(a)
            | Slot(_, a)
            | Exhausted(_, a)
            | Instantiate(a, _)
            | Pack(_, a) => vec![a],
            Operator(
                self::Operator::Compile(a)
                | self::Operator::Interpret(_, a)
                | self::Operator::Emulate(_, a)
                | self::Operator::Backtranslate(_, _, a),
            ) => vec![a],
            Unit | Bool(_) | Int(_) | Name(_) | Omega(_) | Hole | Operator(_) => Vec::new(),
        };
        parts.into_iter().map(|part| (&[][..], part)).collect()
    }

    /// The type that is written in the construct itself, unless that is an operator.
    pub fn annotation(&self) -> Option<&Type> {
        use TermKind::*;
        match self {
            Lambda(_, ty, _)
            | Destructure(_, ty, _)
            | Fold(ty, _)
            | Omega(ty)
            | Ascribe(_, ty)
            | Instantiate(_, ty)
            | Callcc(_, Some(ty), _)
            | Recursive(_, ty, _)
            | Exhausted(ty, _)
            | Pack(ty, _) => Some(ty),
            _ => None,
        }
    }

    /// The type variable that it binds, around its last subterm.
    pub fn type_binder(&self) -> Option<&Word> {
        if let TermKind::TypeLambda(name, ..) | TermKind::Unpack([name, _], ..) = self {
            Some(name)
        } else {
            None
        }
    }
}

/// The operators that belong to the current relation.
#[derive(Debug)]
pub enum Operator {
    Compile(Term),
    /// `backtranslate` with no depth, perhaps with the language of its operand.
    Interpret(Option<Word>, Term),
    Emulate(Number, Term),
    Backtranslate(Number, Type, Term),
    Inject(Number, Type),
    Extract(Number, Type),
    Upgrade(Number, Number, Type),
    Downgrade(Number, Number, Type),
}

/// What `eval` and `expand` are given.
pub enum Phrase {
    Term(Term),
    Type(Type),
    /// It parses as both, as `A * B` does.
    Either(Term, Type),
}

#[derive(Debug)]
pub enum Statement {
    Relation(RelationName),
    Import(String, Span),
    Type(Word, Type),
    Def(Word, Term),
    Claim(Claim),
}

#[derive(Clone, Debug)]
pub enum RelationName {
    Bundled(Word),
    Path(String, Span),
}

#[derive(Debug)]
pub struct Claim {
    pub span: Span,
    pub name: Word,
    pub judgement: Box<Judgement>,
    pub hints: Vec<Hint>,
    pub islands: Vec<super::island::IslandHint>,
    pub expect: Option<Word>,
}

/// `using R[T, T'] = v ~ w | x: R |- v ~ w | ...`
#[derive(Debug)]
pub struct Hint {
    pub name: Word,
    pub types: [Type; 2],
    /// The type of each is the hint's name.
    pub rows: Vec<Comparison>,
}

#[derive(Debug)]
pub struct Judgement {
    pub span: Span,
    pub kind: JudgementKind,
}

#[derive(Debug)]
pub enum JudgementKind {
    Related { form: Form, comparison: Comparison, at: Option<Number> },
    Equiv { language: Word, comparison: Comparison },
    Run { language: Word, term: Term, result: Option<RunResult> },
    Types { language: Word, types: [Type; 2] },
}

#[derive(Debug)]
pub enum Form {
    Value,
    Cont,
    Term,
    /// With the type of the whole.
    Context(Type),
}

/// `x: T, ... |- s OP t : T`
#[derive(Debug)]
pub struct Comparison {
    pub scope: Scope,
    pub terms: [Term; 2],
    pub op: Op,
    pub op_span: Span,
    pub ty: Type,
}

/// `x: T, ... |-`
#[derive(Debug, Default)]
pub struct Scope {
    /// `None` if nothing is written.
    pub span: Option<Span>,
    /// In a lemma, the variables may start with `G` or `EmulT(n, p, G)`, for an environment `G`.
    pub environment: Option<Type>,
    pub variables: Vec<(Word, Type)>,
}

impl Scope {
    /// The variables that are written out.
    pub fn iter(&self) -> impl Iterator<Item = &(Word, Type)> {
        self.variables.iter()
    }

    pub fn environment_name(&self) -> Option<&Word> {
        let mut ty = self.environment.as_ref()?;
        if let TypeKind::Emul(_, _, inside) = &*ty.kind {
            ty = inside;
        }
        if let TypeKind::Name(name) = &*ty.kind { Some(name) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `<~` or `>~`: the termination of this side implies that of the other.
    From(Side),
    Both,
    /// `OP`, in a lemma: each direction in turn.
    Tested,
}

#[derive(Debug)]
pub struct RunResult {
    pub value: Term,
    pub steps: Option<Number>,
    pub horizon: Option<Number>,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Word,
    pub extends: Option<RelationName>,
    pub languages: [Option<Word>; 2],
    pub translation: Option<Word>,
    pub clauses: Vec<Clause>,
    /// The clauses that name side conditions of lemmas. They are no part of the relation.
    pub conditions: Vec<Clause>,
    pub patterns: Vec<PatternName>,
    pub lemmas: Vec<Lemma>,
    pub citations: Vec<Word>,
}

/// `pattern NAME(a, ...) = ...`
#[derive(Debug)]
pub struct PatternName {
    pub name: Word,
    pub parameters: Vec<Word>,
    pub body: Argument,
}

#[derive(Debug)]
pub struct Clause {
    pub span: Span,
    pub head: Atom,
    pub body: Formula,
}

/// `P[T, ...](w, ...)`
#[derive(Debug)]
pub struct Atom {
    pub span: Span,
    pub predicate: Word,
    pub types: Vec<Type>,
    pub arguments: Vec<Argument>,
}

/// An argument of a predicate, or a pattern for one. Its sort is found when the file is loaded.
pub type Argument = Tree<ArgumentKind>;

#[derive(Debug, Default)]
pub enum ArgumentKind {
    #[default]
    Unit,
    Bool(bool),
    Name(Word),
    Number(Number),
    Pair([Argument; 2]),
    Inject(Side, Argument),
    Fold(Argument),
    /// `size(t)`, `beta(f, a)` and the like.
    Function(Word, Vec<Argument>),
    /// `k[t]`, or `f[T]` for a type.
    Plug(Argument, Argument),
    /// `(a, ..rest)`
    Rest(Argument, Word),
    /// `pack[T] a`
    Pack(Word, Argument),
}

pub type Formula = Tree<FormulaKind>;

#[derive(Debug, Default)]
pub enum FormulaKind {
    #[default]
    True,
    False,
    Binary(Connective, [Formula; 2]),
    Not(Formula),
    Later(Atom),
    Atom(Atom),
    Forall(Vec<Binder>, Formula),
    /// The arms for `<~` and for `>~`.
    MatchDirection([Formula; 2]),
    DirectionIs(Side),
    PrecisionIs(Word, Word),
    Compare(Argument, Order, Argument),
    Same(Argument, Argument),
    /// `exists R in Rel[T, T']. F`
    Exists(Word, [Word; 2], Formula),
    /// `forall t => v. F` or `exists t => v. F`
    Result(Quantifier, Argument, Word, Formula),
    /// `forall (h1, h2) : w. F`
    Heaps([Word; 2], Argument, Formula),
    /// `shared V[T](w, a, b)`
    Shared(Atom),
    /// `w is consistent`
    Consistent(Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Implies,
}

/// `<` or `<=`, or one of them written backwards.
#[derive(Debug)]
pub struct Order {
    pub span: Span,
    pub strict: bool,
    pub reversed: bool,
}

#[derive(Debug)]
pub enum Binder {
    /// `w' < w`
    World(Word, Order, Argument),
    /// `w' <=pub w`
    Public(Word, Order, Argument),
    /// `(a, b) in V[T](w)`
    Pair([Word; 2], Atom),
    /// `R in Rel[T, T']`
    Relation(Word, [Word; 2]),
}

#[derive(Debug)]
pub struct Lemma {
    pub span: Span,
    pub name: Word,
    pub hypotheses: Vec<Hypothesis>,
    pub conclusions: Vec<Proposition>,
}

#[derive(Debug)]
pub enum Hypothesis {
    Forall(Vec<Word>, Sort),
    /// A line that starts with `where` or `given`.
    Assume(Proposition),
}

#[derive(Debug)]
pub enum Proposition {
    Formula(Formula),
    Judgement(Box<Judgement>),
}

/// What a variable of a lemma ranges over. Where a home may be missing, that means pseudo-types.
#[derive(Debug)]
pub enum Sort {
    Index,
    Depth,
    Precision,
    Type(Option<Home>),
    /// The types that are a `mu`.
    Recursive(Option<Home>),
    Environment(Option<Home>),
    /// `source term of G |- T`, `target context of T => U` and the like.
    Code {
        home: Home,
        form: Form,
        scope: Scope,
        ty: Type,
    },
    /// The terms that reduce to this one.
    ReducingTo(Home, Word),
}

/// The language that a sort draws from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// That of a side of the relation. Where it is a combined one, this is the side of the dialect too.
    Side(Side),
    Named(Language),
}
