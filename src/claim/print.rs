//! Prints assertions as valid input.

use super::{Assertion, Comparison, Form};
use crate::calculus::print::Printer;

impl Assertion {
    /// The judgement as it would stand in a claim, after the printer's preamble.
    pub fn print(&self, printer: &mut Printer) -> String {
        match self {
            Assertion::Related { form, comparison, at, .. } => {
                let (word, whole) = match form {
                    Form::Value => ("value", String::new()),
                    Form::Cont => ("cont", String::new()),
                    Form::Term => ("term", String::new()),
                    Form::Context(whole) => ("context", format!(" => {}", printer.ty(*whole))),
                };
                let at = at.map(|world| format!(" at {world}")).unwrap_or_default();
                format!("{word} {}{whole}{at}", comparison.print(printer, *form != Form::Cont))
            }
            Assertion::Equiv { language, comparison } => {
                format!("equiv[{language}] {}", comparison.print(printer, true))
            }
            Assertion::Run { language, term, result } => {
                let mut text = format!("run[{language}] {} => ", printer.term(term, &[]));
                let Some(result) = result else { return text + "diverges" };
                text += &printer.checked_term(&result.value, &[]);
                text.extend(result.steps.map(|steps| format!(" steps {steps}")));
                text.extend(result.horizon.map(|horizon| format!(" horizon {horizon}")));
                text
            }
            Assertion::Types { language, types: [left, right] } => {
                format!("types[{language}] {} = {}", printer.ty(*left), printer.ty(*right))
            }
        }
    }
}

impl Comparison {
    fn print(&self, printer: &mut Printer, type_is_known: bool) -> String {
        let names: Vec<&str> = self.scope.iter().map(|(name, _)| name.text()).collect();
        let scope: Vec<String> =
            self.scope.iter().map(|(name, ty)| format!("{}: {}", name.text(), printer.ty(*ty))).collect();
        let scope = if scope.is_empty() { String::new() } else { format!("{} |- ", scope.join(", ")) };
        let print = if type_is_known { Printer::checked_term } else { Printer::term };
        let [left, right] = self.terms.each_ref().map(|term| print(printer, term, &names));
        format!("{scope}{left} {} {right} : {}", self.direction, printer.ty(self.ty))
    }
}
