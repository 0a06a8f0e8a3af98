//! What a file says. Trees are kept flat, parts before wholes, so that any depth can be dropped.

use std::ops::Index;

use crate::calculus::{Integer, Operator};
use crate::syntax::Span;

/// Whether two closed expressions are equivalent.
pub struct Question {
    pub sides: [ExprId; 2],
    pub separator: Span,
    pub annotation: Option<TypeId>,
    pub exprs: Vec<(Expr, Span)>,
    pub types: Vec<TypeExpr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub usize);

#[derive(Clone, Copy, Debug)]
pub struct TypeId(pub usize);

pub enum Expr {
    Unit,
    Bool(bool),
    Int(Integer),
    /// A variable or a cell, whose name is the text of the span.
    Name(Span),
    Bottom,
    Apply([ExprId; 2]),
    Prefix(Prefix, ExprId),
    Infix(Infix, [ExprId; 2]),
    Tuple(Vec<ExprId>),
    /// `tuple[index/length]`, or `tuple[index/length := update]`.
    Component {
        tuple: ExprId,
        index: usize,
        length: usize,
        update: Option<ExprId>,
    },
    If(ExprId, ExprId, Option<ExprId>),
    Seq([ExprId; 2]),
    Function(Function),
    Let(Binder, [ExprId; 2]),
    LetTuple(Vec<Binder>, [ExprId; 2]),
    Ref(Binder, [ExprId; 2]),
    /// Its part is a `Name`, as is the first part of `Write`.
    Read(ExprId),
    Write([ExprId; 2]),
    Nil,
    Match {
        list: ExprId,
        empty: ExprId,
        binders: [Binder; 2],
        other: ExprId,
    },
}

pub struct Function {
    /// The name by which it may call itself.
    pub own: Option<Binder>,
    pub parameter: Binder,
    pub body: ExprId,
}

#[derive(Clone)]
pub enum Binder {
    Name(Span),
    /// `_`
    Blank,
    /// `()`
    Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Negate,
    Not,
    /// `_print_` and `_sync_`, which evaluate their operand and give `()`.
    Ignore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Operator(Operator),
    Connective(Connective),
    Cons,
}

/// Each evaluates both of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Implies,
}

pub enum TypeExpr {
    Unit,
    Bool,
    Int,
    List(TypeId),
    Tuple(Vec<TypeId>),
    Arrow([TypeId; 2]),
}

impl Question {
    pub fn span(&self, id: ExprId) -> &Span {
        &self.exprs[id.0].1
    }
}

impl Index<ExprId> for Question {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0].0
    }
}

impl Binder {
    pub fn name(&self) -> Option<&Span> {
        if let Binder::Name(name) = self { Some(name) } else { None }
    }
}
