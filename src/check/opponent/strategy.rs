//! A strategy: the opponent's code, as far as the play has made it decide.
//!
//! One strategy is realised on both sides, so its two programs are related by construction. And it
//! is a program, so it can do nothing that its language cannot.

use std::rc::Rc;

use im::Vector;

use crate::calculus::{Side, deep};
use crate::generate::{Catalogue, Form, Shape, Sort};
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
    Function(Received, NodeId),

    /// With no sort, the move is part of the continuation, and has only to stop.
    OpenMove(Option<Sort>, Scope),
    Stop,
    Return(NodeId),
    Inspect {
        subject: Received,
        result: Option<Sort>,
        arms: Vec<Arm>,
    },
    Call {
        function: Received,
        argument: NodeId,
        answer: Received,
        then: NodeId,
    },
}

#[derive(Clone)]
pub struct Arm {
    pub form: Rc<Form>,
    pub parts: Vec<Received>,
    pub then: NodeId,
}

/// What a move can use. The opponent looks at all the data it is handed before it decides anything,
/// which loses no strategy: shrinking removes the looks that did not matter.
#[derive(Clone, Default)]
pub struct Scope {
    /// A queue, so that the first difference to be met is the cheapest to test for.
    unseen: Vector<Received>,
    functions: Vector<Received>,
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

    /// Makes the looks that need no test, and leaves the move open at the first choice.
    fn open_move(&mut self, result: Option<Sort>, mut scope: Scope) -> NodeId {
        while let Some(&subject) = scope.unseen.front() {
            match (&*self.shape(subject.sort), subject.sort) {
                // To act on what only one side has would make the two programs differ.
                (_, Sort::Lone(..)) => {}
                (Shape::Function { .. }, _) => scope.functions.push_back(subject),
                (Shape::Data(forms), _) if forms.len() == 1 && self.nesting < 200 => {
                    self.nesting += 1;
                    let inspection = deep(|| self.inspect(result, scope));
                    self.nesting -= 1;
                    return self.add(inspection);
                }
                (Shape::Data(_), _) => break,
            }
            scope.unseen.pop_front();
        }
        self.add(Node::OpenMove(result, scope))
    }

    fn inspect(&mut self, result: Option<Sort>, mut scope: Scope) -> Node {
        let Some(subject) = scope.unseen.pop_front() else { return Node::OpenMove(result, scope) };
        let Shape::Data(forms) = &*self.shape(subject.sort) else { return Node::OpenMove(result, scope) };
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
            Node::OpenValue(sort, scope) => match &*self.shape(sort) {
                &Shape::Function { argument, result } => (choice == 0).then(|| {
                    let (parameter, body) = self.receive(argument, Some(result), scope);
                    Node::Function(parameter, body)
                }),
                Shape::Data(forms) => {
                    let form = self.buildable(forms).nth(choice)?;
                    let parts = form
                        .parts
                        .iter()
                        .map(|part| self.add(Node::OpenValue(part.sort, scope.clone())))
                        .collect();
                    Some(Node::Data(sort, form, parts))
                }
            },
            Node::OpenMove(result, scope) if !scope.unseen.is_empty() => {
                (choice == 0).then(|| self.inspect(result, scope))
            }
            Node::OpenMove(result, mut scope) => {
                let can_end = result.is_none_or(|sort| self.catalogue.is_inhabited(self.kernel, sort));
                let Some(call) = choice.checked_sub(usize::from(can_end)) else {
                    return Some(
                        result
                            .map_or(Node::Stop, |sort| Node::Return(self.add(Node::OpenValue(sort, scope)))),
                    );
                };
                let (function, argument, answer) = self.callable(&scope).into_iter().nth(call)?;
                if result.is_none() {
                    // One path into a value is enough to tell it from another, since nothing has state.
                    scope.functions.clear();
                }
                let argument = self.add(Node::OpenValue(argument, scope.clone()));
                let (answer, then) = self.receive(answer, result, scope);
                Some(Node::Call { function, argument, answer, then })
            }
            _ => None,
        }
    }

    /// The forms all of whose parts can be built.
    pub fn buildable(&mut self, forms: &[Rc<Form>]) -> impl Iterator<Item = Rc<Form>> + use<> {
        let can_build = |form: &&Rc<Form>| {
            form.parts.iter().all(|part| self.catalogue.is_inhabited(self.kernel, part.sort))
        };
        forms.iter().filter(can_build).cloned().collect::<Vec<_>>().into_iter()
    }

    /// The functions in scope, latest first, with the sorts of an argument and of a result.
    fn callable(&mut self, scope: &Scope) -> Vec<(Received, Sort, Sort)> {
        let signature = |function: &Received| match *self.shape(function.sort) {
            Shape::Function { argument, result } => {
                Some((*function, self.catalogue.highest(self.kernel, argument)?, result))
            }
            Shape::Data(_) => None,
        };
        scope.functions.iter().rev().filter_map(signature).collect()
    }
}
