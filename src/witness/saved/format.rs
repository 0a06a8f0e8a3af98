//! Version 1 of the format. Saved files depend on every name here: add to them, and change none.

use serde::{Deserialize, Serialize};

use crate::{calculus, claim, logic};

pub const FORMAT: &str = "logrel-witness";
pub const VERSION: u64 = 1;

/// Rows of the tables, counted from zero.
pub type TypeRow = usize;
pub type TermRow = usize;
pub type FormulaRow = usize;
pub type NodeRow = usize;

#[derive(Serialize, Deserialize)]
pub struct Document {
    pub format: String,
    pub version: u64,
    pub name: String,
    pub text: String,
    #[serde(with = "Verdict")]
    pub verdict: logic::Verdict,
    pub assumes: Vec<String>,
    pub statement: Statement,
    pub relation: Option<String>,
    pub sources: Vec<Source>,
    pub formulas: Vec<Formula>,
    pub types: Vec<Type>,
    pub terms: Vec<Term>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub islands: Vec<super::kripke::Island>,
    pub digest: String,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "judgement", rename_all = "snake_case")]
pub enum Statement {
    Value { comparison: Comparison, at: Option<u64> },
    Cont { comparison: Comparison, at: Option<u64> },
    Term { comparison: Comparison, at: Option<u64> },
    Context { comparison: Comparison, whole: TypeRow, at: Option<u64> },
    Equiv { language: String, comparison: Comparison },
    Run { language: String, term: TermRow, result: Option<RunResult> },
    Types { language: String, types: [TypeRow; 2] },
}

#[derive(Serialize, Deserialize)]
pub struct Comparison {
    pub scope: Vec<Variable>,
    pub terms: [TermRow; 2],
    pub direction: Direction,
    pub r#type: TypeRow,
    /// In a combined language, whether the terms are in its target part.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub in_target: bool,
    /// The positions in `scope` of the variables that are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub target_variables: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub r#type: TypeRow,
}

