//! A strategy: the opponent's code, as far as the play has made it decide.
//!
//! One strategy is realised on both sides, so its two programs are related by construction. And it
//! is a program, so it can do nothing that its language cannot.

use std::rc::Rc;

use im::Vector;

use crate::calculus::{Features, Language, Operands, Quantifier, Side, SymbolId, Type, TypeKind, deep};
use crate::generate::{Catalogue, Form, Shape, Sort, test_types};
use crate::logic::Kernel;

/// A node of the strategy. An undecided one is realised as the symbol of the same number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct NodeId(pub usize);

/// A value that the opponent has been handed, or a part of one.
#[derive(Clone, Copy)]
pub struct Received {
    pub id: usize,
    pub sort: Sort,
}

#[derive(Clone)]
pub enum Node {
    OpenValue(Sort, Scope),
    Data(Sort, Rc<Form>, Vec<NodeId>),
    Function {
        sort: Sort,
        parameter: Received,
        result: Sort,
        body: NodeId,
    },
    /// Code for any type, which is this abstract one.
    Polymorphic(Sort, SymbolId, NodeId),
    /// With the sort of what it hides.
    Package(Sort, Sort, NodeId),
    /// A value of an abstract type, which the opponent can only hand back.
    Held(Received),

    /// With no sort, the move is part of the continuation, and has only to stop.
    OpenMove(Option<Sort>, Scope),
    Stop,
    Return(NodeId),
    Inspect {
        subject: Received,
        result: Option<Sort>,
        arms: Vec<Arm>,
    },
    Unpack {
        subject: Received,
        hidden: SymbolId,
        inside: Received,
        then: NodeId,
    },
    /// With nothing to follow, it is a tail call.
    Call {
        callee: Callee,
        argument: NodeId,
        answer: Received,
        then: Option<NodeId>,
    },
}

impl Node {
    /// Whether it uses polymorphic code at a type that is seldom needed.
    pub fn is_unusual(&self) -> bool {
        let Node::Call { callee: Callee { instance: Some(sort), .. }, .. } = self else { return false };
        !sort.index().is_symbolic() && *sort != sort.copying(Type::bool())
    }
}

#[derive(Clone)]
pub struct Arm {
    pub form: Rc<Form>,
    pub parts: Vec<Received>,
    pub then: NodeId,
}

/// A way to call a function.
#[derive(Clone, Copy)]
pub struct Callee {
    pub function: Received,
    /// The sort that polymorphic code is used at.
    pub instance: Option<Sort>,
    pub argument: Sort,
    pub result: Sort,
    pub route: Route,
}

/// How a call gets back to its caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Returns,
    Never,
    /// Out through one boundary and in through the other, which is a way around tail calls.
    RoundTrip,
}

/// What a move can use. The opponent looks at all the data it is handed before it decides anything,
/// which loses no strategy: shrinking removes the looks that did not matter.
#[derive(Clone)]
pub struct Scope {
    /// A queue, so that the first difference to be met is the cheapest to test for.
    unseen: Vector<Received>,
    functions: Vector<Received>,
    held: Vector<Received>,
    /// The abstract types.
    types: Vector<Sort>,
    pub dialect: Side,
    calls: Calls,
    /// The code is on one side alone, so nothing on the other has to follow it.
    is_lone: bool,
}

/// Which calls a move can make, apart from those that take a continuation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    Any,
    InTailPosition,
    /// The answer type is abstract, so no function has it for its result.
    None,
}

pub struct Strategy<'k> {
    pub kernel: &'k mut Kernel,
    pub catalogue: &'k mut Catalogue,
    pub observed: Side,
    pub nodes: Vec<Node>,
    received: usize,
    /// The looks being made in a row. An edited definition can have one form all the way down.
    nesting: u32,
}

impl<'k> Strategy<'k> {
    pub fn new(kernel: &'k mut Kernel, catalogue: &'k mut Catalogue, observed: Side) -> Self {
        Strategy { kernel, catalogue, observed, nodes: Vec::new(), received: 0, nesting: 0 }
    }

    /// Nothing in scope, in a dialect. With `is_free`, the move need not keep to the grammar.
    pub fn scope(&self, dialect: Side, is_free: bool) -> Scope {
        let has_tail_calls = !is_free && self.dialect(dialect).operands() == Operands::TailCalls;
        let calls = if has_tail_calls { Calls::InTailPosition } else { Calls::Any };
        let [unseen, functions, held] = Default::default();
        Scope { unseen, functions, held, types: Vector::new(), dialect, calls, is_lone: false }
    }

