//! Surface trees. They hold what was written and where, and nothing that checking finds out.

use super::lexer::spelling;
use super::{Diagnostic, Span};
use crate::calculus::{Former, Side, deep};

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
                .with_note(format!("the choices are {}", names.join(", ")))
        })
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
    Project(Side, Term),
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
}

impl TermKind {
    /// The subterms, each with the variable that is bound around it.
    pub fn parts(&self) -> Vec<(Option<&Word>, &Term)> {
        use TermKind::*;
        match self {
            Lambda(name, _, body) => vec![(Some(name), body)],
            Let(name, bound, body) => vec![(None, bound), (Some(name), body)],
            Case(scrutinee, [(x, left), (y, right)]) => {
                vec![(None, scrutinee), (Some(x), left), (Some(y), right)]
            }
            If(a, b, c) => vec![(None, a), (None, b), (None, c)],
            App(a, b) | Pair([a, b]) | Seq(a, b) | Plug(a, b) => vec![(None, a), (None, b)],
            Project(_, a) | Inject(_, a) | Fix(a) | Fold(_, a) | Unfold(a) | Ascribe(a, _) => vec![(None, a)],
            Operator(
                self::Operator::Compile(a)
                | self::Operator::Emulate(_, a)
                | self::Operator::Backtranslate(_, _, a),
            ) => vec![(None, a)],
            Unit | Bool(_) | Name(_) | Omega(_) | Hole | Operator(_) => Vec::new(),
        }
    }
}

/// The operators that belong to the current relation.
#[derive(Debug)]
pub enum Operator {
    Compile(Term),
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
    pub expect: Option<Word>,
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
    pub lemmas: Vec<Lemma>,
    pub citations: Vec<Word>,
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
    Plug(Argument, Argument),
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
    /// `(a, b) in V[T](w)`
    Pair([Word; 2], Atom),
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

/// What a variable of a lemma ranges over. Where a side may be missing, that means pseudo-types.
#[derive(Debug)]
pub enum Sort {
    Index,
    Depth,
    Precision,
    Type(Option<Side>),
    /// The types that are a `mu`.
    Recursive(Option<Side>),
    Environment(Option<Side>),
    /// `source term of G |- T`, `target context of T => U` and the like.
    Code {
        side: Side,
        form: Form,
        scope: Scope,
        ty: Type,
    },
    /// The terms that reduce to this one.
    ReducingTo(Side, Word),
}