#[derive(Serialize, Deserialize)]
pub struct RunResult {
    pub value: TermRow,
    pub steps: Option<u64>,
    pub horizon: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
pub struct Formula {
    #[serde(flatten)]
    pub anchor: Anchor,
    pub text: String,
}

/// Names a formula of the definition.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "in", rename_all = "snake_case")]
pub enum Anchor {
    /// `direction is <~` stands for three formulas, and `form` tells them apart.
    Source { source: usize, bytes: [usize; 2], form: String },
    /// The text of a built-in clause is not saved, so its layout must not matter.
    BuiltIn { predicate: String, path: Vec<usize> },
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "form", rename_all = "snake_case")]
pub enum Type {
    Unit,
    Bool,
    Var {
        index: u32,
    },
    Arrow {
        parts: [TypeRow; 2],
    },
    Sum {
        parts: [TypeRow; 2],
    },
    Product {
        parts: [TypeRow; 2],
    },
    Mu {
        body: TypeRow,
    },
    Emul {
        depth: u32,
        #[serde(with = "Precision")]
        precision: calculus::Precision,
        target: TypeRow,
    },
    Empty,
    Tuple {
        parts: Vec<TypeRow>,
    },
    Computation {
        exception: TypeRow,
        value: TypeRow,
    },
    Forall {
        body: TypeRow,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        starred: bool,
    },
    Exists {
        body: TypeRow,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        starred: bool,
    },
    Abstract {
        number: u32,
    },
    UnknownRelation {
        number: u32,
        between: [TypeRow; 2],
    },
    ListedRelation {
        number: u32,
        between: [TypeRow; 2],
    },
    CopiedRelation {
        of: TypeRow,
    },
    Int,
    Ref {
        of: TypeRow,
    },
    Cont {
        of: TypeRow,
    },
    Neutral {
        of: TypeRow,
    },
    Box {
        of: TypeRow,
    },
    Lump {
        #[serde(with = "Convention")]
        convention: calculus::Convention,
        of: TypeRow,
    },
    Suspension {
        #[serde(with = "Convention")]
        convention: calculus::Convention,
        of: TypeRow,
    },
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "form", rename_all = "snake_case")]
pub enum Term {
    Var {
        index: u32,
    },
    Unit,
    True,
    False,
    Lambda {
        name: String,
        r#type: TypeRow,
        body: TermRow,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        r#let: bool,
    },
    Apply {
        function: TermRow,
        argument: TermRow,
    },
    Pair {
        parts: [TermRow; 2],
    },
    First {
        of: TermRow,
    },
    Second {
        of: TermRow,
    },
    Inl {
        r#type: TypeRow,
        of: TermRow,
    },
    Inr {
        r#type: TypeRow,
        of: TermRow,
    },
    Case {
        of: TermRow,
        names: [String; 2],
        arms: [TermRow; 2],
    },
    If {
        condition: TermRow,
        arms: [TermRow; 2],
    },
    Sequence {
        parts: [TermRow; 2],
    },
    Fix {
        r#type: TypeRow,
        of: TermRow,
    },
    Fold {
        r#type: TypeRow,
        of: TermRow,
    },
    Unfold {
        of: TermRow,
    },
    Hole {
        r#type: TypeRow,
    },
    Symbol {
        symbol: Symbol,
    },
    Call {
        symbol: Symbol,
        argument: TermRow,
    },
    Let {
        name: String,
        bound: TermRow,
        body: TermRow,
    },
    Tuple {
        parts: Vec<TermRow>,
    },
    Field {
        index: usize,
        of: TermRow,
    },
    TypeLambda {
        name: String,
        body: TermRow,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        starred: bool,
    },
    Instantiate {
        r#type: TypeRow,
        of: TermRow,
    },
    Pack {
        hidden: TypeRow,
        r#type: TypeRow,
        of: TermRow,
    },
    Unpack {
        names: [String; 2],
        of: TermRow,
        body: TermRow,
    },
    Handle {
        of: TermRow,
        names: [String; 2],
        arms: [TermRow; 2],
    },
    Boundary {
        #[serde(with = "Convention")]
        convention: calculus::Convention,
        #[serde(with = "Side")]
        into: calculus::Side,
        r#type: TypeRow,
        of: TermRow,
    },
    Omega {
        r#type: TypeRow,
    },
    /// In decimal.
    Int {
        value: String,
    },
    /// A symbolic integer, as the arithmetic that computes it.
    Residual {
        of: TermRow,
    },
    Operation {
        operator: String,
        parts: [TermRow; 2],
    },
    IfZero {
        condition: TermRow,
        arms: [TermRow; 2],
    },
    New {
        r#type: TypeRow,
        of: TermRow,
    },
    Read {
        of: TermRow,
    },
    Write {
        parts: [TermRow; 2],
    },
    Location {
        cell: u32,
        r#type: TypeRow,
    },
    Store {
        program: TermRow,
        cells: Vec<(u32, TermRow)>,
    },
    Callcc {
        name: String,
        r#type: TypeRow,
        body: TermRow,
    },
    Throw {
        r#type: TypeRow,
        parts: [TermRow; 2],
    },
    Continuation {
        of: TermRow,
    },
    Unbox {
        of: TermRow,
    },
    Proxy {
        #[serde(with = "Convention")]
        convention: calculus::Convention,
        #[serde(with = "Side")]
        into: calculus::Side,
        r#type: TypeRow,
        of: TermRow,
    },
    Exhausted {
        r#type: TypeRow,
        of: TermRow,
    },
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Symbol {
    pub number: u32,
    pub r#type: TypeRow,
    pub language: String,
}

#[derive(Serialize, Deserialize)]
pub struct Node {
    pub id: NodeRow,
    #[serde(with = "Verdict")]
    pub verdict: logic::Verdict,
    pub text: String,
    pub clause: Option<Clause>,
    #[serde(flatten)]
    pub judgement: Judgement,
    pub rule: Option<Rule>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Clause {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
pub struct Judgement {
    pub direction: Direction,
    pub worlds: Worlds,
    pub goal: Goal,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hypotheses: Vec<Hypothesis>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<SizeBound>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<Answer>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub induction: Option<Induction>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub listings: Vec<Listing>,
}

#[derive(Serialize, Deserialize)]
pub struct Listing {
    pub relation: TypeRow,
    pub rows: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub scope: Vec<TypeRow>,
    pub terms: [TermRow; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Choice {
    Copy(TypeRow),
    List(Listing),
}

#[derive(Serialize, Deserialize)]
pub struct Worlds {
    pub from: u64,
    pub to: Option<u64>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Goal {
    Holds { predicate: String, types: Vec<TypeRow>, arguments: Vec<Datum> },
    Formula { formula: FormulaRow, variables: Vec<Binding> },
    Equivalent { scope: Vec<Variable>, r#type: TypeRow, terms: [TermRow; 2] },
    Approximates { r#type: TypeRow, terms: [TermRow; 2] },
    Runs { term: TermRow, result: Option<RunResult> },
    EqualTypes { types: [TypeRow; 2] },
    Kripke(Box<super::kripke::Situation>),
}

#[derive(Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub value: Datum,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Datum {
    Type(TypeRow),
    Term(TermRow),
    Number(#[serde(with = "Index")] logic::Index),
    Precision(#[serde(with = "Precision")] calculus::Precision),
}

#[derive(Serialize, Deserialize)]
pub struct Hypothesis {
    pub predicate: String,
    pub r#type: TypeRow,
    #[serde(with = "Index")]
    pub world: logic::Index,
    pub terms: [TermRow; 2],
}

#[derive(Serialize, Deserialize)]
pub struct SizeBound {
    pub term: TermRow,
    pub world_plus: i64,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    #[serde(with = "Side")]
    pub side: calculus::Side,
    pub question: TermRow,
    pub value: TermRow,
}

#[derive(Serialize, Deserialize)]
pub struct Induction {
    pub terms: [TermRow; 2],
    pub on: u32,
    pub current: Vec<SymbolValue>,
}

#[derive(Serialize, Deserialize)]
pub struct SymbolValue {
    pub symbol: u32,
    pub value: TermRow,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
pub enum Rule {
    Directions,
    AtWorld {
        world: u64,
    },
    SplitWorlds {
        world: u64,
    },
    Split {
        symbol: u32,
    },
    Equate {
        #[serde(with = "Side")]
        side: calculus::Side,
        chain: Vec<TermRow>,
    },
    Weaken {
        general: Box<Judgement>,
    },
    Assumption {
        hypothesis: usize,
    },
    Invert {
        hypothesis: usize,
    },
    Unfold,
    Instance {
        values: Vec<Datum>,
    },
    Cite {
        lemma: String,
    },
    Evaluate {
        steps: u64,
    },
    Diverges {
        r#loop: Loop,
    },
    Reduce {
        steps: [u64; 2],
    },
    Values,
    Bind {
        frames: [usize; 2],
        r#type: TypeRow,
    },
    Call {
        counterpart: Option<TermRow>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        choice: Option<Choice>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        unobserved: bool,
    },
    Generalise {
        terms: [TermRow; 2],
        instance: Vec<SymbolValue>,
        pairs: Vec<RelatedSymbols>,
    },
    Identical,
    Congruence,
    Recall {
        #[serde(with = "Side")]
        side: calculus::Side,
        answer: usize,
        flipped: bool,
    },
    Name,
    Induct {
        symbol: u32,
    },
    Hypothesis {
        instance: Vec<SymbolValue>,
    },
    Separate {
        context: TermRow,
        steps: u64,
        r#loop: Loop,
    },
    Differ {
        context: TermRow,
        steps: [u64; 2],
    },
    Adequacy,
    Kripke {
        r#move: super::kripke::Move,
    },
    Choose {
        choice: Choice,
    },
    Member {
        row: usize,
        values: Vec<[TermRow; 2]>,
    },
    Tell {
        continuations: [TermRow; 2],
    },
    Shuffle {
        #[serde(with = "Side")]
        side: calculus::Side,
    },
    Tabulate {
        #[serde(with = "Side")]
        side: calculus::Side,
    },
}

#[derive(Serialize, Deserialize)]
pub struct RelatedSymbols {
    pub r#type: TypeRow,
    pub symbols: [u32; 2],
}

#[derive(Serialize, Deserialize)]
pub struct Loop {
    pub prefix: u64,
    pub pattern: TermRow,
    pub period: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Edge {
    pub from: NodeRow,
    pub to: NodeRow,
    pub premise: Option<usize>,
    #[serde(with = "Reason")]
    pub reason: logic::Why,
    pub negated: bool,
    #[serde(with = "Descent")]
    pub descent: logic::Descent,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Direction {
    #[serde(rename = "<~")]
    FromLeft,
    #[serde(rename = ">~")]
    FromRight,
    #[serde(rename = "~")]
    Both,
}

impl From<claim::Direction> for Direction {
    fn from(direction: claim::Direction) -> Direction {
        match direction {
            claim::Direction::From(side) => [Direction::FromLeft, Direction::FromRight][side],
            claim::Direction::Both => Direction::Both,
        }
    }
}

impl From<Direction> for claim::Direction {
    fn from(direction: Direction) -> claim::Direction {
        match direction {
            Direction::FromLeft => claim::Direction::From(calculus::Side::Left),
            Direction::FromRight => claim::Direction::From(calculus::Side::Right),
            Direction::Both => claim::Direction::Both,
        }
    }
}

// The spellings of plain enumerations. Renaming or adding a variant of one fails to compile here.

#[derive(Serialize, Deserialize)]
#[serde(remote = "logic::Verdict", rename_all = "snake_case")]
enum Verdict {
    Proved,
    Refuted,
    Bounded,
    Unknown,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "logic::Why", rename_all = "snake_case")]
enum Reason {
    Premise,
    Direction,
    Later,
    Instance,
    Domain,
    Case,
    Reduction,
    Argument,
    Answer,
    Equation,
    Induction,
    Weakening,
    Difference,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "logic::Descent", rename_all = "snake_case")]
enum Descent {
    Level,
    Lower,
    Apart,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "logic::Index", rename_all = "snake_case")]
enum Index {
    Fixed(i64),
    #[serde(rename = "world_plus")]
    Current(i64),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "calculus::Side", rename_all = "snake_case")]
enum Side {
    Left,
    Right,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "calculus::Precision", rename_all = "snake_case")]
enum Precision {
    Precise,
    Imprecise,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "calculus::Convention", rename_all = "snake_case")]
enum Convention {
    Closures,
    RaisingClosures,
    Continuations,
    GlobalAnswer,
    SortedClosures,
    NaiveClosures,
    PlainClosures,
    Boxes,
}
