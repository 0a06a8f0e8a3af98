//! How arithmetic, state and control are written.

use pretty::DocAllocator;

use super::{Doc, Layout, Level};
use crate::calculus::{Kind, Operator, Term, Type, Wrapper};

impl<'a> Layout<'a> {
    pub(super) fn effect(&mut self, term: &Term, known: bool) -> (Level, Doc<'a>) {
        match term.kind() {
            Kind::Int(number) => {
                (if number.is_negative() { Level::Sum } else { Level::Atom }, self.text(number.to_string()))
            }
            Kind::Residual(polynomial) => self.construct(&polynomial.spelled(), known),
            Kind::Operation(operator, operands) => {
                let [level, left, right] = match operator {
                    Operator::Add | Operator::Subtract => [Level::Sum, Level::Sum, Level::Product],
                    _ if operator.is_comparison() => [Level::Comparison, Level::Sum, Level::Sum],
                    _ => [Level::Product, Level::Product, Level::Middle],
                };
                (level, self.infix(operator.symbol(), operands, [left, right]))
            }
            Kind::Write(operands) => {
                (Level::Comparison, self.infix(":=", operands, [Level::Middle, Level::Sum]))
            }
            Kind::Allocate(_, value) => {
                (Level::Middle, self.text("new ") + self.term_at(Level::Atom, value, false))
            }
            Kind::Read(reference) => {
                (Level::Tight, self.text("!") + self.term_at(Level::Atom, reference, false))
            }
            Kind::Location(cell, _) => (Level::Atom, self.text(format!("@{cell}"))),
            Kind::Callcc(name, ty, body) => {
                let head = self.text("callcc[") + self.annotation(*ty) + "] ";
                let (name, body) = self.under(*name, body, true);
                (Level::Open, self.hang(head + name + ".", body))
            }
            Kind::Throw(ty, [value, continuation]) => {
                let head = self.text("throw ") + self.term_at(Level::Atom, value, true);
                let rest = self.text("to ") + self.term_at(Level::Atom, continuation, false);
                let throw = (Level::Comparison, self.hang(head, rest));
                if known { throw } else { self.ascribed(throw, *ty) }
            }
            Kind::Continuation(code) => {
                (Level::Middle, self.text("cont ") + self.term_at(Level::Atom, code, false))
            }
            Kind::Fold(_, content) => {
                (Level::Middle, self.text("box ") + self.term_at(Level::Atom, content, known))
            }
            Kind::Unbox(cell) => {
                (Level::Middle, self.text("unbox ") + self.term_at(Level::Atom, cell, false))
            }
            Kind::Proxy(boundary, content, behind) => {
                let head =
                    self.text(boundary.name()) + "[" + self.annotation(Type::unary(Wrapper::Ref, *content));
                (Level::Middle, head + "] " + self.term_at(Level::Atom, behind, true))
            }
            Kind::Exhausted(ty, rest) => {
                let head = self.text("exhausted[") + self.annotation(*ty) + "] ";
                (Level::Middle, head + self.term_at(Level::Atom, rest, false))
            }
            _ => self.configuration(term, known),
        }
    }

    /// A component of the tuple in a box, counted from zero.
    pub(super) fn slot(&mut self, index: usize, cell: &Term) -> (Level, Doc<'a>) {
        (Level::Middle, self.text(format!("read[{}] ", index + 1)) + self.term_at(Level::Atom, cell, false))
    }

    fn infix(&mut self, symbol: &str, [left, right]: &[Term; 2], levels: [Level; 2]) -> Doc<'a> {
        let head = self.term_at(levels[0], left, false) + format!(" {symbol}");
        let right = self.term_at(levels[1], right, true);
        self.hang(head, right)
    }

    fn configuration(&mut self, term: &Term, known: bool) -> (Level, Doc<'a>) {
        let (program, heap) = (self.term(term.program(), known), term.heap());
        let cells = Vec::from_iter(
            heap.iter().map(|(cell, value)| self.text(format!("@{cell} = ")) + self.term(value, false)),
        );
        let cells = self.arena.intersperse(cells, self.text(",") + self.arena.line());
        (Level::Open, (program + self.arena.line() + "with " + self.indent(cells.group(), 2)).group())
    }
}