    /// The right side has the stricter language.
    fn dialect(&self, side: Side) -> Language {
        self.kernel.language(Side::Right).dialect(side)
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    pub fn shape(&mut self, sort: Sort) -> Rc<Shape> {
        self.catalogue.shape(self.kernel, sort)
    }

    /// A move that starts by receiving a value.
    pub fn receive(&mut self, sort: Sort, result: Option<Sort>, mut scope: Scope) -> (Received, NodeId) {
        let value = self.fresh(sort);
        scope.unseen.push_back(value);
        (value, self.open_move(result, scope))
    }

    fn fresh(&mut self, sort: Sort) -> Received {
        self.received += 1;
        Received { id: self.received, sort: sort.unlimited() }
    }

    /// Brings the variable of a quantified sort into scope, and gives the sort of its body.
    fn enter(&mut self, sort: Sort, scope: &mut Scope) -> (SymbolId, Sort) {
        // Far above the numbers of the nodes, and the same for the same depth, so that sorts are shared.
        let id = SymbolId((1 << 22) + scope.types.len() as u32);
        let variable = sort.variable(id);
        scope.types.push_back(variable);
        (id, sort.instance(variable))
    }

    /// Makes the looks that need no test, and leaves the move open at the first choice.
    fn open_move(&mut self, result: Option<Sort>, mut scope: Scope) -> NodeId {
        while let Some(&subject) = scope.unseen.front() {
            match (&*self.shape(subject.sort), subject.sort) {
                // To act on what only one side has would make the two programs differ.
                (_, Sort::Lone(..)) if !scope.is_lone => {}
                (Shape::Function { .. } | Shape::Quantified(Quantifier::Forall), _) => {
                    scope.functions.push_back(subject)
                }
                (Shape::Opaque, _) => scope.held.push_back(subject),
                (Shape::Data(forms), _) if forms.len() != 1 => break,
                _ if self.nesting >= 200 => break,
                _ => {
                    self.nesting += 1;
                    let inspection = deep(|| self.inspect(result, scope));
                    self.nesting -= 1;
                    return self.add(inspection);
                }
            }
            scope.unseen.pop_front();
        }
        self.add(Node::OpenMove(result, scope))
    }

    fn inspect(&mut self, result: Option<Sort>, mut scope: Scope) -> Node {
        let Some(subject) = scope.unseen.pop_front() else { return Node::OpenMove(result, scope) };
        let Shape::Data(forms) = &*self.shape(subject.sort) else {
            let (hidden, body) = self.enter(subject.sort, &mut scope);
            let (inside, then) = self.receive(body, result, scope);
            return Node::Unpack { subject, hidden, inside, then };
        };
        let arm = |form: &Rc<Form>| {
            let parts: Vec<Received> = form.parts.iter().map(|part| self.fresh(part.sort)).collect();
            let mut scope = scope.clone();
            scope.unseen.extend(parts.iter().copied());
            Arm { form: Rc::clone(form), then: self.open_move(result, scope), parts }
        };
        Node::Inspect { subject, result, arms: forms.iter().map(arm).collect() }
    }

    /// The way number `choice` to decide an open node, if there are so many. Simpler ways come first.
    pub fn decision(&mut self, open: &Node, choice: usize) -> Option<Node> {
        match open.clone() {
            Node::OpenValue(sort, scope) => self.value(sort, scope, choice),
            Node::OpenMove(result, scope) if !scope.unseen.is_empty() => {
                (choice == 0).then(|| self.inspect(result, scope))
            }
            Node::OpenMove(result, mut scope) => {
                let can_end = result.is_none_or(|sort| self.can_build(sort, &scope, 0));
                let Some(call) = choice.checked_sub(usize::from(can_end)) else {
                    return Some(
                        result
                            .map_or(Node::Stop, |sort| Node::Return(self.add(Node::OpenValue(sort, scope)))),
                    );
                };
                let callee = self.callees(&scope, result).into_iter().nth(call)?;
                if result.is_none() && scope.types.is_empty() {
                    // With no state and no abstract type, one path into a value is enough to tell it from another.
                    scope.functions.clear();
                }
                let argument = self.add(Node::OpenValue(callee.argument, scope.clone()));
                let (answer, then) = self.receive(callee.result, result, scope);
                Some(Node::Call {
                    callee,
                    argument,
                    answer,
                    then: (callee.route != Route::Never).then_some(then),
                })
            }
            _ => None,
        }
    }

    fn value(&mut self, sort: Sort, mut scope: Scope, choice: usize) -> Option<Node> {
        match &*self.shape(sort) {
            &Shape::Function { argument, result } => (choice == 0).then(|| {
                let scope = self.inside(sort, scope);
                let (parameter, body) = self.receive(argument, Some(result), scope);
                Node::Function { sort, parameter, result, body }
            }),
            Shape::Quantified(Quantifier::Forall) => {
                let (id, body) = self.enter(sort, &mut scope);
                let code = self.value(body, scope, choice)?;
                Some(Node::Polymorphic(sort, id, self.add(code)))
            }
            Shape::Quantified(Quantifier::Exists) => {
                let mut hidden = self.instances(sort, &scope);
                hidden.retain(|&hidden| self.can_build(sort.instance(hidden), &scope, 0));
                let hidden = *hidden.get(choice)?;
                Some(Node::Package(sort, hidden, self.add(Node::OpenValue(sort.instance(hidden), scope))))
            }
            Shape::Opaque => scope
                .held
                .iter()
                .rev()
                .filter(|held| held.sort == sort.unlimited())
                .nth(choice)
                .map(|held| Node::Held(*held)),
            Shape::Data(forms) => {
                let form = self.buildable(forms, &scope, 0).into_iter().nth(choice)?;
                let parts = form
                    .parts
                    .iter()
                    .map(|part| self.add(Node::OpenValue(part.sort, scope.clone())))
                    .collect();
                Some(Node::Data(sort, form, parts))
            }
        }
    }

    /// What the body of a function of this sort can use.
    fn inside(&mut self, sort: Sort, mut scope: Scope) -> Scope {
        let dialect = self.dialect(scope.dialect);
        if dialect.has(Features::CLOSED_CODE) {
            // A closure can capture values, but not types.
            let is_closure = sort.ty(Side::Right, self.kernel).is_some_and(|ty| ty.as_closure().is_some());
            scope.functions.retain(|function| is_closure && !function.sort.index().is_symbolic());
            scope.held.clear();
            scope.types.retain(|variable| sort.index().contains(variable.index()));
        }
        scope.is_lone |= matches!(sort, Sort::Lone(..)) && !Language::SIMPLY_TYPED.contains(&dialect);
        scope.calls = match dialect.operands() {
            Operands::TailCalls if takes_continuation(sort) => Calls::None,
            Operands::TailCalls => Calls::InTailPosition,
            _ => Calls::Any,
        };
        scope
    }

    /// The sorts to try for the variable of a quantified sort. Booleans tell two values apart, and
    /// sums of them a few more.
    pub fn instances(&self, sort: Sort, scope: &Scope) -> Vec<Sort> {
        let types = test_types(self.dialect(scope.dialect));
        types.into_iter().map(|ty| sort.copying(ty)).chain(scope.types.iter().rev().copied()).collect()
    }

    fn can_build(&mut self, sort: Sort, scope: &Scope, depth: u32) -> bool {
        if !sort.index().is_symbolic() {
            return self.catalogue.is_inhabited(self.kernel, sort);
        }
        match &*self.shape(sort) {
            Shape::Opaque => scope.held.iter().any(|held| held.sort == sort.unlimited()),
            Shape::Data(forms) => depth < 8 && !self.buildable(forms, scope, depth + 1).is_empty(),
            Shape::Quantified(Quantifier::Exists) => true,
            // Closed code cannot mention a type from outside.
            _ => !self.dialect(scope.dialect).has(Features::CLOSED_CODE),
        }
    }

    /// The forms all of whose parts can be built.
    pub fn buildable(&mut self, forms: &[Rc<Form>], scope: &Scope, depth: u32) -> Vec<Rc<Form>> {
        forms
            .iter()
            .filter(|form| form.parts.iter().all(|part| self.can_build(part.sort, scope, depth)))
            .cloned()
            .collect()
    }

    /// The calls that a move can make, of the latest functions first.
    fn callees(&mut self, scope: &Scope, wanted: Option<Sort>) -> Vec<Callee> {
        let mut callees = Vec::new();
        for &function in scope.functions.iter().rev() {
            let instances = match *self.shape(function.sort) {
                Shape::Function { .. } => vec![None],
                _ => self.instances(function.sort, scope).into_iter().map(Some).collect(),
            };
            for instance in instances {
                let sort = instance.map_or(function.sort, |instance| function.sort.instance(instance));
                if let Shape::Function { argument, result } = *self.shape(sort)
                    && let Some(argument) = self.catalogue.highest(self.kernel, argument)
                    && self.can_build(argument, scope, 0)
                    && let Some(route) = self.route(sort, result, wanted, scope)
                {
                    callees.push(Callee { function, instance, argument, result, route });
                }
            }
        }
        callees
    }

    fn route(&mut self, function: Sort, result: Sort, wanted: Option<Sort>, scope: &Scope) -> Option<Route> {
        if scope.calls == Calls::Any || takes_continuation(function) {
            return Some(Route::Returns);
        }
        let (own, boundaries) =
            (result.ty(Side::Right, self.kernel)?, self.kernel.language(Side::Right).boundaries());
        let source = boundaries.and_then(|convention| convention.source_type(own));
        if source.is_some_and(|ty| !ty.is_symbolic() && self.dialect(Side::Left).admits_type(ty)) {
            return Some(Route::RoundTrip);
        }
        let wanted = wanted.map_or(Some(Type::bool()), |sort| sort.ty(Side::Right, self.kernel))?;
        (scope.calls == Calls::InTailPosition && own == wanted).then_some(Route::Never)
    }
}

/// Whether a sort whose shape is a function is one in continuation-passing style.
fn takes_continuation(sort: Sort) -> bool {
    matches!(sort.index().kind(), TypeKind::Quantified(Quantifier::Forall, _))
}
